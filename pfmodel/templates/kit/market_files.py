"""Opening files that hold a market's tables, each known by its headings, or traces through time."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader.delimited import NoTableError, text_tables
from pfmodel.market.reader.filters import Filters
from pfmodel.market.reader.gathering import own_options
from pfmodel.market.reader.numbers import read_numbers
from pfmodel.market.reader.sources import Opener
from pfmodel.market.reader.table import Table as Found
from pfmodel.market.reader.titles import recognise
from pfmodel.system.tables import NAME, Table
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.values.missing import is_missing
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.schema import Schema

_TITLE_ROWS, _TOP_BYTES = 30, 2**15


@dataclass
class Opened:
    """`timed` holds each table of times with its file, and the options for that."""

    tables: dict[str, Sourced] = field(default_factory=dict)
    timed: list[tuple[Path, Found, Options]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class _Declared(Found):
    """One of the market's own tables."""

    kind: Table | None = None
    decimal: str | None = None


def open_files(
    files: Sequence[Path], options: Mapping[str, Any], declared: Sequence[Table], free: str = ""
) -> Opened:
    """`options` are those of `read_trace`. The table named `free` has columns of its own."""
    common = Options(**read_options(each for each in options.items() if each[0] != "for_files"))
    opener, opened, filters = Opener(common, _Finder(declared, free)), Opened(), Filters()
    for file, own in zip(files, own_options([*files], options.get("for_files") or {}), strict=True):
        opener.options = replace(common, **own)
        try:
            tables = list(opener.tables(file))
        except NoTableError:
            known = "; ".join(f"{each.name}: {_first_headings(each)}" for each in declared)
            raise InputError(
                f"{Path(file).name} has no headings that this template knows. Its tables are "
                f"{known}."
            ) from None
        for table in tables:
            if isinstance(table, _Declared) and table.kind:
                if (name := table.kind.name) in opened.tables:
                    first = opened.tables[name].source
                    raise table.refuse(f"it is a second table of {name}. Join them. {first}")
                opened.tables[name] = _sourced(table, table.kind, name == free)
                opened.notes += [f"{name}: {len(table.cells):,} read from {table.label}."]
                opened.notes += table.notes
            else:
                recognise(table)
                filters.apply(table, opener.options.where or {})
                opened.timed.append((Path(file), table, opener.options))
    if cause := filters.missing():
        raise InputError(cause, "where")
    unused = [name for name, value in vars(common).items() if value is not None]
    if (unused := [name for name in unused if name != "decimal"]) and not opened.timed:
        raise InputError(f"{unused[0]} is for traces, and these files have none.", unused[0])
    return opened


def _first_headings(table: Table) -> str:
    return ", ".join(each.name for each in table.columns[:4]) + "…" * (len(table.columns) > 4)


class _Finder:
    """Finds the declared tables too, which have no column of times."""

    def __init__(self, declared: Sequence[Table], free: str) -> None:
        self._free = free
        self._kinds = [(each, Schema({each.name: each.columns})) for each in declared]

    def __call__(
        self, data: bytes, label: str, options: Options, first_line: int = 1, word: str = "line"
    ) -> Iterator[Found]:
        top = data[:_TOP_BYTES].decode(errors="ignore")
        headed = {each: self._headed(_cells(top, each, label)) for each in ",;\t|"}
        if not (found := {each: at for each, at in headed.items() if at}):
            yield from text_tables(data, label, options, first_line, word)
            return
        separator = max(found, key=lambda each: found[each][0])
        table = _table(_cells(data.decode(), separator, label), label, word, *found[separator][1:])
        # Where commas part the cells, a point can only be the decimal mark.
        table.decimal = options.decimal or ("." if separator == "," else None)
        yield table

    def _headed(self, rows: Sequence[Sequence[str]]) -> tuple[int, int, Table] | None:
        """How many headings are known in the row that has most, its position, and their table."""
        best = None
        for at, row in enumerate(rows[:_TITLE_ROWS]):
            texts = [cell.strip() for cell in row if cell.strip()]
            for table, schema in self._kinds:
                known = {found.name for text in texts if (found := schema.named(text))}
                enough = len(known) > 1 or len(table.columns) == 1 == len(texts)
                enough |= table.name == self._free and len(texts) > 1
                keyed = table.columns[0].name in known
                if enough and keyed and (best is None or len(known) > best[0]):
                    best = len(known), at, table
        return best


def _cells(text: str, separator: str, label: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{label} is damaged: {error}.") from None


def _table(
    rows: Sequence[Sequence[str]], label: str, word: str, top: int, kind: Table
) -> _Declared:
    cells = pd.DataFrame(list(zip_longest(*rows[top:])), dtype=object).T
    cells = cells.mask(cells.map(is_missing), None).dropna(how="all", axis=1).dropna(how="all")
    cells.index, cells.columns = cells.index + top + 1, range(cells.shape[1])
    headings = ["" if is_missing(each) else str(each).strip() for each in cells.iloc[0]]
    return _Declared(label, headings, cells.iloc[1:], word, kind=kind)


def _sourced(table: _Declared, kind: Table, free: bool) -> Sourced:
    """With its columns under their proper names, and its numbers read."""
    schema, names, numeric = Schema({kind.name: kind.columns}), list[str](), []
    for at, heading in enumerate(table.headings):
        if not heading:
            line = table.cells[at].first_valid_index()
            raise table.refuse("a cell has no heading over it.", line=line)
        column = schema[heading] if heading in schema and not free else schema.named(heading)
        if column is None and not free:
            hint = suggestion(heading, (each.name for each in kind.columns))
            raise table.refuse(f'"{heading[:60]}" is not a column of {kind.name}.{hint}')
        if name_key(name := column.name if column else heading) in map(name_key, names):
            raise table.refuse(f"the column {name} is there twice.")
        names.append(name)
        numeric += [at] * (column is None or column.unit != NAME)
    cells = table.cells.map(lambda cell: cell.strip() if isinstance(cell, str) else cell)
    for at, values in read_numbers(table, numeric, table.decimal).items():
        # A blank has a meaning here, such as no limit, that a dash or an error need not have.
        for line in cells.index[np.isnan(values) & cells[at].notna()]:
            raise table.refuse_cell(at, line, "is not a number. Type one, or leave it blank.")
        cells[at] = values
    cells = cells.set_axis(names, axis="columns").reset_index(drop=True)
    return Sourced(cells, f"From {table.label}.", lambda row: table.place(table.cells.index[row]))
