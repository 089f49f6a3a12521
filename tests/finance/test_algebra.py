"""Each option of the engine, against arithmetic done here."""

import math

import numpy as np
import pytest
from pytest import approx

import pfmodel
from tests.projects import BASE, without

# 438,000 MWh a year, and 43.8m of revenue against 100m of capex.
PLANT = {
    "capacity_mw": 100,
    "capacity_factor": 0.5,
    "life_years": 4,
    "capex_per_kw": 1000,
    "ppa_price": 100,
}
LOAN = {"gearing": 0.5, "debt_tenor_years": 4, "interest_rate": 0.1}
MWH = 438_000


def years(name, **changes):
    return pfmodel.solve(PLANT | changes).cash_flow[name][1:].to_numpy()


def annuity(rate, periods):
    return rate / (1 - (1 + rate) ** -periods)


def test_energy_takes_every_loss_and_degrades_from_year_two():
    energy = years(
        "energy", auxiliary_load=0.1, forced_outage_rate=0.2, loss_factor=0.9, degradation=0.01
    )
    assert energy == approx(MWH * 0.9 * 0.8 * 0.9 * 0.99 ** np.arange(4))


@pytest.mark.parametrize(("indexed", "first"), [("no", 0), ("yes", 1), (True, 1)])
def test_indexation(indexed, first):
    changes = {"inflation": 0.02, "price_escalation": 0.01, "index_first_year": indexed}
    steps = np.arange(4) + first
    assert years("revenue", **changes) == approx(100 * MWH * 1.01**steps)
    assert years("fixed_om", fixed_om_per_mw=10, **changes) == approx(1000 * 1.02**steps)


def test_profiles_are_in_year_one_money_and_may_outlast_the_project():
    revenue = years("revenue", ppa_price=[100, 90, 80, 70, 60], inflation=[0.5, 0.1, 0.2, 0])
    assert revenue / MWH == approx([100, 90 * 1.1, 80 * 1.32, 70 * 1.32])


def test_the_merchant_tail_follows_inflation_and_not_the_ppa():
    revenue = years(
        "revenue", ppa_cover=0.75, ppa_tenor_years=2, merchant_price=40, inflation=0.1,
        price_escalation=0,
    )  # fmt: skip
    assert revenue / MWH == approx([75 + 10, 75 + 11, 40 * 1.1**2, 40 * 1.1**3])


def test_a_merchant_plant_needs_no_ppa_price():
    result = pfmodel.solve(without(PLANT, "ppa_price") | {"ppa_cover": 0, "merchant_price": 100})
    assert math.isnan(result.ppa_price)
    assert annuity(result.equity_irr, 4) == approx(0.438)


def test_ancillary_costs():
    costs = years("ancillary_costs", ancillary_cost_per_mwh=2, ancillary_cost_share=0.01)
    assert costs == approx([3 * MWH] * 4)


def test_depreciation_classes_and_maintenance():
    charge = years(
        "depreciation", depreciation_years=8, depreciation_share_2=0.6, depreciation_years_2=2,
        maintenance_capex=[0, 3e6, 0, 1e6],
    )  # fmt: skip
    assert charge / 1e6 == approx([5 + 30, 5 + 30 + 1, 5 + 1, 25 + 1 + 1])


def test_losses_wait_in_a_pool():
    changes = {"tax_rate": 0.5, "depreciation_years": 1}
    assert years("tax_losses_carried", **changes) / 1e6 == approx([56.2, 12.4, 0, 0])
    assert years("tax", **changes) / 1e6 == approx([0, 0, 15.7, 21.9])


def test_an_annuity_is_reset_at_the_refinancing_rate():
    changes = LOAN | {"repayment": "annuity", "refinance_years": 2, "refinance_rate": 0.05}
    first = 50e6 * annuity(0.1, 4)
    left = first / annuity(0.1, 2)
    assert years("debt_service", **changes) == approx([first] * 2 + [left * annuity(0.05, 2)] * 2)


def test_a_refinancing_fee_is_paid_or_capitalised_and_written_off():
    changes = LOAN | {"repayment": "equal_principal", "refinance_years": 2, "refinance_fee": 0.02}
    assert years("refinancing_fees", **changes) == approx([0, 0.5e6, 0, 0])
    assert years("fees_written_off", **changes) == approx([0, 0, 0.25e6, 0.25e6])
    changes["refinance_fee_treatment"] = "capitalised"
    assert years("debt_balance", **changes) / 1e6 == approx([37.5, 25.5, 12.75, 0])
    assert not years("refinancing_fees", **changes).any()


