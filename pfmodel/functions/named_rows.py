"""Rows that each hold the name of an input, then its value."""

from collections.abc import Iterable, Sequence

from pfmodel.errors import InputError
from pfmodel.functions.cells import Cell, Place, refusal
from pfmodel.functions.dated import (
    DATES,
    Dates,
    filled,
    names_dates,
    read_dates,
    right_of,
    series_at,
    value_at,
)
from pfmodel.functions.headings import CalendarHeading, is_heading, year_number
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import Input, Schema, Value, is_blank, repeated
from pfmodel.values.tables import TableInput

# A row by which a template says what it holds outside the range: those names, one to a line, and
# in the next cell the call that passes them.
ALSO_PASS = "also_pass"


def declared_at(schema: Schema, name: Cell, place: Place | None) -> Input:
    if is_blank(name):
        raise refusal("A value has no input name beside it.", place)
    try:
        return schema[name]
    except InputError as error:
        raise refusal(str(error), place) from None


class NamedRows:
    """Reads rows of names and values from the top down, since a row can govern those under it."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.values: dict[str, Value] = {}
        self.places: dict[str, Place | None] = {}
        self.under_calendar: dict[str, CalendarHeading] = {}
        self.dates: Dates | None = None
        self.calendar: CalendarHeading | None = None
        self._also_pass: list[tuple[Sequence[Cell], Place | None]] = []

    def read(self, row: Sequence[Cell], name_at: Place | None, at: Place | None) -> None:
        name, cells = row[0], row[1:]
        if name == ALSO_PASS:
            self._also_pass.append((cells, at))
        elif names_dates(name):
            self.dates, self.calendar = read_dates(cells, at), None
        elif not is_heading(name, cells, self.schema):
            self._read_value(declared_at(self.schema, name, name_at), cells, at)
        elif len(used := filled(cells)) > 1:
            self._read_heading(cells, name_at)
        elif not used and isinstance(name, str) and name in self.schema:
            self.places.setdefault(self.schema[name].name, at)

    def require_passed(self, passed: Iterable[str]) -> None:
        """Refuse a call that would solve only a part of its workbook's project."""
        keys = {"", *map(name_key, passed)}
        for (names, *call), at in self._also_pass:
            wanted = [] if is_blank(names) else str(names).splitlines()
            if missing := [name for name in wanted if name_key(name) not in keys]:
                remedy = f"Type {call[0]}" if call and call[0] else "Pass them after the inputs."
                cause = f"This call leaves out the workbook's {', '.join(missing)}. {remedy}"
                raise refusal(cause, at)

    def _read_heading(self, cells: Sequence[Cell], at: Place | None) -> None:
        self.calendar = CalendarHeading.of(cells, at)
        if self.dates and (self.calendar or sum(bool(year_number(cell)) for cell in cells) > 1):
            # Which of the two the rows below follow cannot be told, unless they say the same.
            under = cells[self.dates.start :][: len(self.dates.keys)]
            if not self.dates.are(under):
                raise refusal(
                    f"This heading of years is under a row named {DATES}, which is still in force. "
                    f"Remove it, or end the dates above it with a row {DATES} that has no values.",
                    at,
                )

    def _read_value(self, declared: Input, cells: Sequence[Cell], at: Place | None) -> None:
        name = declared.name
        if isinstance(declared, TableInput):
            cause = f'{name} is a table. Give it after the inputs, as the pair "{name}", table.'
            raise refusal(cause, at)
        if self.dates and filled(cells) != [0]:
            value, at = series_at(declared, cells, at, self.dates), right_of(at, self.dates.start)
        else:
            value = value_at(declared, cells, at)
        if self.values.setdefault(name, value) != value:
            raise refusal(str(repeated(name)), self.places[name], at)
        self.places[name] = at
        if self.calendar:
            self.under_calendar[name] = self.calendar
