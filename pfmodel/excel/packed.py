"""A call's arguments as addin/PfCells.bas sends them.

Each is (place, values). A range that is mostly empty is (place, values, positions, height, width)
instead, with only its filled cells. Positions count from 0, down each column in turn.
"""

from collections.abc import Sequence
from typing import Any

from pfmodel.excel.marshal import to_cell, to_place
from pfmodel.functions.cells import Block, Cell, FixedRows, Grid
from pfmodel.functions.memo import Memo

KEPT_RANGES = 16
# A range of more cells than this is not worth the memory.
_LARGEST_KEPT = 200_000

_ranges = Memo[FixedRows](KEPT_RANGES)


def unpack(arguments: Sequence[Sequence[Any]]) -> list[Block]:
    # The list ends in a spare blank, since VBA cannot make an empty one.
    return [
        Block(_recalled(*sent) if len(sent) > 1 else _whole(*sent), to_place(place))
        for place, *sent in arguments[:-1]
    ]


def _cell(value: Any) -> Cell:
    return None if value == "" else to_cell(value)


def _whole(values: Any) -> Grid:
    row = values if isinstance(values, tuple) else (values,)
    rows = row if isinstance(row[0], tuple) else (row,)
    return [[_cell(value) for value in each] for each in rows]


def _recalled(values: Sequence[Any], positions: Sequence[int], height: int, width: int) -> Grid:
    """The same object for the same contents, so that what is read from it can be kept."""

    def spread() -> FixedRows:
        rows: list[list[Cell]] = [[None] * width for _ in range(height)]
        for position, value in zip(positions, values, strict=True):
            rows[position % height][position // height] = _cell(value)
        return FixedRows(rows)

    if height * width > _LARGEST_KEPT:
        return spread()
    return _ranges.recall((values, positions, height, width), spread)
