"""Internal rates of return: every root is bracketed first, and checked by its residual.

The search runs in the continuous rate, log(1 + IRR), in which NPV is smooth all the way to −100%.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pfmodel.errors import SolveError
from pfmodel.values.arrays import (
    Amount,
    ByCase,
    Flows,
    Truth,
    absolute,
    accumulate,
    anywhere,
    everywhere,
    read_only,
    total,
    weighted,
)

# Any small payment at the end of life, such as the last tax, makes a root below this rate.
_NOISE = -0.25
# Dense near ordinary rates, and reaching from just over −100% to far beyond any real return.
_GRID = np.union1d(0.04 * np.sinh(np.linspace(-7.5, 7.6, 192)), np.log1p(_NOISE))
# The user's own flows may be days apart, which makes yearly rates extreme.
_WIDE_GRID = 0.004 * np.sinh(np.linspace(-12.7, 12.75, 700))
_USUAL_RATE = np.log1p(0.1)
_RESIDUAL = 1e-10
_MAX_STEPS = 100


@dataclass(frozen=True)
class Irr:
    """`rate` is NaN where there is none. `rivals` counts the other roots, but for mere noise."""

    rate: ByCase
    rivals: ByCase


def _discount(rate: Amount, times: Flows) -> Flows:
    # Measured from whichever end keeps every factor at or under 1, so that nothing overflows.
    origin = times[0] + (times[-1] - times[0]) * (rate < 0)
    return np.exp(rate * (origin - times))


@lru_cache(maxsize=16)
def _grid_discount(times: tuple[float, ...]) -> Flows:
    return read_only(np.ascontiguousarray(_discount(_GRID, np.array(times)[:, None]).T))


def _refine(flows: Flows, times: Flows, low: Amount, high: Amount, rate: Amount) -> ByCase:
    """The root between `low`, where NPV is positive, and `high`, where it is negative."""
    for _ in range(_MAX_STEPS):
        present = flows * _discount(rate, times)
        npv = total(present)
        step = npv / weighted(present, times)
        if not anywhere(abs(step) > 1e-13 * (1 + absolute(rate))):
            break
        low, high = np.where(npv > 0, rate, low), np.where(npv > 0, high, rate)
        newton = rate + step
        inside = (newton - low) * (newton - high) <= 0
        rate = newton if everywhere(inside) else np.where(inside, newton, (low + high) / 2)[()]
    return np.where(abs(npv) < _RESIDUAL * total(abs(present)), rate, np.nan)[()]


def investor_irr(flows: Flows, times: tuple[float, ...], guess: Amount | None = None) -> Irr:
    """The rate at which NPV falls through zero; of several, the one nearest `guess`, or 10%."""
    near = _USUAL_RATE if guess is None else np.log1p(guess)
    # Payments followed only by receipts have one root, which needs no search for a bracket.
    received, paid = flows > 0, flows < 0
    accumulate(np.logical_or, received, out=received)
    plain = received[-1] & paid.any(axis=0) & ~(received & paid).any(axis=0)
    start = np.where(plain, near, np.nan)[()]
    column = np.array(times).reshape(-1, *[1] * (flows.ndim - 1))
    rate = np.expm1(_refine(flows, column, _GRID[0], _GRID[-1], start))
    unsolved = np.isnan(rate)
    if not anywhere(unsolved):
        return Irr(rate, plain * 0)
    if flows.ndim == 1:
        return _searched(flows, times, near)
    flows, near = (np.broadcast_to(x, (*np.shape(x)[:-1], len(rate))) for x in (flows, near))
    rest, rivals = _searched(flows[:, unsolved], times, near[unsolved]), np.zeros(len(rate), int)
    rate[unsolved], rivals[unsolved] = rest.rate, rest.rivals
    return Irr(rate, rivals)


def _searched(flows: Flows, times: tuple[float, ...], near: Amount) -> Irr:
    npv = _grid_discount(times) @ flows
    gains, loses = npv > 0, npv < 0
    falls = gains[:-1] & loses[1:]
    column = (-1,) + (1,) * (flows.ndim - 1)
    cell = np.where(falls, abs(_GRID[:-1].reshape(column) - near), np.inf).argmin(axis=0)
    low, high = _GRID[cell], _GRID[cell + 1]
    start = np.where((low <= near) & (near <= high), near, (low + high) / 2)
    found = falls.any(axis=0)
    crosses, floor = falls | (loses[:-1] & gains[1:]), np.log1p(_NOISE)
    rivals = crosses[_GRID[:-1] >= floor].sum(axis=0) - (found & (low >= floor))
    rate = _refine(
        flows, np.array(times).reshape(column), low, high, np.where(found, start, np.nan)[()]
    )
    if everywhere(found):
        return Irr(np.expm1(rate), rivals)
    # Two roots can hide between neighbours on the grid, but only if the flows turn twice.
    by_case = flows.reshape(len(flows), -1)
    rates, counts = np.array(np.expm1(rate), ndmin=1), np.array(rivals, ndmin=1)
    for case in np.flatnonzero(~found & _turns_twice(flows) & _grazes_zero(npv, flows, times)):
        every = all_roots(by_case[:, case], np.array(times))
        rates[case] = next((root for root, falling in every if falling), np.nan)
        counts[case] = sum(root > _NOISE and root != rates[case] for root, _ in every)
    return Irr(rates.reshape(np.shape(rate))[()], counts.reshape(np.shape(rate))[()])


def _turns_twice(flows: Flows) -> Truth:
    def flanked(inner: Flows, outer: Flows) -> Truth:
        before, after = np.logical_or.accumulate(outer), np.logical_or.accumulate(outer[::-1])[::-1]
        return (inner & before & after).any(axis=0)

    return flanked(flows > 0, flows < 0) | flanked(flows < 0, flows > 0)


def _grazes_zero(npv: Flows, flows: Flows, times: tuple[float, ...]) -> Truth:
    return (abs(npv) < 0.05 * (_grid_discount(times) @ abs(flows))).any(axis=0)


def all_roots(flows: Flows, times: Flows) -> list[tuple[float, bool]]:
    """Each IRR of one series of flows, lowest first, with whether NPV falls through it."""
    paid = flows != 0
    flows, times = flows[paid], times[paid]
    if len(flows) < 2:
        return []
    times = times - times[0]
    # Between two roots lies a turning point, so adding those to the grid separates them.
    turning, _ = _crossings(flows * times, times, _WIDE_GRID)
    rates, falling = _crossings(flows, times, np.union1d(_WIDE_GRID, turning))
    return list(zip(np.expm1(rates).tolist(), falling.tolist(), strict=True))


def _crossings(flows: Flows, times: Flows, grid: Flows) -> tuple[Flows, Flows]:
    column = times[:, None]
    signs = np.sign(flows @ _discount(grid, column))
    grid, signs = grid[signs != 0], signs[signs != 0]
    cells = np.flatnonzero(signs[:-1] != signs[1:])
    falling = signs[cells] > 0
    low, high = grid[cells + ~falling], grid[cells + falling]
    with np.errstate(all="ignore"):
        rates = _refine(flows[:, None], column, low, high, (low + high) / 2)
    return rates[~np.isnan(rates)], falling[~np.isnan(rates)]


def flow_roots(flows: Flows, times: Flows) -> list[tuple[float, bool]]:
    """As `all_roots`, for flows in any order. It is an error if there are none."""
    moments, which = np.unique(times, return_inverse=True)
    net = np.bincount(which, flows, len(moments))
    if not ((net > 0).any() and (net < 0).any()):
        raise SolveError("These flows have no IRR: they need both a payment and a receipt.")
    roots = all_roots(net / abs(net).max(), moments)
    if not roots:
        raise SolveError("These flows have no IRR: their NPV does not cross zero at any rate.")
    return roots


def chosen_root(roots: list[tuple[float, bool]]) -> float:
    """The only root, or else the highest at which NPV falls, unless two such are positive."""
    falling = [rate for rate, falls in roots if falls] or [roots[0][0]]
    if sum(rate > 0 for rate in falling) > 1:
        listed = ", ".join(f"{rate:.4%}" for rate, _ in roots)
        raise SolveError(f"These flows have no one IRR: their NPV is zero at {listed}.")
    return falling[-1]
