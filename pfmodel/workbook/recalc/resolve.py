"""What a reference, a name or a table column in a formula stands for."""

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from pfmodel.functions import table as functions
from pfmodel.functions.cells import Place
from pfmodel.xlsx.book import Book, Name, Table
from pfmodel.xlsx.references import Area, is_relative, parse_area
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    ScanError,
    Token,
    only,
    plain_name,
    render,
    scan,
    solid,
    unquote,
    walk,
)

Site: TypeAlias = Place | Name
"""Where a formula lives: in a cell or in a defined name."""

_GIVES_REFERENCE = {"", "CHOOSE", "IF", "INDEX", "INDIRECT", "OFFSET", "XLOOKUP"}
_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


class UnsupportedError(Exception):
    """A formula cannot be computed here. The message says why."""


def is_ours(node: Node) -> bool:
    """Whether `node` calls one of our functions, under whatever path to the add-in."""
    return isinstance(node, Call) and node.name in functions.FUNCTIONS


def local_names(call: Call) -> list[str]:
    """The names that a LET or a LAMBDA introduces."""
    step = {"LET": 2, "LAMBDA": 1}.get(call.name)
    declared = call.arguments[:-1:step] if step else []
    return [plain_name(render(each).strip(" []\r\n")) for each in declared]


def is_external(book: Book, node: Node) -> bool:
    """Whether `node` lies in another file, as `[1]Sheet!A1` and `'C:\\a.xlam'!F()` do."""
    owner = unquote(node.prefix)
    return owner not in ("", "[0]", "#REF") and (
        owner.startswith("[")
        or (not sheets_of(book, node, None) and bool(re.search(r"[\[.]", owner)))
    )


def sheets_of(book: Book, node: Node, sheet: str | None) -> list[str]:
    """The sheets that `node` is on, in a formula on `sheet`. `Jan:Dec!A1` is on several."""
    if not node.prefix:
        return [sheet] if sheet else []
    ends = [book.find_sheet(end) for end in unquote(node.prefix).split(":")]
    found = [end for end in ends if end]
    if len(found) != len(ends):
        return []
    if len(found) == 1:
        return found
    order = list(book.sheets)
    positions = [order.index(end) for end in found]
    return order[min(positions) : max(positions) + 1]


def name_of(book: Book, node: Node, sheet: str | None) -> Name | None:
    """The defined name that `node` mentions or calls, in a formula on `sheet`."""
    if isinstance(node, Token) and node.kind is not Kind.NAME:
        return None
    sheets = sheets_of(book, node, sheet)
    if node.prefix not in ("", "[0]!") and not sheets:
        return None
    return book.find_name(node.body, sheets[0] if sheets else None)


def scan_name(book: Book, name: Name, user: Site | None = None) -> list[Node]:
    """The formula of `name`. A file stores its relative references as seen from A1."""
    offset = (user.row, user.column) if isinstance(user, Place) else (0, 0)
    return scan(book.names[name], *offset)


def pieces_within(book: Book, name: Name) -> Iterator[Node]:
    """Every piece of a name's formula, with those of the names that it uses in their place."""
    waiting, seen = [name], {name}
    while waiting:
        within = waiting.pop()
        for node in walk(scan_name(book, within)):
            if (inner := name_of(book, node, within.sheet)) is None:
                yield node
            elif inner not in seen:
                seen.add(inner)
                waiting.append(inner)


def is_this_row(node: Node) -> bool:
    return isinstance(node, Token) and node.kind is Kind.TABLE and "#THIS ROW" in node.body.upper()


def is_relative_name(book: Book, name: Name) -> bool:
    """Whether the cells that it reads move with the cell that uses it."""
    return any(
        is_this_row(node)
        or (isinstance(node, Token) and node.kind is Kind.REFERENCE and is_relative(node.body))
        for node in pieces_within(book, name)
    )


