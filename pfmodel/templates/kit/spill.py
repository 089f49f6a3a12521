"""One call of a worksheet function that spills a table, read by the names of its columns."""

from pfmodel.studies.debt_basis import DEBT_IS
from pfmodel.templates.kit.workings import START, Workings

NOT_APPLICABLE = "n/a"
# A spill gets this many times its rows, for cases that a user inserts or a later release adds.
ROOM = 3
# formulon tracks a range of up to this many cells one cell at a time, which is far slower.
_TRACKED = 1024
_COLUMNS = 60


class Spill:
    """Gives formulas for the cells of a table with up to `rows` under its headings.

    If the call fails, each of them is its error value, and `why` has the cause in words. The call
    is made only `when` that formula holds, unless there are arguments to use `otherwise`. While
    the formula `blocked` has words, it fails with those.
    """

    def __init__(
        self,
        workings: Workings,
        function: str,
        arguments: str,
        rows: int,
        when: str = "TRUE",
        otherwise: str = "",
        blocked: str = "",
    ) -> None:
        def guarded(opening: str, text: str, failure: str) -> str:
            call = f"{opening}{arguments})"
            other = f"{opening}{otherwise})" if otherwise else f'"{text}"'
            call = call if when == "TRUE" else f"IF({when},{call},{other})"
            return f'IF({blocked}="",{call},{failure})' if blocked else call

        self.rows, self._workings, self._function = rows, workings, function
        room = 1 + ROOM * rows
        top = workings.spill(function, guarded(f"{function}(", NOT_APPLICABLE, "#VALUE!"), room)
        self.first, self._headings = workings.at(top), workings.at(top, 0, _COLUMNS)
        self._labels = workings.sheet.area(top, START, room)
        self._table = workings.sheet.area(top, START, room, max(_COLUMNS, _TRACKED // room + 1))
        self._columns: dict[str, str] = {}
        # A failed call leaves one error and the rest blank, which would read as an empty table.
        self.count, self._width = (
            workings.value(f"{function}: {label}", f"IF(ISERROR({self.first}),{self.first},{size})")
            for label, size in (
                ("rows", f"COUNTA({self._labels})-1"),
                # That of the debt comes last, and is read by name only.
                ("columns", f'COUNTA({self._headings})-COUNTIF({self._headings},"{DEBT_IS}")'),
            )
        )
        cause = guarded(f'PF_WHY("{function}",', "", blocked)
        cut = f'IF(IFERROR({self.count},0)>{rows}," Only the first {rows} rows are shown.","")'
        # Never empty: LibreOffice would recalculate empty text, and show #NAME?.
        marked = workings.value(f"{function}: why", f'">"&{cause}')
        self.why = workings.value(f"{function}: fault", f"TRIM(MID({marked},2,9999)&{cut})")

    def at(self, row: int | str, column: int | str) -> str:
        """A cell, or "" beyond the table. Row 0 is the headings, and a row may be a formula.

        A column is its name, or its position from 0.
        """
        if isinstance(column, int):
            beyond, position = f"OR({row}>{self.count},{column}>={self._width})", str(column + 1)
        else:
            beyond, position = f"{row}>{self.count}", self._position(column)
        index = row + 1 if isinstance(row, int) else f"{row}+1"
        return f'IF({beyond},"",{self._read(index, position)})'

    def beside(self, label: str, column: int | str = 1) -> str:
        """The cell in the row that starts with `label`."""
        position = column + 1 if isinstance(column, int) else self._position(column)
        value = self._read(f'MATCH("{label}",{self._labels},0)', position)
        return f"IF(ISERROR({self.first}),{self.first},{value})"

    def debt_is(self) -> str:
        """A formula for a sentence on what becomes of the debt."""
        first = self.at(1, DEBT_IS)
        same = f"COUNTIF(INDEX({self._table},0,{self._position(DEBT_IS)}),{first})={self.count}"
        return f'" Debt is: "&IF({same},{first},"not alike in every case")&"."'

    def over(self, column: str, statistic: str) -> str:
        """A `statistic` such as "MAX({})" of a whole column, whose heading it must pass over."""
        value = statistic.format(f"INDEX({self._table},0,{self._position(column)})")
        return f"IF(ISERROR({self.first}),{self.first},{value})"

    def _read(self, row: int | str, column: int | str) -> str:
        return f'_xlfn.IFNA(INDEX({self._table},{row},{column}),"{NOT_APPLICABLE}")'

    def _position(self, name: str) -> str:
        if name not in self._columns:
            match = f'MATCH("{name}",{self._headings},0)'
            self._columns[name] = self._workings.value(f"{self._function}: {name}", match)
        return self._columns[name]
