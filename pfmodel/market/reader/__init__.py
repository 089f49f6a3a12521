"""Reading sources of market data into one trace."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader.columns import QUANTITIES, Chooser
from pfmodel.market.reader.pieces import Piece, read_piece
from pfmodel.market.reader.sources import Opener, each_source
from pfmodel.market.reader.table import Table, listed
from pfmodel.market.reader.zones import NEM_OFFSET, standard_offset, zone_of
from pfmodel.market.stamps import Minutes, shown
from pfmodel.market.trace import Trace, as_index, covering, distinct
from pfmodel.progress import steps
from pfmodel.values.arrays import Flows

_COLUMNS = ("price", "output", "output_mw", "demand")


def read_trace(sources: Any, *, region: str | None = None, **options: Any) -> Trace:
    """Price, output and demand from paths, DataFrames or rows of cells, joined on time.

    The options are `unit`, `time_column`, `price_column`, `output_column`, `demand_column`,
    `capacity_mw`, `stamp`, `minutes`, `day_first`, `decimal` and `time_zone`.

    >>> rows = [["interval_end", "price"], ["2024-01-01 00:30", 40], ["2024-01-01 01:00", 60]]
    >>> read_trace(rows).regular(60).price.tolist()
    [50.0]
    """
    return read(sources, read_options({"region": region, **options}.items()))


def read(sources: Any, given: Mapping[str, Any], assume_wind: bool = True) -> Trace:
    """The same, from checked options. Where notes cannot be shown, wind must not be assumed."""
    options = Options(**given)
    zone = zone_of(options.time_zone) if options.time_zone else None
    pieces, notes = _pieces(each_source(sources), options, assume_wind)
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

    series = {name: _series(name, pieces) for name in _COLUMNS if _holds(pieces, name)}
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


def _holds(pieces: list[Piece], name: str) -> bool:
    return any(name in each.values and not np.isnan(each.values[name]).all() for each in pieces)


def _meets_a_month(starts: Minutes) -> bool:
    months = (distinct(starts)[[0, -1]] - [1, 0]).astype("datetime64[m]").astype("datetime64[M]")
    return bool(months[0] != months[1])


def _tables(sources: list[Any], options: Options) -> Iterator[Table]:
    opener = Opener(options)
    with steps(len(sources), "Reading market data") as advance:
        for source in sources:
            yield from opener.tables(source)
            advance(1)


def _pieces(sources: list[Any], options: Options, wind: bool) -> tuple[list[Piece], list[str]]:
    chooser = Chooser(options, wind)
    pieces, notes, rows = [], [], 0
    headings: dict[str, None] = {}
    for table in _tables(sources, options):
        headings.update(dict.fromkeys(filter(None, table.headings)))
        if piece := read_piece(table, chooser, options):
            pieces.append(piece)
            rows += len(piece.lines)
        else:
            notes.append(f"{table.label} has a table with none of the values asked for.")
        notes += table.notes
        # Price, output and demand may each come in files of their own.
        if rows > len(QUANTITIES) * limits.INTERVALS:
            raise InputError(f"The data passes the limit of {limits.INTERVALS:,} intervals.")
    if missing := chooser.missing():
        raise InputError(*missing)
    for kind, seen in chooser.seen.items():
        if (wanted := getattr(options, kind)) and not seen:
            notes.append(f'The data names no {kind}, so nothing shows that it is of "{wanted}".')
    known = f"The headings are {listed(headings)}."
    for name in QUANTITIES:
        typed = getattr(options, option := f"{name}_column") or "none"
        if typed.lower() != "none" and not (_holds(pieces, name) or _holds(pieces, f"{name}_mw")):
            raise InputError(
                f'{option} is "{typed}", but no such column has values. {known}', option
            )
    if not pieces:
        cause = "No price, output or demand was found. If a column has prices, set price_column."
        raise InputError(f"{cause} {known}", "price_column")
    return pieces, notes


def _series(name: str, pieces: list[Piece]) -> tuple[Minutes, Minutes, Flows]:
    """The starts, ends and values of one column, in order and with agreeing duplicates dropped."""
    pieces = [each for each in pieces if name in each.values]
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
