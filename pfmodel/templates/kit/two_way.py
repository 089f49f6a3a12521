"""Two-way tables: one result as two inputs vary, from one spilled call."""

from dataclasses import dataclass

from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Formula, Sheet, cell
from pfmodel.templates.kit.workings import Workings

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
    down, across, top = table.down, table.across, row + 4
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


def _point(
    sheet: Sheet, axis: Axis, index: int, step_at: tuple[int, int], value_at: tuple[int, int]
) -> None:
    sheet.put(*step_at, axis.steps[index], "input", styles.number_format(axis.step_unit))
    value = Formula(axis.value.format(step=cell(*step_at)))
    sheet.put(*value_at, value, "section number", styles.number_format(axis.unit))
