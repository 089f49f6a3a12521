"""Income tax, as it is levied. `assess` is the rule; the rest says when it is applied and paid."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar, overload

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.tax import Tax
from pfmodel.finance.rules.earnings import Earnings
from pfmodel.finance.rules.pools import LifePool, PeriodPool, Pool, highest_to_date
from pfmodel.finance.timeline import MOMENT, Timeline
from pfmodel.finance.timeline.weights import Rows
from pfmodel.values.arrays import Amount, Flows, FlowsOrZero, anywhere, is_flow, larger, movement
from pfmodel.values.dates import MONTHS_A_YEAR
from pfmodel.values.records import cached_property
from pfmodel.values.schema import ByPeriod, varies

AnyPool = TypeVar("AnyPool", bound=Pool)


class TaxBill(NamedTuple):
    """Both taxes before credits, and the carried credits set against them, in and out of CFADS."""

    tax: FlowsOrZero
    credits: Amount = 0.0
    credits_outside: Amount = 0.0
    # The part of `tax` that is the state's.
    state_tax: Amount = 0.0


class TaxReturn(NamedTuple):
    """What is assessed. `income` is after all `interest`, and `credits` are those to be carried."""

    income: Amount
    interest: Amount
    ebitda: Amount
    credits: Amount
    credits_outside: Amount


class Pools(Generic[AnyPool]):
    """What is carried from one assessment to the next."""

    def __init__(self, kind: Callable[[Timeline, float | None], AnyPool], deal: Deal) -> None:
        timeline = deal.timeline
        self.interest = kind(timeline, None)
        self.losses = kind(timeline, deal.tax.loss_expiry_years)
        self.credits = kind(timeline, deal.tax.credit_expiry_years)
        self.credits_outside = kind(timeline, deal.tax.credit_expiry_years)


def assess(
    terms: Tax, filed: TaxReturn, main_rate: Amount, state_rate: Amount, pools: Pools[AnyPool]
) -> TaxBill:
    """The tax on a return, in money: for one period, or for all at once, as the `pools` are.

        income    = income + interest − interest allowed, up to interest_cap × EBITDA
        taxed     = profit − losses used, up to loss_offset_limit × profit
        state tax = state rate × taxed
        main tax  = main rate × (taxed − state tax)
        credits   = those carried, up to credit_offset_limit × main tax

    Credits within CFADS are used first. The cap follows section 163(j) of the US Internal Revenue
    Code, the limit on losses section 172, and the limit on credits and their expiry 38(c) and 39.
    """
    income = filed.income
    if terms.interest_cap is not None:
        allowed = pools.interest.use(filed.interest, terms.interest_cap * larger(filed.ebitda, 0.0))
        income = income + filed.interest - allowed
    if terms.tax_losses == "carry_forward":
        profit, loss = larger(income, 0.0), larger(-income, 0.0)
        income = larger(profit - pools.losses.use(loss, profit * terms.loss_offset_limit), 0.0)
    state_tax = income * state_rate
    main_tax = (income - state_tax) * main_rate
    room = larger(main_tax, 0.0) * terms.credit_offset_limit
    inside = pools.credits.use(filed.credits, room)
    outside = pools.credits_outside.use(filed.credits_outside, room - inside)
    return TaxBill(main_tax + state_tax, inside, outside, state_tax)


def tax_paid(taxable_income: Flows, tax_rate: Amount, carry_forward: bool) -> Flows:
    """What `assess` comes to with no cap, limit, expiry or credit.

    With a pool of losses, the income taxed so far is the highest that income to date has been.
    """
    taxed = movement(highest_to_date(taxable_income)) if carry_forward else taxable_income
    return taxed * tax_rate


class TaxRules:
    """A deal's rates, and when its tax is assessed and paid."""

    def __init__(self, deal: Deal) -> None:
        self.deal, self.timeline, terms = deal, deal.timeline, deal.tax
        self.by_tax_year = terms.tax_payment_months is not None
        self.main_rate = self._rate(terms.tax_rate)
        self.state_rate = self._rate(terms.state_tax_rate)
        self.rate = self.state_rate + self.main_rate * (1 - self.state_rate)
        self.rate_varies = varies(terms.tax_rate) or varies(terms.state_tax_rate)
        # Whether tax is one rate on each period's income, after any losses.
        self.is_flat = not (
            self.by_tax_year
            or terms.interest_cap is not None
            or terms.loss_expiry_years is not None
            or anywhere(terms.loss_offset_limit != 1)
            or any(line.carried for line in deal.own_lines)
        )

    def _rate(self, typed: ByPeriod) -> Amount:
        timeline = self.timeline
        if self.by_tax_year and varies(typed):
            return timeline.yearly(timeline.by_period(typed) * timeline.length)[timeline.year]
        return timeline.by_period(typed)

    @overload
    def cfads(self, cash: Flows, bill: TaxBill) -> Flows: ...
    @overload
    def cfads(self, cash: Amount, bill: TaxBill) -> Amount: ...
    def cfads(self, cash: Amount, bill: TaxBill) -> Amount:
        """From what CFADS counts before tax."""
        if self.deal.sizing.cfads_basis != "pre_tax":
            cash = cash - bill.tax
        return cash if self.is_flat else cash + bill.credits

    def flat_bill(self, income: Flows) -> TaxBill:
        """The tax where it `is_flat`, without the state's part."""
        return TaxBill(tax_paid(income, self.rate, self.deal.tax.tax_losses == "carry_forward"))

    def bill(
        self,
        income: Flows,
        interest: Amount,
        earnings: Earnings,
        pools: Pools[LifePool] | None = None,
    ) -> TaxBill:
        """What is paid in every period. Any `pools` are left with their balances."""
        filed = TaxReturn(
            income, interest, earnings.ebitda, earnings.credits, earnings.credits_outside
        )
        if self.by_tax_year:
            filed = TaxReturn(*(_moved(flows, self.assessed, self.assessed) for flows in filed))
        pools = pools or Pools(LifePool, self.deal)
        bill = assess(self.deal.tax, filed, self.main_rate, self.state_rate, pools)
        if self.by_tax_year:
            bill = TaxBill(*(_moved(flows, self.assessed, self.paid) for flows in bill))
        return bill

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
        due = age[self.assessed] + (self.deal.tax.tax_payment_months or 0) / MONTHS_A_YEAR
        return np.minimum(np.searchsorted(age, due - MOMENT), len(age) - 1)


