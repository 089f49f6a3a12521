"""Loans and returns that come to nothing: rounding is not a result, and a warning says why."""

import math

import numpy as np
import pytest
from pytest import approx

from pfmodel import solve, sweep
from tests.finance.test_loans import deal, loan

WIND = {
    "capacity_mw": 100,
    "capacity_factor": 0.38,
    "life_years": 20,
    "capex_per_kw": 1600,
    "fixed_om_per_mw": 40_000,
    "inflation": 0.02,
    "debt_tenor_years": 15,
    "interest_rate": 0.06,
    "target_dscr": 1.5,
}


def empty_loans(result):
    return [each for each in result.warnings if "comes to nothing" in each]


def test_a_loan_whose_first_interest_cannot_be_paid_is_exactly_nothing():
    # Nothing is collected in the first month, so that period can pay no interest.
    late = {"periods_per_year": 12, "receivable_days": 45, "negative_principal": "forbidden"}
    table = sweep(WIND | late, ppa_price=np.linspace(50, 70, 21))
    assert (table.debt == 0).all()
    assert table.min_dscr.isna().all()
    assert table.warnings.str.contains("There is no debt").all()


def test_shares_that_are_never_paid_have_no_irr():
    # Interest of 30% on 96m is more than all the cash, so the loan is never cleared.
    sponsors = loan("sponsors", 0.3, 20, kind="shareholder", share=0.6)
    inputs = WIND | {"loans": [sponsors], "cash_sweep": 0.3, "dividend_withholding": 0.1}
    assert sweep(inputs, ppa_price=np.linspace(45, 55, 41)).share_irr.isna().all()
    assert math.isnan(solve(inputs | {"ppa_price": 50}).share_irr)


@pytest.mark.parametrize(
    ("name", "limit"), [("debt_amount", 300), ("gearing", 0.3), ("max_gearing", 0.3)]
)
def test_a_fixed_loan_that_passes_the_limit_on_all_the_debt_is_warned_of(name, limit):
    loans = loan("bank", dscr=1.2), loan("agency", amount=400)
    result = solve(deal([600, 600], *loans, **{name: limit}))
    assert result.debt == approx(400)
    [warning] = empty_loans(result)
    assert warning.startswith('The loan "bank" comes to nothing: the 400 of loans ahead')
    assert f"what {name} allows" in warning


def test_a_junior_loan_with_no_room_is_warned_of():
    inputs = deal([600, 600], loan("bank", dscr=2), loan("mezzanine", kind="junior", dscr=2.5))
    [warning] = empty_loans(solve(inputs))
    assert "the 600 of loans ahead" in warning
    assert "mezzanine.dscr" in warning
    table = sweep(inputs, **{"mezzanine.dscr": [1.5, 2.5]})
    assert table.debt.tolist() == approx([800, 600])
    assert table.warnings.str.contains("comes to nothing").tolist() == [False, True]