def area_of(book: Book, nodes: Sequence[Node], site: Site) -> Area | None:
    """The range that `nodes` stand for, if it is the same whatever the cells hold."""
    node, scope, seen = only(nodes), site.sheet, set()
    while isinstance(node, Token) and (name := name_of(book, node, scope)):
        if name in seen:
            return None
        seen.add(name)
        try:
            node, scope = only(scan_name(book, name, site)), name.sheet
        except ScanError:
            return None
    if node is None or isinstance(node, Call) or is_external(book, node):
        return None
    if node.kind is Kind.REFERENCE:
        sheets = sheets_of(book, node, site.sheet)
        return parse_area(sheets[0], node.body) if len(sheets) == 1 else None
    return table_area(book, node, site) if node.kind in (Kind.TABLE, Kind.NAME) else None


def trimmed_corner(book: Book, nodes: Sequence[Node], site: Site) -> Place | None:
    """The top left of a range of which only the size can change, or of a name for one.

    That is `A1:INDEX(A1:Z99, …)`, or `CHOOSE(…, A1:B9, A1:Z99)`.
    """
    if isinstance(node := only(nodes), Token) and (name := name_of(book, node, site.sheet)):
        nodes = scan_name(book, name, site)
    match solid(nodes):
        case [first, Token(body=":"), Call(name="INDEX") as last]:
            start, whole = area_of(book, [first], site), area_of(book, last.arguments[0], site)
            if start and whole and start.corner == whole.corner:
                return start.corner
        case [Call(name="CHOOSE") as choice]:
            areas = [area_of(book, each, site) for each in choice.arguments[1:]]
            if len(corners := {area.corner if area else None for area in areas}) == 1:
                return corners.pop()
    return None


def may_be_reference(nodes: Sequence[Node]) -> bool:
    node = only(nodes)
    if isinstance(node, Token):
        return node.kind in (Kind.REFERENCE, Kind.NAME, Kind.TABLE)
    return node.name in _GIVES_REFERENCE if node else any(each.body == ":" for each in nodes)


def name_area(book: Book, name: Name) -> Area | None:
    return area_of(book, [Token(Kind.NAME, "", name.name)], name)


def table_area(book: Book, token: Token, site: Site) -> Area | None:
    """The cells of a table reference such as `Costs[[#This Row],[Capex]]`."""
    title, bracket, rest = token.body.upper().partition("[")
    table = book.tables.get(title)
    if not title and isinstance(site, Place):
        table = next((each for each in book.tables.values() if each.area.holds(site)), None)
    if table is None:
        return None
    specifiers = [each for each in _SPECIFIER.findall(bracket + rest) if each]
    bands = [_band(table, each, site) for each in specifiers if each.startswith("#")]
    rows = [row for band in bands or [_band(table, "#DATA", site)] for row in band]
    titles = [re.sub("'(.)", r"\1", each) for each in specifiers if not each.startswith("#")]
    # A table stores a line break in a heading as an escape, and a formula does not.
    titles = [
        title if title in table.columns else title.replace("\n", "_X000A_") for title in titles
    ]
    if not rows or any(title not in table.columns for title in titles):
        return None
    whole = table.area
    columns = [whole.left + table.columns.index(title) for title in titles]
    columns = columns or [whole.left, whole.right]
    return Area(whole.sheet, min(rows), min(columns), max(rows), max(columns))


def _band(table: Table, specifier: str, site: Site) -> tuple[int, ...]:
    """The first and last rows of a part of a table, or nothing if it has no such part."""
    top, bottom = table.area.top, table.area.bottom
    first, last = top + table.header_rows, bottom - table.totals_rows
    if specifier == "#THIS ROW":
        return (site.row,) if isinstance(site, Place) and first <= site.row <= last else ()
    start, end = {
        "#ALL": (top, bottom),
        "#DATA": (first, last),
        "#HEADERS": (top, first - 1),
        "#TOTALS": (last + 1, bottom),
    }.get(specifier, (1, 0))
    return (start, end) if start <= end else ()
