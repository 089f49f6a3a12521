"""What must hold before any result is shown."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pfmodel.errors import SolveError
from pfmodel.finance.inputs.consistency import Consistency
from pfmodel.finance.inputs.coverage import check_coverage
from pfmodel.finance.inputs.line_checks import check_lines
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.results.model import Model
from pfmodel.values.arrays import Amount, total
from pfmodel.values.findings import Findings

# Of all the cash that the project handles.
TOLERANCE = 1e-9
IRR_TOLERANCE = 1e-7


def checked_project(values: Mapping[str, Any], findings: Findings) -> Project:
    """In a batch, the cases whose inputs are at odds are in `findings`, and must not be solved."""
    project = Project(values, findings.cases)
    Consistency(project, findings).check()
    check_lines(project, findings)
    check_coverage(project, findings)
    return project


def checked_model(project: Project, findings: Findings) -> Model:
    """Solve a project and check it. In a batch, the cases that fail are in `findings`."""
    model = Model(project, findings)
    _check_funding(model, findings)
    _check_books(model, findings)
    if project.solves_price and not project.has_actual_case:
        _check_price(model, findings)
    return model


def _check_funding(model: Model, findings: Findings) -> None:
    project = model.project
    advice = "Set max_gearing" if project.max_gearing is None else "Lower max_gearing"
    advice = f"Lower {project.fixed_by}" if project.fixed_by else advice
    overrun = model.capex - model.plan.assets.cost
    findings.require(
        model.debt < (model.total_uses - np.maximum(overrun, 0)) * (1 - TOLERANCE),
        lambda at: SolveError(
            f"The cash flow would carry debt of {at(model.debt):,.0f}, against total uses of "
            f"{at(model.total_uses):,.0f}. That leaves no equity, and so no IRR. {advice}."
        ),
    )
    if model.facilities is None:
        return
    repaid = model.solution.debt.balance[model.timeline.start]
    findings.require(
        repaid >= model.debt * (1 - TOLERANCE),
        lambda _: SolveError(
            "CFADS is never positive within the tenor, so debt cannot be sculpted to it. Size "
            "the debt with target_dscr, or choose another repayment."
        ),
    )


def _check_books(model: Model, findings: Findings) -> None:
    ledger = model.ledger
    size = model.total_uses + total(abs(ledger.revenue) + abs(ledger.operating_costs))

    def balances(name: str, difference: Amount) -> None:
        findings.require(
            abs(difference) <= TOLERANCE * size,
            lambda at: SolveError(
                f"A model check failed: {name}, by {at(difference):.6g}. Check that the inputs "
                "are of a sensible size."
            ),
        )

    sources = total(ledger.debt_drawn + ledger.equity_invested)
    balances("sources and uses differ", sources - model.total_uses)
    balances(
        "the debt is not repaid",
        total(ledger.debt_drawn + ledger.fees_capitalised - ledger.principal - ledger.cash_swept),
    )
    # Over the whole life, loans and reserves net to nothing, and equity has what others did not.
    paid_out = (
        ledger.operating_costs
        + ledger.maintenance
        + ledger.decommissioning
        + ledger.construction_interest
        + ledger.tax
        + ledger.interest
        + ledger.refinancing_fees
        + ledger.fees_capitalised
        + ledger.cash_to_equity
    )
    received = ledger.revenue + ledger.reserve_interest + ledger.credits + ledger.terminal_value
    balances(
        "cash is not conserved", total(received - paid_out) - model.capex - model.financing_fees
    )


def _check_price(model: Model, findings: Findings) -> None:
    target = model.project.target_irr
    findings.require(
        np.abs(model.equity_irr - target) <= IRR_TOLERANCE,
        lambda at: SolveError(
            f"No price gives a true IRR of {at(target):.2%}. NPV at that rate is zero at a price "
            f"of {at(model.ppa_price):,.2f}, but there a higher discount rate raises it, because "
            "equity takes cash out early and pays in later. Check the late costs and the gearing."
        ),
    )
