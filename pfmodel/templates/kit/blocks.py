"""Blocks of results and of checks, each in cells with defined names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import Formula, Sheet, cell
from pfmodel.templates.kit.currency import with_currency
from pfmodel.templates.kit.workings import Workings

PRICE_PARTS = {
    "price_operations": "Operations",
    "price_debt": "Debt",
    "price_tax": "Tax",
    "price_equity": "Equity",
}


@dataclass(frozen=True)
class Figure:
    """A result. Its cell is named `out_` and then its `name`, if it has one."""

    name: str
    label: str
    unit: str
    formula: str
    total: bool = False

    def put(self, sheet: Sheet, row: int, column: int, style: str, across: int = 1) -> None:
        name = f"out_{self.name}" if self.name else None
        # A unit that the user chooses is a formula, and has a conditional format.
        number = styles.number_format("any" if isinstance(self.unit, Formula) else self.unit)
        sheet.put(row, column, Formula(self.formula), style, number, across=across, name=name)

    def kept(self, workings: Workings) -> str:
        """Write it out of sight, under its name, and give a reference to it."""
        at = workings.value(self.label, self.formula)
        workings.sheet.define(f"out_{self.name}", at)
        return at

    def worded(self, workings: Workings, words: Callable[[str], str]) -> "Figure":
        """Its name keeps the value that programs read, and the reader is shown its `words`."""
        return replace(self, name="", formula=words(self.kept(workings)))


@dataclass(frozen=True)
class Check:
    """Two formulas, and a `test` of {found} against {wanted} in a cell named `check_<name>`."""

    name: str
    label: str
    unit: str
    found: str
    wanted: str
    test: str


def write_headlines(sheet: Sheet, row: int, figures: Sequence[Figure], across: int) -> int:
    """Large figures side by side, each `across` columns wide. Gives the next free row."""
    sheet.raw.set_row(row, 20)
    sheet.raw.set_row(row + 1, 32)
    for index, figure in enumerate(figures):
        label = with_currency(sheet.book, figure.label, figure.unit)
        sheet.put(row, index * across, label, "note wash centre", across=across)
        figure.put(sheet, row + 1, index * across, "headline wash centre", across)
    return row + 2


def write_figures(
    sheet: Sheet, row: int, column: int, width: int, heading: str, figures: Sequence[Figure]
) -> int:
    """A list `width` columns wide, with its values in the last two. Gives the next free row."""
    sheet.band(row, column, width, with_currency(sheet.book, heading))
    for at, figure in enumerate(figures, row + 1):
        style = "total" if figure.total else "ruled"
        label = with_currency(sheet.book, figure.label, figure.unit)
        sheet.band(at, column, width - 2, label, style)
        figure.put(sheet, at, column + width - 2, f"{style} number", across=2)
    return row + 1 + len(figures)


def write_checks(sheet: Sheet, row: int, width: int, checks: Sequence[Check]) -> int:
    """A table `width` columns wide, with its values in the last five. Gives the next free row."""
    found, wanted, verdict = width - 5, width - 3, width - 1
    sheet.band(row, 0, found, "Checks")
    sheet.put(row, verdict, "Holds", "band right")
    for column, heading in ((found, "Found"), (wanted, "Wanted")):
        sheet.put(row, column, heading, "band right", styles.number_format("%"), across=2)
    for at, check in enumerate(checks, row + 1):
        number = styles.number_format(check.unit)
        sheet.band(at, 0, found, check.label, "ruled")
        sheet.put(at, found, Formula(check.found), "ruled number", number, across=2)
        sheet.put(at, wanted, Formula(check.wanted), "ruled number", number, across=2)
        test = Formula(check.test.format(found=cell(at, found), wanted=cell(at, wanted)))
        name = f"check_{check.name}"
        sheet.put(at, verdict, test, "ruled bold number", styles.LOGICAL, name=name)
    area, first = (row + 1, verdict, row + len(checks), verdict), cell(row + 1, verdict)
    sheet.highlight(area, f"IF(ISERROR({first}),TRUE,NOT({first}))", styles.FAILED)
    sheet.highlight(area, first, styles.PASSED)
    return row + 1 + len(checks)
