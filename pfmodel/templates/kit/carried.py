"""What was typed in an earlier workbook, for a template to take by name."""

from collections.abc import Mapping
from functools import cached_property

from pfmodel.errors import InputError
from pfmodel.functions.cells import Block, Cell, CellError, Place, refusal
from pfmodel.workbook.recalc import Report
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.workbook.stored_calls import refresh
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area

Typed = str | float | None


class Carried:
    """It remembers what was read, to tell what was not."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.read: list[Area] = []
        # Cells whose formulas gave way to their values, and words on what else did not come.
        self.as_values: set[Place] = set()
        self.notes: list[str] = []
        self._last_row = max((place.row for place in book.values), default=0)

    @cached_property
    def _recalculated(self) -> Report:
        return refresh(self.book.package, {}, long_jobs=False, keep_stored=True)[1]

    def area(self, name: str) -> Area | None:
        found = self.book.find_name(name)
        return name_area(self.book, found) if found else None

    def block(self, area: Area) -> Block:
        """The cells of `area`. Whole columns end at the workbook's last row."""
        self.read.append(area)
        values: Mapping[Place, Cell] = self.book.values
        if formulas := {at for at, each in self.book.formulas.items() if area.overlaps(each.area)}:
            # A file that was edited without Excel holds old values of its formulas, or none.
            values = self._recalculated.cells
            for finding in self._recalculated.uncomputed:
                if finding.cell in formulas:
                    raise InputError(f"{finding} Type its value there.")
            self.as_values |= formulas
        columns = range(area.left, area.right + 1)
        rows = range(area.top, max(area.top, min(area.bottom, self._last_row)) + 1)
        grid = [[values.get(Place(area.sheet, row, column)) for column in columns] for row in rows]
        return Block(grid, area.corner)

    def rows(self, area: Area) -> list[list[Typed]]:
        """As `block`, as cells to type, and without the empty rows at its foot."""
        block = self.block(area)
        rows = [
            [_typed(value, block.place(row, column)) for column, value in enumerate(cells)]
            for row, cells in enumerate(block.rows)
        ]
        while rows and all(value is None for value in rows[-1]):
            rows.pop()
        return rows

    def cell(self, place: Place) -> Typed:
        if place in self.book.formulas:
            return _typed(self.block(Area.at(place)).rows[0][0], place)
        self.read.append(Area.at(place))
        return _typed(self.book.values.get(place), place)


def _typed(value: Cell, place: Place | None) -> Typed:
    if isinstance(value, CellError):
        raise refusal(f"It is {value}, which cannot be carried. Mend it or clear it.", place)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value == "" else value
