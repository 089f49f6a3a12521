"""Warnings of the loans and their cover."""

from functools import partial

import numpy as np

from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs import FIXING_INPUTS, SIZING_INPUTS
from pfmodel.finance.model import Model
from pfmodel.finance.warnings.wording import NEGLIGIBLE, periods_named
from pfmodel.values.arrays import Amount, ratio
from pfmodel.values.findings import Findings, Pick

HIGH_GEARING = 0.9
_CHECKED_ANYWAY = {*FIXING_INPUTS, "target_dscr"}


def warn_of_loans(model: Model, findings: Findings) -> None:
    deal, cash_flow = model.deal, model.cash_flow
    negligible, when = NEGLIGIBLE * model.funding.total_uses, partial(periods_named, deal.timeline)
    if deal.has_debt and deal.main_loan is not None:
        unwanted = deal.named(deal.fixed_by) == 0 if deal.fixed_by else 0
        if deal.sizing.max_gearing is not None:
            unwanted = unwanted | (deal.sizing.max_gearing == 0)
        findings.warn(
            (model.funding.senior_debt == 0) & np.logical_not(unwanted),
            lambda _: "There is no debt: CFADS is not positive when it would have to be repaid.",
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
    _warn_of_cover(model, findings)
    _warn_of_empty_loans(model, findings)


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
    if model.solver.bank and model.solver.bank.case is not model.plan:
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
