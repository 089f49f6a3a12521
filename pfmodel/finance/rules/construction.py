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
    # For each unit of debt, in each period: both of those costs, and the interest alone.
    unit_costs: FlowsOrZero = 0.0
    unit_interest: FlowsOrZero = 0.0


def draw_down(deal: Deal, debt: Amount, uses: Flows, interest: FlowsOrZero) -> Flows:
    """What is drawn to date to meet `uses`, of which `interest` is a part. In money:

        drawn to date = debt × uses to date ÷ all uses     pro rata
                      = max(debt − uses to come, 0)        equity first

    Interest that one side pays alone is left out of the uses. If that side is the loan, the
    interest is drawn as it falls due, and the rest of the debt as above.
    """
    payer, rolled_up = deal.construction.construction_interest_paid_by, deal.timeline.zero
    if payer != "both":
        uses = uses - interest
    if payer == "loan":
        rolled_up = running(interest + rolled_up)
        debt = debt - rolled_up[-1]
    spent = running(uses)
    if deal.construction.construction_funding == "pro_rata":
        return debt * (spent / spent[-1]) + rolled_up
    return np.maximum(debt - (spent[-1] - spent), 0.0) + rolled_up


def fund_construction(deal: Deal, debt: Amount, rate: Amount, drawn: Flows) -> Building:
    """What it costs to have `drawn` so much of `debt` to date. In money:

    interest       = rate × average balance × share of a year
    commitment fee = its rate × (debt − average balance) × share of a year
    """
    timeline = deal.timeline
    accrual, average = timeline.accrual * ~timeline.operating, bearing_interest(deal, drawn)
    interest = average * accrual * rate
    fees = (debt - average) * accrual * deal.construction.commitment_fee
    per_unit = ratio(1.0, debt, 0.0)
    return Building(drawn, interest, fees, (interest + fees) * per_unit, interest * per_unit)


def bearing_interest(deal: Deal, drawn: Flows) -> Flows:
    """The part of what is `drawn` to date that is owed through each period of construction."""
    if deal.calendar.construction_timing == "mid_period":
        return (opening(drawn) + drawn) / 2
    return opening(drawn)
