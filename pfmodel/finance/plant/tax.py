"""Income tax, as it is levied.

In order: the cap on interest, losses, the state's tax, the main tax, and credits against that.
`TaxRules` does whole rows at once, for the solver; `TaxAccount` does one period at a time, for a
waterfall in which each period's interest rests on the one before.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.earnings import Earnings
from pfmodel.finance.timeline import MOMENT
from pfmodel.finance.timeline.weights import Rows
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    accumulate,
    is_flow,
    larger,
    movement,
    running,
    smaller,
)
from pfmodel.values.dates import MONTHS_A_YEAR


class TaxBill(NamedTuple):
    """Both taxes as they are paid, before credits, and the carried credits set against them."""

    tax: FlowsOrZero
    credits: Amount = 0.0
    credits_outside: Amount = 0.0


@dataclass(slots=True, eq=False)
class Workings:
    """The state's part of the tax that is paid, and what is carried forward."""

    state_tax: Amount = 0.0
    interest_carried: Amount = 0.0
    losses_carried: Amount = 0.0


def tax_paid(taxable_income: Flows, tax_rate: Amount, carry_forward: bool) -> Flows:
    """Tax in each period. Losses are refunded, or carried forward with no time limit."""
    if not carry_forward:
        return taxable_income * tax_rate
    return movement(_taxed_to_date(running(taxable_income))) * tax_rate


def losses_carried(taxable_income: Flows) -> Flows:
    """The pool of unused losses at the end of each period."""
    to_date = running(taxable_income)
    return _taxed_to_date(to_date) - to_date


def _taxed_to_date(income_to_date: Flows) -> Flows:
    # With a pool of losses, the income taxed so far is the highest that income to date has been.
    return accumulate(np.maximum, np.maximum(income_to_date, 0.0))


def _unused(allowances: Amount, room: Flows) -> Flows:
    """The pool of `allowances`, which are used as far as there is `room` and carried until then."""
    return losses_carried(room - allowances)


class TaxRules:
    def __init__(self, project: Project) -> None:
        self.project, self.timeline = project, project.timeline
        self.carries_losses = project.tax_losses == "carry_forward"
        self.by_tax_year = project.tax_payment_months is not None
        self.main_rate, self.state_rate = self._rate("tax_rate"), self._rate("state_tax_rate")
        self.rate = self.state_rate + self.main_rate * (1 - self.state_rate)
        self.needs_only_income = project.given.keys().isdisjoint(
            ("tax_payment_months", "interest_cap", "loss_offset_limit", "loss_expiry_years")
        ) and not any(line.carried for line in project.own_lines)
        self._after_tax = project.cfads_basis == "post_tax"

    def _rate(self, name: str) -> Amount:
        rate, timeline = self.project.by_period(name), self.timeline
        if self.by_tax_year and self.project.varies(name):
            return timeline.yearly(rate * timeline.length)[timeline.year]
        return rate

    @overload
    def cfads(self, cash: Flows, bill: TaxBill) -> Flows: ...
    @overload
    def cfads(self, cash: Amount, bill: TaxBill) -> Amount: ...
    def cfads(self, cash: Amount, bill: TaxBill) -> Amount:
        """From what CFADS counts before tax."""
        cash = cash - bill.tax if self._after_tax else cash
        return cash if self.needs_only_income else cash + bill.credits

    def tax_on(self, income: Flows) -> Flows:
        """All that there is to it, where the rules `needs_only_income`."""
        return tax_paid(income, self.rate, self.carries_losses)

    @cached_property
    def assessed(self) -> Rows:
        """The rows at whose ends tax is assessed."""
        timeline = self.timeline
        every = np.arange(timeline.start + 1, len(timeline.times))
        return timeline.year_ends if self.by_tax_year else every

    @cached_property
    def paid(self) -> Rows:
        """The row in which each assessment is paid. What is owed at the end is paid then."""
        age = self.timeline.age.ravel()
        due = age[self.assessed] + (self.project.tax_payment_months or 0) / MONTHS_A_YEAR
        return np.minimum(np.searchsorted(age, due - MOMENT), len(age) - 1)

    def _gathered(self, flows: FlowsOrZero) -> FlowsOrZero:
        """Each tax year's total, in its last period."""
        return _moved(flows, self.assessed, self.assessed) if self.by_tax_year else flows

    def _as_paid(self, flows: Amount) -> Amount:
        return _moved(flows, self.assessed, self.paid) if self.by_tax_year else flows

    def assess(
        self, income: Flows, interest: Amount, earnings: Earnings, shown: Workings | None = None
    ) -> TaxBill:
        """`income` is after all `interest`. The workings go into `shown`."""
        shown = shown or Workings()
        income, cap = self._gathered(income), self.project.interest_cap
        if cap is not None and is_flow(interest):
            room = cap * np.maximum(self._gathered(earnings.ebitda), 0.0)
            shown.interest_carried = _unused(self._gathered(interest), room)
            income = income + movement(shown.interest_carried)
        if self.carries_losses:
            income, shown.losses_carried = self._after_losses(income)
        state_tax = income * self.state_rate
        main_tax = (income - state_tax) * self.main_rate
        shown.state_tax = self._as_paid(state_tax)
        used, room = [], np.maximum(main_tax, 0.0)
        for earned in map(self._gathered, (earnings.credits, earnings.credits_outside)):
            used.append(earned - movement(_unused(earned, room)) if is_flow(earned) else 0.0)
            room = room - used[-1]
        return TaxBill(self._as_paid(main_tax + state_tax), *map(self._as_paid, used))

    def _after_losses(self, income: Flows) -> tuple[Flows, Flows]:
        """The income that is taxed, and the pool of losses."""
        if self.project.loss_expiry_years is not None:
            pool = LossPool(self)
            rows = [(pool.offset(row, each), pool.balance) for row, each in enumerate(income)]
            taxed, carried = (np.array(each) for each in zip(*rows, strict=True))
            return taxed, carried
        profit, loss = np.maximum(income, 0.0), np.maximum(-income, 0.0)
        carried = _unused(loss, profit * self.project.loss_offset_limit)
        return np.maximum(income + movement(carried), 0.0), carried


