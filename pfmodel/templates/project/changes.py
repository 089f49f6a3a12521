"""Scenarios as they are typed, and as an earlier workbook had them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Place, refusal
from pfmodel.templates.kit.book import Formula
from pfmodel.templates.kit.carried import Carried, Typed
from pfmodel.templates.project.case import MOST_CHANGES, NAMES, VALUES
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.scanner import Call, Kind, walk

BASE = "Base"
_PLAIN = (Kind.TEXT, Kind.NUMBER, Kind.SPACE, Kind.OTHER)


@dataclass(frozen=True)
class Scenario:
    """`compared` is yes, no or auto."""

    name: str
    changes: Mapping[str, float | str] = field(default_factory=dict)
    compared: str = "yes"


def carried_scenarios(carried: Carried) -> tuple[list[Scenario], str]:
    """Each column of the sheet of scenarios, and the name of the one that is selected."""
    names, in_use, selector = map(carried.area, (NAMES, VALUES, "scenario"))
    if not (names and in_use and selector):
        return [], BASE
    if len(carried.rows(names)) > MOST_CHANGES:
        raise refusal(f"Scenarios take at most {MOST_CHANGES} changes.", names.corner)
    base = Place(names.sheet, 0, names.left + 1)
    above = [base._replace(row=row) for row in range(names.top)]
    typed = [at for at in above if at not in carried.book.formulas]
    if not (headings := [at for at in typed if carried.book.values.get(at) == BASE]):
        raise refusal(f"The scenarios have no column headed {BASE}. Put it back.", names.corner)
    scenarios = []
    for number, column in enumerate(range(base.column + 1, in_use.left), 1):
        heading = headings[-1]._replace(column=column)
        name, compared = carried.cell(heading), carried.cell(heading._replace(row=heading.row + 1))
        changes = _changes(carried, names, column)
        scenarios.append(Scenario(_text(name) or f"Scenario {number}", changes, _text(compared)))
    return scenarios, _text(carried.cell(selector.corner)) or BASE


def _text(value: Typed) -> str:
    return f"{value:.15g}" if isinstance(value, float) else value or ""


def _changes(carried: Carried, names: Area, column: int) -> dict[str, float | str]:
    changes: dict[str, float | str] = {}
    for row in range(names.top, names.bottom + 1):
        place = Place(names.sheet, row, column)
        if (value := _formula(carried, place) or carried.cell(place)) is None:
            continue
        if not (name := _text(carried.cell(place._replace(column=names.left))).strip()):
            raise refusal("A value has no input name beside it.", place)
        if changes.setdefault(name, value) != value:
            raise refusal(f"This scenario gives {name} twice, with different values.", place)
    return changes


def _formula(carried: Carried, place: Place) -> Formula | None:
    """One that reads nothing but inputs by name means the same in any of our workbooks."""
    if (formula := carried.book.formulas.get(place)) is None:
        return None
    inputs = {each.name for each in INPUTS}
    for node in walk(formula.scan()):
        named = isinstance(node, Call) or (node.kind is Kind.NAME and node.body.lower() in inputs)
        if node.prefix or not (named or getattr(node, "kind", None) in _PLAIN):
            return None
        if isinstance(node, Call) and node.name in ("INDIRECT", "OFFSET", "ROW", "COLUMN"):
            return None
    return Formula(formula.text)
