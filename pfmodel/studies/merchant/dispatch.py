"""Unit commitment of a gas turbine against known prices."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from pfmodel.errors import InputError
from pfmodel.studies.merchant.foresight import best_commitment
from pfmodel.studies.merchant.inputs import DISPATCH, read
from pfmodel.values.arrays import Flags, Flows

MINUTES_A_DAY = 1440
MAX_INTERVALS = 5_000_000


@dataclass(frozen=True)
class Dispatch:
    """`mw` is the whole plant's mean output in each interval, and `margin` what it earns there.

    The totals are over all the intervals; `starts` and `hours` add up all the units.
    """

    mw: Flows
    margin: Flows
    energy: float
    starts: float
    hours: float
    fuel: float


class Turbine:
    """Its arrays are units by intervals."""

    def __init__(self, inputs: SimpleNamespace, interval_minutes: float) -> None:
        self.inputs, self.minutes, self.hours = inputs, interval_minutes, interval_minutes / 60
        if inputs.min_stable_mw > inputs.unit_mw:
            raise InputError("min_stable_mw is above unit_mw.", "min_stable_mw", "unit_mw")
        for name, needs in (
            ("fuel_price", "heat_rate"),
            ("planned_outage_days", "planned_outage_day"),
        ):
            if getattr(inputs, name) and not getattr(inputs, needs):
                raise InputError(f"{needs} is needed with {name}.", needs)
        self.running_cost = inputs.heat_rate * inputs.fuel_price + inputs.variable_om_per_mwh
        self.start_cost = inputs.start_fuel * inputs.fuel_price
        # The share of its load that a unit gives in each interval of a start.
        starting = inputs.start_minutes / interval_minutes
        self.ramp = np.clip(np.arange(1, math.ceil(starting) + 1) - starting, 0, 1)

    def _intervals_in(self, hours: float) -> int:
        return max(round(hours / self.hours), 1)

    def availability(self, intervals: int, rng: np.random.Generator) -> Flags:
        inputs, units = self.inputs, int(self.inputs.units)
        available = np.ones((units, intervals), dtype=bool)
        if inputs.forced_outage_rate:
            lasts = self._intervals_in(inputs.forced_outage_hours)
            running = rng.random((units, math.ceil(intervals / lasts))) >= inputs.forced_outage_rate
            available = running.repeat(lasts, axis=1)[:, :intervals]
        if days := inputs.planned_outage_days:
            day = np.arange(intervals) * self.minutes / MINUTES_A_DAY
            first = inputs.planned_outage_day - 1 + days * np.arange(units)[:, None]
            available &= (day - first) % 365 >= days
        return available

    def load(self, prices: Flows) -> Flows:
        """A running unit's MW: all that it can at a profit, and as little as it can at a loss."""
        return np.where(prices > self.running_cost, self.inputs.unit_mw, self.inputs.min_stable_mw)

    def by_rule(self, prices: Flows, available: Flags) -> Flags:
        """A unit starts if the mean price ahead pays for running and for the start. It stays on
        while that mean, or the present price, pays for running.
        """
        window = min(self._intervals_in(self.inputs.look_ahead_hours), len(prices))
        ahead = prices.copy()
        for step in range(1, window):
            ahead[:-step] += prices[step:]
        seen = np.minimum(np.arange(len(prices), 0, -1), window)
        ahead /= seen
        to_start = self.start_cost / (self.inputs.unit_mw * self.hours * seen)
        starts = (ahead > self.running_cost + to_start) & available
        stops = ~(((ahead > self.running_cost) | (prices > self.running_cost)) & available)
        # A unit is on if its latest signal was to start. Numbering the signals so that a start is
        # odd lets one running maximum do the work of a loop over the intervals.
        signals = (np.arange(2, 2 * len(prices) + 2, 2, dtype=np.int32) + starts) * (starts | stops)
        return (np.maximum.accumulate(signals, axis=1) & 1).astype(bool)

    def with_foresight(self, prices: Flows, available: Flags) -> Flags:
        """The most profitable commitment. Both arrays may have a first axis of years."""
        earned = (self.load(prices) * (prices - self.running_cost) * self.hours)[..., None, :]
        return best_commitment(earned, available, self.start_cost, self.ramp)

    def frictionless_margin(self, prices: Flows) -> Any:
        """What the plant would earn with no constraint and no outage."""
        spread = np.maximum(prices - self.running_cost, 0).sum(axis=-1)
        return spread * self.inputs.units * self.inputs.unit_mw * self.hours

    def run(self, prices: Flows, on: Flags) -> Dispatch:
        starting = on.copy()
        starting[:, 1:] &= ~on[:, :-1]
        units_on = on.sum(axis=0, dtype=np.int8)
        loaded, fresh = units_on.astype(float), starting
        for share in self.ramp:
            loaded -= (1 - share) * fresh.sum(axis=0, dtype=np.int8)
            fresh = np.pad(fresh[:, :-1], ((0, 0), (1, 0))) & on
        mw, starts = loaded * self.load(prices), starting.sum(axis=0, dtype=np.int8)
        energy, count = float(mw.sum() * self.hours), float(starts.sum())
        return Dispatch(
            mw=mw,
            margin=mw * self.hours * (prices - self.running_cost) - starts * self.start_cost,
            energy=energy,
            starts=count,
            hours=float(units_on.sum() * self.hours),
            fuel=energy * self.inputs.heat_rate + count * self.inputs.start_fuel,
        )


def dispatch(inputs: Mapping[str, object], prices: Any) -> Dispatch:
    """Commit a gas turbine against one series of prices, which starts on day 1 of a year.

    >>> plant = {"units": 2, "unit_mw": 30, "variable_om_per_mwh": 100, "interval_minutes": 30}
    >>> dispatch(plant, [90, 110, 300, 100]).mw.tolist()
    [0.0, 60.0, 60.0, 0.0]
    """
    given = read(DISPATCH, inputs)
    try:
        series = np.asarray(prices, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The prices must all be numbers.") from None
    if series.ndim != 1 or not 0 < len(series) <= MAX_INTERVALS:
        raise InputError(f"The prices must be one series of 1 to {MAX_INTERVALS:,} numbers.")
    if not np.isfinite(series).all():
        raise InputError(f"Price {np.isfinite(series).argmin() + 1} is missing.")
    if given.forced_outage_rate and given.seed is None:
        raise InputError("seed is needed with forced_outage_rate.", "seed")
    turbine = Turbine(given, given.interval_minutes)
    available = turbine.availability(len(series), np.random.default_rng(int(given.seed or 0)))
    commit = turbine.by_rule if given.commitment == "rule" else turbine.with_foresight
    return turbine.run(series, commit(series, available))
