"""Floors and collars, against figures worked by hand. Money is in millions in the comments."""

import numpy as np
import pytest
from pytest import approx

from pfmodel import solve
from pfmodel.errors import InputError
from pfmodel.finance.batch import solve_cases
from pfmodel.finance.checks import checked_model, checked_project
from pfmodel.finance.outputs import RESULTS
from pfmodel.finance.rules.waterfall import run_waterfall
from pfmodel.finance.solve import read_inputs
from pfmodel.values.findings import Findings
from tests.deals import random_contracts

M = 1e6
# It sends out a million MWh a year, so that a price of 40 earns 40 million.
PLANT = {"capacity_mw": 1e6 / 8760 * 4, "capacity_factor": 0.25, "life_years": 4}
PLANT |= {"total_capex": 400 * M, "ppa_cover": 0, "merchant_price": [40, 80, 120, 200]}
COLLAR = PLANT | {"revenue_floor": 70 * M, "revenue_ceiling": 100 * M}
# With no interest or tax, the debt is the total of CFADS ÷ its DSCR.
LOAN = {"target_dscr": 1.25, "merchant_dscr": 2, "debt_tenor_years": 4, "interest_rate": 0}
FLAT = PLANT | LOAN | {"merchant_price": 100}


def millions(inputs, name):
    return (solve(inputs).cash_flow.query("year > 0")[name] / M).tolist()


@pytest.mark.parametrize(
    ("terms", "paid", "clawed"),
    [
        ({}, [30, 0, 0, 0], [0, 0, 20, 100]),
        ({"revenue_ceiling": None}, [30, 0, 0, 0], [0] * 4),
        ({"revenue_floor": None}, [0] * 4, [0, 0, 20, 100]),
        ({"floor_share": 0.9, "ceiling_share": 0.5}, [27, 0, 0, 0], [0, 0, 10, 50]),
        # The cap is on what is paid, after the share.
        (
            {"floor_share": 0.9, "ceiling_share": 0.5, "support_cap": 25 * M},
            [25, 0, 0, 0],
            [0, 0, 10, 25],
        ),
        ({"support_years": 3}, [30, 0, 0, 0], [0, 0, 20, 0]),
        ({"support_years": 2.5, "support_cap": 16 * M}, [16, 0, 0, 0], [0, 0, 8, 0]),
        ({"revenue_floor": [50 * M, 90 * M], "support_years": 2}, [10, 10, 0, 0], [0] * 4),
        # Year 3: 120 is under a ceiling of 121. Year 4: 200 − 133.1, capped at 40 × 1.331.
        (
            {"inflation": 0.1, "merchant_escalation": 0, "support_cap": 40 * M},
            [30, 0, 0, 0],
            [0, 0, 0, 53.24],
        ),
        # Charging takes 24 ÷ 0.8 = 30, and fuel 10 × 2 = 20. Other costs are not in the test.
        ({"charging_price": 24, "round_trip_efficiency": 0.8}, [60, 20, 0, 0], [0, 0, 0, 70]),
        (
            {"fuel_price": 2, "heat_rate": 10, "variable_om_per_mwh": 9},
            [50, 10, 0, 0],
            [0, 0, 0, 80],
        ),
        # Half the energy is merchant, whatever the PPA pays.
        ({"ppa_cover": 0.5, "ppa_price": 500}, [50, 30, 10, 0], [0] * 4),
        # A delay of half a year halves both the revenue and the floor.
        ({"delay_months": 6}, [15, 0, 0, 0], [0, 0, 20, 100]),
        ({"actual.merchant_price": 50, "actual.floor_share": 0.5}, [10] * 4, [0] * 4),
    ],
)
def test_a_collar_by_hand(terms, paid, clawed):
    assert millions(COLLAR | terms, "support_payments") == approx(paid)
    assert millions(COLLAR | terms, "support_clawback") == approx(clawed)


def test_own_lines_count_unless_contracted_and_shares_of_cost_are_on_support():
    lines = [
        {"name": "services", "kind": "revenue", "amount": 10 * M},
        {"name": "toll", "kind": "revenue", "amount": 5 * M, "contracted": "yes"},
        {"name": "premium", "kind": "revenue", "amount": 0.1, "per": "revenue"},
        {"name": "royalty", "kind": "cost", "amount": 0.2, "per": "revenue"},
    ]
    deal = COLLAR | {"lines": lines}
    # The test is on 1.1 × (40 + 10) = 55. Beside the floor come the toll and its premium.
    assert millions(deal, "support_payments")[0] == approx(15)
    assert millions(deal, "revenue") == approx([75.5, 104.5, 105.5, 105.5])
    assert millions(deal, "royalty") == approx([15.1, 20.9, 21.1, 21.1])


