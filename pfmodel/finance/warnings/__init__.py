"""Warnings: results that are right for the inputs, but that a lender should look at twice."""

from functools import partial

import numpy as np

from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs import FIXING_INPUTS, INPUTS, SIZING_INPUTS
from pfmodel.finance.inputs.cases import changes_in
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.model import Model
from pfmodel.finance.rules.discounting import equity_times
from pfmodel.finance.rules.irr import all_roots
from pfmodel.finance.rules.pricing import is_floating_leg
from pfmodel.finance.timeline import Timeline
from pfmodel.finance.warnings.rows import warn_of_rows
from pfmodel.finance.warnings.sizing import warn_of_sizing
from pfmodel.values.arrays import Amount, Flags, added, ratio, total
from pfmodel.values.findings import Findings, Pick
from pfmodel.values.schema import numbers_in, varies

HIGH_GEARING = 0.9
# Amounts under this share of total uses are rounding.
NEGLIGIBLE = 1e-9
_CHECKED_ANYWAY = {*FIXING_INPUTS, "target_dscr"}


def _warn_of_line(model: Model, line: Line, findings: Findings) -> None:
    flows, name = model.accounts.priced[line], f'The line "{line.name}"'
    typed = any(numbers_in(line.amount)) if varies(line.amount) else line.amount != 0
    findings.warn(
        typed & ~flows.any(axis=0),
        lambda _: (
            f"{name} has no effect: it comes to nothing in the project's life. Check its "
            "years, its dates and what it is per."
        ),
    )
    if line.kind in (Kind.COST, Kind.CAPEX):
        findings.warn(
            total(flows) < 0,
            lambda _: f"{name} is negative, so it is taken as a receipt. Type costs as positive.",
        )
    once = line.to_year is not None or varies(line.amount)
    if line.kind is Kind.CREDIT and line.per is Per.CAPEX and not once:
        findings.warn(
            True,
            lambda _: (
                f"{name} pays its share of capex in every year. For a credit that is paid "
                "once, set its to_year."
            ),
        )


def _warn_of_duty(model: Model, findings: Findings) -> None:
    """A store that charges is refused such a duty. With no word of charging, it may be a dam."""
    deal = model.deal
    if "storage_hours" in deal.given and deal.plant.capacity_factor is not None:
        duty = deal.plant.capacity_factor
        duty = max(numbers_in(duty)) if varies(duty) else duty
        findings.warn(
            (duty > 0.5) & (deal.costs.storage_hours > 0),
            lambda at: (
                f"capacity_factor is {at(duty):.1%}, which no battery can reach, as it must charge "
                "for as long as it discharges. For a battery, use the battery template."
            ),
        )


def _warn_of_contracts(model: Model, findings: Findings) -> None:
    deal, cash_flow = model.case.deal, model.cash_flow
    if deal.support.revenue_floor is None and deal.sales.hedge_mw is None:
        return
    negligible, when = NEGLIGIBLE * model.funding.total_uses, partial(periods_named, deal.timeline)
    hedged = -added(flows for line, flows in model.accounts.priced.items() if is_floating_leg(line))
    if deal.support.revenue_floor is not None:
        sold_ahead = (cash_flow.energy * deal.outlets.cover > 0) | (hedged != 0)
        twice = sold_ahead & (model.journal.total(Heading.SUPPORT_PAYMENTS) > negligible)
        findings.warn(
            twice.any(axis=0),
            lambda at: (
                f"revenue_floor pays in {when(at(twice))}, when energy is also under the PPA or "
                "the hedge. Its test leaves out what they pay. Check ppa_cover, and that the floor "
                "is for the uncontracted part alone."
            ),
        )
    if deal.sales.hedge_mw is not None:
        short = hedged > np.maximum(model.journal.total(Heading.MERCHANT_REVENUE), 0.0) + negligible
        findings.warn(
            short.any(axis=0),
            lambda at: (
                f"The hedge pays out more at its reference price than merchant revenue brings in, "
                f"in {when(at(short))}. The plant then loses when prices rise, which no haircut "
                "tests. Check hedge_mw and ppa_cover."
            ),
        )


