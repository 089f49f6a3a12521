"""Finding a curve's table in text, whether its periods run down a column or along a row."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeAlias

import pandas as pd

from pfmodel.market.curve_labels import is_label, label_of
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import FACTOR, words
from pfmodel.market.reader.delimited import NoTableError
from pfmodel.market.reader.table import Table

Grid: TypeAlias = Sequence[Sequence[str]]

# A century of months for each of several regions and cases is still far less.
MOST_BYTES = 2**20
_SEARCHED = 40
_OF_INTERVALS = {"hour", "hours", "hr", "he", "day", "minute", "interval", "time"}
_OF_A_PLANT = FACTOR - {"%"} | {"output", "generation", "gwh"}
_PART = re.compile(r"(?i)quarter|qtr|half|month")
_SUMMARY = re.compile(r"(?i)(total|average|avg|mean|cagr|sum|min|max)\b")
_NUMBER = re.compile(r"[-+−($€£ ]*\d[\d.,' ]*([eE][-+]?\d+)?[)$€£ ]*")


def curve_tables(
    data: bytes, label: str, options: Options, first_line: int = 1, word: str = "line"
) -> Iterator[Table]:
    """As `text_tables`. The first column holds the labels, and any other text is the title."""
    found = []
    for separator in "\t;,|" if len(data) <= MOST_BYTES else "":
        with suppress(csv.Error):
            text = io.StringIO(data.decode(errors="replace"))
            rows = [[" ".join(c.split()) for c in r] for r in csv.reader(text, delimiter=separator)]
            width = max(map(len, rows), default=0)
            grid = [row + [""] * (width - len(row)) for row in rows]
            if width > 1 and width * len(grid) <= MOST_BYTES:
                found.append(_down(grid, Table(label, [], pd.DataFrame(), word), first_line))
                found.append(_along(grid, Table(label, [], pd.DataFrame(), "column")))
        if tables := [table for table in found if table and not _is_history(table)]:
            yield max(tables, key=lambda table: len(table.cells))
            return
    raise NoTableError(f"{label} has no prices by year, quarter or month.")


def _first_label(cells: Sequence[str]) -> int | None:
    """Where the labels start, if they are most of what follows and stand for several periods."""
    filled = [cell for cell in cells if cell]
    top = next((at for at, cell in enumerate(cells[:_SEARCHED]) if cell and is_label(cell)), None)
    if top is None:
        return None
    filled = filled[filled.index(cells[top]) :]
    if sum(map(is_label, filled[:_SEARCHED])) * 2 <= len(filled[:_SEARCHED]):
        return None
    labels = {found for cell in filled if (found := label_of(cell) or label_of(cell, False))}
    return top if len(labels) > 1 and 2 * sum(map(is_label, filled)) > len(filled) else None


def _text(rows: Grid) -> str:
    return "\n".join(" ".join(filter(None, row)) for row in rows if any(row))


def _down(grid: Grid, table: Table, first_line: int) -> Table | None:
    for at in range(min(len(grid[0]), _SEARCHED)):
        if (top := _first_label([row[at] for row in grid])) is None:
            continue
        # Headings may take several rows, as with units. A title has only one cell.
        heads = [row for row in range(top) if any(grid[row])]
        first = len(heads)
        while first and (any(grid[heads[first - 1]][at + 1 :]) or first == len(heads)):
            first -= 1
        above = [grid[row] for row in heads[first:]]
        headings = [" ".join(filter(None, each)) for each in zip(*above, strict=True)]
        table.title = _text([grid[row] for row in heads[:first]])
        return _filled(table, headings or [""] * len(grid[0]), grid, top, at, first_line)
    return None


def _along(grid: Grid, table: Table) -> Table | None:
    for at, row in enumerate(grid[:_SEARCHED]):
        if not (left := _first_label(row)):
            continue
        under = [each for each in grid[at + 1 :] if any(each[left:])]
        table.title = _text([*grid[:at], *(each for each in grid[at + 1 :] if each not in under)])
        headings = [" ".join(filter(None, each[:left])) for each in (row, *under)]
        return _filled(table, headings, list(zip(row, *under, strict=True)), left, 0, 1)
    return None


def _filled(
    table: Table, headings: list[str], grid: Grid, top: int, at: int, first_line: int
) -> Table | None:
    order = [at, *(column for column in range(len(headings)) if column != at)]
    table.headings = [headings[column] for column in order]
    rows = {}
    for line, row in enumerate(grid[top:], top + first_line):
        first, *rest = cells = [row[column] for column in order]
        if _SUMMARY.match(first):
            table.notes.append(f"{table.place(line)} is a summary, and is left out.")
        elif is_label(first) or any(map(_NUMBER.fullmatch, rest)):
            rows[line] = [first, *(cell or None for cell in rest)]
        elif any(cells):  # A footnote may say what money the prices are in.
            table.title += "\n" + _text([cells])
    table.cells = pd.DataFrame(list(rows.values()), list(rows), dtype=object)
    _join_parts(table)
    return table if price_columns(table) else None


def _join_parts(table: Table) -> None:
    """A quarter or a month may have a column of its own, beside the year."""
    cells = table.cells
    for at, heading in enumerate(table.headings):
        if at and _PART.fullmatch(heading) and cells[0].duplicated().any():
            mark = {"q": "Q", "h": "H"}.get(heading[0].lower(), "")
            parts = [mark * str(cell).isdigit() + str(cell) for cell in cells[at]]
            cells[0] = [f"{year} {part}" for year, part in zip(cells[0], parts, strict=True)]
            cells[at] = None


def price_columns(table: Table) -> list[int]:
    """The columns that hold numbers."""
    return [
        at
        for at in range(1, len(table.headings))
        if table.cells[at].dropna().map(_NUMBER.fullmatch).any()
        and "year" not in table.headings[at].lower().split()[-1:]
    ]


def _is_history(table: Table) -> bool:
    """Whether the rows are intervals of a few days, or a plant's own months."""
    marks = frozenset().union(*map(words, table.headings))
    labels = {label_of(cell) or label_of(cell, False) for cell in table.cells[0]}
    kinds = {label.kind for label in labels if label}
    timed = marks & _OF_INTERVALS and table.cells[0].duplicated().any()
    days = {"first", "last"} <= kinds and (timed or len(labels) < 4)
    return bool(timed or days or (marks & _OF_A_PLANT and "month" in marks))
