"""`A1#`, which the engine does not take for a range, and refuses if A1 gave one value."""

from collections.abc import Sequence

from pfmodel.workbook.recalc.resolve import Site, area_of
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import absolute
from pfmodel.xlsx.scanner import Call, Node, render, solid, walk


def spill_or_cell(book: Book, node: Node, site: Site) -> str | None:
    """A form of `A1#` that also works where A1 gave one value, which the engine calls #REF!."""
    if isinstance(node, Call) and node.name == "ANCHORARRAY":
        area = area_of(book, node.arguments[0], site)
        if area and area.size == 1 and area.corner in book.formulas:
            cell = absolute(area)
            return f"IF(ISERROR(ROWS(_xlfn.ANCHORARRAY({cell}))),{cell},_xlfn.ANCHORARRAY({cell}))"
    return None


def as_range(node: Node | None) -> str | None:
    """A form of `A1#` that the engine takes for a range."""
    if not isinstance(node, Call) or node.name != "ANCHORARRAY":
        return None
    spill = render([node])
    return f"OFFSET({render(node.arguments[0])},0,0,ROWS({spill}),COLUMNS({spill}))"


def range_ends(nodes: Sequence[Node]) -> set[Call]:
    """The calls that stand beside a colon, with the first argument of each INDEX among them."""
    calls = (node for node in walk(nodes) if isinstance(node, Call))
    ends: set[Call] = set()
    for pieces in map(solid, [nodes, *(each for call in calls for each in call.arguments)]):
        beside = [
            node
            for index, piece in enumerate(pieces)
            if piece.body == ":"
            for node in pieces[max(index - 1, 0) : index + 2]
        ]
        while beside:
            if isinstance(node := beside.pop(), Call):
                ends.add(node)
                beside += node.arguments[0] if node.name in ("", "INDEX") else []
    return ends
