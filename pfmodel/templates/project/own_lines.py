"""A project's own lines and then its loans, as one list for the sheets that run through time."""

from pfmodel.finance.inputs.lines import MAX_LINES
from pfmodel.finance.inputs.loans import MAX_LOANS
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.runs import last_where
from pfmodel.templates.kit.workings import START, Workings
from pfmodel.templates.project.case import Case

_NAME, _KIND, _PERIODS = range(3)
# PF_LOANS gives each loan these rows: drawn, interest, service and balance.
LOAN_ROWS = 4


class OwnLines:
    """Lines and loans share the list's rows, since every row slows every project.

    There are as many as the table on Lines came with, and more for `loans`. They count from 0.
    """

    def __init__(
        self, case: Case, workings: Workings, years: str, periods: int, loans: int
    ) -> None:
        self._workings, self._years, self._periods = workings, years, periods
        tables, area = case.tables, workings.sheet.area
        self.rows, room = tables.lines.rows + LOAN_ROWS * loans, LOAN_ROWS * MAX_LOANS
        self._top, top = (
            workings.spill(function, f'IF({table.typed}=0,"",{case.call(function)})', rows)
            for function, table, rows in (
                ("PF_LINES", tables.lines, MAX_LINES),
                ("PF_LOANS", tables.loans, room),
            )
        )
        self._loan_names, self._parts = (area(top, START + at, room) for at in (_NAME, _KIND))
        self._loans = area(top, START + _PERIODS, room, periods)
        kinds = area(self._top, START + _KIND, MAX_LINES)
        self._lines = workings.value("How many lines", f"COUNTA({kinds})")
        self.count = workings.value("Rows to list", f"{self._lines}+COUNTA({self._parts})")

    def if_there(self, index: int, formula: str, otherwise: str = '""') -> str:
        return f"IF({self.count}>{index},{formula},{otherwise})"

    def name(self, index: int) -> str:
        return self._heading(index, _NAME, self._loan_names)

    def kind(self, index: int) -> str:
        return self._heading(index, _KIND, self._parts)

    def in_periods(self, index: int, wanted: str) -> str:
        """A formula that spills the periods `wanted`, which count from 1."""
        of_loan = f"INDEX({self._loans},{self._loan_row(index)},{wanted})"
        of_line = f"INDEX({self._line(index)},1,{wanted})"
        return self._either(index, of_line, of_loan)

    def by_year(self, index: int, wanted: str, last_periods: str) -> str:
        """A formula that spills the years `wanted`, whose last periods are `last_periods`."""
        row = self._loan_row(index)
        of_loan = (
            f'IF(INDEX({self._parts},{row})="balance",INDEX({self._loans},{row},{last_periods}),'
            f"SUMIF({self._years},{wanted},INDEX({self._loans},{row},0)))"
        )
        of_line = f"SUMIF({self._years},{wanted},{self._line(index)})"
        return self._either(index, of_line, of_loan)

    def drawn_at_close(self, name: str) -> str:
        """A formula for what is drawn before operation on the loan named in the cell `name`."""
        row = last_where(f'({self._loan_names}={name})*({self._parts}="drawn")', self._loan_names)
        return f"SUMIF({self._years},0,INDEX({self._loans},{row},0))"

    def note(self, printed: int) -> str:
        """A formula for words on any rows that a sheet does not show, or does not print."""
        return (
            f'IF({self.count}>{self.rows},"Only the first {self.rows} of "&{self.count}&" rows '
            f'are listed. All are in the totals.",IF({self.count}>{printed},"The print area came '
            f'set for {printed} of these "&{self.count}&" rows.",""))'
        )

    @property
    def check(self) -> Check:
        listed = f"MIN({self._lines},{self.rows})+0*out_debt"
        label = "Each of your own lines is listed"
        return Check("lines", label, "", listed, f"{self._lines}+0*out_debt", "{found}={wanted}")

    def _line(self, index: int) -> str:
        return self._workings.at(self._top + index, _PERIODS, self._periods)

    def _loan_row(self, index: int) -> str:
        return f"{index + 1}-{self._lines}"

    def _either(self, index: int, of_line: str, of_loan: str) -> str:
        return f"IF({self._lines}>{index},{of_line},{of_loan})"

    def _heading(self, index: int, column: int, of_loans: str) -> str:
        of_line = self._workings.at(self._top + index, column)
        of_loan = f"INDEX({of_loans},{self._loan_row(index)})"
        return self.if_there(index, self._either(index, of_line, of_loan))
