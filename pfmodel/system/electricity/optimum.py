"""The optimum of a market's programme. HiGHS proves it, from a head start where one is found."""

from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array, hstack, vstack

from pfmodel.system.electricity.formulation import Ceiling, Formulation
from pfmodel.system.electricity.interior import Banded, Point, near_optimum
from pfmodel.system.electricity.traces import Array
from pfmodel.system.programme import Arrays, Clock, Optimum

# Up to this many intervals, HiGHS needs no head start.
FEW_INTERVALS = 100
# The most numbers in the band and its border, at 8 bytes each.
MAX_BAND = 300_000_000


def least_cost(model: Formulation, clock: Clock, if_stalled: Callable[[], object]) -> Optimum:
    """`if_stalled` is called when no head start is found, before the slow way is taken."""
    return _optimum(model, model.programme.arrays(), clock, if_stalled)


def least_breach(
    model: Formulation, clock: Clock, breaches: Sequence[int], waived: Sequence[int]
) -> Array:
    """The `breaches` whose sum is least, whatever the cost."""
    lp = model.programme.arrays()
    lp.cost[:], lp.cost[breaches], lp.high[[*breaches, *waived]] = 0, 1, np.inf
    return _optimum(model, lp, clock, lambda: None).values[breaches]


def _optimum(
    model: Formulation, lp: Arrays, clock: Clock, if_stalled: Callable[[], object]
) -> Optimum:
    lift = _lift(model.ceilings, len(lp.cost))
    lifted = np.diff(lift.indptr) > 0
    whole = Arrays(
        lp.cost,
        lp.low,
        np.where(lifted, np.inf, lp.high),
        np.r_[lp.row_low, np.full(lifted.sum(), -np.inf)],
        np.r_[lp.row_high, lp.high[lifted]],
        vstack([lp.matrix, (eye_array(len(lifted), format="csr") - lift)[lifted]], "csc"),
    )
    if len(model.length) <= FEW_INTERVALS:
        return clock.optimum(whole.loaded())
    form = _BandedForm(model, lp, lift)
    point = near_optimum(form.banded, lambda: clock.tick() > 0) if form.fits else None
    if point is None:
        if_stalled()
    elif (left := clock.tick()) > 0:
        highs = _crossed(whole, form.solution(point, whole, lifted), left)
        if highs.getBasis().valid:
            # Devex pricing needs no setting up, and there are few steps left to take, if any.
            return clock.optimum(highs, simplex_dual_edge_weight_strategy=1)
    return clock.optimum(whole.loaded(), solver="ipm")


def _crossed(lp: Arrays, start: Any, time_limit: float) -> highspy.Highs:
    """A solver at a vertex next to `start`."""
    highs = lp.loaded()
    highs.setOptionValue("time_limit", time_limit)
    highs.crossover(start)
    return highs


def _lift(ceilings: Sequence[Ceiling], count: int) -> csr_array:
    """How far each variable's high rises with each size."""
    parts = [np.broadcast_arrays(*each) for each in [Ceiling(np.arange(0), 0, 0.0), *ceilings]]
    under, size, factor = (np.concatenate(each) for each in zip(*parts, strict=True))
    lift = coo_array((factor, (under, size)), (count, count)).tocsr()
    lift.eliminate_zeros()
    return lift


class _BandedForm:
    """The programme with its rows in the order of time, slack variables, and figures near one."""

    def __init__(self, model: Formulation, lp: Arrays, lift: csr_array) -> None:
        self._lp, height = lp, len(lp.row_low)
        timed = np.vstack([model.balance, *model.carried]).T
        self._rows = np.r_[timed.ravel(), np.delete(np.arange(height), timed.ravel())]
        loose = self._loose = np.flatnonzero(lp.row_low < lp.row_high)
        floored = np.isfinite(lp.row_low)
        signs = np.where(floored[loose], -1.0, 1.0)
        slacks = coo_array((signs, (loose, np.arange(len(loose)))), (height, len(loose)))
        target = np.where(floored, lp.row_low, lp.row_high) - lp.matrix @ lp.low
        self._room = np.r_[lp.high - lp.low, loose + np.inf]
        self._lift = lift.copy()
        self._lift.resize((len(self._room),) * 2)
        moving = (self._room > 0) | (np.diff(self._lift.indptr) > 0)
        # A store's last level is also its first, so it reaches across the band.
        wide = np.array([*model.sizes, *(level[-1] for level in model.level.values())], int)
        wide = wide[moving[wide]]
        moving[wide] = False
        order = self._order = np.r_[np.flatnonzero(moving), wide]
        self._mw = np.abs(model.market.demand).mean() + 1
        # Costs in any currency are brought to about one.
        costs = np.delete(lp.cost, [*model.sizes, *model.unserved.ravel()])
        self._price = np.median(costs[costs > 0]) if costs.any() else lp.cost.max() / 1e4 or 1.0
        self.fits = timed.size * (timed.shape[1] + len(wide) + height - timed.size) <= MAX_BAND
        self.banded = Banded(
            np.r_[lp.cost, 0 * loose][order] / self._price,
            hstack([lp.matrix, slacks], "csc")[:, order].tocsr()[self._rows],
            target[self._rows] / self._mw,
            self._room[order] / self._mw,
            self._lift[order][:, order],
            timed.size,
            len(wide),
        )

    def solution(self, point: Point, whole: Arrays, lifted: Array) -> Any:
        """The point in the terms of `whole`, with each gap or else its rent made zero."""
        lp, order, count = self._lp, self._order, len(lifted)
        tight = point.gaps < point.rents
        rents = np.where(tight, point.rents * self._price, 0)
        (values, below, above), duals = np.zeros((3, len(self._room))), np.zeros(len(self._rows))
        values[order] = np.where(tight, 0, point.gaps * self._mw)[: len(order)]
        below[order], above[order[np.isfinite(self.banded.high)]] = np.split(rents, [len(order)])
        values = np.where(above > 0, self._room + self._lift @ values, values)[:count] + lp.low
        values = np.where((above[:count] > 0) & ~lifted, lp.high, values).clip(lp.low, whole.high)
        duals[self._rows] = point.duals * self._price
        duals[self._loose[below[count:] == 0]] = 0
        reduced = below[:count] - np.where(lifted, 0, above[:count])
        reduced = np.where(whole.low == whole.high, lp.cost - duals @ lp.matrix, reduced)
        duals = np.r_[duals, -above[:count][lifted]]
        found = highspy.HighsSolution()
        found.col_value, found.col_dual, found.row_dual = values, reduced, duals
        limits = whole.row_low, whole.row_high
        totals = (whole.matrix @ values).clip(*limits)
        found.row_value = np.select([duals > 0, duals < 0], limits, totals)
        found.value_valid = found.dual_valid = True
        return found
