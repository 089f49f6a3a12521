"""Reading an input that is a table, such as `lines`, from a range with a heading row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pfmodel.errors import InputError
from pfmodel.functions.cells import Block, Cell, CellError, Place, refusal
from pfmodel.functions.dated import DATES, Dates, filled, names_dates, read_dates, shown
from pfmodel.functions.headings import is_calendar, year_number
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.schema import Value, is_blank
from pfmodel.values.tables import NAME, RowError, TableInput, row_key

_NOTES = re.compile(r"(note|unit|comment|source|remark|description)s?")
# Units that an amount is never in, and units that it is in only if its row says what it is `per`.
_SCALED = re.compile(r"kW|GW|000|million|thousand|[$€£] ?(m|k|bn)\b|\b[mk][$€£]", re.IGNORECASE)
_PER_SOMETHING = re.compile(r"MW|%", re.IGNORECASE)


@dataclass
class _Typed:
    """One row of the table: its fields as typed, and the column in which each starts."""

    row: int
    cells: dict[str, object] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)


def read_table(
    declared: TableInput, block: Block
) -> tuple[Value, dict[str, Place | None], list[str]]:
    """The table, the cell of each `row.field`, and any warnings."""
    used = [row for row, cells in enumerate(block.rows) if filled(cells)]
    if not used:
        return None, {}, []
    reader = _Reader(declared, block, used[0])
    for row in used[1:]:
        reader.read(row)

    def place(typed: _Typed, name: str, position: int = 0) -> Place | None:
        return block.place(typed.row, typed.columns.get(name, typed.columns[NAME]) + position)

    try:
        table = declared.read([typed.cells for typed in reader.rows])
    except RowError as error:
        at = place(reader.rows[error.row], error.field, error.position)
        raise refusal(str(error), at) from None
    except InputError as error:
        raise refusal(str(error), block.origin) from None
    places = {
        f"{row_key(row.name)}.{name}": place(typed, name)
        for row, typed in zip(getattr(table, "rows", ()), reader.rows, strict=True)
        for name in (NAME, *(each.name for each in declared.fields))
    }
    return table, places, reader.warnings


class _Reader:
    """The fields have a column each. To their right is the run: a profile or a series."""

    def __init__(self, declared: TableInput, block: Block, top: int) -> None:
        self.declared, self.block, self.top = declared, block, top
        self.rows: list[_Typed] = []
        self.warnings: list[str] = []
        # The field that the run belongs to.
        self.running = next((each.name for each in declared.fields if each.profile), "")
        self.columns: dict[str, int] = {}
        self.notes: set[int] = set()
        self._read_fields()
        headings = block.rows[top]
        start = max(self.columns.values()) + 1
        # Whether a profile or a series can start in its field's own cell.
        self.runs_on = self.columns.get(self.running) == start - 1 and start not in self.notes
        while start in self.notes:
            start += 1
        stop = min((column for column in self.notes if column > start), default=len(headings))
        self.run = range(start, stop if self.running else start)
        self.dates: Dates | None = None
        # The column of year 1, where the headings or an earlier profile have fixed it.
        self.year_1: int | None = None
        self._read_run_headings()

    def _refuse(self, cause: str, row: int, column: int) -> InputError:
        return refusal(f"{self.declared.name}: {cause}", self.block.place(row, column))

    def _read_fields(self) -> None:
        headings, known = self.block.rows[self.top], [NAME, *(f.name for f in self.declared.fields)]
        for column in filled(headings):
            heading = headings[column]
            if isinstance(heading, CellError):
                raise self._refuse(f"a heading is {heading}.", self.top, column)
            key, found = name_key(str(heading)), self.declared.field(heading)
            if found or key == NAME:
                name = found.name if found else NAME
                if self.columns.setdefault(name, column) != column:
                    raise self._refuse(f"{name} heads two columns. Keep one.", self.top, column)
            elif _NOTES.fullmatch(key):
                self.notes.add(column)
            elif not (is_calendar(heading) or year_number(heading) is not None):
                hint = suggestion(shown(heading), known)
                hint = hint or f" The first row holds headings: {', '.join(known)}."
                raise self._refuse(f'"{shown(heading)}" is not a field.{hint}', self.top, column)
        if NAME not in self.columns:
            raise self._refuse(f"its first row needs the heading {NAME}.", self.top, 0)

    def _read_run_headings(self) -> None:
        headings = self.block.rows[self.top]
        if (stray := self._stray(headings)) is not None:
            cause = "years and dates go side by side, to the right of every field."
            raise self._refuse(cause, self.top, stray)
        headed = [column for column in self.run if not is_blank(headings[column])]
        if headed and year_number(headings[headed[0]]) is None:
            self.dates = self._dates(self.top, self.run.start)
        elif headed:
            from_own_cell = self.runs_on and year_number(headings[self.run.start]) == 2
            self.year_1 = self.run.start - 1 if from_own_cell else headed[0]
            for column in headed:
                if year_number(headings[column]) != (year := column - self.year_1 + 1):
                    cause = (
                        f'the heading "{shown(headings[column])}" is over year {year}. '
                        "A profile's headings count operating years from 1."
                    )
                    raise self._refuse(cause, self.top, column)

    def _stray(self, cells: Sequence[Cell]) -> int | None:
        """The first filled column that belongs to nothing."""
        known = {*self.columns.values(), *self.notes}
        return next((at for at in filled(cells) if at not in known and at not in self.run), None)

    def _dates(self, row: int, start: int) -> Dates | None:
        cells = self.block.rows[row][start : self.run.stop]
        dates = read_dates(cells, self.block.place(row, start))
        return dates and Dates(start + dates.start, dates.keys)

    def read(self, row: int) -> None:
        cells = self.block.rows[row]
        used = [column for column in filled(cells) if column not in self.notes]
        for column in self.notes:
            if isinstance(cells[column], CellError):
                raise self._refuse(f"a note is {cells[column]}.", row, column)
        if not used:
            return
        if names_dates(cells[self.columns[NAME]]):
            start = self.run.start - self.runs_on
            if others := [c for c in used if c != self.columns[NAME] and c < start]:
                cause = f"a row named {DATES} holds only dates, to the right of the fields."
                raise self._refuse(cause, row, others[0])
            self.dates = self._dates(row, start)
            return
        typed = _Typed(row, {name: cells[at] for name, at in self.columns.items()})
        typed.columns.update(self.columns)
        for column in used:
            if isinstance(cells[column], CellError):
                heads = (name for name, at in self.columns.items() if at == column)
                what = next(heads, self.running if column in self.run else "a cell")
                raise self._fault(typed, f"{what} is {cells[column]}.", column)
        if (stray := self._stray(cells)) is not None:
            raise self._fault(typed, "a value has no heading above it.", stray)
        if run := [column for column in used if column in self.run]:
            self._read_run(typed, run)
        self._doubt_unit(typed)
        self.rows.append(typed)

    def _doubt_unit(self, typed: _Typed) -> None:
        """A column of units is not read, so say where it is at odds with what is."""
        for column in sorted(self.notes):
            unit = shown(self.block.rows[typed.row][column])
            if not name_key(str(self.block.rows[self.top][column])).startswith("unit"):
                continue
            if _SCALED.search(unit):
                remedy = "Give money in whole units, and power in MW."
            elif _PER_SOMETHING.search(unit) and is_blank(typed.cells.get("per")):
                remedy = "Fill in per."
            else:
                continue
            cause = f'the unit "{unit}" is only a note, and is not applied. {remedy}'
            self.warnings.append(str(self._fault(typed, cause, column)))

    def _read_run(self, typed: _Typed, used: list[int]) -> None:
        cells, name, own = self.block.rows[typed.row], self.running, self.columns.get(self.running)
        in_own_cell = not is_blank(typed.cells.get(name))
        if self.dates:
            start, stop = self.dates.start, self.dates.start + len(self.dates.keys)
        else:
            if self.year_1 is None:
                self.year_1 = self.run.start - (in_own_cell and self.runs_on)
            start, stop = self.year_1, self.run.stop
        if in_own_cell and start != own:
            cause = f"{name} is given both in its own column and to the right. Keep one."
            raise self._fault(typed, cause, own or 0)
        if outside := [column for column in used if not start <= column < stop]:
            raise self._fault(typed, f"a value of {name} has no year or date above it.", outside[0])
        if self.dates:
            typed.cells[name] = dict(zip(self.dates.keys, cells[start:stop], strict=True))
        elif used == [start]:
            # As a list of one it would be read as the value of every year.
            cause = (
                f"{name} has a value for year 1 alone. Type 0 in the later years, or put it "
                f"under {name} if it is for every year."
            )
            raise self._fault(typed, cause, start)
        else:
            typed.cells[name] = cells[start:stop]
        typed.columns[name] = start

    def _fault(self, typed: _Typed, cause: str, column: int) -> InputError:
        cell = self.block.rows[typed.row][self.columns[NAME]]
        name = "" if is_blank(cell) or isinstance(cell, CellError) else shown(cell)
        error = RowError(self.declared.name, len(self.rows), name, NAME, cause)
        return refusal(str(error), self.block.place(typed.row, column))
