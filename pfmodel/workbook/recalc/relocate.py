"""Rewrites part of a formula so that it gives the same value on a scratch sheet as in its cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.corrections.spills import spill_or_cell
from pfmodel.workbook.recalc.resolve import (
    Site,
    UnsupportedError,
    area_of,
    is_ours,
    is_relative_name,
    local_names,
    name_of,
    pieces_within,
    scan_name,
    table_area,
)
from pfmodel.workbook.recalc.scratch import Scratch, quoted
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.references import Area, absolute, sheet_prefix
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    Token,
    arguments_text,
    only,
    plain_name,
    render,
    walk,
)

_ARRAY_FUNCTIONS = frozenset(
    """ANCHORARRAY BYCOL BYROW CHOOSECOLS CHOOSEROWS DROP EXPAND FILTER FREQUENCY GROUPBY GROWTH
    HSTACK IFS INDIRECT LET LINEST LOGEST MAKEARRAY MAP MINVERSE MMULT MODE.MULT MUNIT PIVOTBY
    RANDARRAY REDUCE SCAN SEQUENCE SINGLE SORT SORTBY SWITCH TAKE TEXTSPLIT TOCOL TOROW TRANSPOSE
    TREND TRIMRANGE UNIQUE VSTACK WRAPCOLS WRAPROWS XLOOKUP""".split()  # noqa: SIM905
)
# The arguments through which these functions can hand back a whole range.
_RANGE_ARGUMENTS = {
    "": range(1),
    "IF": range(1, 3),
    "CHOOSE": range(1, 255),
    "INDEX": range(1),
    "OFFSET": range(1),
}


@dataclass(frozen=True)
class Context:
    """Where a piece of formula stands, and the LET and LAMBDA names that it can see."""

    site: Site
    scope: str | None
    ordinary: bool = False
    bindings: tuple["Binding", ...] = ()
    within: tuple[Name, ...] = ()

    def bind(self, name: str, value: Sequence[Node] | None) -> "Context":
        """With `name` standing for `value`, which is None for a parameter of a LAMBDA."""
        return replace(self, bindings=(*self.bindings, Binding(name, value, self)))

    def binding(self, node: Node) -> "Binding | None":
        if self.bindings and (isinstance(node, Call) or node.kind is Kind.NAME):
            name = plain_name(node.body)
            return next((each for each in reversed(self.bindings) if each.name == name), None)
        return None


class Binding(NamedTuple):
    name: str
    value: Sequence[Node] | None
    context: Context


class Relocator:
    """`result` gives the text for one of our calls."""

    def __init__(self, book: Book, scratch: Scratch, result: Callable[[Node], str]) -> None:
        self._book, self._scratch, self._result = book, scratch, result
        self._moving: dict[Name, bool] = {}

    def argument(self, nodes: Sequence[Node], context: Context) -> str:
        """The text of an argument that may be a range."""
        if not context.ordinary or not self._may_intersect(nodes, context):
            return self._text(nodes, context)
        node = only(nodes)
        if isinstance(node, Call) and (ranges := _RANGE_ARGUMENTS.get(node.name)):
            parts = [
                (self.argument if index in ranges else self.single)(each, context)
                for index, each in enumerate(node.arguments)
            ]
            if node.name == "INDEX":  # Its first argument is computed whole.
                parts[0] = self._text(node.arguments[0], context)
            return f"{node.body}({','.join(parts)})"
        if node and (isinstance(node, Token) or node.name in _ARRAY_FUNCTIONS or is_ours(node)):
            return self._text(nodes, context)
        if any(each.body == ":" for each in nodes) or any(
            each.body[:1] == "{" or (isinstance(each, Call) and each.name in _ARRAY_FUNCTIONS)
            for each in walk(nodes)
        ):
            return self._text(nodes, context)
        return self.single(nodes, context)

    def single(self, nodes: Sequence[Node], context: Context) -> str:
        """The text of an argument where an ordinary formula takes one value from each range."""
        if context.ordinary and self._may_intersect(nodes, context):
            return self._in_place(nodes, context)
        return self._text(nodes, context)

    def _may_intersect(self, nodes: Sequence[Node], context: Context) -> bool:
        for node in walk(nodes):
            if isinstance(node, Token) and node.kind in (Kind.REFERENCE, Kind.NAME, Kind.TABLE):
                area = area_of(self._book, [node], context.site)
                if area.size > 1 if area else name_of(self._book, node, context.scope):
                    return True
        return False

    def _in_place(self, nodes: Sequence[Node], context: Context) -> str:
        if not isinstance(context.site, Place):
            raise UnsupportedError("it uses @ in a defined name, which has no cell")
        return self._scratch.mirror(context.site, self._text(nodes, context, in_place=True))

    def _text(self, nodes: Sequence[Node], context: Context, *, in_place: bool = False) -> str:
        def rewrite(node: Node) -> str | None:
            if is_ours(node):
                return self._result(node)
            if binding := context.binding(node):
                return self._variable(node, binding) + arguments_text(node, rewrite)
            if isinstance(node, Call) and node.name in ("LET", "LAMBDA"):
                return self._binder(node, context, in_place)
            if name := name_of(self._book, node, context.scope):
                return self._name(node, name, context, rewrite)
            if isinstance(node, Call):
                if node.name == "SINGLE" and not in_place:
                    return self._in_place([node], context)
                return self._function(node, context, rewrite)
            if node.kind is Kind.REFERENCE and not node.prefix and context.site.sheet:
                return sheet_prefix(context.site.sheet) + node.body
            if node.kind is Kind.TABLE and (area := table_area(self._book, node, context.site)):
                return absolute(area)
            return None

        return render(nodes, rewrite)

    def _variable(self, node: Node, binding: Binding) -> str:
        """A LET variable is replaced by its value. Those bound in the same text stay."""
        _, value, outer = binding
        if value is None:
            raise UnsupportedError("it passes a LAMBDA's parameter to a PF_ function")
        text = f"({self.argument(value, outer)})" if value else node.body
        if len(text) > 100_000:
            raise UnsupportedError("its LET variables are too deeply built on one another")
        return text

    def _binder(self, call: Call, context: Context, in_place: bool) -> str:
        names, parts = local_names(call), []
        step = 2 if call.name == "LET" else 1
        for index, argument in enumerate(call.arguments):
            if index % step == 0 and index // step < len(names):
                parts.append(render(argument))
            else:
                parts.append(self._text(argument, context, in_place=in_place))
            if index % step == step - 1 and index // step < len(names):
                context = context.bind(names[index // step], ())
        return f"{call.body}({','.join(parts)})"

    def _name(
        self, node: Node, name: Name, context: Context, rewrite: Callable[[Node], str | None]
    ) -> str:
        if not self.moves(name):
            prefix = sheet_prefix(name.sheet) if name.sheet else ""
            return prefix + node.body + arguments_text(node, rewrite)
        nodes = scan_name(self._book, name, context.site)
        if (
            name in context.within
            or isinstance(context.site, Name)
            or any(map(is_ours, walk(nodes)))
        ):
            raise UnsupportedError(f"the value of {name} depends on which cell uses it")
        inner = Context(context.site, name.sheet, within=(*context.within, name))
        return f"({self._text(nodes, inner)}){arguments_text(node, rewrite)}"

    def _function(
        self, call: Call, context: Context, rewrite: Callable[[Node], str | None]
    ) -> str | None:
        site, first = context.site, call.arguments[0]
        if call.name in ("ROW", "COLUMN", "SHEET") and not render(first).strip():
            if not isinstance(site, Place):
                raise UnsupportedError(f"it uses {call.name}() in a name, which has no cell")
            area = self._book.formulas[site].own_area
            return f"{call.body}({absolute(area)})"
        if call.name == "INDIRECT" and site.sheet:
            if len(call.arguments) > 1 and render(call.arguments[1]).strip() not in ("TRUE", "1"):
                raise UnsupportedError("it passes INDIRECT in R1C1 style to a PF_ function")
            text = render(first, rewrite)
            local = f"{quoted(sheet_prefix(site.sheet))}&({text})"
            return f"INDIRECT(IF(ISERROR(ROWS(INDIRECT({local}))),{text},{local}))"
        return spill_or_cell(self._book, call, site)

    def moves(self, name: Name) -> bool:
        """Whether the value of `name` depends on the cell that uses it."""
        if name not in self._moving:
            pieces = pieces_within(self._book, name)
            self._moving[name] = is_relative_name(self._book, name) or any(map(_asks_where, pieces))
        return self._moving[name]


def _asks_where(node: Node) -> bool:
    """Whether it turns on the cell or the sheet that it is used from."""
    if isinstance(node, Call):
        bare = not render(node.arguments[0]).strip()
        return node.name in ("SINGLE", "INDIRECT") or (bare and node.name in ("ROW", "COLUMN"))
    return node.kind is Kind.REFERENCE and not node.prefix


def reference_of(book: Book, nodes: Sequence[Node], context: Context) -> Area | None:
    """The fixed range that an argument stands for, looking through LET variables."""
    node = only(nodes)
    if isinstance(node, Token) and (binding := context.binding(node)):
        return reference_of(book, binding.value, binding.context) if binding.value else None
    return area_of(book, nodes, context.site)
