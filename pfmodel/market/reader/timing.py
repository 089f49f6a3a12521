"""From a table's time column to the start and length of each interval, in standard time."""

import re
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.options import LENGTHS, Options
from pfmodel.market.reader.columns import edge_of, named_times, time_columns, words
from pfmodel.market.reader.layouts import in_year, number_column, numbered_starts
from pfmodel.market.reader.table import Table, listed, quoted
from pfmodel.market.reader.titles import stated_zone
from pfmodel.market.reader.zones import (
    ends_from_local,
    from_local,
    refuse_clock_change,
    standard_offset,
    zone_in,
    zone_of,
)
from pfmodel.market.stamps import (
    DAY,
    Minutes,
    Refuse,
    Stamps,
    is_serial,
    looks_like_date,
    read_stamps,
)
from pfmodel.values.arrays import Flags

_RANGE = re.compile(r"(.+\d:\d\d.*?) [-–] (.+\d:\d\d.*)")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
# So many equal steps in a row are a longer interval; fewer are gaps.
_RUN, _RUN_AT_EDGE = 12, 3


@dataclass
class Timing:
    """`offset` is that of the standard time of `starts` from UTC, in minutes, if it is known."""

    starts: Minutes
    lengths: Minutes
    offset: int | None
    # What to raise if the edge that the stamps mark, which was assumed, turns out to matter.
    doubt: InputError | None = None
    # The edge that the table itself says that its stamps mark.
    stated_edge: str | None = None


def time_column(table: Table, options: Options) -> tuple[int, int | None]:
    """The column of dates, and that of times of day, or their numbers, if they are kept apart."""
    top = zip(table.cells.columns, table.cells.iloc[:12].to_numpy(object).T, strict=True)
    samples = {at: [str(each).strip() for each in cells] for at, cells in top}
    dated = [at for at, cells in samples.items() if any(map(looks_like_date, cells))]
    headed = time_columns(table, options)
    found = [at for at in headed if at in dated or any(map(is_serial, samples[at]))]
    found = found or ([] if named_times(table, options) else dated) or headed
    if not found:
        raise table.refuse("no column holds times. Set time_column.", "time_column")
    timed = [at for at in found if any(re.search(r"\d:\d|^\d{5}[.,]", c) for c in samples[at])]
    if len(timed) > 1:
        edges = [edge_of(table.headings[at]) for at in timed]
        if sorted(map(str, edges)) != ["end", "start"]:
            choices = listed(table.headings[at] for at in timed)
            cause = f"several columns hold times. Set time_column to one of {choices}."
            raise table.refuse(cause, "time_column")
        return timed[edges.index("start")], None
    apart = [at for at, cells in samples.items() if any(map(_TIME_OF_DAY.fullmatch, cells))]
    if not apart and (numbered := number_column(table, samples)) not in (None, found[0]):
        return (timed or found)[0], numbered
    return (timed[0], None) if timed and not apart else (found[0], apart[0] if apart else None)


def _lengths(times: Minutes, at_end: bool, refuse: Refuse) -> Minutes:
    """The length of the interval at each of some rising times, told from their steps."""
    steps = np.diff(times)
    if not len(steps):
        raise refuse(0, "is the only time, so its length is unknown. Set minutes.", "minutes")
    firsts = np.flatnonzero(np.diff(steps, prepend=0))
    counts, sizes = np.diff(firsts, append=len(steps)), steps[firsts]
    needed = np.full(len(firsts), _RUN)
    needed[[0, -1]] = _RUN_AT_EDGE
    needed[sizes == sizes.min()] = min(2, counts[sizes == sizes.min()].max())
    if counts.max() > 2:
        needed = np.maximum(needed, 2)
    regular = np.isin(sizes, LENGTHS) & (counts >= needed)
    if not regular.any():
        regular = np.isin(sizes, LENGTHS) & (sizes == sizes.min())
    if not regular.any():
        cause = f"is {sizes.min():,} minutes from the next, but intervals must be of 5 to 60."
        raise refuse(
            firsts[sizes.argmin()], cause + " If rows are missing, set minutes.", "minutes"
        )
    known, runs = np.flatnonzero(regular), np.arange(len(sizes))
    before = sizes[known.take(np.searchsorted(known, runs, side="right") - 1, mode="clip")]
    after = sizes[known.take(np.searchsorted(known, runs), mode="clip")]
    own, other = (after, before) if at_end else (before, after)
    lengths = np.repeat(np.where(own <= sizes, own, other), counts).astype(np.int64)
    if (close := lengths > steps).any():
        at = close.argmax()
        raise refuse(at + 1, f"is {steps[at]} minutes after a time, among steps of {lengths[at]}.")
    return np.append(lengths[0], lengths) if at_end else np.append(lengths, lengths[-1])


def _whole_days(clock: Minutes) -> str | None:
    first, last = int(clock.min()) % DAY, int(clock.max()) % DAY
    if first == 0 and DAY - last in LENGTHS:
        return "start"
    return "end" if last == 0 and first in LENGTHS else None


