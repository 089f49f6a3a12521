"""The shapes that the engine computes in.

A flow has one row per period, and row 0 is financial close. A batch adds a last axis of cases;
a single case has none, so its amounts are plain scalars and the same code serves both.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from typing_extensions import TypeIs

# Periods, or periods by cases. Flags and row numbers take the same shapes and the same helpers.
Flows: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
# A number, or an array that multiplies with flows: one for each case, for each period, or both.
Amount: TypeAlias = float | Flows
# Amounts of which the caller knows more than a type can say. This is a number for a single case
# and an array in a batch.
ByCase: TypeAlias = Any
# And this is flows if the project has the thing, and else a plain zero, which costs no work.
FlowsOrZero: TypeAlias = Any
# What a test of an amount gives.
Truth: TypeAlias = bool | np.bool_ | Flags

PERIODS = 0


def is_flow(value: Amount) -> "TypeIs[Flows]":
    """Whether it has periods, where something that a project lacks is a plain number."""
    return isinstance(value, np.ndarray)


def as_numpy(values: Iterable[tuple[str, object]]) -> dict[str, object]:
    """Named values, with each number as NumPy's, which overflows and divides as an array does."""
    return {name: np.float64(v) if isinstance(v, float) else v for name, v in values}


def read_only(array: Flows) -> Flows:
    """For what a cache hands to many solves, which may be on many threads."""
    array.flags.writeable = False
    return array


@overload
def added(parts: Iterable[Amount], otherwise: Flows) -> Flows: ...
@overload
def added(parts: Iterable[Flows]) -> FlowsOrZero: ...
@overload
def added(parts: Iterable[Amount], otherwise: Amount = 0.0) -> Amount: ...
def added(parts: Iterable[Amount], otherwise: Amount = 0.0) -> Amount:
    """The sum, or `otherwise` if all are plain zeros. Those are passed over, which saves a copy."""
    whole = None
    for part in parts:
        if type(part) is not float or part:
            whole = part if whole is None else whole + part
    return otherwise if whole is None else whole


@overload
def less(whole: Flows, part: Amount) -> Flows: ...
@overload
def less(whole: Amount, part: Amount) -> Amount: ...
def less(whole: Amount, part: Amount) -> Amount:
    """`whole` − `part`, with no copy if that is a plain zero."""
    return whole if type(part) is float and not part else whole - part


def total(flows: Flows) -> ByCase:
    return np.add.reduce(flows, axis=PERIODS)


def weighted(flows: Flows, weights: Flows) -> ByCase:
    """The total of `flows` times `weights`: a present value, if they are discount factors."""
    if flows.ndim == 1:
        return flows.dot(weights)
    return np.einsum("p...,p...->...", flows, weights)


def accumulate(operation: np.ufunc, flows: Flows, out: Flows | None = None) -> Flows:
    """The running sum, product or maximum down the periods. `out` may be `flows` itself."""
    if flows.ndim == 1 or flows.shape[1] < 64:
        return operation.accumulate(flows, axis=PERIODS, out=out)
    # NumPy accumulates one case at a time; a row at a time is several times faster.
    running = np.empty(flows.shape) if out is None else out
    running[0] = so_far = flows[0]
    for flow, row in zip(flows[1:], running[1:], strict=True):
        so_far = operation(so_far, flow, out=row)
    return running


def running(flows: Flows) -> Flows:
    return accumulate(np.add, flows)


def still_to_come(flows: Flows) -> Flows:
    """For each period, the total of all later periods."""
    later = np.zeros(flows.shape)
    accumulate(np.add, flows[:0:-1], out=later[-2::-1])
    return later


def opening(balance: Flows) -> Flows:
    """Each period's opening balance, from the closing balances."""
    shifted = np.zeros(balance.shape, balance.dtype)
    shifted[1:] = balance[:-1]
    return shifted


def following(flows: Flows) -> Flows:
    """For each period, the next one's flow."""
    shifted = np.zeros(flows.shape, flows.dtype)
    shifted[:-1] = flows[1:]
    return shifted


def trailing(flows: Flows, periods: int) -> Flows:
    """For each period, the total of the last `periods`, ending with itself."""
    window = flows.copy()
    for back in range(1, min(periods, len(flows))):
        window[back:] += flows[:-back]
    return window


def movement(balance: Flows) -> Flows:
    moved = balance.copy()
    moved[1:] -= balance[:-1]
    return moved


@overload
def ratio(top: Flows, bottom: Amount, otherwise: float = ...) -> Flows: ...
@overload
def ratio(top: Amount, bottom: Flows, otherwise: float = ...) -> Flows: ...
@overload
def ratio(top: Amount, bottom: Amount, otherwise: float = ...) -> Amount: ...
def ratio(top: Amount, bottom: Amount, otherwise: float = np.nan) -> Amount:
    """`top` ÷ `bottom` where `bottom` is above zero."""
    if isinstance(bottom, float) and bottom > 0:
        return top / bottom
    ratios = np.empty(np.broadcast(top, bottom).shape)
    ratios.fill(otherwise)
    return np.divide(top, bottom, out=ratios, where=bottom > 0)[()]


def absolute(value: Amount) -> Amount:
    """`abs`, whose result mypy can work out for a number or an array, but not for either."""
    return np.abs(value) if isinstance(value, np.ndarray) else abs(value)


def larger(one: Amount, other: Amount) -> Amount:
    """`np.maximum`, without its overhead on scalars. A NaN in `one` carries through."""
    if isinstance(one, float) and isinstance(other, float):
        return other if other > one else one
    return np.maximum(one, other)


def smaller(one: Amount, other: Amount) -> Amount:
    """`np.minimum`, in the same way."""
    if isinstance(one, float) and isinstance(other, float):
        return other if other < one else one
    return np.minimum(one, other)


def choose(flags: Truth, where_true: Amount, otherwise: Amount) -> Amount:
    """`np.where`, in the same way."""
    if isinstance(flags, np.ndarray):
        return np.where(flags, where_true, otherwise)
    return where_true if flags else otherwise


def lowest(flows: Flows) -> ByCase:
    """The least value down the periods, passing over NaN."""
    return np.fmin.reduce(flows, axis=PERIODS)


def either(tests: Iterable[Truth]) -> Truth:
    """Where any of them holds."""
    holds: Truth = np.False_
    for test in tests:
        holds = holds | test
    return holds


def everywhere(flags: Truth) -> bool:
    """`np.all`, without its overhead on a scalar."""
    if isinstance(flags, np.ndarray):
        return np.count_nonzero(flags) == flags.size
    return bool(flags)


def anywhere(values: Amount | Truth | None) -> bool:
    """`np.any`, without its overhead on a scalar."""
    return bool(np.count_nonzero(values) if isinstance(values, np.ndarray) else values)
