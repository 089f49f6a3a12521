"""Revenue support: a floor and a ceiling on each year's uncontracted revenue, less fuel."""

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance.deal import Deal
from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs.lines import Kind, Line
from pfmodel.finance.rules.pricing import Priced, is_sales, is_support
from pfmodel.values.arrays import Amount, Flows, added, ratio
from pfmodel.values.findings import Findings
from pfmodel.values.schema import ByPeriod
from pfmodel.values.series import Series

_PAYMENTS = Line("revenue_floor", Kind.REVENUE, Heading.SUPPORT_PAYMENTS, 0.0)
# It is revenue below zero, so that receivables and shares of revenue are on what is kept.
_CLAWBACK = Line("revenue_ceiling", Kind.REVENUE, Heading.SUPPORT_CLAWBACK, 0.0)


def has_support(deal: Deal) -> bool:
    return deal.support.revenue_floor is not None or deal.support.revenue_ceiling is not None


def is_tested(line: Line) -> bool:
    """Whether a line that is priced in money is part of the margin that support is settled on."""
    return line.heading is Heading.FUEL_COSTS or (
        is_sales(line) and not (line.contracted or is_support(line))
    )


def counted_revenue(priced: Priced, shares: Priced, in_cfads: bool | None = None) -> Amount:
    """Uncontracted revenue, with the uncontracted `shares` of it; or its part in or out of CFADS.

    A share of contracted revenue is left out, which keeps support clear of the PPA price.
    """
    sales = {line: flows for line, flows in priced.items() if is_sales(line) and is_tested(line)}
    whole = added(sales.values())
    sales |= {line: part * whole for line, part in shares.items() if is_tested(line)}
    return added(flows for line, flows in sales.items() if in_cfads in (None, line.in_cfads))


def margin(priced: Priced, shares: Priced) -> Amount:
    """What support is settled on."""
    fuel = added(flows for line, flows in priced.items() if line.heading is Heading.FUEL_COSTS)
    return counted_revenue(priced, shares) - fuel


class Support:
    """The terms, as totals for each year of the cash flow. A part year has its part of each.

    `running` is the share of each period that comes after any delay.
    """

    def __init__(self, deal: Deal, running: Flows | None = None) -> None:
        self.deal, self.timeline = deal, deal.timeline
        terms = deal.support
        self._term = float(terms.support_years or self.timeline.life_years)
        self.in_term = self.timeline.share_between(0, self._term)
        self._running = 1.0 if running is None else running
        self.floor, self.ceiling = (
            self._level(terms.revenue_floor),
            self._level(terms.revenue_ceiling),
        )
        self._cap = self._level(terms.support_cap)
        time = self.timeline.length * self.in_term * self._running
        # Each period's part of its year's settlement.
        self._part = ratio(time, self._yearly(time)[self.timeline.year], 0.0)

    def _level(self, value: ByPeriod | None) -> Flows | None:
        deal, timeline = self.deal, self.timeline
        if value is None:
            return None
        if isinstance(value, Series):
            flows = timeline.amounts(value, (0, self._term))
        else:
            index = timeline.index(deal.costs.inflation, deal.price_base)
            flows = timeline.by_period(value) * timeline.length * self.in_term * index
        return self._yearly(flows * self._running)

    def _yearly(self, flows: Flows) -> Flows:
        starts = self.timeline.year_starts
        return np.add.reduceat(flows, starts[starts < len(flows)])

    def _due(self, gap: Flows, share: Amount | None) -> Flows:
        """For each year, on a shortfall or an excess."""
        due = np.maximum(gap, 0.0) * (1.0 if share is None else share)
        return due if self._cap is None else np.minimum(due, _like(self._cap, gap))

    def settle(self, earned: Flows) -> Priced:
        """The payments and clawbacks on a `margin`, in money. For each year:

            payment  = min(cap, floor_share × max(floor − margin, 0))
            clawback = min(cap, ceiling_share × max(margin − ceiling, 0))

        That may be the first rows only, up to the end of a year, with an axis of paths.
        """
        by_year, due = self._yearly(earned * _like(self.in_term, earned)), {}
        if self.floor is not None:
            shortfall = _like(self.floor, by_year) - by_year
            due[_PAYMENTS] = self._due(shortfall, self.deal.support.floor_share)
        if self.ceiling is not None:
            excess = by_year - _like(self.ceiling, by_year)
            due[_CLAWBACK] = -self._due(excess, self.deal.support.ceiling_share)
        year, part = self.timeline.year[: len(earned)], _like(self._part, earned)
        return {line: amounts[year] * part for line, amounts in due.items()}

    def secured(self, priced: Priced, shares: Priced) -> Amount:
        """The part of each period's uncontracted revenue and support that is as good as contracted.

        The floor secures what it would pay if the margin within CFADS were nothing. That is a share
        of the year's margin after support, and the same share of its revenue is secured.
        """
        if self.floor is None:
            return 0.0
        zero, earned = self.timeline.zero, margin(priced, shares)
        support = added(self.settle(earned + zero).values())
        outside = counted_revenue(priced, shares, in_cfads=False) * self.in_term
        least = self._due(self.floor - self._yearly(outside), self.deal.support.floor_share)
        kept = self._yearly(earned * self.in_term - outside + support)
        share = np.minimum(ratio(least, kept, 0.0), 1.0)[self.timeline.year]
        return share * (counted_revenue(priced, shares, in_cfads=True) * self.in_term + support)


def _like(values: Flows, other: Flows) -> Flows:
    """As many rows as `other` has, and an axis of paths if it has one."""
    return values[: len(other), None] if other.ndim > values.ndim else values[: len(other)]


def check_support(deal: Deal, findings: Findings) -> None:
    support = Support(deal) if has_support(deal) else None
    if support is None or support.floor is None or support.ceiling is None:
        return
    crossed = support.ceiling < support.floor * (1 - 1e-12)
    findings.require(
        ~crossed.any(axis=0),
        lambda at: InputError(
            f"revenue_ceiling is under revenue_floor in year {at(crossed.argmax(axis=0)) + 1:.0f}, "
            "so the same revenue would be both topped up and clawed back. Raise the ceiling.",
            "revenue_ceiling",
            "revenue_floor",
        ),
    )
