"""A credit on cost with interest during construction, which rests on the debt, as that does on it.

This loop goes round the solver. Each pass shrinks the error by about the credit's share times that
interest's share of the cost, so a handful are enough.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from pfmodel.errors import PfmodelError, SolveError
from pfmodel.finance.deal import Deal, Project
from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.rules.operations import Operations
from pfmodel.finance.solver import Solver
from pfmodel.values.arrays import Amount, Truth, absolute, anywhere, is_flow, total
from pfmodel.values.findings import Findings, Pick

# Of the capital cost. It is looser than the solver, whose own error would otherwise blur it.
_TOLERANCE = 1e-9
_MAX_PASSES = 40


class _Trial(Findings):
    """What is wrong at an estimate may be right at the answer, which is checked by itself."""

    def require(self, holds: Truth, error: Callable[[Pick], PfmodelError]) -> None:
        pass


def credits_interest(deal: Deal) -> bool:
    builds = deal.has_debt and deal.timeline.start > 0
    return builds and any(line.with_interest for line in deal.own_lines)


def with_interest_settled(project: Project) -> Project:
    """Each deal with its `construction_interest`. The lender's case has the plan's."""
    for _ in range(_MAX_PASSES):
        solver = Solver(project, _Trial(project.plan.cases))
        solution = solver.solve()
        if not anywhere(_is_unsettled(solver.plan, solution.debt)):
            break
        project = _owing(project, solution.debt, vars(project).values())
    if not project.has_actual_case:
        return project
    # Drawings are held, so the actual case's interest does not rest on its credit.
    held = solver.accounts(solution, Operations(project.actual)).debt
    return _owing(project, held, (project.actual, project.later_lender))


def check_interest(case: Operations, debt: Debt, findings: Findings) -> None:
    findings.require(
        np.logical_not(_is_unsettled(case, debt)),
        lambda _: SolveError(
            "A credit and the interest during construction that it is a share of did not settle. "
            "Check the credit's amount and the interest rate, or clear with_interest."
        ),
    )


def _interest(debt: Debt) -> Amount:
    return total(debt.building.interest) if is_flow(debt.building.interest) else 0.0


def _owing(project: Project, debt: Debt, deals: Iterable[Deal]) -> Project:
    """With that debt's interest in these `deals`. Cases that were one deal are still one."""
    new = {deal: replace(deal, construction_interest=_interest(debt)) for deal in deals}
    return Project(**{name: new.get(deal, deal) for name, deal in vars(project).items()})


def _is_unsettled(case: Operations, debt: Debt) -> Truth:
    error = absolute(_interest(debt) - case.deal.construction_interest)
    return error > _TOLERANCE * absolute(case.assets.cost)
