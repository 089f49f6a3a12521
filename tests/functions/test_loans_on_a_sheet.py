"""The table of loans, the actual case, and what PF_EXPLAIN says of them."""

import pytest
from pytest import approx

from pfmodel.functions.cells import Block, CellError, Place
from tests.cells import block, column, run, value
from tests.projects import BASE, BASE_PRICE, without

# It costs 1,000, and earns 726 in each of two years.
PLANT = {
    "capacity_mw": 1,
    "capacity_factor": 0.5,
    "life_years": 2,
    "total_capex": 1000,
    "ppa_price": 726 / 4380,
    "debt_tenor_years": 2,
}
BANKED = PLANT | {"target_dscr": 2, "interest_rate": 0.1}
HEADINGS = ["name", "kind", "amount", "dscr", "repayment", "interest_rate"]
# 363 a year at 10% repays 630.
BANK = ["Bank", None, None, 2, None, 0.1]
MEZZANINE = ["Mezzanine", "junior", 100, None, "bullet", 0.2]
SPONSORS = ["Sponsors", "shareholder", 50, None, None, 0.08]


def loans(*table):
    width = max(map(len, table))
    grid = block([[*row, *[None] * (width - len(row))] for row in table]).rows
    return "loans", Block(grid, Place("L", 0, 0))


LOANS = loans(HEADINGS, BANK, MEZZANINE)


def test_each_loan_has_four_rows():
    rows = run("PF_LOANS", PLANT, *LOANS).rows
    parts = ("drawn", "interest", "service", "balance")
    assert [row[:2] for row in rows] == [[n, part] for n in ("Bank", "Mezzanine") for part in parts]
    bank = [[630, 0, 0], [0, 63, 33], [0, 363, 363], [630, 330, 0]]
    mezzanine = [[100, 0, 0], [0, 20, 20], [0, 20, 120], [100, 100, 0]]
    assert [row[2:] for row in rows] == [approx(row) for row in bank + mezzanine]
    assert run("PF_CASHFLOW", PLANT, *LOANS).rows[-8:] == [
        [f"{name}.{part}", *flows] for name, part, *flows in rows
    ]
    assert run("PF_RESULT", PLANT, "mezzanine.Balance", *LOANS).rows == [rows[-1][2:]]
    assert "Mezzanine.balance?" in run("PF_RESULT", PLANT, "mezanine.balance", *LOANS).problems[0]
    assert run("PF_LOANS", BANKED).rows == [[""]]


def test_a_profile_to_the_right_is_the_interest_rate():
    table = loans([*HEADINGS, 1, 2], BANK, [*MEZZANINE[:-1], None, 0.2, 0.3])
    assert run("PF_RESULT", PLANT, "mezzanine.interest", *table).rows == [approx([0, 20, 30])]


@pytest.mark.parametrize(
    ("more", "table", "start"),
    [
        ({}, [BANK, ["M", "junior", 100, None, None, "high"]], 'L!F3: loans, row 2 ("M")'),
        ({}, [BANK, ["M", "junior", 100]], 'L!F3: loans, row 2 ("M")'),
        ({"actual.bank.interest_rate": 8}, [BANK], "Inputs!B7: actual.bank.interest_rate is 8"),
        ({"lender.bnak.interest_rate": 0.1}, [BANK], "Inputs!B7: lender.bnak.interest_rate"),
        ({"actual.gearing": 0.5}, [BANK], "Inputs!A7: gearing cannot differ"),
        ({"actual.ppa_cover": 0.5}, [BANK], "Inputs!B7: In the actual case"),
        ({"actual.interest_rate": 0.2}, [BANK], "Inputs!B7: actual.interest_rate is given, but"),
        ({"lender.ppa_cover": 0.5}, [BANK], "Inputs!B7: In the lender's case"),
    ],
)
def test_a_fault_leads_with_its_cell(more, table, start):
    assert value("PF_EXPLAIN", PLANT | more, *loans(HEADINGS, *table)).startswith(start)


