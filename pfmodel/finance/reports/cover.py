"""The ratios that a lender looks at. They are on the senior loans, unless they say otherwise."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from pfmodel.finance.headings import Heading
from pfmodel.finance.reports.cash_flow import CashFlow
from pfmodel.finance.rules.cover import dscr
from pfmodel.values.arrays import Amount, Flows, lowest, opening, ratio, total, weighted


class Cover:
    """`as_sized` gives the DSCR of each sizing test in one of the lender's cases, if it has it."""

    def __init__(self, cash_flow: CashFlow, as_sized: Callable[[str], Flows | None]) -> None:
        self._cash_flow, self._as_sized, accounts = cash_flow, as_sized, cash_flow.accounts
        self._deal, self._timeline = accounts.deal, accounts.timeline
        self._facilities, self._settled = accounts.facilities, accounts.settled
        self._total, self._cfads = accounts.journal.total, cash_flow.cfads
        self.service = self._total(Heading.DEBT_SERVICE)
        self._interest = self._total(Heading.INTEREST)

    @cached_property
    def dscr(self) -> Flows:
        return dscr(self._cfads, self.service, self._interest)

    @cached_property
    def tested_dscr(self) -> Flows:
        sizing = self._deal.sizing
        tests_each_period = sizing.sizing_test_months is None and sizing.sizing_years is None
        if self._facilities is None or tests_each_period:
            return self.dscr
        return self._facilities.test.ratios(self._cfads, self.service, self._interest)

    @cached_property
    def combined_dscr(self) -> Flows:
        if Heading.JUNIOR_SERVICE not in self._cash_flow.accounts.journal:
            return self.dscr
        service = self.service + self._total(Heading.JUNIOR_SERVICE)
        return dscr(self._cfads, service, self._interest + self._total(Heading.JUNIOR_INTEREST))

    @property
    def covenant_dscr(self) -> Flows:
        window = self._timeline.window(self._deal.covenants.covenant_test_months)
        cover = ratio(window.totals(self._cfads), window.totals(self.service))
        return np.where(self._cash_flow.opening_debt > 0, cover, np.nan)

    @cached_property
    def loan_life_cover(self) -> Flows:
        if self._facilities is None:
            return self._timeline.zero + np.nan
        to_come = self._facilities.value_to_come(self._cfads * self._facilities.live)
        return ratio(opening(to_come), self._cash_flow.opening_debt * self._timeline.operating)

    @property
    def locked_up(self) -> Flows:
        return self._settled.locked_up + self._timeline.zero

    @property
    def in_default(self) -> Flows:
        return self._settled.in_default + self._timeline.zero

    @cached_property
    def min_dscr(self) -> Amount:
        return lowest(self.dscr)

    @cached_property
    def min_tested_dscr(self) -> Amount:
        return self.min_dscr if self.tested_dscr is self.dscr else lowest(self.tested_dscr)

    @property
    def min_combined_dscr(self) -> Amount:
        return self.min_dscr if self.combined_dscr is self.dscr else lowest(self.combined_dscr)

    @property
    def average_dscr(self) -> Amount:
        borrowing = (self._cash_flow.opening_debt > 0) & self._timeline.operating
        return ratio(total(self._cfads * borrowing), total(self.service))

    @property
    def llcr(self) -> Amount:
        return self._when_drawn(self._cfads * self._facilities.live) if self._facilities else np.nan

    @property
    def plcr(self) -> Amount:
        return self._when_drawn(self._cfads)

    def _when_drawn(self, cfads: Flows) -> Amount:
        """The value of `cfads` to come over senior debt, when the main loan has been drawn."""
        if self._facilities is None:
            return np.nan
        to_come, drawn = self._facilities.value_to_come(cfads), self._facilities.main.lead.at_draw
        return ratio(weighted(to_come, drawn), weighted(self._cash_flow.debt_balance, drawn))

    @property
    def min_llcr(self) -> Amount:
        return lowest(self.loan_life_cover)

    def _least_as_sized(self, level: str) -> Amount:
        cover = self._as_sized(level)
        return np.nan if cover is None else lowest(cover)

    @cached_property
    def min_dscr_lender(self) -> Amount:
        return self._least_as_sized("p50")

    @property
    def min_dscr_p90(self) -> Amount:
        return self._least_as_sized("p90")

    @property
    def min_dscr_p99(self) -> Amount:
        return self._least_as_sized("p99")

    @cached_property
    def _yearly_ebitda(self) -> Flows:
        return self._timeline.yearly(self._cash_flow.ebitda)

    @cached_property
    def _yearly_interest(self) -> Flows:
        return self._timeline.yearly(self._interest)

    @cached_property
    def _yearly_debt(self) -> Flows:
        return self._timeline.at_year_starts(self._cash_flow.debt_balance)

    @cached_property
    def _after_maintenance(self) -> Flows:
        return self._yearly_ebitda - self._timeline.yearly(self._total(Heading.MAINTENANCE))

    @cached_property
    def _after_tax(self) -> Flows:
        return self._yearly_ebitda - self._timeline.yearly(self._total(Heading.TAX))

    @property
    def ffo_to_interest(self) -> Amount:
        return lowest(ratio(self._after_maintenance, self._yearly_interest))

    @property
    def ffo_to_debt(self) -> Amount:
        return lowest(ratio(self._after_maintenance, self._yearly_debt))

    @property
    def agency_ffo_to_interest(self) -> Amount:
        return lowest(ratio(self._after_tax, self._yearly_interest))

    @property
    def agency_ffo_to_debt(self) -> Amount:
        return lowest(ratio(self._after_tax - self._yearly_interest, self._yearly_debt))

    @property
    def debt_to_ebitda(self) -> Amount:
        return ratio(1.0, lowest(ratio(self._yearly_ebitda, self._yearly_debt)))

    @property
    def periods_locked_up(self) -> Amount:
        return total(self.locked_up)

    @property
    def periods_in_default(self) -> Amount:
        return total(self.in_default)
