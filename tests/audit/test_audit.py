"""LibreOffice, given no stored values, must calculate an audit to the engine's figures."""

import re
from itertools import count, islice

import pytest

from pfmodel import solve
from pfmodel.audit import coverage, uncalculated
from pfmodel.errors import InputError, SolveError
from pfmodel.finance.inputs import INPUTS
from pfmodel.workbook.recalc.settings import read_settings
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import parse_area
from pfmodel.xlsx.scanner import render, scan
from pfmodel.xlsx.structure import Draft
from tests.audit import audits
from tests.projects import BASE, random_bank_project, without
from tests.workbook import books


def seeds(number, periods_per_year, longest):
    """The first seeds with short timelines, since LibreOffice's time goes by the column."""

    def fits(seed):
        project = random_bank_project(seed)
        if project["periods_per_year"] != periods_per_year or project["life_years"] > longest:
            return False
        try:
            return bool(solve(project))
        except SolveError:
            return False

    return list(islice(filter(fits, count()), number))


SEEDED = {
    f"seed {seed}": random_bank_project(seed)
    for seed in seeds(23, 1, 18) + seeds(4, 2, 13) + seeds(3, 4, 12)
}

SHORT = BASE | {"life_years": 6, "debt_tenor_years": 4, "depreciation_years": 5}
NO_DEBT = without(SHORT, "target_dscr", "debt_tenor_years", "interest_rate")
# fmt: off
BANK = SHORT | {
    "variable_om_per_mwh": 3, "periods_per_year": 2, "construction_months": 7, "dsra_months": 9,
    "financial_close": "2027-01-31", "day_count": "actual/360", "commitment_fee": 0.01,
    "construction_funding": "equity_first", "tax_losses": "carry_forward", "cash_sweep": 0.2,
    "cfads_basis": "post_tax", "lockup_dscr": 1.15, "shortfall_funding": "reserves",
    "reserve_interest_rate": 0.02,
}
# What the seeded projects never draw.
SPECIAL = {
    "simple": SHORT,
    "bank": BANK,
    "no debt or tax": without(NO_DEBT, "tax_rate", "depreciation_years", "inflation"),
    "zero gearing": without(SHORT, "target_dscr") | {"gearing": 0, "dsra_months": 6},
    "a limit allows no debt": SHORT | {
        "repayment": "annuity", "capacity_factor": [0.4, 0, 0.4, 0.4, 0.4, 0.4],
    },
    "a year with no CFADS": SHORT | {"capacity_factor": [0.4, 0, 0.4, 0.4, 0.4, 0.4]},
    "no IRR": without(NO_DEBT, "target_irr") | {"ppa_price": 1, "tax_losses": "carry_forward"},
    "price by year, outlay in year 1": without(SHORT, "target_irr") | {
        "ppa_price": [130, 135, 140, 120, 110, 100], "equity_timing": "first_year",
    },
    "monthly, undated, nothing paid at close": SHORT | {
        "life_years": 2, "debt_tenor_years": 1.5, "periods_per_year": 12, "dsra_months": 2.5,
        "construction_months": 3, "seasonal_output": [1.2, 1, 0.8, 1],
    },
    "merchant gas plant on bonds": without(
        SHORT, "capex_per_kw", "target_dscr", "interest_rate", "target_irr"
    ) | {
        "total_capex": 1.2e8, "ppa_cover": 0, "merchant_price": 190, "merchant_escalation": 0.01,
        "forced_outage_rate": 0.04, "connection_cost_per_mw": 900, "heat_rate": 8, "fuel_price": 7,
        "carbon_price": 20, "combustion_emissions": 51, "fugitive_emissions": 6,
        "repayment": "bond", "swap_rate": 0.04, "credit_spread": 0.02, "refinance_years": 2,
        "refinance_fee": 0.01, "min_ffo_to_debt": 0.4, "max_debt_to_ebitda": 3,
    },
    "three loans and three classes": SHORT | {
        "repayment": "bullet", "refinance_years": 1, "decommissioning_cost": 9e7,
        "loan_2_share": 0.1, "loan_2_interest_rate": 0.05, "loan_2_repayment": "bond",
        "loan_3_share": 0.2, "loan_3_interest_rate": [0.07, 0, -0.01, 0.08],
        "depreciation_share_2": 0.2, "depreciation_years_2": 1.5, "depreciation_share_3": 0.3,
        "depreciation_years_3": 9, "depreciation_method_2": "diminishing_value",
        "depreciation_method_3": "diminishing_value",
        "charging_price": 20, "round_trip_efficiency": 0.85,
    },
}
# fmt: on
PROJECTS = SEEDED | SPECIAL

