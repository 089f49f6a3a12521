"""The values of a workbook with long columns of numbers, such as years of half hours.

A number takes 8 bytes here, where a dict would take 150.
"""

import math
from array import array
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any, TypeAlias

from pfmodel.functions.cells import Cell, Place

# Above this row, all is in a dict, which is quicker. Few models go below it.
FIRST_ROW = 10_000
_LONGEST_GAP = 16
_ABSENT: Any = object()
_NO_RUN = 0, array("d")


class Packed(MutableMapping[Place, Cell]):
    """`runs` has the top row and the numbers of one run in each column, with NaN in its gaps.
    Every other value is `loose`.
    """

    def __init__(self) -> None:
        self.loose: dict[Place, Cell] = {}
        self.runs: dict[tuple[str, int], tuple[int, array[float]]] = {}

    def pack(self, place: Place, number: float) -> bool:
        """Add a number, if it goes on from its column's run."""
        key = place.sheet, place.column
        if key not in self.runs:
            self.runs[key] = place.row, array("d")
        top, numbers = self.runs[key]
        gap = place.row - top - len(numbers)
        if not 0 <= gap <= _LONGEST_GAP or math.isnan(number):
            return False
        numbers.extend([math.nan] * gap + [number])
        return True

    def get(self, place: Place, default: Any = None) -> Any:
        top, numbers = self.runs.get((place.sheet, place.column), _NO_RUN)
        if 0 <= (at := place.row - top) < len(numbers) and not math.isnan(numbers[at]):
            return numbers[at]
        return self.loose.get(place, default)

    def __getitem__(self, place: Place) -> Cell:
        if (value := self.get(place, _ABSENT)) is _ABSENT:
            raise KeyError(place)
        return value

    def __contains__(self, place: object) -> bool:
        return isinstance(place, Place) and self.get(place, _ABSENT) is not _ABSENT

    def __setitem__(self, place: Place, value: Cell) -> None:
        top, numbers = self.runs.get((place.sheet, place.column), _NO_RUN)
        if 0 <= (at := place.row - top) < len(numbers):
            numbers[at] = math.nan
        self.loose[place] = value

    def __delitem__(self, place: Place) -> None:
        self[place] = self[place]  # Out of its run, or a KeyError.
        del self.loose[place]

    def __iter__(self) -> Iterator[Place]:
        yield from self.loose
        for (sheet, column), (top, numbers) in self.runs.items():
            for row, number in enumerate(numbers, top):
                if not math.isnan(number):
                    yield Place(sheet, row, column)

    def __len__(self) -> int:
        gaps = (sum(map(math.isnan, numbers)) for _, numbers in self.runs.values())
        return len(self.loose) + sum(len(numbers) for _, numbers in self.runs.values()) - sum(gaps)

    def __or__(self, changes: Mapping[Place, Cell]) -> "Packed":
        new = Packed()
        new.loose = dict(self.loose)
        new.runs = {key: (top, numbers[:]) for key, (top, numbers) in self.runs.items()}
        new.update(changes)
        return new


Values: TypeAlias = dict[Place, Cell] | Packed


def loose(values: Mapping[Place, Cell]) -> Mapping[Place, Cell]:
    """All of `values` that are not numbers, and some that are. It is quicker to go through."""
    return values.loose if isinstance(values, Packed) else values