def test_a_result_that_does_not_apply_is_na():
    summary = [cell for _, cell in run("PF_SUMMARY", BANKED | {"gearing": 0}).rows]
    assert CellError.NUM not in summary
    outcome = run("PF_RESULT", BANKED, "shareholder_loan_irr")
    assert outcome.rows == [[CellError.NA]]
    assert "no shareholder loan" in outcome.problems[0]


def test_the_actual_case_in_overrides_scenarios_and_tables():
    # Service stays at 363, and half the output earns 363.
    assert value("PF_DSCR", BANKED, "capacity_factor", 0.25) == approx(2)
    assert value("PF_DSCR", BANKED, "actual.capacity_factor", 0.25) == approx(1)
    scenario = column(["actual.capacity_factor", "lender.capacity_factor"]), column([0.25, 0.4])
    assert value("PF_DSCR", BANKED, *scenario) == approx(1.25)
    table = run("PF_DSCR", PLANT, *LOANS, "actual.bank.interest_rate", [0.1, 0.2]).rows
    assert table == [approx([2, 726 / (363 + 63)])]


def test_explain_says_whether_the_debt_is_held():
    plain = value("PF_EXPLAIN", BANKED)
    assert plain.endswith("gearing is 63.0% and the minimum DSCR is 2.00x.")
    assert value("PF_EXPLAIN", BANKED, "capacity_factor", 0.5) == plain
    for override in (0.4, [0.3, 0.4]):
        said = run("PF_EXPLAIN", BANKED, "capacity_factor", override).rows[0][0]
        assert "sized again for the change in capacity_factor" in said
        assert "override actual.capacity_factor instead" in said
    held = value("PF_EXPLAIN", BANKED, "actual.capacity_factor", 0.4)
    assert "an actual case, with actual.capacity_factor at 40%" in held
    assert "sized again" not in held
    fixed = value("PF_EXPLAIN", BANKED | {"debt_amount": 500}, "capacity_factor", 0.45)
    assert "sized again" not in fixed


def test_explain_speaks_of_every_kind_of_loan():
    said = value("PF_EXPLAIN", PLANT, *loans(HEADINGS, BANK, MEZZANINE, SPONSORS))
    assert "shareholder loans of 50: they earn 8.00% and shares earn" in said
    assert "Debt of 730 funds construction: gearing is 73.0%." in said
    assert "Senior loans come to 630, the main one is set by bank.dscr" in said
    assert "Junior loans come to 100, and the minimum combined DSCR is 1.50x." in said
    assert "A balloon of 100 falls due at once, to repay or refinance." in said
    headings = ["name", "amount", "tenor_years", "drawn_after_years", "interest_rate"]
    later = value("PF_EXPLAIN", PLANT, *loans(headings, ["Later", 330, 1, 1, 0.1]))
    assert "Debt of 330 is drawn in operation" in later
    assert "no debt" not in later


def test_explain_gives_the_dscr_as_tested():
    seasons = {"periods_per_year": 2, "repayment": "annuity", "sizing_test_months": 12}
    said = value("PF_EXPLAIN", BANKED | seasons | {"seasonal_output": [0.5] * 6 + [1.5] * 6})
    assert "the minimum DSCR is 1.00x. As tested for sizing, the minimum DSCR is 2.00x." in said


def test_a_link_to_an_empty_cell_is_not_silent():
    assert value("PF_PRICE", BASE | {"gearing": None}) == approx(BASE_PRICE)
    warning = value("PF_EXPLAIN", BASE | {"gearing": 0}).partition("Warning: ")[2]
    assert "gearing" in warning
    assert "target_dscr" in warning
    said = value("PF_EXPLAIN", without(BASE, "tax_losses") | {"actual_om": 0})
    assert "This is an actual case, with actual_om at 0%" in said
