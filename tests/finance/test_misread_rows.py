"""Inputs that used to be misread or ignored without a word. The cases are model-written."""

import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel import InputError, solve
from pfmodel.finance.inputs import INPUTS
from tests.projects import BASE, sample_case, without
from tests.public_deals import line

QUARTER_ENDS = pd.date_range("2027-03-31", periods=100, freq="QE")


def case(title):
    found = sample_case(title)
    return found["inputs"], found["right"]


def said(inputs):
    return " ".join(solve(inputs).warnings)


def by_quarter(inputs, name):
    values = pd.Series(inputs[name], QUARTER_ENDS[: len(inputs[name])])
    return solve(inputs | {name: values, "financial_close": "2026-12-31"})


def test_a_price_schedule_that_is_inflated_again():
    inputs, right = case("A contract price schedule")
    assert "ppa_price rises by about 2.0% a year" in said(inputs)
    assert "set price_escalation to 0" in said(inputs)
    mended = solve(inputs | {"price_escalation": 0})
    assert (mended.debt, mended.warnings) == (approx(right["debt"]), ())


def test_a_first_value_that_is_not_used():
    inputs, _ = case("The first value of a degradation")
    assert "The first value of degradation is not used" in said(inputs)
    inflation = {"inflation": [0.09] + [0.02] * 24}
    assert "The first value of inflation is not used" in said(BASE | inflation)
    assert said(BASE | inflation | {"index_first_year": "yes"}) == ""


def test_a_quarterly_row_of_costs():
    inputs, right = case("A quarterly row in a quarterly model")
    with pytest.raises(InputError, match=r"one for each period.*by period-end date"):
        solve(inputs)
    mended = by_quarter(inputs, "maintenance_capex")
    assert mended.cash_flow.maintenance.sum() == approx(right["total_maintenance"])
    assert "has 100 values, but only the first 25" in said(inputs | {"periods_per_year": 1})


def test_a_quarterly_curve_of_rates():
    inputs, right = case("The same for a quarterly rate curve")
    with pytest.raises(InputError, match="one for each period"):
        solve(inputs)
    assert by_quarter(inputs, "interest_rate").debt == approx(right["debt"])


def test_zeros_for_the_years_of_construction():
    inputs = BASE | {"construction_months": 24, "fixed_om_per_mw": [0, 0] + [40_000] * 25}
    assert "fixed_om_per_mw starts with zeros that look like years of construction" in said(inputs)


def test_a_gas_plant_with_no_fuel_price():
    assert "no effect from heat_rate" in said(case("A gas plant")[0])


@pytest.mark.parametrize("extra", case("Other inputs accepted")[0], ids=lambda each: min(each))
def test_an_input_with_no_effect(extra):
    (warning,) = solve(BASE | extra).warnings
    named = warning.removeprefix("There is no effect from ").partition(". ")[0].split(", ")
    assert {*named} <= {*extra}


@pytest.mark.parametrize(
    ("extra", "text"),
    [
        ({"loss_offset_limit": 0.8}, "no effect from loss_offset_limit."),
        ({"construction_timing": "period_end"}, "no effect from construction_timing."),
        ({"lines": [line("x", "cost", 9, contracted="yes")]}, "no effect from x.contracted."),
        ({"lines": [line("x", "cost", 9, depreciation="macrs 5")]}, "from x.depreciation."),
        ({"lines": [line("x", "capex", 9e6, escalation=0.02)]}, "no effect from x.escalation."),
        ({"lines": [line("x", "cost", 9, from_year=30)]}, 'The line "x" has no effect'),
        ({"lines": [line("x", "cost", -9)]}, 'The line "x" is negative'),
        ({"lines": [line("x", "credit", 0.01, per="capex")]}, "share of capex in every year"),
        ({"debt_amount": 1e8, "max_gearing": 0.5}, "debt_amount is fixed, so the debt is not held"),
    ],
)
def test_other_things_that_are_passed_over(extra, text):
    assert text in said(BASE | extra)


@pytest.mark.parametrize(
    "extra",
    [
        {"max_gearing": 0.95, "target_llcr": 1.01, "gearing_basis": "capex", "upfront_fee": 0.01},
        {"lockup_dscr": 1.1, "lockup_after_periods": 2, "shortfall_funding": "reserves"},
        {"price_escalation": 0.025, "ppa_tenor_years": 25},
        {"lines": [line("x", "revenue", 1e6, contracted="yes", in_cfads="yes", carried="no")]},
        {each.name: each.default for each in INPUTS if each.name not in BASE and each.choices},
    ],
)
def test_terms_that_are_in_force_but_do_not_bind_get_no_warning(extra):
    assert said(BASE | extra) == ""


def test_a_loan_that_is_switched_off_gets_no_warning():
    assert said(without(BASE, "target_dscr") | {"gearing": 0, "dsra_months": 6}) == ""


def test_a_sweep_warns_case_by_case():
    table = pfmodel.sweep(BASE | {"merchant_price": 50}, ppa_cover=[1.0, 0.9, 1.0, 0.8])
    assert table.warnings.str.contains("no effect from merchant_price").tolist() == [1, 0, 1, 0]


def test_a_covenant_with_no_debt_has_no_effect():
    unlevered = without(BASE, "target_dscr", "debt_tenor_years", "interest_rate", "cfads_basis")
    assert "no effect from lockup_dscr, cash_sweep" in said(
        unlevered | {"lockup_dscr": 1.1, "cash_sweep": 0.5}
    )
