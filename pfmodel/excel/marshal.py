"""Cell values on their way between Excel's COM bridge and our functions.

COM cannot carry an error value back from Python, so errors travel as their text, which the add-in's
wrappers turn into `CVErr` values. `from_excel` reads the calls of an older add-in, which sends each
range whole, and a last argument that says which cells they came from. `packed` reads the others.
"""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from pfmodel.functions.cells import Block, Cell, CellError, Grid, Place
from pfmodel.values.dates import to_serial

# No sheet name holds a control character. The argument is this mark, then a line for each argument:
# "row<tab>column<tab>sheet", counted from 1, or nothing if it is not a range.
PLACES_MARK = "\x01"

# The numbers of Excel's XlCVError.
ERROR_NUMBERS = {
    CellError.NULL: 2000,
    CellError.DIV0: 2007,
    CellError.VALUE: 2015,
    CellError.REF: 2023,
    CellError.NAME: 2029,
    CellError.NUM: 2036,
    CellError.NA: 2042,
    CellError.GETTING_DATA: 2043,
    CellError.SPILL: 2045,
    CellError.CONNECT: 2046,
    CellError.BLOCKED: 2047,
    CellError.UNKNOWN: 2048,
    CellError.FIELD: 2049,
    CellError.CALC: 2050,
}
# COM reports error number n as the signed 32-bit code 0x800A0000 + n.
_FIRST_ERROR_CODE = 0x800A0000 - 2**32
_BY_NUMBER = {number: error for error, number in ERROR_NUMBERS.items()}
_BY_TEXT = {error.value: error for error in CellError}


def to_cell(value: Any) -> Cell:
    if value is None or isinstance(value, bool | float):
        return value
    if isinstance(value, str):
        return _BY_TEXT.get(value, value)
    if isinstance(value, int) and 2000 <= value - _FIRST_ERROR_CODE < 2100:
        return _BY_NUMBER.get(value - _FIRST_ERROR_CODE, CellError.UNKNOWN)
    if isinstance(value, dt.date):
        return to_serial(value)
    return float(value) if isinstance(value, int | Decimal) else CellError.VALUE


def from_excel(arguments: Sequence[Any]) -> list[Block]:
    grids = [[[None]] if grid is None else grid for grid in arguments]
    origins: list[Place | None] = [None] * len(grids)
    last = grids[-1][0][0] if grids else None
    if isinstance(last, str) and last.startswith(PLACES_MARK):
        grids.pop()
        origins = [to_place(line) for line in last[1:].split("\n")] + origins
    return [
        Block([[to_cell(value) for value in row] for row in grid], origin)
        for grid, origin in zip(grids, origins, strict=False)
    ]


def to_place(line: str) -> Place | None:
    if not line:
        return None
    row, column, sheet = line.split("\t", 2)
    return Place(sheet, int(row) - 1, int(column) - 1)


def to_excel(rows: Grid) -> list[list[Any]]:
    return [[cell.value if isinstance(cell, CellError) else cell for cell in row] for row in rows]
