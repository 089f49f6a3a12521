"""The label of a workbook's money, which is typed once and shown with its figures."""

import re

from pfmodel.finance.outputs import MONEY
from pfmodel.templates.kit.book import Book, Formula
from pfmodel.templates.kit.carried import Typed
from pfmodel.templates.kit.earlier import Earlier
from pfmodel.templates.kit.order import Order

NAME = "currency"
# Above the inputs, in the column of their values. It is no input, so no call reads it.
ROW = 1
TYPED = "Inputs!$E$2"
# Where a label says what its money is counted in, or paid for.
_UNIT = re.compile(
    r"(?:^|(?<=,\s)|(?<=\bin )|(?<=[Pp]rice )|(?<=[Pp]rices )|(?<=cost ))"
    r"(?:millions|thousands|per (?:[kM]Wh?|GJ|t|tonne))\b"
)


def starting_currency(order: Order) -> Typed:
    return Earlier(order.carried).value(NAME, order.currency)


def with_currency(book: Book, label: str, unit: str = "") -> str:
    """`label`, with the currency before its unit, or after it all if its figure is money."""
    if not book.has_currency or isinstance(label, Formula):
        return label
    if label == MONEY:
        return Formula(f'IF({TYPED}="","currency",{TYPED})')
    if found := _UNIT.search(label):
        before, after = _quoted(label[: found.start()]), _quoted(label[found.start() :])
        return Formula(f'{before}&IF({TYPED}="","",{TYPED}&" ")&{after}')
    if unit == MONEY:
        return Formula(f'{_quoted(label)}&IF({TYPED}="","",", "&{TYPED})')
    return label


def as_if_typed(label: str) -> str:
    """`label` with a currency of the usual length, to leave room for."""
    return _UNIT.sub(r"AUD \g<0>", label, count=1)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""').replace("\n", '"&CHAR(10)&"') + '"'
