"""A sheet of a study's results: headlines, tables, the cause of a failure, and charts."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.blocks import Figure, write_figures, write_headlines
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet, cell
from pfmodel.templates.kit.currency import as_if_typed, with_currency
from pfmodel.templates.kit.spill import Spill
from pfmodel.templates.kit.workings import Workings
from pfmodel.workbook.summary import HEADLINE

COLUMNS, HEADLINE_ROWS = 12, 2
# A table's first column takes this many of the sheet's.
_LABEL = 2
_COLUMN_PIXELS, _ROW_PIXELS, _COLUMN_LETTERS = 78, 20, 12


@dataclass(frozen=True)
class Column:
    """`key` is a column of the spill, by name or by position. `words` rewrites a cell's formula."""

    key: str | int
    heading: str
    unit: str = ""
    words: Callable[[str], str] = str


@dataclass(frozen=True)
class Table:
    """Where a table of results stands, for formulas and charts that read it."""

    sheet: Sheet
    top: int
    rows: int
    columns: Mapping[str | int, int]

    def __getitem__(self, key: str | int) -> str:
        return self.sheet.area(self.top, self.columns[key], self.rows)

    def cells(self, key: str | int) -> list[str]:
        return [self.sheet.area(self.top + row, self.columns[key]) for row in range(self.rows)]

    def bounds(self, key: str | int) -> tuple[int, int, int, int]:
        return self.top, self.columns[key], self.top + self.rows - 1, self.columns[key]

    def flag(self, key: str | int, when: str) -> None:
        """Show a column's numbers as faults where `when` holds. It names columns in braces."""
        first = {name: cell(self.top, column) for name, column in self.columns.items()}
        test = when.format_map({str(name): at for name, at in first.items()})
        self.sheet.highlight(self.bounds(key), f"AND(ISNUMBER({first[key]}),{test})", styles.FAILED)


def _heading_height(column: Column, span: int) -> float:
    if isinstance(column.heading, Formula):
        return 0
    lines = as_if_typed(column.heading).split("\n")
    return 2 + 13 * sum(len(textwrap.wrap(line, span * _COLUMN_LETTERS)) for line in lines)


