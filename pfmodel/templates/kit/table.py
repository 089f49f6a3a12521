"""An input that is a table, such as `lines`, laid out to be typed in."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Formula
from pfmodel.templates.kit.inputs import key_of, note_for, validation
from pfmodel.templates.kit.runs import Entry, Runs, last_where, under_dates
from pfmodel.templates.kit.trimmed import USUAL_YEARS, define_trimmed
from pfmodel.templates.kit.workings import Workings
from pfmodel.values.schema import Input, Value, varies
from pfmodel.values.tables import NAME, TableInput, row_key

_WIDTHS = {NAME: 26, "depreciation": 17, "repayment": 15}
_WIDTH = 11


@dataclass(frozen=True)
class Layout:
    """`common` fields stay in sight. There are `least_rows`, of which `spare_rows` are empty."""

    table: TableInput
    common: Collection[str]
    least_rows: int
    spare_rows: int

    @property
    def running(self) -> Input:
        """The field whose profile or series is to the right of the table."""
        return next(each for each in self.table.fields if each.profile)

    @property
    def fields(self) -> list[Input]:
        others = [each for each in self.table.fields if each is not self.running]
        return [*sorted(others, key=lambda each: each.name not in self.common), self.running]

    def entries(self, values: Mapping[str, Value]) -> tuple[list[Entry], dict[str, Value]]:
        """The rows to type, and each `row.field` that varies but has no room to in the table."""
        rows: list[tuple[Entry, Value]] = []
        apart: dict[str, Value] = {}
        for row in self.table.rows(values):
            varying = {name: value for name, value in row.fields if varies(value)}
            cells = {name: value for name, value in row.fields if name not in varying}
            rows.append((Entry(row.name, cells=cells), varying.pop(self.running.name, None)))
            apart |= {f"{row_key(row.name)}.{name}": value for name, value in varying.items()}
        entries = list(under_dates(rows))
        return entries + [Entry()] * max(self.spare_rows, self.least_rows - len(entries)), apart


class TableBlock:
    """Names the table after its input, and the part of it that is filled with `_filled` added.

    It starts in the sheet's first column, with a note in row `top` and its headings under that.
    """

    def __init__(
        self, runs: Runs, workings: Workings, top: int, layout: Layout, entries: list[Entry]
    ) -> None:
        self._sheet, self._workings, self._layout = runs.sheet, workings, layout
        sheet, self.name, self.rows = runs.sheet, layout.table.name, len(entries)
        self._first, self.bottom = top + 2, top + 1 + self.rows
        sheet.put(top + 1, 0, NAME, "band")
        sheet.raw.set_column(0, 0, _WIDTHS[NAME])
        for column, field in enumerate(layout.fields, 1):
            self._column(column, field, entries)
        self._note_folded(top)
        runs.headings(top + 1)
        runs.write(self._first, entries)
        sheet.define(self.name, sheet.area(top + 1, 0, self.rows + 1, runs.left + runs.width))
        self._headings = sheet.area(top + 1, 0, 1, runs.left)
        # Its name would do, but a formula with a name in it takes longer to recalculate.
        self.area = sheet.area(top + 1, 0, self.rows + 1, runs.left + runs.width)
        self._run = sheet.area(top + 1, runs.left, self.rows + 1, runs.width)
        self._names = sheet.area(top + 1, 0, self.rows + 1)
        endings = workings.spill(f"{self.name}: endings", f'"."&{key_of(self._headings)}')
        self._endings = workings.at(endings, 0, runs.left)

        body = sheet.area(self._first, 0, self.rows, runs.left + runs.width)
        self.typed = f"COUNTA({body})"
        usual = runs.left + min(USUAL_YEARS, runs.width)
        sizes = (2, runs.left), (1 + self.rows, runs.left), (1 + self.rows, usual)
        parts = [sheet.area(top + 1, 0, *size) for size in sizes]
        define_trimmed(workings, {self.name: parts}, headed=True)
        self.arguments = f'"{self.name}",{self.name}_filled'

    def find(self, label: str, key: str) -> tuple[str, str]:
        """References to the row and column of the `row.field` whose key is in the cell `key`.

        The row is 0 if there is no such field.
        """
        workings, names, endings = self._workings, self._names, self._endings
        is_field = last_where(f"(RIGHT({key},LEN({endings}))={endings})", endings, "COLUMN")
        column = workings.value(f"{label}: field", f'IF(ISERROR(FIND(".",{key})),0,{is_field})')
        spelt = f"{key_of(names)}&INDEX({endings},{column})"
        found = last_where(f"({spelt}={key})", names)
        return workings.value(f"{label}: row", f"IF({column}>1,IFERROR({found},0),0)"), column

    def has_value(self, row: str, column: str) -> str:
        """A formula for whether a field is filled. The last field's run counts too."""
        # Not INDEX():INDEX(), which calls would then depend on: see `trimmed`.
        run = f"IF({column}=COLUMNS({self._headings}),COUNTA(INDEX({self._run},{row},0)),0)"
        return f"COUNTA(INDEX({self.area},{row},{column}))+{run}>0"

    def cell(self, row: int, field: str) -> str:
        """A formula for a field of a row, which counts from 1."""
        column = [each.name for each in self._layout.fields].index(field) + 2
        return f"INDEX({self.area},{row + 1},{column})"

    def unit(self, column: str) -> str:
        """A formula for the unit of the field in a column."""
        units = ",".join(f'"{each.unit}"' for each in self._layout.fields)
        return f"CHOOSE({column}-1,{units})"

    def _is_rare(self, field: Input) -> bool:
        return field is not self._layout.running and field.name not in self._layout.common

    def _column(self, column: int, field: Input, entries: list[Entry]) -> None:
        sheet = self._sheet
        unused = not any(field.name in each.cells for each in entries)
        outline = {"level": 1, "hidden": unused} if self._is_rare(field) else {}
        width = max(_WIDTHS.get(field.name, _WIDTH), len(field.name) + 1)
        sheet.raw.set_column(column, column, width, None, outline)
        sheet.put(self._first - 1, column, field.name, "band right")
        number = styles.input_format(field.unit)
        for row, entry in enumerate(entries, self._first):
            sheet.put(row, column, entry.cells.get(field.name), "input", number)
        rule: dict[str, Any] = {"validate": "any"} if field.spelling else validation(field)
        rule |= {"input_title": field.label[:32], "input_message": note_for(field)[:255]}
        sheet.raw.data_validation(self._first, column, self.bottom, column, rule)

    def _note_folded(self, row: int) -> None:
        """A value in a folded column still counts, so this says how many there are."""
        fields = self._layout.fields
        if rare := [column for column, each in enumerate(fields, 1) if self._is_rare(each)]:
            cells = self._sheet.area(self._first, rare[0], self.rows, len(rare))
            names = ", ".join(fields[column - 1].name for column in rare)
            words = f'"Folded under + in the top margin, with "&COUNTA({cells})&" filled: {names}"'
            self._sheet.put(row, 0, Formula(words), "note")
