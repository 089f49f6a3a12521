"""A trace of price, output and demand, and its recasting on other intervals."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.market.options import LENGTHS
from pfmodel.market.stamps import Minutes, shown


def as_index(starts: Minutes) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((starts * 60).astype("datetime64[s]"), name="interval_start")


def distinct(*times: Minutes) -> Minutes:
    """Rising times from several runs of them, each once."""
    merged = np.sort(np.concatenate(times), kind="stable")
    return merged[np.append(True, merged[1:] > merged[:-1])]


def covering(starts: Minutes, ends: Minutes, times: Minutes) -> Minutes:
    """The position of the interval that holds each time, or -1 if none does."""
    at = np.searchsorted(starts, times, side="right") - 1
    return np.where(times < ends[at], at, -1)


@dataclass(frozen=True, eq=False)
class Trace:
    """Market data by interval.

    `intervals` is indexed by interval start in the market's standard time. It has `minutes` and
    any of `price`, `output` (a capacity factor; `output_mw` if no capacity is known) and `demand`
    (MW). A missing value is NaN, or has no row. `notes` say what was assumed.
    """

    intervals: pd.DataFrame
    notes: tuple[str, ...] = ()

    def _edges(self) -> tuple[Minutes, Minutes]:
        starts = self.intervals.index.to_numpy("datetime64[m]").astype(np.int64)
        return starts, starts + self.intervals["minutes"].to_numpy(np.int64)

    @property
    def gaps(self) -> pd.DataFrame:
        """Each span, from `start` to `end`, in which a `column` has no value."""
        starts, ends = self._edges()
        found = []
        for name in self.intervals.columns.drop("minutes"):
            known = self.intervals[name].notna().to_numpy()
            opens, closes = np.append(starts[0], ends[known]), np.append(starts[known], ends[-1])
            gap = closes > opens
            spans = {"start": as_index(opens[gap]), "end": as_index(closes[gap])}
            found.append(pd.DataFrame({"column": name, **spans}))
        return pd.concat(found, ignore_index=True)

    def remarks(self) -> list[str]:
        """The notes, and a sentence on the gaps in each column."""
        lines = list(self.notes)
        for name, gaps in self.gaps.groupby("column", sort=False):
            hours = (gaps.end - gaps.start).sum() / pd.Timedelta(hours=1)
            lines.append(
                f"{name} has {len(gaps):,} gap{'s' * (len(gaps) > 1)}, not filled, of "
                f"{round(hours, 2):,g} h in all. The first is from "
                f"{gaps.start.iloc[0]:%Y-%m-%d %H:%M} to {gaps.end.iloc[0]:%Y-%m-%d %H:%M}."
            )
        return lines

    def _cut(self, bounds: Minutes) -> tuple[Minutes | slice, Minutes, Minutes]:
        """The pieces between rising `bounds`: each one's row, its span of those, and its length."""
        starts, ends = self._edges()
        inside = covering(starts, ends, bounds)
        uncut = (starts[inside] == bounds)[inside >= 0].all()
        if uncut and bounds[0] <= starts[0] and ends[-1] <= bounds[-1]:
            counts = np.diff(np.searchsorted(starts, bounds))
            return slice(None), np.repeat(np.arange(len(counts)), counts), ends - starts
        edges = distinct(starts, ends, bounds)
        rows = covering(starts, ends, edges[:-1])
        spans = np.searchsorted(bounds, edges[:-1], side="right") - 1
        kept = (rows >= 0) & (spans >= 0) & (spans < len(bounds) - 1)
        return rows[kept], spans[kept], np.diff(edges)[kept]

    def unbroken_half_hours(self, *columns: str) -> Iterator[pd.DataFrame]:
        """Each run of whole half hours in which all `columns` are known, as `regular` gives it."""
        known = self.intervals[["minutes", *columns]].dropna()
        starts = known.index
        ends = starts + pd.to_timedelta(known.minutes.to_numpy(), "min")
        firsts = np.flatnonzero(np.append(True, starts[1:] != ends[:-1]))[: len(known)]
        for first, stop in zip(firsts, [*firsts[1:], len(known)], strict=False):
            start, end = starts[first].ceil("30min"), ends[stop - 1].floor("30min")
            if end > start:
                yield Trace(known[first:stop]).regular(30, start, end)

    def regular(self, minutes: int = 30, start: Any = None, end: Any = None) -> pd.DataFrame:
        """The values on one length of interval, from `start` up to `end`. A gap is refused.

        Shorter intervals are averaged by time, and longer ones repeated.
        """
        if minutes not in LENGTHS:
            raise InputError(f"minutes is {minutes}. Choose from {str(LENGTHS)[1:-1]}.", "minutes")
        minutes, (starts, ends) = int(minutes), self._edges()
        first = starts[0] // minutes * minutes if start is None else _minute(start, "start")
        last = ends[-1] if end is None else _minute(end, "end")
        count = -((first - last) // minutes)
        if not 0 < count <= limits.INTERVALS:
            span = f"From {shown(first)} to {shown(last)}"
            raise InputError(f"{span} must be between 1 and {limits.INTERVALS:,} intervals.")
        bounds = first + minutes * np.arange(count + 1)
        rows, spans, lengths = self._cut(bounds)
        means = {}
        for name in self.intervals.columns.drop("minutes"):
            values = self.intervals[name].to_numpy()[rows]
            if (short := np.bincount(spans, lengths * ~np.isnan(values), count) < minutes).any():
                raise InputError(
                    f"{name} is missing in {short.sum():,} of the {minutes}-minute intervals, "
                    f"first in that from {shown(bounds[short.argmax()])}. Gaps are never filled: "
                    "add the data, or take a span that has none."
                )
            means[name] = np.bincount(spans, values * (lengths / minutes), count)
        return pd.DataFrame(means, as_index(bounds[:-1]))


def _minute(time: Any, name: str) -> int:
    try:
        if (found := np.datetime64(time, "m")) == found and not isinstance(time, int):
            return int(found.astype(np.int64))
    except (TypeError, ValueError):
        pass
    raise InputError(f'{name} is "{time}". Give a time such as 2024-01-01 00:00.', name)
