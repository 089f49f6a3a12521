"""Places a series on the rows of a timeline. Times are `month_count`s, and arrays have no cases.

`ends` holds the end of each row, of which the first is financial close and has no length.
"""

import numpy as np

from pfmodel.values.arrays import Flags, Flows
from pfmodel.values.series import Series

_SLACK = 1e-6


def _steps(series: Series) -> tuple[Flows, Flows]:
    edges, values = series.steps
    return np.array(edges), np.array(values, dtype=float)


def _overlap(ends: Flows, edges: Flows) -> Flows:
    """The months that each row shares with each period of a series."""
    starts = np.append(ends[0], ends[:-1])
    shared = np.minimum(ends[:, None], edges[1:]) - np.maximum(starts[:, None], edges[:-1])
    return np.where(shared > _SLACK, shared, 0.0)


def first_hole(series: Series, start: float, end: float) -> float | None:
    """The first time from `start` to `end` for which it has no value."""
    edges, values = _steps(series)
    if edges[0] > start + _SLACK:
        return start
    blank = np.isnan(values) & (_overlap(np.array([start, end]), edges)[1] > 0)
    if blank.any():
        return max(float(edges[blank.argmax()]), start)
    return max(float(edges[-1]), start) if edges[-1] < end - _SLACK else None


def extent(series: Series) -> tuple[float, float]:
    """From the start of its first value to the end of its last."""
    edges, values = _steps(series)
    known = np.flatnonzero(~np.isnan(values))
    return float(edges[known[0]]), float(edges[known[-1] + 1])


def values_after(series: Series, times: Flows) -> Flows:
    """Its value just after each time, or else the last before that, or else its first."""
    edges, values = _steps(series)
    known = ~np.isnan(values)
    place = np.searchsorted(edges[:-1][known], times + _SLACK) - 1
    return values[known][np.maximum(place, 0)]


def averages(series: Series, ends: Flows) -> Flows:
    """A price or a rate in each row, averaged by time."""
    edges, values = _steps(series)
    shared = _overlap(ends, edges) * ~np.isnan(values)
    months = shared.sum(axis=1)
    average = (shared * np.nan_to_num(values)).sum(axis=1) / np.where(months > 0, months, 1)
    return np.where(months > 0, average, values_after(series, ends))


def share_finer_than_a_year(series: Series, ends: Flows) -> Flows:
    """The share of each row for which the series has periods of less than a year."""
    edges, _ = _steps(series)
    shared = _overlap(ends, edges)
    return shared @ (np.diff(edges) < 11.5) / np.maximum(shared.sum(axis=1), _SLACK)


def _is_whole(series: Series, start: float, end: float) -> Flags:
    """Which amounts were meant for a stub: by date, with nothing in the period beyond them."""
    edges, values = _steps(series)
    paid = np.pad(np.nan_to_num(values) != 0, 1)
    cut_before = (edges[:-1] < start - _SLACK) & (paid[:-2] | series.by_year)
    cut_after = (edges[1:] > end + _SLACK) & (paid[2:] | series.by_year)
    return ~(cut_before | cut_after)


def amounts(series: Series, ends: Flows, life: tuple[float, float], during: Flows) -> Flows:
    """Money in each row. Each amount is spread evenly over its own period.

    What is outside the `life`, or outside the first and last times of `during`, is passed over.
    """
    edges, values = _steps(series)
    operated = _overlap(np.array(life), edges)[1]
    months = np.where(_is_whole(series, *life) & (operated > 0), operated, np.diff(edges))
    by_month = np.nan_to_num(values) / np.maximum(months, _SLACK)
    return _overlap(np.clip(ends, *during), edges) @ by_month


def first_part_used(series: Series, life: tuple[float, float]) -> tuple[float, float] | None:
    """The end of the first period whose amount `amounts` uses in part, and the share it uses."""
    edges, values = _steps(series)
    share = _overlap(np.array(life), edges)[1] / np.maximum(np.diff(edges), _SLACK)
    cut = ~_is_whole(series, *life) & (share > 0) & (np.nan_to_num(values) != 0)
    return (float(edges[cut.argmax() + 1]), float(share[cut.argmax()])) if cut.any() else None


def spending(series: Series, ends: Flows, start: int) -> Flows:
    """Capex in each row. An amount is spent in full if any of its period is in the project's life,
    and before operation if its period began before that did.
    """
    edges, values = _steps(series)
    shared = _overlap(ends, edges)
    building = (edges[:-1] < ends[start] - _SLACK) & (edges[1:] > ends[0] - _SLACK)
    shared[start + 1 :, building] = 0
    shared[0] = building & ~shared.any(axis=0)
    return shared @ (np.nan_to_num(values) / np.maximum(shared.sum(axis=0), _SLACK))
