"""Where each sheet and cell of one workbook is to be found in the other."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import product
from typing import NamedTuple

from pfmodel.functions.cells import Place
from pfmodel.workbook.diff.align import Lines, align
from pfmodel.workbook.diff.axis import STILL, Axis
from pfmodel.workbook.diff.contents import Contents, Grid, contents
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import COLUMNS, ROWS, Area


class Match(NamedTuple):
    """What became of a sheet: its new name, and where its lines went."""

    sheet: str
    rows: Axis
    columns: Axis


class Layout:
    """No two cells go to one place, so a poor alignment can add changes but cannot hide any."""

    def __init__(self, before: Book, after: Book) -> None:
        self.before = before
        old, new = contents(before), contents(after)
        self.sheets = {
            sheet: Match(to, *_axes(old[sheet], new[to]))
            for sheet, to in _sheet_pairs(old, new).items()
        }
        self.still = all(match == (sheet, STILL, STILL) for sheet, match in self.sheets.items())
        self._back = {
            to: Match(sheet, rows.back, columns.back)
            for sheet, (to, rows, columns) in self.sheets.items()
        }

    def place(self, old: Place) -> Place | None:
        return _carry(old, self.sheets.get(old.sheet))

    def origin(self, new: Place) -> Place | None:
        return _carry(new, self._back.get(new.sheet))

    def area(self, old: Area) -> Area | None:
        if not (match := self.sheets.get(old.sheet)):
            return old
        rows = _span(match.rows, old.top, old.bottom, ROWS - 1)
        columns = _span(match.columns, old.left, old.right, COLUMNS - 1)
        if not (rows and columns):
            return None
        return Area(match.sheet, rows[0], columns[0], rows[1], columns[1])


def _carry(place: Place, match: Match | None) -> Place | None:
    if not match:
        return None
    row, column = match.rows.to(place.row), match.columns.to(place.column)
    return None if row is None or column is None else Place(match.sheet, row, column)


def _span(axis: Axis, first: int, last: int, edge: int) -> tuple[int, int] | None:
    if (first, last) == (0, edge):
        return first, last
    span = axis.span(first, last)
    return span and (min(span[0], edge), edge if first < last == edge else min(span[1], edge))


def _sheet_pairs(old: dict[str, Contents], new: dict[str, Contents]) -> dict[str, str]:
    """A sheet that went is taken as renamed to one that came, if half of their entries agree."""
    pairs = {sheet: sheet for sheet in old if sheet in new}
    gone, come = (
        {name: set(sheet.entered.values()) for name, sheet in side.items() if name not in pairs}
        for side in (old, new)
    )
    likeness = {
        (a, b): 1 if x == y or a.upper() == b.upper() else len(x & y) / max(len(x), len(y))
        for (a, x), (b, y) in product(gone.items(), come.items())
    }
    for a, b in sorted(likeness, key=lambda pair: -likeness[pair]):
        if likeness[a, b] >= 0.5 and a not in pairs and b not in pairs.values():
            pairs[a] = b
    return pairs


def _axes(old: Contents, new: Contents) -> tuple[Axis, Axis]:
    """The alignment that leaves least to report. Matching by address wins a tie."""
    if old.entered == new.entered:
        return STILL, STILL
    choices = []
    for way in (0, 1):
        entered = [_lines(way, side.entered) for side in (old, new)]
        shown = [_lines(way, side.entered, side.results) for side in (old, new)]
        found = [STILL]
        # Results tell apart the periods of a timeline, unless a changed input has shifted them.
        for first, second in (entered, shown):
            if (axis := align(first, second, *shown)) not in found:
                found.append(axis)
        choices.append(found)
    return min(product(choices[0], choices[1]), key=lambda axes: _cost(old, new, *axes))


def _lines(way: int, *grids: Grid) -> Lines:
    lines: dict[int, set[Hashable]] = defaultdict(set)
    for grid in grids:
        for at, mark in grid.items():
            lines[at[way]].add(mark)
    return lines


def _cost(old: Contents, new: Contents, rows: Axis, columns: Axis) -> tuple[float, int]:
    def agreeing(first: Grid, second: Grid) -> int:
        cells: dict[tuple[int | None, int | None], Hashable] = {
            (rows.to(row), columns.to(column)): mark for (row, column), mark in first.items()
        }
        return len(cells.items() & second.items())

    edits = sum(1 for axis in (rows, columns) for _ in axis.edits())
    return edits / 2 - agreeing(old.entered, new.entered), -agreeing(old.results, new.results)
