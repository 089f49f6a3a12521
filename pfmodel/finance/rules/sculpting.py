"""Sculpting: the largest loan that a row of payments can repay. Rates are for one period."""

from typing import NamedTuple

import numpy as np

from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    accumulate,
    movement,
    ratio,
    still_to_come,
)

# Of the present value of all that a loan could pay.
_ROUNDING = 1e-14


class Compounding(NamedTuple):
    """How a balance grows: closing = (opening × (1 + rate) − service) × uplift."""

    rate: Flows
    # What a capitalised fee multiplies the closing balance by.
    uplift: Amount
    # The loan that one unit of service in each period repays.
    discount: Flows


def compounding(rate: Flows, uplift: Amount = 1.0) -> Compounding:
    return Compounding(rate, uplift, uplift / accumulate(np.multiply, (1 + rate) * uplift))


def largest_loan(most: Flows, ceiling: Flows, terms: Compounding, amortising: Flags) -> Flows:
    """The service of the largest loan that pays at `most` this, with a `ceiling` on what it owes.

    Going back from a last balance of nothing, in money:

        opening = min((closing + most) ÷ (1 + rate), ceiling)

    In present values that is a running maximum, which needs no loop.
    """
    most = most * amortising
    # In present values: each closing balance if there were no ceiling, and its excess over that.
    repayable = still_to_come(most * terms.discount)
    excess = np.zeros(np.broadcast_shapes(repayable.shape, ceiling.shape))
    excess[:-1] = repayable[:-1] - ceiling[1:] * (terms.discount / terms.uplift)[:-1]
    # What a later ceiling takes off a balance, it takes off every earlier one too.
    forgone = accumulate(np.maximum, np.maximum(excess, 0.0)[::-1])[::-1]
    service = most + movement(forgone) / terms.discount
    # Where nothing can be lent the two cancel, and their rounding must not count as a loan.
    return service * (amortising & (service * terms.discount > _ROUNDING * repayable[0]))


def without_negative_principal(most: Flows, terms: Compounding, amortising: Flags) -> Flows:
    """The service of the largest loan that pays at `most` this, and always its interest.

    Its ceiling is the least of `most` ÷ rate in this and every earlier period, since a balance
    that never grows cannot be more than any of them could pay the interest on.

    >>> terms = compounding(np.array([0, 0.1, 0.1]))
    >>> without_negative_principal(np.array([0, 5, 110.0]), terms, terms.rate > 0).round(6)
    array([ 0.,  5., 55.])
    """
    ceiling = accumulate(np.minimum, ratio(most, terms.rate * amortising, np.inf))
    return largest_loan(most, ceiling, terms, amortising)