def _offsets(table: Table) -> Minutes | None:
    """From a column that names each row's zone, as its publisher abbreviates it."""
    known = table.source.offsets
    at = next(
        (at for at, each in enumerate(table.headings) if {"time", "zone"} <= words(each)), None
    )
    if not known or at is None:
        return None
    offsets = table.cells[at].map(lambda cell: known.get(str(cell).strip()))
    if offsets.isna().any():
        raise table.refuse_cell(at, offsets.isna().idxmax(), f"is not one of {listed(known)}.")
    return offsets.to_numpy(np.int64)


def _ranges(
    cells: pd.Series, heading: str, day_first: bool | None, refuse: Refuse
) -> tuple[Stamps, Minutes]:
    """The starts and lengths of cells that give both ends."""
    texts = cells.map(str).str.strip()
    if zone_in(heading):  # ENTSO-E names the zone again, but only as the clocks change.
        texts = texts.str.replace(r" \([CEW]ES?T\)", "", regex=True)
    halves = texts.str.extract(_RANGE)
    if day_first is None and re.match(r"\d\d\.\d\d\.|.*\bMTU\b", f"{halves.iat[0, 0]} {heading}"):
        day_first = True  # As ENTSO-E writes them.
    stamps, ends = (read_stamps(halves[half], day_first, refuse) for half in (0, 1))
    lengths = ends.clock - stamps.clock
    # A range across a change of the clocks looks an hour longer or shorter than it is.
    lengths = np.where((lengths > -60) & (lengths <= 120), (lengths - 1) % 60 + 1, lengths)
    if (odd := ~np.isin(lengths, LENGTHS)).any():
        raise refuse(odd.argmax(), "is not an interval of 5 to 60 minutes.")
    return stamps, lengths


def read_timing(
    table: Table, columns: tuple[int, int | None], options: Options, blank: Flags
) -> Timing:
    """`blank` marks the rows that have no value."""
    at, apart = columns
    cells, heading, refuse = table.cells[at], table.headings[at], table.refuser(at)
    source, day_first, lengths = table.source, options.day_first, None
    edge, numbered = edge_of(heading) or source.edge, None
    if apart is not None and not any(":" in str(each) for each in table.cells[apart].iloc[:12]):
        numbered = apart
    elif apart is not None:
        days = cells.map(str).str.replace(r"[ T]00:00(:00)?$", "", regex=True)
        cells = table.cells[at] = days + " " + table.cells[apart].map(str)
        heading = f"{heading} {table.headings[apart]}"
        edge = edge_of(heading) or source.edge
    stated_edge = edge
    if _RANGE.fullmatch(str(cells.iloc[0]).strip()):
        stamps, lengths = _ranges(cells, heading, day_first, refuse)
        edge = stated_edge = "start"
    else:
        stamps, edge = read_stamps(cells, day_first, refuse), options.stamp or edge

    opennem = {"date"} == words(heading) and any(
        re.search(r" - +MW$", each) for each in table.headings
    )
    name = zone_in(heading) or options.time_zone or stated_zone(table) or source.zone
    zone = zone_of(name or "aest") if name or opennem else None
    times, offset = stamps.clock, None
    # A column of hours beside whole times only repeats them.
    if numbered is not None and not (times % DAY).any():
        local = None if source.typical else zone
        times, length = numbered_starts(table, numbered, times, local, options)
        lengths, edge, stated_edge = np.full(len(times), length), "start", "start"
    if source.typical and options.year:
        times = in_year(times, options.year, refuse)
    offsets = _offsets(table) if stamps.offsets is None else stamps.offsets
    if offsets is not None:
        offset = int(offsets.min())
        times = times - offsets + offset
    elif zone:
        offset = standard_offset(zone, int(times[0]))
        if isinstance(zone, ZoneInfo) and not source.typical:
            to_utc = ends_from_local if edge == "end" else from_local
            times = to_utc(times, zone, blank, refuse) + offset
    else:
        refuse_clock_change(times, blank, refuse)

    doubt, edge = None, edge or ("end" if opennem else None)
    if edge is None:
        edge = _whole_days(stamps.clock)
        why = "as they then fill whole days" if edge else "though nothing says so"
        if edge is None:
            cause = "may mark the start or the end of its interval. Set stamp to start or end."
            edge, doubt = "start", refuse(0, cause, "stamp")
        table.notes.append(f"Times under {quoted(heading)} are taken as interval {edge}s, {why}.")
    if lengths is None and (fixed := table.minutes or options.minutes):
        lengths = np.full(len(times), fixed)
    if lengths is None and (times[1:] > times[:-1]).all():
        lengths = _lengths(times, edge == "end", refuse)
    if lengths is None:
        distinct, firsts, back = np.unique(times, return_index=True, return_inverse=True)
        lengths = _lengths(distinct, edge == "end", lambda n, *why: refuse(firsts[n], *why))[back]
    return Timing(times - lengths * (edge == "end"), lengths, offset, doubt, stated_edge)
