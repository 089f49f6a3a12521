"""Table references as addresses.

The engine reads a table's cells before it has computed them, and does not treat them as a range.
"""

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.resolve import Site, UnsupportedError, is_this_row, table_area
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import absolute, sheet_prefix
from pfmodel.xlsx.scanner import Kind, Node, Token

# What Excel gives for a part that a table does not have.
_MISSING = {"[#THIS ROW]": "#VALUE!", "[#TOTALS]": "#REF!", "[#HEADERS]": "#REF!"}


def is_table(book: Book, node: Node) -> bool:
    """Whether `node` is a table or a part of one. `[x]` in a LAMBDA is an optional parameter."""
    if not isinstance(node, Token) or node.kind not in (Kind.TABLE, Kind.NAME):
        return False
    title = node.body.partition("[")[0].upper()
    return title in book.tables if title else bool(book.tables) and "_xl" not in node.body


def address(book: Book, token: Token, site: Site) -> str | None:
    """None in a name that means the row of whichever cell uses it."""
    if area := table_area(book, token, site):
        own = sheet_prefix(site.sheet) if isinstance(site, Place) else ""
        return absolute(area).removeprefix(own)
    if is_this_row(token) and not isinstance(site, Place):
        return None
    body = token.body.upper()
    for part, error in _MISSING.items():
        if part in body and table_area(book, token._replace(body=body.replace(part, "[]")), site):
            return error
    raise UnsupportedError(f"it reads {token.body}, which is not a part of a table")
