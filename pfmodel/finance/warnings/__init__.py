"""Warnings: results that are right for the inputs, but that a lender should look at twice."""

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import changes_in
from pfmodel.finance.model import Model
from pfmodel.finance.warnings.conventions import warn_of_conventions
from pfmodel.finance.warnings.loans import warn_of_loans
from pfmodel.finance.warnings.plant import warn_of_plant
from pfmodel.finance.warnings.returns import warn_of_returns
from pfmodel.finance.warnings.rows import warn_of_rows
from pfmodel.finance.warnings.sizing import warn_of_sizing
from pfmodel.finance.warnings.waterfall import warn_of_waterfall
from pfmodel.values.findings import Findings


def add_warnings(model: Model, findings: Findings) -> None:
    deal = model.deal
    warn_of_rows(deal, findings)
    for case in INPUTS.cases:
        if changes := changes_in(case, deal.as_typed):
            warn_of_rows(
                model.project.in_case(case),
                findings,
                {name: case.name_for(name) for name in changes},
            )
    warn_of_plant(model, findings)
    warn_of_loans(model, findings)
    warn_of_waterfall(model, findings)
    warn_of_sizing(model, findings)
    warn_of_conventions(model, findings)
    warn_of_returns(model, findings)
