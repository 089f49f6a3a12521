"""A long sheet's XML, some rows at a time. As one tree, it would take twenty times its size."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from pfmodel.functions.cells import Place
from pfmodel.xlsx.package import Element, Package, serialise

ROWS_A_SLAB = 8192
_OPEN, _CLOSE = b"<sheetData>", b"</sheetData>"
_ROW = re.compile(rb'<row(?: r="(\d{1,7})"|[\s/>])')
_IN_UTF8 = re.compile(rb"""(?:\xef\xbb\xbf)?<\?xml [^>]*encoding=["'](?i:utf-8)|<worksheet""")


class _Slabs:
    """`spans` are the bytes of each slab that has rows, by its number."""

    def __init__(self, data: bytes, start: int, end: int, firsts: dict[int, int]) -> None:
        self.head, self.tail, view = data[:start], data[end:], memoryview(data)
        edges = [*firsts.values(), end]
        self.spans = {slab: view[edges[n] : edges[n + 1]] for n, slab in enumerate(firsts)}

    def alone(self, slab: int) -> bytes:
        """The sheet with only those rows."""
        return b"".join((self.head, self.spans.get(slab, b""), self.tail))


def _cut(data: bytes) -> _Slabs | None:
    """None unless the XML is so plain that its rows can be found without parsing it."""
    data = data.replace(b"<sheetData/>", _OPEN + _CLOSE)
    start, end = data.find(_OPEN) + len(_OPEN), data.find(_CLOSE)
    plain = _IN_UTF8.match(data) and b"<!" not in data and data.find(b"<?", 4) < 0
    if not plain or data.count(_OPEN) != 1 or end < start or b":row" in data:
        return None
    firsts: dict[int, int] = {}
    last = 0
    for row in _ROW.finditer(data, start, end):
        if not row[1] or int(row[1]) <= last:
            return None
        last = int(row[1])
        firsts.setdefault((last - 1) // ROWS_A_SLAB, row.start() if firsts else start)
    return _Slabs(data, start, end, firsts) if firsts or start == end else None


def _is_long(data: bytes) -> bool:
    last = _ROW.match(data, max(data.rfind(b"<row "), 0))
    return bool(last and last[1] and int(last[1]) > ROWS_A_SLAB)


def trees(package: Package, part: str) -> Iterator[Element]:
    """Trees of the sheet that hold, between them, each of its rows once."""
    data = package.parts.get(part, b"")
    if not (_is_long(data) and (slabs := _cut(data))):
        yield package.xml(part)
        return
    for slab in slabs.spans:
        yield package.xml(part, slabs.alone(slab))


def edited(
    package: Package,
    part: str,
    data: bytes,
    places: list[Place],
    edit: Callable[[Element, Iterable[Place]], None],
) -> bytes:
    """The sheet `data` once `edit` has met each of `places`, in a tree that holds its row."""
    long = _is_long(data) or any(place.row >= ROWS_A_SLAB for place in places)
    if not (long and (slabs := _cut(data))):
        root = package.xml(part, data)
        edit(root, places)
        return serialise(root)
    for slab, some in groupby(sorted(places), lambda place: place.row // ROWS_A_SLAB):
        root = package.xml(part, slabs.alone(slab))
        edit(root, some)
        text = serialise(root).replace(b"<sheetData/>", _OPEN + _CLOSE)
        # The head states the sheet's extent, which may have grown.
        start = text.index(_OPEN) + len(_OPEN)
        slabs.head, slabs.spans[slab] = text[:start], memoryview(text)[start : text.index(_CLOSE)]
    return b"".join((slabs.head, *(slabs.spans[n] for n in sorted(slabs.spans)), slabs.tail))
