"""Two-way tables: one result as two inputs vary, from one spilled call."""

from dataclasses import dataclass, replace

from pfmodel.functions.cells import Place
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Formula, Sheet, cell
from pfmodel.templates.kit.workings import Workings
from pfmodel.xlsx.references import Area

SIZE = 5
# Two columns hold the steps and values of the input that varies down the table.
BODY = 2
WIDTH = BODY + SIZE


@dataclass(frozen=True)
class Axis:
    """`name`, `label` and `value` are formulas; `value` gives the input at a {step}."""

    name: str
    label: str
    unit: str
    value: str
    steps: tuple[float, ...]
    step_unit: str = "change"


@dataclass(frozen=True)
class TwoWay:
    """`unless` is a formula for why the table does not apply, or "" if it does."""

    down: Axis
    across: Axis
    unless: str = '""'


def write_two_way(
    sheet: Sheet, workings: Workings, row: int, table: TwoWay, call: str, title: str, unit: str
) -> tuple[int, int, int, int]:
    """Write `call`, with {overrides} in it, under the formula `title`. Gives the body's bounds."""
    top = row + 4
    down = _as_carried(sheet, table.down, Area.at(Place(sheet.name, top, 0), SIZE))
    across = _as_carried(sheet, table.across, Area.at(Place(sheet.name, row + 2, BODY), 1, SIZE))
    sheet.band(row, 0, WIDTH, Formula(title))
    sheet.band(row + 1, 0, BODY, "", "wash")
    sheet.put(row + 1, BODY, Formula(across.label), "section centre", across=SIZE)
    sheet.band(row + 2, 0, BODY, "", "wash")
    sheet.put(row + 3, 0, Formula(down.label), "section right", across=BODY)
    for index in range(SIZE):
        _point(sheet, across, index, (row + 2, BODY + index), (row + 3, BODY + index))
        _point(sheet, down, index, (top + index, 0), (top + index, 1))

    sheet.put(top + SIZE, 0, Formula(table.unless), "note")
    applies = f'{sheet.area(top + SIZE, 0)}=""'
    overrides = (
        f"{down.name},{sheet.area(top, 1, SIZE)},{across.name},{sheet.area(row + 3, BODY, 1, SIZE)}"
    )
    label = f"{sheet.name}, row {row + 1}"
    spill = workings.spill(label, f'IF({applies},{call.format(overrides=overrides)},"n/a")', SIZE)
    for r in range(SIZE):
        for c in range(SIZE):
            # An error in one case spills as that cell alone; an error in all is the first cell.
            value, first = workings.at(spill + r, c), workings.at(spill)
            base = " bold wash" * (down.steps[r] == across.steps[c] == 0)
            shown = Formula(f"IF(ISBLANK({value}),{first},{value})")
            sheet.put(top + r, BODY + c, shown, f"ruled number{base}", styles.number_format(unit))
    return top, BODY, top + SIZE - 1, WIDTH - 1


def _as_carried(sheet: Sheet, axis: Axis, area: Area) -> Axis:
    """The steps have no names, so they are taken from the same cells of the earlier workbook."""
    carried = sheet.book.carried
    if carried is None or sheet.name not in carried.book.sheets:
        return axis
    if not any(map(area.holds, carried.book.formulas)):
        cells = [value for row in carried.rows(area) for value in row]
        if len(steps := tuple(each for each in cells if isinstance(each, float))) == SIZE:
            return replace(axis, steps=steps)
    carried.notes.append(f"the steps in {sheet.name}!{area.address}")
    return axis


def _point(
    sheet: Sheet, axis: Axis, index: int, step_at: tuple[int, int], value_at: tuple[int, int]
) -> None:
    sheet.put(*step_at, axis.steps[index], "input", styles.number_format(axis.step_unit))
    value = Formula(axis.value.format(step=cell(*step_at)))
    sheet.put(*value_at, value, "section number", styles.number_format(axis.unit))
