"""Rows of cells that hold a profile by operating year, or a series under a row named `dates`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from pfmodel.functions.dated import DATES
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Sheet, cell
from pfmodel.values.kinds import MAX_YEARS
from pfmodel.values.schema import Value
from pfmodel.values.series import LAST_YEAR, Series

# Quarters for 35 years of operation and two of construction.
_LEAST_WIDTH = 4 * 37
_YEAR_OR_DATE = f"[>{LAST_YEAR}]yyyy-mm-dd;0"


@dataclass(frozen=True)
class Entry:
    """What is typed in one row: its name, its run of values, and any other cells by heading."""

    name: str = ""
    run: tuple[float | None, ...] = ()
    unit: str = ""
    cells: Mapping[str, float | str] = field(default_factory=dict)


def under_dates(rows: Iterable[tuple[Entry, Value]]) -> Iterator[Entry]:
    """Each entry with its value as its run, after a row of dates wherever they change."""
    above: tuple[float | None, ...] = ()
    for entry, value in rows:
        dates = above
        run: tuple[float | None, ...] = ()
        if isinstance(value, Series):
            years = [key for key in value.keys() if isinstance(key, float)]  # noqa: SIM118
            dates, run = tuple(years or value.ends), value.values
            if all(each is None for each in run[1:]):
                # Alone in the first cell, it could be read as the value of every year.
                dates, run = (None, *dates), (None, *run)
        elif isinstance(value, tuple):
            dates, run = (), value
        if dates != above:
            yield Entry(DATES, above := dates)
        yield Entry(entry.name, run, entry.unit, entry.cells)


def width_for(entries: Iterable[Entry]) -> int:
    return max([_LEAST_WIDTH, *(len(each.run) for each in entries)])


@dataclass(frozen=True)
class Runs:
    """Where the runs stand on a sheet whose first column holds the names."""

    sheet: Sheet
    left: int
    width: int

    def headings(self, row: int) -> None:
        for year in range(1, self.width + 1):
            text = f"Year {year}" if year <= MAX_YEARS else None
            self.sheet.put(row, self.left + year - 1, text, "band right")

    def write(self, top: int, entries: list[Entry]) -> None:
        for row, entry in enumerate(entries, top):
            self.sheet.put(row, 0, entry.name, "input left", styles.TEXT)
            number = _YEAR_OR_DATE if entry.name == DATES else styles.input_format(entry.unit)
            for column, value in enumerate(entry.run + (None,) * (self.width - len(entry.run))):
                self.sheet.put(row, self.left + column, value, "profile", number)
        area = (top, 0, top + len(entries) - 1, self.left + self.width - 1)
        look = {"num_format": _YEAR_OR_DATE, "bold": True, "bg_color": styles.RULE}
        self.sheet.highlight(area, f'TRIM({cell(top, 0, fix_column=True)})="{DATES}"', look)


def last_where(test: str, area: str, axis: str = "ROW") -> str:
    """A formula for the last position in `area` at which the array `test` holds, or 0."""
    return f"SUMPRODUCT(MAX({test}*({axis}({area})-MIN({axis}({area}))+1)))"
