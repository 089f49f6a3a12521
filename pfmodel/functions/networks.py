"""What the worksheet functions of the market models share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import pandas as pd

from pfmodel.errors import SolveError
from pfmodel.functions.cells import Block, CellError, refusal
from pfmodel.functions.memo import Memo
from pfmodel.functions.tables import one_cell
from pfmodel.system.tables import TableError
from pfmodel.values.parsing import name_key

KEPT_SOLVES = 8
Result = TypeVar("Result")

# A failure is kept too, or each cell that shows a table would wait out the time limit in turn.
_solves = Memo[object](KEPT_SOLVES)


def solved_once(
    model: Callable[..., Result], settings: Mapping[str, Any], blocks: Mapping[str, Block]
) -> Result:
    def solve() -> object:
        tables = {name: _frame(block, name) for name, block in blocks.items()}
        try:
            return model(settings, **tables)
        except SolveError as error:
            return str(error)

    inputs = model, sorted(settings.items()), [block.rows for block in blocks.values()]
    found = _solves.recall(inputs, solve)
    if isinstance(found, str):
        raise SolveError(found)
    return cast(Result, found)


def _frame(block: Block, name: str) -> pd.DataFrame | None:
    """A range under its headings; None if the argument is left out."""
    for column, cell in enumerate(block.rows[0]):
        if isinstance(cell, CellError):
            raise refusal(f"A heading of {name} is {cell}.", block.place(0, column))
    if block.shape == (1, 1) and one_cell(block, name) is None:
        return None
    return pd.DataFrame(block.rows[1:], columns=pd.Index(block.rows[0], dtype=object), dtype=object)


@contextmanager
def locating(blocks: Mapping[str, Block]) -> Iterator[None]:
    """Lead a fault in one of the tables, which are by name, with its cell."""
    try:
        yield
    except TableError as error:
        block = blocks[error.table]
        headings = [name_key(str(cell)) for cell in block.rows[0]]
        column = headings.index(name_key(error.column)) if name_key(error.column) in headings else 0
        raise refusal(
            str(error), block.place(0 if error.row is None else error.row + 1, column)
        ) from None
