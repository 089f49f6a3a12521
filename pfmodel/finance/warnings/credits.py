"""Warnings of grants and tax credits that are worth more, or less, than they seem."""

from pfmodel.finance.headings import Heading
from pfmodel.finance.inputs.lines import Line
from pfmodel.finance.model import Model
from pfmodel.finance.warnings.wording import NEGLIGIBLE
from pfmodel.values.arrays import added, total
from pfmodel.values.findings import Findings


def warn_of_credits(model: Model, findings: Findings) -> None:
    lines = model.case.deal.own_lines
    for line in lines:
        if line.is_grant and line.basis_reduction is None:
            _warn_of_grant(model, line, findings)
    if any(line.carried for line in lines):
        _warn_of_lost_credits(model, findings)


def _warn_of_grant(model: Model, line: Line, findings: Findings) -> None:
    grant, is_taxed = (
        total(model.accounts.priced[line]),
        model.journal.total(Heading.TAX).any(axis=0),
    )
    findings.warn(
        (grant > 0) & is_taxed & (model.case.assets.depreciable > 0),
        lambda at: (
            f'The grant "{line.name}" is not taxed, and the {at(grant):,.0f} of cost that it pays '
            f"for is still depreciated. Set {line.key}.basis_reduction to 100%, or to 0 if the "
            "law allows both."
        ),
    )


def _warn_of_lost_credits(model: Model, findings: Findings) -> None:
    earnings, bill, zero = model.accounts.earnings, model.accounts.settled.bill, model.timeline.zero
    earned = total(added((earnings.credits, earnings.credits_outside), zero))
    lost = earned - total(added((bill.credits, bill.credits_outside), zero))
    findings.warn(
        lost > NEGLIGIBLE * model.funding.total_uses,
        lambda at: (
            f"{at(lost):,.0f} of the {at(earned):,.0f} of carried credits is never used, as there "
            "is too little tax before they expire or the life ends. For a credit that is sold or "
            "refunded, set carried to no, and give its amount after any discount."
        ),
    )
