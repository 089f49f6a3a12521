"""Each year's net merchant revenue on each path, as a multiple of the plan's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from pfmodel.errors import InputError
from pfmodel.values.arrays import Flows
from pfmodel.values.schema import numbers_in

_LEAST_YEARS = 3


def drawn_years(settings: Mapping[str, Any], years: int) -> Flows:
    """Years by paths. Each year's mean over the paths is 1, so that the plan is the mean case."""
    volatility, history = settings["revenue_volatility"], settings["revenue_history"]
    if (volatility is None) == (history is None):
        raise InputError(
            "Give one of revenue_volatility and revenue_history.", "revenue_volatility"
        )
    normal = _persistent(settings, years)
    if history is None:
        multiples = np.exp(np.sqrt(np.log1p(volatility**2)) * normal)
        return multiples / multiples.mean(axis=1, keepdims=True)
    past = np.sort(numbers_in(history))
    if len(past) < _LEAST_YEARS or past.mean() <= 0:
        raise InputError(
            f"revenue_history needs at least {_LEAST_YEARS} years, with a mean above zero.",
            "revenue_history",
        )
    picks = np.minimum(ndtr(normal) * len(past), len(past) - 1).astype(int)
    multiples = past[picks] / past.mean()
    return multiples + 1 - multiples.mean(axis=1, keepdims=True)


def _persistent(settings: Mapping[str, Any], years: int) -> Flows:
    """Standard normal draws, each correlated with the year before."""
    rng, kept = np.random.default_rng(int(settings["seed"])), settings["persistence"]
    normal = rng.standard_normal((years, int(settings["paths"])))
    for year in range(1, years):
        normal[year] = kept * normal[year - 1] + np.sqrt(1 - kept**2) * normal[year]
    return normal