def _warn_of_empty_loans(model: Model, findings: Findings) -> None:
    """Of each loan for which those ahead leave no room, as they may be past its limit too."""
    if model.facilities is None:
        return
    negligible = NEGLIGIBLE * model.funding.total_uses
    ahead: Amount = 0.0

    def say(name: str, limits: dict[str, Amount], ahead: Amount, at: Pick) -> str:
        limit = min(limits, key=lambda each: at(limits[each]))
        return (
            f'The loan "{name}" comes to nothing: the {at(ahead):,.0f} of loans ahead of it reach '
            f"or pass what {limit} allows, and are not held to it."
        )

    for layer, size in zip(model.facilities.layers, model.solution.debt.layers, strict=True):
        terms = layer.terms
        if terms.is_main or (terms.amount is None and terms.share is None):
            findings.warn(
                (size.amount <= negligible) & (ahead > negligible),
                partial(say, terms.name, size.limits, ahead),
            )
        ahead = ahead + size.amount


def periods_named(timeline: Timeline, flags: Flags) -> str:
    rows = np.flatnonzero(flags)
    first = timeline.name(int(rows[0]))
    return first if len(rows) == 1 else f"{len(rows)} periods, starting with {first}"


def _warn_of_cover(model: Model, findings: Findings) -> None:
    deal, cash_flow, facilities = model.deal, model.cash_flow, model.facilities
    if facilities is None:
        return
    floor = (
        1.0 if deal.sizing.target_dscr is None else deal.timeline.by_period(deal.sizing.target_dscr)
    )
    if deal.sizing.merchant_dscr is not None:
        floor = np.minimum(floor, deal.sizing.merchant_dscr)
    for layer in facilities.layers:
        if layer.is_senior and layer.terms.dscr is not None and not layer.terms.is_main:
            floor = np.where(layer.lead.live, np.minimum(floor, layer.terms.dscr), floor)
    thin = (
        facilities.test.ratios(
            cash_flow.cfads / floor,
            model.journal.total(Heading.DEBT_SERVICE),
            model.journal.total(Heading.INTEREST),
        )
        < 1 - 1e-7
    )
    target = "1" if deal.sizing.target_dscr is None else "target_dscr"
    what = "trailing DSCR" if facilities.test.trails else "DSCR"
    findings.warn(
        thin.any(axis=0),
        lambda at: (
            f"The {what} is under {target} in "
            f"{periods_named(deal.timeline, at(thin))}; its lowest is "
            f"{at(model.cover.min_tested_dscr):.2f}x."
        ),
    )
    if deal.sizing.sizing_years is not None:
        covered = facilities.test.totals
        untested = (
            ratio(
                covered(cash_flow.cfads / floor), covered(model.journal.total(Heading.DEBT_SERVICE))
            )
            < 1 - 1e-7
        )
        untested &= facilities.live & ~facilities.test.in_time
        findings.warn(
            untested.any(axis=0),
            lambda at: (
                f"A balloon of {at(model.funding.balloon):,.0f} is owed by the end of "
                "sizing_years. If it is not refinanced, the DSCR is as low as "
                f"{at(model.cover.min_dscr):.2f}x."
            ),
        )
    fixed = deal.fixed_by or (None if deal.main_loan else "each loan's amount")
    if fixed is None:
        return
    if model.solver.lender and model.solver.lender.case is not model.plan:
        findings.warn(
            model.cover.min_dscr_lender
            < np.min(np.broadcast_to(floor, thin.shape), axis=0) * (1 - 1e-7),
            lambda at: (
                f"The lender's case has a DSCR of only {at(model.cover.min_dscr_lender):.2f}x."
            ),
        )
    passed_over = (
        SIZING_INPUTS - _CHECKED_ANYWAY - ({"max_gearing"} if fixed == "gearing" else set())
    )
    unused = ", ".join(sorted(passed_over & deal.given.keys()))
    findings.warn(bool(unused), lambda _: f"{fixed} is fixed, so the debt is not held to {unused}.")


