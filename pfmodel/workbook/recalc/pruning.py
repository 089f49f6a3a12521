"""A workbook without the formulas that a question does not need, as most only show results."""

import copy
import re
from collections.abc import Sequence

from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.xlsx.book import Book, Form

# A cell whose formula is its own. Any that is written in another way just stays.
_PLAIN_CELL = re.compile(
    rb'<c r="(\w++)"[^<>]*+><f>[^<]++</f>(?:<v[^<>/]*+>[^<]*+</v>|<v ?/>)?+</c>'
)


def pruned(book: Book, wanted: Sequence[Site]) -> Book:
    """With all that `wanted`, or any of our calls, may depend on."""
    texts: dict[Site, str] = dict(iter(book.names.items()))
    texts.update((place, formula.text) for place, formula in book.formulas.items())
    sites = [*wanted, *(site for site, text in texts.items() if "PF_" in text.upper())]
    # A spill may grow into cells that a call reads.
    sites += [at for at, formula in book.formulas.items() if formula.form is Form.SPILL]
    if book.data_tables or not all(site in texts for site in sites):
        return book
    needed = Graph(book, {}).upstream(*sites)
    lean = copy.copy(book)
    lean.package, lean.formulas = copy.copy(book.package), dict(book.formulas)
    lean.package.parts = book.package.parts | {
        part: _without(lean, sheet, needed) for sheet, part in book.sheets.items()
    }
    return lean


def _without(book: Book, sheet: str, needed: set[Site]) -> bytes:
    """The sheet's part. What is taken out of it is taken out of the book's formulas too."""
    idle = {
        at.address.encode(): at for at in book.formulas if at.sheet == sheet and at not in needed
    }

    def kept(cell: re.Match[bytes]) -> bytes:
        if cell[1] not in idle:
            return cell[0]
        del book.formulas[idle.pop(cell[1])]
        return b""

    part = book.package.parts[book.sheets[sheet]]
    return _PLAIN_CELL.sub(kept, part) if idle else part
