"""The lenders' loans together, once they are sized: their schedule, fees and reserve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfmodel.finance.inputs.loans import Rank
from pfmodel.finance.rules.construction import Building, fund_construction
from pfmodel.finance.rules.cover import CoverTest, cover_test
from pfmodel.finance.rules.depreciation import write_off
from pfmodel.finance.rules.layers import layers_of
from pfmodel.finance.rules.loans import Loan, Schedule
from pfmodel.finance.rules.operations import Deductions, Operations
from pfmodel.finance.timeline import Timeline
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    FlowsOrZero,
    accumulate,
    added,
    anywhere,
    is_flow,
    less,
    movement,
    opening,
    ratio,
    still_to_come,
    total,
)

NO_DEDUCTIONS, NO_LOAN, NO_BUILDING = Deductions(), Schedule(), Building()


@dataclass(slots=True, eq=False)
class LayerSize:
    amount: Amount
    # The most that each limit allows, by the name of its input.
    limits: dict[str, Amount]
    # For each unit of it: the first DSRA balance, and all that it adds to the uses of funds.
    first_dsra: Amount
    costs: Amount


@dataclass(slots=True, eq=False)
class Debt:
    """The debt as scheduled at close. Anything that a project does not have is a plain zero."""

    # Each loan's amount and schedule, in the order of `Facilities.loans`, and their totals.
    amounts: Sequence[Amount] = ()
    loans: Sequence[Schedule] = ()
    senior: Schedule = NO_LOAN
    junior: Schedule = NO_LOAN
    # What funds construction, and its fee.
    amount: Amount = 0.0
    upfront_fee: Amount = 0.0
    building: Building = NO_BUILDING
    # What is drawn in operation, and its fees.
    later_drawn: Amount = 0.0
    later_fees: Amount = 0.0
    # The junior loans' parts of `amount` and of `later_drawn`.
    junior_amount: Amount = 0.0
    junior_later_drawn: Amount = 0.0
    # Of the fees for raising the loans, and of those for refinancing them.
    first_fees_written_off: Amount = 0.0
    later_fees_written_off: Amount = 0.0
    interest_depreciation: Amount = 0.0
    # The target of the debt service reserve, and what a cash one earns or a letter of credit costs.
    reserve: Amount = 0.0
    dsra: Amount = 0.0
    dsra_interest: FlowsOrZero = 0.0
    letter_fees: Amount = 0.0
    deductions: Deductions = NO_DEDUCTIONS
    # How it was sized, and what the lender's own rates add to interest.
    layers: Sequence[LayerSize] = ()
    lenders_extra_interest: Amount = 0.0

    def drawings(self, timeline: Timeline) -> tuple[Flows, Amount]:
        """What is drawn in each period on the senior loans, and on the junior ones."""
        drawn = self.building.drawn
        early = movement(drawn) if is_flow(self.building.interest) else drawn * timeline.at_close
        every = added((early, self.later_drawn), timeline.zero)
        if not is_flow(self.junior.service):
            return every, 0.0
        junior = early * ratio(self.junior_amount, self.amount, 0.0) + self.junior_later_drawn
        return every - junior, junior


class Facilities:
    """The terms of the debt. All that does not depend on its size is worked out once, here."""

    def __init__(self, case: Operations) -> None:
        self.case, self.deal, self.timeline = case, case.deal, case.timeline
        deal = case.deal
        self.layers = layers_of(deal)
        self.loans: list[Loan] = [loan for layer in self.layers for loan in layer.loans]
        # The layer that the project's limits size, or else the first.
        self.main = next((each for each in self.layers if each.terms.is_main), self.layers[0])
        self.seniors = sum(loan.terms.kind is Rank.SENIOR for loan in self.loans)
        # The periods of any senior loan.
        self.live = _any_live(self.loans[: self.seniors], self.timeline.operating)
        self._early = [loan.terms.drawn_after_years is None for loan in self.loans]
        self.deducts_fees = deal.tax.fee_deduction == "over_tenor"
        self.has_reserve = anywhere(deal.reserves.dsra_months)
        self.holds_cash = deal.reserves.dsra_funding == "cash"

    @cached_property
    def test(self) -> CoverTest:
        """Of all the senior loans together."""
        return cover_test(self.deal, self.live, self.main.terms.first_year, limited=True)

    @cached_property
    def annual_rate(self) -> Flows:
        """The rates of the main layer, weighted by their shares."""
        shares = zip(self.main.shares, self.main.loans, strict=True)
        return added(share * loan.annual_rate for share, loan in shares)

    @cached_property
    def _discount(self) -> Flows:
        rate = self.annual_rate * self.timeline.accrual * self.timeline.operating
        return 1 / accumulate(np.multiply, 1 + rate)

    def value_to_come(self, cfads: Flows) -> Flows:
        """At the end of each period, later CFADS discounted at the debt's rate."""
        return still_to_come(cfads * self._discount) / self._discount

    @cached_property
    def _per_period_of_tenor(self) -> Flows:
        early = [loan for loan, is_early in zip(self.loans, self._early, strict=True) if is_early]
        periods = _any_live(early, self.timeline.operating) * self.timeline.fullness
        return periods / total(periods)

    def schedule(
        self,
        amounts: Sequence[Amount],
        services: Sequence[Flows],
        reserve: Amount,
        price: Amount,
        last: Building,
        drawn: Flows | None = None,
    ) -> Debt:
        """The debt that these services repay. The costs of construction start from the `last`
        estimate of them, unless what is `drawn` to date is settled already.
        """
        loans = [loan.schedule(service) for loan, service in zip(self.loans, services, strict=True)]
        debt = Debt(
            amounts, loans, together(loans[: self.seniors]), together(loans[self.seniors :])
        )
        self._draw(debt)
        self._hold_reserve(debt, reserve)
        first_fees = debt.upfront_fee
        if self.timeline.start and any(self._early):
            uses = None
            if drawn is None:
                uses = uses_of_funds(self.case, price, debt, debt.amount * last.unit_costs)
            debt.building = fund_construction(
                self.deal, debt.amount, self._building_rate(debt), uses, drawn
            )
            debt.interest_depreciation = total(debt.building.interest) * self.case.assets.rates
            first_fees = first_fees + total(debt.building.commitment_fees)
        else:
            debt.building = Building(debt.amount)
        if self.deducts_fees:
            self._write_off_fees(debt, first_fees)
        interest = added((debt.senior.interest, debt.junior.interest))
        written_off = (
            debt.interest_depreciation,
            debt.later_fees_written_off,
            debt.first_fees_written_off,
        )
        charged = added((less(interest, debt.dsra_interest), *written_off, debt.letter_fees))
        debt.deductions = Deductions(charged, interest)
        return debt

    def held(self, debt: Debt, planned: "Facilities", price: Amount) -> Debt:
        """The `planned` debt at this case's rates. Drawings, principal and reserve stay."""
        pairs = zip(self.loans, planned.loans, debt.loans, strict=True)
        services = [loan.repriced(schedule.service, other) for loan, other, schedule in pairs]
        again = self.schedule(
            debt.amounts, services, debt.reserve, price, debt.building, debt.building.drawn
        )
        again.layers = debt.layers
        return again

    def _draw(self, debt: Debt) -> None:
        for loan, amount, is_early in zip(self.loans, debt.amounts, self._early, strict=True):
            fee = amount * loan.terms.upfront_fee
            if is_early:
                debt.amount, debt.upfront_fee = debt.amount + amount, debt.upfront_fee + fee
            else:
                debt.later_drawn = debt.later_drawn + amount * loan.at_draw
                debt.later_fees = debt.later_fees + fee * loan.at_draw
            if loan.terms.kind is Rank.JUNIOR and is_early:
                debt.junior_amount = debt.junior_amount + amount
            elif loan.terms.kind is Rank.JUNIOR:
                debt.junior_later_drawn = debt.junior_later_drawn + amount * loan.at_draw

    def _hold_reserve(self, debt: Debt, reserve: Amount) -> None:
        debt.reserve = reserve
        if is_flow(reserve) and self.holds_cash:
            debt.dsra, debt.dsra_interest = reserve, opening(reserve) * self.deal.reserve_rate
        elif is_flow(reserve):
            fee = self.deal.reserves.letter_of_credit_fee * self.timeline.accrual
            debt.letter_fees = opening(reserve) * fee

    def _building_rate(self, debt: Debt) -> Amount:
        """The rates of the loans that fund construction, weighted by their amounts."""
        own = self.deal.construction.construction_interest_rate
        if len(self.layers) == 1 and self.seniors:
            return self.annual_rate if own is None else own
        rates = (
            amount * (loan.annual_rate if own is None or place >= self.seniors else own)
            for place, (loan, amount) in enumerate(zip(self.loans, debt.amounts, strict=True))
            if self._early[place]
        )
        return ratio(added(rates), debt.amount, 0.0)

    def _write_off_fees(self, debt: Debt, first_fees: Amount) -> None:
        fullness = self.timeline.fullness
        if anywhere(first_fees):
            debt.first_fees_written_off = first_fees * self._per_period_of_tenor
        for loan, amount, is_early in zip(self.loans, debt.amounts, self._early, strict=True):
            if not is_early:
                later = write_off(
                    amount * loan.terms.upfront_fee * loan.at_draw, loan.live * fullness
                )
                debt.first_fees_written_off = debt.first_fees_written_off + later
        if is_flow(debt.senior.fees):
            debt.later_fees_written_off = write_off(debt.senior.fees, self.live * fullness)


def uses_of_funds(case: Operations, price: Amount, debt: Debt, building_costs: Amount) -> Flows:
    """What is to be funded in each period before operation, with interest and commitment fees."""
    timeline = case.timeline
    reserves = (debt.dsra + case.first_reserves(price)) * timeline.at_start
    return case.assets.spending + debt.upfront_fee * timeline.at_close + reserves + building_costs


def _any_live(loans: Sequence[Loan], operating: Flags) -> Flags:
    live = loans[0].live if loans else operating & False
    for loan in loans[1:]:
        live = live | loan.live
    return live


def together(schedules: Sequence[Schedule]) -> Schedule:
    if len(schedules) < 2:
        return schedules[0] if schedules else NO_LOAN
    return Schedule(*(added(parts) for parts in zip(*schedules, strict=True)))
