"""Which formulas feed which: their order, their circles, and all that lies downstream of a cell."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area


class _Line(NamedTuple):
    """The computed cells of one row or column, as the leaves of a binary tree."""

    positions: list[int]
    tree: list[int]


class Graph:
    """Formulas are numbered nodes. Further nodes stand for ranges and for parts of them, so that
    a column of running totals costs n log n links and not n squared.
    """

    def __init__(self, book: Book, spills: Mapping[Place, Area]) -> None:
        self._sites: list[Site] = [*book.formulas, *book.names]
        self._numbers = {site: number for number, site in enumerate(self._sites)}
        self._sources: list[list[int]] = [[] for _ in self._sites]
        self._possible: dict[int, list[int]] = {}
        self._owners: dict[Place, int] = {}
        for anchor, formula in book.formulas.items():
            if formula.area.size > 1 or anchor in spills:
                filled = [*formula.area.places(), *spills.get(anchor, formula.area).places()]
                self._owners |= dict.fromkeys(filled, self._numbers[anchor])
        self._owners |= {anchor: self._numbers[anchor] for anchor in book.formulas}
        self._cells: dict[tuple[str, bool], dict[int, list[tuple[int, int]]]]
        self._cells = defaultdict(lambda: defaultdict(list))
        for (sheet, row, column), owner in self._owners.items():
            self._cells[sheet, True][row].append((column, owner))
            self._cells[sheet, False][column].append((row, owner))
        self._lines: dict[tuple[str, bool, int], _Line] = {}
        self._areas: dict[Area, int] = {}
        self._everything = self._add(list(range(len(book.formulas))))
        self._book = book
        self._traced: set[int] = set()

    def trace(self, sites: Iterable[Site]) -> None:
        """Draw the links upstream of `sites`. Most questions need few of a workbook's formulas."""
        waiting = [self._numbers[site] for site in sites]
        while waiting:
            node = waiting.pop()
            if node in self._traced:
                continue
            self._traced.add(node)
            vars(self).pop("_groups", None)
            if node < len(self._sites):
                reads = reads_of(self._book, self._sites[node])
                self._sources[node] += self._nodes(reads.areas)
                self._sources[node] += [self._numbers[name] for name in reads.names]
                if reads.anything or reads.possible:
                    self._possible[node] = (
                        [self._everything] if reads.anything else self._nodes(reads.possible)
                    )
            waiting += self._sources[node]

    def downstream(self, roots: Iterable[Site]) -> dict[Site, Site]:
        """Every formula that may depend on one of `roots`, with the nearest of them."""
        self.trace(self._sites)
        users = defaultdict(list)
        for node, sources in enumerate(self._sources):
            for source in sources + self._possible.get(node, []):
                users[source].append(node)
        reached = {self._numbers[root]: root for root in roots}
        waiting = deque(reached)
        while waiting:
            node = waiting.popleft()
            for user in users[node]:
                if user not in reached:
                    reached[user] = reached[node]
                    waiting.append(user)
        count = len(self._sites)
        return {self._sites[node]: root for node, root in reached.items() if node < count}

    def upstream(self, *sites: Site) -> set[Site]:
        """Every formula that one of `sites` may depend on."""
        waiting = [self._numbers[site] for site in sites]
        reached = set(waiting)
        while waiting:
            node = waiting.pop()
            if node < len(self._sites):
                self.trace([self._sites[node]])
            fresh = {*self._sources[node], *self._possible.get(node, [])} - reached
            reached |= fresh
            waiting += fresh
        return {self._sites[node] for node in reached if node < len(self._sites)}

    def depths(self, marked: Collection[Site]) -> dict[Site, int]:
        """For each of `marked`, the length of the longest chain of them that ends in it."""
        self.trace(marked)
        numbers = {self._numbers[site] for site in marked}
        depth = [0] * len(self._sources)
        for group in self._groups:
            below = max((depth[each] for node in group for each in self._sources[node]), default=0)
            below += not numbers.isdisjoint(group)
            for node in group:
                depth[node] = below
        return {site: depth[self._numbers[site]] for site in marked}

    def circular(self, among: Collection[Site]) -> set[Site]:
        """Those of `among` that depend on themselves."""
        self.trace(among)
        return set(among) & {
            self._sites[node]
            for group in self._groups
            if len(group) > 1 or group[0] in self._sources[group[0]]
            for node in group
            if node < len(self._sites)
        }

    @cached_property
    def _groups(self) -> list[list[int]]:
        return list(self._find_groups())

    def _find_groups(self) -> Iterator[list[int]]:
        """Strongly connected components, sources first: Tarjan's method without recursion."""
        count = len(self._sources)
        order, low, stack, visited = [0] * count, [0] * count, [], 0
        for start in range(count):
            path = [] if order[start] else [(start, iter(self._sources[start]))]
            while path:
                node, sources = path[-1]
                if not order[node]:
                    order[node] = low[node] = visited = visited + 1
                    stack.append(node)
                for source in sources:
                    if not order[source]:
                        path.append((source, iter(self._sources[source])))
                        break
                    low[node] = min(low[node], order[source])
                else:
                    path.pop()
                    if path:
                        low[path[-1][0]] = min(low[path[-1][0]], low[node])
                    if low[node] == order[node]:
                        group = [stack.pop()]
                        while group[-1] != node:
                            group.append(stack.pop())
                        for member in group:
                            order[member] = count + 1  # Finished: it can lower nothing.
                        yield group

    def _add(self, sources: list[int]) -> int:
        self._sources.append(sources)
        return len(self._sources) - 1

    def _nodes(self, areas: Iterable[Area]) -> list[int]:
        nodes = []
        for area in areas:
            if area.size > 1:
                if area not in self._areas:
                    self._areas[area] = self._add(list(self._cover(area)))
                nodes.append(self._areas[area])
            elif area.corner in self._owners:
                nodes.append(self._owners[area.corner])
        return nodes

    def _cover(self, area: Area) -> Iterator[int]:
        """A few nodes that between them stand for the computed cells of `area`."""
        by_row = area.width > area.height
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        across, along = (rows, columns) if by_row else (columns, rows)
        filled = self._cells[area.sheet, by_row]
        for index in across if len(across) < len(filled) else filled:
            if index in across and index in filled:
                positions, tree = self._line(area.sheet, by_row, index)
                low = len(positions) + bisect_left(positions, along[0])
                high = len(positions) + bisect_right(positions, along[-1])
                while low < high:
                    if low % 2:
                        yield tree[low]
                    if high % 2:
                        yield tree[high - 1]
                    low, high = (low + 1) // 2, high // 2

    def _line(self, sheet: str, by_row: bool, index: int) -> _Line:
        key = (sheet, by_row, index)
        if key not in self._lines:
            cells = sorted(self._cells[sheet, by_row][index])
            tree = [0] * len(cells) + [owner for _, owner in cells]
            for branch in range(len(cells) - 1, 0, -1):
                tree[branch] = self._add(tree[2 * branch : 2 * branch + 2])
            self._lines[key] = _Line([position for position, _ in cells], tree)
        return self._lines[key]
