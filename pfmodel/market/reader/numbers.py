"""Columns of numbers, in either decimal mark."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.market.reader.table import Table
from pfmodel.values.arrays import Flows
from pfmodel.values.parsing import parse_number

LARGEST = 1e12
_MISSING = {"", "-", "–", "nan", "na", "n/a", "n/e", "#n/a", "null", "none", "<na>"}
_SWAP = str.maketrans({",": ".", ".": ","})
_CURRENCY = re.compile(r"(?<=\d)\s*[€$£]$|^'(?=[-+\d])")
_BOTH_WAYS = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")


def _parsed(text: str, mark: str) -> float | None:
    try:
        return parse_number(text.translate(_SWAP) if mark == "," else text)
    except ValueError:
        return None


def _readings(cell: Any) -> tuple[float | None, float | None]:
    """The cell's value if the decimal mark is a point, and if it is a comma."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell), float(cell)
    text = _CURRENCY.sub("", str(cell).strip())
    if text.lower() in _MISSING:
        return math.nan, math.nan
    if re.fullmatch(r"-?\d+\.\d{3}e0", text):  # A number from a sheet.
        return float(text), float(text)
    return _parsed(text, "."), _parsed(text, ",")


def read_numbers(table: Table, columns: Iterable[int], decimal: str | None) -> dict[int, Flows]:
    """The values of each column, with NaN for a blank. One decimal mark holds for them all."""
    found, texts, marks = {}, {}, set()
    for at in columns:
        cells = table.cells[at]
        if cells.dtype.kind in "fiu":
            found[at] = cells.to_numpy(float, na_value=np.nan)
            continue
        codes, distinct = pd.factorize(cells)
        readings = [_readings(cell) for cell in distinct]
        texts[at] = codes, distinct, readings
        marks |= {
            ".,"[point is None] for point, comma in readings if [point, comma].count(None) == 1
        }
    if texts and any((values[np.isfinite(values)] % 1).any() for values in found.values()):
        marks.add(".")
    mark = decimal or ("." if "." in marks else "," if marks else None)
    for at, (codes, distinct, readings) in texts.items():
        for code, (point, comma) in enumerate(readings):
            if (comma if mark == "," else point) is None:
                other = point is not None or comma is not None
                cause = "has another decimal mark than the rest." if other else "is not a number."
            elif mark is None and _BOTH_WAYS.fullmatch(str(distinct[code])):
                cause = "may hold thousands or decimals. Set decimal to point or comma."
            else:
                continue
            line = table.cells.index[np.argmax(codes == code)]
            raise table.refuse_cell(at, line, cause, *["decimal"] * ("decimal" in cause))
        found[at] = np.array([*(pair[mark == ","] for pair in readings), np.nan], float)[codes]
    for at, values in found.items():
        if (wild := np.abs(values) > LARGEST).any():
            raise table.refuse_cell(at, table.cells.index[wild.argmax()], "is too large.")
    return found