def test_the_test_is_on_the_year_and_its_settlement_is_spread_evenly():
    deal = COLLAR | {"periods_per_year": 4, "seasonal_output": [4, 1, 1, 2]}
    # Year 2 earns 40, 10, 10 and 20: two quarters under 17.5 and one over 25, but 80 in all.
    assert millions(deal, "support_payments") == approx([7.5] * 4 + [0] * 12)
    assert millions(deal, "support_clawback") == approx([0] * 8 + [5] * 4 + [25] * 4)


def test_stubs_are_pro_rata_and_a_series_is_not_inflated():
    dated = {"financial_close": "2026-09-30", "year_end_month": 12, "life_years": 2}
    deal = PLANT | dated | {"merchant_price": 40, "revenue_floor": 60 * M}
    assert millions(deal, "support_payments") == approx([5, 20, 15])
    deal |= {"revenue_floor": {2026: 60 * M, 2027: 50 * M, 2028: 80 * M}}
    deal |= {"inflation": 0.1, "merchant_escalation": 0}
    assert millions(deal, "support_payments") == approx([5, 10, 30])


def test_support_is_taxed_and_waited_for_like_other_revenue():
    terms = {"tax_rate": 0.3, "depreciation_years": 8, "receivable_days": 73}
    collared = solve(COLLAR | terms).cash_flow
    plain = solve(PLANT | terms | {"merchant_price": [70, 80, 100, 100]}).cash_flow
    for name in ("revenue", "tax", "receivables", "cfads", "net_income", "total_assets"):
        assert collared[name].tolist() == approx(plain[name].tolist()), name


@pytest.mark.parametrize(
    ("terms", "yearly"),
    [
        ({"revenue_floor": 0}, 100 / 2),
        ({"revenue_floor": 60 * M}, 60 / 1.25 + 40 / 2),
        ({"revenue_floor": 60 * M, "floor_share": 0.5}, 30 / 1.25 + 70 / 2),
        ({"revenue_floor": 60 * M, "support_cap": 10 * M}, 10 / 1.25 + 90 / 2),
        ({"revenue_floor": 60 * M, "support_years": 1}, (60 / 1.25 + 40 / 2 + 3 * 50) / 4),
        ({"revenue_floor": 60 * M, "charging_price": 20}, 60 / 1.25 + 20 / 2),
        ({"revenue_floor": 60 * M, "revenue_ceiling": 90 * M}, 60 / 1.25 + 30 / 2),
        ({"revenue_floor": 60 * M, "merchant_haircut": 0.3}, 60 / 1.25 + 10 / 2),
        ({"revenue_floor": 60 * M, "merchant_haircut": 1}, 60 / 1.25),
        ({"revenue_floor": 60 * M, "lender.merchant_price": 10}, 60 / 1.25),
        ({"revenue_floor": 60 * M, "lender.revenue_floor": 50 * M}, 50 / 1.25 + 50 / 2),
        # Cut to 20, it is paid 0.9 × 40. Of those 56, the floor would pay 54 with no revenue.
        ({"revenue_floor": 60 * M, "floor_share": 0.9, "merchant_haircut": 0.8}, 54 / 1.25 + 2 / 2),
        # At P90 it earns 100 × (1 − 1.28 × 0.4) = 49, so that case has the floor.
        ({"revenue_floor": 60 * M, "output_uncertainty": 0.4, "p90_dscr": 1.2}, 60 / 1.2),
    ],
)
def test_lenders_count_what_the_floor_secures_as_contracted(terms, yearly):
    assert solve(FLAT | terms).debt == approx(4 * yearly * M)


def test_a_floor_far_below_revenue_changes_nothing_but_the_blend_of_dscrs():
    deal = FLAT | {"tax_rate": 0.3, "depreciation_years": 4, "merchant_haircut": 0.2}
    one_dscr, floor = deal | {"merchant_dscr": None}, {"revenue_floor": 1 * M}
    plain, floored = solve(one_dscr), solve(one_dscr | floor)
    names = RESULTS.keys() - {"min_dscr_floor"}
    np.testing.assert_equal(*([getattr(each, name) for name in names] for each in (plain, floored)))
    assert floored.cash_flow.equals(plain.cash_flow)
    assert any("no effect from revenue_floor" in each for each in floored.warnings)
    # With two DSCRs, a million a year moves from the one to the other.
    assert solve(FLAT | floor).debt - solve(FLAT).debt == approx(4 * M * (1 / 1.25 - 1 / 2))


