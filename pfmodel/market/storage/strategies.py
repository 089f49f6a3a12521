"""How a store decides: knowing every price, or a day at a time from the past."""

import math
from functools import partial

import numpy as np

from pfmodel import progress
from pfmodel.errors import InputError
from pfmodel.market.storage.optimum import Limited, Offers, best_moves, work_of
from pfmodel.market.storage.prices import MINUTES_A_DAY
from pfmodel.market.storage.site import Site
from pfmodel.values.arrays import Flows

# How near its bound a limit on cycles is taken, and the intervals of work spent on branching.
EXACT, EFFORT = 1e-8, 200_000
# A plan on a forecast gains nothing from being nearer.
NEAR_ENOUGH = 1e-2


def with_foresight(site: Site) -> tuple[Flows, float]:
    """The best moves, and the most money by which they can fall short of the optimum."""

    def solve(offers: Offers) -> Flows:
        with progress.steps(work_of(len(offers)), "Dispatching storage") as advance:
            return best_moves(offers, site.room, 0.0, advance)

    prices = site.prices
    limited = Limited(solve, site.most_a_year * prices.years, EXACT, EFFORT)
    moves, gap = limited.best(site.offers(prices.price, site.plant))
    return moves, gap * site.unit_mwh


def day_ahead(site: Site) -> Flows:
    """Each day's moves are fixed before it starts. The first day has no past, and is idle.

    The plan looks over two such days, so that it does not empty the store for midnight. Cycles
    are earned by the day. A plan may use those in hand, and those not used are kept.
    """
    prices, day = site.prices, round(MINUTES_A_DAY / site.prices.minutes)
    if not math.isclose(day * prices.minutes, MINUTES_A_DAY):
        raise InputError("For day_ahead, interval_minutes must divide a day.", "interval_minutes")
    if len(prices) <= day:
        raise InputError("day_ahead needs more than a day of prices, to forecast from.", "strategy")

    def forecast(values: Flows, now: int) -> Flows:
        past = values[max(now - day * int(site.inputs.forecast_days), 0) : now]
        return np.tile(past.reshape(-1, day).mean(axis=0), 2)

    moves, stored = np.zeros(len(prices)), 0.0
    allowed = daily = site.most_a_year / 365
    with progress.steps(len(prices) - day, "Planning each day") as advance:
        for now in range(day, len(prices), day):
            today = slice(now, min(now + day, len(prices)))
            allowed += daily * (today.stop - now) / day
            plant = None if site.plant is None else forecast(site.plant, now)
            offers = site.offers(forecast(prices.price, now), plant, now)
            solve = partial(best_moves, room=site.room, stored=stored)
            plan = Limited(solve, allowed, NEAR_ENOUGH).best(offers)[0][: today.stop - now]
            moves[today] = made = _carried_out(site, plan, today, stored)
            stored = min(max(stored + float(made.sum()), 0.0), site.room)
            allowed = max(allowed + float(made.clip(max=0).sum()), 0.0)
            advance(len(made))
    return moves


def _carried_out(site: Site, plan: Flows, today: slice, stored: float) -> Flows:
    """As far as the plant's output, when it comes, allows. What it would spill is stored."""
    if site.plant is None:
        return plan
    plant, power = site.plant[today], site.power * site.in_service(today.start, len(plan))
    spare = site.export_limit - plant
    most = np.minimum(power, plant + site.import_limit) * site.efficiency
    least = np.where(spare < 0, np.minimum(-spare, power) * site.efficiency, -spare)
    made = []
    for move in np.clip(plan, least / site.power, most / site.power).tolist():
        made.append(min(max(move, -stored), site.room - stored))
        stored += made[-1]
    return np.array(made)
