"""The loans that are sized together, and the shape of their repayments.

The main loan and the senior loans that are shares of it make one layer. Every other loan from a
lender is a layer of its own. Each layer is sized on what those ahead of it leave.
"""

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.loans import Rank, Terms
from pfmodel.finance.roots import increasing_root
from pfmodel.finance.rules.cover import CoverTest, cover_test
from pfmodel.finance.rules.loans import Loan, arrange
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    added,
    anywhere,
    movement,
    ratio,
    running,
)
from pfmodel.values.records import cached_property


class Layer:
    """The first of its loans leads: it takes the share, and the service, that the others leave."""

    def __init__(self, deal: Deal, members: list[Terms], first_place: int) -> None:
        self.deal, self.terms = deal, members[0]
        # Of its loans, among those of all the layers.
        self.places = range(first_place, first_place + len(members))
        self.loans = [arrange(deal, terms) for terms in members]
        self.lead: Loan = self.loans[0]
        shares = [terms.share for terms in members[1:] if terms.share is not None]
        self.shares: list[Amount] = [1.0 - sum(shares), *shares]
        self.is_senior = self.terms.kind is Rank.SENIOR
        self.at_close = self.lead.at_close
        self.fee = added(
            share * each.upfront_fee for share, each in zip(self.shares, members, strict=True)
        )
        self.test = cover_test(
            deal, self.lead.live, self.terms.first_year, self.at_close or self.terms.is_main
        )
        # Whether the deal's own limits on P90, P99 and the credit ratios hold for it.
        is_sized_senior = self.is_senior and self.terms.amount is None
        self.keeps_deals_limits = self.terms.is_main or (
            deal.follows_term_sheet and is_sized_senior
        )
        self.has_ratios = self.keeps_deals_limits and deal.sizing.has_credit_ratios
        self.gearing_caps = self._gearing_caps()
        self.sculpts = self.lead.sculpts
        self._only_sculpts = self.sculpts and not shares and not anywhere(self.terms.grace_years)
        self.forbids_growth = deal.sizing.negative_principal == "forbidden"

    def _gearing_caps(self) -> dict[str, Amount]:
        terms = self.terms
        caps = {} if terms.is_main else {terms.input("max_gearing"): terms.max_gearing}
        if terms.is_main or (self.at_close and self.keeps_deals_limits):
            caps["max_gearing"] = self.deal.sizing.max_gearing
        return {name: cap for name, cap in caps.items() if cap is not None}

    @cached_property
    def sculpting_test(self) -> CoverTest:
        """A sculpted loan keeps its cover beyond any `sizing_years`."""
        if self.test.in_time is self.lead.live:
            return self.test
        return cover_test(self.deal, self.lead.live, self.terms.first_year, limited=False)

    @cached_property
    def fixed(self) -> list[Flows]:
        """The service that is not sculpted on each loan, for one unit of debt."""
        return [
            share * loan.unit_service for share, loan in zip(self.shares, self.loans, strict=True)
        ]

    def repayments(self, room: Flows) -> tuple[list[Flows], Amount]:
        """Each loan's service for one unit of debt, and the debt that `room` for service carries.

        `room` is negative where CFADS is. This is the simple convention; `Fitting` is the other.
        """
        if self._only_sculpts:
            shape = self._within(room)
            if self.forbids_growth:
                shape = self.lead.without_growth(shape)
            capacity = self.lead.capacity(shape)
            return [shape * ratio(1.0, capacity, 0.0)], capacity
        services = self.fixed
        if any(loan.sculpts for loan in self.loans):
            shape = self._within(room)
            services = [services[0], *(self.follower(at, shape) for at in range(1, len(services)))]
        if not self.sculpts:
            return services, self.test.most(room, added(services))
        if self.forbids_growth:
            rest, most = self._rest_without_growth(shape, services)
        else:
            rest, most = self._rest(shape, added(services))
        services = [services[0] + rest, *services[1:]]
        tested = self.test.most(room, added(services), self._leaving_grace)
        return services, np.minimum(most, tested)

    def _within(self, room: Flows) -> Flows:
        """The payments that sculpting follows."""
        shape = np.maximum(room, 0.0)
        if not self.test.trails:
            return shape
        if self.forbids_growth:
            # Interest falls due in a thin season too, so each year's cover is spread through it.
            shape = self.deal.timeline.levelled(shape, self.lead.live)
        return self.test.kept_within(room, shape)

    def follower(self, place: int, shape: Flows) -> Flows:
        """The service of a loan beside the lead. If it is sculpted too, it follows `shape`."""
        loan, service = self.loans[place], self.fixed[place]
        if not loan.sculpts:
            return service
        shape = loan.without_growth(shape) if self.forbids_growth else shape * loan.amortising
        to_repay = self.shares[place] - loan.capacity(service)
        return service + shape * ratio(to_repay, loan.capacity(shape), 0.0)

    @cached_property
    def to_sculpt(self) -> Amount:
        """What the lead's sculpted payments must be worth, for each unit of debt."""
        return self.shares[0] - self.lead.capacity(self.fixed[0])

    def _rest(self, shape: Flows, fixed: Flows) -> tuple[Flows, Amount]:
        """The lead takes what the `fixed` payments leave of one share of `shape`. Where they leave
        nothing it takes nothing, and the share is found again without that period.
        """
        lead = self.lead
        paying = lead.amortising & (shape > 0)
        while True:
            needed = self.to_sculpt + lead.capacity(fixed * paying)
            share = ratio(needed, lead.capacity(shape * paying), 0.0)
            rest = share * shape - fixed
            if not anywhere(paying & (rest < 0)):
                return rest * paying, ratio(1.0, share, 0.0)
            paying = paying & (rest >= 0)

    def _rest_without_growth(self, shape: Flows, services: list[Flows]) -> tuple[Flows, Amount]:
        lead, fixed = self.lead, added(services)

        def sculpted(debt: Amount) -> Flows:
            return lead.without_growth(np.maximum(shape - debt * fixed, 0.0))

        def excess(debt: Amount) -> Amount:
            return debt * self.to_sculpt - lead.capacity(sculpted(debt))

        scale = lead.capacity(shape)
        debt, _ = increasing_root(excess, scale, 1.0, 1e-13 * scale)
        rest = sculpted(debt)
        worth = lead.capacity(rest)
        return rest * ratio(self.to_sculpt, worth, 0.0), ratio(worth, self.to_sculpt, 0.0)

    @cached_property
    def _leaving_grace(self) -> Flags | None:
        """The windows that hold both grace and sculpting, which by itself uses all the cover."""
        if not self.test.trails:
            return None
        lead = self.lead
        return lead.amortising & (self.test.totals(~lead.amortising * 1.0) > 0)

    def repaid_early(self, services: list[Flows], amount: Amount, most: Amount) -> list[Flows]:
        """Unit `services` for `amount`, where the lead pays what the `most` debt would have cost,
        less the other loans' service, until it is repaid.
        """
        lead, total = self.lead, added(services)
        times = np.maximum(np.where(np.isfinite(most), ratio(most, amount, 1.0), 1.0), 1.0)
        rest = (services[0] + (times - 1) * total) * lead.amortising
        repaid = np.minimum(running(rest * lead.discount), self.to_sculpt)
        return [self.fixed[0] + movement(repaid) / lead.discount, *services[1:]]


def layers_of(deal: Deal) -> list[Layer]:
    """In the order of their rank."""
    main = deal.main_loan
    seniors = [terms for terms in deal.loans if terms.kind is Rank.SENIOR]
    beside = [terms for terms in seniors if terms.share is not None and terms is not main]
    alone = [terms for terms in seniors if terms is not main and terms not in beside]
    fixed = [each for each in alone if each.amount is not None and each.drawn_after_years is None]
    order = [[terms] for terms in fixed] + ([[main, *beside]] if main else [])
    later = sorted((each for each in alone if each not in fixed), key=_is_later)
    later += [terms for terms in deal.loans if terms.kind is Rank.JUNIOR]
    layers: list[Layer] = []
    for members in order + [[terms] for terms in later]:
        layers.append(Layer(deal, members, layers[-1].places.stop if layers else 0))
    return layers


def _is_later(terms: Terms) -> bool:
    return terms.drawn_after_years is not None
