"""Lines up the rows, or the columns, of two sheets by what they hold."""

from collections import Counter
from collections.abc import Hashable, Mapping
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import TypeAlias

from pfmodel.workbook.diff.axis import STILL, Axis

Lines: TypeAlias = Mapping[int, set[Hashable]]  # What each filled line holds, in no order.

_EFFORT = 10_000_000  # difflib is quadratic on shuffled lines, so these are left where they are.
_BLANK: frozenset[Hashable] = frozenset()


def align(old: Lines, new: Lines, old_shown: Lines, new_shown: Lines) -> Axis:
    """Lines that `old` and `new` tell apart are anchors. What is shown settles those between."""
    if not (old and new):
        return STILL
    twins = _twins(old, new)
    anchors = _in_order(twins)
    if anchors is None:
        return STILL
    moved = {line: to for line, to in twins.items() if line not in anchors}
    arrived = set(moved.values())
    ends = (max(old_shown) + 1, max(new_shown) + 1)
    pairs = dict(twins)
    for (a, b), (c, d) in pairwise([(-1, -1), *anchors.items(), ends]):
        left = [line for line in range(a + 1, c) if line not in moved]
        right = [line for line in range(b + 1, d) if line not in arrived]
        split = _split(left, right, old_shown, new_shown)
        rest = min(len(left), len(right)) - split
        pairs.update(zip(left[:split], right[:split], strict=True))
        pairs.update(zip(left[len(left) - rest :], right[len(right) - rest :], strict=True))
    if not rest:  # Cells filled or cleared at the end push nothing along.
        more_old, more_new = left[split:], right[split:]
        pairs.update({line: ends[1] + n for n, line in enumerate(more_old)})
        pairs.update({ends[0] + n: line for n, line in enumerate(more_new)})
        ends = (ends[0] + len(more_new), ends[1] + len(more_old))
    if ends[0] == ends[1] == len(pairs) and all(line == to for line, to in pairs.items()):
        return STILL
    return Axis(pairs, frozenset(moved), *ends)


def _twins(old: Lines, new: Lines) -> dict[int, int]:
    """Pairs of lines that share what no other line has."""
    first, second = _owners(old), _owners(new)
    votes = Counter((line, second[mark]) for mark, line in first.items() if mark in second)
    twins: dict[int, int] = {}
    taken = set()
    for a, b in sorted(votes, key=lambda pair: (-votes[pair], abs(pair[0] - pair[1]), pair)):
        # One number in common, in a long line, is chance.
        alike = 3 * len(old[a] & new[b]) >= min(len(old[a]), len(new[b]))
        if alike and a not in twins and b not in taken:
            twins[a] = b
            taken.add(b)
    return twins


def _owners(lines: Lines) -> dict[Hashable, int]:
    marks = [(mark, line) for line, held in lines.items() for mark in (*held, frozenset(held))]
    counts = Counter(mark for mark, _ in marks)
    return {mark: line for mark, line in marks if counts[mark] == 1}


def _in_order(twins: dict[int, int]) -> dict[int, int] | None:
    """The twins that kept their order, or None if there is too little order to look for."""
    first, second = sorted(twins), sorted(twins, key=twins.__getitem__)
    if len(set(pairwise(first)) - set(pairwise(second))) * len(first) > _EFFORT:
        return None
    blocks = SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks()
    return {line: twins[line] for start, _, size in blocks for line in first[start : start + size]}


def _split(left: list[int], right: list[int], old: Lines, new: Lines) -> int:
    """How many lines pair off from the start, before those that only one side has."""
    size = min(len(left), len(right))
    if len(left) == len(right):
        return size

    def likeness(a: int, b: int) -> int:
        first, second = old.get(a, _BLANK), new.get(b, _BLANK)
        return 2 * len(first & second) + (bool(first) == bool(second))

    heads = [0, *accumulate(map(likeness, left, right))]
    tails = [0, *accumulate(map(likeness, reversed(left), reversed(right)))]
    return max(range(size + 1), key=lambda n: (heads[n] + tails[size - n], n))