# Cells that a reviewer changes, and the engine's inputs for the same thing.
CHANGES = {
    "O&M": ({"fixed_om_per_mw": 60000, "variable_om_per_mwh": 4.5}, {"actual_om": 1.5}),
    "output": ({"capacity_factor": 0.38 * 0.7}, {"actual_output": 0.7}),
    "capex": ({"capex_per_kw": 1600 * 1.1}, {"cost_overrun": 0.1}),
}
ANNUITY = without(SHORT, "target_dscr", "target_irr") | {
    "repayment": "annuity",
    "gearing": 0.6,
    "ppa_price": 140,
}
RATES = {"interest_rate": 0.09, "tax_rate": 0.2, "inflation": 0.04, "debt_tenor_years": 5}
# Wrong figures, and the checks that must catch them.
SLIPS = {
    "price and layout": (
        {"ppa_price": solve(BANK).ppa_price + 0.01, "tax_losses": "refund"},
        "check_price check_layout",
    ),
    "too much debt": ({"debt": solve(BANK).debt * 1.0001}, "check_limits_kept"),
    "too little debt": ({"debt": solve(BANK).debt * 0.9999}, "check_limit_met"),
    "schedules": (
        {"repayment_schedule": 0.1, "drawdown_schedule": 0.2},
        "check_sculpting check_debt_repaid check_drawdowns check_sources_and_uses",
    ),
}


def changed(book, settings):
    """A copy with new values in named cells; of a row, in its fifth or its first."""
    cells = {}
    for name, value in settings.items():
        sheet, address = book.names[book.find_name(name)].split("!")
        places = list(parse_area(sheet, address).places())
        cells[str(places[4 if name == "repayment_schedule" else 0])] = value
    return Draft(book, Patch(constants=read_settings(book, cells))).pack()


@pytest.fixture(scope="module")
def workbooks():
    return {name: uncalculated(project) for name, project in PROJECTS.items()}


@pytest.fixture(scope="module")
def calculated(workbooks, libreoffice, tmp_path_factory):
    bank = Book(Package(workbooks["bank"]))
    edited = {name: changed(bank, cells) for name, (cells, _) in (CHANGES | SLIPS).items()}
    edited["rates"] = changed(Book(Package(uncalculated(ANNUITY))), RATES)
    return audits.calculate(libreoffice, tmp_path_factory.mktemp("audit"), workbooks | edited)


def test_libreoffice_gets_the_engines_figures(calculated):
    """One test, since parallel workers would each run LibreOffice again."""
    results_and_lines_agree(calculated)
    a_changed_cell_gives_the_engines_actual_case(calculated)
    changed_rates_give_what_the_engine_gives_for_the_same_debt(calculated)
    each_solved_figure_has_a_check_that_can_fail(calculated)


def results_and_lines_agree(calculated):
    found = {
        name: audits.differences(calculated[name], project, solve(project))
        | dict.fromkeys(audits.failed_checks(calculated[name]), False)
        for name, project in PROJECTS.items()
    }
    assert {name: wrong for name, wrong in found.items() if wrong} == {}


