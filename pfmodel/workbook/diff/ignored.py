"""The cells that a comparison passes over."""

from collections.abc import Sequence

from pfmodel.errors import InputError
from pfmodel.functions.cells import Place
from pfmodel.workbook.diff.layout import Layout
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import COLUMNS, ROWS, Area, parse_area
from pfmodel.xlsx.scanner import unquote


class Ignored:
    def __init__(self, words: Sequence[str], layout: Layout, after: Book) -> None:
        self._old: list[Area] = []
        self._new: list[Area] = []
        for word in words:
            old, new = _area(word, layout.before), _area(word, after)
            if not (old or new):
                raise InputError(
                    f"Cannot ignore {word}: it is not a name for cells, a sheet, or a range such "
                    "as Inputs!B2:B9, in either workbook."
                )
            # One address in both files may be two different cells. Only the later is meant.
            self._old += [old] if old and old != new else []
            self._new += [new] if new else []
        whole = {area.sheet for area in self._old + self._new if area.size == ROWS * COLUMNS}
        self.sheets = {layout.sheets[s].sheet if s in layout.sheets else s for s in whole}

    def holds(self, was: Place | None, place: Place | None) -> bool:
        if was and any(area.holds(was) for area in self._old):
            return True
        return place is not None and any(area.holds(place) for area in self._new)


def _area(word: str, book: Book) -> Area | None:
    owner, mark, rest = word.rpartition("!")
    sheet = book.find_sheet(unquote(owner + mark)) if mark else None
    name = book.find_name(rest, sheet) if sheet or not mark else None
    area = name_area(book, name) if name else parse_area(sheet, rest) if sheet else None
    if not area and (tab := book.find_sheet(word)):
        area = Area(tab, 0, 0, ROWS - 1, COLUMNS - 1)
    return area
