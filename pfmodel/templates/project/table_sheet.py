"""A sheet on which a table of the project is typed: its own lines, or its loans."""

import math
from collections.abc import Sequence

from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.runs import Entry, Runs
from pfmodel.templates.kit.table import Layout, TableBlock
from pfmodel.templates.kit.workings import Workings

LINES_LAYOUT = Layout(
    LINES_TABLE,
    common=("kind", "per", "escalation", "from_year", "to_year", "depreciation"),
    least_rows=40,
    spare_rows=10,
)
LOANS_LAYOUT = Layout(
    LOANS_TABLE,
    common=("kind", "amount", "share", "dscr", "max_gearing", "repayment", "tenor_years"),
    least_rows=8,
    spare_rows=3,
)
_HELP = {
    LINES_TABLE.name: (
        "Optional. A line adds to what is on Inputs. For insurance at 0.5% of the capital cost, "
        "type the name insurance, the kind cost, per capex and the amount 0.5%. For a profile, "
        "leave amount blank and fill Year 1 on. For a series, name the row above it dates, and "
        "from Year 1 on give that row calendar years or the dates on which periods end. They hold "
        "until the next row named dates."
    ),
    LOANS_TABLE.name: (
        "Optional. A loan adds to those on Inputs, and is sized by one of amount, share and dscr. "
        "For a mezzanine loan, type the name mezzanine, the kind junior, the dscr 1.15, which is "
        "on all debt service, and the interest_rate 10%. For a rate that varies, leave "
        "interest_rate blank and fill Year 1 on. Each loan is listed at the foot of Cash flow."
    ),
}
_PRINTED_YEARS, _A_PAGE = 3, 12
# How far beyond the tables something that was pasted may have run.
_BEYOND = 500


class TableSheet:
    """`width` is how many columns there are for a profile or a series."""

    def __init__(
        self, sheet: Sheet, workings: Workings, layout: Layout, entries: list[Entry], width: int
    ) -> None:
        self.sheet, self._entries = sheet, entries
        self.runs = runs = Runs(sheet, 1 + len(layout.fields), width)
        self._across = runs.left + _PRINTED_YEARS
        sheet.start(sheet.book.title, ())
        sheet.raw.set_column(runs.left, runs.left + runs.width - 1, 11)
        self.note(FIRST_ROW + 1, _HELP[layout.table.name], 42)
        self.table = TableBlock(runs, workings, FIRST_ROW + 2, layout, entries)
        sheet.raw.freeze_panes(0, 1)

    def note(self, row: int, words: str, height: int) -> None:
        self.sheet.put(row, 0, words, "note wrap", across=self._across)
        self.sheet.raw.set_row(row, height)

    def status(self, words: str, failed: str) -> None:
        """The formula `words` goes at the top, as a fault when `failed` holds."""
        self.sheet.put(FIRST_ROW, 0, Formula(words), "wrap wash", across=self._across)
        self.sheet.highlight((FIRST_ROW, 0, FIRST_ROW, self._across - 1), failed, styles.FAILED)
        self.sheet.raw.set_row(FIRST_ROW, 42)

    def print_to(self, bottom: int, more: Sequence[Entry] = ()) -> None:
        longest = max(_PRINTED_YEARS, *(len(each.run) for each in (*self._entries, *more)))
        pages = 1 + math.ceil((longest - _PRINTED_YEARS) / _A_PAGE)
        self.sheet.print_setup(bottom, self.runs.left + longest - 1, pages=(pages, 1))
        self.sheet.raw.repeat_columns(0)

    def stray(self, bottom: int, also_known: str, otherwise: str) -> str:
        """A formula for words on anything typed outside the table and `also_known` other cells."""
        first, width = self.table.bottom - self.table.rows + 1, self.runs.left + self.runs.width
        everything = self.sheet.area(first, 0, bottom - first + _BEYOND, width + _BEYOND)
        return (
            f'IF(COUNTA({everything})>{self.table.typed}+{also_known},"Something on '
            f"{self.sheet.name} is outside the yellow cells, where it would not be used. Move it "
            f'or clear it.",{otherwise})'
        )
