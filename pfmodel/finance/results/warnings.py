"""Warnings: results that are right for the inputs, but that a lender should look at twice."""

from functools import partial

import numpy as np

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import changes_in
from pfmodel.finance.inputs.doubts import warn_of_rows
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.inputs.project import FIXING_INPUTS, SIZING_INPUTS
from pfmodel.finance.plant.shorthand import is_floating_leg
from pfmodel.finance.results.irr import all_roots
from pfmodel.finance.results.model import Model
from pfmodel.finance.results.sizing_warnings import warn_of_sizing
from pfmodel.finance.solver import equity_times
from pfmodel.finance.timeline import Timeline
from pfmodel.values.arrays import Amount, Flags, added, ratio, total
from pfmodel.values.findings import Findings, Pick
from pfmodel.values.schema import numbers_in, varies

HIGH_GEARING = 0.9
# Amounts under this share of total uses are rounding.
NEGLIGIBLE = 1e-9
_CHECKED_ANYWAY = {*FIXING_INPUTS, "target_dscr"}


def _warn_of_line(model: Model, line: Line, findings: Findings) -> None:
    flows, name = model.ledger.priced[line], f'The line "{line.name}"'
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
    project = model.project
    if "storage_hours" in project.given and project.capacity_factor is not None:
        duty = project.capacity_factor
        duty = max(numbers_in(duty)) if varies(duty) else duty
        findings.warn(
            (duty > 0.5) & (project.storage_hours > 0),
            lambda at: (
                f"capacity_factor is {at(duty):.1%}, which no battery can reach, as it must charge "
                "for as long as it discharges. For a battery, use the battery template."
            ),
        )


def _warn_of_contracts(model: Model, findings: Findings) -> None:
    project, ledger = model.case.project, model.ledger
    if project.revenue_floor is None and project.hedge_mw is None:
        return
    negligible, when = NEGLIGIBLE * model.total_uses, partial(periods_named, project.timeline)
    hedged = -added(flows for line, flows in ledger.priced.items() if is_floating_leg(line))
    if project.revenue_floor is not None:
        sold_ahead = (ledger.energy * project.cover > 0) | (hedged != 0)
        twice = sold_ahead & (ledger.support_payments > negligible)
        findings.warn(
            twice.any(axis=0),
            lambda at: (
                f"revenue_floor pays in {when(at(twice))}, when energy is also under the PPA or "
                "the hedge. Its test leaves out what they pay. Check ppa_cover, and that the floor "
                "is for the uncontracted part alone."
            ),
        )
    if project.hedge_mw is not None:
        short = hedged > np.maximum(ledger.merchant_revenue, 0.0) + negligible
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
    negligible = NEGLIGIBLE * model.total_uses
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
    project, ledger, facilities = model.project, model.ledger, model.facilities
    if facilities is None:
        return
    floor = 1.0 if project.target_dscr is None else project.by_period("target_dscr")
    if project.merchant_dscr is not None:
        floor = np.minimum(floor, project.merchant_dscr)
    for layer in facilities.layers:
        if layer.is_senior and layer.terms.dscr is not None and not layer.terms.is_main:
            floor = np.where(layer.lead.live, np.minimum(floor, layer.terms.dscr), floor)
    thin = (
        facilities.test.ratios(ledger.cfads / floor, ledger.debt_service, ledger.interest)
        < 1 - 1e-7
    )
    what = "DSCR" if facilities.test.window == 1 else "trailing DSCR"
    findings.warn(
        thin.any(axis=0),
        lambda at: (
            f"The {what} is under {'1' if project.target_dscr is None else 'target_dscr'} in "
            f"{periods_named(project.timeline, at(thin))}; its lowest is "
            f"{at(model.min_tested_dscr):.2f}x."
        ),
    )
    if project.sizing_years is not None:
        covered = facilities.test.totals
        untested = ratio(covered(ledger.cfads / floor), covered(ledger.debt_service)) < 1 - 1e-7
        untested &= facilities.live & ~facilities.test.in_time
        findings.warn(
            untested.any(axis=0),
            lambda at: (
                f"A balloon of {at(model.balloon):,.0f} is owed by the end of sizing_years. If it "
                f"is not refinanced, the DSCR is as low as {at(model.min_dscr):.2f}x."
            ),
        )
    fixed = project.fixed_by or (None if project.main_loan else "each loan's amount")
    if fixed is None:
        return
    if model.solver.lender and model.solver.lender.case is not model.plan:
        findings.warn(
            model.min_dscr_lender < np.min(np.broadcast_to(floor, thin.shape), axis=0) * (1 - 1e-7),
            lambda at: f"The lender's case has a DSCR of only {at(model.min_dscr_lender):.2f}x.",
        )
    passed_over = (
        SIZING_INPUTS - _CHECKED_ANYWAY - ({"max_gearing"} if fixed == "gearing" else set())
    )
    unused = ", ".join(sorted(passed_over & project.given.keys()))
    findings.warn(bool(unused), lambda _: f"{fixed} is fixed, so the debt is not held to {unused}.")