def _moved(flows: Amount, up_to: Rows, to: Rows) -> Amount:
    """`flows`, with all that falls by each row of `up_to` moved to the same place of `to`."""
    if not is_flow(flows):
        return flows
    moved = np.zeros_like(flows)
    np.add.at(moved, to, np.add.reduceat(flows, np.append(0, up_to[:-1] + 1)))
    return moved


class TaxAccount:
    """Tax for the periods in turn, where each one's interest rests on the one before."""

    def __init__(self, rules: TaxRules, earnings: Earnings) -> None:
        self.rules, self._earnings = rules, earnings
        self._pools = Pools(PeriodPool, rules.deal)
        self._paid_in = dict(zip(rules.assessed.tolist(), rules.paid.tolist(), strict=True))
        zero = rules.timeline.zero
        self._main_rate, self._state_rate = rules.main_rate + zero, rules.state_rate + zero
        self._bills: dict[int, TaxBill] = {}
        # Since the last assessment.
        self._first_row = 0
        self._income: Amount = 0.0
        self._interest: Amount = 0.0

    def settle(self, row: int, income: Amount, interest: Amount) -> TaxBill:
        """What is paid in `row`, whose `income` is after all its `interest`."""
        self._income, self._interest = self._income + income, self._interest + interest
        if row in self._paid_in:
            bill, when = self._assess(row), self._paid_in[row]
            if when in self._bills:
                bill = TaxBill(*(a + b for a, b in zip(bill, self._bills[when], strict=True)))
            self._bills[when] = bill
            self._first_row, self._income, self._interest = row + 1, 0.0, 0.0
        return self._bills.pop(row, _NOTHING)

    def _assess(self, row: int) -> TaxBill:
        def since(flows: Amount) -> Amount:
            return flows[self._first_row : row + 1].sum(axis=0) if is_flow(flows) else 0.0

        earnings, pools, terms = self._earnings, self._pools, self.rules.deal.tax
        pools.losses.row = pools.credits.row = pools.credits_outside.row = row
        filed = TaxReturn(
            income=self._income,
            interest=self._interest,
            ebitda=0.0 if terms.interest_cap is None else since(earnings.ebitda),
            credits=since(earnings.credits),
            credits_outside=since(earnings.credits_outside),
        )
        return assess(terms, filed, self._main_rate[row], self._state_rate[row], pools)


_NOTHING = TaxBill(0.0)