def _moved(flows: Amount, up_to: Rows, to: Rows) -> Amount:
    """`flows`, with all that falls by each row of `up_to` moved to the same place of `to`."""
    if not is_flow(flows):
        return flows
    moved = np.zeros_like(flows)
    np.add.at(moved, to, np.add.reduceat(flows, np.append(0, up_to[:-1] + 1)))
    return moved


class LossPool:
    """Losses, a period at a time. The oldest are used first."""

    def __init__(self, rules: TaxRules) -> None:
        self._limit = rules.project.loss_offset_limit
        years, age = rules.project.loss_expiry_years, rules.timeline.age.ravel()
        # For each row, the first whose losses it may still use.
        self._oldest = None if years is None else np.searchsorted(age, age - years - MOMENT)
        self._made_by: list[tuple[int, Amount]] = []
        self._made: Amount = np.float64(0)
        self.balance: Amount = self._made

    def offset(self, row: int, income: Amount) -> Amount:
        """What is left to be taxed."""
        profit, loss = larger(income, 0.0), larger(-income, 0.0)
        if self._oldest is not None:
            while self._made_by and self._made_by[0][0] < self._oldest[row]:
                self.balance = smaller(self.balance, self._made - self._made_by.pop(0)[1])
            self._made = self._made + loss
            self._made_by.append((row, self._made))
        used = smaller(self.balance, profit * self._limit)
        self.balance = self.balance + loss - used
        return profit - used


class TaxAccount:
    """Gives what `TaxRules.assess` does, for the periods of operation in turn."""

    def __init__(self, rules: TaxRules, earnings: Earnings) -> None:
        self.rules, self._earnings, self._losses = rules, earnings, LossPool(rules)
        self._paid_in = dict(zip(rules.assessed.tolist(), rules.paid.tolist(), strict=True))
        zero = rules.timeline.zero
        self._main_rate, self._state_rate = rules.main_rate + zero, rules.state_rate + zero
        self._bills: dict[int, TaxBill] = {}
        self._first = 0
        # Since the last assessment.
        self._income: Amount = 0.0
        self._interest: Amount = 0.0
        self._interest_carried: Amount = 0.0
        self._credits: list[Amount] = [0.0, 0.0]

    def settle(self, row: int, income: Amount, interest: Amount) -> TaxBill:
        """What is paid in `row`, whose `income` is after all its `interest`."""
        self._income, self._interest = self._income + income, self._interest + interest
        if row in self._paid_in:
            bill, when = self._assess(row), self._paid_in[row]
            if when in self._bills:
                bill = TaxBill(*(a + b for a, b in zip(bill, self._bills[when], strict=True)))
            self._bills[when] = bill
            self._first, self._income, self._interest = row + 1, 0.0, 0.0
        return self._bills.pop(row, _NOTHING)

    def _assess(self, row: int) -> TaxBill:
        def since(flows: Amount) -> Amount:
            return flows[self._first : row + 1].sum(axis=0) if is_flow(flows) else 0.0

        rules, earnings, income = self.rules, self._earnings, self._income
        if (cap := rules.project.interest_cap) is not None:
            claimed = self._interest_carried + self._interest
            allowed = smaller(claimed, cap * larger(since(earnings.ebitda), 0.0))
            income, self._interest_carried = income + self._interest - allowed, claimed - allowed
        if rules.carries_losses:
            income = self._losses.offset(row, income)
        state_tax = income * self._state_rate[row]
        main_tax = (income - state_tax) * self._main_rate[row]
        if rules.needs_only_income:
            return TaxBill(main_tax + state_tax)
        used, room = [], larger(main_tax, 0.0)
        for part, earned in enumerate((earnings.credits, earnings.credits_outside)):
            held = self._credits[part] + since(earned)
            used.append(smaller(held, room))
            self._credits[part], room = held - used[-1], room - used[-1]
        return TaxBill(main_tax + state_tax, *used)


_NOTHING = TaxBill(0.0)
