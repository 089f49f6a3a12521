"""The cases on which a lender sizes the debt."""

from statistics import NormalDist

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.rules.operations import Deductions, Operations
from pfmodel.values.arrays import anywhere, is_flow, opening, total

# How many standard deviations of output each case lies under P50.
EXCEEDANCE = {"p90": NormalDist().inv_cdf(0.90), "p99": NormalDist().inv_cdf(0.99)}


class LendersCases:
    """The lender's `deal`, with uncontracted income cut."""

    def __init__(self, plan: Operations, deal: Deal) -> None:
        self._plan, self._deal = plan, deal
        self._cases: dict[str, Operations] = {}

    def at(self, level: str) -> Operations:
        """With output at "p50", "p90" or "p99"; or at P50 on its "floor", with no such income.

            output = P50 × (1 − z × output_uncertainty)

        Here z is the normal deviate that is passed in 90% or 99% of years.
        """
        if level not in self._cases:
            self._cases[level] = self._case(level)
        return self._cases[level]

    def _case(self, level: str) -> Operations:
        plan, deal, sizing = self._plan, self._deal, self._deal.sizing
        haircut = sizing.merchant_haircut if anywhere(sizing.merchant_haircut) else None
        if level == "floor":
            return Operations(deal, haircut=1.0, like=plan)
        if level == "p50" or sizing.output_uncertainty is None:
            is_plan = deal is plan.deal and haircut is None
            return plan if is_plan else Operations(deal, haircut=haircut, like=plan)
        output = 1 - EXCEEDANCE[level] * sizing.output_uncertainty
        return Operations(deal, output, haircut, like=plan)

    def deductions(self, planned: Deductions, debt: Debt) -> Deductions:
        """The `planned` deductions, at the lender's own rates of interest and of depreciation."""
        plan, case = self._plan, self.at("p50")
        if case.deal is plan.deal:
            return planned
        dsra, interest = opening(debt.dsra + plan.timeline.zero), debt.lenders_extra_interest
        more = dsra * (plan.deal.reserve_rate - case.deal.reserve_rate) + interest
        if is_flow(debt.building.interest):
            more = more + total(debt.building.interest) * (case.assets.rates - plan.assets.rates)
        return Deductions(planned.total + more, planned.interest + interest)
