"""The size of one layer: the least that any of its limits allows."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from pfmodel.finance.rules.allowances import allowances, credit_to_tightest, least
from pfmodel.finance.rules.bank import Round
from pfmodel.finance.rules.covenants import covered_service
from pfmodel.finance.rules.credit_ratios import CreditRatios
from pfmodel.finance.rules.debt import NO_ESTIMATES, LayerSize
from pfmodel.finance.rules.fitting import Fitting, Room
from pfmodel.finance.rules.gearing import Uses
from pfmodel.finance.rules.loan_life import LoanLife
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    Truth,
    added,
    anywhere,
    choose,
    is_flow,
    less,
    ratio,
    smaller,
    total,
    weighted,
)

# A credit ratio that takes less than this share off the debt does not bind.
_ROUNDING = 1e-9
# Where the loans ahead use all of a limit, the solver may leave this share of the capital cost.
_DUST = 1e-8


def size_layer(sizing: Round, place: int) -> None:
    """Add a layer to those that are sized."""
    layer = sizing.bank.facilities.layers[place]
    if layer.terms.repaid_from is None:
        _Limits(sizing, place).add_to_round()
        return
    # A credit repays a bridge loan, so it has no cover to meet, and is in no other loan's.
    name, amount = "amount", layer.terms.amount
    if amount is None:
        credit = sizing.bank.facilities.credit_for(layer.lead, sizing.price)
        name, amount = "share", layer.terms.share * total(credit)
    costs = _unit_costs(sizing, place, first_dsra=0.0)
    sizing.sizes[place] = LayerSize(amount, {layer.terms.input(name): amount}, 0.0, costs)
    sizing.amounts[layer.places[0]] = amount


def _unit_costs(sizing: Round, place: int, first_dsra: Amount) -> Amount:
    """What each unit of a layer adds to the uses of funds."""
    layer, building = sizing.bank.tested.layers[place], sizing.last.building.unit_costs
    if not layer.at_close:
        return first_dsra
    return layer.fee + first_dsra + (total(building) if is_flow(building) else 0.0)


class _Limits:
    """`_units` is each loan's service for one unit of debt, at the lender's rates."""

    def __init__(self, sizing: Round, place: int) -> None:
        self._sizing, self._bank, self._place = sizing, sizing.bank, place
        self._layer = layer = sizing.bank.tested.layers[place]
        self._terms, self._limits = layer.terms, layer.deal.sizing
        self._ahead, self._covers = sizing.ahead_of(layer), allowances(sizing, place, layer)
        # With no cover to meet, a sculpted loan still follows CFADS.
        covers = self._covers.values() or [[sizing.cfads * layer.lead.live]]
        self._taken: FlowsOrZero = 0.0
        if self._covers and (self._ahead or layer.deal.follows_term_sheet):
            paid = added(schedule.service for _, schedule in self._ahead)
            paid = covered_service(layer.deal, paid, sizing.last.letter_fees)
            self._taken = paid * layer.lead.live

        allowed, self._fitting = least(covers), None
        if layer.deal.follows_term_sheet:
            last = sizing.last.layers[place].estimates if sizing.last.layers else NO_ESTIMATES
            self._fitting = Fitting(layer, self._room(covers), last)
            self._units, self._by_cover = self._fitting.units, self._fitting.by_cover
        else:
            self._units, self._by_cover = layer.repayments(less(allowed, self._taken))
        if layer.sculpts and self._limits.negative_cfads == "counted":
            self._count_negative_cfads(allowed)

        self._is_early = self._limits.capped_repayment == "early" and bool(self._covers)

    def _room(self, covers: Iterable[list[Flows]]) -> Room:
        left = [less(allowed, self._taken) for cover in covers for allowed in cover]
        by_test = reduce(np.minimum, map(self._layer.test.totals, left))
        return Room(least([left]), by_test, less(self._sizing.cash, self._taken))

    def _count_negative_cfads(self, allowed: Flows) -> None:
        lead, test = self._layer.lead, self._layer.test
        counts: Truth = True
        if self._fitting is not None:
            # A test has counted its thin seasons already.
            counts = ((test.totals(allowed) < 0) & test.rows).any(axis=0)
        if anywhere(counts):
            worth = lead.capacity(np.minimum(allowed, np.maximum(allowed - self._taken, 0.0)))
            most = ratio(np.maximum(worth, 0.0), lead.capacity(added(self._units)), 0.0)
            self._by_cover = choose(counts, smaller(self._by_cover, most), self._by_cover)

    @property
    def _fits_to_ratios(self) -> bool:
        """Whether the lead's shape gives way to the credit ratios, rather than its size alone."""
        if self._fitting is None or not (self._layer.has_ratios and self._layer.sculpts):
            return False
        # The LLCR's horizon is the main loan's, so it sets no plain ceiling on any other.
        is_main = self._terms.is_main or self._terms.adds_to is not None
        return is_main or self._limits.target_llcr is None

    @property
    def _has_several_dscrs(self) -> bool:
        has_own = self._bank.per_cfads[self._place] is not None
        return has_own and len(self._covers) > 1

    def add_to_round(self) -> None:
        sizing, layer, place = self._sizing, self._layer, self._place
        fits = self._fitting is not None and (self._fits_to_ratios or self._has_several_dscrs)
        reshapes = layer.sculpts and (self._is_early or fits)
        services, reserves = self._at_planned_rates()
        first_dsra = self._first_dsra(reserves)
        if reshapes and sizing.last.layers:
            # The shape rests on the amount, which rests on the reserve.
            first_dsra = sizing.last.layers[place].first_dsra
        costs = _unit_costs(sizing, place, first_dsra)
        limits = self._each_limit(
            Uses(self._bank.plan, sizing.price, sizing.last, layer, place, costs)
        )
        amount = reduce(smaller, limits.values())
        if reshapes:
            self._reshape(amount)
            services, reserves = self._at_planned_rates()
            first_dsra = self._first_dsra(reserves)

        found = () if self._fitting is None else (self._fitting.estimates, self._fitting.debts)
        sizing.sizes[place] = LayerSize(amount, limits, first_dsra, costs, *found)
        for own, at in enumerate(layer.places):
            sizing.amounts[at] = amount * layer.shares[own]
            sizing.services[at] = service = amount * services[own]
            sizing.tested[at] = service if services is self._units else amount * self._units[own]
            sizing.reserves[at] = amount * reserves[own] if reserves else 0.0
            sizing.done.append(at)

    def _reshape(self, amount: Amount) -> None:
        if self._fitting is None:
            self._units = self._layer.repaid_early(self._units, amount, self._by_cover)
            return
        if self._has_several_dscrs:
            own = next(iter(self._covers.values()))
            self._fitting.lean_toward(self._room([own]), amount)
        self._units = self._fitting.at_amount(amount, self._is_early)

    def _at_planned_rates(self) -> tuple[list[Flows], list[Flows]]:
        """The services that repay the same principal at the plan's rates, and any reserves."""
        facilities, units = self._bank.facilities, self._units
        layer, deal = facilities.layers[self._place], facilities.deal
        if layer is not self._layer:
            pairs = zip(layer.loans, self._layer.loans, units, strict=True)
            units = [loan.repriced(service, other) for loan, other, service in pairs]
        if not (layer.is_senior and facilities.has_reserve):
            return units, []
        reserves = [deal.timeline.of_next(deal.reserves.dsra_months, each) for each in units]
        if deal.follows_term_sheet and not layer.at_close:
            reserves = [each * layer.lead.is_drawn for each in reserves]
        return units, reserves

    def _first_dsra(self, reserves: list[Flows]) -> Amount:
        if not (reserves and self._bank.facilities.holds_cash):
            return 0.0
        return added(reserves)[self._bank.timeline.start]

    def _each_limit(self, uses: Uses) -> dict[str, Amount]:
        terms = self._terms
        if self._bank.is_fixed if terms.is_main else terms.amount is not None:
            return self._fixed_size(uses)
        limits = credit_to_tightest(self._layer, self._covers, self._by_cover, self._units)
        if terms.share is not None and not terms.is_main:
            limits[terms.input("share")] = self._owed_ahead() * (terms.share / (1 - terms.share))
        if self._layer.has_ratios:
            limits |= self._by_ratios()
        for name, cap in self._layer.gearing_caps.items():
            limits[name] = uses.at_gearing(cap, self._owed_ahead(), is_cap=True)
        if self._ahead and self._fitting is not None:
            # A loan of that would keep the covenants and the ratios running for all its tenor.
            dust = _DUST * self._bank.plan.assets.cost
            return {name: choose(most < dust, 0.0, most) for name, most in limits.items()}
        return limits

    def _fixed_size(self, uses: Uses) -> dict[str, Amount]:
        terms, fixed, sizing = self._terms, self._limits, self._sizing
        if not terms.is_main:
            return {} if terms.amount is None else {terms.input("amount"): terms.amount}
        if fixed.gearing is not None:
            return {"gearing": uses.at_gearing(fixed.gearing, self._owed_ahead(), is_cap=False)}
        if fixed.debt_amount is not None:
            seniors = added(sizing.amounts[: self._bank.tested.seniors])
            return {"debt_amount": np.maximum(fixed.debt_amount - seniors, 0.0)}
        if fixed.equity_amount is not None:
            return {"equity_amount": uses.beyond_equity(fixed.equity_amount)}
        return {}

    def _owed_ahead(self) -> Amount:
        """What the loans ahead are owed when this layer is drawn."""
        owed: Amount = 0.0
        for _, schedule in self._ahead:
            owed = owed + weighted(schedule.balance, self._layer.lead.at_draw)
        return owed

    def _by_ratios(self) -> dict[str, Amount]:
        sizing, layer = self._sizing, self._layer
        regears = self._terms.adds_to is not None
        life = LoanLife(self._bank.tested, sizing.amounts, regears, layer.loans)
        ratios = CreditRatios(layer, life, sizing.standing, self._ahead)
        pairs = zip(layer.loans, self._units, strict=True)
        unit = [(loan, loan.schedule(service)) for loan, service in pairs]
        if self._fitting is None or not self._fits_to_ratios:
            return ratios.most(unit)
        by_cover = self._by_cover * (1 - _ROUNDING) if self._covers else np.inf
        beside = ratios.most(unit[1:])
        return {
            name: smaller(beside[name], choose(most < by_cover, most, np.inf))
            for name, most in self._fitting.within(ratios.ceilings).items()
        }
