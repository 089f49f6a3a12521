"""The traces and the tables of the `expansion` template, from a user's files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader import one_series
from pfmodel.market.reader.pieces import Piece
from pfmodel.market.reader.table import listed
from pfmodel.market.reader.zones import NEM_OFFSET
from pfmodel.market.stamps import DAY, Minutes, shown
from pfmodel.market.trace import as_index
from pfmodel.system.electricity.inputs import TABLES
from pfmodel.templates.expansion.columns import DEMAND, columns_of
from pfmodel.templates.kit.imported import Imported
from pfmodel.templates.kit.market_files import Opened, open_files
from pfmodel.templates.kit.market_tables import MarketTables, Sourced
from pfmodel.values.arrays import Flows
from pfmodel.values.parsing import name_key
from pfmodel.workbook.stored_calls.convert import MOST_COLUMNS
from pfmodel.xlsx.limits import ARGUMENT_CELLS

MOST_ROWS = ARGUMENT_CELLS // MOST_COLUMNS - 1
_COARSER = (15, 30, 60, 120, 180, 240, 360)

Run = tuple[Minutes, Minutes, Flows]


def imported(files: Sequence[Path], options: Mapping[str, Any]) -> Imported:
    """Whatever the files hold of traces and tables. `options` are those of `read_trace`."""
    opened = open_files(files, options, TABLES)
    traces, notes = pd.DataFrame(), opened.notes
    if opened.timed:
        traces = _traces(opened, notes)
        names = listed(dict.fromkeys(file.name for file, *_ in opened.timed), 3)
        opened.tables["traces"] = Sourced(traces, f"The traces are from {names}.")
        span = " to ".join(f"{time:%Y-%m-%d %H:%M}" for time in traces.time.iloc[[0, -1]])
        notes.append(
            f"traces: {len(traces):,} intervals, {span}, of {listed(traces.columns[1:], 25)}."
        )
    if missing := [name for name in ("plants", "traces") if name not in opened.tables]:
        notes.append(f"The files have no {' or '.join(missing)}. The Guide says what stands in.")
    return MarketTables(traces, list(dict.fromkeys(notes)), opened.tables)


def _traces(opened: Opened, notes: list[str]) -> pd.DataFrame:
    plants = opened.tables.get("plants")
    named = [str(name) for (name,) in plants.rows(["availability"]) if name] if plants else []
    pieces: dict[str, list[Piece]] = {}
    for file, table, options in opened.timed:
        found = list(columns_of(file, table, options, named))
        if not found:
            raise table.refuse(
                "it has no column of demand or availability. Head them like north_demand and "
                "north_wind_cf, or name the column or the file as a plant's availability. Its "
                f"headings are {listed(filter(None, table.headings))}."
            )
        for name, piece in found:
            name = next((each for each in pieces if name_key(each) == name_key(name)), name)
            pieces.setdefault(name, []).append(piece)
            if piece.timing.doubt and len(opened.timed) > 1:
                raise piece.timing.doubt
        notes += table.notes
    if not any(name.endswith(DEMAND) for name in pieces):
        raise InputError("The traces have no demand. Head each region's like north_demand.")
    _on_one_clock([piece for each in pieces.values() for piece in each], notes)
    runs = {name: _run(name, each) for name, each in pieces.items()}
    keys = {*map(name_key, named)}
    needed = [name for name in runs if name.endswith(DEMAND) or name_key(name) in keys]
    if len(needed) >= MOST_COLUMNS:
        raise InputError(
            f"The market needs {len(needed)} traces, and a workbook takes {MOST_COLUMNS - 1}. "
            "Use pfmodel.expansion in Python."
        )
    # With plants given, a spare column is kept only if it costs no intervals.
    spare = [name for name in runs if name not in needed]
    table = _joined({name: runs[name] for name in needed + spare * (not plants)}, notes)
    for name in spare if plants else ():
        table[name] = _on_grid(runs[name], table.index.to_numpy(), int(table.attrs["step"]))
    kept = list(table.dropna(axis="columns"))[: MOST_COLUMNS - 1]
    if left := [name for name in table if name not in kept]:
        notes.append(f"Left out, as no plant names them, for gaps or for room: {listed(left)}.")
    table = table[kept].set_axis(as_index(table.index.to_numpy())).rename_axis("time")
    return table.reset_index()


def _on_one_clock(pieces: list[Piece], notes: list[str]) -> None:
    offsets = [each.timing.offset for each in pieces if each.timing.offset is not None]
    if not offsets:
        return
    offset = NEM_OFFSET if NEM_OFFSET in offsets else min(offsets)
    notes.append(f"Times are in standard time, UTC{offset / 60:+g}.")
    for piece in pieces:
        if piece.timing.offset is None:
            notes.append(f"{piece.table.label} states no zone, so is taken to be in that time.")
        else:
            piece.timing.starts = piece.timing.starts + offset - piece.timing.offset


def _run(name: str, pieces: list[Piece]) -> Run:
    for piece in pieces:
        piece.values = {name: next(iter(piece.values.values()))}
    return one_series(name, pieces)


def _joined(runs: Mapping[str, Run], notes: list[str]) -> pd.DataFrame:
    """On the longest step of any, over the span that all share, by minutes since 1970."""
    lengths = {int(n) for starts, ends, _ in runs.values() for n in np.unique(ends - starts)}
    late, early = max(runs, key=lambda n: runs[n][0][0]), min(runs, key=lambda n: runs[n][1][-1])
    first, last = int(runs[late][0][0]), int(runs[early][1][-1])
    if first >= last:
        raise InputError(
            f"The traces share no time: {early} ends at {shown(last)}, and {late} starts at "
            f"{shown(first)}. Give each for the same period."
        )
    if any(starts[0] < first or ends[-1] > last for starts, ends, _ in runs.values()):
        notes.append(
            f"Only the time that all traces share is kept: {shown(first)} to {shown(last)}."
        )
    for step in [max(lengths), *(each for each in _COARSER if each > max(lengths))]:
        grid = np.arange(-(-first // step) * step, last - step + 1, step)
        table = pd.DataFrame({name: _on_grid(run, grid, step) for name, run in runs.items()}, grid)
        holes = table.isna().any(axis=1)
        days = np.unique(grid[holes] // DAY)
        whole = table[~np.isin(grid // DAY, days)]
        if len(whole) <= MOST_ROWS:
            break
    else:
        raise InputError("The traces are too long for a workbook. Use pfmodel.expansion in Python.")
    if lengths != {step}:
        reason = "the longest of theirs" if step in lengths else "to fit a workbook"
        notes.append(f"The traces are averaged over steps of {step} minutes, {reason}.")
    if len(days):
        at = table.index[holes][0]
        gap = f"The first gap is in {table.loc[at].isna().idxmax()}, at {shown(at)}."
        if len(whole) < 2:
            raise InputError(f"No day has every trace complete. {gap}")
        notes.append(f"Gaps are never filled, so days with one are left out: {len(days):,}. {gap}")
    whole = whole.copy()
    whole.attrs["step"] = step
    return whole


def _on_grid(run: Run, grid: Minutes, step: int) -> Flows:
    """The mean over time in each step, or NaN where any of it is missing."""
    starts, ends, values = run
    edges = np.column_stack([starts, ends]).ravel()

    def within(amounts: Any) -> Flows:
        totals = np.cumsum(amounts, dtype=float)
        to_date = np.column_stack([np.append(0, totals[:-1]), totals]).ravel()
        return np.interp(grid + step, edges, to_date) - np.interp(grid, edges, to_date)

    means = (within(values * (ends - starts)) / step).round(8)
    at = np.searchsorted(starts, grid).clip(max=len(starts) - 1)
    as_read = (starts[at] == grid) & (ends[at] == grid + step)
    return np.where(
        as_read, values[at], np.where(within(ends - starts) > step - 0.5, means, np.nan)
    )
