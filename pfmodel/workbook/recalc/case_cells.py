"""The cells for names such as `actual.fuel_price`: rows of a range in which any may be typed."""

from collections.abc import Mapping

from pfmodel.errors import FileError, InputError
from pfmodel.functions.cells import Cell, Place
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import is_blank
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.workbook.recalc.table_fields import FieldCell
from pfmodel.xlsx.book import Book

# Each of its rows has a name, and then a value or a profile.
CASE_INPUTS = "case_inputs"


def case_cells(book: Book, values: Mapping[Place, Cell]) -> list[FieldCell]:
    """The value cell of each row. One that is free has the name "", and no value."""
    name = book.find_name(CASE_INPUTS)
    if (area := name and name_area(book, name)) is None:
        return []
    cells = []
    for row in range(area.top, area.bottom + 1):
        named, first, *later = (
            Place(area.sheet, row, at) for at in range(area.left, area.right + 1)
        )
        run = tuple(place for place in later if not is_blank(values.get(place)))
        text = "" if is_blank(values.get(named)) else str(values[named]).strip()
        if text or (is_blank(values.get(first)) and not run):
            cells.append(FieldCell(text, first, run))
    return cells


def case_cell(book: Book, values: Mapping[Place, Cell], key: str) -> FieldCell | None:
    """The row that has `key`, or else a free one, under its proper name. None if of no case."""
    from pfmodel.finance.inputs import INPUTS

    if INPUTS.planned(key) == key:
        return None
    try:
        name = INPUTS[key].name
    except InputError as error:
        raise FileError(f"Cannot set {key}: {error}") from None
    cells = case_cells(book, values)
    for wanted in (name_key(name), ""):
        for each in cells:
            if name_key(each.name) == wanted:
                return FieldCell(name, each.place, each.run)
    raise FileError(
        f"Cannot set {key}: the workbook has no free row in a range named {CASE_INPUTS}."
    )
