"""Warnings: results that are right for the inputs, but that a lender should look at twice."""

import numpy as np

from pfmodel.finance.inputs.doubts import warn_of_rows
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.inputs.project import FIXING_INPUTS, SIZING_INPUTS
from pfmodel.finance.results.irr import all_roots
from pfmodel.finance.results.model import Model
from pfmodel.finance.solver import equity_times
from pfmodel.values.arrays import Flags, anywhere, total
from pfmodel.values.findings import Findings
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


def add_warnings(model: Model, findings: Findings) -> None:
    project, ledger = model.project, model.ledger
    negligible = NEGLIGIBLE * model.total_uses

    def when(flags: Flags) -> str:
        rows = np.flatnonzero(flags)
        first = project.timeline.name(int(rows[0]))
        return first if len(rows) == 1 else f"{len(rows)} periods, starting with {first}"

    warn_of_rows(project, findings)
    for line in project.own_lines:
        _warn_of_line(model, line, findings)
    if project.has_debt:
        unwanted = project[project.fixed_by] == 0 if project.fixed_by else 0
        if project.max_gearing is not None:
            unwanted = unwanted | (project.max_gearing == 0)
        findings.warn(
            (model.debt == 0) & np.logical_not(unwanted),
            lambda _: "There is no debt: CFADS is not positive when it would have to be repaid.",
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
    short = ledger.shortfall > negligible
    needed = total(ledger.shortfall)
    findings.warn(
        short.any(axis=0),
        lambda at: (
            f"There is a shortfall in {when(at(short))}: equity has to put in {at(needed):,.0f}."
        ),
    )
    for flags, event in (
        (ledger.dsra_drawn > negligible, "The DSRA is drawn"),
        (ledger.locked_up > 0, "Distributions are locked up"),
        (ledger.in_default > 0, "The loan is in default"),
    ):
        findings.warn(flags.any(axis=0), lambda at: f"{event} in {when(at(flags))}.")  # noqa: B023
    floor = 1.0 if project.target_dscr is None else project.timeline.by_period(project.target_dscr)
    if project.merchant_dscr is not None:
        floor = np.minimum(floor, project.merchant_dscr)
    thin = ledger.dscr < floor * (1 - 1e-7)
    findings.warn(
        thin.any(axis=0),
        lambda at: (
            f"The DSCR is under {'1' if project.target_dscr is None else 'target_dscr'} in "
            f"{when(at(thin))}; its lowest is {at(model.min_dscr):.2f}x."
        ),
    )
    if project.fixed_by and anywhere(project.merchant_haircut):
        findings.warn(
            model.min_dscr_lender < np.min(np.broadcast_to(floor, thin.shape), axis=0) * (1 - 1e-7),
            lambda at: f"The lender's case has a DSCR of only {at(model.min_dscr_lender):.2f}x.",
        )
    if fixed := project.fixed_by:
        passed_over = (
            SIZING_INPUTS - _CHECKED_ANYWAY - ({"max_gearing"} if fixed == "gearing" else set())
        )
        unused = ", ".join(sorted(passed_over & project.given.keys()))
        findings.warn(
            bool(unused), lambda _: f"{fixed} is fixed, so the debt is not held to {unused}."
        )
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
