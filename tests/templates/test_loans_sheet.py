"""The project template with loans, and with inputs of the actual and the lender's case."""

import pandas as pd
import pytest
from pytest import approx

from pfmodel.errors import FileError, InputError
from pfmodel.finance.solve import line, solve
from pfmodel.functions.cells import CellError, Place
from pfmodel.templates import build
from pfmodel.templates.kit.typical import TYPICAL
from pfmodel.templates.project import lines, scenarios
from pfmodel.templates.project.tables import WHOLE_CALL
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.recalc.settings import read_settings
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.public_deals import line as row
from tests.templates.shipped import SHORT_LIFE, project_to, rows
from tests.templates.test_lines_sheet import cells_of, written
from tests.templates.test_templates import across, assert_shows, on_scenarios, on_sheet
from tests.workbook import books

SHORT = TYPICAL | SHORT_LIFE
BANK = {"name": "Bank A", "dscr": 1.4, "max_gearing": 0.5, "interest_rate": [0.05] * 4 + [0.06] * 4}
EXPORT = {
    "name": "export",
    "dscr": 1.3,
    "swap_rate": [0.04] * 4 + [0.05] * 4,
    "credit_spread": 0.02,
}
MEZZANINE = {"name": "mezzanine", "kind": "junior", "dscr": 1.15, "interest_rate": 0.1}
SPONSORS = {"name": "sponsors", "kind": "shareholder", "share": 0.6, "interest_rate": 0.08}
LAYERED = SHORT | dict.fromkeys(("interest_rate", "target_dscr", "max_gearing"))
LAYERED |= {
    "financial_close": "2026-12-31",
    "construction_months": 12,
    "periods_per_year": 4,
    "receivable_days": 45,
    "dsra_funding": "letter_of_credit",
    "letter_of_credit_fee": 0.02,
    "dividend_withholding": 0.1,
    "interest_withholding": 0.1,
    "shortfall_funding": "reserves",
    "lines": [row("grant", "credit", 8e6, from_year=0), row("lease", "cost", 1e5)],
    "loans": [BANK, EXPORT, MEZZANINE, SPONSORS],
    "sponsors.share": 0.5,
    "lender.fixed_om_per_mw": 40_000,
    "actual.lease.amount": [1e5] * 5 + [3e5] * 5,
    "actual.construction_interest_rate": 0.02,
    "actual.export.swap_rate": dict.fromkeys(range(2026, 2040), 0.06),
}
REGEARED = SHORT | {
    "periods_per_year": 4,
    "seasonal_output": (0.8, 1.1, 1.3, 0.8),
    "repayment": "annuity",
    "sizing_years": 6,
    "refinance_years": 4,
    "refinance_fee": 0.01,
    "regear_dscr": 1.2,
    "distribution_limit": "retained_earnings",
    "loans": [MEZZANINE | {"drawn_after_years": 5, "tenor_years": 4}],
}
STEPPED = SHORT | {
    "periods_per_year": 4,
    "target_dscr": (1.3,) * 4 + (1.6,) * 4,
    "actual.fixed_om_per_mw": 90_000,
}
# Each subtotal of a year of operation, with what is added to it and what is taken.
# fmt: off
SUBTOTALS = {
    ("Cash flow", "cfads"): (
        ("ebitda", "fund_released", "cfads_adjustment"),
        ("working_capital_movement", "maintenance", "tax")),
    ("Cash flow", "distributions"): (
        ("cfads", "reserve_interest", "credits", "later_proceeds", "shortfall"),
        ("debt_service", "refinancing_fees", "letter_of_credit_costs", "dsra_movement",
         "junior_service", "trapped_cash_movement", "shareholder_service")),
    ("Cash flow", "equity_cash_flow"): (
        ("distributions", "shareholder_service"), ("shortfall", "withholding_tax")),
    ("Statements", "taxable_income"): (
        ("ebitda", "reserve_interest"),
        ("depreciation", "fees_written_off", "interest", "junior_interest", "shareholder_charge",
         "letter_of_credit_costs")),
}
# fmt: on


def assert_adds_up(report):
    for (sheet, name), sides in SUBTOTALS.items():
        added, taken = (sum(pd.Series(across(report, sheet, n)) for n in each) for each in sides)
        assert across(report, sheet, name)[1:] == approx([*(added - taken)[1:]], abs=1e-2), name


