"""Sampled years, with their prices scaled to stated means and cap payouts."""

import math
from types import SimpleNamespace

import numpy as np

from pfmodel.errors import InputError
from pfmodel.market.hedges import cap_payout
from pfmodel.market.synthetic import Years, sample_years
from pfmodel.studies.merchant.inputs import VALUATION
from pfmodel.values.arrays import Flows
from pfmodel.values.schema import numbers_in

_MOST_YEARS = VALUATION["synthetic_years"].high


def scaled_years(history: Years, given: SimpleNamespace, rng: np.random.Generator) -> Years:
    """The values of a list take turns, as the years of history do. The years that share a value
    are scaled together, so it is their mean.
    """
    means, payouts = numbers_in(given.mean_price), numbers_in(given.cap_payout)
    if min(len(means), len(payouts)) > 1 and len(means) != len(payouts):
        raise InputError(
            f"mean_price has {len(means)} values and cap_payout has {len(payouts)}. Give as many "
            "of each, or one.",
            "cap_payout",
            "mean_price",
        )
    turns = max(len(means), len(payouts), 1)
    cycle = math.lcm(turns, len(history))
    count = math.ceil(given.synthetic_years / cycle) * cycle
    if turns > 1 and count > _MOST_YEARS:
        raise InputError(
            f"To use {turns} values and {len(history)} years of history alike takes {count:,} "
            f"sampled years, and the limit is {_MOST_YEARS:g}. Sample fewer, or change the list.",
            "synthetic_years",
        )
    years = sample_years(history, count, rng, given.price_scaling)
    for turn in range(turns):
        price = years.price[turn::turns]
        mean = means[turn % len(means)] if means else price.mean()
        if payouts:
            price[:] = _scaled_apart(price, given.cap_strike, mean, payouts[turn % len(payouts)])
        elif means:
            if price.mean() <= 0:
                cause = "Prices whose mean is not positive cannot be scaled."
                raise InputError(cause, "mean_price")
            price *= mean / price.mean()
    if given.price_cap is not None:
        np.minimum(years.price, given.price_cap, out=years.price)
    return years


def _scaled_apart(price: Flows, strike: float, mean: float, payout: float) -> Flows:
    """One factor on the excess over the strike, and another on the prices under it. Those stop at
    the strike, so that the prices keep their order and the cap pays in the same intervals.
    """
    excess, spikes = cap_payout(price, strike), price > strike
    if payout and not spikes.any():
        raise InputError(
            f"cap_payout is {payout:g}, but the years to scale have no price over the strike of "
            f"{strike:g}.",
            "cap_payout",
        )
    under = price[~spikes]
    wanted = (mean - payout) * price.size - strike * spikes.sum()
    # Newton's method. The sum is concave in the factor and in straight pieces, so it ends exactly.
    free = np.ones(len(under), dtype=bool)
    while True:
        slope, held = under[free].sum(), strike * (~free).sum()
        if slope <= 0 or wanted <= 0:
            raise InputError(
                f"No scaling of the prices under the strike gives a mean price of {mean:g} with a "
                f"cap payout of {payout:g}. The mean includes the payout.",
                "cap_payout",
                "mean_price",
            )
        factor = (wanted - held) / slope
        if not (over := free & (under * factor > strike)).any():
            break
        free &= ~over
    above = strike + excess * (payout / excess.mean() if payout else 0.0)
    return np.where(spikes, above, np.minimum(price * factor, strike))
