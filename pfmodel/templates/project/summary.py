"""The one page that a credit committee reads."""

from pfmodel.finance.outputs import LINES, MONEY, RESULTS
from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.blocks import (
    PRICE_PARTS,
    Figure,
    write_checks,
    write_figures,
    write_headlines,
)
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.spill import NOT_APPLICABLE
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.cash_flow import YEARS, CashFlow
from pfmodel.templates.project.checks import project_checks
from pfmodel.templates.project.scenarios import Scenarios

FAILED = "ISERROR(out_debt)"
# Five headlines of three columns each; or two blocks of seven, with one between them.
COLUMNS, HALF, RIGHT = 15, 7, 8
_COLUMN_PIXELS, _ROW_PIXELS, _CHART_ROWS = 56, 20, 14

HEADLINES = ("ppa_price", "debt", "gearing", "min_dscr", "equity_irr")
USES = (
    "capex",
    "financing_fees",
    "interest_during_construction",
    "initial_dsra",
    "initial_om_reserve",
    "funded_working_capital",
    "total_uses",
)
# fmt: off
RETURNS = ("share_irr", "shareholder_loan_irr", "project_irr", "npv", "equity_value", "wacc",
           "wacc_pre_tax", "payback_years", "cap_price")
LOANS = ("senior_debt", "junior_debt", "later_debt", "peak_debt", "balloon")
# fmt: on
_PLACED = {
    *HEADLINES,
    *USES,
    *LOANS,
    "shareholder_loans",
    *RETURNS,
    *PRICE_PARTS,
    "equity",
    "levelised_price",
}
# What a project with no plant does not have, and the input whose absence shows that.
_OF_A_PLANT = dict.fromkeys((*PRICE_PARTS, "levelised_price"), "capacity_factor")
_OF_A_PLANT["cap_price"] = "capacity_mw"
_LABELS = {
    "ppa_price": "PPA price, per MWh",
    "cap_price": "Cap price, per MW an hour",
    "equity": "Equity, as shares and loans",
    "shareholder_loans": "    of which shareholder loans",
    "later_debt": "    of those, drawn in operation",
    **PRICE_PARTS,
}


def write_summary(sheet: Sheet, scenarios: Scenarios, flow: CashFlow, workings: Workings) -> None:
    case, results = scenarios.case, scenarios.results

    def figure(name: str) -> Figure:
        result, formula = RESULTS[name], results[name]
        if name in _OF_A_PLANT:
            blank = f'AND(NOT({FAILED}),{case[_OF_A_PLANT[name]]}="")'
            formula = f'IF({blank},"{NOT_APPLICABLE}",{formula})'
        total = name in ("total_uses", "levelised_price")
        return Figure(name, _LABELS.get(name, result.label), result.unit, formula, total)

    sheet.start(sheet.book.title, ())
    case.title(sheet)
    sheet.raw.set_column_pixels(0, COLUMNS - 1, _COLUMN_PIXELS)
    row = write_headlines(sheet, FIRST_ROW, [figure(name) for name in HEADLINES], 3)
    words = Formula(f"IF({case.known},{case.call('PF_EXPLAIN')},{scenarios.unknown})")
    sheet.put(row, 0, words, "wrap", across=COLUMNS, name="out_explanation")
    sheet.raw.set_row(row, 104)
    sheet.highlight((row, 0, row, COLUMNS - 1), FAILED, styles.FAILED)

    funding = [
        *map(figure, USES),
        Figure("", "Debt", MONEY, "out_debt"),
        figure("equity"),
        figure("shareholder_loans"),
        Figure("", "Total sources", MONEY, "out_debt+out_equity", total=True),
    ]
    cover = dict.fromkeys(("binding_constraint", "min_tested_dscr", "min_combined_dscr", *RESULTS))
    others = [figure(name) for name in cover if name not in _PLACED]
    right = write_figures(sheet, row + 1, RIGHT, HALF, "Debt", [*map(figure, LOANS)])
    left = write_figures(sheet, row + 1, 0, HALF, "Sources and uses", funding)
    row = 1 + max(
        write_figures(sheet, left + 1, 0, HALF, "Returns", [*map(figure, RETURNS)]),
        write_figures(sheet, right + 1, RIGHT, HALF, "Cover and covenants", others),
    )
    _time_charts(sheet, row, flow, workings)

    row += _CHART_ROWS + 1
    split = [figure(name) for name in (*PRICE_PARTS, "levelised_price")]
    end = write_figures(sheet, row, 0, HALF, "What the price pays for, per MWh", split)
    sheet.put(end, 0, RESULTS["levelised_price"].help, "note wrap", across=HALF)
    sheet.raw.set_row_pixels(end, 2 * _ROW_PIXELS)
    labels, values = (sheet.area(row + 1, column, len(PRICE_PARTS)) for column in (0, HALF - 2))
    chart = charts.bar_chart(sheet, labels, values, "#,##0.00")
    size = HALF * _COLUMN_PIXELS, (end - row + 2) * _ROW_PIXELS
    charts.place(sheet, chart, "Price split, per MWh", (row, RIGHT), size)

    checks = [*project_checks(case, flow, workings), flow.own.check, scenarios.check]
    row = write_checks(sheet, end + 2, COLUMNS, checks)
    sheet.print_setup(row - 1, COLUMNS - 1)


def _time_charts(sheet: Sheet, row: int, flow: CashFlow, workings: Workings) -> None:
    def chart(column: int, title: str, years: range, *names: str) -> None:
        # Years past the end repeat the last point, so the axis stops where the life does.
        x = workings.row("Chart: year", (f"MIN({year},{flow.last_year})" for year in years))
        series = {}
        for name in names:
            points = (
                f"IF({year}>{flow.last_year},{workings.next_at(index - 1)},"
                f"{flow.in_year(name, year)}/1E6)"
                for index, year in enumerate(years)
            )
            at = workings.row(f"Chart: {LINES[name].label}", list(points))
            series[LINES[name].label] = workings.at(at, 0, len(years))
        lines = charts.line_chart(sheet, "Year", workings.at(x, 0, len(years)), series)
        size = HALF * _COLUMN_PIXELS, _CHART_ROWS * _ROW_PIXELS
        charts.place(sheet, lines, title, (row, column), size)

    chart(0, "CFADS against senior debt service, millions", YEARS[1:], "cfads", "debt_service")
    chart(RIGHT, "Senior debt balance, millions", YEARS, "debt_balance", "dsra_balance")