def test_sculpting_leaves_room_for_a_capitalised_fee():
    result = pfmodel.solve(
        PLANT
        | without(LOAN, "gearing")
        | {"target_dscr": 2, "refinance_years": 2, "refinance_fee": 0.02, "refinance_rate": 0.05}
        | {"refinance_fee_treatment": "capitalised"}
    )
    later = 21.9e6 / annuity(0.05, 2) / 1.02
    assert result.debt == approx(21.9e6 / annuity(0.1, 2) + later / 1.1**2)


def test_an_annuity_is_sized_on_the_worst_year():
    loan = without(LOAN, "gearing") | {"target_dscr": 2, "repayment": "annuity"}
    result = pfmodel.solve(PLANT | loan | {"capacity_factor": [0.5, 0.25, 0.5, 0.5]})
    assert result.debt == approx(21.9e6 / 2 / annuity(0.1, 4))
    assert result.average_dscr == approx(3.5)


def test_fixed_gearing_wins_over_the_target_dscr_with_a_warning():
    result = pfmodel.solve(PLANT | LOAN | {"target_dscr": 3})
    assert (result.gearing, result.binding_constraint) == (approx(0.5), "gearing")
    assert "under target_dscr" in result.warnings[0]


def test_ratios_and_returns():
    loan = LOAN | {"debt_tenor_years": 2, "repayment": "equal_principal"}
    result = pfmodel.solve(PLANT | loan | {"target_irr": 0.2})
    assert result.llcr == approx(43.8 / annuity(0.1, 2) / 50)
    assert result.plcr == approx(43.8 / annuity(0.1, 4) / 50)
    assert annuity(result.project_irr, 4) == approx(0.438)
    flows = np.array([-50, 13.8, 16.3, 43.8, 43.8]) * 1e6
    assert result.npv == approx((flows / 1.2 ** np.arange(5)).sum())
    assert result.payback_years == approx(2 + 19.9 / 43.8)


def test_wacc():
    result = pfmodel.solve(BASE | {"gearing": 0.6})
    assert result.wacc == approx(0.6 * 0.06 * 0.7 + 0.4 * 0.1)
    assert result.wacc_pre_tax == approx(0.6 * 0.06 + 0.4 * 0.1 / 0.7)


def test_project_irr_ignores_the_debt():
    unlevered = pfmodel.solve(BASE | {"ppa_price": 50, "gearing": 0})
    assert pfmodel.solve(BASE | {"ppa_price": 50}).project_irr == approx(unlevered.equity_irr)
    assert math.isnan(unlevered.min_dscr)
    (warning,) = unlevered.warnings
    assert warning.startswith("gearing is 0, which overrides target_dscr")


def test_a_project_with_no_debt_inputs_solves_as_all_equity():
    inputs = without(BASE, "target_dscr", "debt_tenor_years", "interest_rate")
    result = pfmodel.solve(inputs | {"tax_losses": "carry_forward"})
    assert (result.debt, result.binding_constraint) == (0, "none")
    assert result.project_irr == approx(0.1)


def test_the_price_splits_by_who_gets_the_revenue():
    loan = LOAN | {"repayment": "annuity"}
    result = pfmodel.solve(
        without(PLANT, "ppa_price") | loan | {"variable_om_per_mwh": 7, "target_irr": 0.2}
    )
    debt, equity = (50e6 * annuity(rate, 4) / MWH for rate in (0.1, 0.2))
    parts = result.price_operations, result.price_debt, result.price_tax, result.price_equity
    assert parts == approx((7, debt, 0, equity))
    assert result.ppa_price == approx(result.levelised_price) == approx(7 + debt + equity)


def test_equity_paid_in_the_first_year_is_not_discounted_against_it():
    inputs = without(PLANT, "ppa_price") | {"target_irr": 0.1, "equity_timing": "first_year"}
    result = pfmodel.solve(inputs)
    revenue = 100e6 / 1.1 * annuity(0.1, 4)
    assert result.cash_flow.equity_cash_flow.tolist() == approx(
        [0, revenue - 100e6, *[revenue] * 3]
    )
