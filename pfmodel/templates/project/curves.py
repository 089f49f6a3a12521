"""Rows that give an input by date or calendar year."""

from collections.abc import Callable

from pfmodel.finance.inputs import INPUTS, LIST
from pfmodel.functions.dated import DATES
from pfmodel.templates.kit.inputs import key_of, with_cases
from pfmodel.templates.kit.runs import Entry, Runs, last_where
from pfmodel.templates.kit.trimmed import USUAL_YEARS, define_trimmed
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.lookup import Lookup

NAMES, VALUES = "curve_names", "curve_values"
ARGUMENTS = f"{NAMES}_filled,{VALUES}_filled"
LEAST_ROWS, SPARE_ROWS = 12, 4


class Curves:
    """Writes a heading in row `top`, and the curves under it."""

    def __init__(self, runs: Runs, workings: Workings, top: int, entries: list[Entry]) -> None:
        sheet, self._workings = runs.sheet, workings
        entries = entries + [Entry()] * max(SPARE_ROWS, LEAST_ROWS - len(entries))
        self._sheet, self._rows = sheet, range(top + 1, top + 1 + len(entries))
        self.bottom = self._rows[-1]
        sheet.band(top, 0, runs.left, "Curves: an input by date or calendar year")
        runs.headings(top)
        runs.write(top + 1, entries)
        for row in self._rows:
            sheet.band(row, 1, runs.left - 1, "", "ruled")
        sheet.define(NAMES, sheet.area(top + 1, 0, len(entries)))
        sheet.define(VALUES, sheet.area(top + 1, runs.left, len(entries), runs.width))
        takers = [each.name for each in with_cases(INPUTS) if each.profile not in (None, LIST)]
        offered = workings.texts("Names of curves", [DATES, *takers])
        # The field of a line, such as insurance.escalation, may be typed too.
        rule = {
            "validate": "list",
            "source": f"={sheet.book.by_names(offered)}",
            "show_error": False,
        }
        sheet.raw.data_validation(top + 1, 0, self.bottom, 0, rule)

        # One row alone would be read as an override, with a case for each of its values.
        sizes = (2, 1), (len(entries), min(USUAL_YEARS, runs.width))
        parts = {
            NAMES: [sheet.area(top + 1, 0, rows) for rows, _ in sizes],
            VALUES: [sheet.area(top + 1, runs.left, *size) for size in sizes],
        }
        define_trimmed(workings, parts)
        self.typed = f"COUNTA({NAMES},{VALUES})"

        # The key of each row that has values, so that a name alone counts for nothing.
        keys = [
            f'IF(COUNTA(INDEX({VALUES},{n},0))=0,"",IFERROR({key_of(f"INDEX({NAMES},{n})")},""))'
            for n in range(1, len(entries) + 1)
        ]
        self._first_key = workings.row("Curves, as they are matched", keys)
        self._keys = workings.at(self._first_key, 0, len(entries))
        # Their names, one to a line. They are joined in steps, to keep each formula short.
        steps = (
            f"{workings.next_at(n - 1) + '&' if n else ''}"
            f'IF(OR({(key := workings.at(self._first_key, n))}="",{key}="{DATES}"),"",'
            f"INDEX({NAMES},{n + 1})&CHAR(10))"
            for n in range(len(entries))
        )
        self.listed = workings.at(workings.row("Curves, listed", list(steps)), len(entries) - 1)

    def count(self, test: Callable[[str], str]) -> str:
        """A formula for how many curves have a key that passes `test`."""
        return f"SUMPRODUCT(1*{test(self._keys)})"

    def row(self, key: str) -> str:
        """A formula for the row of the curve whose key is the formula `key`, or 0."""
        return last_where(f"({self._keys}={key})", self._keys, "COLUMN")

    def dates_over(self, row: str) -> str:
        """A formula for the last row of dates above a row, or 0."""
        above = f"(ROW({NAMES})-MIN(ROW({NAMES}))+1<{row})"
        return last_where(f'({key_of(NAMES)}="{DATES}")*{above}', NAMES)

    def fault(self, lookup: Lookup) -> str:
        """A reference to words on a curve that would be misread or hide a value, or to ""."""
        workings, sheet = self._workings, self._sheet.name
        added = f"Rows were added to the curves on {sheet}, or taken away. Undo that."
        words = f'IF(ROWS({NAMES})={len(self._rows)},"","{added}")'
        for index in reversed(range(len(self._rows))):
            key, name = workings.at(self._first_key, index), f"INDEX({NAMES},{index + 1})"
            found = lookup.find(f"Curve {index + 1}", key)
            run, first = (f"INDEX({VALUES},{index + 1},{column})" for column in (0, 1))
            # It would be read as the value of every year, whatever date is above it.
            alone = (
                f"IF(AND(COUNTA({run})=1,COUNTA({first})=1),"
                f'"The curve "&{name}&" has only a first value. Fill in the rest.",{words})'
            )
            words = workings.value(
                f"Curve {index + 1}: fault",
                f'IF(OR({key}="",{key}="{DATES}"),{words},IF(NOT({found.known}),'
                f'"The curve "&{name}&" on {sheet} is not the name of an input, or of a field of a '
                f'line or a loan.",'
                f'IF({found.has_value},{name}&" has both a curve on {sheet} and a value '
                f'on "&{found.sheet}&". Clear one of them.",{alone})))',
            )
        return words
