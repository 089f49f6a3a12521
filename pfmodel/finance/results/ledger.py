"""The cash flow of a solved project, line by line."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.funding.waterfall import ROUNDING, Settlement, fails_covenant
from pfmodel.finance.inputs.lines import Kind
from pfmodel.finance.inputs.project import LOANS
from pfmodel.finance.plant.assets import invests
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.plant.shorthand import DECOMMISSIONING, MERCHANT, PPA, TERMINAL_VALUE
from pfmodel.finance.plant.tax import Workings
from pfmodel.values.arrays import (
    Amount,
    Flows,
    added,
    is_flow,
    less,
    movement,
    opening,
    ratio,
    running,
    trailing,
)

_COSTS = ("fixed_om", "variable_om", "fuel_costs", "carbon_costs", "ancillary_costs", "other_costs")


def cover(cfads: Flows, service: Flows, interest: Flows) -> Flows:
    """The DSCR. A sculpted loan is paid nothing from negative CFADS, which is then set against the
    interest that it fails to pay, rather than passed over.
    """
    return ratio(cfads, np.where(service > 0, service, interest * (cfads < 0)))


class Ledger:
    """Has an attribute for each line of the cash flow. Costs are positive numbers."""

    def __init__(
        self,
        case: Operations,
        price: Amount,
        facilities: Facilities | None,
        debt: Debt,
        settled: Settlement,
    ) -> None:
        self.project, self.timeline = case.project, case.timeline
        self.case, self.facilities, self.debt, self.settled = case, facilities, debt, settled
        self._zero, self.price = self.timeline.zero, price
        self._operate(price)
        self._borrow()
        received = (
            self.ebitda,
            self.debt_drawn,
            self.credits,
            self.terminal_value,
            self.reserve_interest,
        )
        paid = (
            self.working_capital_movement,
            self.maintenance,
            self.maintenance_reserve_movement,
            self.om_reserve_movement,
            self.decommissioning,
            self.commitment_fees,
            self.construction_interest,
            self.refinancing_fees,
            self.cash_swept,
            self.trapped_cash_movement,
            self.capital_spending,
            self.upfront_fees,
            self.tax,
            self.debt_service,
            self.dsra_movement,
        )
        self.cash_to_equity = self._sum(received) - self._sum(paid)

    def _full(self, flows: Amount) -> Flows:
        """Flows for something that may be a plain zero."""
        if type(flows) is float and not flows:
            return self._zero
        return flows if is_flow(flows) and flows.ndim == self._zero.ndim else flows + self._zero

    def _sum(self, parts: Iterable[Flows]) -> Flows:
        return added((part for part in parts if part is not self._zero), self._zero)

    def _movement(self, balance: Flows) -> Flows:
        return balance if balance is self._zero else movement(balance)

    def _operate(self, price: Amount) -> None:
        case, full = self.case, self._full
        self.priced, self.earnings = case.lines(price), case.earnings(price)
        headed: defaultdict[str, Flows] = defaultdict(lambda: self._zero)
        for line, flows in self.priced.items():
            if not (invests(line) or line.carried):
                headed[line.heading] = self._sum((headed[line.heading], flows))
        self.energy = case.output.sold
        self.ppa_revenue, self.merchant_revenue = headed[PPA], headed[MERCHANT]
        self.other_revenue, self.other_costs = headed["other_revenue"], headed["other_costs"]
        self.revenue = self._sum((self.ppa_revenue, self.merchant_revenue, self.other_revenue))
        self.fixed_om, self.variable_om = headed["fixed_om"], headed["variable_om"]
        self.fuel_costs, self.carbon_costs = headed["fuel_costs"], headed["carbon_costs"]
        self.ancillary_costs = headed["ancillary_costs"]
        self.operating_costs = self._sum(headed[heading] for heading in _COSTS)
        self.ebitda = self.revenue - self.operating_costs
        self.decommissioning, self.terminal_value = headed[DECOMMISSIONING], headed[TERMINAL_VALUE]

        self.receivables = full(self.earnings.receivables)
        self.payables = full(self.earnings.payables)
        tied_up = full(less(self.earnings.receivables, self.earnings.payables))
        self.working_capital_movement = self._movement(tied_up)
        self.capital_spending = case.assets.spending
        self.maintenance = full(added((case.assets.upkeep, case.assets.upkeep_outside)))
        self.maintenance_reserve = full(case.assets.reserve)
        self.maintenance_reserve_movement = self._movement(self.maintenance_reserve)
        self.om_reserve = full(self.earnings.om_reserve)
        self.om_reserve_movement = self._movement(self.om_reserve)

        bill = self.settled.bill
        self.tax, self.cfads = bill.tax, self.settled.cfads
        self._credits_used = full(added((bill.credits, bill.credits_outside)))
        self.credits = self._sum((headed["credits"], self._credits_used))

    @property
    def cfads_adjustment(self) -> Flows:
        adjustment = self._zero + self.settled.bill.credits
        for line in self.project.own_lines:
            flows = self.priced[line] * self.timeline.operating
            if line.kind is Kind.CREDIT:
                adjustment = adjustment + flows * (line.in_cfads and not line.carried)
            elif not line.in_cfads:
                adjustment = adjustment + (-flows if line.kind is Kind.REVENUE else flows)
        return adjustment

    def _borrow(self) -> None:
        debt, settled, timeline, full = self.debt, self.settled, self.timeline, self._full
        self._unswept = settled.outstanding
        if is_flow(settled.outstanding):
            self._unswept = opening(settled.outstanding) + timeline.at_close
        self.debt_drawn = movement(full(debt.drawn))
        self.upfront_fees = debt.upfront_fee * timeline.at_close
        self.commitment_fees = full(debt.commitment_fees)
        self.construction_interest = full(debt.construction_interest)
        self.debt_service = full(self._as_swept(debt.service))
        self.interest = full(self._as_swept(debt.interest))
        self.principal = self.debt_service - self.interest
        self.cash_swept = full(settled.swept)
        fees, paid = (
            full(self._as_swept(debt.refinancing_fees)),
            self.project.refinance_fee_treatment,
        )
        self.refinancing_fees = fees if paid == "paid" else self._zero
        self.fees_capitalised = self._zero if paid == "paid" else fees
        self.fees_written_off = full(debt.first_fees_written_off + settled.later_fees_written_off)
        self.dsra_balance, self.dsra_drawn = full(settled.dsra), full(settled.dsra_drawn)
        self.dsra_movement = self._movement(self.dsra_balance)
        self.trapped_cash, self.locked_up = full(settled.trapped), full(settled.locked_up)
        self.trapped_cash_movement = self._movement(self.trapped_cash)
        self.reserve_interest = full(settled.reserve_interest)
        if (held := self._sum((self.maintenance_reserve, self.om_reserve))) is not self._zero:
            self.reserve_interest = (
                self.reserve_interest + opening(held) * self.project.reserve_rate
            )

    def _as_swept(self, scheduled: Amount) -> Amount:
        return scheduled * self._unswept if is_flow(self._unswept) else scheduled

    def _closing(self, scheduled: Amount, share: Amount = 1.0) -> Flows:
        left = scheduled * self.settled.outstanding
        return np.where(self.timeline.operating, left, share * self.debt.drawn) + self._zero

    def __getattr__(self, name: str) -> Flows:
        """The lines of each loan, such as `loan_2_balance` and `loan_2_service`."""
        word, _, rest = name.partition("_")
        number, _, kind = rest.partition("_")
        if word != "loan" or kind not in ("balance", "service"):
            raise AttributeError(name)
        for index, loan in enumerate(self.facilities.loans if self.facilities else ()):
            if loan.prefix == LOANS[int(number) - 1]:
                if kind == "service":
                    return self._as_swept(self.debt.services[index])
                return self._closing(self.debt.balances[index], loan.share)
        return self._zero

    @cached_property
    def debt_balance(self) -> Flows:
        return self._closing(self.debt.balance)

    @property
    def opening_debt(self) -> Flows:
        return opening(self.debt_balance)

    @cached_property
    def equity_cash_flow(self) -> Flows:
        """With the outlay at close moved to where `equity_timing` puts it."""
        if self.project.equity_timing == "close":
            return self.cash_to_equity
        moved = self.cash_to_equity.copy()
        moved[1] += moved[0]
        moved[0] = 0
        return moved

    @cached_property
    def equity_invested(self) -> Flows:
        return -self.cash_to_equity * ~self.timeline.operating

    @cached_property
    def distributions(self) -> Flows:
        return np.maximum(self.cash_to_equity, 0) * self.timeline.operating

    @cached_property
    def shortfall(self) -> Flows:
        return np.maximum(-self.cash_to_equity, 0) * self.timeline.operating

    @cached_property
    def dscr(self) -> Flows:
        return cover(self.cfads, self.debt_service, self.interest)

    @cached_property
    def _tested(self) -> tuple[Flows, Flows]:
        window = self.timeline.periods_in(self.project.covenant_test_months)
        return trailing(self.cfads, window), trailing(self.debt_service, window)

    @property
    def covenant_dscr(self) -> Flows:
        return np.where(self.opening_debt > 0, ratio(*self._tested), np.nan)

    @cached_property
    def in_default(self) -> Flows:
        failed = self.settled.unpaid > ROUNDING * self.case.assets.cost
        if self.project.default_dscr is not None:
            failed = failed | fails_covenant(*self._tested, self.project.default_dscr)
        if not np.any(failed):
            return self._zero
        return (failed & (self.opening_debt > 0) & self.timeline.operating) * 1.0

    @cached_property
    def loan_life_cover(self) -> Flows:
        if self.facilities is None:
            return self._zero + np.nan
        to_come = self.facilities.value_to_come(self.cfads * self.facilities.live)
        return ratio(opening(to_come), self.opening_debt * self.timeline.operating)

    @cached_property
    def depreciation(self) -> Flows:
        return self._full(self.case.assets.depreciation + self.debt.interest_depreciation)

    @cached_property
    def taxable_income(self) -> Flows:
        deductions = self.depreciation + self.interest + self.fees_written_off
        closing = self.terminal_value - self.decommissioning
        return self.ebitda + self.reserve_interest + closing - deductions

    @cached_property
    def _tax_workings(self) -> Workings:
        workings = Workings()
        self.case.tax_rules.assess(self.taxable_income, self.interest, self.earnings, workings)
        return workings

    @property
    def state_tax(self) -> Flows:
        return self._full(self._tax_workings.state_tax)

    @property
    def tax_losses_carried(self) -> Flows:
        return self._full(self._tax_workings.losses_carried)

    @property
    def interest_carried(self) -> Flows:
        return self._full(self._tax_workings.interest_carried)

    @property
    def credits_carried(self) -> Flows:
        earned = self._full(added((self.earnings.credits, self.earnings.credits_outside)))
        return np.maximum(running(earned - self._credits_used), 0.0)

    @property
    def year(self) -> Flows:
        return self.timeline.column(self.timeline.year + 1.0) * self.timeline.operating

    @property
    def period_end(self) -> Flows:
        return self.timeline.end_date

    @property
    def cash_flow_date(self) -> Flows:
        return self.timeline.cash_date

    @property
    def years_from_close(self) -> Flows:
        return self.timeline.time
