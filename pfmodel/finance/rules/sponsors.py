"""What the sponsors put in before operation, and the part of it that they lend."""

from dataclasses import dataclass

import numpy as np

from pfmodel.finance.inputs.loans import Rank, Repayment, Terms
from pfmodel.finance.rules.construction import bearing_interest
from pfmodel.finance.rules.debt import Debt, uses_of_funds
from pfmodel.finance.rules.loans import arrange
from pfmodel.finance.rules.operations import Operations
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
    building = debt.building
    uses = uses_of_funds(case, price, debt, building.interest + building.commitment_fees)
    return uses - movement(building.drawn + case.timeline.zero)


def shareholder_loans(case: Operations, price: Amount, debt: Debt) -> list[ShareholderLoan]:
    owned = [terms for terms in case.deal.loans if terms.kind is Rank.SHAREHOLDER]
    if not owned:
        return []
    funding = sponsors_funding(case, price, debt)
    return [_lend(case, terms, funding) for terms in owned]


def _lend(case: Operations, terms: Terms, funding: Flows) -> ShareholderLoan:
    deal, timeline, loan = case.deal, case.timeline, arrange(case.deal, terms)
    share = terms.share if terms.amount is None else ratio(terms.amount, total(funding), 0.0)
    assert share is not None
    drawn = share * funding
    rate = loan.annual_rate * timeline.accrual
    bearing = bearing_interest(deal, running(drawn))
    interest = np.zeros(np.broadcast_shapes(drawn.shape, rate.shape))
    for row in range(1, timeline.start + 1):
        interest[row] = (bearing[row] + total(interest)) * rate[row]
    if terms.repayment is Repayment.SCULPTED:
        unit_floor = ~loan.amortising & loan.live
    else:
        unit_floor = loan.balance(loan.unit_service)
    return ShareholderLoan(terms, drawn, interest, rate, total(drawn) * unit_floor)