class Page:
    """Fills a sheet from the top down."""

    def __init__(self, sheet: Sheet, workings: Workings) -> None:
        self.sheet, self.row, self._workings = sheet, FIRST_ROW, workings
        sheet.start(sheet.book.title, ())
        sheet.raw.set_column_pixels(0, COLUMNS - 1, _COLUMN_PIXELS)

    def heading(self, text: str) -> None:
        self._gap()
        self.sheet.band(self.row, 0, COLUMNS, with_currency(self.sheet.book, text))
        self.row += 1

    def headlines(self, *figures: Figure, title: str = "") -> list[tuple[int, int, int, int]]:
        """Large figures across the page, which a terminal shows too. Gives the bounds of each."""
        sheet, across = self.sheet, COLUMNS // len(figures)
        group = f'"{sheet.name}"'
        if title:
            self.heading(title)
            group = sheet.area(self.row - 1, 0)
        self.row = write_headlines(sheet, self.row, figures, across)
        for n, each in enumerate(figures):
            label, value = (sheet.area(self.row - up, n * across) for up in (2, 1))
            unit = each.unit if isinstance(each.unit, Formula) else f'"{each.unit or "any"}"'
            self._workings.row(HEADLINE, [group, label, value, unit])
        return [(self.row - 1, n * across) * 2 for n in range(len(figures))]

    @contextmanager
    def at_top(self) -> Iterator[None]:
        """Go back to fill the rows that were passed over, as for headlines that read a table."""
        end, self.row = self.row, FIRST_ROW
        yield
        self.row = end

    def status(self, why: str, otherwise: str, name: str | None = None, style: str = "") -> None:
        """A red line with the words in the cell `why`; if it has none, the formula `otherwise`."""
        words = Formula(f'IF({why}="",{otherwise},{why})')
        self.sheet.put(self.row, 0, words, f"wrap {style}", across=COLUMNS, name=name)
        self.sheet.raw.set_row(self.row, 42)
        # A conditional format cannot refer to another sheet, but it can to a name.
        fault = f"fault_{self.sheet.raw.index}_{self.row}"
        self.sheet.define(fault, why)
        self.sheet.highlight((self.row, 0, self.row, COLUMNS - 1), f'{fault}<>""', styles.FAILED)
        self.row += 1

    def notice(self, words: str, caution: str, lines: int = 1) -> None:
        """A line with the formula `words`, in amber while the name `caution` is TRUE."""
        self.sheet.put(self.row, 0, Formula(words), "bold" + " wrap" * (lines > 1), across=COLUMNS)
        self.sheet.raw.set_row(self.row, 5 + 15 * lines)
        self.sheet.highlight((self.row, 0, self.row, COLUMNS - 1), caution, styles.CAUTION)
        self.row += 1

    def lines(
        self, title: str, headings: Sequence[str], rows: Sequence[tuple[str, str, Sequence[str]]]
    ) -> None:
        """A table in which each row has its own label, unit and formulas."""
        self.heading(title)
        span = min(2, (COLUMNS - _LABEL) // len(headings))
        lefts = range(COLUMNS - span * len(headings), COLUMNS, span)
        self.sheet.band(self.row, 0, lefts[0], "", "section")
        for left, heading in zip(lefts, headings, strict=True):
            self.sheet.put(self.row, left, heading, "section right", across=span)
        for at, (label, unit, formulas) in enumerate(rows, self.row + 1):
            self.sheet.band(at, 0, lefts[0], with_currency(self.sheet.book, label), "ruled")
            for left, formula in zip(lefts, formulas, strict=True):
                Figure("", label, unit, formula).put(self.sheet, at, left, "ruled number", span)
        self.row += 1 + len(rows)

    def figures(self, lists: Mapping[str, Sequence[Figure]]) -> None:
        """Lists of figures side by side, by their headings."""
        self._gap()
        step = COLUMNS // len(lists)
        self.row = max(
            write_figures(self.sheet, self.row, left, step - (left + step < COLUMNS), *each)
            for left, each in zip(range(0, COLUMNS, step), lists.items(), strict=True)
        )

    def table(
        self, title: str, spill: Spill, columns: Sequence[Column], rows: Sequence[int] = ()
    ) -> Table:
        """Some `columns` of a spill, for all its rows or those given. They share the width."""
        sheet, rows = self.sheet, rows or range(1, spill.rows + 1)
        self.heading(title)
        each, extra = divmod(COLUMNS - _LABEL, len(columns) - 1)
        # The last columns take what is left over, since text such as a constraint comes last.
        spans = [_LABEL, *[each] * (len(columns) - 1 - extra), *[each + 1] * extra]
        sheet.raw.set_row(self.row, max(28, *map(_heading_height, columns, spans)))
        lefts = {column.key: sum(spans[:index]) for index, column in enumerate(columns)}
        for column, span in zip(columns, spans, strict=True):
            left, number = lefts[column.key], styles.number_format(column.unit)
            side = "ruled number" + " left" * (left == 0)
            heading = "section wrap" + " right" * (left > 0)
            label = with_currency(sheet.book, column.heading)
            sheet.put(self.row, left, label, heading, across=span)
            for at, row in enumerate(rows, self.row + 1):
                value = Formula(column.words(spill.at(row, column.key)))
                sheet.put(at, left, value, side, number, across=span)
        top, self.row = self.row + 1, self.row + 1 + len(rows)
        return Table(sheet, top, len(rows), lefts)

    def charts(self, titled: Mapping[str, Any], rows: int = 15) -> None:
        """Charts side by side, by their titles."""
        self._gap()
        step = COLUMNS // len(titled)
        for index, (title, chart) in enumerate(titled.items()):
            size = step * _COLUMN_PIXELS - 4, rows * _ROW_PIXELS
            charts.place(self.sheet, chart, title, (self.row, index * step), size)
        self.row += rows

    def close(self) -> None:
        self.sheet.print_setup(self.row, COLUMNS - 1)

    def _gap(self) -> None:
        self.row += self.row > FIRST_ROW
