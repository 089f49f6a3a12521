"""Worksheet functions on a row or column of prices."""

import math
from collections.abc import Callable

from pfmodel.errors import SolveError
from pfmodel.functions.cells import Block, Outcome
from pfmodel.functions.series import Series
from pfmodel.market import hedges
from pfmodel.values.arrays import Flows
from pfmodel.values.schema import Input


def prices_in(block: Block, name: str = "prices") -> Series:
    return Series(block, Input(name, "", "", "", low=-math.inf))


def _mean_of(payout: Callable[[Flows, float], Flows]) -> Callable[[Block, Block], Outcome]:
    def mean(prices: Block, strike: Block) -> Outcome:
        series = prices_in(prices)
        paid = payout(series.unbroken(series.used), prices_in(strike, "strike").one())
        return Outcome([[float(paid.mean())]])

    return mean


cap_value = _mean_of(hedges.cap_payout)
floor_value = _mean_of(hedges.floor_payout)
swap_value = _mean_of(hedges.swap_payout)


def capture_price(prices: Block, output: Block) -> Outcome:
    series, weights = prices_in(prices), Series(output, Input("output", "", "", ""))
    weights.check_length(series)
    used = slice(
        min(series.used.start, weights.used.start), max(series.used.stop, weights.used.stop)
    )
    price, energy = series.unbroken(used), weights.unbroken(used)
    if not energy.any():
        raise SolveError("There is no output, and so no capture price.")
    return Outcome([[float(price @ energy / energy.sum())]])
