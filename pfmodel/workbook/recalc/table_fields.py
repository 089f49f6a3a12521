"""The cells that names such as `insurance.amount` stand for, in a range such as `lines`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pfmodel.functions.cells import Cell, Place
from pfmodel.functions.dated import names_dates, shown
from pfmodel.functions.headings import year_number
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
    # The cells for a profile, from year 1 on, and whether they are under dates.
    room: tuple[Place, ...] = ()
    dated: bool = False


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
    beyond = [at for at in range(last + 1, area.right + 1) if at not in words]
    years = [at for step, at in enumerate(beyond) if at == beyond[0] + step]
    headed = [at for at in years if at in headings]
    first = year_number(headings[headed[0]]) if headed else None
    # As the table is read: a profile may start in its field's own cell, if that is the last.
    apart = any(last not in cells and not cells.keys().isdisjoint(years) for cells in rows.values())
    runs_on = columns.get(last) is running and last + 1 in years
    if runs_on and (first == 2 or not (headed or apart)):
        years.insert(0, last)
    elif headed:
        years = years[years.index(headed[0]) :]
    dated = bool(headed) and first is None
    for row, cells in sorted(rows.items()):
        if (name := cells.get(named[0])) is None:
            continue
        if names_dates(name):
            dated = not cells.keys().isdisjoint({last, *years} - {named[0]})
            continue
        run = tuple(Place(area.sheet, row, at) for at in cells if at > last and at not in words)
        room = tuple(Place(area.sheet, row, at) for at in years)
        for column, field in columns.items():
            place = Place(area.sheet, row, column)
            key = f"{row_key(shown(name))}.{field.name}"
            yield FieldCell(key, place, *((run, room, dated) if field is running else ((),)))
