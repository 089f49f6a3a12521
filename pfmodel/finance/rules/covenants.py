"""The covenants that are tested in operation. Each takes one period's amounts, or whole rows."""

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.waterfall import Covenants
from pfmodel.finance.rules.cover import ends_whole_window
from pfmodel.values.arrays import Amount, ByCase, Flags, Truth, added

# A cover ratio equal to its covenant passes, and so much of the capital cost is no shortfall.
ROUNDING = 1e-9


def is_test_date(deal: Deal) -> Flags:
    """Under a term sheet the first test is on a whole window, and the winding-up is not one."""
    timeline = deal.timeline
    if not deal.follows_term_sheet:
        return timeline.operating
    whole = ends_whole_window(timeline, deal.covenants.covenant_test_months, timeline.operating)
    return whole & (timeline.at_end == 0)


def covered_service(deal: Deal, service: ByCase, letter_costs: Amount) -> ByCase:
    """What a DSCR counts. A term sheet has the costs of a letter of credit in it."""
    return added((service, letter_costs)) if deal.follows_term_sheet else service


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
