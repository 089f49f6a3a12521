"""Allowances that are used as far as there is room, and carried until then.

Tax losses, interest that a cap denies and tax credits are each such a pool:

    used    = min(opening balance − expired + added, room)
    closing = opening balance − expired + added − used

The oldest are used first. All are in money.
"""

from collections import deque
from typing import Protocol

import numpy as np

from pfmodel.finance.timeline import MOMENT, Timeline
from pfmodel.values.arrays import Amount, Flows, accumulate, is_flow, movement, running, smaller


class Pool(Protocol):
    balance: Amount

    def use(self, added: Amount, room: Amount) -> Amount: ...


def highest_to_date(flows: Flows) -> Flows:
    """The highest that the total of `flows` has been, and at least 0."""
    return accumulate(np.maximum, np.maximum(running(flows), 0.0))


class PeriodPool:
    """A pool that is used one period at a time. Set `row` first."""

    def __init__(self, timeline: Timeline, expiry_years: float | None = None) -> None:
        self.row, self._is_empty = 0, True
        self.balance: Amount = 0.0
        age = timeline.age.ravel()
        # For each row, the first whose allowances it may still use.
        self._oldest = None
        if expiry_years is not None:
            self._oldest = np.searchsorted(age, age - expiry_years - MOMENT)
        # All that has been added: so far, and by each row whose allowances have not expired.
        self._added: Amount = self.balance
        self._added_by: deque[tuple[int, Amount]] = deque()

    def use(self, added: Amount, room: Amount) -> Amount:
        self._is_empty = self._is_empty and type(added) is float and not added
        if self._is_empty:
            return 0.0  # A pool that has never held anything costs no work.
        if self._oldest is not None:
            while self._added_by and self._added_by[0][0] < self._oldest[self.row]:
                added_since = self._added - self._added_by.popleft()[1]
                self.balance = smaller(self.balance, added_since)
            self._added = self._added + added
            self._added_by.append((self.row, self._added))
        held = self.balance + added
        used = smaller(held, room)
        self.balance = held - used
        return used


class LifePool:
    """A pool that is used in every period at once. Its `balance`, and what has `expired` to date,
    are then rows.
    """

    def __init__(self, timeline: Timeline, expiry_years: float | None = None) -> None:
        self._timeline, self._expiry_years = timeline, expiry_years
        self.balance: Amount = 0.0
        self.expired: Amount = 0.0

    def use(self, added: Amount, room: Amount) -> Amount:
        if not is_flow(added):
            return 0.0
        if self._expiry_years is None:
            # What is carried is how far spare room to date stands under its highest.
            spare = room - added
            self.balance = highest_to_date(spare) - running(spare)
            return added - movement(self.balance)
        pool = PeriodPool(self._timeline, self._expiry_years)
        added, room = np.broadcast_arrays(added, room)
        used, self.balance = np.zeros((2, *added.shape))
        for pool.row in range(len(added)):
            used[pool.row] = pool.use(added[pool.row], room[pool.row])
            self.balance[pool.row] = pool.balance
        self.expired = running(added - used) - self.balance
        return used
