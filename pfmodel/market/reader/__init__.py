"""Reading sources of market data into one trace."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader.gathering import FileOptions, gather, holds
from pfmodel.market.reader.pieces import OVERRUN, Piece
from pfmodel.market.reader.sources import each_source
from pfmodel.market.reader.zones import NEM_OFFSET, standard_offset, zone_of
from pfmodel.market.stamps import Minutes, shown
from pfmodel.market.trace import Trace, as_index, covering, distinct
from pfmodel.values.arrays import Flows

_COLUMNS = ("price", "output", "output_mw", "demand")


def read_trace(sources: Any, *, region: str | None = None, **options: Any) -> Trace:
    """Price, output and demand from paths, DataFrames or rows of cells, joined on time.

    The options are `unit`, `where`, `time_column`, `price_column`, `output_column`,
    `demand_column`, `capacity_mw`, `stamp`, `minutes`, `day_first`, `decimal`, `time_zone` and
    `year`. `for_files` gives some files their own, as in {"farm*": {"stamp": "end"}}.

    >>> rows = [["interval_end", "price"], ["2024-01-01 00:30", 40], ["2024-01-01 01:00", 60]]
    >>> read_trace(rows).regular(60).price.tolist()
    [50.0]
    """
    for_files = options.pop("for_files", None)
    return read(sources, read_options({"region": region, **options}.items()), for_files=for_files)


def read(
    sources: Any,
    given: Mapping[str, Any],
    assume_wind: bool = True,
    for_files: FileOptions | None = None,
) -> Trace:
    """The same, from checked options. Where notes cannot be shown, wind must not be assumed."""
    options = Options(**given)
    zone = zone_of(options.time_zone) if options.time_zone else None
    pieces, notes = gather(each_source(sources), options, for_files or {}, assume_wind)
    doubts = [piece.timing.doubt for piece in pieces if piece.timing.doubt]
    if doubts and (len(pieces) > 1 or _meets_a_month(pieces[0].timing.starts)):
        raise doubts[0]

    zoned = [
        ("price" not in each.values, each.timing.offset)
        for each in pieces
        if each.timing.offset is not None
    ]
    if zoned:
        # The prices' least offset: a file of summer months states only its summer time.
        offset = standard_offset(zone, int(pieces[0].timing.starts[0])) if zone else min(zoned)[1]
        offset = NEM_OFFSET if any(each == NEM_OFFSET for _, each in zoned) else offset
        notes.append(f"Times are in standard time, UTC{offset / 60:+g}.")
        for piece in pieces:
            if piece.timing.offset is not None:
                piece.timing.starts += offset - piece.timing.offset
            else:
                notes.append(f"{piece.table.label} states no zone, so is taken to be in that time.")

    series = {name: _summed(name, pieces) for name in _COLUMNS if holds(pieces, name)}
    if "output" in series and "output_mw" in series:
        cause = "Some output is in MW and some is a capacity factor. Set capacity_mw."
        raise InputError(cause, "capacity_mw")
    for name, (starts, ends, _) in series.items():
        if len(lengths := np.flatnonzero(np.bincount(ends - starts))) > 1:
            notes.append(f"{name} has intervals of {' and '.join(map(str, lengths))} minutes.")
    return Trace(_joined(series), tuple(dict.fromkeys(notes)))


def _joined(series: Mapping[str, tuple[Minutes, Minutes, Flows]]) -> pd.DataFrame:
    """The columns on shared intervals. Where they differ, a longer one is cut to fit a shorter."""
    (starts, ends, _), *rest = series.values()
    if all(np.array_equal(starts, each[0]) and np.array_equal(ends, each[1]) for each in rest):
        columns = {name: each[2] for name, each in series.items()}
        return pd.DataFrame({"minutes": ends - starts, **columns}, as_index(starts))
    edges = distinct(*(times for each in series.values() for times in each[:2]))
    table = pd.DataFrame({"minutes": np.diff(edges)}, as_index(edges[:-1]))
    for name, (starts, ends, values) in series.items():
        table[name] = np.append(values, np.nan)[covering(starts, ends, edges[:-1])]
    return table.dropna(how="all", subset=list(series))


def _meets_a_month(starts: Minutes) -> bool:
    months = (distinct(starts)[[0, -1]] - [1, 0]).astype("datetime64[m]").astype("datetime64[M]")
    return bool(months[0] != months[1])


def _summed(name: str, pieces: list[Piece]) -> tuple[Minutes, Minutes, Flows]:
    """One column. Output of several units is added up, and is missing where any one's is."""
    pieces = [each for each in pieces if name in each.values]
    units = dict.fromkeys(each.unit for each in pieces)
    if not name.startswith("output") or units.keys() == {None}:
        return one_series(name, pieces)
    if None in units:
        raise InputError("Some output names no unit, so the units cannot be summed.", "unit")
    table = _joined(
        {f"unit {u}": one_series(name, [p for p in pieces if p.unit == u]) for u in units}
    )
    table = table.dropna()
    if table.empty:
        raise InputError("There is no time at which every unit has output.", "unit")
    starts = table.index.to_numpy("datetime64[m]").astype(np.int64)
    total = table.drop(columns="minutes").sum(axis=1).to_numpy()
    if name == "output" and total.max() > 1 + OVERRUN:
        cause = f"Together the units make {total.max():.0%} of capacity_mw, which is for them all."
        raise InputError(cause, "capacity_mw")
    return starts, starts + table["minutes"].to_numpy(), total


def one_series(name: str, pieces: list[Piece]) -> tuple[Minutes, Minutes, Flows]:
    """The starts, ends and values of one column, in order and with agreeing duplicates dropped."""
    values = np.concatenate([each.values[name] for each in pieces])
    starts = np.concatenate([each.timing.starts for each in pieces])
    ends = starts + np.concatenate([each.timing.lengths for each in pieces])
    order = np.flatnonzero(~np.isnan(values))
    order = order[np.argsort(starts[order], kind="stable")]
    starts, ends, values = starts[order], ends[order], values[order]
    overlap = np.flatnonzero(starts[1:] < ends[:-1])
    same = (starts[overlap] == starts[overlap + 1]) & (ends[overlap] == ends[overlap + 1])
    agree = same & np.isclose(values[overlap], values[overlap + 1], rtol=1e-9, atol=1e-12)
    if not agree.all():
        at = overlap[agree.argmin()]
        places = " and ".join(_place(pieces, order[each]) for each in (at, at + 1))
        when = shown(starts[at + 1])
        if not same[agree.argmin()]:
            raise InputError(f"{places} overlap: their intervals of {name} differ at {when}.")
        raise InputError(
            f"{places} disagree: {name} from {when} is both {values[at]:.10g} and "
            f"{values[at + 1]:.10g}. Remove one or, if the clocks went back then, set time_zone."
        )
    if len(starts) - len(overlap) > limits.INTERVALS:
        raise InputError(f"{name} passes the limit of {limits.INTERVALS:,} intervals.")
    if len(overlap):
        starts, ends, values = (np.delete(each, overlap + 1) for each in (starts, ends, values))
    return starts, ends, values


def _place(pieces: list[Piece], position: int) -> str:
    for piece in pieces:
        if position < len(piece.lines):
            break
        position -= len(piece.lines)
    return piece.table.place(piece.lines[position])
