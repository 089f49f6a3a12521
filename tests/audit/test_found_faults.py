"""The right values where the audit's formulas once disagreed with the engine."""

from pytest import approx

from pfmodel import solve
from tests.audit.financed_deals import PLANT, SCULPTED, loan
from tests.deals import random_gated, random_term_sheet
from tests.term_sheets.deals import term_sheet_deal, without

SHEET = SCULPTED | {"conventions": "term_sheet"}
GEARED_LATER = SHEET | {
    "max_gearing": 0.4,
    "construction_months": 24,
    "actual.interest_rate": 0.12,
    "loans": [loan("top-up", 0.07, max_gearing=0.4, drawn_after_years=2)],
}
_NOTES = loan("notes", 0.07, dscr=1.1, tenor_years=4, grace_years=2)
OUTLASTED = SHEET | {"debt_tenor_years": 2, "target_dscr": 2, "target_llcr": 1.3, "loans": [_NOTES]}
_LATER = loan("later", 0.07, amount=1e6, drawn_after_years=3, tenor_years=3)
OUTLASTED_TWICE = OUTLASTED | {"loans": [_NOTES, _LATER]}
BARRED_MAIN = PLANT | {
    "conventions": "term_sheet",
    "lockup_dscr": 1.5,
    "regear_dscr": 1.6,
    "actual_output": [0.15, 1, 1, 1, 1, 1],
    "loans": [
        loan("first", 0.05, amount=1e7, repayment="annuity"),
        loan("main", 0.06, dscr=1.8, drawn_after_years=1, refinance_years=2),
    ],
}


def test_a_later_loan_is_geared_on_the_uses_that_there_were():
    result = solve(GEARED_LATER)
    assert result.cash_flow.debt_balance[4] == approx(0.4 * result.total_uses, rel=1e-9)


def test_a_later_loans_tenor_does_not_lengthen_the_llcr_at_close():
    assert solve(OUTLASTED_TWICE).debt == approx(solve(OUTLASTED).debt, rel=1e-9)


def test_the_dscr_that_holds_down_a_share_of_the_main_loan_is_the_one_named():
    """The tranche's level service meets a last year with hardly any CFADS."""
    result = solve(random_term_sheet(12))
    assert (result.binding_constraint, result.min_dscr_p90) == ("p90_dscr", approx(1.3))


def test_a_regearing_repays_nothing_of_a_main_loan_that_was_barred():
    flow = solve(BARRED_MAIN).cash_flow
    assert flow.debt_balance[2] == approx(1e7 - flow.principal[1:3].sum())
    assert flow.debt_drawn[3] > 1e7
    assert flow.principal.sum() == approx(flow.debt_drawn.sum())
    assert flow.debt_balance.min() > -1e-3


def test_a_loan_with_no_room_is_nothing_and_leaves_the_ratios_as_they_were():
    """The main loan uses all of min_ffo_to_interest, and the notes would outlast it."""
    deal = term_sheet_deal(26)
    result, alone = solve(deal), solve(without(deal, "loans"))
    assert not result.cash_flow["notes.balance"].any()
    assert result.average_dscr == approx(alone.average_dscr, rel=1e-9)


def test_an_annuity_with_a_sculpted_share_settles():
    result = solve(random_gated(122))
    assert result.equity_irr == approx(0.1)
    assert result.min_dscr_lender >= 1.28 * (1 - 1e-9)
