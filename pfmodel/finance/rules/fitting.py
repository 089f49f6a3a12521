"""Under a term sheet: the schedule that carries the most debt within every limit.

A sculpted loan pays its interest, and repays as much as its tests and each period's cash leave.
That interest rests on the schedule, so it is taken from the solver's last pass until it settles.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from pfmodel.finance.roots import increasing_root
from pfmodel.finance.rules.cover import most_debt
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.loans import Loan, Schedule
from pfmodel.finance.rules.sculpting import largest_loan
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    accumulate,
    added,
    movement,
    opening,
    ratio,
    running,
    smaller,
    still_to_come,
    total,
)

# A period repays at most this many times what its own cover leaves.
_MOST_MADE_UP = 2.0
_VAST, _ROUNDING = 1e300, 1e-12
# The ceilings on the lead's balance by their names, from the loans beside it and what it can pay.
Ceilings = Callable[[list[tuple[Loan, Schedule]], Flows], dict[str, Flows]]


class Room(NamedTuple):
    """What a layer may pay, once the loans ahead have been. It is negative where CFADS is."""

    # By its cover: in each period, and in the test that ends with it.
    by_period: Flows
    by_test: Flows
    # Out of the period's own cash.
    cash: Flows


class Estimates(NamedTuple):
    """What one pass hands to the next, in money."""

    # The lead's interest: on the largest loan by cover, by its own DSCR alone, and within the
    # credit ratios too; and as it is scheduled where it is repaid early.
    by_cover: FlowsOrZero = 0.0
    by_own_dscr: FlowsOrZero = 0.0
    by_ratios: FlowsOrZero = 0.0
    repaid_early: FlowsOrZero = 0.0
    # All that the first of those pays but sculpted principal, with the loans beside it.
    unavoidable: FlowsOrZero = 0.0


class Largest(NamedTuple):
    """The most debt, with the lead's sculpted payments on it and its interest."""

    debt: Amount
    sculpted: Flows
    interest: Flows


