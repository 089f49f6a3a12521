"""Naming the layout of a range of inputs that has been refused."""

from pfmodel.errors import InputError
from pfmodel.functions.cells import Block, Cell, refusal
from pfmodel.functions.dated import filled
from pfmodel.functions.headings import RENAME, are_years
from pfmodel.values.schema import Input, Schema, is_blank


def layout_fault(schema: Schema, inputs: Block, row: int) -> InputError | None:
    """What is wrong with the whole range, if that is why `row` could not be read."""

    def is_name(cell: Cell) -> bool:
        return isinstance(cell, str) and cell in schema

    name, *cells = inputs.rows[row]
    used = filled(cells)
    if sum(map(is_name, inputs.rows[row])) > 1 and not any(is_name(r[0]) for r in inputs.rows[1:]):
        cause = "The inputs run across a row, but names go down a column. Wrap them in TRANSPOSE."
        return refusal(cause, inputs.place(row))
    if not is_name(name):
        if used and is_name(cells[used[0]]) and not any(is_name(r[0]) for r in inputs.rows):
            cause = "The names are not in the first column of the range. Start it at this column."
            return refusal(cause, inputs.place(row, used[0] + 1))
        if are_years(cells) and (is_blank(name) or "year" in str(name).lower()):
            cause = f"This row of calendar years is not an input. {RENAME}"
            return refusal(cause, inputs.place(row))
        return None
    declared = schema[name]
    if used and all(is_blank(each[1]) for each in inputs.rows):
        return refusal(
            "The column beside the names is blank. Remove it, or join the names to their values, "
            "as in HSTACK(A1:A20, C1:C20).",
            inputs.place(row, 1),
        )
    if (
        declared.profile is None
        and len(used) > 1
        and all(_fits(declared, cells[at]) for at in used)
    ):
        return refusal(
            f"{declared.name} takes one value, but has {len(used)}. If these are scenario columns, "
            "pick one: end the inputs at the first, and give another as a scenario, as in "
            "PF_IRR(A1:B20, A1:A20, C1:C20).",
            inputs.place(row, used[1] + 1),
        )
    return None


def _fits(declared: Input, cell: Cell) -> bool:
    try:
        declared.read(cell)
    except InputError:
        return False
    return True