def add_warnings(model: Model, findings: Findings) -> None:
    project, ledger = model.project, model.ledger
    negligible = NEGLIGIBLE * model.total_uses

    when = partial(periods_named, project.timeline)
    warn_of_rows(project, findings)
    for case in INPUTS.cases:
        if changes := changes_in(case, project.as_typed):
            warn_of_rows(
                project.in_case(case), findings, {name: case.name_for(name) for name in changes}
            )
    for line in model.case.project.own_lines:
        _warn_of_line(model, line, findings)
    if project.has_debt and project.main_loan is not None:
        unwanted = project[project.fixed_by] == 0 if project.fixed_by else 0
        if project.max_gearing is not None:
            unwanted = unwanted | (project.max_gearing == 0)
        findings.warn(
            (model.senior_debt == 0) & np.logical_not(unwanted),
            lambda _: "There is no debt: CFADS is not positive when it would have to be repaid.",
        )
    if "actual.capacity_mw" in project.given:
        findings.warn(
            model.capex < model.plan.assets.cost,
            lambda _: (
                "actual.capacity_mw lowers the capital cost too. For a plant that is built as "
                "planned and then derated, use actual.capacity_factor."
            ),
        )
    if project.construction_timing == "period_end" and project.timeline.start == 1:
        findings.warn(
            model.debt > 0,
            lambda _: (
                "Construction is one period and is paid for at its end, so it bears almost no "
                "interest. Raise periods_per_year, or set construction_timing to mid_period."
            ),
        )
    findings.warn(
        model.gearing > HIGH_GEARING,
        lambda at: (
            f"Gearing is {at(model.gearing):.2%}, so the IRR rests on very little equity. "
            "Consider max_gearing."
        ),
    )
    growing = ledger.principal < -negligible
    findings.warn(
        growing.any(axis=0),
        lambda at: f"Principal is negative in {when(at(growing))}: interest is added to the loan.",
    )
    if ledger.lent:
        unpaid = ledger.shareholder_balance[-1]
        findings.warn(
            unpaid > negligible,
            lambda at: f"Shareholder loans are still owed {at(unpaid):,.0f} at the end of life.",
        )
    short = ledger.shortfall > negligible
    needed = total(ledger.shortfall)
    findings.warn(
        short.any(axis=0),
        lambda at: (
            f"There is a shortfall in {when(at(short))}: equity has to put in {at(needed):,.0f}."
        ),
    )
    reserve = "DSRA" if project.dsra_funding == "cash" else "letter of credit"
    for flags, event in (
        (ledger.dsra_drawn > negligible, f"The {reserve} is drawn"),
        (ledger.locked_up > 0, "Distributions are locked up"),
        (ledger.in_default > 0, "The loan is in default"),
    ):
        findings.warn(flags.any(axis=0), lambda at: f"{event} in {when(at(flags))}.")  # noqa: B023
    _warn_of_contracts(model, findings)
    _warn_of_duty(model, findings)
    _warn_of_cover(model, findings)
    _warn_of_empty_loans(model, findings)
    warn_of_sizing(model, findings)
    findings.warn(
        model.ppa_price < 0,
        lambda _: "The price is negative: other revenue alone earns more than target_irr.",
    )
    findings.warn(np.isnan(model.equity_irr), lambda _: "Equity's cash flow has no IRR.")

    def roots(flows: np.ndarray) -> str:
        found = all_roots(flows, np.array(equity_times(project)))
        return ", ".join(f"{rate:.2%}" for rate, _ in found)

    findings.warn(
        (model.irr.roots > 1) & ~np.isnan(model.equity_irr),
        lambda at: (
            f"Equity's NPV is zero at several rates ({roots(at(ledger.cash_to_equity))}). The IRR "
            "shown is one at which NPV turns from gain to loss."
        ),
    )
