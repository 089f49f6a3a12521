"""The price, and what it pays for."""

import numpy as np

from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs.lines import Kind, Per
from pfmodel.finance.reports.cash_flow import CashFlow
from pfmodel.finance.reports.returns import Returns
from pfmodel.finance.rules.output import HOURS_A_YEAR
from pfmodel.values.arrays import Amount, Flows, ratio, weighted
from pfmodel.values.records import cached_property
from pfmodel.values.series import Series


class Prices:
    def __init__(self, cash_flow: CashFlow, returns: Returns) -> None:
        self._cash_flow, self._returns, self._accounts = cash_flow, returns, cash_flow.accounts
        self._case, self._deal = self._accounts.case, self._accounts.deal
        self._total = self._accounts.journal.total

    @property
    def ppa_price(self) -> Amount:
        given, timeline = self._deal.sales.ppa_price, self._deal.timeline
        if given is None:
            return self._accounts.price if self._deal.solves_price else np.nan
        if isinstance(given, Series):
            return timeline.by_period(given)[timeline.start + 1]
        return given[0] if isinstance(given, tuple) else given

    def _value(self, flows: Flows) -> Amount:
        return weighted(flows, self._returns.discount)

    @cached_property
    def _indexed_energy(self) -> Amount:
        return self._value(self._cash_flow.energy * self._case.price_index)

    def _per_mwh(self, flows: Flows) -> Amount:
        """The price on all energy, indexed as the PPA is, that is worth as much as `flows`."""
        return ratio(self._value(flows), self._indexed_energy)

    @cached_property
    def levelised_price(self) -> Amount:
        return self._per_mwh(self._cash_flow.revenue)

    @cached_property
    def price_operations(self) -> Amount:
        upkeep = self._total(Heading.MAINTENANCE, Heading.DECOMMISSIONING)
        costs = self._cash_flow.operating_costs + upkeep
        return self._per_mwh(costs - self._total(Heading.TERMINAL_VALUE))

    @cached_property
    def price_debt(self) -> Amount:
        service = self._total(Heading.DEBT_SERVICE, Heading.JUNIOR_SERVICE, Heading.CASH_SWEPT)
        fees = self._total(
            Heading.UPFRONT_FEES, Heading.REFINANCING_FEES, Heading.LETTER_OF_CREDIT_COSTS
        )
        drawn = self._total(Heading.DEBT_DRAWN, Heading.JUNIOR_DRAWN)
        return self._per_mwh((service + fees - drawn) * self._deal.timeline.operating)

    @cached_property
    def price_tax(self) -> Amount:
        tax = self._total(Heading.TAX) + self._accounts.withheld
        return self._per_mwh(tax - self._total(Heading.CREDITS))

    @property
    def price_equity(self) -> Amount:
        return self.levelised_price - self.price_operations - self.price_debt - self.price_tax

    @property
    def cap_price(self) -> Amount:
        capacity = self._deal.plant.capacity_mw
        if capacity is None:
            return np.nan
        running_costs = self._total(Heading.VARIABLE_OM, Heading.FUEL_COSTS, Heading.CARBON_COSTS)
        for line in self._deal.own_lines:
            if line.kind is Kind.COST and line.per is Per.MWH:
                running_costs = running_costs + self._accounts.priced[line]
        hours = self._deal.timeline.length * capacity * HOURS_A_YEAR
        margin = self._cash_flow.revenue - running_costs
        return self._value(margin) / self._value(hours * self._case.price_index)
