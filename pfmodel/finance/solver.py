"""Price, debt and tax, solved together.

Tax depends on interest, interest on debt, debt on CFADS, and CFADS on tax and the price. Each pass
round that loop shrinks the error about tenfold, and the price takes a secant step in the same pass.
The deductions take that step with it, as they mostly follow the price.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pfmodel.errors import InputError, SolveError
from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.funding.sizing import Lender
from pfmodel.finance.funding.sponsors import shareholder_loans
from pfmodel.finance.funding.waterfall import run_waterfall
from pfmodel.finance.funding.waterfall.record import on_schedule
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.operations import Deductions, Operations
from pfmodel.finance.plant.tax import TaxBill
from pfmodel.finance.results.statements import Accounts
from pfmodel.finance.roots import increasing_root
from pfmodel.values.arrays import (
    Amount,
    Flows,
    absolute,
    added,
    anywhere,
    choose,
    following,
    is_flow,
    larger,
    less,
    weighted,
)
from pfmodel.values.findings import Findings

# Of the size of the project, on NPV and on each period's tax deductions.
TOLERANCE = 1e-11
JOINT_PASSES = 40
MAX_PASSES = 500


@dataclass(slots=True, eq=False)
class Solution:
    """`price` multiplies `Operations.ppa_unit`. `error` is what the last pass left unsettled."""

    price: Amount
    debt: Debt
    bill: TaxBill
    cfads: Flows
    error: Amount = 0.0
    # The plan's accounts, where the solver has had to work them out.
    accounts: Accounts | None = None


class _Pass(NamedTuple):
    price: Amount
    value: Amount
    deductions: Deductions


def _carried_on(before: Deductions, now: Deductions, times: Amount) -> Deductions:
    """`now`, and so many `times` its change from `before`."""
    return Deductions(
        (now.total - before.total) * times + now.total,
        (now.interest - before.interest) * times + now.interest,
    )


def equity_times(project: Project) -> tuple[float, ...]:
    """When each row's cash flow counts for returns, in years."""
    times = project.timeline.times
    return (times[1], *times[1:]) if project.equity_timing == "first_year" else times


def equity_discount(project: Project, rate: Amount) -> Flows:
    return np.exp(-np.log1p(rate) * project.timeline.column(np.array(equity_times(project))))


def _largest(flows: Flows) -> Amount:
    return np.maximum.reduce(abs(flows))


