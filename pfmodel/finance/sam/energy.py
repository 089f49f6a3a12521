"""SAM's output by time step, as energy by year."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.rows import profile, tidy

HOURS = 8760
_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Energy(NamedTuple):
    """MWh in each year."""

    sold: Values
    bought: Values
    # The same two, with each step weighted by its time-of-delivery factor.
    sold_weighted: Values
    bought_weighted: Values


def read_energy(case: Case) -> Energy:
    lifetime = case.flag("system_use_lifetime_output")
    years = case.life if lifetime else 1
    gen = case.values("gen")
    if len(gen) % (HOURS * years):
        span = f"each of the {years} years of analysis_period" if lifetime else "one year"
        case.stand_in(
            "gen",
            f"it has {len(gen):,} value{'s' * (len(gen) > 1)}, and needs the output in kW for "
            f"every hour, or equal part of an hour, of {span}. Run SAM's performance model, and "
            "add its gen to these inputs",
        )
        gen = np.ones(HOURS * years)
    elif gen.max() <= 0:
        case.refuse("gen", "it is never above zero, so there is nothing to sell")
    if case.has("gen_purchases"):
        given = case.values("gen_purchases")
        if given.shape != gen.shape or not np.allclose(given, np.minimum(gen, 0)):
            case.refuse(
                "gen_purchases", "only purchases that are the negative part of gen are read"
            )
    steps_an_hour = len(gen) // (HOURS * years)
    steps = gen.reshape(years, -1) / (1000 * steps_an_hour)
    sold, bought = np.maximum(steps, 0), np.maximum(-steps, 0)
    factors = _delivery_factors(case, steps_an_hour)
    left = np.ones(case.life) if lifetime else _left_after_degradation(case)
    totals = (sold.sum(axis=1), bought.sum(axis=1), sold @ factors, bought @ factors)
    return Energy(*(each * left for each in totals))


def plant_inputs(case: Case, energy: Energy) -> dict[str, object]:
    megawatts = case.number("system_capacity") / 1000
    if megawatts <= 0:
        case.refuse("system_capacity", "it must be above 0")
        return {}
    factors = energy.sold / (megawatts * HOURS)
    if factors.max() > 1:
        case.refuse("gen", f"it averages {factors.max():.0%} of system_capacity. Both are in kW")
    inputs: dict[str, object] = {
        "capacity_mw": tidy(megawatts),
        "capacity_factor": profile(factors),
    }
    if not case.flag("system_use_lifetime_output"):
        rates = case.values("degradation") / 100
        if len(rates) == 1 and 0 < rates[0] <= 0.2:
            inputs |= {"capacity_factor": tidy(factors[0]), "degradation": tidy(rates[0])}
    return inputs


def _left_after_degradation(case: Case) -> Values:
    rates = case.values("degradation") / 100
    if len(rates) == 1:
        return (1 - rates) ** case.ages
    if len(rates) < case.life:
        case.refuse("degradation", f"it has {len(rates)} years, and needs {case.life}")
    # A schedule does not compound: each year's is a share of gen.
    return 1 - case.padded(rates)


def _delivery_factors(case: Case, steps_an_hour: int) -> Values:
    """The multiple of the PPA price in each step of a year."""
    steps = HOURS * steps_an_hour
    if case.flag("ppa_multiplier_model"):
        factors = case.values("dispatch_factors_ts")
        if len(factors) == steps:
            return factors
        case.refuse(
            "dispatch_factors_ts", f"it has {len(factors):,} values, and gen {steps:,} a year"
        )
        return np.ones(steps)
    factors = case.values("dispatch_tod_factors")
    months = np.repeat(np.arange(12), _DAYS_IN_MONTH)
    by_day = []
    for name in ("dispatch_sched_weekday", "dispatch_sched_weekend"):
        periods = case.table(name, 12, 24)
        if not np.isin(periods, np.arange(len(factors)) + 1).all():
            case.refuse(name, f"its periods must be 1 to {len(factors)}, as dispatch_tod_factors")
            return np.ones(steps)
        by_day.append(factors[periods.astype(int) - 1][months])
    # SAM's year begins on a Monday.
    is_weekend = np.arange(len(months)) % 7 >= 5
    return np.where(is_weekend[:, None], by_day[1], by_day[0]).repeat(steps_an_hour)
