"""Floors by the MWh, costs set against a floor first, and what a swap hides from the haircut."""

import numpy as np
import pytest
from pytest import approx

from pfmodel import InputError, solve, sweep
from pfmodel.finance.checks import checked_model, checked_project
from pfmodel.finance.solve import read_inputs
from pfmodel.values.findings import Findings
from tests.finance.test_support import FLAT, PLANT, M, millions

MWH, ANNUITY = 100 * 8760 * 0.38, (1 - 1.06**-15) / 0.06
WIND = {"capacity_mw": 100, "capacity_factor": 0.38, "life_years": 25, "capex_per_kw": 1800}
WIND |= {"fixed_om_per_mw": 4e4, "ppa_cover": 0, "ppa_price": 0, "merchant_price": 65}
WIND |= {"target_dscr": 1.3, "merchant_dscr": 2, "debt_tenor_years": 15, "interest_rate": 0.06}
TERM_SHEET = {"conventions": "term_sheet"}


def said(deal, words):
    return [each for each in solve(deal).warnings if words in each]


@pytest.mark.parametrize("floor", [2 * M, 4 * M, 12 * M])
def test_a_term_sheet_sets_costs_against_the_floor_first(floor):
    deal, cfads = WIND | {"revenue_floor": floor}, MWH * 65 - 4 * M
    secured = max(floor - 4 * M, 0)
    right = ANNUITY * (secured / 1.3 + (cfads - secured) / 2)
    assert solve(deal | TERM_SHEET).debt == approx(right)
    secured = cfads * floor / (MWH * 65)
    simple = ANNUITY * (secured / 1.3 + (cfads - secured) / 2)
    assert solve(deal).debt == approx(simple)
    assert said(deal, f"about {1 - right / simple:.0%} less")
    for quiet in (TERM_SHEET, {"fixed_om_per_mw": 0}, {"max_gearing": 0.3}):
        assert not said(deal | quiet, "costs that it has to pay")


RENT = {"lines": [{"name": "rent", "kind": "cost", "amount": 10 * M}]}


@pytest.mark.parametrize(
    ("terms", "firm", "merchant"),
    [
        ({}, 20, 70),
        ({"maintenance_capex": 5 * M}, 15, 70),
        # The floor is on a margin of 60, which is after fuel.
        ({"heat_rate": 4, "fuel_price": 10}, 20, 30),
        # The PPA's half bears half of the rent: 45 and 30 − 5 are firm.
        ({"ppa_cover": 0.5, "ppa_price": 100}, 70, 20),
        ({"periods_per_year": 4, "seasonal_output": [1.8, 0.2]}, 20, 70),
        ({"support_years": 2}, 10, 80),
    ],
)
def test_what_is_firm_after_costs(terms, firm, merchant):
    deal = FLAT | RENT | TERM_SHEET | {"revenue_floor": 30 * M} | terms
    assert solve(deal).debt / M == approx(4 * (firm / 1.25 + merchant / 2))


BY_MWH = PLANT | {"revenue_floor_per_mwh": 70, "revenue_ceiling_per_mwh": 100}


@pytest.mark.parametrize(
    ("terms", "paid", "clawed"),
    [
        ({}, [30, 0, 0, 0], [0, 0, 20, 100]),
        ({"actual_output": 0.5}, [15, 0, 0, 0], [0, 0, 10, 50]),
        ({"actual_output": 0}, [0] * 4, [0] * 4),
        ({"delay_months": 9}, [7.5, 0, 0, 0], [0, 0, 20, 100]),
        ({"ppa_cover": 0.6, "ppa_price": 90}, [12, 0, 0, 0], [0, 0, 8, 40]),
        ({"floor_share": 0.9, "support_cap": 28 * M}, [27, 0, 0, 0], [0, 0, 20, 28]),
        ({"inflation": 0.1, "merchant_escalation": 0}, [30, 0, 0, 0], [0, 0, 0, 66.9]),
        ({"actual.revenue_floor": 90 * M}, [50, 10, 0, 0], [0, 0, 20, 100]),
    ],
)
def test_support_by_the_mwh_follows_output(terms, paid, clawed):
    assert millions(BY_MWH | terms, "support_payments") == approx(paid)
    assert millions(BY_MWH | terms, "support_clawback") == approx(clawed)


def test_a_floor_by_the_mwh_does_not_refill_p99():
    deal = WIND | {"floor_share": 0.9, "output_uncertainty": 0.12, "p99_dscr": 1}
    table = sweep(deal, revenue_floor_per_mwh=[63, 64])
    p99 = MWH * (1 - 2.3263478740 * 0.12) * 65 - 4 * M
    assert table.debt.tolist() == approx([ANNUITY * p99] * 2)


def test_a_floor_by_the_mwh_follows_output_on_each_path():
    findings = Findings()
    deal = read_inputs(BY_MWH | {"periods_per_year": 2})
    case = checked_model(checked_project(deal, findings), findings).case
    # Close, and the first half-year alone. In the second, output is as planned.
    output = np.array([[1.0, 1.0], [0.0, 2.0]])
    revenue, _ = case.swung(0.0, output, output)
    assert revenue[1] / M == approx([0 + 15 / 2, 40 + 45 / 2])


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"revenue_floor": M}, "revenue_floor_per_mwh and revenue_floor are both given"),
        ({"revenue_ceiling_per_mwh": 60}, "revenue_ceiling_per_mwh is under revenue_floor_per_mwh"),
    ],
)
def test_support_that_is_at_odds_is_refused(terms, words):
    with pytest.raises(InputError, match=words):
        solve(BY_MWH | terms)


def test_a_swap_that_disarms_the_haircut_is_warned_of():
    deal = WIND | {"merchant_price": 60, "merchant_haircut": 0.3, "hedge_mw": 30}
    deal |= {"hedge_price": 75, "hedge_reference_price": 75, "hedge_years": 15}
    cover = (MWH * 42 - 4 * M) / (solve(deal).debt / ANNUITY)
    assert said(deal, f"the DSCR is about {cover:.2f}x")
    for quiet in ({"hedge_mw": 2}, {"lender.merchant_price": 42}, {"merchant_haircut": None}):
        assert not said(deal | quiet, "capture")
    warnings = sweep(deal, hedge_mw=[30, 2]).warnings
    assert ["capture" in each for each in warnings] == [True, False]
