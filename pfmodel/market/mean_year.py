"""A trace's mean year, in which each calendar month counts for its own length."""

import calendar
from dataclasses import dataclass

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.monthly import monthly_statistics
from pfmodel.market.trace import Trace

# In months of data for one calendar month, over all the years.
_LEAST, _THIN = 0.5, 0.9
_VALUES = ("price", "output")


@dataclass(frozen=True, eq=False)
class MeanYear:
    """`months` has a row for each calendar month, with its `hours` and its sums over them.

    With prices it has `price`. With output it has `output`, for each MW. With both it has the
    `revenue` of that output, and the `kept_output` and `kept_revenue` at prices of zero or more.
    `history` is the monthly statistics of the time from `start` to `end` that was used.
    """

    months: pd.DataFrame
    history: pd.DataFrame
    start: pd.Timestamp
    end: pd.Timestamp
    notes: tuple[str, ...]

    def ratio(self, of: str, over: str = "hours") -> float:
        return float(self.months[of].sum() / self.months[over].sum())


def mean_year(trace: Trace) -> MeanYear:
    """From the time that has both price and output, or whichever the trace holds."""
    if "output_mw" in trace.intervals:
        cause = "The output is in MW. Set capacity_mw to that of the plant that made it."
        raise InputError(cause, "capacity_mw")
    if not (names := [name for name in _VALUES if name in trace.intervals]):
        raise InputError("The files hold neither prices nor output.")
    known, notes = trace.intervals[["minutes", *names]].dropna(), []
    if known.empty:
        cause = "No time has both a price and output. For a typical year, set year to the prices'."
        raise InputError(cause, "year")
    for name in names:
        if (
            lost := trace.intervals.minutes[trace.intervals[name].notna()].sum()
            - known.minutes.sum()
        ):
            notes.append(f"{lost / 60:,g} h of {name} are left out, as they lack the other value.")

    history = monthly_statistics(Trace(known))
    periods = pd.PeriodIndex(history.month, freq="M")
    season, complete = periods.month.to_numpy(), history.complete.to_numpy()
    hours = 24 * periods.days_in_month.to_numpy() * complete
    sums = pd.DataFrame(_rates(history)).fillna(0).mul(hours, axis=0).assign(hours=hours)
    covered = pd.Series(complete).groupby(season).sum().reindex(range(1, 13), fill_value=0)
    if (covered < _LEAST).any():
        raise InputError(
            f"There is little or no {' with '.join(names)} for {_months(covered < _LEAST)}, and a "
            "part of a year would misstate the whole. Give at least half of every calendar month."
        )
    if (covered < _THIN).any():
        notes.append(f"Scaled up from a part of the month: {_months(covered < _THIN)}.")
    if "output" in names and not sums.get("kept_output", sums.output).sum() > 0:
        raise InputError(
            "The files hold no output" + " at prices of zero or more" * len(names[1:]) + "."
        )
    end = known.index[-1] + pd.Timedelta(minutes=int(known.minutes.iloc[-1]))
    months = sums.groupby(season).sum().div(covered, axis=0)
    return MeanYear(months, history, known.index[0], end, tuple(notes))


def _rates(history: pd.DataFrame) -> dict[str, pd.Series]:
    """What each month makes in an hour."""
    rates = {"price": history.get("mean_price"), "output": history.get("capacity_factor")}
    if "capture_price" in history:
        kept = history.capacity_factor * (1 - history.negative_output_share)
        rates["revenue"] = history.capacity_factor * history.capture_price
        rates |= {"kept_output": kept, "kept_revenue": kept * history.positive_capture_price}
    return {name: rate for name, rate in rates.items() if rate is not None}


def _months(chosen: pd.Series) -> str:
    return ", ".join(calendar.month_name[month] for month in chosen.index[chosen])
