"""A root finder that works on every case of a batch at once.

SciPy's would do, but importing it takes longer than a thousand solves.
"""

from collections.abc import Callable

import numpy as np

from pfmodel.values.arrays import Amount, ByCase, Flows, absolute, anywhere

MAX_STEPS = 120


def largest(flows: Flows) -> Amount:
    """The size of the largest of some errors, down the periods."""
    return np.maximum.reduce(abs(flows))


def increasing_root(
    function: Callable[[Amount], Amount], start: Amount, slope: Amount, tolerance: Amount
) -> tuple[ByCase, ByCase]:
    """Where an increasing `function` is zero, given a rough `slope`, and its value there.

    That is the last point tried. Check the value: the function may jump over zero.
    """
    point, value = start, function(start)
    if not anywhere(absolute(value) > tolerance):
        return point, value
    low = np.full(np.shape(start), -np.inf)[()]
    high, width = -low, -low
    last = None
    for count in range(MAX_STEPS):
        low, high = np.where(value < 0, point, low), np.where(value > 0, point, high)
        searching = (absolute(value) > tolerance) & (high - low > 1e-12 * absolute(point))
        if count == MAX_STEPS - 1 or not anywhere(searching):
            break
        if last is not None:
            secant = (value - last[1]) / (point - last[0])
            slope = np.where(secant > 0, secant, slope / 2)
        last = point, value
        step = point - value / slope
        trusted = (step > low) & (step < high)
        if count % 3 == 2:
            # Bisect if the last few steps have not halved the bracket.
            trusted, width = trusted & (high - low <= width / 2), high - low
        step = np.where(trusted | np.isinf(high - low), step, (low + high) / 2)
        point = np.where(searching, step, point)[()]
        value = function(point)
    return point, value
