"""The covenants that are tested in operation. Each takes one period's amounts, or whole rows."""

from pfmodel.finance.inputs.waterfall import Covenants
from pfmodel.values.arrays import Amount, Truth

# A cover ratio equal to its covenant passes, and so much of the capital cost is no shortfall.
ROUNDING = 1e-9


def fails_covenant(cfads: Amount, service: Amount, covenant: Amount | None) -> Truth:
    """Whether CFADS < covenant × debt service, both over the trailing window."""
    return covenant is not None and cfads < covenant * service * (1 - ROUNDING)


def in_default(
    terms: Covenants, cfads: Amount, service: Amount, unpaid: Amount, capital_cost: Amount
) -> Truth:
    """Whether a period in which senior debt is owed is in default.

    It is if the project's own cash and reserves leave senior lenders `unpaid`, or the trailing
    DSCR is under `default_dscr`. Gohdes (2025) tests the same two levels of distress.
    """
    return (unpaid > ROUNDING * capital_cost) | fails_covenant(cfads, service, terms.default_dscr)
