"""Empty cells of a table that came through pandas."""

import math

import pandas as pd

from pfmodel.values.input import is_blank


def is_missing(cell: object) -> bool:
    is_nan = isinstance(cell, float) and math.isnan(cell)
    return is_nan or is_blank(cell) or cell is pd.NA or cell is pd.NaT
