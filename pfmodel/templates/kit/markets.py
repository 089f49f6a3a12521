"""What the market models' templates share: tables to paste into, and long tables to copy out."""

from collections.abc import Mapping, Sequence

from pfmodel.system.tables import Table
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.form import Form
from pfmodel.templates.kit.guide import height_for
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.templates.kit.page import Page
from pfmodel.templates.kit.spill import NOT_APPLICABLE, Spill
from pfmodel.templates.kit.study import Study

PRINTED_ROWS = 60
SOLVE = "Press Solve and write values, or use pfmodel run FILE -o FILE."
SOLVED = '"Solved to the optimum. The Guide says what each figure means."'
_WATCHED_ROWS, _WATCHED_COLUMNS = 2000, 30
_LISTED_COLUMNS, _LISTED_WIDTH = 5, 20
_FITS = "tables_fit"
_EDITED = "Edited since this workbook was made."
# Text in a formula can have 255 characters.
_LITERAL = 200


def literal(text: str) -> str:
    """A formula for `text`."""
    parts = (text[at : at + _LITERAL] for at in range(0, len(text) or 1, _LITERAL))
    return "&".join('"' + part.replace('"', '""') + '"' for part in parts)


def adds_up_to(cells: str, total: float) -> str:
    """A formula for whether the numbers in `cells` are still those that were written."""
    return f"IFERROR(ABS(SUM({cells})-({total:.15g}))<={max(abs(total), 1) * 1e-12:.1E},FALSE)"


class MarketBook:
    """The tables of a `study` whose `function` takes the inputs and then the `ranges`.

    A paste that runs past a range would lose its end unseen, so it fails a check and stops the
    solve. Add every table before the first result.
    """

    def __init__(self, study: Study, function: str, ranges: Sequence[str]) -> None:
        self.study, self._function = study, function
        self._arguments = ",".join(["inputs", *ranges])
        self._checks: list[str] = []
        # For each illustrative table, the cell that says whether it still is.
        self._illustrative: dict[str, str] = {}

    def table(
        self,
        form: Form,
        table: Table,
        note: str,
        headings: Sequence[str],
        given: Sourced,
        spare: int,
        *,
        lists: Mapping[int, str],
        last: bool,
        typed_headings: bool = False,
        named_cells: bool = True,
    ) -> None:
        """An editable table, named with its headings as in `fields_table`.

        Its source is shown until it is edited. `last` is whether it is the lowest on its sheet.
        """
        rows = given.rows(headings)
        name, sheet, height = table.name, form.sheet, 1 + len(rows) + spare
        label = name.replace("_", " ").capitalize()
        units = {each.name: each.unit.replace("per GJ", "per MWh") for each in table.columns}
        said = f"{table.help} {note}".strip()
        if given.source:
            cells = [cell for row in rows for cell in row if cell is not None]
            total = sum(cell for cell in cells if not isinstance(cell, str))
            count = f"COUNTA({name}_table)={len(cells) + sum(map(bool, headings))}"
            test = f"AND({count},{adds_up_to(f'{name}_table', total)})"
            same = self.study.workings.value(f"{name}: as it came", test)
            source = f"IF({same},{literal(given.source)},{literal(_EDITED)})"
            said = Formula(f'{literal(said)}&" "&{source}')
            if given.illustrative:
                self._illustrative[label.lower()] = same
        form.heading(label, said)
        top = form.table(
            name,
            headings,
            rows,
            spare,
            typed_headings=typed_headings,
            cell_name=None if named_cells else lambda row, column: None,
            unit=lambda row, column: units.get(headings[column], ""),
            lists=lists,
        )
        sheet.define(f"{name}_table", sheet.area(top - 1, 0, height, len(headings)))
        # It takes in the table, so that it grows with a row inserted just under that.
        around = [sheet.area(top - 1, 0, height + (_WATCHED_ROWS if last else 1), _WATCHED_COLUMNS)]
        if not last:  # Beside the next table's title and note.
            around.append(sheet.area(form.row + 1, 1, 2, _WATCHED_COLUMNS))
        self.guard(
            name,
            f"COUNTA({','.join(around)})=COUNTA({name}_table)",
            f"The {label} table has entries below or beside its yellow cells. Undo the paste or "
            "clear them, and insert rows within the table first.",
        )

    def guard(self, name: str, test: str, otherwise: str) -> None:
        """A check, named as in `check_fields_fits`, with the words for its failure."""
        workings = self.study.workings
        fits = workings.value(f"{name}: fits", test)
        workings.sheet.define(f"check_{name}_fits", fits)
        self.study.faults.append(workings.value(f"{name}: fault", f'IF({fits},"","{otherwise}")'))
        self._checks.append(fits)

    def close_tables(self) -> None:
        workings = self.study.workings
        workings.sheet.define(_FITS, workings.value("Tables fit", f"AND({','.join(self._checks)})"))

    def warn_of_samples(self, page: Page) -> None:
        """A line that names the illustrative tables that have not been edited."""
        if not self._illustrative:
            return
        workings, tests = self.study.workings, self._illustrative
        any_left = workings.value("Samples left", f"OR({','.join(tests.values())})")
        workings.sheet.define("tables_are_illustrative", any_left)
        names = "&".join(f'IF({same},", {name}","")' for name, same in tests.items())
        listed = f'"These tables are illustrative: "&MID({names},3,999)&"."'
        words = f'IF({any_left},{listed},"The tables have been edited since they came.")'
        page.notice(words, "tables_are_illustrative")

    def spill(self, table_name: str, rows: int) -> Spill:
        return self.study.spill(self._function, f'{self._arguments},"{table_name}"', rows, _FITS)

    def call(self, table_name: str) -> str:
        """The formula of a table, whose name is itself a formula."""
        return f'IF({_FITS},{self._function}({self._arguments},{table_name}),"{NOT_APPLICABLE}")'

    def listing(self, sheet: Sheet, table_name: str, note: str, first: str, rest: str) -> None:
        """A sheet for one table of any size, in plain cells that can be copied.

        `first` and `rest` are the number formats of its columns.
        """
        book, across, top = sheet.book, _LISTED_COLUMNS, FIRST_ROW + 2
        sheet.start(book.title, (_LISTED_WIDTH,) * across)
        sheet.raw.set_column(0, 0, _LISTED_WIDTH, book.format("left", first))
        sheet.raw.set_column(1, _WATCHED_COLUMNS * 4, _LISTED_WIDTH, book.format("right", rest))
        words = Formula(f'IF(first_fault="","{note}",first_fault)')
        sheet.put(FIRST_ROW, 0, words, "note wrap", across=across)
        sheet.raw.set_row(FIRST_ROW, max(42, height_for(note, across * _LISTED_WIDTH)))
        sheet.highlight((FIRST_ROW, 0, FIRST_ROW, across - 1), 'first_fault<>""', styles.FAILED)
        sheet.raw.set_row(top, None, book.format("section right"))
        formula, look = f"={self.call(table_name)}", book.format("section left")
        sheet.raw.write_dynamic_array_formula(top, 0, top, 0, formula, look)
        sheet.raw.freeze_panes(top + 1, 0)
        sheet.print_setup(PRINTED_ROWS, across - 1)
