"""Rewrites names, and arguments that must be references, where the engine would differ from Excel.

It does not move a name's relative references, take a name where a function wants a reference, find
names through INDIRECT, count whole columns through a name, read a name with a question mark, or
always stretch the range that SUMIF sums.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc import engine
from pfmodel.workbook.recalc.corrections import spills, subtotals, tables
from pfmodel.workbook.recalc.corrections.directory import Directory
from pfmodel.workbook.recalc.resolve import (
    Site,
    UnsupportedError,
    area_of,
    is_ours,
    is_relative_name,
    local_names,
    may_be_reference,
    name_area,
    name_of,
    scan_name,
)
from pfmodel.workbook.recalc.scratch import Scratch
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.references import (
    COLUMNS,
    ROWS,
    Area,
    absolute,
    is_relative,
    parse_area,
    sheet_prefix,
)
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    ScanError,
    Token,
    arguments_text,
    only,
    plain_name,
    render,
    scan,
    solid,
    walk,
)

_LONGEST = 100_000
WANTS_REFERENCE = frozenset(
    ("AREAS", "CELL", "COLUMN", "FORMULATEXT", "ISFORMULA", "ISREF", "OFFSET", "ROW", "SHEET")
)
_LOCAL = "_xlpm."  # How a file marks a variable of a LET or a LAMBDA.
_OPTIONAL = "_xlop."  # How a file declares an optional parameter of a LAMBDA.
_UNREAD = str.maketrans({"?": "_query_", "\\": "_slash_"})


def needs_repair(book: Book, nodes: Sequence[Node], site: Site) -> bool:
    """Whether `Repairs` may change a formula, of which `nodes` are the pieces at every depth."""
    calls = [node for node in nodes if isinstance(node, Call)]
    names = {name for node in nodes if (name := name_of(book, node, site.sheet))}
    return (
        any(call.name in ("ANCHORARRAY", "INDIRECT") or _may_stretch(call) for call in calls)
        or any(map(_is_optional, nodes))
        or any(_renamed(name) != name for call in calls for name in local_names(call))
        or any(_is_unread(name.name) or not _is_fixed(book, name) for name in names)
        or bool(names and any(call.name in WANTS_REFERENCE for call in calls))
        or bool(book.tables and any(tables.is_table(book, node) for node in nodes))
    )


def _is_optional(node: Node) -> bool:
    return node.body.startswith(_OPTIONAL)


def _renamed(variable: str) -> str:
    """A spelling that the engine can read, and that hides none of its functions."""
    return variable.translate(_UNREAD) + "_local_" * engine.computes(plain_name(variable))


def _is_unread(name: str) -> bool:
    return "?" in name or "\\" in name


def _is_fixed(book: Book, name: Name) -> bool:
    """Whether `name` is simply an absolute reference, which the engine needs no help with."""
    try:
        node = only(scan(book.names[name]))
    except ScanError:
        return False
    if not isinstance(node, Token) or node.kind is not Kind.REFERENCE or is_relative(node.body):
        return False
    area = parse_area("", node.body)
    return not (area and area.is_whole)


def _may_stretch(call: Call) -> bool:
    """Whether `call` may be a SUMIF whose two ranges differ in shape."""
    if call.name not in ("SUMIF", "AVERAGEIF") or len(call.arguments) != 3:
        return False
    shapes = set()
    for node in map(only, call.arguments[::2]):
        area = parse_area("", node.body) if isinstance(node, Token) else None
        if node is None or area is None or is_relative(node.body):
            return True
        shapes.add((area.height, area.width))
    return len(shapes) > 1


class Repairs:
    def __init__(self, book: Book, scratch: Scratch) -> None:
        self._book, self._scratch = book, scratch
        self._is_relative = cache(partial(is_relative_name, book))
        self._directory = Directory(book, scratch)

    def text(self, nodes: Sequence[Node], site: Site) -> str:
        """The formula `nodes` of `site`, repaired."""
        return self._text(nodes, site, site.sheet, ())

    def _text(
        self, nodes: Sequence[Node], site: Site, scope: str | None, within: tuple[Name, ...]
    ) -> str:
        book = self._book
        calls = [node for node in walk(nodes) if isinstance(node, Call)]
        variables = {name for call in calls for name in local_names(call)}
        ends = spills.range_ends(nodes) if any(c.name == "ANCHORARRAY" for c in calls) else ()

        def defined(node: Node | None) -> Name | None:
            if node is None or node.body.upper() in variables:
                return None
            return name_of(book, node, scope)

        def reference(argument: Sequence[Node]) -> str:
            node = only(argument)
            name = defined(node)
            if name and isinstance(node, Token) and may_be_reference(scan_name(book, name)):
                return self._inline(name, site, within) or render(argument)
            return spills.as_range(node) or render(argument, rewrite)

        def rewrite(node: Node) -> str | None:
            if _is_optional(node):
                return f"[_xlpm.{_renamed(node.body)[len(_OPTIONAL) :]}]"
            if node.body.startswith(_LOCAL) or (
                _is_unread(node.body) and node.body.upper() in variables
            ):
                return _renamed(node.body) + arguments_text(node, rewrite)
            if name := defined(node):
                area = name_area(book, name) if isinstance(node, Token) else None
                unread = _is_unread(name.name)
                if area and (area.is_whole or unread) and not self._is_relative(name):
                    return absolute(area)
                moved = unread or (isinstance(site, Place) and self._is_relative(name))
                text = self._inline(name, site, within) if moved else None
                text = text or (sheet_prefix(name.sheet) if name.sheet else "") + node.body
                return text + arguments_text(node, rewrite) if moved or within else None
            if isinstance(node, Token):
                table = node.body.upper() not in variables and tables.is_table(book, node)
                return tables.address(book, node, site) if table else None
            if node in ends and (text := spills.as_range(node)):
                return text
            if node.name in WANTS_REFERENCE or node.name in subtotals.FIRST_RANGE:
                return f"{node.body}({','.join(map(reference, node.arguments))})"
            if node.name == "INDIRECT":
                first, *style = (render(each, rewrite) for each in node.arguments)
                if "".join(style).strip().upper() in ("", "TRUE", "1"):
                    return f"INDIRECT({self._directory.address(first, site, bool(variables))})"
            if node.name in ("SUMIF", "AVERAGEIF") and len(node.arguments) == 3:
                parts = [render(each, rewrite) for each in node.arguments]
                parts[2] = self._stretched(node, site, parts, reference)
                return f"{node.body}({','.join(parts)})"
            return None

        return render(nodes, rewrite)

    def _stretched(
        self, call: Call, site: Site, parts: list[str], reference: Callable[[Sequence[Node]], str]
    ) -> str:
        """The range that a SUMIF sums, in the shape of the one that it tests."""
        tested, summed = (area_of(self._book, call.arguments[i], site) for i in (0, 2))
        if tested and summed:
            if (tested.height, tested.width) == (summed.height, summed.width):
                return parts[2]
            height = min(tested.height, ROWS - summed.top)
            width = min(tested.width, COLUMNS - summed.left)
            return absolute(Area.at(summed.corner, height, width))
        if not parts[2].strip() or any(map(is_ours, walk(call.arguments[0] + call.arguments[2]))):
            return parts[2]
        rows, columns = f"ROWS({parts[0]})", f"COLUMNS({parts[0]})"
        alike = f"AND({rows}=ROWS({parts[2]}),{columns}=COLUMNS({parts[2]}))"
        stretched = f"OFFSET({reference(call.arguments[2])},0,0,{rows},{columns})"
        return f"IF(IFERROR({alike},TRUE),{parts[2]},{stretched})"

    def _inline(self, name: Name, site: Site, within: tuple[Name, ...]) -> str | None:
        """The formula of `name` as `site` sees it, unless it calls one of our functions."""
        nodes = scan_name(self._book, name, site)
        if any(map(is_ours, walk(nodes))):
            return None
        ordinary = isinstance(site, Place) and self._book.formulas[site].form is Form.ORDINARY
        if name in within or (ordinary and self._does_array_arithmetic(nodes, site)):
            raise UnsupportedError(f"it uses {name}, a name that the engine cannot work out")
        text = self._text(nodes, site, name.sheet, (*within, name))
        if len(text) > _LONGEST:
            raise UnsupportedError(f"it uses {name}, which is too deeply built on other names")
        return text if only(nodes) else f"({text})"

    def _does_array_arithmetic(self, nodes: Sequence[Node], site: Site) -> bool:
        """A name works on whole ranges, but the same text in an ordinary cell would not."""
        calls = (node for node in walk(nodes) if isinstance(node, Call))
        for expression in [nodes, *(each for call in calls for each in call.arguments)]:
            if len(solid(expression)) > 1 and not may_be_reference(expression):
                areas = (area_of(self._book, [node], site) for node in expression)
                if any(area and area.size > 1 for area in areas):
                    return True
        return False
