"""What must hold before any result is shown."""

from functools import partial

import numpy as np

from pfmodel.errors import InputError, PfmodelError, SolveError
from pfmodel.finance.funding.loans import Loan
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import changes_in
from pfmodel.finance.inputs.consistency import Consistency
from pfmodel.finance.inputs.coverage import check_coverage
from pfmodel.finance.inputs.line_checks import check_lines
from pfmodel.finance.inputs.loan_checks import check_loans
from pfmodel.finance.inputs.loans import RATES
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.support import check_support
from pfmodel.finance.results.model import Model
from pfmodel.values.arrays import Amount, is_flow, total
from pfmodel.values.cases import Case
from pfmodel.values.findings import Findings
from pfmodel.values.schema import Values

# Of all the cash that the project handles.
TOLERANCE = 1e-9
IRR_TOLERANCE = 1e-7


def checked_project(values: Values, findings: Findings) -> Project:
    """In a batch, the cases whose inputs are at odds are in `findings`, and must not be solved."""
    project = Project(values, findings.cases)
    _check_inputs(project, findings)
    for case in INPUTS.cases:
        if changes := changes_in(case, values):
            _check_case(project, case, {*changes}, findings)
    return project


def _check_inputs(project: Project, findings: Findings) -> None:
    Consistency(project, findings).check()
    check_loans(project, findings)
    check_lines(project, findings)
    check_coverage(project, findings)
    check_support(project, findings)


def _check_case(project: Project, case: Case, changed: set[str], findings: Findings) -> None:
    def of_case(error: PfmodelError) -> PfmodelError:
        if not isinstance(error, InputError):
            return error
        names = [case.name_for(name) if name in changed else name for name in error.names]
        if changed.isdisjoint(error.names):
            # The plan is sound, so the cause is among the case's own inputs.
            names += [case.name_for(name) for name in sorted(changed)]
        said = f"In the {case.label.lower()} case: {error}"
        return InputError(said, *names, position=error.position)

    if project.loans and all(loan.prefix != "" for loan in project.loans):
        for rate in [rate for rate in RATES[:3] if rate in changed]:
            name, field = case.name_for(rate), case.name_for(project.loans[0].input(rate))
            raise InputError(
                f"{name} is given, but every loan is in the table. Name one, as in {field}.", name
            )
    found = Findings(findings.cases)
    try:
        _check_inputs(project.in_case(case), found)
    except InputError as error:
        raise of_case(error) from None
    for place, fault in found.errors.items():
        findings.errors.setdefault(place, of_case(fault))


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
    lent = total(model.ledger.shareholder_drawn) if model.ledger.lent else 0.0
    findings.require(
        lent <= model.equity * (1 + TOLERANCE),
        lambda at: SolveError(
            f"Shareholder loans of {at(lent):,.0f} are more than the {at(model.equity):,.0f} that "
            "sponsors put in. Lower their amounts, or give them as shares."
        ),
    )
    if model.facilities is None:
        return
    debt = model.solution.debt
    for loan, amount, schedule in zip(
        model.facilities.loans, debt.amounts, debt.loans, strict=True
    ):
        findings.require(
            loan.capacity(schedule.service) >= amount * (1 - TOLERANCE), partial(_unpaid, loan)
        )


def _unpaid(loan: Loan, _: object) -> SolveError:
    return SolveError(
        "CFADS is never positive within the tenor, or not always where negative_principal is "
        f'forbidden, so "{loan.terms.name}" cannot be sculpted to it. Size the debt with '
        "target_dscr, or choose another repayment."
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

    sources = total(ledger.drawn_before_operation + ledger.equity_invested)
    balances("sources and uses differ", sources - model.total_uses)
    owed = ledger.all_drawn + ledger.fees_capitalised - ledger.cash_swept
    if is_flow(ledger.debt.junior.service):
        owed = owed - ledger.junior_service + ledger.junior_interest
    balances("the debt is not repaid", total(owed - ledger.principal))
    # Over the whole life, loans and reserves net to nothing, and sponsors have what others did not.
    paid_out = (
        *(ledger.operating_costs, ledger.maintenance, ledger.decommissioning, ledger.tax),
        *(ledger.construction_interest, ledger.interest, ledger.junior_interest),
        *(ledger.upfront_fees, ledger.commitment_fees, ledger.letter_of_credit_costs),
        *(ledger.refinancing_fees, ledger.fees_capitalised, ledger.paid_to_sponsors),
    )
    received = ledger.revenue, ledger.reserve_interest, ledger.credits, ledger.terminal_value
    left = ledger.sum(received) - ledger.sum(paid_out)
    balances("cash is not conserved", total(left) - model.capex)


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
