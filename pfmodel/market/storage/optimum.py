"""The best moves of a store over known prices: an exact recursion, and a limit on discharge."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from pfmodel.market.storage.worth import TINY, Pieces, Worth, follow, step_back
from pfmodel.values.arrays import Flows

# Rules are held for this many intervals at a time. A longer run goes back twice.
HELD = 20_000


@dataclass(frozen=True)
class Offers:
    """What each interval offers, by intervals and pieces, for each unit stored.

    The first half of the pieces charge and the rest discharge, each with the best first.
    """

    prices: Flows
    lengths: Flows

    def __len__(self) -> int:
        return len(self.prices)

    @property
    def side(self) -> int:
        return self.prices.shape[1] // 2

    def pieces(self, part: slice) -> tuple[list[Pieces], list[Pieces]]:
        prices, lengths = self.prices[part], self.lengths[part]

        def listed(columns: range) -> list[Pieces]:
            pairs = [
                zip(prices[:, n].tolist(), lengths[:, n].tolist(), strict=True) for n in columns
            ]
            rows: list[Pieces] = list(zip(*pairs, strict=True))
            for at in np.flatnonzero((lengths[:, columns] <= TINY).any(axis=1)).tolist():
                rows[at] = [piece for piece in rows[at] if piece[1] > TINY]
            return rows

        return listed(range(self.side)), listed(range(self.side, 2 * self.side))

    def earned(self, moves: Flows) -> float:
        total = 0.0
        for way, first in ((1, 0), (-1, self.side)):
            left = np.maximum(way * moves, 0)
            for piece in range(first, first + self.side):
                taken = np.minimum(left, self.lengths[:, piece])
                total, left = total - way * float(taken @ self.prices[:, piece]), left - taken
        return total


def work_of(intervals: int) -> int:
    """The steps that one recursion reports."""
    return intervals + max(intervals - HELD, 0)


def best_moves(
    offers: Offers, room: float, stored: float, advance: Callable[[int], object] = int
) -> Flows:
    """The change in what is stored in each interval. What is left at the end is worth nothing."""
    parts = [slice(start, start + HELD) for start in range(0, len(offers), HELD)]
    ends: list[Worth] = [([0.0], [room])]
    for part in parts[:0:-1]:
        ends.append((ends[-1][0][:], ends[-1][1][:]))
        advance(len(step_back(ends[-1], *offers.pieces(part))))
    moves = np.empty(len(offers))
    for part in parts:
        moves[part], stored = follow(step_back(ends.pop(), *offers.pieces(part)), stored)
        advance(len(moves[part]))
    return moves


class Plan(NamedTuple):
    moves: Flows
    earned: float
    discharged: float


@dataclass
class Limited:
    """The best moves that discharge at most `most`.

    A charge on discharge is raised until the limit is met, which also proves a bound. The plans on
    either side of that charge are mixed. That is the optimum, unless one charges where the other
    discharges at a negative price: the search then branches on that interval.
    """

    solve: Callable[[Offers], Flows]
    most: float
    # The share of the earnings by which the bound may exceed them.
    tolerance: float
    # The intervals that branching may step through in all.
    effort: int = 0

    def best(self, offers: Offers) -> tuple[Flows, float]:
        """The moves, and the most by which their earnings can fall short of the optimum."""
        allowed, order = self.effort, count()
        best, bound, split = self._relaxed(offers)
        self.effort = allowed
        waiting = [(-bound, next(order), offers, split)]
        while waiting and self.effort > len(offers):
            if self._close(best, -waiting[0][0]) or (split := waiting[0][3]) is None:
                break
            parent = heapq.heappop(waiting)[2]
            for barred in (slice(0, offers.side), slice(offers.side, None)):
                child = replace(parent, lengths=parent.lengths.copy())
                child.lengths[split, barred] = 0
                plan, bound, at = self._relaxed(child)
                best = max(best, plan, key=lambda each: each.earned)
                heapq.heappush(waiting, (-bound, next(order), child, at))
        return best.moves, max(-waiting[0][0] - best.earned, 0.0)

    def _close(self, plan: Plan, bound: float) -> bool:
        return bound - plan.earned <= self.tolerance * abs(bound)

    def _plan(self, offers: Offers, moves: Flows) -> Plan:
        return Plan(moves, offers.earned(moves), -float(moves.clip(max=0).sum()))

    def _charged(self, offers: Offers, charge: float) -> Plan:
        self.effort -= len(offers)
        if not charge:
            return self._plan(offers, self.solve(offers))
        prices = offers.prices.copy()
        prices[:, offers.side :] -= charge
        return self._plan(offers, self.solve(replace(offers, prices=prices)))

    def _relaxed(self, offers: Offers) -> tuple[Plan, float, int | None]:
        """A plan within the limit, a bound on all such, and an interval to branch on."""
        over = self._charged(offers, 0.0)
        if over.discharged <= self.most + TINY:
            return over, over.earned, None
        under, bound = self._plan(offers, np.zeros(len(offers))), over.earned
        while True:
            apart = over.discharged - under.discharged
            charge = max((over.earned - under.earned) / apart, 0.0)
            share = (self.most - under.discharged) / apart
            mixed = under.earned + share * (over.earned - under.earned)
            if bound - mixed <= max(self.tolerance / 2 * abs(bound), TINY):
                break
            plan = self._charged(offers, charge)
            bound = min(bound, plan.earned + charge * (self.most - plan.discharged))
            over, under = (plan, under) if plan.discharged > self.most else (over, plan)
        plan = self._plan(offers, under.moves + share * (over.moves - under.moves))
        pays = offers.prices[:, offers.side] - offers.prices[:, 0]
        lost = np.maximum(-over.moves * under.moves, 0) * pays
        split = int(lost.argmax()) if lost.max() > 0 else None
        return max(plan, under, key=lambda each: each.earned), bound, split
