"""A solved project and its results, for one case or a batch."""

from functools import cached_property

import numpy as np

from pfmodel.finance.funding.sizing import lenders_case
from pfmodel.finance.inputs.lines import Kind, Per
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.assets import check_assets
from pfmodel.finance.plant.operations import Deductions, Operations
from pfmodel.finance.plant.output import HOURS_A_YEAR
from pfmodel.finance.results.irr import investor_irr
from pfmodel.finance.results.ledger import cover
from pfmodel.finance.solver import Solver, equity_discount, equity_times
from pfmodel.values.arrays import Amount, Flows, lowest, ratio, running, total, weighted
from pfmodel.values.findings import Findings
from pfmodel.values.series import Series


class Model:
    """Has an attribute for each of `outputs.RESULTS`: NaN where the result does not exist.

    The headline results are worked out at once and the rest on demand. Callers silence NumPy's
    warnings, since a failed case in a batch carries on as NaN.
    """

    def __init__(self, project: Project, findings: Findings) -> None:
        self.project, self.timeline = project, project.timeline
        self.plan = Operations(project)
        check_assets(self.plan.assets, findings)
        self.solver = Solver(self.plan, findings)
        self.facilities = self.solver.facilities
        self.solution = self.solver.solve()
        self.case = Operations(project, actual=True) if project.has_actual_case else self.plan
        self.ledger = ledger = self.solver.accounts(self.solution, self.case)

        self.capex = self.case.assets.cost
        self.financing_fees = self.solution.debt.upfront_fee + total(ledger.commitment_fees)
        self.interest_during_construction = total(ledger.construction_interest)
        self.initial_dsra = ledger.dsra_balance[self.timeline.start]
        self.initial_om_reserve = ledger.om_reserve[self.timeline.start]
        costs_of_debt = self.financing_fees + self.interest_during_construction + self.initial_dsra
        self.total_uses = self.capex + costs_of_debt + self.initial_om_reserve
        self.debt = self.solution.debt.amount
        self.equity = self.total_uses - self.debt
        self.gearing = self.debt / self.total_uses
        self.min_dscr = lowest(ledger.dscr)
        self.irr = investor_irr(ledger.cash_to_equity, equity_times(project), project.target_irr)
        self.equity_irr = self.irr.rate

    @property
    def ppa_price(self) -> Amount:
        given = self.project.ppa_price
        if given is None:
            return self.solution.price if self.project.solves_price else np.nan
        if isinstance(given, Series):
            return self.project.by_period("ppa_price")[self.timeline.start + 1]
        return given[0] if isinstance(given, tuple) else given

    @cached_property
    def binding_constraint(self) -> Amount:
        binding = np.array("none")
        for name, limit in reversed((self.solution.debt.limits or {}).items()):
            binding = np.where(limit == self.debt, name, binding)
        return binding[()]

    @cached_property
    def average_dscr(self) -> Amount:
        ledger = self.ledger
        borrowing = (ledger.opening_debt > 0) & self.timeline.operating
        return ratio(total(ledger.cfads * borrowing), total(ledger.debt_service))

    @property
    def llcr(self) -> Amount:
        return self.ledger.loan_life_cover[self.timeline.start + 1]

    @property
    def min_llcr(self) -> Amount:
        return lowest(self.ledger.loan_life_cover)

    @property
    def plcr(self) -> Amount:
        if self.facilities is None:
            return np.nan
        to_come = self.facilities.value_to_come(self.ledger.cfads)
        return ratio(to_come[self.timeline.start], self.debt)

    def _min_dscr_at(self, level: str) -> Amount:
        """In one of the lender's cases, with the debt as scheduled."""
        lender, solution = self.solver.lender, self.solution
        if lender is None or (level != "p50" and self.project.output_uncertainty is None):
            return np.nan
        case = lender.case if level == "p50" else lenders_case(self.project, level)
        cfads = solution.cfads
        if case is not self.plan:
            cfads = case.tax_and_cfads(solution.price, solution.debt.deductions)[1]
        return lowest(cover(cfads, solution.debt.service, solution.debt.interest))

    @property
    def min_dscr_lender(self) -> Amount:
        return self._min_dscr_at("p50")

    @property
    def min_dscr_p90(self) -> Amount:
        return self._min_dscr_at("p90")

    @property
    def min_dscr_p99(self) -> Amount:
        return self._min_dscr_at("p99")

    @cached_property
    def _yearly_ffo(self) -> Flows:
        return self.timeline.yearly(self.ledger.ebitda - self.ledger.maintenance)

    @property
    def _yearly_debt(self) -> Flows:
        return self.timeline.at_year_starts(self.ledger.debt_balance)

    @property
    def ffo_to_interest(self) -> Amount:
        return lowest(ratio(self._yearly_ffo, self.timeline.yearly(self.ledger.interest)))

    @property
    def ffo_to_debt(self) -> Amount:
        return lowest(ratio(self._yearly_ffo, self._yearly_debt))

    @property
    def debt_to_ebitda(self) -> Amount:
        return ratio(
            1.0, lowest(ratio(self.timeline.yearly(self.ledger.ebitda), self._yearly_debt))
        )

    @property
    def periods_locked_up(self) -> Amount:
        return total(self.ledger.locked_up)

    @property
    def periods_in_default(self) -> Amount:
        return total(self.ledger.in_default)

    @cached_property
    def project_irr(self) -> Amount:
        case, project = self.case, self.project
        bill, earnings = (
            case.tax_and_cfads(self.solution.price, Deductions())[0],
            self.ledger.earnings,
        )
        cash = earnings.cash + earnings.cash_outside - case.assets.spending
        cash = cash - bill.tax + bill.credits + bill.credits_outside
        return investor_irr(cash, equity_times(project)).rate

    @property
    def cost_of_equity(self) -> Amount:
        return self.equity_irr if self.project.target_irr is None else self.project.target_irr

    @cached_property
    def _discount(self) -> Flows:
        return equity_discount(self.project, self.cost_of_equity)

    @property
    def npv(self) -> Amount:
        if self.project.target_irr is None:
            return np.nan
        value = weighted(self.ledger.cash_to_equity, self._discount)
        # What a solved price leaves is the solver's tolerance, and not a gain or a loss.
        return value * (abs(value) > 1e-8 * self.total_uses) + 0.0

    @cached_property
    def _tax_rate(self) -> Amount:
        """Of both taxes together, averaged over the life."""
        rate, timeline = self.case.tax_rules.rate, self.timeline
        if self.project.varies("tax_rate") or self.project.varies("state_tax_rate"):
            return total(rate * timeline.length) / timeline.life_years
        return rate

    @cached_property
    def wacc(self) -> Amount:
        rate = self.facilities.annual_rate[self.timeline.start + 1] if self.facilities else 0.0
        after_tax = rate * (1 - self._tax_rate)
        return self.gearing * after_tax + (1 - self.gearing) * self.cost_of_equity

    @property
    def wacc_pre_tax(self) -> Amount:
        return self.wacc / (1 - self._tax_rate)

    @cached_property
    def payback_years(self) -> Amount:
        flows, time = self.ledger.equity_cash_flow, self.project.timeline.time
        to_date = running(flows)
        # Interpolated within the last period that starts with equity still out of pocket.
        share = ratio(-to_date[:-1], flows[1:], 0.0)
        crossing = time[:-1] + share * (time[1:] - time[:-1])
        crossing = np.where((to_date[:-1] < 0) & (to_date[1:] >= 0), crossing, 0.0).max(axis=0)
        return np.where(to_date[-1] >= 0, crossing, np.nan)[()]

    @cached_property
    def _indexed_energy(self) -> Amount:
        return weighted(self.ledger.energy * self.case.price_index, self._discount)

    def _per_mwh(self, flows: Flows) -> Amount:
        return ratio(weighted(flows, self._discount), self._indexed_energy)

    @cached_property
    def levelised_price(self) -> Amount:
        return self._per_mwh(self.ledger.revenue)

    @cached_property
    def price_operations(self) -> Amount:
        ledger = self.ledger
        closing = ledger.decommissioning - ledger.terminal_value
        return self._per_mwh(ledger.operating_costs + ledger.maintenance + closing)

    @cached_property
    def price_debt(self) -> Amount:
        ledger = self.ledger
        return self._per_mwh(ledger.debt_service + ledger.cash_swept + ledger.refinancing_fees)

    @cached_property
    def price_tax(self) -> Amount:
        return self._per_mwh(self.ledger.tax - self.ledger.credits)

    @property
    def price_equity(self) -> Amount:
        return self.levelised_price - self.price_operations - self.price_debt - self.price_tax

    @property
    def cap_price(self) -> Amount:
        ledger = self.ledger
        if self.project.capacity_mw is None:
            return np.nan
        running_costs = ledger.variable_om + ledger.fuel_costs + ledger.carbon_costs
        for line in self.project.own_lines:
            if line.kind is Kind.COST and line.per is Per.MWH:
                running_costs = running_costs + ledger.priced[line]
        hours = self.project.capacity_mw * HOURS_A_YEAR * self.timeline.length
        capacity = weighted(hours * self.case.price_index, self._discount)
        return weighted(ledger.revenue - running_costs, self._discount) / capacity
