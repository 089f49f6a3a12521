"""Warnings of the price, and of what the owners earn."""

import numpy as np

from pfmodel.finance.model import Model
from pfmodel.finance.rules.discounting import equity_times
from pfmodel.finance.rules.irr import all_roots
from pfmodel.values.findings import Findings


def warn_of_returns(model: Model, findings: Findings) -> None:
    deal = model.deal
    findings.warn(
        model.prices.ppa_price < 0,
        lambda _: "The price is negative: other revenue alone earns more than target_irr.",
    )
    findings.warn(np.isnan(model.returns.equity_irr), lambda _: "Equity's cash flow has no IRR.")

    def roots(flows: np.ndarray) -> str:
        found = all_roots(flows, np.array(equity_times(deal)))
        return ", ".join(f"{rate:.2%}" for rate, _ in found)

    findings.warn(
        (model.returns.irr.roots > 1) & ~np.isnan(model.returns.equity_irr),
        lambda at: (
            f"Equity's NPV is zero at several rates ({roots(at(model.accounts.cash_to_equity))}). "
            "The IRR shown is one at which NPV turns from gain to loss."
        ),
    )
