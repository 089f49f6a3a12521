"""Corrects where the engine takes one value from a range in an ordinary formula.

On loading, it marks each such place with `@`. It also marks some that Excel works on whole, which
would silently break idioms such as `MATCH(TRUE,INDEX(flows>0,0),0)` and `SUM({1,2}*2)`.
"""

from collections.abc import Sequence

from pfmodel.workbook.recalc.resolve import may_be_reference, name_of, scan_name
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.scanner import Call, Node, ScanError, Token, only, render, scan

# The arguments, counted from zero, that Excel computes as arrays with no Ctrl+Shift+Enter.
ARRAY_ARGUMENTS: dict[str, Sequence[int]] = {
    "AGGREGATE": (2,),
    "FREQUENCY": (0, 1),
    "GROWTH": (0, 1, 2),
    "INDEX": (0,),
    "IRR": (0,),
    "LINEST": (0, 1),
    "LOGEST": (0, 1),
    "LOOKUP": (1, 2),
    "MIRR": (0,),
    "TREND": (0, 1, 2),
    "XIRR": (0, 1),
    "XNPV": (1, 2),
}
# After the first, it takes one value from each range that these test.
_TESTED = dict.fromkeys(("MAXIFS", "MINIFS"), range(3, 255, 2))
# Even there, these take one value from the range that they test.
_CHOOSERS = {"IF", "CHOOSE", "IFERROR", "IFNA"}


def may_be_wrong(book: Book, node: Node, sheet: str | None) -> bool:
    """Whether a formula with `node` in it is worth putting through `corrected`."""
    if isinstance(node, Token):
        return _is_array(book, node, sheet)
    if node.name in _TESTED:
        return len(node.arguments) > 3
    positions = ARRAY_ARGUMENTS.get(node.name, ())
    given = [node.arguments[index] for index in positions if index < len(node.arguments)]
    return any(not isinstance(only(argument), Token) for argument in given)


def corrected(book: Book, shown: str, sheet: str) -> str | None:
    """The formula that the engine shows as `shown`, put right, or None if it is right."""

    def correct(nodes: Sequence[Node], whole: bool) -> str:
        parts = []
        for node, following in zip(nodes, [*nodes[1:], None], strict=False):
            if isinstance(node, Call):
                inside = whole and node.name not in _CHOOSERS
                positions = ARRAY_ARGUMENTS.get(node.name, ())
                arguments = [
                    correct(argument, inside or index in positions)
                    for index, argument in enumerate(node.arguments)
                ]
                for index in _TESTED.get(node.name, ())[: max(len(arguments) - 2, 0) // 2]:
                    arguments[index] = arguments[index].strip().removeprefix("@")
                parts.append(f"{node.prefix}{node.body}({','.join(arguments)})")
            elif node.body != "@" or not (whole or _is_array(book, following, sheet)):
                parts.append(render([node]))
        return "".join(parts)

    shown = shown.removeprefix("=")
    text = correct(scan(shown), whole=False)
    return None if text == shown else f"=@({text})"


def _is_array(book: Book, node: Node | None, sheet: str | None) -> bool:
    """Whether `node` is an array constant, or a name for values and not for cells."""
    if not isinstance(node, Token):
        return False
    name = name_of(book, node, sheet)
    try:
        return not may_be_reference(scan_name(book, name)) if name else node.body[:1] == "{"
    except ScanError:
        return False
