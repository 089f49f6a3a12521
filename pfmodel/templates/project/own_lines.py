"""A project's own lines, as the sheets that run through time show them: from one PF_LINES."""

from pfmodel.finance.inputs.lines import MAX_LINES
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.workings import START, Workings
from pfmodel.templates.project.case import Case

_NAME, _KIND, _PERIODS = range(3)


class OwnLines:
    """There is a row for as many lines as the table on Lines came with. They count from 0."""

    def __init__(self, case: Case, workings: Workings, periods: int) -> None:
        self._workings, self._periods, self.rows = workings, periods, case.lines.table.rows
        call = f'IF({case.lines.table.typed}=0,"",{case.call("PF_LINES")})'
        self._top = workings.spill("Own lines", call, MAX_LINES)
        kinds = workings.sheet.area(self._top, START + _KIND, MAX_LINES)
        self.count = workings.value("How many", f"COUNTA({kinds})")

    def if_there(self, index: int, formula: str) -> str:
        return f'IF({self.count}>{index},{formula},"")'

    def name(self, index: int) -> str:
        return self.if_there(index, self._workings.at(self._top + index, _NAME))

    def kind(self, index: int) -> str:
        return self.if_there(index, self._workings.at(self._top + index, _KIND))

    def periods(self, index: int) -> str:
        return self._workings.at(self._top + index, _PERIODS, self._periods)

    def note(self, printed: int) -> str:
        """A formula for words on any lines that a sheet does not show, or does not print."""
        return (
            f'IF({self.count}>{self.rows},"Only the first {self.rows} of "&{self.count}&" lines '
            f'are listed. All are in the totals.",IF({self.count}>{printed},"The print area came '
            f'set for {printed} of these "&{self.count}&" lines.",""))'
        )

    @property
    def check(self) -> Check:
        listed = f"MIN({self.count},{self.rows})+0*out_debt"
        label = "Each of your own lines is listed"
        return Check("lines", label, "", listed, f"{self.count}+0*out_debt", "{found}={wanted}")
