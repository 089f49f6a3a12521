"""How the debt is drawn before operation, and what that costs."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.values.arrays import Amount, Flows, FlowsOrZero, opening, ratio, running


class Building(NamedTuple):
    """Anything that a project does not have is a plain zero."""

    # To date.
    drawn: FlowsOrZero = 0.0
    interest: FlowsOrZero = 0.0
    commitment_fees: FlowsOrZero = 0.0
    # Those two costs in each period, for each unit of debt.
    unit_costs: FlowsOrZero = 0.0


def fund_construction(
    deal: Deal, debt: Amount, rate: Amount, uses: Flows | None, drawn: FlowsOrZero
) -> Building:
    """Draws `debt` to meet `uses`; with no `uses`, it is as `drawn` to date. In money:

    drawn to date  = debt × uses to date ÷ all uses     pro rata
                   = max(debt − uses to come, 0)        equity first
    interest       = rate × average balance × share of a year
    commitment fee = its rate × (debt − average balance) × share of a year
    """
    timeline = deal.timeline
    if uses is not None:
        spent = running(uses)
        if deal.construction.construction_funding == "pro_rata":
            drawn = debt * (spent / spent[-1])
        else:
            drawn = np.maximum(debt - (spent[-1] - spent), 0.0)
    accrual, average = timeline.accrual * ~timeline.operating, bearing_interest(deal, drawn)
    interest = average * accrual * rate
    commitment_fees = (debt - average) * accrual * deal.construction.commitment_fee
    return Building(drawn, interest, commitment_fees, ratio(interest + commitment_fees, debt, 0.0))


def bearing_interest(deal: Deal, drawn: Flows) -> Flows:
    """The part of what is `drawn` to date that is owed through each period of construction."""
    if deal.calendar.construction_timing == "mid_period":
        return (opening(drawn) + drawn) / 2
    return opening(drawn)
