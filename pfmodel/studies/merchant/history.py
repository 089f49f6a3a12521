"""Whole years of price and wind, out of a trace."""

from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader import read_trace
from pfmodel.market.synthetic import DAYS, INTERVALS, INTERVALS_A_DAY, Years, invented_history
from pfmodel.market.trace import Trace

SYNTHETIC = "synthetic"
_DAY = pd.Timedelta(days=1)
_STEP = _DAY / INTERVALS_A_DAY


def is_synthetic(history: Any) -> bool:
    return isinstance(history, str) and history.strip().lower() == SYNTHETIC


def _years_of(run: pd.DataFrame) -> list[Any]:
    """Each 365 days of unbroken half hours, less 29 February and turned to start on 1 January."""
    run = run[~((run.index.month == 2) & (run.index.day == 29))]
    years = []
    for first in range(0, len(run) - INTERVALS + 1, INTERVALS):
        start, values = run.index[first], run[["price", "output"]].to_numpy()[first:][:INTERVALS]
        position = (start.replace(year=2001) - pd.Timestamp("2001-01-01")) // _STEP
        years.append(np.roll(values, position, axis=0))
    return years


def read_history(history: Any) -> tuple[Years, float]:
    """The whole years of a trace, of what `read_trace` takes or of the word "synthetic", and the
    days of data that are in none of them.
    """
    if is_synthetic(history):
        return invented_history(), 0.0
    trace = history if isinstance(history, Trace) else read_trace(history)
    if not {"price", "output"} <= set(trace.intervals):
        raise InputError("The history needs a price, and wind output as a capacity factor.")
    years, longest = [], 0.0
    for run in trace.unbroken_half_hours("price", "output"):
        longest = max(longest, len(run) / INTERVALS_A_DAY)
        years += _years_of(run)
    if not years:
        raise InputError(
            "The history needs a whole year of price and wind with no gap. Its longest run is "
            f"{longest:,.1f} days."
        )
    price, output = np.moveaxis(np.array(years), 2, 0)
    known = trace.intervals[["minutes", "price", "output"]].dropna()
    return Years(price, output), known.minutes.sum() / 1440 - DAYS * len(years)