def test_the_price_is_solved_with_support_in_the_cash_flow():
    deal = COLLAR | {"ppa_cover": 0.5, "life_years": 1, "merchant_price": 40, "target_irr": 0.1}
    result = solve(deal)
    # 440 is needed. The merchant half brings 70 with its floor, so the other half brings 370.
    assert result.ppa_price == approx(740)
    assert result.levelised_price == approx(440)
    assert any("revenue_floor pays in year 1, when energy is" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        (COLLAR | {"revenue_ceiling": [80 * M, 60 * M] * 2}, "under revenue_floor in year 2"),
        (COLLAR | {"actual.revenue_ceiling": 1}, "In the actual case: revenue_ceiling is under"),
        ({"floor_share": 0.9, "revenue_ceiling": 1}, "revenue_floor is needed with floor_share"),
        ({"ceiling_share": 0.5, "revenue_floor": 1}, "revenue_ceiling is needed with ceiling_sh"),
        ({"support_cap": M}, "revenue_floor is needed with support_cap"),
        ({"support_years": 2}, "revenue_floor is needed with support_years"),
        (COLLAR | {"support_years": 5}, "support_years is 5, longer than life_years"),
        ({"revenue_floor": [M, M]}, "revenue_floor has values for 2 years, but needs 4"),
    ],
)
def test_contradictions_are_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        solve(PLANT | terms)


@pytest.mark.parametrize("seed", range(8))
def test_a_batch_is_its_single_solves(seed):
    deal = random_contracts(seed) | {"revenue_ceiling": 4e7}
    deal = {name: value for name, value in deal.items() if name != "actual.revenue_floor"}
    columns = {"revenue_floor": np.array([1e7, 2.5e7, 9e7]), "floor_share": np.array([1, 0.8, 1])}
    columns["support_cap"] = np.array([3e6, 1e7, 1e7])
    answers = solve_cases(read_inputs(deal), columns, ["ppa_price", "debt", "equity_irr"])
    assert list(answers.errors) == [2]
    for case in range(2):
        single = solve(deal | {name: values[case] for name, values in columns.items()})
        for name, values in answers.results.items():
            assert values[case] == approx(getattr(single, name), rel=1e-7), name


def batch(inputs, **columns):
    findings = Findings(len(next(iter(columns.values()))))
    with np.errstate(all="ignore"):
        return checked_model(checked_project(read_inputs(inputs) | columns, findings), findings)


def test_a_redrawn_path_is_the_actual_case_with_its_prices():
    deal = FLAT | {"revenue_ceiling": 100 * M, "ceiling_share": 0.5, "charging_price": 20}
    deal |= {"periods_per_year": 2, "receivable_days": 40, "payable_days": 20, "tax_rate": 0.3}
    deal |= {"depreciation_years": 9, "ancillary_cost_share": 0.05, "construction_months": 6}
    floors, years = np.array([30 * M, 70 * M]), np.array([0.5, 1, 2, 0.25])
    model = batch(deal, revenue_floor=floors)
    multiple = np.ones((10, 2, 1))
    multiple[2:, 1, 0] = years.repeat(2)
    support, earnings = model.plan.redrawn(model.solution.price, multiple)
    # The margin of 80 becomes 40, 80, 160 and 20.
    assert not support[:, 0].any()
    assert (support[2::2, 1].T * 2 / M).tolist() == [
        approx([0, 0, -30, 10]),
        approx([30, 0, -30, 50]),
    ]
    settled = run_waterfall(model.plan, earnings, model.facilities, model.solution.debt, [])
    actual = {"actual.merchant_price": list(100 * years), "actual.charging_price": list(20 * years)}
    for case, floor in enumerate(floors):
        single = solve(deal | actual | {"revenue_floor": floor})
        assert settled.cfads[2:, 1, case] == approx(single.cash_flow.cfads[2:].to_numpy())
    # Rows that stop within a year leave the rest of it as planned: 70 − 20 − 40, over two halves.
    assert model.plan.redrawn(0.0, multiple[:3])[0][2, 1] == approx([0, 5 * M])


def test_a_single_project_is_redrawn_with_no_axis_of_cases():
    plan = checked_model(checked_project(read_inputs(COLLAR), Findings()), Findings()).plan
    support, earnings = plan.redrawn(0.0, np.ones((5, 1)) * [1, 0.5])
    assert (support[1:].T / M).tolist() == [approx([30, 0, -20, -100]), approx([50, 30, 10, 0])]
    assert earnings.cash[1:, 1] / M == approx([70, 70, 70, 100])
    with pytest.raises(ValueError, match="rows by paths"):
        plan.redrawn(0.0, np.ones((5, 2, 1)))


def test_a_swung_path_settles_its_own_support():
    deal = FLAT | {"revenue_ceiling": 110 * M, "charging_price": 20}
    model = batch(deal, revenue_floor=np.array([70 * M]))
    output, spot = np.ones((2, 3, 1, 1))
    output[1:, 0, 0], spot[1:, 0, 0] = [0.5, 1], [0.3, 2]
    revenue, earnings = model.plan.swung(0.0, output, spot)
    assert revenue[1:, 0, 0] == approx([80 * M, 130 * M])
    assert earnings.ebitda[1:, 0, 0] == approx([70 * M, 110 * M])
