"""The terms of construction, bridge loans and batches, mixed into the seeded term sheets."""

import numpy as np
import pytest
from pytest import approx

import pfmodel
from tests.term_sheets.deals import with_loans, without
from tests.term_sheets.test_properties import priced, seeds

COMPARED = ("debt", "later_debt", "equity_irr", "min_tested_dscr", "llcr", "periods_in_default")


def with_a_bridge(deal, rng):
    credit = {"name": "rebate", "kind": "credit", "amount": 0.05, "per": "capex"}
    credit |= {"paid_after_months": int(rng.integers(0, 13)), "with_interest": "yes"}
    bridge = {"name": "bridge", "kind": "junior", "share": 0.8, "interest_rate": 0.06}
    bridge |= {"repaid_from": "rebate", "tenor_years": 3}
    deal = deal | {"lines": [*deal.get("lines", ()), credit]}
    return with_loans(deal, [*deal.get("loans", ()), bridge])


@pytest.mark.parametrize("seed", seeds(lambda deal: "construction_months" in deal)[:40])
def test_equity_is_as_fixed_and_a_bridge_is_repaid_whoever_pays_the_interest(seed):
    rng = np.random.default_rng([seed, 14])
    deal = with_a_bridge(without(priced(seed), "actual_", "actual."), rng)
    equity = 0.6 * deal["total_capex"]
    payer = str(rng.choice(["both", "loan", "equity"]))
    result = pfmodel.solve(deal | {"equity_amount": equity, "construction_interest_paid_by": payer})
    flow = result.cash_flow
    assert result.equity == approx(equity) or flow.loan_1_balance.max() == 0
    credit = 0.05 * (deal["total_capex"] + result.interest_during_construction)
    assert (flow["rebate"].sum(), flow["bridge.drawn"].sum()) == approx((credit, 0.8 * credit))
    assert flow["bridge.service"][flow["rebate"].idxmax()] >= 0.8 * credit * (1 - 1e-6)
    assert flow.total_assets.to_numpy() == approx(flow.total_funding, abs=1)


@pytest.mark.parametrize("seed", seeds()[:60])
def test_a_batch_gives_what_each_case_does_alone(seed):
    deal = without(priced(seed), "actual_")
    cases = [{"actual_output": 0.7, "dsra_months": 3}, {"actual_output": 1.05, "dsra_months": 9}]
    table = pfmodel.sweep(deal, **{name: [case[name] for case in cases] for name in cases[0]})
    for (_, row), case in zip(table.iterrows(), cases, strict=True):
        alone = pfmodel.solve(deal | case)
        for name in COMPARED:
            assert row[name] == approx(getattr(alone, name), rel=1e-6, abs=1e-3, nan_ok=True), name
