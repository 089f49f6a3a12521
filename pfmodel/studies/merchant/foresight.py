"""The best commitment of units whose prices and outages are all known, by dynamic programming."""

import numpy as np

from pfmodel.values.arrays import Flags, Flows


def best_commitment(earned: Flows, available: Flags, start_cost: float, ramp: Flows) -> Flags:
    """When to be on. Intervals are the last axis, and every other position is a unit of its own.

    `earned` is the margin of an interval on, and `ramp` the share of it in each interval of a
    start.
    """
    shape, intervals = available.shape, available.shape[-1]
    margins = np.ascontiguousarray(np.broadcast_to(earned, shape).reshape(-1, intervals).T)
    barred = np.ascontiguousarray(np.where(available, 0, -np.inf).reshape(-1, intervals).T)
    # State 0 is off, and state n the nth interval since a start, up to the last, which repeats.
    shares = np.array([*ramp, 1.0, *[1.0] * (len(ramp) == 0)])[:, None]
    last, units = len(shares), margins.shape[1]

    best = np.full((last + 1, units), -np.inf)
    best[0] = 0
    before_off = np.empty((intervals, units), dtype=np.int16)
    was_running = np.empty((intervals, units), dtype=bool)
    for now in range(intervals):
        before_off[now], off = best.argmax(axis=0), best.max(axis=0)
        was_running[now] = best[-1] >= best[-2]
        best[-2] = np.maximum(best[-1], best[-2])
        best[1:] = best[:-1] + (shares * margins[now] + barred[now])
        best[1] -= start_cost
        best[0] = off

    on, state = np.empty((intervals, units), dtype=bool), best.argmax(axis=0)
    for now in reversed(range(intervals)):
        on[now] = state > 0
        state = np.where(on[now], state - ~((state == last) & was_running[now]), before_off[now])
    return on.T.reshape(shape)
