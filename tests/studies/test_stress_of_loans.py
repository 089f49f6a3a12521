"""The stress test follows the engine through every kind of loan and rule of the waterfall."""

import pytest
from pytest import approx

import pfmodel
from pfmodel.studies.covenants.stress import Stress
from tests.studies.test_covenants import FLAT, JANUARIES

BANK = {"name": "bank", "dscr": 1.25, "interest_rate": 0.06, "tenor_years": 6}
JUNIOR = {"name": "junior", "kind": "junior", "share": 0.1, "interest_rate": 0.1, "tenor_years": 7}
SPONSORS = {"name": "sponsors", "kind": "shareholder", "share": 0.5, "interest_rate": 0.08}
LATER = {"name": "later", "amount": 2e6, "interest_rate": 0.07, "drawn_after_years": 6}
PLAIN = {
    "capacity_mw": 100,
    "capacity_factor": 0.38,
    "life_years": 10,
    "periods_per_year": 4,
    "capex_per_kw": 1000,
    "ppa_price": 50,
    "merchant_price": 55,
    "target_irr": 0.1,
    "lockup_dscr": 1.15,
    "covenant_test_months": 3,
    "shortfall_funding": "reserves",
    "loans": [BANK],
}
RICH = PLAIN | {
    "loans": [BANK, JUNIOR, SPONSORS, LATER | {"tenor_years": 2}],
    "lines": [
        {"name": "certificates", "kind": "revenue", "per": "mwh", "amount": 4},
        {"name": "royalty", "kind": "cost", "per": "mwh", "amount": 2},
    ],
    "construction_months": 12,
    "tax_rate": 0.3,
    "depreciation_years": 8,
    "dsra_months": 6,
    "dsra_funding": "letter_of_credit",
    "letter_of_credit_fee": 0.02,
    "cash_sweep": 0.3,
    "sweep_application": "shorten",
    "dividend_withholding": 0.1,
    "interest_withholding": 0.15,
    "distribution_limit": "retained_earnings",
    "receivable_days": 45,
    "initial_working_capital": "funded",
    "lender.capacity_factor": 0.37,
}
TERMS = {"target_irr": 0.12}
SETTINGS = {"draws": 24, "seed": 1, "paths": 10, "max_breach_rate": 0}
SETTINGS |= {"severe_curtailment": 0, "severe_price_fall": 0}


@pytest.mark.parametrize("project", [PLAIN, RICH, RICH | {"lockup_dscr": 1.3, "lockup_sweep": 0.5}])
def test_flat_history_is_the_waterfall_of_solve(project):
    stress = Stress(project, TERMS, FLAT, SETTINGS, [0.5, 1])
    [(_, settled)] = stress.settle(stress.plan(), 10, 2)
    solved = pfmodel.solve(project | {"ppa_cover": 0.5})
    operating = solved.cash_flow.year.to_numpy() > 0
    for name, flows in {
        "cfads": settled.cfads,
        "debt_service": settled.senior.service,
        "locked_up": settled.locked_up,
        "equity_cash_flow": settled.to_equity,
    }.items():
        expected = solved.cash_flow[name].to_numpy()[operating]
        assert flows[operating, 1, 0] == approx(expected, rel=1e-9, abs=1e-3), name
    [life] = pfmodel.whole_life(project, TERMS, FLAT, SETTINGS, 0.5).itertuples()
    assert life.irr_mean == approx(solved.equity_irr, abs=1e-9)
    [severe] = pfmodel.severe_cases(project, TERMS, FLAT, SETTINGS, 0.5).itertuples()
    assert severe.both_equity_cash == approx(severe.planned_equity_cash)


def test_a_line_per_mwh_swings_with_output():
    project = PLAIN | {"lines": RICH["lines"]}
    [row] = pfmodel.covenant_risk(project, TERMS, JANUARIES, SETTINGS | {"draws": 300}, 1).iloc
    assert (row.dscr_1pct, row.dscr_99pct) == approx((1.25 * 0.88, 1.25 * 1.12))
    assert row.debt_is == "held"


def test_working_capital_is_released_as_it_was_funded():
    seasons = {"seasonal_output": [1.5] * 3 + [1] * 6 + [0.5] * 3}
    project = PLAIN | seasons | {"receivable_days": 45, "initial_working_capital": "funded"}
    stress = Stress(project, TERMS, FLAT, SETTINGS, 1)
    [(_, settled)] = stress.settle(plan := stress.plan(), 10, 2)
    assert settled.cfads[:, 0].sum() == approx(
        10 * 332_880 * 50 + plan.funding.funded_working_capital[0]
    )


def test_only_the_years_of_senior_debt_are_tested():
    stress = Stress(PLAIN | {"loans": [LATER | {"tenor_years": 3}]}, TERMS, FLAT, SETTINGS, 1)
    assert stress.tested(stress.plan()) == slice(6, 9)
    junior_only = PLAIN | {"loans": [BANK | {"kind": "junior"}]}
    with pytest.raises(pfmodel.InputError, match="senior loan"):
        pfmodel.covenant_risk(junior_only, TERMS, FLAT, SETTINGS, 1)


def test_the_frontier_counts_junior_debt_and_stops_where_equity_ends():
    project = PLAIN | {"loans": [BANK, JUNIOR, SPONSORS]}
    [row] = pfmodel.gearing_frontier(project, TERMS, FLAT, SETTINGS, 1).itertuples()
    assert row.min_dscr == approx(1.15, abs=2e-4)
    assert (row.gearing, row.debt) == approx((row.senior_debt / 0.9e8, row.senior_debt / 0.9))
    rich = project | {"ppa_price": 100, "max_gearing": 0.6}
    assert pfmodel.gearing_frontier(rich, TERMS, FLAT, SETTINGS, 1).gearing[0] == approx(
        1, abs=1e-4
    )
    by_amount = PLAIN | {"loans": [LATER | {"tenor_years": 3}]}
    with pytest.raises(pfmodel.InputError, match="in place of its amount"):
        pfmodel.gearing_frontier(by_amount, TERMS, FLAT, SETTINGS, 1)