@pytest.mark.slow
def test_every_loan_and_case_is_carried_and_a_scenario_may_change_one():
    changes = {"bank_a.max_gearing": 0.45, "Actual.capacity factor": 0.33, "export.dscr": 1.25}
    settings = {"scenario": "Scenario 1", "mezzanine.dscr": 1.2, "actual.tax_rate": "35%"}
    for at, (name, value) in enumerate(changes.items(), scenarios.FIRST_CHANGE):
        settings[on_scenarios(at, scenarios.NAME)] = name
        settings[on_scenarios(at, scenarios.SCENARIOS[0])] = value
    _, report = recalculate_bytes(project_to(11, written(LAYERED)), settings)
    assert report.lines() == []
    deal = LAYERED | changes | {"mezzanine.dscr": 1.2, "actual.tax_rate": 0.35}
    solved = assert_shows(report, deal)
    assert_adds_up(report)
    plan = solve({n: v for n, v in deal.items() if not n.lower().startswith("actual")})
    (gearing,) = rows(report, "Summary", "Planned gearing is within its limit")
    assert gearing == [approx(sum(line(plan, "Bank A.drawn")) / plan.total_uses), 0.45, True]
    assert rows(report, "Summary", "The planned DSCR meets its target, or 1.00x")[0][1] == 1.25
    assert rows(report, "Scenarios", "Actual: Capacity factor")[0][:3] == [
        "%",
        "Actual.capacity factor",
        "",
    ]
    assert "sized, then held" in on_sheet(report, "Scenarios")
    assert "Not shown: there is no interest rate on Inputs." in on_sheet(report, "Sensitivity")
    listed = [
        [c for c in each if c not in ("", " ")] for each in rows(report, "Cash flow", "mezzanine")
    ]
    years = solved.cash_flow.groupby("year")
    service = years["mezzanine.service"].sum()
    assert listed[2][1:] == approx([service.sum(), *service], abs=1e-3)
    assert listed[3] == ["balance", *map(approx, years["mezzanine.balance"].last())]
    periods = [c for c in rows(report, "Periods", "sponsors")[3][1:] if c not in ("", " ")]
    assert periods == approx(line(solved, "sponsors.balance")[:16])


@pytest.mark.slow
@pytest.mark.parametrize("deal", [REGEARED, STEPPED], ids=["regeared", "stepped"])
def test_the_checks_follow_the_tests_that_sized_the_debt(deal):
    _, report = recalculate_bytes(project_to(11, written(deal)))
    assert report.lines() == []
    assert assert_shows(report, deal).min_dscr < 1.3
    assert_adds_up(report)


@pytest.mark.slow
def test_a_folded_line_is_totalled_over_a_life_longer_than_it_is_shown_for():
    _, report = recalculate_bytes(written(SHORT), {"life_years": 70, "decommissioning_cost": 1e6})
    assert report.lines() == []
    cost = sum(
        line(solve(SHORT | {"life_years": 70, "decommissioning_cost": 1e6}), "decommissioning")
    )
    assert rows(report, "Cash flow", lines.SHOWN["decommissioning"].label)[0][1] == approx(cost)
    assert any("stop at year 61" in str(each) for each in on_sheet(report, "Cash flow"))


@pytest.mark.slow
def test_a_call_of_ones_own_cannot_leave_out_a_sheet():
    deal = SHORT | {"financial_close": "2026-12-31", "loans": [MEZZANINE]}
    deal |= {
        "lines": [row("lease", "cost", 1e5)],
        "inflation": dict.fromkeys(range(2026, 2040), 0.02),
    }
    calls = [
        "PF_PRICE(inputs)",
        'PF_PRICE(inputs,"lines",lines,"loans",loans)',
        'PF_PRICE(inputs,"lines",lines,curve_names,curve_values)',
        WHOLE_CALL[1:].replace("PF_IRR", "PF_PRICE"),
        "PF_EXPLAIN(inputs)",
    ]
    typed = "".join(
        f'<row r="{n}"><c r="A{n}"><f>{call}</f></c></row>' for n, call in enumerate(calls, 61)
    )

    def answers(values):
        parts, guide = books.parts(project_to(0, written(values))), "xl/worksheets/sheet1.xml"
        parts[guide] = parts[guide].replace(b"</sheetData>", f"{typed}</sheetData>".encode())
        report = recalculate_bytes(books.pack(parts))[1]
        return [report.cells[Place("Guide", 60 + n, 0)] for n in range(len(calls))]

    *refused, whole, why = answers(deal)
    assert (refused, whole) == ([CellError.VALUE] * 3, approx(solve(deal).ppa_price))
    assert why.endswith(f"leaves out the workbook's lines, loans, inflation. Type {WHOLE_CALL}")
    assert answers(SHORT)[:4] == approx([solve(SHORT).ppa_price] * 4)


def test_set_finds_the_row_of_a_case_or_takes_a_free_one():
    data = written(SHORT | {"actual.inflation": [0.02, 0.03] * 5})
    book, at = Book(Package(data)), cells_of(data, "case_inputs")
    cells = read_settings(book, {"Actual.Inflation": "4%", "lender.tax rate": 0.4})
    assert {str(place): value for place, value in cells.items() if value is not None} == {
        at(0, 0): "actual.inflation",
        at(0, 1): 0.04,
        at(1, 0): "lender.tax_rate",
        at(1, 1): 0.4,
    }
    assert list(cells.values()).count(None) == 9
    with pytest.raises(FileError, match="cannot differ from the plan"):
        read_settings(book, {"actual.target_dscr": 1.2})
    with pytest.raises(FileError, match="no free row"):
        read_settings(book, {f"actual.line{n}.amount": 1 for n in range(6)})


def test_a_study_refuses_loans():
    with pytest.raises(InputError, match="no place for loans"):
        build("sensitivity", TYPICAL | {"loans": [MEZZANINE]})