class Fitting:
    """One layer in one pass. `units` is each loan's service for one unit of debt."""

    def __init__(self, layer: Layer, room: Room, last: Estimates) -> None:
        self._layer, self._lead, self._room, self._last = layer, layer.lead, room, last
        lead, self._zero = layer.lead, layer.deal.timeline.zero
        self._test = layer.sculpting_test
        self._pays_interest = lead.live if layer.forbids_growth else lead.live & ~lead.amortising
        self._beside = [self._follower(place) for place in range(1, len(layer.loans))]
        self._by_ratios: Largest | None = None
        # The size of each largest loan, by the name of its estimate.
        self.debts: dict[str, Amount] = {}

        self.units = [layer.fixed[0], *self._beside]
        fixed = added(self._beside if layer.sculpts else self.units, self._zero)
        self.by_cover = most_debt(room.by_test, layer.test.totals(fixed) * layer.test.rows)
        self.estimates = Estimates()
        if layer.sculpts:
            largest = self._largest(room, last.by_cover)
            self.by_cover = smaller(self.by_cover, largest.debt)
            self.units[0] = self._unit(largest.sculpted)
            self.estimates, self.debts["by_cover"] = Estimates(largest.interest), largest.debt
        if layer.forbids_growth and any(loan.sculpts for loan in layer.loans[1:]):
            due = (
                loan.schedule(unit).interest if loan.sculpts else unit
                for loan, unit in zip(layer.loans, self.units, strict=True)
            )
            debt = np.where(np.isfinite(self.by_cover), self.by_cover, 0.0)
            unavoidable = debt * added(due)
            if not layer.sculpts:
                # The worst test then sets the debt, and a whole step would overshoot.
                unavoidable = (unavoidable + last.unavoidable) / 2
            self.estimates = self.estimates._replace(unavoidable=unavoidable)

    def _payable(self, room: Room, due: Flows, repays: Flows) -> Flows:
        """What each period that `repays` can pay on top of what is `due`. In money:

            wanted  = max(min(its cover, its cash) − due, 0)
            share   = (a test's cover − its total due) ÷ its total wanted
            payable = min(wanted × the least share of the tests that hold the period, cash − due)

        So a thin season pays only its interest, and the seasons around it make room for that.
        Beside a bad year that cuts too deep, so what the tests then leave is shared out again.
        """
        test = self._test
        spare = np.maximum(room.cash - due, 0.0) * repays
        wanted = np.minimum(np.maximum(room.by_period - due, 0.0), spare)
        left = np.maximum(room.by_test - test.totals(due), 0.0)
        paid = np.minimum(self._shared(left, wanted, _MOST_MADE_UP), spare)
        if not test.trails:
            return paid
        left = np.maximum(left - test.totals(paid), 0.0)
        wanted = np.clip(wanted - paid, 0.0, self._least_holding(left, otherwise=0.0))
        return paid + self._shared(left, wanted, 1.0)

    def _shared(self, left: Flows, wanted: Flows, most: float) -> Flows:
        """What is `wanted`, times the least share of it that any test holding it has `left`."""
        share = np.minimum(ratio(left, self._test.totals(wanted), most), most)
        return wanted * self._least_holding(share, otherwise=1.0)

    def _least_holding(self, values: Flows, otherwise: float) -> Flows:
        """For each period, the least of `values` at the ends of the tests that hold it."""
        test = self._test
        # The highest inverse is the least value, and is 0 where no test holds the period.
        inverse = test.window.highest_holding(np.where(test.rows, ratio(1.0, values, _VAST), 0.0))
        return np.where(inverse < _VAST, ratio(1.0, inverse, otherwise), 0.0)

    def _follower(self, place: int) -> Flows:
        """A sculpted loan beside the lead repays in step with what the whole layer can."""
        layer, loan = self._layer, self._layer.loans[place]
        if not loan.sculpts:
            return layer.fixed[place]
        if not layer.forbids_growth:
            return layer.follower(place, self._payable(self._room, self._zero, self._lead.live))
        unavoidable = self._last.unavoidable + self._zero
        due = self._payable(self._room, unavoidable, self._lead.live) * loan.amortising
        due = np.where(total(due) > 0, due, loan.amortising * layer.deal.timeline.fullness)
        return layer.shares[place] * loan.repaying(ratio(due, due + still_to_come(due), 0.0))

    def _most(self, room: Room, others: Flows, interest: FlowsOrZero) -> Flows:
        """The most that the lead can pay beside `others`, if this is its `interest`."""
        due = interest * self._pays_interest
        return due + self._payable(room, others + due, self._lead.amortising)

    def _ceiling(self, room: Room, others: Flows, by_ratios: list[Flows]) -> Flows:
        """The most that the lead may owe at the start of each period in which it repays."""
        lead, test = self._lead, self._test
        left = np.maximum(room.by_test - test.totals(others), 0.0)
        bearable = ratio(left, test.totals(lead.rate * self._pays_interest), np.inf)
        bearable = np.where(self._pays_interest, self._least_holding(bearable, np.inf), np.inf)
        ceiling = reduce(np.minimum, by_ratios, bearable)
        # A balance grows only by fees and unpaid interest, so an earlier ceiling holds it too.
        unpaid = 1 + lead.rate * ~self._pays_interest
        grown = accumulate(np.multiply, unpaid * lead.uplift) / (unpaid * lead.uplift)
        return np.where(lead.amortising, accumulate(np.minimum, ceiling / grown) * grown, np.inf)

    def _largest(
        self, room: Room, interest: FlowsOrZero, ceilings: Ceilings | None = None
    ) -> Largest:
        layer, lead = self._layer, self._lead

        def sculpted(debt: Amount) -> Flows:
            others = debt * added(self._beside, self._zero)
            most = self._most(room, others, interest)
            by_ratios = list(ceilings(self._held(debt), most).values()) if ceilings else []
            ceiling = self._ceiling(room, others, by_ratios)
            return largest_loan(most, ceiling, lead.compounding, lead.amortising)

        def excess(debt: Amount) -> Amount:
            return debt * layer.to_sculpt - lead.capacity(sculpted(debt))

        payments = sculpted(0.0)
        if self._beside:
            # The loans beside the lead grow with the debt, and leave it less.
            scale = lead.capacity(payments)
            payments = sculpted(increasing_root(excess, scale, 1.0, 1e-13 * scale)[0])
        debt = ratio(lead.capacity(payments), layer.to_sculpt, 0.0)
        return Largest(debt, payments, lead.schedule(payments + debt * layer.fixed[0]).interest)

    def _held(self, debt: Amount) -> list[tuple[Loan, Schedule]]:
        beside = zip(self._layer.loans[1:], self._beside, strict=True)
        return [(loan, loan.schedule(debt * unit)) for loan, unit in beside]

    def _unit(self, sculpted: Flows) -> Flows:
        layer = self._layer
        return layer.fixed[0] + sculpted * ratio(
            layer.to_sculpt, self._lead.capacity(sculpted), 0.0
        )

    def within(self, ceilings: Ceilings) -> dict[str, Amount]:
        """The most debt within the credit ratios, under the name of the tightest of them."""
        lead, interest = self._lead, self._last.by_ratios
        self._by_ratios = largest = self._largest(self._room, interest, ceilings)
        self.estimates = self.estimates._replace(by_ratios=largest.interest)
        self.debts["by_ratios"] = largest.debt
        # Each ceiling allows what can be paid before it, and then itself.
        most = self._most(self._room, largest.debt * added(self._beside, self._zero), interest)
        paid, discount = opening(running(most * lead.discount)), lead.discount * (1 + lead.rate)
        alone = {
            name: (paid + ceiling * discount).min(axis=0)
            for name, ceiling in ceilings(self._held(largest.debt), most).items()
        }
        least = reduce(smaller, alone.values())
        return {
            name: np.where(each == least, largest.debt, np.inf)[()] for name, each in alone.items()
        }

    def lean_toward(self, own: Room, amount: Amount) -> None:
        """Bring the lead as near to the shape of its `own` DSCR as the others allow at an `amount`.

        A loan that something else holds down is then not reshaped by a DSCR that it passes.
        """
        largest, test = self._largest(own, self._last.by_own_dscr), self._test
        self.estimates = self.estimates._replace(by_own_dscr=largest.interest)
        self.debts["by_own_dscr"] = largest.debt
        change = self._unit(largest.sculpted) - self.units[0]
        spare = np.maximum(self._room.by_test - amount * test.totals(added(self.units)), 0.0)
        more = amount * test.totals(change) * test.rows
        share = np.minimum(most_debt(spare, more * (more > _ROUNDING * amount)), 1.0)
        self.units = [self.units[0] + share * change * (largest.debt > 0), *self._beside]

    def at_amount(self, amount: Amount, early: bool) -> list[Flows]:
        """The `units` for an amount. Every payment is scaled alike, but the lead never owes more
        than the credit ratios allow, or if it is repaid `early`, than paying all it can leaves.
        """
        layer, lead = self._layer, self._lead
        if not (early or self._by_ratios):
            return self.units

        def to_repay(payments: Flows) -> Flows:
            return still_to_come(payments * lead.amortising * lead.discount)

        # In present values, for one unit of debt.
        owed, per_unit = to_repay(self.units[0]), ratio(1.0, amount, 0.0)
        lent = amount > 0
        if self._by_ratios:
            within = to_repay(self._by_ratios.sculpted) * per_unit
            owed = np.where(lent, np.minimum(owed, within), owed)
        if early:
            most = self._most(
                self._room, amount * added(self._beside, self._zero), self._last.repaid_early
            )
            paid = running(most * lead.amortising * lead.discount) * per_unit
            owed = np.minimum(owed, np.maximum(layer.to_sculpt - paid, 0.0))
        unit = layer.fixed[0] - movement(owed) / lead.discount * lead.amortising
        if early:
            interest = lead.schedule(amount * unit).interest
            self.estimates = self.estimates._replace(repaid_early=interest)
        return [unit, *self._beside]
