"""Rewrites formulas in the working copy where the engine would otherwise differ from Excel.

The engine does not move a name's relative references, does not take a name where a function wants
a reference, does not find names through INDIRECT, miscounts whole columns through a name, and does
not stretch the range that SUMIF sums.
"""

from collections.abc import Sequence

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.resolve import (
    Site,
    area_of,
    may_be_reference,
    name_area,
    name_of,
    scan_name,
    table_area,
)
from pfmodel.workbook.recalc.scratch import Scratch, absolute, sheet_prefix
from pfmodel.workbook.recalc.survey import WANTS_REFERENCE, UnsupportedError, is_ours, local_names
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.references import Area, is_relative
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    Token,
    arguments_text,
    only,
    render,
    solid,
    walk,
)

_LONGEST = 100_000


class Repairs:
    def __init__(self, book: Book, scratch: Scratch) -> None:
        self._book, self._scratch = book, scratch
        self._relative: dict[Name, bool] = {}
        self._directories: dict[str | None, str | None] = {}

    def text(self, nodes: Sequence[Node], site: Site) -> str:
        """The formula `nodes` of `site`, repaired."""
        return self._text(nodes, site, site.sheet, ())

    def _text(
        self, nodes: Sequence[Node], site: Site, scope: str | None, within: tuple[Name, ...]
    ) -> str:
        book = self._book
        calls = (node for node in walk(nodes) if isinstance(node, Call))
        variables = {name for call in calls for name in local_names(call)}

        def defined(node: Node | None) -> Name | None:
            if node is None or node.body.upper() in variables:
                return None
            return name_of(book, node, scope)

        def reference(argument: Sequence[Node]) -> str:
            node = only(argument)
            name = defined(node)
            if name and isinstance(node, Token) and may_be_reference(scan_name(book, name)):
                return self._inline(name, site, within) or render(argument)
            return render(argument, rewrite)

        def rewrite(node: Node) -> str | None:
            if name := defined(node):
                area = name_area(book, name) if isinstance(node, Token) else None
                if area and area.is_whole and not self._is_relative(name):
                    return absolute(area)
                moved = isinstance(site, Place) and self._is_relative(name)
                text = self._inline(name, site, within) if moved else None
                text = text or (sheet_prefix(name.sheet) if name.sheet else "") + node.body
                return text + arguments_text(node, rewrite) if moved or within else None
            if isinstance(node, Token):
                return None
            if node.name in WANTS_REFERENCE:
                return f"{node.body}({','.join(map(reference, node.arguments))})"
            if node.name == "INDIRECT" and (directory := self._directory(site.sheet)):
                first, *style = (render(each, rewrite) for each in node.arguments)
                if "".join(style).strip().upper() in ("", "TRUE", "1"):
                    return f"INDIRECT(IFERROR(VLOOKUP({first},{directory},2,FALSE),{first}))"
            if node.name in ("SUMIF", "AVERAGEIF") and len(node.arguments) == 3:
                tested, summed = (area_of(book, node.arguments[i], site) for i in (0, 2))
                if (
                    tested
                    and summed
                    and (tested.height, tested.width) != (summed.height, summed.width)
                ):
                    parts = [render(each, rewrite) for each in node.arguments[:2]]
                    stretched = absolute(Area.at(summed.corner, tested.height, tested.width))
                    return f"{node.body}({','.join(parts)},{stretched})"
            return None

        return render(nodes, rewrite)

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

    def _is_relative(self, name: Name) -> bool:
        if name not in self._relative:
            self._relative[name] = False  # A name that uses itself.
            for node in walk(scan_name(self._book, name)):
                if inner := name_of(self._book, node, name.sheet):
                    self._relative[name] |= self._is_relative(inner)
                elif isinstance(node, Token) and node.kind is Kind.REFERENCE:
                    self._relative[name] |= is_relative(node.body)
        return self._relative[name]

    def _directory(self, sheet: str | None) -> str | None:
        """A lookup table from each spelling of a name or table on `sheet` to its address."""
        if sheet not in self._directories:
            book, areas = self._book, {}
            for name in book.names:
                if book.find_name(name.name, sheet) == name:
                    areas[name.name] = name_area(book, name)
                if name.sheet:
                    areas[str(name)] = name_area(book, name)
                    areas[sheet_prefix(name.sheet) + name.name] = name_area(book, name)
            for title, table in book.tables.items():
                for key in [title, *(f"{title}[{each}]" for each in (*table.columns, "#ALL"))]:
                    areas[key] = table_area(book, Token(Kind.TABLE, "", key), Name(title, None))
            addresses = {key: absolute(area) for key, area in areas.items() if area}
            self._directories[sheet] = self._scratch.lookup(addresses) if addresses else None
        return self._directories[sheet]
