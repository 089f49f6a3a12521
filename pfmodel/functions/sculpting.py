"""The conventions of a sculpted loan on the user's own rows, and what each default costs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from pfmodel.errors import PfmodelError
from pfmodel.functions.cells import Block
from pfmodel.functions.series import chosen
from pfmodel.values.schema import is_blank

# The least change in an answer, as a share of it, that is worth a note.
MATERIAL = 1e-3


@dataclass(frozen=True)
class Convention:
    name: str
    default: str
    other: str
    # What the default does, where that matters.
    effect: str


LOAN_START = Convention(
    "loan_start",
    "first_cash_flow",
    "first_dscr",
    "The loan starts with the first cash flow, although the DSCRs start before it.",
)
NEGATIVE_CFADS = Convention(
    "negative_cfads", "ignored", "counted", "Negative CFADS is not counted against the loan."
)
NEGATIVE_PRINCIPAL = Convention(
    "negative_principal",
    "allowed",
    "forbidden",
    "Some interest is not paid, but added to the loan.",
)


class Conventions:
    """Those that a call has chosen. One that is typed, even as its default, gets no note."""

    def __init__(self, start: Block, negative_cfads: Block, negative_principal: Block) -> None:
        typed: Mapping[Convention, Block] = {
            LOAN_START: start,
            NEGATIVE_CFADS: negative_cfads,
            NEGATIVE_PRINCIPAL: negative_principal,
        }
        self.changed = frozenset(
            each
            for each, block in typed.items()
            if chosen(block, (each.default, each.other), f"a {each.name}") == each.other
        )
        self.blank = [each for each, block in typed.items() if is_blank(block.rows[0][0])]

    def notes(
        self, debt: float, debt_with: Callable[[frozenset[Convention]], float], dscr: Block
    ) -> Iterator[str]:
        for each in self.blank:
            # One DSCR says nothing of when the loan starts.
            if each is LOAN_START and dscr.shape == (1, 1):
                continue
            remedy = f'With {each.name} at "{each.other}"'
            try:
                other = debt_with(self.changed | {each})
            except PfmodelError as error:
                yield f"{each.effect} {remedy} there is no answer: {error}"
                continue
            if abs(other - debt) > MATERIAL * debt:
                yield f"{each.effect} {remedy} the debt is {_money(other)}, not {_money(debt)}."


def _money(amount: float) -> str:
    """Models are kept in units, thousands or millions."""
    return f"{amount:,.0f}" if amount >= 1e4 else f"{amount:,.5g}"
