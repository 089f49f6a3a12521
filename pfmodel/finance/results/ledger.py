"""The cash flow of a solved project, line by line: what is left for equity, cover and tax."""

from functools import cached_property

import numpy as np

from pfmodel.finance.funding.cover import ROUNDING, dscr, fails_covenant
from pfmodel.finance.plant.tax import Workings
from pfmodel.finance.results.borrowing import Borrowing
from pfmodel.values.arrays import Flows, added, anywhere, opening, ratio, running, total, trailing


class Ledger(Borrowing):
    """Has an attribute for each line of the cash flow. Costs are positive numbers."""

    @cached_property
    def paid_to_sponsors(self) -> Flows:
        """On shares and shareholder loans together, before withholding."""
        received = (
            self.ebitda,
            self.all_drawn,
            self.credits,
            self.terminal_value,
            self.reserve_interest,
        )
        paid = (
            *(self.capital_spending, self.maintenance, self.decommissioning, self.tax),
            *(self.working_capital_movement, self.working_capital_fund_movement),
            *(self.maintenance_reserve_movement, self.om_reserve_movement, self.dsra_movement),
            *(self.upfront_fees, self.commitment_fees, self.refinancing_fees),
            *(self.construction_interest, self.letter_of_credit_costs),
            *(self.debt_service, self.junior_service, self.cash_swept),
            self.trapped_cash_movement,
        )
        return self.sum(received) - self.sum(paid)

    @cached_property
    def cash_to_equity(self) -> Flows:
        if self.withholding_tax is self._zero:
            return self.paid_to_sponsors
        return self.paid_to_sponsors - self.withholding_tax

    @cached_property
    def withholding_tax(self) -> Flows:
        settled = self.settled
        return self._full(added((settled.withheld_on_interest, settled.withheld_on_dividends)))

    @cached_property
    def reserve_interest(self) -> Flows:
        interest = self._full(self.settled.reserve_interest)
        if (held := self.sum((self.maintenance_reserve, self.om_reserve))) is self._zero:
            return interest
        return interest + opening(held) * self.project.reserve_rate

    @cached_property
    def trapped_cash(self) -> Flows:
        return self._full(added((self.settled.trapped, self.settled.retained_cash)))

    @property
    def trapped_cash_movement(self) -> Flows:
        return self._movement(self.trapped_cash)

    @property
    def locked_up(self) -> Flows:
        return self._full(self.settled.locked_up)

    def _as_timed(self, flows: Flows) -> Flows:
        """With the outlay at close moved to where `equity_timing` puts it."""
        if self.project.equity_timing == "close":
            return flows
        moved = flows.copy()
        moved[1] += moved[0]
        moved[0] = 0
        return moved

    @cached_property
    def equity_cash_flow(self) -> Flows:
        return self._as_timed(self.cash_to_equity)

    @cached_property
    def shareholder_loan_cash_flow(self) -> Flows:
        received = self.shareholder_service - self.settled.withheld_on_interest
        return self._as_timed(received - self.shareholder_drawn)

    @property
    def share_cash_flow(self) -> Flows:
        return self.equity_cash_flow - self.shareholder_loan_cash_flow

    @cached_property
    def equity_invested(self) -> Flows:
        return -self.paid_to_sponsors * ~self.timeline.operating

    @cached_property
    def _paid_on_shares(self) -> Flows:
        paid = (
            self.paid_to_sponsors - self.shareholder_service if self.lent else self.paid_to_sponsors
        )
        return paid * self.timeline.operating

    @cached_property
    def distributions(self) -> Flows:
        return np.maximum(self._paid_on_shares, 0)

    @cached_property
    def shortfall(self) -> Flows:
        return np.maximum(-self._paid_on_shares, 0)

    @cached_property
    def dscr(self) -> Flows:
        return dscr(self.cfads, self.debt_service, self.interest)

    @cached_property
    def tested_dscr(self) -> Flows:
        project = self.project
        if self.facilities is None or (
            project.sizing_test_months is None and project.sizing_years is None
        ):
            return self.dscr
        return self.facilities.test.ratios(self.cfads, self.debt_service, self.interest)

    @cached_property
    def combined_dscr(self) -> Flows:
        if self.junior_service is self._zero:
            return self.dscr
        service = self.debt_service + self.junior_service
        return dscr(self.cfads, service, self.interest + self.junior_interest)

    @property
    def keeps_schedule(self) -> bool:
        """Whether no lock-up would start and no reserve would be drawn, in any case."""
        project = self.project
        if project.lockup_dscr is not None:
            fails = fails_covenant(*self._tested, project.lockup_dscr) & self.timeline.operating
            if anywhere(fails & (self.settled.senior.balance > 0)):
                return False
        if project.shortfall_funding == "reserves":
            return not anywhere(self._paid_on_shares + self.junior_service < 0)
        return True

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
        rolled_up = added(total(loan.building_interest) for loan in self.lent)
        of_interest = self.debt.interest_depreciation + rolled_up * self.case.assets.rates
        return self._full(self.case.assets.depreciation + of_interest)

    @cached_property
    def _interest_charged(self) -> Flows:
        """On every loan, in operation."""
        on_shareholders = self.shareholder_interest * self.timeline.operating
        return self.interest + self.junior_interest + on_shareholders

    @cached_property
    def taxable_income(self) -> Flows:
        deductions = self.depreciation + self._interest_charged + self.fees_written_off
        deductions = deductions + self.letter_of_credit_costs
        closing = self.terminal_value - self.decommissioning
        return self.ebitda + self.reserve_interest + closing - deductions

    @cached_property
    def _tax_workings(self) -> Workings:
        workings = Workings()
        self.case.tax_rules.assess(
            self.taxable_income, self._interest_charged, self.earnings, workings
        )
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
