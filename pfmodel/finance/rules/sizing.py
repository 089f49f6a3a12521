"""How much can be borrowed: for each layer in turn, the least that any of its limits allows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.roots import largest
from pfmodel.finance.rules.covenants import covered_service
from pfmodel.finance.rules.credit_ratios import Borrowing, CreditRatios, Standing
from pfmodel.finance.rules.debt import NO_ESTIMATES, Debt, LayerSize
from pfmodel.finance.rules.facilities import Facilities
from pfmodel.finance.rules.fitting import Fitting, Room
from pfmodel.finance.rules.gearing import Uses
from pfmodel.finance.rules.layers import Layer
from pfmodel.finance.rules.lenders_case import LendersCases
from pfmodel.finance.rules.loan_life import LoanLife
from pfmodel.finance.rules.operations import Deductions, Operations
from pfmodel.finance.rules.reserve import held_back
from pfmodel.finance.rules.tax import TaxBill
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    Truth,
    added,
    anywhere,
    choose,
    is_flow,
    larger,
    ratio,
    smaller,
    total,
    weighted,
)

NOT_SIZED = LayerSize(0.0, {}, 0.0, 0.0)
# A credit ratio that takes less than this share off the debt does not bind.
_ROUNDING = 1e-9


@dataclass(slots=True, eq=False)
class _Round:
    """One sizing of the debt, at a price."""

    price: Amount
    # The plan's tax and CFADS, the lender's case's CFADS, and the deductions in that case.
    bill: TaxBill
    planned: Flows
    cfads: Flows
    deductions: Deductions
    last: Debt
    # For each layer, and then for each loan. They are nothing until it is sized.
    sizes: list[LayerSize]
    amounts: list[Amount]
    # Service at the lender's rates, and at the plan's.
    tested: list[Flows]
    services: list[Flows]
    reserves: list[FlowsOrZero]
    # The places of the loans that are sized so far.
    done: list[int]


class Lender:
    def __init__(self, plan: Operations, lenders_deal: Deal) -> None:
        self.plan, self.deal, self.timeline = plan, plan.deal, plan.timeline
        self.facilities = Facilities(plan)
        self.cases = LendersCases(plan, lenders_deal)
        self.case = self.cases.at("p50")
        # The same loans at the lender's own rates, on which they are sized.
        self._sized = self.facilities if self.case.deal is self.deal else Facilities(self.case)
        dscrs = {"p90": self.deal.sizing.p90_dscr, "p99": self.deal.sizing.p99_dscr}
        self._low_dscrs = {level: dscr for level, dscr in dscrs.items() if dscr is not None}
        self._fixed_by, self._term_sheet = self.deal.fixed_by, self.deal.follows_term_sheet
        self._per_cfads = [self._service_per_cfads(layer) for layer in self._sized.layers]

    def _service_per_cfads(self, layer: Layer) -> Flows | None:
        dscr = self.deal.sizing.target_dscr if layer.terms.is_main else layer.terms.dscr
        return None if dscr is None else layer.lead.live / self.timeline.by_period(dscr)

    def size(
        self, price: Amount, taxed: tuple[TaxBill, Flows], deductions: Deductions, last: Debt
    ) -> Debt:
        """The debt at a price, where the plan is so `taxed` with these `deductions`."""
        if not self.deal.sizes_later_loans_apart:
            return self._size(self._round(price, taxed, deductions, last), later=None)
        before = last.at_close
        taxed_alone = self.plan.tax_and_cfads(price, before.deductions)
        first = self._size(self._round(price, taxed_alone, before.deductions, before), later=False)
        change = first.deductions.total - before.deductions.total
        first.unsettled = larger(first.unsettled, largest(change))
        return self.size_later(price, taxed, deductions, last, first)

    def size_later(
        self,
        price: Amount,
        taxed: tuple[TaxBill, Flows],
        deductions: Deductions,
        last: Debt,
        first: Debt,
    ) -> Debt:
        """The same, with the debt at close held as it is in `first`."""
        sizing = self._round(price, taxed, deductions, last)
        sizing.sizes, sizing.amounts = list(first.layers), list(first.amounts)
        sizing.reserves = list(first.reserves)
        for place, (loan, sized) in enumerate(
            zip(self.facilities.loans, self._sized.loans, strict=True)
        ):
            if loan.at_close:
                sizing.services[place] = service = first.offered[place].service
                sizing.tested[place] = sized.repriced(service, loan)
                sizing.done.append(place)
        debt = self._size(sizing, later=True, first=first)
        debt.without_later, debt.unsettled = first, larger(debt.unsettled, first.unsettled)
        return debt

    def cover(self, level: str, price: Amount, debt: Debt) -> Flows:
        """The DSCR of each sizing test in one of the lender's cases, with the debt as scheduled."""
        deductions = self.cases.deductions(debt.deductions, debt)
        cfads = self.cases.at(level).tax_and_cfads(price, deductions)[1]
        senior, zero = debt.senior, self.timeline.zero
        if self._sized is not self.facilities:
            senior = self._sized.held(debt, self.facilities, price).senior
        service = covered_service(self.deal, senior.service + zero, debt.letter_fees)
        return self.facilities.test.ratios(cfads, service, senior.interest + zero)

    def _round(
        self, price: Amount, taxed: tuple[TaxBill, Flows], deductions: Deductions, last: Debt
    ) -> _Round:
        (bill, planned), deductions = taxed, self.cases.deductions(deductions, last)
        seen = planned if self.case is self.plan else self.case.tax_and_cfads(price, deductions)[1]
        loans, zero = len(self._sized.loans), self.timeline.zero
        return _Round(
            price=price,
            bill=bill,
            planned=planned,
            cfads=seen,
            deductions=deductions,
            last=last,
            sizes=[NOT_SIZED] * len(self._sized.layers),
            amounts=[0.0] * loans,
            tested=[zero] * loans,
            services=[zero] * loans,
            reserves=[0.0] * loans,
            done=[],
        )

    def _size(self, sizing: _Round, later: bool | None, first: Debt | None = None) -> Debt:
        """Size the `later` layers, or the others, or with None all of them."""
        facilities, price = self.facilities, sizing.price
        for place, layer in enumerate(self._sized.layers):
            if later is None or later != layer.at_close:
                add = self._add_layer if layer.terms.repaid_from is None else self._add_bridge
                add(sizing, place, layer)
        debt = facilities.lend(sizing.amounts, sizing.services, sizing.reserves, price)
        debt.layers = sizing.sizes
        if self._term_sheet:
            self._hold_back(debt, sizing, first)
            debt.unsettled = _change_in_estimates(debt, sizing.last)
        drawn = None if first is None else first.building.drawn
        facilities.add_costs(debt, price, sizing.last.building, drawn)
        if self._sized is not facilities:
            tested = self._sized.lend(sizing.amounts, sizing.tested, sizing.reserves, price)
            interest = added((tested.senior.interest, tested.junior.interest))
            debt.lenders_extra_interest = interest - debt.deductions.interest
        return debt

    def _cash(self, sizing: _Round) -> Flows:
        """The plan's CFADS, or if it is less, the same after the tax that the company pays."""
        if self.deal.sizing.cfads_basis == "post_tax" or self.deal.owners_pay_tax:
            return sizing.planned
        bill, earned = sizing.bill, self.plan.earnings(sizing.price).cash
        return np.minimum(sizing.planned, earned - bill.tax + bill.credits + bill.credits_outside)

    def _hold_back(self, debt: Debt, sizing: _Round, first: Debt | None) -> None:
        facilities = self.facilities
        if facilities.holds_cash and is_flow(debt.reserve):
            debt.held_back = held_back(self.timeline, debt, self._cash(sizing))
            if first is not None:
                drawn = reduce(
                    np.logical_or, (facilities.loans[at].is_drawn for at in facilities.later)
                )
                debt.held_back = np.where(drawn, debt.held_back, first.held_back)

    def _ahead(self, sizing: _Round, layer: Layer) -> Borrowing:
        """The loans whose service a layer comes on top of, at the lender's rates."""
        sized, places = self._sized, sizing.done
        if not places:
            return ()
        if layer.is_senior:
            replaced = sized.regearing.old if sized.regearing and layer.terms.adds_to else None
            places = [at for at in places if at < sized.seniors and at != replaced]
        loans = sized.lend(sizing.amounts, sizing.tested, sizing.reserves, sizing.price).loans
        return [(sized.loans[at], loans[at]) for at in places]

    def _add_layer(self, sizing: _Round, place: int, layer: Layer) -> None:
        terms, ahead, last = layer.terms, self._ahead(sizing, layer), sizing.last
        covers = self._covers(sizing, place, layer)
        # With no cover to meet, a sculpted loan still follows CFADS.
        allowances = [*_each(covers.values())] or [sizing.cfads * layer.lead.live]
        allowed, taken = reduce(np.minimum, allowances), 0.0
        if covers and (ahead or self._term_sheet):
            paid = added(schedule.service for _, schedule in ahead)
            taken = covered_service(self.deal, paid, last.letter_fees) * layer.lead.live
        room, fitting = allowed - taken if is_flow(taken) else allowed, None
        counts: Truth = layer.sculpts and self.deal.sizing.negative_cfads == "counted"
        if self._term_sheet:
            by_test = reduce(np.minimum, (layer.test.totals(each - taken) for each in allowances))
            estimates = last.layers[place].estimates if last.layers else NO_ESTIMATES
            fitting = Fitting(layer, Room(room, by_test, self._cash(sizing) - taken), estimates)
            units, by_cover = fitting.units, fitting.by_cover
            counts = counts and ((layer.test.totals(allowed) < 0) & layer.test.rows).any(axis=0)
        else:
            units, by_cover = layer.repayments(room)
        if anywhere(counts):
            most = np.maximum(layer.lead.capacity(np.minimum(allowed, np.maximum(room, 0.0))), 0.0)
            most = ratio(most, layer.lead.capacity(added(units)), 0.0)
            by_cover = choose(counts, smaller(by_cover, most), by_cover)

        early = layer.sculpts and bool(covers) and self.deal.sizing.capped_repayment == "early"
        has_ratios = self.deal.sizing.has_credit_ratios and self._limits_apply(layer)
        refits = fitting is not None and has_ratios and layer.sculpts
        refits = refits and (terms.is_main or terms.adds_to is not None)
        services, reserves = self._at_planned_rates(place, units)
        first_dsra = self._first_dsra(reserves)
        if (early or refits) and last.layers:
            # The shape rests on the amount, which rests on the reserve.
            first_dsra = last.layers[place].first_dsra
        costs = self._unit_costs(layer, first_dsra, last)
        uses = Uses(self.plan, sizing.price, last, layer, place, costs)
        limits = self._given_size(sizing, uses, ahead)
        if not (limits and (terms.is_main or terms.amount is not None)):
            limits.update(_credit_to_tightest(layer, covers, by_cover, units))
            if has_ratios:
                refitted = fitting if refits else None
                limits.update(self._by_ratios(sizing, layer, ahead, units, refitted, limits))
            limits.update(self._gearing_caps(uses, ahead))
        amount = reduce(smaller, limits.values())
        if early or refits:
            if fitting is not None:
                units = fitting.at_amount(amount, early)
            else:
                units = layer.repaid_early(units, amount, by_cover)
            services, reserves = self._at_planned_rates(place, units)
            first_dsra = self._first_dsra(reserves)

        estimates = NO_ESTIMATES if fitting is None else fitting.estimates
        sizing.sizes[place] = LayerSize(amount, limits, first_dsra, costs, estimates)
        for own, at in enumerate(layer.places):
            sizing.amounts[at] = amount * layer.shares[own]
            sizing.services[at] = service = amount * services[own]
            sizing.tested[at] = service if services is units else amount * units[own]
            sizing.reserves[at] = amount * reserves[own] if reserves else 0.0
            sizing.done.append(at)

    def _add_bridge(self, sizing: _Round, place: int, layer: Layer) -> None:
        """A credit repays it, so it has no cover to meet, and is in no other loan's."""
        terms, loan = layer.terms, self.facilities.layers[place].lead
        name, amount = "amount", terms.amount
        if amount is None:
            credit = self.facilities.credit_for(loan, sizing.price)
            name, amount = "share", terms.share * total(credit * loan.live)
        costs = self._unit_costs(layer, 0.0, sizing.last)
        sizing.sizes[place] = LayerSize(amount, {terms.input(name): amount}, 0.0, costs)
        sizing.amounts[layer.places[0]] = amount

    def _limits_apply(self, layer: Layer) -> bool:
        """Whether the deal's own limits on P90, P99 and the credit ratios hold for a layer."""
        return layer.terms.is_main or (
            self._term_sheet and layer.is_senior and layer.terms.amount is None
        )

    def _covers(self, sizing: _Round, place: int, layer: Layer) -> dict[str, list[Flows]]:
        """The most service that each DSCR allows in each period, with that of the loans ahead.

        It is on each CFADS that must meet it.
        """
        deal, per_cfads, covers = self.deal, self._per_cfads[place], {}

        def covering(cfads: Flows, share: Flows) -> list[Flows]:
            # A leaner case keeps its tax losses for longer, so it is not the lower in every period.
            if cfads is sizing.planned or self._fixed_by:
                return [cfads * share]
            if self._term_sheet:
                return [cfads * share, sizing.planned * share]
            return [np.minimum(cfads, sizing.planned) * share]

        name = "target_dscr" if layer.terms.is_main else layer.terms.input("dscr")
        if per_cfads is not None and deal.sizing.merchant_dscr is not None and layer.is_senior:
            merchant = self.case.merchant_share(sizing.price)
            on_merchant = merchant * layer.lead.live / deal.sizing.merchant_dscr
            share = (1 - merchant) * per_cfads + on_merchant
            covers[f"{name} and merchant_dscr"] = covering(sizing.cfads, share)
        elif per_cfads is not None:
            covers[name] = covering(sizing.cfads, per_cfads)
        for level, dscr in self._low_dscrs.items() if self._limits_apply(layer) else ():
            low = self.cases.at(level).tax_and_cfads(sizing.price, sizing.deductions)[1]
            covers[f"{level}_dscr"] = covering(low, layer.lead.live / dscr)
        if covers and layer.is_senior:
            # Junior loans that are sized already keep their cover.
            own, paid = reduce(np.minimum, _each(covers.values())), self.timeline.zero
            for junior, per_cfads in zip(self._sized.layers, self._per_cfads, strict=True):
                if not junior.is_senior and junior.places[0] in sizing.done:
                    paid = paid + sizing.tested[junior.places[0]]
                    if per_cfads is not None:
                        both = junior.lead.live & layer.lead.live
                        covers[junior.terms.input("dscr")] = [
                            np.where(both, each - paid, own)
                            for each in covering(sizing.cfads, per_cfads)
                        ]
        return covers

    def _at_planned_rates(self, place: int, units: list[Flows]) -> tuple[list[Flows], list[Flows]]:
        """The services that repay the same principal at the plan's rates, and any reserves."""
        layer, sized = self.facilities.layers[place], self._sized.layers[place]
        if layer is not sized:
            pairs = zip(layer.loans, sized.loans, units, strict=True)
            units = [loan.repriced(service, other) for loan, other, service in pairs]
        if not (layer.is_senior and self.facilities.has_reserve):
            return units, []
        reserves = [self.timeline.of_next(self.deal.reserves.dsra_months, each) for each in units]
        if self._term_sheet and not layer.at_close:
            reserves = [each * layer.lead.is_drawn for each in reserves]
        return units, reserves

    def _first_dsra(self, reserves: list[Flows]) -> Amount:
        if not (reserves and self.facilities.holds_cash):
            return 0.0
        return added(each[self.timeline.start] for each in reserves)

    def _unit_costs(self, layer: Layer, first_dsra: Amount, last: Debt) -> Amount:
        if not layer.at_close:
            return first_dsra
        building = last.building.unit_costs
        return layer.fee + first_dsra + (total(building) if is_flow(building) else 0.0)

    def _given_size(self, sizing: _Round, uses: Uses, ahead: Borrowing) -> dict[str, Amount]:
        """The size of a layer that has an amount or a share, and otherwise nothing."""
        terms, fixed = uses.layer.terms, self.deal.sizing
        if terms.is_main and fixed.gearing is not None:
            owed = _owed(ahead, uses.layer)
            return {"gearing": uses.at_gearing(fixed.gearing, owed, is_cap=False)}
        if terms.is_main and fixed.debt_amount is not None:
            lent = added(sizing.amounts[at] for at in sizing.done if at < self._sized.seniors)
            return {"debt_amount": np.maximum(fixed.debt_amount - lent, 0.0)}
        if terms.is_main and fixed.equity_amount is not None:
            return {"equity_amount": uses.beyond_equity(fixed.equity_amount)}
        if terms.amount is not None:
            return {terms.input("amount"): terms.amount}
        if terms.share is not None and not terms.is_main:
            beside = terms.share / (1 - terms.share)
            return {terms.input("share"): _owed(ahead, uses.layer) * beside}
        return {}

    def _gearing_caps(self, uses: Uses, ahead: Borrowing) -> dict[str, Amount]:
        layer, caps = uses.layer, {}
        if layer.terms.is_main or (layer.at_close and self._limits_apply(layer)):
            caps["max_gearing"] = self.deal.sizing.max_gearing
        if not layer.terms.is_main:
            caps[layer.terms.input("max_gearing")] = layer.terms.max_gearing
        return {
            name: uses.at_gearing(cap, _owed(ahead, layer), is_cap=True)
            for name, cap in caps.items()
            if cap is not None
        }

    def _by_ratios(
        self,
        sizing: _Round,
        layer: Layer,
        ahead: Borrowing,
        units: list[Flows],
        fitting: Fitting | None,
        by_cover: Mapping[str, Amount],
    ) -> dict[str, Amount]:
        """The most that each credit ratio allows. With a `fitting`, the lead may change shape."""
        case, zero = self.case, self.timeline.zero
        standing = Standing(
            sizing.cfads,
            case.earnings(sizing.price).ebitda + zero,
            case.assets.upkeep + case.assets.upkeep_outside + zero,
            case.tax_and_cfads(sizing.price, sizing.deductions)[0].tax + zero,
        )
        life = LoanLife(self._sized, sizing.amounts, regears=layer.terms.adds_to is not None)
        ratios = CreditRatios(layer, life, standing, ahead)
        unit = [(loan, loan.schedule(each)) for loan, each in zip(layer.loans, units, strict=True)]
        if fitting is None:
            return ratios.most(unit)
        covered = reduce(smaller, by_cover.values() or [np.inf]) * (1 - _ROUNDING)
        beside = ratios.most(unit[1:])
        return {
            name: smaller(beside[name], choose(most < covered, most, np.inf))
            for name, most in fitting.within(ratios.ceilings).items()
        }


