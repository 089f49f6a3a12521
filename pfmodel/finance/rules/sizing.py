"""How much can be borrowed: each layer in turn, and the debt at close before any later loan."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from pfmodel.finance.roots import largest
from pfmodel.finance.rules.bank import Bank, Round
from pfmodel.finance.rules.covenants import covered_service
from pfmodel.finance.rules.cover import cover_test
from pfmodel.finance.rules.debt import NOT_SIZED, Debt
from pfmodel.finance.rules.limits import size_layer
from pfmodel.finance.rules.reserve import held_back
from pfmodel.values.arrays import Amount, Flows, added, is_flow, larger


def size_debt(sizing: Round) -> Debt:
    bank, layers = sizing.bank, sizing.bank.tested.layers
    if not bank.deal.sizes_later_loans_apart:
        return _size(sizing, range(len(layers)))
    # The debt at close has a loop of its own, on the tax that it alone would leave.
    before = sizing.last.at_close
    taxed = bank.plan.tax_and_cfads(sizing.price, before.deductions)
    alone = Round(bank, sizing.price, taxed, before.deductions, before)
    first = _size(alone, [place for place, layer in enumerate(layers) if layer.at_close])
    change = largest(first.deductions.total - before.deductions.total)
    first.unsettled = larger(first.unsettled, change)
    return size_later_loans(sizing, first)


def size_later_loans(sizing: Round, first: Debt) -> Debt:
    """All the debt, with that at close held as it is in `first`."""
    sizing.hold(first)
    later = [place for place, layer in enumerate(sizing.bank.tested.layers) if not layer.at_close]
    debt = _size(sizing, later, first)
    debt.without_later, debt.unsettled = first, larger(debt.unsettled, first.unsettled)
    return debt


def _size(sizing: Round, places: Iterable[int], first: Debt | None = None) -> Debt:
    bank, facilities = sizing.bank, sizing.bank.facilities
    for place in places:
        size_layer(sizing, place)
    debt = facilities.lend(sizing.amounts, sizing.services, sizing.reserves, sizing.price)
    debt.layers = sizing.sizes
    if bank.deal.follows_term_sheet:
        debt.unsettled = _change_in_estimates(debt, sizing.last)
        if facilities.holds_cash and is_flow(debt.reserve):
            debt.held_back = held_back(bank.timeline, debt, sizing.cash)
            if first is not None:
                drawn = (facilities.loans[place].is_drawn for place in facilities.later)
                is_later = reduce(np.logical_or, drawn)
                debt.held_back = np.where(is_later, debt.held_back, first.held_back)
    drawn_before = None if first is None else first.building.drawn
    facilities.add_costs(debt, sizing.price, sizing.last.building, drawn_before)
    if bank.tested is not facilities:
        tested = sizing.as_tested()
        interest = added((tested.senior.interest, tested.junior.interest))
        debt.lenders_extra_interest = interest - debt.deductions.interest
    return debt


def _change_in_estimates(debt: Debt, last: Debt) -> Amount:
    change: Amount = 0.0
    for size, before in zip(
        debt.layers, last.layers or [NOT_SIZED] * len(debt.layers), strict=True
    ):
        for now, then in zip(size.estimates, before.estimates, strict=True):
            change = larger(change, largest(now - then)) if is_flow(now) else change
    return change


def cover_as_sized(bank: Bank, level: str, price: Amount, debt: Debt) -> Flows:
    """The DSCR of each sizing test in one of the lender's cases, with the debt as scheduled.

    At the floor, the tests are those while it runs, whatever the `sizing_years`.
    """
    deductions = bank.cases.deductions(debt.deductions, debt)
    cfads = bank.cases.at(level).tax_and_cfads(price, deductions)[1]
    senior, zero = debt.senior, bank.timeline.zero
    if bank.tested is not bank.facilities:
        senior = bank.tested.held(debt, bank.facilities, price).senior
    service = covered_service(bank.deal, senior.service + zero, debt.letter_fees)
    facilities, interest = bank.facilities, senior.interest + zero
    if level != "floor":
        cover = facilities.test.ratios(cfads, service, interest)
        for layer in facilities.layers if bank.deal.follows_term_sheet else ():
            if layer.is_senior and not layer.at_close:
                # A window that straddles a later loan's drawing has sized nothing.
                straddles = layer.test.in_time & ~layer.test.rows
                cover = np.where(straddles, np.nan, cover)
        return cover
    test = cover_test(bank.deal, facilities.live, facilities.main.terms.first_year, limited=False)
    support, timeline = bank.case.deal.support, bank.timeline
    years = timeline.life_years if support.support_years is None else support.support_years
    return np.where(timeline.within(years), test.ratios(cfads, service, interest), np.nan)