def add_warnings(model: Model, findings: Findings) -> None:
    deal, cash_flow = model.deal, model.cash_flow
    negligible = NEGLIGIBLE * model.funding.total_uses

    when = partial(periods_named, deal.timeline)
    warn_of_rows(deal, findings)
    for case in INPUTS.cases:
        if changes := changes_in(case, deal.as_typed):
            warn_of_rows(
                model.project.in_case(case),
                findings,
                {name: case.name_for(name) for name in changes},
            )
    for line in model.case.deal.own_lines:
        _warn_of_line(model, line, findings)
    if deal.has_debt and deal.main_loan is not None:
        unwanted = deal.named(deal.fixed_by) == 0 if deal.fixed_by else 0
        if deal.sizing.max_gearing is not None:
            unwanted = unwanted | (deal.sizing.max_gearing == 0)
        findings.warn(
            (model.funding.senior_debt == 0) & np.logical_not(unwanted),
            lambda _: "There is no debt: CFADS is not positive when it would have to be repaid.",
        )
    if "actual.capacity_mw" in deal.given:
        findings.warn(
            model.funding.capex < model.plan.assets.cost,
            lambda _: (
                "actual.capacity_mw lowers the capital cost too. For a plant that is built as "
                "planned and then derated, use actual.capacity_factor."
            ),
        )
    if deal.calendar.construction_timing == "period_end" and deal.timeline.start == 1:
        findings.warn(
            model.funding.debt > 0,
            lambda _: (
                "Construction is one period and is paid for at its end, so it bears almost no "
                "interest. Raise periods_per_year, or set construction_timing to mid_period."
            ),
        )
    findings.warn(
        model.funding.gearing > HIGH_GEARING,
        lambda at: (
            f"Gearing is {at(model.funding.gearing):.2%}, so the IRR rests on very little equity. "
            "Consider max_gearing."
        ),
    )
    growing = cash_flow.principal < -negligible
    findings.warn(
        growing.any(axis=0),
        lambda at: f"Principal is negative in {when(at(growing))}: interest is added to the loan.",
    )
    if model.accounts.lent:
        unpaid = cash_flow.shareholder_balance[-1]
        findings.warn(
            unpaid > negligible,
            lambda at: f"Shareholder loans are still owed {at(unpaid):,.0f} at the end of life.",
        )
    short = model.journal.total(Heading.SHORTFALL) > negligible
    needed = total(model.journal.total(Heading.SHORTFALL))
    findings.warn(
        short.any(axis=0),
        lambda at: (
            f"There is a shortfall in {when(at(short))}: equity has to put in {at(needed):,.0f}."
        ),
    )
    reserve = "DSRA" if deal.reserves.dsra_funding == "cash" else "letter of credit"
    for flags, event in (
        (cash_flow.dsra_drawn > negligible, f"The {reserve} is drawn"),
        (model.cover.locked_up > 0, "Distributions are locked up"),
        (model.cover.in_default > 0, "The loan is in default"),
    ):
        findings.warn(flags.any(axis=0), lambda at: f"{event} in {when(at(flags))}.")  # noqa: B023
    _warn_of_contracts(model, findings)
    _warn_of_duty(model, findings)
    _warn_of_cover(model, findings)
    _warn_of_empty_loans(model, findings)
    warn_of_sizing(model, findings)
    findings.warn(
        model.prices.ppa_price < 0,
        lambda _: "The price is negative: other revenue alone earns more than target_irr.",
    )
    findings.warn(np.isnan(model.returns.equity_irr), lambda _: "Equity's cash flow has no IRR.")

    def roots(flows: np.ndarray) -> str:
        found = all_roots(flows, np.array(equity_times(deal)))
        return ", ".join(f"{rate:.2%}" for rate, _ in found)

    findings.warn(
        (model.returns.irr.roots > 1) & ~np.isnan(model.returns.equity_irr),
        lambda at: (
            f"Equity's NPV is zero at several rates ({roots(at(model.accounts.cash_to_equity))}). "
            "The IRR shown is one at which NPV turns from gain to loss."
        ),
    )
