"""A sheet of a study's settings: single cells and editable tables, all with defined names."""

from collections.abc import Callable, Mapping, Sequence

from pfmodel.errors import InputError
from pfmodel.finance.outputs import MONEY, RATE, TIMES
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Sheet
from pfmodel.templates.kit.carried import Typed
from pfmodel.templates.kit.earlier import Earlier, in_order
from pfmodel.templates.kit.guide import height_for
from pfmodel.templates.kit.inputs import note_for, validation
from pfmodel.values.schema import DATE, Input, Value

__all__ = ["Form", "Typed"]

COLUMNS = 9
_FIRST, _OTHER = 30, 13
_WIDTHS = (_FIRST, 20, *(_OTHER,) * (COLUMNS - 2))


def _labelled(each: Input) -> str:
    """With its unit, unless the cell's format shows that."""
    plain = each.unit in ("", RATE, TIMES, MONEY, DATE) or each.unit in each.label
    return each.label if plain else f"{each.label}, {each.unit}"


class Form:
    """Fills a sheet from the top down. A named cell takes its value out of `given`, if there.

    Or else it keeps its `earlier` value. Starting values should suit the `deal`, if there is one.
    """

    def __init__(
        self,
        sheet: Sheet,
        given: dict[str, object],
        earlier: Earlier | None = None,
        deal: Mapping[str, Value] | None = None,
    ) -> None:
        self._earlier, self.deal = earlier or Earlier(), deal
        self.sheet, self.row, self._given = sheet, FIRST_ROW, given
        self.names: list[str] = []
        sheet.start(sheet.book.title, _WIDTHS)

    def heading(self, text: str, note: str = "") -> None:
        self.row += self.row > FIRST_ROW
        self.sheet.band(self.row, 0, COLUMNS, text)
        self.row += 1
        if note:
            self._note(0, note)
            self.row += 1

    def setting(self, each: Input, value: Typed, source: str = "") -> None:
        """One labelled cell. With a `source`, it is text to choose from that range."""
        self.sheet.put(self.row, 0, _labelled(each), "ruled")
        self._value(each, each.name, self._earlier.value(each.name, value), source)

    def block(
        self, name: str, prefix: str, values: Sequence[tuple[Input, Typed]], spare: int = 0
    ) -> None:
        """A range of inputs' names and values. Each value is named `prefix` and then its input."""
        others: Sequence[Sequence[Typed]] = ()
        if (had := self._earlier.rows(name)) is not None:
            rows = in_order(had, [each.name for each, _ in values])
            # A row that the earlier workbook lacked is a newer setting, or a term left out.
            values = [
                (each, row[1] if len(row) > 1 else None if spare else value)
                for (each, value), row in zip(values, rows, strict=False)
            ]
            others = rows[len(values) :]
        height = len(values) + len(others) + spare
        self.sheet.define(name, self.sheet.area(self.row, 0, height, 2))
        for each, value in values:
            # The call reads the name, and the format shows the label in its place.
            self.sheet.put(self.row, 0, each.name, "ruled", f';;;"{_labelled(each)}"')
            self._value(each, prefix + each.name, value)
        for label, value, *_ in (*others, *[(None, None)] * spare):
            self.sheet.put(self.row, 0, label, "input left")
            self.sheet.put(self.row, 1, value, "input")
            self.row += 1

    def table(
        self,
        name: str,
        headings: Sequence[str],
        rows: Sequence[Sequence[Typed]],
        spare: int,
        *,
        typed_headings: bool = False,
        cell_name: Callable[[int, int], str | None] | None = None,
        unit: Callable[[int, int], str] = lambda row, column: "",
        notes: Sequence[str] = (),
        lists: Mapping[int, str | Sequence[str]] | None = None,
    ) -> int:
        """An editable range, with `spare` empty rows. Gives the row under its headings.

        `typed_headings` can be edited too, and are part of the range. A cell is named as in
        `terms_2_gearing`, unless by `cell_name`. `lists` holds the choices for some columns.
        """
        sheet, top, height = self.sheet, self.row + 1, len(rows) + spare
        usual, labels = headings, [row[0] for row in rows if notes]
        headings, rows = self._earlier.table(name, headings, rows, typed=typed_headings)
        # Notes, units and names are given by row, so those rows keep their places.
        rows = in_order(rows, labels) if notes else rows
        height = max(height, len(rows))

        def numbered(row: int, column: int) -> str | None:
            key = headings[column].lower().replace(" ", "_")
            return f"{name}_{row + 1}_{key}" if key else None

        for column, heading in enumerate(headings):
            style = "input bold" if typed_headings and column else "section right"
            sheet.put(self.row, column, heading, style + " left" * (column == 0))
        for row in range(height):
            self.row += 1
            cells = rows[row] if row < len(rows) else ()
            for column in range(len(headings)):
                # A column that was moved or renamed is not the one that the name is for.
                same = column < len(usual) and headings[column] == usual[column]
                key = (cell_name or numbered)(row, column) if same else None
                value = self._take(key, cells[column] if column < len(cells) else None)
                number = styles.input_format(unit(row, column) if same else "")
                style = "input" + " left" * (column == 0)
                sheet.put(self.row, column, value, style, number, name=key)
            if row < len(notes):
                self._note(len(headings), notes[row])
        for column, source in (lists or {}).items():
            self._offer(top, column, height, source)
        area = sheet.area(top - typed_headings, 0, height + typed_headings, len(headings))
        sheet.define(name, area)
        self.row += 1
        return top

    def close(self) -> None:
        self.sheet.print_setup(self.row - 1, COLUMNS - 1, pages=(1, 0))

    def _take(self, name: str | None, default: Typed) -> Typed:
        if name is None:
            return default
        self.names.append(name)
        value = self._given.pop(name, default)
        if not (value is None or isinstance(value, str | int | float)):
            raise InputError(f"{name} must be one value.")
        return value

    def _value(self, each: Input, name: str, value: Typed, source: str = "") -> None:
        value = self._take(name, value)
        if source:
            self._offer(self.row, 1, 1, source)
        else:
            each.read(value)
            self.sheet.raw.data_validation(self.row, 1, self.row, 1, validation(each))
        self.sheet.put(self.row, 1, value, "input", styles.input_format(each.unit), name=name)
        self._note(2, f"{note_for(each)} [{self.sheet.book.spelt(name)}]".strip())
        self.row += 1

    def _offer(self, row: int, column: int, rows: int, source: str | Sequence[str]) -> None:
        choices = (
            f"={self.sheet.book.by_names(source)}" if isinstance(source, str) else list(source)
        )
        rule = {"validate": "list", "source": choices}
        self.sheet.raw.data_validation(row, column, row + rows - 1, column, rule)

    def _note(self, column: int, text: str) -> None:
        style = "note wrap" + " indent" * (column > 0)
        self.sheet.put(self.row, column, text, style, across=COLUMNS - column)
        self.sheet.raw.set_row(self.row, height_for(text, sum(_WIDTHS[column:])))
