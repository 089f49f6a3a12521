"""A solved project and its results, for one case or a batch."""

from functools import cached_property

import numpy as np

from pfmodel.finance.inputs.cases import ACTUAL
from pfmodel.finance.inputs.lines import Kind, Per
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.assets import check_assets
from pfmodel.finance.plant.operations import Deductions, Operations
from pfmodel.finance.plant.output import HOURS_A_YEAR
from pfmodel.finance.results.credit import Credit
from pfmodel.finance.results.irr import investor_irr
from pfmodel.finance.solver import Solver, equity_discount, equity_times
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import (
    Amount,
    Flows,
    added,
    lowest,
    ratio,
    running,
    still_to_come,
    total,
    weighted,
)
from pfmodel.values.dates import DAYS_A_YEAR, MONTHS_A_YEAR
from pfmodel.values.findings import Findings
from pfmodel.values.series import Series


class Model(Credit):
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
        self.case = self.plan
        if project.has_actual_case:
            self.case = Operations(project.in_case(ACTUAL), actual=True)
            check_assets(self.case.assets, findings)
        self.ledger = ledger = self.solver.accounts(self.solution, self.case)

        start, debt = self.timeline.start, ledger.debt
        self.capex = self.case.assets.cost
        self.financing_fees = debt.upfront_fee + total(ledger.commitment_fees)
        self.interest_during_construction = total(ledger.construction_interest)
        self.initial_dsra = ledger.dsra_balance[start]
        self.initial_om_reserve = ledger.om_reserve[start]
        self.funded_working_capital = ledger.working_capital_fund[start]
        costs_of_debt = self.financing_fees + self.interest_during_construction + self.initial_dsra
        reserves = self.initial_om_reserve + self.funded_working_capital
        self.total_uses = self.capex + costs_of_debt + reserves
        self.debt = debt.amount
        self.equity = self.total_uses - self.debt
        self.gearing = self.debt / self.total_uses
        self.min_dscr = lowest(ledger.dscr)
        self.irr = investor_irr(ledger.cash_to_equity, equity_times(project), project.target_irr)
        self.equity_irr = self.irr.rate

    @property
    def ppa_price(self) -> Amount:
        given = self.case.project.ppa_price
        if given is None:
            return self.solution.price if self.project.solves_price else np.nan
        if isinstance(given, Series):
            return self.timeline.by_period(given)[self.timeline.start + 1]
        return given[0] if isinstance(given, tuple) else given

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
    def share_irr(self) -> Amount:
        if not self.ledger.lent:
            return self.equity_irr
        # Shares get what shareholder loans leave. If that is only rounding, it has no IRR.
        flows, whole = self.ledger.share_cash_flow, abs(self.ledger.cash_to_equity)
        return self._irr_of(flows * (abs(flows) > 1e-12 * whole))

    @property
    def shareholder_loan_irr(self) -> Amount:
        return self._irr_of(self.ledger.shareholder_loan_cash_flow) if self.ledger.lent else np.nan

    def _irr_of(self, flows: Flows) -> Amount:
        return investor_irr(flows, self.timeline.times, self.project.target_irr).rate

    @property
    def equity_value(self) -> Amount:
        project, timeline = self.project, self.timeline
        if project.valuation_date is not None:
            when = (project.valuation_date - project.financial_close) / DAYS_A_YEAR
        else:
            ends = timeline.months / MONTHS_A_YEAR
            if project.financial_close is not None:
                ends = (timeline.end_date - project.financial_close) / DAYS_A_YEAR
            operating = slice(timeline.start, None)
            ages, ends = timeline.age.ravel()[operating], ends.ravel()[operating]
            when = np.interp(project.valuation_years, ages, ends)
        later = timeline.time > when + MOMENT
        discount = self._buyers_discount * later * (1 + self._buyers_rate) ** when
        return weighted(self.ledger.cash_to_equity, discount)

    @property
    def equity_to_come(self) -> Flows:
        """The line of the cash flow, which needs the cost of equity and so is not the ledger's."""
        discount = self._buyers_discount
        return still_to_come(self.ledger.cash_to_equity * discount) / discount

    @property
    def _buyers_rate(self) -> Amount:
        rate = self.project.valuation_rate
        return self.cost_of_equity if rate is None else rate

    @cached_property
    def _buyers_discount(self) -> Flows:
        if self.project.valuation_rate is None and self.project.equity_timing == "close":
            return self._discount
        return np.exp(-np.log1p(self._buyers_rate) * self.timeline.time)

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
        if self.case.project.varies("tax_rate") or self.case.project.varies("state_tax_rate"):
            return total(rate * timeline.length) / timeline.life_years
        return rate

    @cached_property
    def wacc(self) -> Amount:
        loans = self.ledger.facilities.loans if self.ledger.facilities else ()
        interest = added(
            amount * loan.annual_rate[self.timeline.start + 1]
            for loan, amount in zip(loans, self.ledger.debt.amounts, strict=True)
            if loan.terms.drawn_after_years is None
        )
        rate = ratio(interest, self.debt, 0.0)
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
        fees = ledger.refinancing_fees + ledger.letter_of_credit_costs + ledger.debt.later_fees
        paid = ledger.debt_service + ledger.junior_service + ledger.cash_swept + fees
        return self._per_mwh(paid - ledger.debt.later_drawn)

    @cached_property
    def price_tax(self) -> Amount:
        return self._per_mwh(self.ledger.tax + self.ledger.withholding_tax - self.ledger.credits)

    @property
    def price_equity(self) -> Amount:
        return self.levelised_price - self.price_operations - self.price_debt - self.price_tax

    @property
    def cap_price(self) -> Amount:
        ledger = self.ledger
        if self.case.project.capacity_mw is None:
            return np.nan
        running_costs = ledger.variable_om + ledger.fuel_costs + ledger.carbon_costs
        for line in self.case.project.own_lines:
            if line.kind is Kind.COST and line.per is Per.MWH:
                running_costs = running_costs + ledger.priced[line]
        hours = self.case.project.capacity_mw * HOURS_A_YEAR * self.timeline.length
        capacity = weighted(hours * self.case.price_index, self._discount)
        return weighted(ledger.revenue - running_costs, self._discount) / capacity