def _each(covers: Iterable[list[Flows]]) -> Iterable[Flows]:
    return (flows for cover in covers for flows in cover)


def _owed(ahead: Borrowing, layer: Layer) -> Amount:
    """What the loans ahead are owed when a layer is drawn."""
    return added(weighted(schedule.balance, layer.lead.at_draw) for _, schedule in ahead)


def _change_in_estimates(debt: Debt, last: Debt) -> Amount:
    change: Amount = 0.0
    for size, before in zip(
        debt.layers, last.layers or [NOT_SIZED] * len(debt.layers), strict=True
    ):
        for now, then in zip(size.estimates, before.estimates, strict=True):
            change = larger(change, largest(now - then)) if is_flow(now) else change
    return change


def _credit_to_tightest(
    layer: Layer, covers: Mapping[str, list[Flows]], by_cover: Amount, units: list[Flows]
) -> dict[str, Amount]:
    """`by_cover`, under the name of the DSCR that would allow the least debt by itself."""
    if len(covers) < 2:
        return dict.fromkeys(covers, by_cover)
    service = added(units)
    least_of = {name: reduce(np.minimum, cover) for name, cover in covers.items()}
    alone = {
        name: layer.lead.capacity(np.maximum(flows, 0.0))
        if layer.sculpts
        else layer.test.most(flows, service)
        for name, flows in least_of.items()
    }
    least = reduce(smaller, alone.values())
    return {name: choose(debt == least, by_cover, np.inf) for name, debt in alone.items()}
