"""Tables on their way into a study, and out of it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pfmodel.errors import InputError
from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Block, Cell, CellError, Outcome, refusal
from pfmodel.functions.dated import value_at
from pfmodel.functions.headings import is_heading
from pfmodel.functions.named_rows import declared_at
from pfmodel.values.schema import Value, is_blank

if TYPE_CHECKING:
    import pandas as pd


def one_cell(block: Block, name: str) -> Any:
    """An argument that is a single value; None if it is blank."""
    cell = block.rows[0][0]
    if block.shape != (1, 1):
        raise refusal(f"{name} takes one value.", block.origin)
    if isinstance(cell, CellError):
        raise refusal(f"{name} is {cell}.", block.origin)
    return None if is_blank(cell) else cell


def filled_cells(block: Block, name: str) -> list[Any]:
    return [cell for _, row in filled_rows(block, name) for cell in row]


def filled_rows(block: Block, name: str) -> Iterator[tuple[int, list[Cell]]]:
    """Each row that holds anything, by its position and without its blanks."""
    for row, cells in enumerate(block.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, CellError):
                raise refusal(f"A cell of {name} is {cell}.", block.place(row, column))
        if filled := [cell for cell in cells if not is_blank(cell)]:
            yield row, filled


def rows_by_input(block: Block, name: str) -> dict[str, list[Cell]]:
    """Rows that each start with an input's name. Those with nothing beside it are passed over."""
    rows = {}
    for row, _ in filled_rows(block, name):
        first, *rest = block.rows[row]
        if not is_heading(first, rest, INPUTS):
            declared = declared_at(INPUTS, first, block.place(row))
            if declared.name in rows:
                raise refusal(f"{declared.name} is in {name} twice.", block.place(row))
            rows[declared.name] = [cell for cell in rest if not is_blank(cell)]
    return rows


def named_cases(block: Block, what: str) -> dict[str, dict[str, Value]]:
    """A table of cases, with input names along its top row or down its first column."""
    headings = [cells for row, cells in filled_rows(block, what) if row == 0]
    if not headings or min(block.shape) < 2:
        raise refusal(f"The {what} need a top row and a first column of names.", block.origin)
    across = _inputs_run_across(block)
    grid = block.rows if across else list(zip(*block.rows, strict=True))

    def place(case: int, entry: int) -> Any:
        return block.place(case, entry) if across else block.place(entry, case)

    cases: dict[str, dict[str, Value]] = {}
    for case, (title, *cells) in enumerate(grid[1:], 1):
        values: dict[str, Value] = {}
        for entry, cell in enumerate(cells, 1):
            if not is_blank(cell):
                declared = declared_at(INPUTS, grid[0][entry], place(0, entry))
                if declared.name in values:
                    raise refusal(f"{declared.name} is in the {what} twice.", place(0, entry))
                values[declared.name] = value_at(declared, [cell], place(case, entry))
        label = f"{title:g}" if isinstance(title, float) else str(title)
        if not values and is_blank(title):
            continue
        if is_blank(title) or label in cases:
            raise refusal(f"Each of the {what} needs a name of its own.", place(case, 0))
        cases[label] = values
    if not cases:
        raise InputError(f"The table of {what} is empty.")
    return cases


def _inputs_run_across(block: Block) -> bool:
    top = [cell for cell in block.rows[0][1:] if isinstance(cell, str)]
    side = [row[0] for row in block.rows[1:] if isinstance(row[0], str)]
    if any(INPUTS.named(cell) for cell in top):
        return True
    # A case may be called by what is also a label, such as "Fixed gearing".
    return not any(map(INPUTS.named, side)) and any(cell in INPUTS for cell in top)


def to_cell(value: Any, missing: CellError = CellError.NA) -> Cell:
    if isinstance(value, str):
        return value
    return float(value) if value is not None and math.isfinite(value) else missing


def spill(table: "pd.DataFrame", *problems: str) -> Outcome:
    """A table under its column names. A row that failed is #NUM!, and its cause is a problem."""
    errors = table["error"].tolist() if "error" in table else [""] * len(table)
    shown = table.drop(columns="error", errors="ignore")
    shown = shown.reset_index() if table.index.name else shown
    rows: list[list[Cell]] = [list(map(str, shown.columns))]
    causes = list(problems)
    for values, error in zip(shown.itertuples(index=False), errors, strict=True):
        rows.append([to_cell(value, CellError.NUM if error else CellError.NA) for value in values])
        if error:
            causes.append(f"{shown.columns[0]} {values[0]}: {error}")
    return Outcome(rows, tuple(causes))
