"""The one page that a credit committee reads."""

from collections.abc import Iterable

from pfmodel.finance.outputs import LINES, MONEY, PRICE, RESULTS, TEXT
from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.blocks import PRICE_PARTS, Figure, write_checks, write_headlines
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.currency import with_currency
from pfmodel.templates.kit.listing import GAP, HEADING, PLAIN, TOTAL, Item, write_listing
from pfmodel.templates.kit.spill import NOT_APPLICABLE
from pfmodel.templates.kit.words import limit_label
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.cash_flow import YEARS, CashFlow
from pfmodel.templates.project.checks import project_checks
from pfmodel.templates.project.scenarios import FAILED, Scenarios

# Five headlines of three columns each; or two blocks of seven, with one between them.
COLUMNS, HALF, RIGHT = 15, 7, 8
_COLUMN_PIXELS, _ROW_PIXELS, _CHART_ROWS = 56, 20, 13
# Lines and characters of warnings at the top of the page, and points for the rest at its foot.
_WARNINGS, _MORE_WARNINGS = (5, 125), 130

HEADLINES = ("ppa_price", "debt", "gearing", "min_dscr", "equity_irr")
# fmt: off
USES = ("capex", "financing_fees", "interest_during_construction", "initial_dsra",
        "initial_om_reserve", "funded_working_capital", "total_uses")
RETURNS = ("share_irr", "shareholder_loan_irr", "project_irr", "npv", "equity_value", "wacc",
           "wacc_pre_tax", "payback_years", "cap_price")
LOANS = ("senior_debt", "junior_debt", "later_debt", "peak_debt", "balloon")
# fmt: on
SPLIT = (*PRICE_PARTS, "levelised_price")
_PLACED = {*HEADLINES, *USES, *LOANS, *RETURNS, *SPLIT, "shareholder_loans", "equity"}
# What a project with no plant does not have, and the input whose absence shows that.
_OF_A_PLANT = {**dict.fromkeys(SPLIT, "capacity_factor"), "cap_price": "capacity_mw"}
_LABELS = {
    "ppa_price": "PPA price, per MWh",
    "cap_price": "Cap price, per MW an hour",
    "equity": "Equity, as shares and loans",
    "shareholder_loans": "    of which shareholder loans",
    "later_debt": "    of those, drawn in operation",
    **PRICE_PARTS,
}
_ROWS_MOVE = "These rows move as inputs change. Link to a result by its name, as the Guide shows."
_BORROWS = "out_peak_debt>0"
_IS_THERE = f'{{}}<>"{NOT_APPLICABLE}"'


class _Results:
    """The results as rows of a list, each with when it applies."""

    def __init__(self, sheet: Sheet, scenarios: Scenarios, workings: Workings) -> None:
        self._book, self._scenarios, self._workings = sheet.book, scenarios, workings
        case = scenarios.case
        # Without these, a result repeats another or counts what cannot happen.
        self._only_if = {
            "share_irr": "out_shareholder_loans>0",
            "min_combined_dscr": "out_junior_debt>0",
            "periods_locked_up": f'OR({{}}>0,{case["lockup_dscr"]}<>"")',
            "periods_in_default": f'OR({{}}>0,{case["default_dscr"]}<>"")',
        }

    def figure(self, name: str) -> Figure:
        result, formula = RESULTS[name], self._scenarios.results[name]
        if name in _OF_A_PLANT:
            blank = f'AND(NOT({FAILED}),{self._scenarios.case[_OF_A_PLANT[name]]}="")'
            formula = f'IF({blank},"{NOT_APPLICABLE}",{formula})'
        return Figure(name, _LABELS.get(name, result.label), result.unit, formula)

    def item(self, name: str) -> Item:
        each = self.figure(name)
        if each.unit == TEXT:
            named = each.kept(self._workings)
            return Item(each.label, _BORROWS, PLAIN, limit_label(named), TEXT)
        tests = [_IS_THERE, *(["ABS(N({}))>=0.5"] if each.unit == MONEY else [])]
        tests += [self._only_if[name]] if name in self._only_if else []
        look = TOTAL if name in ("total_uses", "levelised_price") else PLAIN
        label = with_currency(self._book, each.label, each.unit if name in RETURNS else "")
        return Item(label, f"AND({','.join(tests)})", look, each.formula, each.unit, name)

    def section(
        self, heading: str, names: Iterable[str], applies: str = "TRUE", unit: str = ""
    ) -> list[Item]:
        label = with_currency(self._book, heading, unit)
        return [Item(label, applies, HEADING), *map(self.item, names)]


