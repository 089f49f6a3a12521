"""The columns of demand and availability in tables of times, each read by the market reader."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import (
    ENERGY,
    FACTOR,
    POWER,
    Chooser,
    is_time_heading,
    key_column,
    words,
)
from pfmodel.market.reader.pieces import Piece, read_piece
from pfmodel.market.reader.table import Table, listed
from pfmodel.market.reader.timing import time_column
from pfmodel.market.stamps import DAY, read_stamps
from pfmodel.values.parsing import name_key

DEMAND = "_demand"
_DEMAND_WORDS = {"demand", "totaldemand", "load"}
_NOT_A_REGION = {*_DEMAND_WORDS, *POWER, *ENERGY, "total", "operational", "actual"}


def columns_of(
    file: Path, table: Table, options: Options, named: Collection[str]
) -> Iterator[tuple[str, Piece]]:
    """Each column under its heading in Traces. `named` are the availabilities that plants name."""
    stem, wanted, used = file.name.partition(".")[0], {*map(name_key, named)}, set()
    for region, part in _by_region(table, options):
        found = {f"{name}{DEMAND}": at for name, at in _demands(part, options, region or stem)}
        for at, heading in enumerate(part.headings):
            name = f"{region}_{heading}" if region else heading
            if name_key(name) not in wanted:  # The reader adds a row of units to the headings.
                name = re.sub(r" \([^()]*\)$", "", name)
            available = name_key(name) in wanted or _is_factor(part, at)
            if available and at not in found.values() and found.setdefault(name, at) != at:
                raise table.refuse(f"the column {name} is there twice.")
        for name, at in found.items():
            heading = part.headings[at]
            demand, output = (heading, "none") if name.endswith(DEMAND) else ("none", heading)
            own = replace(options, price_column="none", demand_column=demand, output_column=output)
            if piece := _read(part, own, table.notes):
                used.add(at)
                yield name, piece
    if name_key(stem) in wanted:  # One plant's output, in whatever column the reader takes for it.
        own = replace(options, price_column="none", demand_column="none")
        if piece := _read(table, own, table.notes):
            yield stem, piece
            return
    for option in ("price_column", "output_column"):
        if getattr(options, option):
            table.notes.append(f"{option} is not used for {file.name}.")
    labels = {key_column(table, "region"), *used}
    left = [h for at, h in enumerate(table.headings) if h and at not in labels]
    if left := [heading for heading in left if not is_time_heading(heading, options)]:
        table.notes.append(f"Columns left out: {listed(left)}.")


def _by_region(table: Table, options: Options) -> Iterator[tuple[str, Table]]:
    if (at := key_column(table, "region")) is None:
        yield "", table
        return
    names = table.cells[at].map(lambda cell: "" if pd.isna(cell) else str(cell).strip())
    names = names.astype(object)
    for line in names.index[(names == "") & (table.cells.notna().sum(axis=1) > 1)]:
        raise table.refuse_cell(at, line, "leaves the row with no region.")
    for name in names[~names.isin(["", table.headings[at]])].unique():
        yield name.lower(), replace(table, cells=table.cells[names == name])


def _demands(table: Table, options: Options, otherwise: str) -> Iterator[tuple[str, int]]:
    """Each column of demand, and its region: that of its rows, of its heading or of its file."""
    typed, regions = options.demand_column, dict[str, int]()
    for at, heading in enumerate(table.headings):
        marks = words(heading)
        if not (
            words(typed) <= marks if typed else marks & _DEMAND_WORDS and "forecast" not in marks
        ):
            continue
        parts = re.findall(r"[^\W_]+", heading.lower())
        own = "_".join(part for part in parts if not words(part) <= _NOT_A_REGION)
        keyed = key_column(table, "region") is not None
        region = otherwise if keyed else own or (options.region or otherwise).lower()
        if regions.setdefault(region, at) != at:
            both = listed(table.headings[each] for each in (regions[region], at))
            cause = f"several columns could be the demand. Set demand_column to one of {both}."
            raise table.refuse(cause, "demand_column")
    yield from regions.items()


def _is_factor(table: Table, at: int) -> bool:
    marks = words(table.headings[at])
    if marks & FACTOR - {"%"} or "availability" in marks:
        return True
    if not marks & {"wind", "solar", "pv"} or marks & {*POWER, *ENERGY}:
        return False
    texts = table.cells[at].map(str).str.replace(",", ".")
    return bool(pd.to_numeric(texts, errors="coerce").max() <= 1.1)


def _read(table: Table, options: Options, notes: list[str]) -> Piece | None:
    def attempt(minutes: int | None) -> Piece | None:
        cells, headings = table.cells.copy(deep=False), [*table.headings]
        own = replace(table, headings=headings, cells=cells, minutes=minutes, notes=notes)
        return read_piece(own, Chooser(options, assume_wind=False))

    try:
        piece = attempt(table.minutes)
    except InputError as error:
        # The reader takes steps of up to an hour, and a market those of up to a day.
        if error.names != ("minutes",) or not (minutes := _long_step(table, options)):
            raise
        piece = attempt(minutes)
    if piece and "output_mw" in piece.values:
        cause = "an availability is in MW. Give it from 0 to 1, or set capacity_mw."
        raise table.refuse(cause, "capacity_mw")
    return piece


def _long_step(table: Table, options: Options) -> int | None:
    at, apart = time_column(table, options)
    cells = table.cells[at].dropna()
    if apart is not None or len(cells) < 2:
        return None
    times = read_stamps(cells, options.day_first, table.refuser(at)).clock
    step = int(pd.Series(times).sort_values().diff().mode()[0])
    return step if step > 60 and DAY % step == 0 else None
