"""Prices, and a plant's output, on one length of interval."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.values.arrays import Flows

MINUTES_A_DAY, HOURS_A_YEAR = 1440, 8760
# A metered plant can be a little over its rating, or draw a little. What it draws is left out.
_METERING = 0.1


@dataclass(frozen=True, eq=False)
class Prices:
    """`output` is a capacity factor. `first_day` counts the days of the year before them."""

    price: Flows
    output: Flows | None
    minutes: float
    first_day: float = 0.0

    def __len__(self) -> int:
        return len(self.price)

    @property
    def years(self) -> float:
        return len(self) * self.minutes / 60 / HOURS_A_YEAR


def read_prices(prices: Any, output: Any, minutes: float | None, hybrid: bool) -> Prices:
    """From numbers, a pandas Series or a Trace, which may hold the output too."""
    if output is not None and not hybrid:
        raise InputError("plant_mw is needed with a trace of output.", "plant_mw")
    if hasattr(prices, "intervals"):
        prices, minutes, held = _from_trace(prices, minutes, hybrid and output is None)
        output = held if output is None else output
    price, first_day = _numbers(prices, "price"), 0.0
    if (times := _times(prices)) is not None:
        minutes, start = _spacing(times, minutes), times[0]
        first_day = start.day_of_year - 1 + (start.hour * 60 + start.minute) / MINUTES_A_DAY
    if minutes is None:
        raise InputError(
            "interval_minutes is needed, as the prices have no times.", "interval_minutes"
        )
    if not hybrid:
        return Prices(price, None, minutes, first_day)
    if output is None:
        raise InputError("plant_mw needs the plant's output, as a capacity factor.", "plant_mw")
    shares = _numbers(output, "output")
    if len(shares) != len(price):
        raise InputError(f"There are {len(price):,} prices, but {len(shares):,} values of output.")
    if times is not None and (own := _times(output)) is not None and not own.equals(times):
        raise InputError("The prices and the output are at different times.")
    if (wrong := abs(shares - 0.5) > 0.5 + _METERING).any():
        at = wrong.argmax()
        raise InputError(f"Output {at + 1} is {shares[at]:g}. Give a capacity factor, from 0 to 1.")
    return Prices(price, shares.clip(0), minutes, first_day)


def _from_trace(trace: Any, minutes: float | None, with_output: bool) -> tuple[Any, float, Any]:
    """Unless `minutes` says otherwise, it is on its shortest interval, and nothing is averaged."""
    table = trace.intervals
    if "price" not in table:
        raise InputError("The trace has no prices.")
    if with_output and "output_mw" in table:
        raise InputError("The trace's output is in MW. Read it with its capacity_mw.", "plant_mw")
    names = ["price", *["output"] * (with_output and "output" in table)]
    known = table[["minutes", *names]].dropna(subset="price")
    minutes = float(known.minutes.min()) if minutes is None else minutes
    regular = type(trace)(known).regular(minutes)
    return regular.price, minutes, regular.get("output")


def _numbers(values: Any, what: str) -> Flows:
    try:
        series = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Each {what} must be a number. For a file, use read_trace.") from None
    if series.ndim != 1 or not 0 < len(series) <= limits.INTERVALS:
        raise InputError(f"The {what} must be one series of 1 to {limits.INTERVALS:,} numbers.")
    if not np.isfinite(series).all():
        raise InputError(f"{what.title()} {np.isfinite(series).argmin() + 1} is missing.")
    return series


def _times(values: Any) -> Any:
    pandas, index = sys.modules.get("pandas"), getattr(values, "index", None)
    return index if pandas and isinstance(index, pandas.DatetimeIndex) else None


def _spacing(times: Any, minutes: float | None) -> float | None:
    if len(times) < 2:
        return minutes
    apart = (times[1:] - times[:-1]).total_seconds().to_numpy() / 60
    if (uneven := (apart != apart[0]) | (apart <= 0)).any():
        at = uneven.argmax()
        raise InputError(
            f"The prices must rise in even steps of time, but {times[at + 1]} follows {times[at]}."
        )
    if apart[0] > MINUTES_A_DAY or minutes not in (None, apart[0]):
        wanted = f"at most {MINUTES_A_DAY}" if minutes is None else f"{minutes:g}"
        cause = f"interval_minutes is {wanted}, but the prices are {apart[0]:g} minutes apart."
        raise InputError(cause, "interval_minutes")
    return float(apart[0])
