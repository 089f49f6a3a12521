"""Revenue support: a floor and a ceiling on each year's uncontracted revenue, less fuel."""

from typing import NamedTuple

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance.deal import Deal
from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs.contracts import CEILINGS, FLOORS
from pfmodel.finance.inputs.lines import Kind, Line
from pfmodel.finance.rules.output import Output, plant_output
from pfmodel.finance.rules.pricing import Priced, is_sales, is_support
from pfmodel.values.arrays import Amount, Flows, added, ratio
from pfmodel.values.findings import Findings
from pfmodel.values.schema import ByPeriod
from pfmodel.values.series import Series

_PAYMENTS = Line("revenue_floor", Kind.REVENUE, Heading.SUPPORT_PAYMENTS, 0.0)
# It is revenue below zero, so that receivables and shares of revenue are on what is kept.
_CLAWBACK = Line("revenue_ceiling", Kind.REVENUE, Heading.SUPPORT_CLAWBACK, 0.0)


def has_support(deal: Deal) -> bool:
    return deal.support.has_floor or deal.support.has_ceiling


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


class Secured(NamedTuple):
    """Of uncontracted revenue and support, in each period."""

    # With fuel shared between it and the rest.
    pro_rata: Flows
    # What is left when the margin is at the floor, which pays for all the fuel.
    at_floor: Flows


class Support:
    """The terms, as totals for each year of the cash flow. A part year has its part of each."""

    def __init__(self, deal: Deal, output: Output) -> None:
        self.deal, self.timeline = deal, deal.timeline
        terms = deal.support
        self._term = float(terms.support_years or self.timeline.life_years)
        self.in_term = self.timeline.share_between(0, self._term)
        self._running = 1.0 if output.running is None else output.running
        self._floor = self._level(terms.revenue_floor, terms.revenue_floor_per_mwh, output)
        self._ceiling = self._level(terms.revenue_ceiling, terms.revenue_ceiling_per_mwh, output)
        self.floor, self.ceiling = self._for_years(self._floor), self._for_years(self._ceiling)
        self._cap = self._for_years(self._level(terms.support_cap, None, output))
        time = self.timeline.length * self.in_term * self._running
        # Each period's part of its year's settlement.
        self._part = ratio(time, self._yearly(time)[self.timeline.year], 0.0)

    def _level(
        self, a_year: ByPeriod | None, per_mwh: ByPeriod | None, output: Output
    ) -> Flows | None:
        """In money, for each period."""
        if per_mwh is not None:
            return self._indexed(per_mwh) * output.sold * (1 - self.deal.outlets.ppa)
        if isinstance(a_year, Series):
            return self.timeline.amounts(a_year, (0, self._term)) * self._running
        if a_year is None:
            return None
        return self._indexed(a_year) * self.timeline.length * self._running

    def _indexed(self, value: ByPeriod) -> Flows:
        deal, level = self.deal, self.timeline.by_period(value) * self.in_term
        if isinstance(value, Series):
            return level
        return level * self.timeline.index(deal.costs.inflation, deal.price_base)

    def _for_years(self, level: Flows | None, output: Flows | None = None) -> Flows | None:
        if level is None:
            return None
        return self._yearly(level if output is None else _like(level, output) * output)

    def _yearly(self, flows: Flows) -> Flows:
        starts = self.timeline.year_starts
        return np.add.reduceat(flows, starts[starts < len(flows)])

    def _due(self, gap: Flows, share: Amount | None) -> Flows:
        """For each year, on a shortfall or an excess."""
        due = np.maximum(gap, 0.0) * (1.0 if share is None else share)
        return due if self._cap is None else np.minimum(due, _like(self._cap, gap))

    def settle(self, earned: Flows, output: Flows | None = None) -> Priced:
        """The payments and clawbacks on a `margin`, in money. For each year:

            payment  = min(cap, floor_share × max(floor − margin, 0))
            clawback = min(cap, ceiling_share × max(margin − ceiling, 0))

        That may be the first rows only, up to the end of a year, with an axis of paths. On those,
        energy is `output` times this case's, and so is a floor or a ceiling that is per MWh.
        """
        terms, floor, ceiling = self.deal.support, self.floor, self.ceiling
        if output is not None and terms.revenue_floor_per_mwh is not None:
            floor = self._for_years(self._floor, output)
        if output is not None and terms.revenue_ceiling_per_mwh is not None:
            ceiling = self._for_years(self._ceiling, output)
        by_year, due = self._yearly(earned * _like(self.in_term, earned)), {}
        if floor is not None:
            due[_PAYMENTS] = self._due(_like(floor, by_year) - by_year, terms.floor_share)
        if ceiling is not None:
            due[_CLAWBACK] = -self._due(by_year - _like(ceiling, by_year), terms.ceiling_share)
        year, part = self.timeline.year[: len(earned)], _like(self._part, earned)
        return {line: amounts[year] * part for line, amounts in due.items()}

    def secured(self, priced: Priced, shares: Priced) -> Secured:
        """The part of each period's uncontracted revenue and support that is as good as contracted.

        The floor secures what it would pay if the margin within CFADS were nothing. That is a share
        of the year's margin after support, and the same share of its revenue is secured.
        """
        assert self.floor is not None
        zero, earned = self.timeline.zero, margin(priced, shares)
        support = added(self.settle(earned + zero).values())
        outside = counted_revenue(priced, shares, in_cfads=False) * self.in_term
        least = self._due(self.floor - self._yearly(outside), self.deal.support.floor_share)
        kept = earned * self.in_term - outside + support
        share = np.minimum(ratio(least, self._yearly(kept), 0.0), 1.0)[self.timeline.year]
        revenue = counted_revenue(priced, shares, in_cfads=True) * self.in_term + support
        return Secured(share * revenue, share * kept + np.maximum(revenue - kept, 0.0))

    def share_at_risk(self, merchant: Flows, secured: Secured, cash: Flows) -> Flows:
        """The share of each year's `cash` that is lost if `merchant` income falls to the floor."""
        lost = self._yearly(merchant * self.in_term - secured.at_floor)
        return ratio(lost, self._yearly(cash * self.in_term), 1.0)[self.timeline.year]


def _like(values: Flows, other: Flows) -> Flows:
    """As many rows as `other` has, and an axis of paths if it has one."""
    return values[: len(other), None] if other.ndim > values.ndim else values[: len(other)]


def check_support(deal: Deal, findings: Findings) -> None:
    if not (deal.support.has_floor and deal.support.has_ceiling):
        return
    support = Support(deal, plant_output(deal, 1.0))
    assert support.floor is not None
    assert support.ceiling is not None
    floor, ceiling = (name for name in (*FLOORS, *CEILINGS) if name in deal.given)
    crossed = support.ceiling < support.floor * (1 - 1e-12)
    findings.require(
        ~crossed.any(axis=0),
        lambda at: InputError(
            f"{ceiling} is under {floor} in year {at(crossed.argmax(axis=0)) + 1:.0f}, "
            "so the same revenue would be both topped up and clawed back. Raise the ceiling.",
            ceiling,
            floor,
        ),
    )
