"""Heading rows in a range of inputs, and the doubt that calendar years in one raise."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.functions.dated import DATES, filled, shown
from pfmodel.values.dates import MONTHS_A_YEAR, month_count
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import LIST, RATE, Input, Schema, Value, is_blank
from pfmodel.values.series import is_key, key_of

_OVER_NAMES = re.compile(r"(name|input|parameter|assumption|item|label|description|variable)s?")
_OVER_VALUES = re.compile(r"(value|input|unit|note)s?|base(case)?")
_OVER_YEARS = re.compile(r"(operating)?years?|")
_YEAR_NUMBER = re.compile(r"(?:year|yr|y)? ?(\d{1,3})", re.IGNORECASE)
_FINANCIAL_YEAR = re.compile(r"FY ?\d", re.IGNORECASE)

RENAME = (
    f'To read by calendar, rename the row "{DATES}": values are then in the money of the day, '
    "unless an escalation is given."
)


def year_number(heading: Cell) -> int | None:
    """The operating year that a heading such as 3 or "Year 3" stands for."""
    match = _YEAR_NUMBER.fullmatch(shown(heading).strip())
    return int(match[1]) if match else None


def is_calendar(heading: Cell) -> bool:
    return is_key(heading) or bool(_FINANCIAL_YEAR.match(shown(heading).strip()))


def is_heading(name: Cell, cells: Sequence[Cell], inputs: Schema) -> bool:
    """Only known words make a heading, since a misspelt input must not be passed over."""
    if not any(cell is not None and not is_blank(cell) for cell in cells):
        return not isinstance(name, CellError)
    if isinstance(name, CellError) or str(name) in inputs:
        return False
    key = "" if is_blank(name) else name_key(str(name))
    words = [cells[at] for at in filled(cells)]
    counts = [year_number(word) for word in words] == list(range(1, max(len(words), 2) + 1))
    if _OVER_NAMES.fullmatch(key):
        return isinstance(cells[0], str) or isinstance(words[0], str) or counts or are_years(cells)
    if counts:
        return bool(key) and bool(_OVER_YEARS.fullmatch(key))
    return all(_OVER_VALUES.fullmatch(name_key(str(word))) for word in words)


def are_years(cells: Sequence[Cell]) -> bool:
    """Whether a row holds calendar years that follow on, or headings such as CY2027."""
    words = [cells[at] for at in filled(cells)]
    if len(words) < 2 or not all(map(is_calendar, words)):
        return False
    first = words[0]
    return not isinstance(first, float) or (key_of(first)[1] and words[1] == first + 1)


@dataclass(frozen=True)
class CalendarHeading:
    """A heading row of years or dates that is not named `dates`, and so places nothing."""

    at: Place | None
    # The heading over the first value of a profile.
    first: Cell

    @staticmethod
    def of(cells: Sequence[Cell], at: Place | None) -> "CalendarHeading | None":
        dated = sum(is_calendar(cells[position]) for position in filled(cells))
        return CalendarHeading(at, cells[0]) if dated > 1 else None

    def misleads(self, declared: Input, values: Mapping[str, Value], timing_varies: bool) -> bool:
        """Whether a value under it may fall in another year than it says, or be inflated again."""
        value = values.get(declared.name)
        if not isinstance(value, tuple) or len(set(value)) == 1:
            return False
        inflated = declared.unit not in (RATE, "x") and bool(values.get("inflation"))
        if timing_varies or inflated or declared.profile == LIST or not is_key(self.first):
            return True
        end, is_year = key_of(self.first)
        close, building = values.get("financial_close"), values.get("construction_months")
        months = building if isinstance(building, float) else 0
        if not isinstance(close, float):
            return months > 0 or not is_year
        return not is_year or month_count(close) + months != month_count(end) - MONTHS_A_YEAR

    def warning(self, names: Sequence[str]) -> str:
        where = f"{self.at}: " if self.at else ""
        return (
            f"{where}The years or dates in this heading are not read, so the first value of "
            f"{', '.join(names)} is for year 1 of operation, and money is in year-1 money. {RENAME}"
        )
