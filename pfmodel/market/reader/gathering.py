"""Reading every table of every source, each with the options that are meant for it."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader.columns import QUANTITIES, Chooser, key_column, named_times
from pfmodel.market.reader.filters import Filters
from pfmodel.market.reader.pieces import Piece, read_piece
from pfmodel.market.reader.sources import Opener
from pfmodel.market.reader.table import Table, listed
from pfmodel.market.reader.titles import recognise
from pfmodel.progress import steps

FileOptions: TypeAlias = Mapping[str, Mapping[str, Any]]


def holds(pieces: list[Piece], name: str) -> bool:
    return any(name in each.values and not np.isnan(each.values[name]).all() for each in pieces)


def gather(
    sources: list[Any], options: Options, for_files: FileOptions, assume_wind: bool
) -> tuple[list[Piece], list[str]]:
    """The pieces, and notes on what was assumed."""
    own = own_options(sources, for_files)
    gathered = _Gathering(sources, [replace(options, **each) for each in own], assume_wind)
    if spared := _spared_by_stamp(gathered, options.stamp):
        for at in spared:
            own[at].setdefault("stamp", None)
        gathered = _Gathering(sources, [replace(options, **each) for each in own], assume_wind)
        gathered.notes.append("Files that say which edge their times mark are not moved by stamp.")
    return gathered.pieces, gathered.notes


def _spared_by_stamp(gathered: "_Gathering", stamp: str | None) -> list[int]:
    """The sources that state the other edge, if a stamp for all is plainly meant for the rest."""
    if stamp is None or not any(
        piece.timing.stated_edge is None or piece.table.source.edge == stamp
        for piece in gathered.pieces
    ):
        return []
    stated = [{piece.timing.stated_edge for piece in each} for each in gathered.by_source]
    return [at for at, edges in enumerate(stated) if edges - {stamp} and None not in edges]


def own_options(sources: list[Any], for_files: FileOptions) -> list[dict[str, Any]]:
    own: list[dict[str, Any]] = [{} for _ in sources]
    paths = {
        at: Path(each) for at, each in enumerate(sources) if isinstance(each, str | os.PathLike)
    }
    for key, given in for_files.items():
        pattern = os.fspath(key)
        found = [
            at
            for at, path in paths.items()
            if path == Path(pattern) or path.name == pattern or fnmatch(path.name, pattern)
        ]
        if not found:
            names = listed(path.name for path in paths.values()) or "none"
            raise InputError(f'There are options for "{pattern}", but the files are: {names}.')
        for at in found:
            own[at] |= read_options(given.items())
    return own


class _Gathering:
    """Reads the sources, and refuses an option that none of its files had any use for."""

    def __init__(self, sources: list[Any], options: list[Options], assume_wind: bool) -> None:
        self.by_source: list[list[Piece]] = []
        self.notes: list[str] = []
        self._chooser, self._filters = Chooser(options[0], assume_wind), Filters()
        self._headings: dict[str, None] = {}
        self._times_named: set[str | None] = {None}
        self._rows = 0
        opener = Opener(options[0])
        with steps(len(sources), "Reading market data") as advance:
            for source, own in zip(sources, options, strict=True):
                opener.options = own
                tables = opener.tables(source)
                self.by_source.append([each for table in tables for each in self._read(table, own)])
                advance(1)
        self.pieces = [piece for each in self.by_source for piece in each]
        if cause := self._filters.missing():
            raise InputError(f"{cause} {self._known}", "where")
        for own in {repr(each): each for each in options}.values():
            self._check_used(own)
        if not self.pieces:
            cause = (
                "No price, output or demand was found. If a column has prices, set price_column."
            )
            raise InputError(f"{cause} {self._known}", "price_column")

    @property
    def _known(self) -> str:
        return f"The headings are {listed(self._headings)}."

    def _read(self, table: Table, options: Options) -> Iterator[Piece]:
        recognise(table)
        self._headings.update(dict.fromkeys(filter(None, table.headings)))
        if named_times(table, options):
            self._times_named.add(options.time_column)
        self._filters.apply(table, options.where or {})
        summed = len(options.units) > 1 and key_column(table, "unit") is not None
        found = False
        for own in [replace(options, unit=unit) for unit in options.units] if summed else [options]:
            part = replace(table, headings=[*table.headings], cells=table.cells.copy(deep=False))
            if piece := read_piece(part, self._chooser.using(own), summed):
                found = True
                self._rows += len(piece.lines) // max(len(options.units), 1)
                yield piece
        if not found:
            self.notes.append(f"{table.label} has a table with none of the values asked for.")
        self.notes += table.notes
        # Price, output and demand may each come in files of their own.
        if self._rows > len(QUANTITIES) * limits.INTERVALS:
            raise InputError(f"The data passes the limit of {limits.INTERVALS:,} intervals.")

    def _check_used(self, options: Options) -> None:
        if missing := self._chooser.using(options).missing():
            raise InputError(*missing)
        if options.time_column not in self._times_named:
            cause = f'No column is headed "{options.time_column}". {self._known}'
            raise InputError(cause, "time_column")
        for kind, seen in self._chooser.seen.items():
            if (wanted := getattr(options, kind)) and not seen:
                said = f'The data names no {kind}, so nothing shows that it is of "{wanted}".'
                self.notes.append(said)
        if len(options.units) > 1 and self._chooser.seen["unit"]:
            for unit in options.units:
                own = [each for each in self.pieces if each.unit == unit]
                if not (holds(own, "output") or holds(own, "output_mw")):
                    raise InputError(f'The unit "{unit}" has no output to sum.', "unit")
        for name in QUANTITIES:
            typed = getattr(options, option := f"{name}_column") or "none"
            has_values = holds(self.pieces, name) or holds(self.pieces, f"{name}_mw")
            if typed.lower() != "none" and not has_values:
                cause = f'{option} is "{typed}", but no such column has values. {self._known}'
                raise InputError(cause, option)
