"""How much can be borrowed: the lowest that any of the lender's cases and limits allows."""

from collections.abc import Mapping
from functools import reduce
from statistics import NormalDist

import numpy as np

from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.operations import Deductions, Operations
from pfmodel.values.arrays import Amount, Flows, added, anywhere, is_flow, opening, ratio, total

# How many standard deviations of output each case lies under P50.
EXCEEDANCE = {"p90": NormalDist().inv_cdf(0.90), "p99": NormalDist().inv_cdf(0.99)}
_CREDIT_LIMITS = ("target_llcr", "min_ffo_to_interest", "min_ffo_to_debt", "max_debt_to_ebitda")


def lenders_case(project: Project, level: str = "p50") -> Operations:
    """The plan as a lender sees it: merchant prices cut, and output at P50, P90 or P99."""
    output = 1.0 if level == "p50" else 1 - EXCEEDANCE[level] * project.output_uncertainty
    return Operations(project, output, 1 - project.merchant_haircut)


def _most(allowed: Flows, per_unit_of_debt: Flows) -> Amount:
    """The most debt for which every period stays within what is `allowed`."""
    return ratio(np.maximum(allowed, 0.0), per_unit_of_debt, np.inf).min(axis=0)


class Lender:
    def __init__(self, plan: Operations) -> None:
        self.plan, self.project = plan, plan.project
        project = plan.project
        self.facilities = Facilities(plan)
        self.case = lenders_case(project) if anywhere(project.merchant_haircut) else plan
        self._low_output = {
            f"{level}_dscr": lenders_case(project, level)
            for level in EXCEEDANCE
            if project[f"{level}_dscr"] is not None
        }
        self._dscr = project.timeline.by_period(project.target_dscr)
        self._share_of_cfads = self.facilities.live / (1.0 if self._dscr is None else self._dscr)
        self._credit_limits = [name for name in _CREDIT_LIMITS if project[name] is not None]
        first, *others = self.facilities.loans
        self._sculpts = first.repayment == "sculpted"
        self._only_sculpts = self._sculpts and not others and not anywhere(project.grace_years)
        if not self._only_sculpts:
            self._fixed = [loan.share * loan.unit_service for loan in self.facilities.loans]

    def size(self, price: Amount, cfads: Flows, deductions: Deductions, last: Debt) -> Debt:
        """The debt at a price, where `cfads` is the plan's with these tax `deductions`."""
        project, facilities = self.project, self.facilities
        if self.case is not self.plan:
            cfads = self.case.tax_and_cfads(price, deductions)[1]
        covers = self._affordable_service(price, cfads, deductions)
        affordable = reduce(np.minimum, covers.values() or [self._share_of(cfads)])
        unit_services, by_cover = self._repayments(affordable)

        unit_dsra: Amount = 0.0
        costs_per_unit = project.upfront_fee
        if facilities.has_dsra:
            unit_dsra = facilities.dsra_target(added(unit_services))
            costs_per_unit = costs_per_unit + unit_dsra[project.timeline.start]
        if is_flow(last.unit_building_costs):
            costs_per_unit = costs_per_unit + total(last.unit_building_costs)

        def at_gearing(gearing: Amount) -> Amount:
            if project.gearing_basis == "capex":
                return gearing * self.plan.assets.cost
            # Fees, interest and the first reserve are uses too, and all grow with the debt.
            return ratio(gearing * self.plan.uses(price), 1 - gearing * costs_per_unit, np.inf)

        if project.gearing is not None:
            limits = {"gearing": at_gearing(project.gearing)}
        elif project.debt_amount is not None:
            limits = {"debt_amount": project.debt_amount}
        else:
            limits = self._credit_to_tightest(covers, by_cover, unit_services)
            if self._credit_limits:
                limits |= self._by_credit_ratios(price, cfads, unit_services)
            if project.max_gearing is not None:
                limits["max_gearing"] = at_gearing(project.max_gearing)
        debt = facilities.schedule(
            reduce(np.minimum, limits.values()), unit_services, unit_dsra, price, last
        )
        debt.limits = limits
        return debt

    def _share_of(self, cfads: Flows) -> Flows:
        return np.maximum(cfads, 0.0) * self._share_of_cfads

    def _affordable_service(
        self, price: Amount, cfads: Flows, deductions: Deductions
    ) -> dict[str, Flows]:
        """The most service in each period that each DSCR allows."""
        project, covers = self.project, {}
        if project.merchant_dscr is not None:
            spot = np.maximum(self.case.sales(price, contracted=False), 0.0)
            merchant = ratio(
                spot, spot + np.maximum(self.case.sales(price, contracted=True), 0.0), 0.0
            )
            blend = 1 - merchant + merchant * self._dscr / project.merchant_dscr
            covers["target_dscr and merchant_dscr"] = self._share_of(cfads) * blend
        elif self._dscr is not None:
            covers["target_dscr"] = self._share_of(cfads)
        for name, case in self._low_output.items():
            low = case.tax_and_cfads(price, deductions)[1]
            covers[name] = np.maximum(low, 0.0) * self.facilities.live / project[name]
        return covers

    def _repayments(self, affordable: Flows) -> tuple[list[Flows], Amount]:
        """Each loan's service for one unit of debt, and the debt that `affordable` carries."""
        first = self.facilities.loans[0]
        if self._only_sculpts:
            capacity = first.capacity(affordable)
            return [affordable * ratio(1.0, capacity, 0.0)], capacity
        services = self._fixed
        if self._sculpts:
            # The first loan takes what the fixed payments leave of one share of `affordable`. Where
            # they leave nothing it takes nothing, and the share is found again without that period.
            fixed, to_repay = added(services), first.share - first.capacity(services[0])
            paying = first.amortising & (affordable > 0)
            while True:
                needed = to_repay + first.capacity(fixed * paying)
                rest = ratio(needed, first.capacity(affordable * paying), 0.0) * affordable - fixed
                if not anywhere(paying & (rest < 0)):
                    break
                paying = paying & (rest >= 0)
            services = [services[0] + rest * paying, *services[1:]]
            return services, np.where(paying.any(axis=0), _most(affordable, added(services)), 0.0)[
                ()
            ]
        return services, _most(affordable, added(services))

    def _credit_to_tightest(
        self, covers: Mapping[str, Flows], by_cover: Amount, unit_services: list[Flows]
    ) -> dict[str, Amount]:
        """`by_cover`, under the name of the DSCR that would allow the least debt by itself."""
        if len(covers) < 2:
            return dict.fromkeys(covers, by_cover)
        first, service = self.facilities.loans[0], added(unit_services)
        alone = {
            name: first.capacity(flows) if self._sculpts else _most(flows, service)
            for name, flows in covers.items()
        }
        least = reduce(np.minimum, alone.values())
        return {name: np.where(debt == least, by_cover, np.inf)[()] for name, debt in alone.items()}

    def _by_credit_ratios(
        self, price: Amount, cfads: Flows, unit_services: list[Flows]
    ) -> dict[str, Amount]:
        project, timeline, facilities = self.project, self.project.timeline, self.facilities
        loans = facilities.loans
        owed = [loan.balance(service) for loan, service in zip(loans, unit_services, strict=True)]
        interest = added([opening(b) * loan.rate for loan, b in zip(loans, owed, strict=True)])
        opening_debt = timeline.at_year_starts(added(owed))
        ebitda = timeline.yearly(self.case.earnings(price).ebitda)
        upkeep = self.case.assets.upkeep + self.case.assets.upkeep_outside
        ffo = ebitda - timeline.yearly(upkeep + timeline.zero)

        def limit(name: str) -> Amount:
            if name == "target_llcr":
                cover = facilities.value_to_come(cfads * facilities.live)
                return _most(cover[timeline.start :], added(owed)[timeline.start :]) / project[name]
            if name == "max_debt_to_ebitda":
                return _most(ebitda, opening_debt) * project[name]
            by_interest = name == "min_ffo_to_interest"
            return (
                _most(ffo, timeline.yearly(interest) if by_interest else opening_debt)
                / project[name]
            )

        return {name: limit(name) for name in self._credit_limits}
