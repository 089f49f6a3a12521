"""What must hold of the inputs before they are solved, and of a model before it is shown."""

from pfmodel.errors import InputError, PfmodelError
from pfmodel.finance.checks.consistency import Consistency
from pfmodel.finance.checks.coverage import check_coverage
from pfmodel.finance.checks.lines import check_lines
from pfmodel.finance.checks.loans import check_loans
from pfmodel.finance.checks.results import check_results
from pfmodel.finance.deal import Deal, Project
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import changes_in
from pfmodel.finance.inputs.loans import RATES
from pfmodel.finance.model import Model
from pfmodel.finance.rules.support import check_support
from pfmodel.finance.shorthand import build_project
from pfmodel.values.cases import Case
from pfmodel.values.findings import Findings
from pfmodel.values.schema import Values


def checked_project(values: Values, findings: Findings) -> Project:
    """In a batch, the cases whose inputs are at odds are in `findings`, and must not be solved."""
    project = build_project(values, findings.cases)
    _check_inputs(project.plan, findings)
    for case in INPUTS.cases:
        if project.in_case(case) is not project.plan and (changes := changes_in(case, values)):
            _check_case(project, case, {*changes}, findings)
    return project


def _check_inputs(deal: Deal, findings: Findings) -> None:
    Consistency(deal, findings).check()
    check_loans(deal, findings)
    check_lines(deal, findings)
    check_coverage(deal, findings)
    check_support(deal, findings)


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

    deal = project.plan
    if deal.loans and all(loan.prefix != "" for loan in deal.loans):
        for rate in [rate for rate in RATES[:3] if rate in changed]:
            name, field = case.name_for(rate), case.name_for(deal.loans[0].input(rate))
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
    check_results(model, findings)
    return model
