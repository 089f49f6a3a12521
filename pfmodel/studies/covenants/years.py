"""The years of a stress test, and the months that its periods cover.

A year is a year's worth of periods, counted from the start of operation. On the calendar a stub
shortens the first, and the stub at the end of the life joins the last.
"""

import math

import numpy as np

from pfmodel.finance.timeline.periods import Timeline
from pfmodel.finance.timeline.weights import MOMENT, Rows
from pfmodel.values.arrays import Flags, Flows


def rows_of(timeline: Timeline, years: slice) -> slice:
    """The rows of some years, which count from 0."""
    edges = [*_first_rows(timeline).tolist(), len(timeline.times)]
    return slice(edges[years.start or 0], edges[years.stop])


def in_each_year(timeline: Timeline, happened: Flags) -> Flags:
    """Whether it happened in any period. Only the years that have rows are given."""
    firsts = _first_rows(timeline)
    return np.logical_or.reduceat(happened, firsts[firsts < len(happened)])


def yearly(timeline: Timeline, flows: Flows) -> Flows:
    """Totals of the years that have rows. With a stub, they are scaled to twelve months."""
    firsts = _first_rows(timeline)
    firsts = firsts[firsts < len(flows)]
    lengths = np.add.reduceat(timeline.length.ravel()[: len(flows)], firsts)
    return np.add.reduceat(flows, firsts) / lengths.reshape(-1, *[1] * (flows.ndim - 1))


def months_covered(timeline: Timeline, rows: int) -> Flows:
    """How much of each month each operating period covers, by periods and months."""
    edges = _months_gone(timeline)[timeline.start : rows]
    months = np.arange(math.ceil(edges[-1] - MOMENT))
    return np.diff(np.clip(edges[:, None] - months, 0, 1), axis=0)


def year_of_months(timeline: Timeline, months: int) -> Rows:
    """The year, from 0, of each of the first `months` that `months_covered` counts."""
    later_years = np.rint(_months_gone(timeline)[_first_rows(timeline)[1:] - 1])
    return np.searchsorted(later_years, np.arange(months), side="right")


def _months_gone(timeline: Timeline) -> Flows:
    """By each period's end. Off the calendar, months run from the start of operation."""
    start = timeline.ends[timeline.start]
    return timeline.ends - (math.floor(start + MOMENT) if timeline.on_calendar else start)


def _first_rows(timeline: Timeline) -> Rows:
    return timeline.start + 1 + timeline.periods_per_year * np.arange(int(timeline.life_years))
