"""The plant before it is financed, in one operating case."""

from collections.abc import Iterable
from dataclasses import fields
from typing import NamedTuple

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.rules.assets import Assets, build_assets, invests, price_capex
from pfmodel.finance.rules.earnings import Earnings, add_up, fund_working_capital, hold_om_reserve
from pfmodel.finance.rules.output import plant_output
from pfmodel.finance.rules.pricing import (
    Priced,
    Pricer,
    is_floating_leg,
    is_sales,
    is_support,
    with_shares,
)
from pfmodel.finance.rules.support import Secured, Support, has_support, is_tested, margin
from pfmodel.finance.rules.tax import TaxBill, TaxRules
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    added,
    is_flow,
    less,
    movement,
    opening,
    ratio,
)
from pfmodel.values.records import cached_property


class Deductions(NamedTuple):
    """What financing takes off taxable income, and how much of that is interest."""

    total: FlowsOrZero = 0.0
    interest: FlowsOrZero = 0.0


class Operations:
    """What a deal's plant earns, in one operating case.

    `output` multiplies its energy, and `haircut` cuts its uncontracted income. Everything is
    linear in the PPA price, which may not be known yet: `base` is what the plant earns at a price
    of 0, and `unit` is what each unit of price adds.
    """

    def __init__(
        self,
        deal: Deal,
        output: Amount = 1.0,
        haircut: Amount | None = None,
        like: "Operations | None" = None,
    ) -> None:
        self.deal, self.timeline = deal, deal.timeline
        self.output = plant_output(deal, output)
        self.tax_rules = TaxRules(deal)
        pricer, ppa = Pricer(deal, self.output), deal.ppa
        self._capex = price_capex(filter(invests, deal.lines), pricer)
        priced, self._shares = _price(deal.lines, pricer, haircut)
        self.support = Support(deal, self.output) if has_support(deal) else None
        if self.support is not None:
            priced |= self.support.settle(margin(priced, self._shares) + self.timeline.zero)
        self._in_money = priced
        # Another case of the same project has the same assets, unless credits change their base.
        same = like is not None and like.deal is deal
        same = same and all(line.basis_reduction is None for line in priced)
        self.assets: Assets = (
            like.assets if like and same else build_assets(deal, self._capex, priced)
        )
        self.price_index = pricer.index(ppa.escalation)
        # PPA revenue at a price of 1, or at the profile itself where the price is a profile.
        self.ppa_unit = pricer.flows(ppa)

        at_unit_price = {ppa: self.ppa_unit}
        if deal.has_own_price:
            priced[ppa] = self.ppa_unit * deal.given_price
            at_unit_price = {}
        self._base_lines = with_shares(priced, self._shares)
        self._unit_lines = with_shares(at_unit_price, self._shares)
        self.base, self.unit = self._earn(self._base_lines), self._earn(self._unit_lines)
        self._charge_assets()

    def _earn(self, priced: Priced) -> Earnings:
        earnings = add_up(self.deal, priced)
        hold_om_reserve(self.deal, earnings, priced)
        fund_working_capital(self.deal, earnings, priced)
        return earnings

    def _charge_assets(self) -> None:
        base, assets = self.base, self.assets
        base.taxable = added([less(base.taxable, assets.depreciation)], self.timeline.zero)
        base.cash = added([less(base.cash, assets.upkeep)], self.timeline.zero)
        base.cash_outside = less(base.cash_outside, assets.upkeep_outside)
        if is_flow(assets.reserve):
            interest = opening(assets.reserve) * self.deal.reserve_rate
            base.cash = base.cash - movement(assets.reserve)
            base.taxable, base.cash_outside = base.taxable + interest, base.cash_outside + interest

    def earnings(self, price: Amount) -> Earnings:
        return self.base.plus(self.unit, price)

    def lines(self, price: Amount) -> Priced:
        """What each line comes to."""
        priced = self._capex | dict.fromkeys(self._shares, self.timeline.zero) | self._base_lines
        for line, unit in self._unit_lines.items():
            priced[line] = priced[line] + price * unit if line in priced else price * unit
        return priced

    @cached_property
    def _income(self) -> list[Line]:
        """The lines within CFADS that are revenue, or are costs that can be below zero."""
        return [
            line
            for line, flows in self.lines(1.0).items()
            if line.in_cfads and (is_sales(line) or (_may_be_income(line) and (flows < 0).any()))
        ]

    @property
    def has_merchant_income(self) -> bool:
        return not all(line.contracted for line in self._income)

    def merchant_share(self, price: Amount) -> Flows:
        """The share of each period's CFADS that is covered at merchant_dscr."""
        if self.deal.follows_term_sheet and self.deal.support.has_floor:
            return self.merchant_share_after_costs(price)
        return self.merchant_share_of_income(price)

    def merchant_share_of_income(self, price: Amount) -> Flows:
        """The share of each period's income that is neither contracted nor secured by a floor."""
        merchant, whole = self._merchant_and_all_income(price)
        if self.deal.support.has_floor:
            merchant = merchant - np.clip(self._secured.pro_rata, 0.0, merchant)
        return ratio(merchant, whole, 0.0)

    def merchant_share_after_costs(self, price: Amount) -> Flows:
        """The same, where costs are set against the floor first. For each year of support:

            share = (uncontracted income − what it is at the floor) ÷ (income − costs)

        The costs are those of operation and maintenance within CFADS. The share is no more than it
        would be with no floor, and no less than the share of income.
        """
        support, assets = self.support, self.assets
        assert support is not None
        merchant, whole = self._merchant_and_all_income(price)
        counted = {line: flows for line, flows in self.lines(price).items() if line.in_cfads}
        cash = added(flows for line, flows in counted.items() if is_sales(line))
        cash = cash - added(flows for line, flows in counted.items() if _may_be_income(line))
        cash = cash - assets.upkeep - movement(assets.reserve + self.timeline.zero)
        unfloored = ratio(merchant, whole, 0.0)
        relief = np.maximum(unfloored - support.share_at_risk(merchant, self._secured, cash), 0.0)
        least = self.merchant_share_of_income(price)
        return np.maximum(unfloored - relief * support.in_term, least)

    def _merchant_and_all_income(self, price: Amount) -> tuple[Flows, Flows]:
        income = {True: self.timeline.zero, False: self.timeline.zero}
        for line in self._income:
            flows = self._base_lines.get(line, 0.0) + price * self._unit_lines.get(line, 0.0)
            flows = flows if is_sales(line) else np.maximum(-flows, 0.0)
            income[line.contracted] = income[line.contracted] + flows
        merchant = np.maximum(income[False], 0.0)
        return merchant, merchant + np.maximum(income[True], 0.0)

    @cached_property
    def _secured(self) -> Secured:
        assert self.support is not None
        return self.support.secured(self._in_money, self._shares)

    def uses(self, price: Amount) -> Amount:
        """What has to be funded before operation, apart from the costs of the debt."""
        return self.assets.cost + self.first_reserves(price)

    def first_reserves(self, price: Amount) -> Amount:
        """The O&M reserve and the fund for working capital, at the start of operation."""
        base, unit = self._first_reserves
        return base if type(base) is float else base + price * unit

    @cached_property
    def _first_reserves(self) -> list[Amount]:
        held = (
            added((each.om_reserve, each.working_capital_fund)) for each in (self.base, self.unit)
        )
        return [flows[self.timeline.start] if is_flow(flows) else 0.0 for flows in held]

    def tax_and_cfads(self, price: Amount, deductions: Deductions) -> tuple[TaxBill, Flows]:
        bill, cash = self._tax_and_cash(price, deductions)
        counted = bill
        if self.deal.sizing.cfads_basis == "unlevered_tax":
            counted = self._tax_and_cash(price, Deductions())[0]
        return bill, self.tax_rules.cfads(cash, counted)

    def _tax_and_cash(self, price: Amount, deductions: Deductions) -> tuple[TaxBill, Flows]:
        rules, base, unit = self.tax_rules, self.base, self.unit
        if rules.is_flat:
            # The solver's commonest step, so it adds up no more than this tax needs.
            earned = price * unit.taxable
            bill = rules.flat_bill(base.taxable + earned - deductions.total)
            return bill, base.cash + (earned if unit.cash is unit.taxable else price * unit.cash)
        earnings = self.earnings(price)
        bill = rules.bill(earnings.taxable - deductions.total, deductions.interest, earnings)
        return bill, earnings.cash

    def swung(
        self, price: Amount, output: Flows, spot: Flows, reference: Flows | None = None
    ) -> tuple[Flows, Earnings]:
        """Revenue and earnings when energy is `output` times this case's, its merchant revenue is
        `spot` times, and a hedge's reference price is `reference` times. All cover the first rows,
        by paths, by cases. Support is settled again on each path. Reserves stay as planned.
        """
        priced = self.lines(price)
        multiples = {
            line: spot if line.heading is Heading.MERCHANT_REVENUE else output
            for line in priced
            if line.per in (Per.MWH, Per.MWH_SENT_OUT)
        }
        if reference is not None:
            multiples |= dict.fromkeys(filter(is_floating_leg, priced), reference)
        change, earnings = self._varied(price, multiples, output, output)
        revenue = added(flows for line, flows in priced.items() if is_sales(line))
        more = added(flows for line, flows in change.items() if is_sales(line))
        return self._first(revenue, len(output)) + more, earnings

    def redrawn(self, price: Amount, multiple: Flows) -> tuple[Flows, Earnings]:
        """Net support and earnings when uncontracted revenue, less fuel and charging, is `multiple`
        times this case's. The shapes are as in `swung`; a single project has no axis of cases.
        """
        multiples = dict.fromkeys(filter(is_tested, self._in_money), multiple)
        change, earnings = self._varied(price, multiples, multiple)
        support = (
            self._first(flows, len(multiple)) + change[line]
            for line, flows in self._in_money.items()
            if is_support(line)
        )
        return added(support, np.zeros(earnings.cash.shape)), earnings

    def _first(self, flows: Amount, rows: int) -> Flows:
        """The first rows, with an axis of paths."""
        return (flows + self.timeline.zero)[:rows, None]

    def _varied(
        self, price: Amount, multiples: Priced, paths: Flows, output: Flows | None = None
    ) -> tuple[Priced, Earnings]:
        """The change in each line, and the earnings, when some lines are multiplied on `paths`."""
        priced, rows = self.lines(price), len(paths)
        if paths.ndim != self.timeline.zero.ndim + 1:
            raise ValueError("Paths are rows by paths, and in a batch by cases too.")
        change = {
            line: self._first(priced[line], rows) * (multiple - 1)
            for line, multiple in multiples.items()
        }
        shares = {line: self._first(share, rows) for line, share in self._shares.items()}
        if self.support is not None:
            change |= self._resettled(self.support, margin(change, shares) + 0 * paths, output)
        change = with_shares(change, shares)
        planned = self.earnings(price)
        planned = Earnings(*(self._first(getattr(planned, e.name), rows) for e in fields(planned)))
        earnings = planned.plus(add_up(self.deal, change), 1.0)
        if not change:
            earnings.cash = earnings.cash + 0 * paths
        return change, earnings

    def _resettled(self, support: Support, more: Flows, output: Flows | None) -> Priced:
        """The change in support when its margin is `more`, and energy is `output` times this
        case's. Later rows are as planned.
        """
        rows = len(more)
        whole = self.timeline.year_ends[self.timeline.year[rows - 1]] + 1
        if whole > rows:
            more = np.concatenate([more, np.zeros((whole - rows, *more.shape[1:]))])
            if output is not None:
                output = np.concatenate([output, np.ones((whole - rows, *output.shape[1:]))])
        earned = self._first(margin(self._in_money, self._shares), whole) + more
        return {
            line: flows[:rows] - self._first(self._in_money[line], rows)
            for line, flows in support.settle(earned, output).items()
        }


def _may_be_income(line: Line) -> bool:
    return line.kind is Kind.COST and line.per is not Per.END_OF_LIFE


def _price(lines: Iterable[Line], pricer: Pricer, haircut: Amount | None) -> tuple[Priced, Priced]:
    """Every line but capex: those in money, and those that are shares of revenue."""
    priced: Priced = {}
    shares: Priced = {}
    spot: Amount = 0.0
    for line in lines:
        if invests(line):
            continue
        flows = pricer.flows(line)
        if haircut is not None and not line.contracted:
            if line.heading is Heading.MERCHANT_REVENUE:
                spot = spot + np.maximum(flows, 0.0)
            if is_floating_leg(line):
                # A hedge gives back the cut in as much merchant revenue as it is set against.
                flows = flows - haircut * np.maximum(flows, -spot)
            elif is_sales(line):
                flows = flows - haircut * np.maximum(flows, 0.0)
            elif _may_be_income(line):
                flows = flows - haircut * np.minimum(flows, 0.0)
        (shares if line.per is Per.REVENUE else priced)[line] = flows
    return priced, shares
