"""Projects that other tools get wrong. Expected figures were worked out apart from this engine."""

import math

import pytest
from pytest import approx

import pfmodel
from tests.projects import BASE, BASE_DEBT, BASE_PRICE, without


def solve(**changes):
    return pfmodel.solve(BASE | changes)


@pytest.mark.parametrize(
    ("changes", "price", "debt"),
    [
        ({}, BASE_PRICE, BASE_DEBT),
        ({"max_gearing": 0.9}, BASE_PRICE, BASE_DEBT),
        ({"cfads_basis": "post_tax", "tax_losses": "carry_forward"}, 50.016749, 115_983_042.91),
    ],
)
def test_solved_price(changes, price, debt):
    result = solve(**changes)
    assert result.ppa_price == approx(price, abs=5e-7)
    assert result.debt == approx(debt, abs=0.01)
    assert result.binding_constraint == "target_dscr"
    assert result.warnings == ()


def test_debt_above_total_uses_is_an_error_that_suggests_a_cap():
    with pytest.raises(pfmodel.SolveError, match=r"no equity.*max_gearing"):
        solve(ppa_price=80)


def test_a_binding_cap_raises_the_dscr():
    result = solve(ppa_price=80, max_gearing=0.7)
    assert result.debt == approx(112_000_000)
    assert result.cash_flow.dscr[1:19].tolist() == approx([2.618564] * 18, abs=5e-7)
    assert result.equity_irr == approx(0.255589, abs=5e-7)
    assert result.binding_constraint == "max_gearing"


def test_a_sliver_of_equity_has_an_irr_and_a_warning():
    result = solve(ppa_price=61.5)
    assert result.gearing == approx(0.9883, abs=5e-5)
    assert result.equity_irr == approx(2.4268, abs=5e-5)
    assert "very little equity" in result.warnings[0]


def test_negative_ebitda_carries_no_debt():
    result = solve(ppa_price=10)
    assert result.debt == 0
    assert not result.cash_flow[["principal", "interest", "debt_balance"]].any(axis=None)
    assert math.isnan(result.equity_irr)
    assert "no debt" in result.warnings[0]


def test_the_cap_counts_the_fee_and_the_reserve():
    result = solve(ppa_price=60, max_gearing=0.6, dsra_months=6, upfront_fee=0.0275)
    assert result.debt == approx(99_963_451.16, abs=0.01)
    assert result.gearing == approx(0.6, abs=1e-14)


@pytest.mark.parametrize("repayment", ["sculpted", "annuity", "equal_principal"])
@pytest.mark.parametrize("changes", [{"interest_rate": 0}, {"debt_tenor_years": 25}])
def test_free_debt_and_debt_for_life_solve(changes, repayment):
    result = solve(repayment=repayment, **changes)
    assert result.equity_irr == approx(0.1)
    assert result.min_dscr == approx(1.35)
    assert result.cash_flow.principal.sum() == approx(result.debt)


def test_tenor_above_life_is_refused_naming_both():
    with pytest.raises(pfmodel.InputError, match=r"debt_tenor_years is 26.*life_years.*25"):
        solve(debt_tenor_years=26)


def test_a_year_of_negative_cfads_pays_nothing_and_shows_the_shortfall():
    result = solve(maintenance_capex=[0] * 7 + [30e6] + [0] * 17)
    year = result.cash_flow.loc[8]
    assert year.cfads < 0
    assert year.debt_service == 0
    assert result.min_dscr == approx(year.cfads / (0.06 * year.opening_debt))
    assert year.shortfall == approx(-(year.cfads - year.tax))
    assert (result.cash_flow.debt_service >= 0).all()
    assert any("shortfall in year 8" in warning for warning in result.warnings)
    assert any("Principal is negative" in warning for warning in result.warnings)


@pytest.mark.parametrize("scale", [1e-6, 1e4, 1e9])
def test_the_size_of_the_currency_does_not_matter(scale):
    result = solve(capex_per_kw=1600 * scale, fixed_om_per_mw=40000 * scale)
    assert result.ppa_price / scale == approx(BASE_PRICE, abs=5e-7)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (without(BASE, "capacity_mw", "life_years"), "capacity_mw, life_years are required"),
        (without(BASE, "target_irr"), "ppa_price and target_irr are both blank"),
        (without(BASE, "target_dscr"), "nothing sizes the debt"),
        (without(BASE, "interest_rate"), "interest_rate is needed"),
        (without(BASE, "depreciation_years"), "depreciation_years is needed"),
        (BASE | {"ppa_cover": 0.8}, "merchant_price is needed"),
        (BASE | {"ppa_tenor_years": 10}, "merchant_price is needed"),
        (BASE | {"ppa_cover": 0, "merchant_price": 50}, "no price to solve for"),
        (BASE | {"gearing": 0.8, "max_gearing": 0.7}, "gearing is 80.0%, above max_gearing"),
        (BASE | {"refinance_fee": 0.01}, "refinance_years is needed"),
        (BASE | {"depreciation_share_2": 0.5}, "depreciation_years_2 is needed"),
        (BASE | {"debt_tenor_years": 17.5}, "not a whole number of periods"),
        (BASE | {"life_years": 25.5}, "whole number"),
        (BASE | {"loss_factor": [1, 0.9]}, "values for 2 years, but needs 25"),
        (BASE | {"loss_factor": [1, None, *[0.9] * 23]}, "Value 2 of loss_factor is blank"),
        (BASE | {"upfront_fee": [0.01, 0.02]}, "takes one value"),
        (BASE | {"target_irr": 8}, "target_irr is 8, which means 800%. Type 8% or 0.08"),
        (BASE | {"inflation": math.nan}, "inflation is nan"),
        (BASE | {"capacity_mw": True}, "not a number"),
        (BASE | {"repayment": "balloon"}, "must be sculpted, annuity"),
        (BASE | {"intrest rate": 0.05}, "Did you mean interest_rate"),
        (BASE | {"Interest-Rate": 0.05}, "interest_rate is given twice"),
    ],
)
def test_bad_input_names_its_cause(inputs, message):
    with pytest.raises(pfmodel.InputError, match=message):
        pfmodel.solve(inputs)


def test_a_duty_that_no_battery_has_is_warned_of_where_it_might_be_a_dam():
    store = {"capacity_mw": 1, "life_years": 1, "capex_per_kw": 1, "storage_hours": 4}
    store |= {"storage_capex_per_kwh": 1, "target_irr": 0.1}
    assert "no battery can" in " ".join(pfmodel.solve(store | {"capacity_factor": 0.9}).warnings)
    assert "no battery can" not in " ".join(
        pfmodel.solve(store | {"capacity_factor": 0.2}).warnings
    )
