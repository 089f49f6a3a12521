"""The limits on debt that rest on its balance or its interest: the LLCR, FFO and EBITDA."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.cover import most_debt
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.loan_life import LoanLife
from pfmodel.finance.rules.loans import Loan, Schedule, together
from pfmodel.values.arrays import Amount, Flows, opening, ratio, running, weighted

# Some loans, each with its schedule.
Borrowing = Sequence[tuple[Loan, Schedule]]


class Standing(NamedTuple):
    """What the lender's case earns in each period."""

    cfads: Flows
    ebitda: Flows
    upkeep: Flows
    tax: Flows


class _Yearly(NamedTuple):
    """In each year: `earned` ≥ `per_debt` × opening debt + `per_interest` × interest."""

    earned: Flows
    per_debt: Amount
    per_interest: Amount


def yearly_earnings(deal: Deal, earned: Flows) -> Flows:
    """What is `earned` in each financial year, with a part year made up to a whole one.

    Under a term sheet that is the first or the last twelve months, so that no season stands for
    a year. Otherwise it is scaled up.
    """
    timeline = deal.timeline
    yearly = timeline.yearly(earned)
    if deal.follows_term_sheet and timeline.on_calendar:
        life = timeline.life_years
        yearly[0] = weighted(earned, timeline.share_between(0, 1))
        yearly[-1] = weighted(earned, timeline.share_between(life - 1, life))
    return yearly


class CreditRatios:
    """The limits on a `layer`, on top of the loans `ahead` of it."""

    def __init__(self, layer: Layer, life: LoanLife, standing: Standing, ahead: Borrowing) -> None:
        self._layer, self._life, self._ahead = layer, life, ahead
        self._timeline, self._sizing = layer.deal.timeline, layer.deal.sizing
        self._yearly = dict(self._yearly_limits(standing))
        # A later loan is first tested in the first year that it starts with.
        self._tested_years = layer.test.in_time[self._timeline.year_starts]
        self._llcr_allows = None
        if (target := self._sizing.target_llcr) is not None:
            self._llcr_allows = life.value(standing.cfads) / target - self._owed(ahead)

    def _yearly_limits(self, standing: Standing) -> Iterator[tuple[str, _Yearly]]:
        sizing, yearly = self._sizing, partial(yearly_earnings, self._layer.deal)
        by_agency = sizing.ffo_basis == "after_interest_and_tax"
        ebitda = yearly(standing.ebitda)
        # An agency's FFO is after interest too, which is counted with what the debt needs.
        ffo = ebitda - yearly(standing.tax if by_agency else standing.upkeep)
        if (times := sizing.min_ffo_to_interest) is not None:
            yield "min_ffo_to_interest", _Yearly(ffo, 0.0, times)
        if (share := sizing.min_ffo_to_debt) is not None:
            yield "min_ffo_to_debt", _Yearly(ffo, share, float(by_agency))
        if (multiple := sizing.max_debt_to_ebitda) is not None:
            yield "max_debt_to_ebitda", _Yearly(ebitda * multiple, 1.0, 0.0)

    def _owed(self, loans: Borrowing) -> Flows:
        return self._life.owed([loan for loan, _ in loans], [each.balance for _, each in loans])

    def _needs(self, limit: _Yearly, loans: Schedule) -> Flows:
        timeline, zero = self._timeline, self._timeline.zero
        debt = timeline.at_year_starts(loans.balance + zero)
        return limit.per_debt * debt + limit.per_interest * timeline.yearly(loans.interest + zero)

    def _left(self, limit: _Yearly, loans: Borrowing) -> Flows:
        return limit.earned - self._needs(limit, together([schedule for _, schedule in loans]))

    def most(self, unit: Borrowing) -> dict[str, Amount]:
        """The most of a `unit` of debt that each limit allows."""
        limits = {}
        if self._llcr_allows is not None:
            tested = self._owed(unit)[:-1] * self._layer.test.in_time[1:]
            limits["target_llcr"] = most_debt(self._llcr_allows[:-1], tested)
        schedule = together([each for _, each in unit])
        for name, limit in self._yearly.items():
            needs = self._needs(limit, schedule) * self._tested_years
            limits[name] = most_debt(self._left(limit, self._ahead), needs)
        return limits

    def ceilings(self, beside: Borrowing, most: Flows) -> dict[str, Flows]:
        """The most that each limit lets the lead owe at the start of each period.

        The loans `beside` it are held, and it can pay at `most` this.
        """
        timeline, lead, ceilings = self._timeline, self._layer.lead, {}
        if self._llcr_allows is not None:
            allowed = opening(self._llcr_allows - self._owed(beside))
            ceilings["target_llcr"] = np.where(self._layer.test.in_time, allowed, np.inf)
        tested = self._tested_years[timeline.year] & lead.live
        for name, limit in self._yearly.items():
            ceiling = self._paying(most, limit, self._left(limit, [*self._ahead, *beside]))
            # Only what is owed at the start of a year counts, unless its interest does.
            counts = tested & (self._starts_year | (limit.per_interest > 0))
            ceilings[name] = np.where(counts, ceiling, np.inf)
        return {name: np.maximum(ceiling, 0.0) for name, ceiling in ceilings.items()}

    @property
    def _starts_year(self) -> Flows:
        timeline = self._timeline
        return timeline.column(np.isin(np.arange(len(timeline.year)), timeline.year_starts))

    def _paying(self, most: Flows, limit: _Yearly, left: Flows) -> Flows:
        """Opening balances that use what is `left` of a limit, when each year pays the `most`."""
        lead, timeline = self._layer.lead, self._timeline
        # A year cannot pay more than it is sure to be allowed to owe.
        level = ratio(left, self._needs(limit, Schedule(0.0, lead.rate * lead.live, 1.0)), np.inf)
        whole = np.add.reduceat(most, timeline.year_starts)
        most = most * np.clip(ratio(level, whole, 1.0), 0.0, 1.0)[timeline.year]
        # What is owed on a loan of 1 that pays nothing, and what paying has taken off that.
        grown = lead.uplift / lead.discount
        paid = running(most * lead.discount) * grown

        def needs(closing: Flows) -> Flows:
            interest = opening(closing) * lead.rate * lead.live
            return self._needs(limit, Schedule(interest=interest, balance=closing))

        loan = ratio(left + needs(paid), needs(grown), np.inf)
        return loan[timeline.year] * opening(grown) - opening(paid)
