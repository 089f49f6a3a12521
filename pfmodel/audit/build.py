"""Puts the pages of a solved project together. Only here does anything come from the engine."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from pfmodel.audit import cases
from pfmodel.audit.accounts import accounts
from pfmodel.audit.assets import assets
from pfmodel.audit.cases import ACTUAL, PLAN
from pfmodel.audit.checks import checks
from pfmodel.audit.coverage import require_covered
from pfmodel.audit.debt import debt
from pfmodel.audit.results import results
from pfmodel.audit.returns import returns
from pfmodel.audit.rows import SIZED, Model
from pfmodel.audit.sizing import conditions
from pfmodel.audit.timing import timing
from pfmodel.audit.variants import SCOPES, drop_repeats, variant
from pfmodel.audit.waterfall import draws_reserves, sweeps, waterfall
from pfmodel.finance.checks import checked_model, checked_project
from pfmodel.finance.inputs.debt import LENDERS_DEFAULTS
from pfmodel.finance.inputs.loans import RATES
from pfmodel.finance.model import Model as Solved
from pfmodel.finance.outputs import MONEY, PRICE, RATE
from pfmodel.finance.solve import Result
from pfmodel.values.arrays import ratio
from pfmodel.values.findings import Findings
from pfmodel.values.schema import Value


def lay_out(given: Mapping[str, Value]) -> tuple[Model, Result]:
    with np.errstate(all="ignore"):
        findings = Findings()
        solved = checked_model(checked_project(dict(given), findings), findings)
    project = solved.deal
    require_covered(given)
    shown = {*project.as_typed, *LENDERS_DEFAULTS}
    typed = {name: cast(Value, value) for name, value in project.given.items() if name in shown}
    plan = {name: value for name, value in typed.items() if name.split(".")[0] not in SCOPES}
    model = Model(plan, len(solved.timeline.times))
    _solved_figures(model, solved)
    bank = variant(model, typed, "lender") if model.lent else model
    if any(name.endswith(RATES) and name != "reserve_interest_rate" for name in bank.differs):
        model.homes[SIZED] = bank
    reported = variant(model, typed, "actual")
    for each in model.family:
        timing(each)
        assets(each)
        debt(each)

    pages = [model.page("Plan", "The case on which the price and the debt were solved.", PLAN)]
    if solved.project.has_actual_case:
        about = "What happens, with the price and debt held."
        pages.append(reported.page("Actual", about, ACTUAL))
    for page in pages:
        cases.operations(page.model, page)
        waterfall(page.model, page)
    lender, planned = _sizing_cases(model, bank) if model.lent else (PLAN, "")
    conditions(model, lender, planned)
    case = pages[-1].case
    accounts(reported, case)
    returns(reported, case)
    results(reported, case, lender)
    checks(reported, case)
    drop_repeats(model)
    return model, Result(solved)


def _sizing_cases(model: Model, bank: Model) -> tuple[str, str]:
    """Write them, and give the lender's P50 case, and the plan that caps its CFADS if one does."""
    differs = bank is not model or model.has("merchant_haircut")
    # The plan serves as it is, unless its waterfall can move its interest, and so its tax.
    moves = model.has("lockup_dscr") or sweeps(model) or draws_reserves(model)
    moves = moves or bool(model.shareholders) or model.limits_distributions
    lender = planned = PLAN
    if differs or moves:
        cases.lenders_case(bank, lender := "p50")
    for level in ("p90", "p99") if model.has("output_uncertainty") else ():
        cases.lenders_case(bank, level)
    if model.has("merchant_dscr"):
        cases.merchant_split(bank.pages["Plan" if lender == PLAN else "Lender P50"])
    if model.has("gearing", "debt_amount"):
        return lender, ""
    if moves and differs:
        about = "The plan with no sweep, lock-up or shareholder loan. It caps the lender's CFADS."
        cases.operations(model, model.page("Plan as scheduled", about, planned := "scheduled"))
    elif moves:
        planned = lender
    return lender, planned


def _solved_figures(model: Model, solved: Solved) -> None:
    project, schedule = solved.deal, solved.solution.debt
    if not (project.solves_price or model.lent):
        return
    builds = solved.timeline.start > 0 and any(not loan.after for loan in model.lent)
    by_period = builds or any(loan.sculpts for loan in model.lent)
    about = "Inputs that pfmodel solved for. The sheet Checks tests each against its condition."
    page = model.page("Solved", about, width=None if by_period else 0)
    page.heading("Solved figures")
    if project.solves_price:
        page.figure("ppa_price", "PPA price", PRICE, float(solved.solution.price), "ppa_price")
    if model.has_one_layer:
        page.figure("debt", "Debt", MONEY, float(solved.funding.debt), "debt")
    else:
        for (lead, *others), size in zip(model.layers, schedule.layers, strict=True):
            key, label = f"{lead.key}_size", lead.label + ", with its shares" * bool(others)
            page.figure(key, label, MONEY, float(size.amount), key)
    if builds:
        shares = ratio(solved.cash_flow.drawn_before_operation, solved.funding.debt, 0.0).tolist()
        page.row("drawdowns", "Share of the debt drawn", RATE, shares).name = "drawdown_schedule"
    for loan, paid, amount in zip(model.lent, schedule.loans, schedule.amounts, strict=True):
        if loan.sculpts:
            shares = ratio(paid.service - paid.interest, amount, 0.0).tolist()
            row = page.row(f"{loan.key}_repayments", f"{loan.label}: share repaid", RATE, shares)
            row.name = f"{loan.key}_" * (not loan.is_main) + "repayment_schedule"
    for row in page.rows:
        row.totalled = isinstance(row.content, list)
