"""The loan life cover ratio, and the horizon to which it counts CFADS."""

from collections.abc import Sequence

import numpy as np

from pfmodel.finance.rules.facilities import Facilities
from pfmodel.finance.rules.loans import Loan
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    Truth,
    accumulate,
    added,
    following,
    still_to_come,
    weighted,
)
from pfmodel.values.records import cached_property


class LoanLife:
    """At the end of each period, in money:

        LLCR = present value of CFADS to the horizon
               ÷ (senior debt − present value of what the loans drawn so far owe at the horizon)

    The horizon is the main loan's last repayment, or the regearing's once that `regears` it.
    After that, it is the last repayment of any senior loan. Under a term sheet a later one counts
    only if it has an amount, or is among those that are `being_sized`.
    """

    def __init__(
        self,
        facilities: Facilities,
        amounts: Sequence[Amount],
        regears: Truth = False,
        being_sized: Sequence[Loan] = (),
    ) -> None:
        self._facilities, self._timeline = facilities, facilities.timeline
        self._live = facilities.live
        if facilities.deal.sizes_later_loans_apart:
            self._live = facilities.live & False
            for loan, amount in zip(facilities.loans[: facilities.seniors], amounts, strict=False):
                is_lent = regears if loan.terms.adds_to else amount > 0
                counts = loan.at_close or loan in being_sized or is_lent
                self._live = self._live | (loan.live & counts)
        main = _to_last_repayment(facilities.main.lead)
        if not facilities.main.terms.is_main:
            main = _of_largest(facilities.loans[: facilities.seniors], amounts, main)
        # The periods up to each horizon, with the rows in which it applies.
        self._horizons = [(main, following(main))] if facilities.seniors > 1 else []
        if facilities.regearing is not None:
            loan = facilities.loans[facilities.regearing.new]
            new, is_new = _to_last_repayment(loan), loan.is_drawn & regears
            self._horizons = [(main, following(main) & ~is_new), (new, following(new) & is_new)]

    @cached_property
    def _discount(self) -> Flows:
        timeline = self._timeline
        rate = self._facilities.annual_rate * timeline.accrual * timeline.operating
        return 1 / accumulate(np.multiply, 1 + rate)

    def to_come(self, cfads: Flows) -> Flows:
        """All later CFADS, discounted at the debt's rate."""
        return still_to_come(cfads * self._discount) / self._discount

    def value(self, cfads: Flows) -> Flows:
        """The same, up to the horizon."""
        cfads = cfads * self._live
        value = self.to_come(cfads)
        for within, applies in self._horizons:
            value = np.where(applies, self.to_come(cfads * within), value)
        return value

    def owed(self, loans: Sequence[Loan], balances: Sequence[Flows]) -> Flows:
        """What that value has to repay."""
        zero = self._timeline.zero
        owed = added(balances, zero)
        for within, applies in self._horizons:
            at_horizon = self._discount * (within & ~following(within))
            for loan, balance in zip(loans, balances, strict=True):
                left = weighted(balance + zero, at_horizon) / self._discount
                owed = owed - left * (applies & loan.is_drawn)
        return owed


def _to_last_repayment(loan: Loan) -> Flags:
    return loan.live | ~loan.running


def _of_largest(loans: Sequence[Loan], amounts: Sequence[Amount], otherwise: Flags) -> Flags:
    """Where every loan has an amount, the largest that is drawn at close stands as the main one."""
    within = otherwise
    most: Amount = 0.0
    for loan, amount in zip(loans, amounts, strict=False):
        if loan.at_close:
            within = np.where(amount > most, _to_last_repayment(loan), within)
            most = np.maximum(most, amount)
    return within
