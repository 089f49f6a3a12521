"""What the lender's case could refinance of the debt that is owed when its tests end."""

import numpy as np

from pfmodel.finance.rules.allowances import allowances, least
from pfmodel.finance.rules.bank import Bank, Round
from pfmodel.finance.solver import Solution
from pfmodel.values.arrays import Amount, Flows, following, still_to_come, weighted


def end_of_tests(bank: Bank) -> Flows:
    """1 in the last period within `sizing_years`."""
    tested = bank.tested.main.test.in_time
    return (tested & ~following(tested)) * 1.0


def refinanceable(bank: Bank, solution: Solution) -> Amount:
    """The value then of the service that the deal's own DSCRs allow, to the last repayment."""
    layer, debt = bank.tested.main, solution.debt.at_close
    taxed = bank.plan.tax_and_cfads(solution.price, debt.deductions)
    sizing = Round(bank, solution.price, taxed, debt.deductions, debt)
    covers = allowances(sizing, bank.tested.layers.index(layer), layer)
    allowed = np.maximum(least(covers.values()) if covers else sizing.cfads, 0.0) * layer.lead.live
    discount = layer.lead.discount
    return weighted(still_to_come(allowed * discount) / discount, end_of_tests(bank))
