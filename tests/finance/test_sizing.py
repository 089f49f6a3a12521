"""Debt as lenders size it. The cases of `projects.json` are model-written, with closed forms."""

import numpy as np
import pytest
from pytest import approx

from pfmodel import InputError, solve
from tests.projects import sample_case as case
from tests.public_deals import line

TRAILING, FUNDED = {"sizing_test_months": 12}, {"initial_working_capital": "funded"}
BALLOON = {"loan_2_refinance_years": 7, "loan_2_tenor_years": None}


def rows(sales, capex=1000, **inputs):
    """A project that is only a row of sales, which are contracted."""
    lines = [line("sales", "revenue", sales, contracted="yes"), line("plant", "capex", capex)]
    return {"life_years": len(sales), "debt_tenor_years": len(sales), "lines": lines} | inputs


# fmt: off
@pytest.mark.parametrize(("title", "option", "key"), [
    ("First receivables build-up sizes the whole loan (4", TRAILING, "debt_on_12_month_dscr"),
    ("First receivables build-up sizes the whole loan (12", TRAILING, "debt_on_12_month_dscr"),
    ("First receivables build-up sizes the whole loan (4", FUNDED,
     "debt_if_working_capital_is_funded"),
    ("First receivables build-up sizes the whole loan (12", FUNDED,
     "debt_if_working_capital_is_funded"),
    ("The same with a sculpted loan", FUNDED, "debt_if_working_capital_is_funded"),
    ("Seasonal solar annuity", TRAILING, "debt_on_12_month_dscr"),
    ("One year of grace", TRAILING, "debt_on_12_month_dscr"),
    ("Negative CFADS is free in sizing (overhaul 30m)", {"negative_cfads": "counted"}, "debt"),
    ("Negative CFADS is free in sizing (overhaul 60m)", {"negative_cfads": "counted"}, "debt"),
    ("Eight merchant years", {"merchant_dscr": 2}, "debt_at_2x_merchant"),
    ("A balloon is tested", BALLOON, "debt_with_balloon_refinanced"),
])
def test_the_default_stays_with_a_warning_and_the_option_gives_the_right_debt(title, option, key):
    found = case(title)
    released, right = solve(found["inputs"]), found["right"][key]
    assert released.debt == approx(found["got"]["debt"], abs=1)
    assert solve(found["inputs"] | option).debt == approx(right, abs=1)
    assert any(f"{right:,}" in each and next(iter(option)) in each for each in released.warnings)
# fmt: on


def test_no_more_is_owed_than_was_billed():
    found = case("Receivables exceed everything billed")
    first = solve(found["inputs"]).cash_flow.loc[1]
    assert first.receivables == approx(found["right"]["receivables_month_1"])
    assert first.cfads == approx(found["right"]["cfads_month_1"], abs=1)


def test_funded_working_capital_is_a_use_and_is_released_as_bills_build_up():
    inputs = rows([1200, 1200], periods_per_year=12, receivable_days=365 / 8, **FUNDED)
    result = solve(inputs | {"debt_tenor_years": None})
    assert (result.funded_working_capital, result.total_uses) == approx((150, 1150))
    assert result.cash_flow.working_capital_fund[:4].tolist() == approx([150, 50, 0, 0])
    assert result.cash_flow.cfads[1:].tolist() == approx([100] * 23 + [250])


def test_a_parents_tax_refunds():
    found = case("Debt is sculpted to the parent's")
    assert "sized on tax refunds" in solve(found["inputs"]).warnings[0]
    own = solve(found["inputs"] | {"tax_losses": "carry_forward"})
    assert own.debt <= found["right"]["debt_at_most"]
    before_tax = solve(found["inputs"] | {"cfads_basis": "pre_tax"})
    assert before_tax.debt == approx(found["right"]["debt_at_most"], abs=1)


def test_the_agencies_ffo():
    found = case("FFO is before interest")
    released = solve(found["inputs"])
    assert released.agency_ffo_to_debt == approx(found["right"]["ffo_to_debt_at_engine_debt"])
    sized = solve(found["inputs"] | {"ffo_basis": "after_interest_and_tax"})
    assert (sized.debt, sized.agency_ffo_to_debt) == approx((found["right"]["debt"], 0.15))


def test_ancillary_income_takes_the_merchant_terms():
    found = case("Ancillary income")
    assert solve(found["inputs"]).debt == approx(found["right"]["debt"], abs=1)


def test_a_haircut_does_not_soften_a_loss():
    deal = rows([100], target_dscr=1, interest_rate=0, merchant_haircut=0.5)
    assert solve(deal | {"lines": [*deal["lines"], line("spot", "revenue", -20)]}).debt == 80


def test_the_base_case_keeps_the_cover_that_it_was_sized_to():
    found = case("With a haircut")
    result = solve(found["inputs"])
    assert (
        min(result.min_dscr, result.min_dscr_lender) >= found["right"]["min_dscr_at_least"] - 1e-8
    )


def test_debt_that_peaks_above_the_cap():
    inputs = case("Sculpted debt grows past")["inputs"]
    grows = solve(inputs)
    assert grows.peak_debt / grows.total_uses == approx(0.854, abs=5e-4)
    assert any("above max_gearing" in each for each in grows.warnings)
    held = solve(inputs | {"negative_principal": "forbidden"})
    assert held.peak_debt == approx(held.debt)
    assert held.cash_flow.principal.min() > -1e-6
    assert held.gearing <= 0.75


