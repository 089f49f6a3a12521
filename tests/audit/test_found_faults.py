"""The right values where the audit's formulas once disagreed with the engine."""

from pytest import approx

from pfmodel import solve
from tests.audit.financed_deals import SCULPTED, loan
from tests.deals import random_term_sheet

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


def test_a_later_loan_is_geared_on_the_uses_that_there_were():
    result = solve(GEARED_LATER)
    assert result.cash_flow.debt_balance[4] == approx(0.4 * result.total_uses, rel=1e-9)


def test_a_later_loans_tenor_does_not_lengthen_the_llcr_at_close():
    assert solve(OUTLASTED_TWICE).debt == approx(solve(OUTLASTED).debt, rel=1e-9)


def test_the_dscr_that_holds_down_a_share_of_the_main_loan_is_the_one_named():
    """The tranche's level service meets a last year with hardly any CFADS."""
    result = solve(random_term_sheet(12))
    assert (result.binding_constraint, result.min_dscr_p90) == ("p90_dscr", approx(1.3))
