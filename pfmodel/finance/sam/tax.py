"""SAM's two taxes, and credit lines for where its rules differ from the engine's.

SAM refunds losses and leaves tax out of CFADS. So a difference in what is deducted is a known
amount of cash in each year, whatever the price and the debt.
"""

import numpy as np

from pfmodel.finance.sam import basis
from pfmodel.finance.sam.capex import replacement_class, replacements
from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.incentives import Incentives
from pfmodel.finance.sam.rows import Row, profile, tidy, yearly_row


def tax_inputs(case: Case) -> dict[str, object]:
    federal, state = _rates(case)
    inputs: dict[str, object] = {"tax_rate": profile(federal), "tax_losses": "refund"}
    if state.any():
        inputs["state_tax_rate"] = profile(state)
    replaces = any(replacements(case)) and replacement_class(case, "fed") == basis.CUSTOM
    if replaces or basis.allocation(case)[basis.CUSTOM]:
        shares = basis.schedule(case, basis.CUSTOM)
        # Ours must add up to 100%. The rest goes in the last year, and `tax_rows` takes it back.
        shares[-1] += max(round(1 - shares.sum(), 12), 0)
        inputs["depreciation_schedule"] = [tidy(each) for each in np.trim_zeros(shares, "b")]
    return inputs


def tax_rows(case: Case, incentives: Incentives) -> list[Row]:
    federal, state = _rates(case)
    state_net = state * (1 - federal)
    deducted, left = _depreciation(case, incentives, "fed")
    state_deducted, _ = _depreciation(case, incentives, "sta")
    taxable = incentives.taxable
    differences = {
        "Tax on incentives": -(federal * taxable["fed"] + state_net * taxable["sta"]),
        "State depreciation difference": state_net * (state_deducted - deducted),
        "No final write-off": -(federal + state_net) * left * (case.ages == case.life - 1),
    }
    return [
        each
        for name, amounts in differences.items()
        for each in yearly_row(name, "credit", np.round(amounts, 4))
    ]


def _rates(case: Case) -> tuple[Values, Values]:
    return case.yearly("federal_tax_rate") / 100, case.yearly("state_tax_rate") / 100


def _depreciation(case: Case, incentives: Incentives, tax: str) -> tuple[Values, float]:
    """What SAM deducts for one tax in each year, and what is left at the end."""
    bases = basis.allocation(case) * basis.capitalised_cost(case) - incentives.reduction[tax]
    at_once = bases * basis.bonus(case, tax)
    deducted = at_once.sum() * (case.ages == 0)
    for index in np.flatnonzero(bases).tolist():
        deducted = deducted + (bases - at_once)[index] * basis.schedule(case, index)
    total = bases.sum()
    for _, _, cost in replacements(case):
        spent = cost * (1 + case.share("inflation_rate")) ** case.ages
        shares = basis.schedule(case, replacement_class(case, tax))
        deducted = deducted + np.convolve(spent, shares)[: case.life]
        total += spent.sum()
    return deducted, float(total - deducted.sum())
