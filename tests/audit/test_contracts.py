"""LibreOffice must calculate floors, collars, hedges and certificates to the engine's figures."""

import pytest

from pfmodel import solve
from pfmodel.audit import uncalculated
from tests.audit import audits
from tests.audit.special_deals import CONTRACT_DEALS as DEALS
from tests.audit.test_audit import results_and_lines_agree


@pytest.mark.slow
def test_libreoffice_gets_the_engines_figures(libreoffice, tmp_path, unwarned):
    workbooks = {name: uncalculated(deal) for name, deal in DEALS.items()}
    results_and_lines_agree(audits.calculate(libreoffice, tmp_path, workbooks), DEALS)


def test_the_deals_are_varied():
    results = [(deal, solve(deal)) for deal in DEALS.values()]
    for name in ("support_clawback", "hedge_settlement", "certificate_revenue"):
        assert any(result.cash_flow[name].any() for _, result in results), name
    paid = [(deal, result) for deal, result in results if result.cash_flow.support_payments.any()]
    for name in (
        *("year_end_month", "merchant_haircut", "p90_dscr", "delay_months", "charging_price"),
        *("actual.revenue_floor", "lender.support_cap", "support_years", "negative_price"),
    ):
        assert any(name in deal for deal, _ in paid), name
    assert any(deal["periods_per_year"] == 4 for deal, _ in paid)
    assert any("merchant_dscr" in result.binding_constraint for _, result in paid)