class Solver:
    def __init__(self, plan: Operations, findings: Findings) -> None:
        self.plan, self.project, self.findings = plan, plan.project, findings
        self.lender = Lender(plan) if plan.project.has_debt else None
        self.facilities = self.lender.facilities if self.lender else None
        self._scale = plan.assets.cost + _largest(plan.base.cash)

    @property
    def given_price(self) -> Amount:
        """What multiplies PPA revenue, where the price is not solved for. A profile is in that."""
        if self.project.ppa_price is None:
            return 0.0
        return 1.0 if self.project.varies("ppa_price") else self.project.ppa_price

    def solve(self) -> Solution:
        solves = self.project.solves_price
        solution = self._solve_price() if solves else self.at_price(self.given_price, Debt())
        self.findings.require(
            solution.error <= TOLERANCE,
            lambda at: SolveError(
                "Price, debt and tax did not settle (the last error was "
                f"{at(solution.error):.1e} of the project's cost). Check the size of the "
                "interest rate, the fees and the reserve."
            ),
        )
        return solution

    def accounts(self, solution: Solution, case: Operations) -> Accounts:
        """What happens in an operating case, with the price and the debt held as solved."""
        if case is self.plan and solution.accounts is not None:
            return solution.accounts
        project, price, debt, facilities = (
            self.project,
            solution.price,
            solution.debt,
            self.facilities,
        )
        if facilities is not None and case is not self.plan:
            planned, facilities = facilities, Facilities(case)
            debt = facilities.held(debt, planned, price)
        if not (project.sweeps or project.has_equity_rules):
            taxed = solution.bill, solution.cfads
            if case is not self.plan:
                taxed = case.tax_and_cfads(price, debt.deductions)
            settled = on_schedule(*taxed, debt, facilities.seniors if facilities else 0)
            accounts = Accounts(case, price, facilities, debt, [], settled)
            if not project.has_waterfall_rules or accounts.keeps_schedule:
                return accounts
        lent = shareholder_loans(case, price, debt)
        settled = run_waterfall(case, case.earnings(price), facilities, debt, lent)
        return Accounts(case, price, facilities, debt, lent, settled)

    def at_price(self, price: Amount, guess: Debt) -> Solution:
        """Debt and tax at a known price."""
        size, deductions = self._size(price), guess.deductions
        for count in range(MAX_PASSES):
            solution = self.one_pass(price, deductions, guess)
            guess, change = solution.debt, solution.debt.deductions.total - deductions.total
            solution.error = _largest(change) / size if self.lender else 0.0
            if not anywhere(solution.error > TOLERANCE):
                break
            # Half steps calm the rare loop that overshoots.
            total = deductions.total + (change if count < JOINT_PASSES else change / 2)
            deductions = Deductions(total, guess.deductions.interest)
        return solution

    def _size(self, price: Amount) -> Amount:
        return self._scale + _largest(price * self.plan.unit.ebitda)

    def one_pass(self, price: Amount, deductions: Deductions, last: Debt) -> Solution:
        bill, cfads = self.plan.tax_and_cfads(price, deductions)
        debt = self.lender.size(price, cfads, deductions, last) if self.lender else last
        return Solution(price, debt, bill, cfads)

    def _scheduled_npv(self, discount: Flows) -> Callable[[Solution], Amount]:
        """Equity's NPV if all goes to schedule, with the least work for each pass."""
        project, plan = self.project, self.plan
        fixed = weighted(plan.base.cash_outside - plan.assets.spending, discount)
        outside = plan.unit.cash_outside
        per_unit = weighted(outside, discount) if is_flow(outside) else 0.0
        # Cash that is held now and paid out later costs the fall in the discount factor.
        holding_cost = discount - following(discount)

        def npv(solution: Solution) -> Amount:
            debt, cash = solution.debt, solution.cfads
            if project.cfads_basis == "pre_tax":
                cash = cash - solution.bill.tax
            if is_flow(solution.bill.credits_outside):
                cash = cash + solution.bill.credits_outside
            paid = added(
                (debt.senior.service, debt.junior.service, debt.letter_fees, debt.later_fees)
            )
            value = fixed + solution.price * per_unit + weighted(less(cash, paid), discount)
            value = value - debt.upfront_fee * discount[0]
            if is_flow(debt.later_drawn):
                value = value + weighted(debt.later_drawn, discount)
            if is_flow(debt.dsra):
                value = value + weighted(debt.dsra_interest, discount)
                value = value - weighted(debt.dsra, holding_cost)
            if is_flow(debt.senior.fees) and project.refinance_fee_treatment == "paid":
                value = value - weighted(debt.senior.fees, discount)
            building = debt.building
            if not is_flow(building.interest):
                return value + debt.amount * discount[0]
            costs = building.commitment_fees + building.interest
            return value + weighted(building.drawn, holding_cost) - weighted(costs, discount)

        return npv

    def _solve_price(self) -> Solution:
        project, plan = self.project, self.plan
        discount = equity_discount(project, project.target_irr)
        npv = self._scheduled_npv(discount)
        per_unit = weighted(added((plan.unit.cash, plan.unit.cash_outside)), discount)
        self.findings.require(
            per_unit > 0,
            lambda _: InputError(
                "No energy is sold under the PPA, so there is no price to solve for. Give "
                "ppa_price (0 will do), or check ppa_cover and capacity_factor.",
                "ppa_cover",
            ),
        )
        per_unit = choose(per_unit > 0, per_unit, np.nan)
        to_earn = less(plan.assets.spending - plan.base.cash, plan.base.cash_outside)
        price, rate = weighted(to_earn, discount) / per_unit, plan.tax_rules.rate
        size, shield = self._size(price), discount * rate
        taxed = project.varies("tax_rate") or project.varies("state_tax_rate")
        least_slope = per_unit * (1 - (np.max(rate, axis=0) if taxed else rate)) / 2

        slope, debt, deductions = per_unit, Debt(), Deductions(0 * discount)
        last: _Pass | None = None
        for _ in range(JOINT_PASSES):
            solution = self.one_pass(price, deductions, debt)
            debt, change = solution.debt, solution.debt.deductions.total - deductions.total
            value = npv(solution)
            solution.error = absolute(value) / size
            if not anywhere(solution.error > TOLERANCE):
                solution.error = larger(solution.error, _largest(change) / size)
            if not anywhere(solution.error > TOLERANCE):
                if not project.has_waterfall_rules:
                    return solution
                break
            # Count the tax that the new deductions will save, so that NPV does not lag a pass.
            value = value + weighted(change, shield)
            found = deductions = debt.deductions if self.lender else deductions
            if last is not None:
                step = price - last.price
                secant = (value - last.value) / step
                usable = (secant > least_slope) & (secant < 4 * per_unit)
                slope = choose(usable, secant, slope)
                # The next step in price, in lengths of the last. A long one is no guide.
                onward = -value / slope / step
                onward = choose(usable & (absolute(onward) < 2), onward, 0.0)
                deductions = _carried_on(last.deductions, found, onward)
            last, price = _Pass(price, value, found), price - value / slope
        return self._bracket_price(solution, discount, slope, size)

    def _bracket_price(
        self, solution: Solution, discount: Flows, slope: Amount, size: Amount
    ) -> Solution:
        """The slower search, through the waterfall, from a solution that is near the answer."""

        def npv(price: Amount) -> Amount:
            nonlocal solution
            solution = self.at_price(price, solution.debt)
            solution.accounts = self.accounts(solution, self.plan)
            return weighted(solution.accounts.cash_to_equity, discount)

        # Looser than the loop inside it, whose own error would otherwise blur the root.
        price, value = increasing_root(npv, solution.price, slope, 100 * TOLERANCE * size)
        if self.project.lockup_dscr is not None:
            self.findings.require(
                np.logical_not(absolute(value) > 100 * TOLERANCE * size),
                lambda at: SolveError(
                    "No price gives exactly target_irr: the IRR jumps past it at a price of "
                    f"{at(price):,.4f}, where a lock-up ends. Give a ppa_price just above that."
                ),
            )
        solution.error = np.maximum(solution.error, absolute(value) / size / 100)
        return solution
