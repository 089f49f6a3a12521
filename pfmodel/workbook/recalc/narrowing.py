"""Opens circles that pass only through cells which SUMIF or SUMIFS does not add.

`SUMIF(1:1,B4,2:2)` reads the cells of row 2 under a match, so a check in A2 may use its result.
The engine takes it to read the whole row, but follows INDEX to the very cell. So the sum is made
cell by cell, and a circle through a cell that is added is still found.
"""

from collections.abc import Collection, Sequence
from functools import cached_property

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.resolve import area_of
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area, absolute
from pfmodel.xlsx.scanner import Call, Kind, Node, ScanError, Token, render, scan, solid

_POSITION = "_xlpm.at_"


class Narrower:
    """`circle` holds the cells that seem to depend on themselves."""

    def __init__(self, book: Book, circle: Collection[Place]) -> None:
        self._book, self._circle = book, circle

    def formula(self, shown: str, place: Place) -> str | None:
        """The formula that the engine shows as `shown`, narrowed, or None if it cannot be."""

        def rewrite(node: Node) -> str | None:
            return self._sum(node, place) if isinstance(node, Call) else None

        try:
            nodes = scan(shown.removeprefix("="))
        except ScanError:
            return None
        text = render(nodes, rewrite)
        return None if text == render(nodes) else f"={text}"

    @cached_property
    def _last(self) -> dict[tuple[str, bool, int], int]:
        """How far along each row and column the circle reaches."""
        last: dict[tuple[str, bool, int], int] = {}
        for anchor in self._circle:
            for sheet, row, column in self._book.formulas[anchor].area.places():
                for key, along in (((sheet, True, row), column), ((sheet, False, column), row)):
                    last[key] = max(last.get(key, 0), along)
        return last

    def _sum(self, call: Call, place: Place) -> str | None:
        given = list(call.arguments)
        if call.name == "SUMIF" and len(given) == 3:
            given = [given[2], *given[:2]]
        elif call.name != "SUMIFS" or len(given) < 3 or len(given) % 2 == 0:
            return None
        found = [area_of(self._book, each, place) for each in [given[0], *given[1::2]]]
        areas = [area for area in found if area]
        if len(areas) < len(found) or len({(each.height, each.width) for each in areas}) > 1:
            return None
        summed, by_row = areas[0], areas[0].height == 1
        line, start = (summed.top, summed.left) if by_row else (summed.left, summed.top)
        count = min(self._last.get((summed.sheet, by_row, line), -1) - start + 1, summed.size)
        if count < 1 or (summed.width > 1 and not by_row):
            return None
        if not all(self._is_single(each, place) for each in given[2::2]):
            return None
        criteria = [render(each) for each in given[2::2]]

        def tests(ranges: Sequence[str]) -> str:
            return ",".join(map(",".join, zip(ranges, criteria, strict=True)))

        parts = [_split(area, count) for area in areas]
        cell, *tested = (f"INDEX({absolute(head)},{_POSITION})" for head, _ in parts)
        term = f"IF(COUNTIFS({tests(tested)}),SUMIFS({cell},{tests(tested)}),0)"
        text = f"SUM(_xlfn.MAP(_xlfn.SEQUENCE({count}),_xlfn.LAMBDA({_POSITION},{term})))"
        if count < summed.size:
            rest, *tested = (absolute(tail) for _, tail in parts)
            text += f"+SUMIFS({rest},{tests(tested)})"
        return f"({text})"

    def _is_single(self, nodes: Sequence[Node], place: Place) -> bool:
        """Whether a criterion is plainly one value. With several, the sum is an array."""
        for node in solid(nodes):
            if not isinstance(node, Token) or node.body[:1] in ("{", ":", "#"):
                return False
            if node.kind in (Kind.REFERENCE, Kind.NAME, Kind.TABLE):
                area = area_of(self._book, [node], place)
                if not area or area.size > 1:
                    return False
        return bool(solid(nodes))


def _split(line: Area, count: int) -> tuple[Area, Area]:
    """The first `count` cells of part of a row or column, and the rest."""
    if line.height == 1:
        return Area.at(line.corner, 1, count), line._replace(left=line.left + count)
    return Area.at(line.corner, count, 1), line._replace(top=line.top + count)
