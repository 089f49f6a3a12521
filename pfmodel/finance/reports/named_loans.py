"""The lines of the loans that are typed as named inputs, and not in the table."""

from pfmodel.finance.inputs.loans import PREFIXES
from pfmodel.finance.reports.cash_flow import CashFlow
from pfmodel.values.arrays import Flows

# Each line, with the prefix of its loan's inputs and the part of the loan that it shows.
NAMED_LOAN_LINES = {
    f"loan_{number}_{part}": (prefix, part)
    for number, prefix in enumerate(PREFIXES, 1)
    for part in ("service", "balance")
}


def named_loan_line(cash_flow: CashFlow, name: str) -> Flows:
    prefix, part = NAMED_LOAN_LINES[name]
    loan = next((loan for loan in cash_flow.loans if loan.terms.prefix == prefix), None)
    return cash_flow.timeline.zero if loan is None else getattr(loan, part)
