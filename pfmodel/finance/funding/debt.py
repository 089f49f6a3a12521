"""All the loans together: their schedule, their fees, the DSRA, and the funding of construction."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfmodel.finance.funding.loans import arrange
from pfmodel.finance.plant.depreciation import write_off
from pfmodel.finance.plant.operations import Deductions, Operations
from pfmodel.values.arrays import (
    Amount,
    Flows,
    accumulate,
    added,
    anywhere,
    opening,
    ratio,
    running,
    still_to_come,
    total,
)

NO_DEDUCTIONS = Deductions()


@dataclass(slots=True, eq=False)
class Debt:
    """The debt as scheduled at close. Anything that a project does not have is a plain zero."""

    amount: Amount = 0.0
    # The most that each limit allows, by the name of its input.
    limits: dict[str, Amount] | None = None
    # Each loan's service and closing balance, and their totals.
    services: Sequence[Flows] = ()
    balances: Sequence[Flows] = ()
    service: Amount = 0.0
    balance: Amount = 0.0
    interest: Amount = 0.0
    # Drawn to date, and what that costs during construction.
    drawn: Amount = 0.0
    upfront_fee: Amount = 0.0
    commitment_fees: Amount = 0.0
    construction_interest: Amount = 0.0
    # Those two costs in each period, for each unit of debt.
    unit_building_costs: Amount = 0.0
    refinancing_fees: Amount = 0.0
    # Of the fees paid before operation, and of those for refinancing.
    first_fees_written_off: Amount = 0.0
    later_fees_written_off: Amount = 0.0
    interest_depreciation: Amount = 0.0
    dsra: Amount = 0.0
    dsra_interest: Amount = 0.0
    deductions: Deductions = NO_DEDUCTIONS


class Facilities:
    """The terms of the debt. All that does not depend on its size is worked out once, here."""

    def __init__(self, plan: Operations) -> None:
        self.plan, self.project, self.timeline = plan, plan.project, plan.timeline
        self.loans = arrange(plan.project)
        # No loan outlasts the first.
        self.live = self.loans[0].live
        # Fees are written off in proportion to this.
        self.fee_periods = self.live * self.timeline.fullness
        self._per_period_of_tenor = self.fee_periods / total(self.fee_periods)
        self.deducts_fees = self.project.fee_deduction == "over_tenor"
        self.has_dsra = anywhere(self.project.dsra_months)
        self.refinances = any(loan.refinancing_fee is not None for loan in self.loans)

    @cached_property
    def annual_rate(self) -> Flows:
        """The loans' rates, weighted by their shares at close."""
        return added([loan.share * loan.annual_rate for loan in self.loans])

    @cached_property
    def _discount(self) -> Flows:
        rate = self.annual_rate * self.timeline.accrual * self.timeline.operating
        return 1 / accumulate(np.multiply, 1 + rate)

    def value_to_come(self, cfads: Flows) -> Flows:
        """At the end of each period, later CFADS discounted at the debt's rate."""
        return still_to_come(cfads * self._discount) / self._discount

    def dsra_target(self, service: Flows) -> Flows:
        return self.timeline.of_next(self.project.dsra_months, service)

    def schedule(
        self,
        amount: Amount,
        unit_services: Sequence[Flows],
        unit_dsra: Amount,
        price: Amount,
        last: Debt,
    ) -> Debt:
        """The schedule of `amount`, taking the costs of construction from the `last` estimate."""
        debt = Debt(amount, upfront_fee=amount * self.project.upfront_fee)
        debt.services = [amount * service for service in unit_services]
        debt.balances = [
            loan.balance(service) for loan, service in zip(self.loans, debt.services, strict=True)
        ]
        owed = list(zip(self.loans, debt.balances, strict=True))
        debt.service, debt.balance = added(debt.services), added(debt.balances)
        deductions = debt.interest = added([opening(b) * loan.rate for loan, b in owed])
        debt.drawn, first_fees = amount, debt.upfront_fee
        if self.has_dsra:
            debt.dsra = amount * unit_dsra
            debt.dsra_interest = opening(debt.dsra) * self.project.reserve_rate
            deductions = deductions - debt.dsra_interest
        if self.timeline.start:
            self._fund_construction(debt, price, last)
            first_fees = first_fees + total(debt.commitment_fees)
            deductions = deductions + debt.interest_depreciation
        if self.refinances:
            debt.refinancing_fees = added([loan.fees(balance) for loan, balance in owed])
        if self.refinances and self.deducts_fees:
            debt.later_fees_written_off = write_off(debt.refinancing_fees, self.fee_periods)
            deductions = deductions + debt.later_fees_written_off
        if self.deducts_fees and anywhere(first_fees):
            debt.first_fees_written_off = first_fees * self._per_period_of_tenor
            deductions = deductions + debt.first_fees_written_off
        debt.deductions = Deductions(deductions, debt.interest)
        return debt

    def _fund_construction(self, debt: Debt, price: Amount, last: Debt) -> None:
        project, timeline = self.project, self.timeline
        spent = running(
            self.plan.assets.spending
            + debt.upfront_fee * timeline.at_close
            + (debt.dsra + self.plan.first_om_reserve(price)) * timeline.at_start
            + debt.amount * last.unit_building_costs
        )
        if project.construction_funding == "pro_rata":
            debt.drawn = debt.amount * (spent / spent[-1])
        else:
            debt.drawn = np.maximum(debt.amount - (spent[-1] - spent), 0.0)
        rate = project.construction_interest_rate
        accrual = timeline.accrual * ~timeline.operating
        average = opening(debt.drawn)
        if project.construction_timing == "mid_period":
            average = (average + debt.drawn) / 2
        debt.construction_interest = (
            average * accrual * (self.annual_rate if rate is None else rate)
        )
        debt.commitment_fees = (debt.amount - average) * accrual * project.commitment_fee
        costs = debt.construction_interest + debt.commitment_fees
        debt.unit_building_costs = ratio(costs, debt.amount, 0.0)
        debt.interest_depreciation = total(debt.construction_interest) * self.plan.assets.rates
