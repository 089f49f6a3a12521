"""The cases on which a lender sizes the debt."""

from statistics import NormalDist

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.operations import Operations
from pfmodel.values.arrays import anywhere

# How many standard deviations of output each case lies under P50.
EXCEEDANCE = {"p90": NormalDist().inv_cdf(0.90), "p99": NormalDist().inv_cdf(0.99)}


def lenders_case(plan: Operations, deal: Deal, level: str = "p50") -> Operations:
    """The lender's `deal`, with uncontracted income cut, and output at P50, P90 or P99.

        output = P50 × (1 − z × output_uncertainty)

    Here z is the normal deviate that is passed in 90% or 99% of years.
    """
    sizing = deal.sizing
    haircut = sizing.merchant_haircut if anywhere(sizing.merchant_haircut) else None
    if level == "p50" or sizing.output_uncertainty is None:
        is_plan = deal is plan.deal and haircut is None
        return plan if is_plan else Operations(deal, haircut=haircut, like=plan)
    return Operations(deal, 1 - EXCEEDANCE[level] * sizing.output_uncertainty, haircut, like=plan)