@pytest.mark.parametrize(
    ("sales", "debt", "service"),
    [
        # Year 1 can pay the interest on 100, and the last year need pay no more than that leaves.
        ([10, 500, 500], 100, [10, 10, 110]),
        ([200, 10, 500], 300 / 1.1, [200, 10, 110]),
        ([110, 121, 133.1], 300, [110, 121, 133.1]),
    ],
)
def test_the_most_debt_that_never_grows(sales, debt, service):
    result = solve(rows(sales, target_dscr=1, interest_rate=0.1, negative_principal="forbidden"))
    assert result.debt == approx(debt)
    assert result.cash_flow.debt_service[1:].tolist() == approx(service)


def test_a_loan_that_never_grows_beside_a_fixed_one():
    # Year 1's 30 pays 10% on all of the debt, and half of it repays a half.
    terms = {
        "loan_2_share": 0.5,
        "loan_2_interest_rate": 0.1,
        "loan_2_repayment": "equal_principal",
    }
    deal = rows([35, 500], target_dscr=1, interest_rate=0.1, negative_principal="forbidden")
    assert solve(deal | terms).debt == approx(100)


def test_a_thin_season_pays_its_interest_from_the_years_cover():
    inputs = case("Seasonal solar annuity")
    lender = TRAILING | {"repayment": "sculpted", "negative_principal": "forbidden"}
    assert solve(inputs["inputs"] | lender).debt == approx(inputs["right"]["debt_on_12_month_dscr"])


def test_a_mini_perm_is_tested_in_its_window_and_leaves_a_balloon():
    deal = rows([100, 100, 10, 10], target_dscr=1.25, interest_rate=0, repayment="annuity")
    result = solve(deal | {"sizing_years": 2})
    assert (result.debt, result.balloon, result.min_tested_dscr) == approx((320, 160, 1.25))
    assert any("A balloon of 160" in each and "0.12x" in each for each in result.warnings)
    assert solve(case("A balloon is tested")["inputs"]).balloon == approx(0.3 * 34_155_983, abs=1)


def test_a_capped_loan_may_be_repaid_early():
    deal = rows([200] * 3, target_dscr=2, interest_rate=0.1, max_gearing=0.15)
    service = solve(deal | {"capped_repayment": "early"}).cash_flow.debt_service
    assert service.tolist() == approx([0, 100, 71.5, 0])


def test_a_lenders_own_case():
    deal = rows([220, 220], target_dscr=2, interest_rate=0.05, repayment="equal_principal")
    assert solve(deal | {"lender.sales.amount": [110, 500]}).debt == approx(100)
    dear = solve(deal | {"lender.interest_rate": 0.6})
    assert (dear.debt, dear.min_dscr_lender) == approx((100, 2))
    assert dear.cash_flow.debt_service.tolist() == approx([0, 55, 52.5])


def test_any_downside_with_the_debt_held():
    found = case("Fuel, interest and inflation")
    inputs, plan = found["inputs"], solve(found["inputs"])
    held = solve(inputs | {"actual.fuel_price": 9.6})
    assert held.min_dscr == approx(found["right"]["min_dscr_at_fuel_plus_20pct"], abs=5e-5)
    assert held.debt == plan.debt
    dear = solve(inputs | {"actual.interest_rate": 0.08}).cash_flow
    assert dear.principal.to_numpy() == approx(plan.cash_flow.principal.to_numpy())
    assert dear.interest[1] == approx(0.08 * plan.debt)
    inflated = solve(inputs | {"actual.inflation": 0.1, "price_escalation": 0}).cash_flow
    assert inflated.fuel_costs[2] == approx(1.1 * plan.cash_flow.fuel_costs[2])


def test_the_actual_case_holds_a_solved_price_and_charges_equity_for_more_capex():
    plant = {"capacity_mw": 1, "capacity_factor": 1000 / 8760, "life_years": 1, "target_irr": 0.1}
    plant |= {"total_capex": 1000, "gearing": 0.5, "debt_tenor_years": 1, "interest_rate": 0.1}
    over = solve(plant | {"actual.capex_per_kw": 1.1})
    assert (over.ppa_price, over.debt, over.equity) == approx((1.1, 500, 600))
    assert solve(plant | {"actual.ppa_price": 1.2}).equity_irr == approx(0.3)
    taxed = solve(plant | {"actual.tax_rate": 0.5, "actual.depreciation_years": 1})
    assert taxed.equity_irr == approx(0.05)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"actual.debt_tenor_years": 1}, "debt_tenor_years cannot differ from the plan"),
        ({"actual.fuel_prize": 1}, "Did you mean fuel_price"),
        ({"actual.sales.amount": [1, 2]}, "In the actual case: lines, row 1.*needs 3"),
        ({"lender.fuel_price": 1}, "In the lender's case: heat_rate is needed"),
        ({"actual.rent.amount": 1}, 'no line named "rent"'),
        ({"sizing_years": 1, "sizing_test_months": 24}, "nothing would be tested"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        solve(rows([9, 9, 9], target_dscr=2, interest_rate=0) | changes)


def test_a_store_cannot_discharge_for_longer_than_it_can_charge():
    found = case("A battery may discharge")
    most = found["right"]["capacity_factor_at_most"]
    with pytest.raises(InputError, match=f"at most {most:.1%}"):
        solve(found["inputs"])
    assert np.isfinite(solve(found["inputs"] | {"capacity_factor": most}).ppa_price)


def test_a_smaller_plant_is_not_taken_for_a_derating():
    inputs = case("Fuel, interest and inflation")["inputs"] | {"actual.capacity_mw": 95}
    assert "lowers the capital cost too" in solve(inputs).warnings[0]