def a_changed_cell_gives_the_engines_actual_case(calculated):
    for name, (_, actual) in CHANGES.items():
        result = solve(BANK | actual)
        assert result.equity_irr < BANK["target_irr"] - 0.005
        # These two describe the plan, which the engine keeps and the reviewer has changed.
        plan = ("binding_constraint", "min_dscr_lender")
        assert audits.differences(calculated[name], BANK, result, plan) == {}, name
        failed = audits.failed_checks(calculated[name])
        assert {"check_price", "check_reconciliation"} <= failed
        assert not failed & {"check_balance_sheet", "check_cash", "check_equity_irr"}


def changed_rates_give_what_the_engine_gives_for_the_same_debt(calculated):
    result = solve(ANNUITY | RATES)
    assert result.debt == pytest.approx(solve(ANNUITY).debt)
    assert audits.differences(calculated["rates"], ANNUITY, result) == {}
    assert audits.failed_checks(calculated["rates"]) == {"check_reconciliation"}


def each_solved_figure_has_a_check_that_can_fail(calculated):
    for name, (_, checks) in SLIPS.items():
        assert set(checks.split()) <= audits.failed_checks(calculated[name]), name


def test_the_seeded_projects_are_varied():
    flows = [(project, solve(project).cash_flow) for project in SEEDED.values()]
    assert len(flows) >= 30
    assert any(project["periods_per_year"] == 4 for project, _ in flows)
    for line in (
        "construction_interest",
        "loan_2_service",
        "locked_up",
        "cash_swept",
        "dsra_drawn",
    ):
        assert any(flow[line].sum() > 0 for _, flow in flows), line


def test_every_input_is_covered_or_refused():
    assert {each.name for each in INPUTS} == coverage.COVERED | coverage.REFUSED


def test_every_covered_input_is_a_named_cell_of_a_project_tested_here(workbooks):
    names = set()
    for name, data in workbooks.items():
        defined = re.findall(r'<definedName name="(\w+)">Inputs!', part(data, "xl/workbook.xml"))
        names |= set(defined) & PROJECTS[name].keys()
    assert coverage.COVERED - names == set()


def test_an_input_that_is_not_covered_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(coverage, "COVERED", coverage.COVERED - {"cash_sweep"})
    with pytest.raises(InputError, match="no formulas for cash_sweep"):
        uncalculated(BANK)


def part(data, name):
    return books.parts(data)[name].decode()


def test_only_functions_of_excel_2007_are_used(workbooks):
    allowed = """ABS AND AVERAGE COLUMNS COUNT DAY EDATE EOMONTH EXP IF IFERROR INDEX INT ISNA
    ISNUMBER LN MATCH MAX MIN MOD MONTH NA NORMSINV OR PMT ROUND ROUNDUP SINH SUM SUMIFS
    SUMPRODUCT"""
    for data in workbooks.values():
        xml = b"".join(text for name, text in books.parts(data).items() if "worksheets/" in name)
        assert not re.search(rb"<f [^>]", xml)
        called = set(re.findall(rb"[^\w.]([A-Z_][\w.]*)\(", xml))
        assert {name.decode() for name in called} <= set(allowed.split())


def test_each_row_has_one_formula(workbooks):
    book = Book(Package(workbooks["bank"]))
    assert not book.iterates
    for place, formula in book.formulas.items():
        assert formula.form is Form.ORDINARY
        if place.column > 4:
            first = book.formulas[place._replace(column=4)]
            assert render(scan(first.text, 0, place.column - 4)) == formula.text


def test_a_simple_project_gets_a_short_workbook(workbooks):
    simple, bank = (Book(Package(workbooks[name])) for name in ("no debt or tax", "bank"))
    assert set(bank.sheets) - set(simple.sheets) == {"Debt", "Lender P50"}
    assert not [
        text
        for text in simple.values.values()
        if re.search("DSRA|Trapped|Loan", str(text)) and text != "First DSRA balance"
    ]
