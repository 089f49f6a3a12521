"""What must hold for any deal, over seeded ones that mix lines, series, the calendar and tax."""

import numpy as np
import pytest
from pytest import approx

import pfmodel
from tests.deals import random_deal


def solved(seeds):
    for seed in seeds:
        try:
            yield random_deal(seed), pfmodel.solve(random_deal(seed))
        except pfmodel.PfmodelError as error:
            assert "check failed" not in str(error), seed  # noqa: PT017
            assert "did not settle" not in str(error), seed  # noqa: PT017


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_the_statements_balance(first):
    results = list(solved(range(first, first + 50)))
    assert len(results) > 30
    for _, result in results:
        flow, near = result.cash_flow, 1e-8 * result.total_uses
        assert flow.total_assets.to_numpy() == approx(flow.total_funding.to_numpy(), abs=near)
        change = np.diff(flow.cash_balance, prepend=0)
        assert flow.net_cash_flow.to_numpy() == approx(change, abs=near)


def test_cfads_is_what_the_lines_above_it_come_to():
    for deal, result in solved(range(60)):
        flow = result.cash_flow
        paid = flow.working_capital_movement + flow.maintenance + flow.maintenance_reserve_movement
        paid += flow.decommissioning + flow.tax * (deal.get("cfads_basis") != "pre_tax")
        expected = flow.ebitda - paid + flow.cfads_adjustment
        assert flow.cfads.to_numpy() == approx(expected.to_numpy(), abs=1e-8 * result.total_uses)


def test_a_batch_gives_what_its_cases_do_alone():
    for deal, _ in solved(range(8)):
        arrays = {
            "contingency": [0.0, 0.07],
            "tax_rate": [0.1, 0.3],
            "om_reserve_months": [7.0, 0.0],
        }
        for case, row in pfmodel.sweep(deal, **arrays).iterrows():
            if not row.error:
                alone = pfmodel.solve(deal | {name: each[case] for name, each in arrays.items()})
                for name in ("ppa_price", "debt", "equity_irr", "project_irr", "wacc"):
                    assert row[name] == approx(getattr(alone, name), rel=1e-7, nan_ok=True)
