"""Trailing windows, on which cover is tested."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from pfmodel.finance.timeline.weights import Rows
from pfmodel.values.arrays import Flows, following, trailing


@dataclass(frozen=True, eq=False)
class Window:
    """The periods that make up so many months, back from the end of each period."""

    # The most periods that any window holds.
    size: int
    # How many each holds, if periods differ in length so that this does too.
    sizes: Rows | None = None

    def size_at(self, row: int) -> int:
        return self.size if self.sizes is None else int(self.sizes[row])

    def totals(self, flows: Flows) -> Flows:
        """The total of the window that ends with each period. `flows` may be the first rows."""
        if self.sizes is None:
            return flows if self.size == 1 else trailing(flows, self.size)
        sizes, totals = self._sizes_like(flows), flows.copy()
        for back in range(1, min(self.size, len(flows))):
            totals[back:] += flows[:-back] * (sizes[back:] > back)
        return totals

    def total_holding(self, values: Flows) -> Flows:
        """For each period, the total of `values` at the ends of the windows that hold it."""
        return reduce(np.add, self._at_ends_holding(values))

    def highest_holding(self, values: Flows) -> Flows:
        """The same with the highest, of `values` that are not negative."""
        return reduce(np.maximum, self._at_ends_holding(values))

    def _at_ends_holding(self, values: Flows) -> Iterator[Flows]:
        yield values
        sizes = self._sizes_like(values)
        for ahead in range(1, self.size):
            values, sizes = following(values), following(sizes)
            yield values if self.sizes is None else values * (sizes > ahead)

    def _sizes_like(self, flows: Flows) -> Flows:
        sizes = np.full(len(flows), self.size) if self.sizes is None else self.sizes[: len(flows)]
        return sizes.reshape(-1, *[1] * (flows.ndim - 1))
