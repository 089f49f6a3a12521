"""How much can be borrowed: for each layer in turn, the least that any of its limits allows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.credit_ratios import Standing, debt_by_ratios
from pfmodel.finance.rules.debt import Debt, Facilities, LayerSize, together
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.lenders_case import lenders_case
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.operations import Deductions, Operations
from pfmodel.values.arrays import (
    Amount,
    Flows,
    added,
    choose,
    is_flow,
    opening,
    ratio,
    smaller,
    total,
    weighted,
)


@dataclass(slots=True, eq=False)
class _Round:
    """One sizing of the debt, at a price. The lists grow as each layer is added."""

    price: Amount
    # The plan's CFADS, the lender's case's, and the deductions in that case.
    planned: Flows
    cfads: Flows
    deductions: Deductions
    last: Debt
    sizes: list[LayerSize]
    amounts: list[Amount]
    # Each loan's service at the lender's rates, and at the plan's.
    tested: list[Flows]
    services: list[Flows]
    reserve: Amount = 0.0


class Lender:
    def __init__(self, plan: Operations, lenders_deal: Deal) -> None:
        self.plan, self.deal, self.timeline = plan, plan.deal, plan.timeline
        deal = plan.deal
        self.facilities = Facilities(plan)
        self.case = lenders_case(plan, lenders_deal)
        # The same loans at the lender's own rates, on which they are sized.
        self._sized = self.facilities if self.case.deal is deal else Facilities(self.case)
        dscrs = {"p90": deal.sizing.p90_dscr, "p99": deal.sizing.p99_dscr}
        self._low_dscrs = {level: dscr for level, dscr in dscrs.items() if dscr is not None}
        self._low_output = {
            level: lenders_case(plan, lenders_deal, level) for level in self._low_dscrs
        }
        self._fixed_by = deal.fixed_by
        self._per_cfads = [self._service_per_cfads(layer) for layer in self._sized.layers]

    def _service_per_cfads(self, layer: Layer) -> Flows | None:
        dscr = self.deal.sizing.target_dscr if layer.terms.is_main else layer.terms.dscr
        return None if dscr is None else layer.lead.live / self.timeline.by_period(dscr)

    def size(self, price: Amount, cfads: Flows, deductions: Deductions, last: Debt) -> Debt:
        """The debt at a price, where `cfads` is the plan's with these tax `deductions`."""
        deductions = self._as_lender_sees(deductions, last)
        seen = cfads if self.case is self.plan else self.case.tax_and_cfads(price, deductions)[1]
        sizing = _Round(price, cfads, seen, deductions, last, [], [], [], [])
        for place, layer in enumerate(self._sized.layers):
            self._add_layer(sizing, place, layer)
        debt = self.facilities.schedule(
            sizing.amounts, sizing.services, sizing.reserve, price, last.building
        )
        debt.layers = sizing.sizes
        if self._sized is not self.facilities:
            debt.lenders_extra_interest = added(sizing.tested) - added(sizing.services)
        return debt

    def cover(self, level: str, price: Amount, debt: Debt) -> Flows:
        """The DSCR of each sizing test in one of the lender's cases, with the debt as scheduled."""
        case = self.case if level == "p50" else self._low_output.get(level)
        deductions = self._as_lender_sees(debt.deductions, debt)
        cfads = (case or lenders_case(self.plan, self.case.deal, level)).tax_and_cfads(
            price, deductions
        )[1]
        senior, zero = debt.senior, self.timeline.zero
        if self._sized is not self.facilities:
            senior = self._sized.held(debt, self.facilities, price).senior
        return self.facilities.test.ratios(cfads, senior.service + zero, senior.interest + zero)

    def _as_lender_sees(self, deductions: Deductions, debt: Debt) -> Deductions:
        """The plan's deductions, at the lender's own rates of interest and of depreciation."""
        case, plan = self.case, self.plan
        if case.deal is self.deal:
            return deductions
        more = opening(debt.dsra + self.timeline.zero) * (
            plan.deal.reserve_rate - case.deal.reserve_rate
        )
        if is_flow(debt.building.interest):
            more = more + total(debt.building.interest) * (case.assets.rates - plan.assets.rates)
        deductions = Deductions(deductions.total + more, deductions.interest)
        return _with_more_interest(deductions, debt.lenders_extra_interest)

    def _add_layer(self, sizing: _Round, place: int, layer: Layer) -> None:
        covers = self._covers(sizing, layer, self._per_cfads[place])
        # With no cover to meet, a sculpted loan still follows CFADS.
        allowed = room = reduce(np.minimum, covers.values() or [sizing.cfads * layer.lead.live])
        if sizing.tested and covers:
            room = allowed - added(sizing.tested) * layer.lead.live
        units, by_cover = layer.repayments(room)
        if layer.sculpts and self.deal.sizing.negative_cfads == "counted":
            most = layer.lead.capacity(np.minimum(allowed, np.maximum(room, 0.0)))
            by_cover = np.minimum(by_cover, self._worth(layer, units, np.maximum(most, 0.0)))

        early = layer.sculpts and bool(covers) and self.deal.sizing.capped_repayment == "early"
        services, reserve = self._at_planned_rates(place, units)
        first_dsra = self._first_dsra(reserve)
        if early and sizing.last.layers:
            first_dsra = sizing.last.layers[place].first_dsra
        costs = self._unit_costs(layer, first_dsra, sizing.last)
        limits = self._given_size(sizing, place, layer, costs)
        if not (limits and (layer.terms.is_main or layer.terms.amount is not None)):
            limits.update(_credit_to_tightest(layer, covers, by_cover, units))
            limits.update(self._other_limits(sizing, place, layer, units, costs))
        amount = reduce(smaller, limits.values())
        if early:
            units = layer.repaid_early(units, amount, by_cover)
            services, reserve = self._at_planned_rates(place, units)
            first_dsra = self._first_dsra(reserve)

        sizing.sizes.append(LayerSize(amount, limits, first_dsra, costs))
        sizing.amounts += [amount * share for share in layer.shares]
        scaled = [amount * service for service in services]
        sizing.services += scaled
        sizing.tested += scaled if services is units else [amount * each for each in units]
        if is_flow(reserve):
            sizing.reserve = added((sizing.reserve, amount * reserve))

    def _worth(self, layer: Layer, units: list[Flows], capacity: Amount) -> Amount:
        """The debt whose service is worth `capacity` at the lead's rate."""
        return ratio(capacity, layer.lead.capacity(added(units)), 0.0)

    def _covers(self, sizing: _Round, layer: Layer, per_cfads: Flows | None) -> dict[str, Flows]:
        """The most service that each DSCR allows in each period, with that of the loans ahead."""
        deal, covers = self.deal, {}

        def covering(cfads: Flows) -> Flows:
            # A leaner case keeps its tax losses for longer, so it is not the lower in every period.
            is_planned = cfads is sizing.planned or self._fixed_by
            return cfads if is_planned else np.minimum(cfads, sizing.planned)

        name = "target_dscr" if layer.terms.is_main else layer.terms.input("dscr")
        if per_cfads is not None and deal.sizing.merchant_dscr is not None and layer.is_senior:
            merchant = self.case.merchant_share(sizing.price)
            share = (
                1 - merchant
            ) * per_cfads + merchant * layer.lead.live / deal.sizing.merchant_dscr
            covers[f"{name} and merchant_dscr"] = covering(sizing.cfads) * share
        elif per_cfads is not None:
            covers[name] = covering(sizing.cfads) * per_cfads
        for level, case in self._low_output.items() if layer.terms.is_main else ():
            low = case.tax_and_cfads(sizing.price, sizing.deductions)[1]
            covers[f"{level}_dscr"] = covering(low) * (layer.lead.live / self._low_dscrs[level])
        return covers

    def _at_planned_rates(self, place: int, units: list[Flows]) -> tuple[list[Flows], Amount]:
        """The services that repay the same principal at the plan's rates, and their reserve."""
        layer, sized = self.facilities.layers[place], self._sized.layers[place]
        if layer is not sized:
            pairs = zip(layer.loans, sized.loans, units, strict=True)
            units = [loan.repriced(service, other) for loan, other, service in pairs]
        if not (layer.is_senior and self.facilities.has_reserve):
            return units, 0.0
        return units, self.timeline.of_next(self.deal.reserves.dsra_months, added(units))

    def _first_dsra(self, reserve: Amount) -> Amount:
        return (
            reserve[self.timeline.start] if is_flow(reserve) and self.facilities.holds_cash else 0.0
        )

    def _unit_costs(self, layer: Layer, first_dsra: Amount, last: Debt) -> Amount:
        if not layer.at_close:
            return first_dsra
        building = last.building.unit_costs
        return layer.fee + first_dsra + (total(building) if is_flow(building) else 0.0)

    def _given_size(
        self, sizing: _Round, place: int, layer: Layer, costs: Amount
    ) -> dict[str, Amount]:
        """The size of a layer that has an amount or a share, and otherwise nothing."""
        terms, deal = layer.terms, self.deal
        if terms.is_main and deal.sizing.gearing is not None:
            return {"gearing": self._at_gearing(deal.sizing.gearing, sizing, place, layer, costs)}
        if terms.is_main and deal.sizing.debt_amount is not None:
            return {"debt_amount": np.maximum(deal.sizing.debt_amount - added(sizing.amounts), 0.0)}
        if terms.amount is not None:
            return {terms.input("amount"): terms.amount}
        if terms.share is not None and not terms.is_main:
            beside = terms.share / (1 - terms.share)
            return {terms.input("share"): self._owed_ahead(sizing, layer) * beside}
        return {}

    def _other_limits(
        self, sizing: _Round, place: int, layer: Layer, units: list[Flows], costs: Amount
    ) -> dict[str, Amount]:
        limits, is_main = {}, layer.terms.is_main
        if is_main and self.deal.sizing.has_credit_ratios:
            unit = together(
                [loan.schedule(each) for loan, each in zip(layer.loans, units, strict=True)]
            )
            limits = debt_by_ratios(self._sized, self._standing(sizing), unit, self._ahead(sizing))
        cap = self.deal.sizing.max_gearing if is_main else layer.terms.max_gearing
        if cap is not None:
            name = "max_gearing" if is_main else layer.terms.input("max_gearing")
            limits[name] = self._at_gearing(cap, sizing, place, layer, costs)
        return limits

    def _standing(self, sizing: _Round) -> Standing:
        case, zero = self.case, self.timeline.zero
        bill = case.tax_and_cfads(sizing.price, sizing.deductions)[0]
        return Standing(
            sizing.cfads,
            case.earnings(sizing.price).ebitda + zero,
            case.assets.upkeep + case.assets.upkeep_outside + zero,
            bill.tax + zero,
        )

    def _ahead(self, sizing: _Round) -> Schedule:
        sized = zip(self._sized.loans, sizing.tested, strict=False)
        return together([loan.schedule(service) for loan, service in sized])

    def _owed_ahead(self, sizing: _Round, layer: Layer) -> Amount:
        """What the layers ahead are owed when this one is drawn."""
        if not sizing.tested:
            return 0.0
        return weighted(self._ahead(sizing).balance, layer.lead.at_draw)

    def _at_gearing(
        self, gearing: Amount, sizing: _Round, place: int, layer: Layer, costs: Amount
    ) -> Amount:
        ahead, assets = self._owed_ahead(sizing, layer), self.plan.assets
        # A later loan also stands against what has been built since, other than out of CFADS.
        built: Amount = 0.0
        if not layer.at_close and is_flow(assets.upkeep_outside):
            built = weighted(assets.upkeep_outside, 1.0 - layer.lead.running)
        if self.deal.sizing.gearing_basis == "capex":
            return np.maximum(gearing * (assets.cost + built) - ahead, 0.0)
        # Fees, interest and the first reserve are uses too, and all grow with the debt.
        uses = self.plan.uses(sizing.price) + built
        for other, size in enumerate(sizing.last.layers):
            uses = uses if other == place else uses + size.amount * size.costs
        most = ratio(gearing * uses - ahead, 1 - gearing * costs, np.inf)
        return np.maximum(most, 0.0) if sizing.tested else most


def _with_more_interest(deductions: Deductions, more: Amount) -> Deductions:
    if not is_flow(more):
        return deductions
    return Deductions(deductions.total + more, deductions.interest + more)


def _credit_to_tightest(
    layer: Layer, covers: Mapping[str, Flows], by_cover: Amount, units: list[Flows]
) -> dict[str, Amount]:
    """`by_cover`, under the name of the DSCR that would allow the least debt by itself."""
    if len(covers) < 2:
        return dict.fromkeys(covers, by_cover)
    service = added(units)
    alone = {
        name: layer.lead.capacity(np.maximum(flows, 0.0))
        if layer.sculpts
        else layer.test.most(flows, service)
        for name, flows in covers.items()
    }
    least = reduce(smaller, alone.values())
    return {name: choose(debt == least, by_cover, np.inf) for name, debt in alone.items()}
