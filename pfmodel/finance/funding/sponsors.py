"""What the sponsors put in before operation, and the part of it that they lend."""

from dataclasses import dataclass

import numpy as np

from pfmodel.finance.funding.construction import bearing_interest
from pfmodel.finance.funding.debt import Debt
from pfmodel.finance.funding.loans import arrange
from pfmodel.finance.inputs.loans import Rank, Repayment, Terms
from pfmodel.finance.plant.operations import Operations
from pfmodel.values.arrays import Amount, Flows, movement, ratio, running, total


@dataclass(frozen=True, eq=False)
class ShareholderLoan:
    terms: Terms
    drawn: Flows
    # Rolled up before operation.
    building_interest: Flows
    # In operation: the interest on each unit owed, and the balance that it may be paid down to.
    rate: Flows
    floor: Flows


def sponsors_funding(case: Operations, price: Amount, debt: Debt) -> Flows:
    """The uses of funds that lenders do not meet, in each period before operation."""
    timeline, building = case.timeline, debt.building
    reserves = (debt.dsra + case.first_reserves(price)) * timeline.at_start
    costs = debt.upfront_fee * timeline.at_close + building.interest + building.commitment_fees
    return case.assets.spending + reserves + costs - movement(building.drawn + timeline.zero)


def shareholder_loans(case: Operations, price: Amount, debt: Debt) -> list[ShareholderLoan]:
    owned = [terms for terms in case.project.loans if terms.kind is Rank.SHAREHOLDER]
    if not owned:
        return []
    funding = sponsors_funding(case, price, debt)
    return [_lend(case, terms, funding) for terms in owned]


def _lend(case: Operations, terms: Terms, funding: Flows) -> ShareholderLoan:
    project, timeline, loan = case.project, case.timeline, arrange(case.project, terms)
    share = terms.share if terms.amount is None else ratio(terms.amount, total(funding), 0.0)
    drawn = share * funding
    rate = loan.annual_rate * timeline.accrual
    bearing = bearing_interest(project, running(drawn))
    interest = np.zeros(np.broadcast_shapes(drawn.shape, rate.shape))
    for row in range(1, timeline.start + 1):
        interest[row] = (bearing[row] + total(interest)) * rate[row]
    if terms.repayment is Repayment.SCULPTED:
        unit_floor = ~loan.amortising & loan.live
    else:
        unit_floor = loan.balance(loan.unit_service)
    return ShareholderLoan(terms, drawn, interest, rate, total(drawn) * unit_floor)
