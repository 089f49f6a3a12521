"""The cells that names such as `insurance.amount` stand for, in a range such as `lines`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pfmodel.functions.cells import Cell, Place
from pfmodel.functions.dated import names_dates, shown
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import is_blank
from pfmodel.values.tables import NAME, TableInput, row_key
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area


@dataclass(frozen=True)
class FieldCell:
    name: str
    place: Place
    # The filled cells of its profile or series, which one value replaces.
    run: tuple[Place, ...]


def field_cells(book: Book, values: Mapping[Place, Cell]) -> list[FieldCell]:
    """Every field that has a column, of every row that has a name among `values`."""
    # Here, since it loads NumPy, which a plain workbook does not need.
    from pfmodel.finance.inputs import INPUTS

    return [
        field
        for table in INPUTS.tables
        if isinstance(table, TableInput)
        for area in _areas(book, table.name)
        for field in _fields(table, area, values)
    ]


def _areas(book: Book, name: str) -> set[Area]:
    areas = {name_area(book, each) for each in book.names if each.name.lower() == name}
    if table := book.tables.get(name.upper()):
        areas.add(table.area)
    return {area for area in areas if area}


def _fields(table: TableInput, area: Area, values: Mapping[Place, Cell]) -> Iterator[FieldCell]:
    rows: defaultdict[int, dict[int, Cell]] = defaultdict(dict)
    for place, value in values.items():
        if area.holds(place) and not is_blank(value):
            rows[place.row][place.column] = value
    headings = rows.pop(min(rows)) if rows else {}
    named = [column for column, text in headings.items() if name_key(str(text)) == NAME]
    columns = {at: field for at, text in headings.items() if (field := table.field(text))}
    if not (named and columns):
        return
    running = next((each for each in table.fields if each.profile), None)
    # A year or a date has a digit in it, and the heading of a column of notes has none.
    words = {at for at, text in headings.items() if not any(map(str.isdigit, str(text)))}
    last = max(*named, *columns)
    for row, cells in sorted(rows.items()):
        if (name := cells.get(named[0])) is None or names_dates(name):
            continue
        run = tuple(Place(area.sheet, row, at) for at in cells if at > last and at not in words)
        for column, field in columns.items():
            place = Place(area.sheet, row, column)
            key = f"{row_key(shown(name))}.{field.name}"
            yield FieldCell(key, place, run if field is running else ())
