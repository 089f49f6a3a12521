"""What a reader would call a cell: its defined name, and the label of its row."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area, is_relative

_UNIT = 7  # Text no longer than this, such as "USD/MWh", may be a unit and not the label,
_REACH = 5  # if it stands within this many columns of other text.


class Labels:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._names_by_row: dict[tuple[str, int], list[tuple[Area, str]]] = {}

    def name(self, place: Place) -> str | None:
        """The name of the smallest range that holds `place`."""
        row = (place.sheet, place.row)
        if row not in self._names_by_row:
            self._names_by_row[row] = [
                (area, name)
                for area, name in self._names
                if area.sheet == place.sheet and area.top <= place.row <= area.bottom
            ]
        return next((name for area, name in self._names_by_row[row] if area.holds(place)), None)

    def label(self, place: Place) -> str | None:
        """The first of the nearest run of text to the left, so that a unit is passed over."""
        texts = self._texts.get((place.sheet, place.row), [])
        index = bisect_left(texts, (place.column, "")) - 1
        if index < 0:
            return None
        while index:
            (left, _), (column, text) = texts[index - 1 : index + 1]
            between = (place._replace(column=each) for each in range(left + 1, column))
            may_be_unit = len(text) <= _UNIT and column - left <= _REACH
            if left < column - 1 and (not may_be_unit or any(map(self._is_filled, between))):
                break
            index -= 1
        return texts[index][1]

    def _is_filled(self, place: Place) -> bool:
        return place in self._book.values

    @cached_property
    def _names(self) -> list[tuple[Area, str]]:
        found = []
        for name, text in self._book.names.items():
            area = None if name.name.lower().startswith("_xl") else name_area(self._book, name)
            if area and not ("!" in text and is_relative(text.rpartition("!")[2])):
                found.append((area, name.name))
        return sorted(found, key=lambda each: each[0].size)

    @cached_property
    def _texts(self) -> dict[tuple[str, int], list[tuple[int, str]]]:
        rows = defaultdict(list)
        for (sheet, row, column), value in self._book.values.items():
            if isinstance(value, str) and value.strip():
                rows[sheet, row].append((column, " ".join(value.split())))
        return {row: sorted(texts) for row, texts in rows.items()}
