"""A project's inputs and headline results, laid out to go anywhere on a user's own sheet."""

from dataclasses import dataclass

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import RESULTS
from pfmodel.functions.cells import Place
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.typical import TYPICAL
from pfmodel.xlsx.references import COLUMNS, ROWS, Area, absolute

LABEL, NAME, VALUE = range(3)
_HEADLINES = {
    "ppa_price": "PF_PRICE",
    "gearing": "PF_GEARING",
    "min_dscr": "PF_DSCR",
    "equity_irr": "PF_IRR",
}


@dataclass(frozen=True)
class Line:
    """`value` is a formula if it starts with "=". `defines` is a name for its cell."""

    label: str
    name: str = ""
    value: float | str = ""
    number_format: str = "General"
    defines: str = ""


def input_block(corner: Place) -> tuple[Area, list[Line]]:
    """The lines of the block with its top left at `corner`, and the cells that they fill."""
    lines = [Line("Inputs (illustrative)", "Name", "Value")]
    for each in INPUTS:
        if each.name in TYPICAL or not each.advanced:
            label = f"{each.label} ({each.unit})" if each.unit not in ("", "%") else each.label
            value, number = TYPICAL.get(each.name, ""), styles.input_format(each.unit)
            lines.append(Line(label, each.name, value, number, each.name))
    first = Place(corner.sheet, corner.row + 1, corner.column + NAME)
    inputs = absolute(Area.at(first, len(lines) - 1, 2)).rpartition("!")[2]
    lines += [Line(""), Line("Results")]
    for name, function in _HEADLINES.items():
        label, number = RESULTS[name].label, styles.number_format(RESULTS[name].unit)
        lines.append(Line(label, "", f"={function}({inputs})", number, f"out_{name}"))
    lines.append(Line("In words", "", f"=PF_EXPLAIN({inputs})", defines="out_explanation"))
    area = Area.at(corner, len(lines), VALUE + 1)
    if area.bottom >= ROWS or area.right >= COLUMNS:
        raise InputError(f"The block of {area.height} rows and 3 columns does not fit at {corner}.")
    return area, lines
