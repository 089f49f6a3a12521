"""Where the rows, or the columns, of a sheet went. A line is a row or a column."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby


@dataclass(frozen=True)
class Axis:
    """`pairs` has the new place of each line that survives, among the first `old` and `new`."""

    pairs: dict[int, int]
    moved: frozenset[int] = frozenset()
    old: int = 0
    new: int = 0

    def to(self, line: int) -> int | None:
        return self.pairs.get(line) if line < self.old else line + self.new - self.old

    @cached_property
    def back(self) -> "Axis":
        pairs = {to: line for line, to in self.pairs.items()}
        return Axis(pairs, frozenset(self.pairs[line] for line in self.moved), self.new, self.old)

    def span(self, first: int, last: int) -> tuple[int, int] | None:
        """The ends of a range that followed, or None if nothing is left of it."""
        start, end = self.to(first), self.to(last)
        if start is not None and end is not None and self.moved.isdisjoint((first, last)):
            return start, end
        lines = [*range(first, min(last, self.old) + 1), last]
        kept = {line: to for line in lines if (to := self.to(line)) is not None}
        if not kept:
            return None
        ends = list(kept.values())
        if max(ends) - min(ends) >= len(ends):  # Torn apart, so it keeps the lines that stayed.
            ends = [to for line, to in kept.items() if line not in self.moved] or ends
        return min(ends), max(ends)

    def edits(self) -> Iterator[tuple[str, list[int], list[int]]]:
        """Each run of lines that was deleted, inserted or moved, with its old and new places."""
        for run in _runs([line for line in range(self.old) if line not in self.pairs]):
            yield "deleted", run, []
        for run in _runs(sorted(set(range(self.new)) - set(self.pairs.values()))):
            yield "inserted", [], run
        for run in _runs(sorted(self.moved)):
            for _, group in groupby(run, lambda line: self.pairs[line] - line):
                lines = list(group)
                yield "moved", lines, [self.pairs[line] for line in lines]


STILL = Axis({})


def _runs(lines: list[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(lines), lambda each: each[1] - each[0]):
        yield [line for _, line in run]
