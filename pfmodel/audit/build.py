"""Puts the pages of a solved project together. Only here does anything come from the engine."""

from collections.abc import Mapping

import numpy as np

from pfmodel.audit import cases
from pfmodel.audit.accounts import accounts
from pfmodel.audit.assets import assets
from pfmodel.audit.cases import ACTUAL, PLAN
from pfmodel.audit.coverage import require_covered
from pfmodel.audit.debt import debt
from pfmodel.audit.results import checks, results
from pfmodel.audit.returns import returns
from pfmodel.audit.rows import Model
from pfmodel.audit.sizing import conditions
from pfmodel.audit.timing import timing
from pfmodel.audit.waterfall import draws_reserves, sweeps, waterfall
from pfmodel.finance.outputs import MONEY, PRICE, RATE
from pfmodel.finance.results.checks import checked_model, checked_project
from pfmodel.finance.results.model import Model as Solved
from pfmodel.finance.solve import Result
from pfmodel.values.arrays import ratio
from pfmodel.values.findings import Findings
from pfmodel.values.schema import Value


def lay_out(given: Mapping[str, Value]) -> tuple[Model, Result]:
    with np.errstate(all="ignore"):
        findings = Findings()
        solved = checked_model(checked_project(dict(given), findings), findings)
    project = solved.project
    require_covered(given)
    model = Model(project.given, len(solved.timeline.times))
    _solved_figures(model, solved)
    timing(model)
    assets(model)
    if project.has_debt:
        debt(model)

    pages = [model.page("Plan", "The case on which the price and the debt were solved.", PLAN)]
    if project.has_actual_case:
        pages.append(model.page("Actual", "What happens, with the price and debt held.", ACTUAL))
    for page in pages:
        cases.operations(model, page)
        waterfall(model, page)
    lender, reported = PLAN, pages[-1].case
    if project.has_debt:
        # The plan serves unless its prices, its interest or its reserves differ from the lender's.
        if model.has("merchant_haircut", "lockup_dscr") or sweeps(model) or draws_reserves(model):
            cases.lenders_case(model, lender := "p50")
        for level in ("p90", "p99") if model.has("output_uncertainty") else ():
            cases.lenders_case(model, level)
    conditions(model, lender)
    accounts(model, reported)
    returns(model, reported)
    results(model, reported, lender)
    checks(model, reported)
    return model, Result(solved)


def _solved_figures(model: Model, solved: Solved) -> None:
    project, schedule = solved.project, solved.solution.debt
    if not (project.solves_price or project.has_debt):
        return
    first = solved.facilities.loans[0] if solved.facilities else None
    sculpts = first is not None and first.terms.repayment == "sculpted"
    builds = project.has_debt and solved.timeline.start > 0
    about = "Inputs that pfmodel solved for. The sheet Checks tests each against its condition."
    page = model.page("Solved", about, width=None if sculpts or builds else 0)
    page.heading("Solved figures")
    if project.solves_price:
        page.figure("ppa_price", "PPA price", PRICE, float(solved.ppa_price), "ppa_price")
    if project.has_debt:
        page.figure("debt", "Debt", MONEY, float(solved.debt), "debt")
    if builds:
        shares = ratio(solved.ledger.debt_drawn, solved.debt, 0.0).tolist()
        page.row("drawdowns", "Share of the debt drawn", RATE, shares).name = "drawdown_schedule"
    if first and sculpts:
        principal = schedule.loans[0].service - schedule.loans[0].interest
        shares = ratio(principal, schedule.amounts[0], 0.0).tolist()
        page.row("repayments", "Share of loan 1 repaid", RATE, shares).name = "repayment_schedule"
    for row in page.rows:
        row.totalled = isinstance(row.content, list)