def write_summary(
    sheet: Sheet, scenarios: Scenarios, flow: CashFlow, workings: Workings, sells_energy: bool
) -> None:
    """A project that comes with no plant has no price, and so no place for it or its parts."""
    case, words = scenarios.case, scenarios.explanation
    results = _Results(sheet, scenarios, workings)
    sheet.start(sheet.book.title, ())
    case.title(sheet)
    sheet.raw.set_column_pixels(0, COLUMNS - 1, _COLUMN_PIXELS)
    headlines = [*map(results.figure, HEADLINES)]
    if not sells_energy:
        for name in ("ppa_price", *SPLIT):
            results.figure(name).kept(workings)
        headlines[0] = Figure("", RESULTS["capex"].label, MONEY, "out_capex")
    row = write_headlines(sheet, FIRST_ROW, headlines, 3)
    sheet.put(row, 0, Formula(words.said), "wrap", across=COLUMNS)
    sheet.raw.set_row(row, 56)
    sheet.highlight((row, 0, row, COLUMNS - 1), FAILED, styles.FAILED)
    more = words.warn(sheet, (row + 1, 0), COLUMNS, _WARNINGS, "The rest are under the checks.")

    row += 3
    _time_charts(sheet, row, flow, workings)
    row = _lists(sheet, row + _CHART_ROWS + 1, results, workings)
    if sells_energy:
        row = _price_split(sheet, row, results, workings)
    checks = [*project_checks(case, flow, workings), flow.own.check, scenarios.check]
    row = write_checks(sheet, row, COLUMNS, checks)
    rest = Formula(f'IF({more}=""," ","Warnings, continued: … "&{more})')
    sheet.put(row, 0, rest, "wrap top", across=COLUMNS)
    sheet.raw.set_row(row, _MORE_WARNINGS)
    sheet.highlight((row, 0, row, COLUMNS - 1), f'$A${row + 1}<>" "', styles.CAUTION)
    sheet.print_setup(row, COLUMNS - 1)


def _lists(sheet: Sheet, row: int, results: _Results, workings: Workings) -> int:
    """Gives the next free row."""
    left = [
        *results.section("Sources and uses", USES, unit=MONEY),
        Item("Debt", "{}>0", PLAIN, "out_debt", MONEY),
        *map(results.item, ("equity", "shareholder_loans")),
        Item("Total sources", "TRUE", TOTAL, "out_debt+out_equity", MONEY),
        Item("", "TRUE", GAP),
        *results.section("Returns", RETURNS),
    ]
    cover = dict.fromkeys(("binding_constraint", "min_tested_dscr", "min_combined_dscr", *RESULTS))
    right = [
        *results.section("Debt", LOANS, _BORROWS, MONEY),
        Item("", _BORROWS, GAP),
        *results.section("Cover and covenants", (n for n in cover if n not in _PLACED), _BORROWS),
    ]
    for column, items in ((0, left), (RIGHT, right)):
        write_listing(sheet, workings, (row, column), HALF, items)
    end = row + max(len(left), len(right))
    sheet.put(end, 0, _ROWS_MOVE, "note", across=COLUMNS)
    return end + 1


def _price_split(sheet: Sheet, row: int, results: _Results, workings: Workings) -> int:
    """Gives the next free row."""
    there = f'out_levelised_price<>"{NOT_APPLICABLE}"'
    items = results.section(f"What the price pays for, {PRICE}", SPLIT, there)
    write_listing(sheet, workings, (row, 0), HALF, items)
    end = row + len(items)
    note = f'IF(IFERROR({there},TRUE),"{RESULTS["levelised_price"].help}"," ")'
    sheet.put(end, 0, Formula(note), "note wrap", across=HALF)
    sheet.raw.set_row_pixels(end, 2 * _ROW_PIXELS)
    labels, values = (sheet.area(row + 1, column, len(PRICE_PARTS)) for column in (0, HALF - 3))
    chart = charts.bar_chart(sheet, labels, values, "#,##0.00")
    size = HALF * _COLUMN_PIXELS, (end - row + 2) * _ROW_PIXELS
    charts.place(sheet, chart, f"Price split, {PRICE}", (row, RIGHT), size)
    return end + 2


def _time_charts(sheet: Sheet, row: int, flow: CashFlow, workings: Workings) -> None:
    count, last = len(YEARS), flow.last_year
    # Years past the end repeat the last point, so the axis stops where the life does.
    x = charts.whole_numbers(workings, "year", [f"MIN({year},{last})" for year in YEARS])

    def points(name: str, first: int) -> str:
        line, years = flow.over_years(name, 0, count), workings.at(flow.year_numbers, 0, count)
        drawn = f"IF({years}<{first},NA(),IF({years}>{last},INDEX({line},{last}+1),{line})/1E6)"
        return workings.at(workings.spill(f"Chart: {LINES[name].label}", drawn), 0, count)

    for column, title, first, names in (
        (0, "CFADS against senior debt service, millions", 1, ("cfads", "debt_service")),
        (RIGHT, "Senior debt balance, millions", 0, ("debt_balance", "dsra_balance")),
    ):
        series = {LINES[name].label: points(name, first) for name in names}
        size = HALF * _COLUMN_PIXELS, _CHART_ROWS * _ROW_PIXELS
        chart = charts.category_chart(sheet, "Year", x, series, charts.YEARLY)
        charts.place(sheet, chart, title, (row, column), size)
