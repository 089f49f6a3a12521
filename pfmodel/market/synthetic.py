"""Synthetic years of half-hourly price and wind, and synthetic months."""

import math
from dataclasses import dataclass

import numpy as np

from pfmodel.values.arrays import Flows

DAYS, INTERVALS_A_DAY = 365, 48
INTERVALS = DAYS * INTERVALS_A_DAY
HOURS = 24 / INTERVALS_A_DAY
# Weeks keep weather systems and working days whole, and a fortnight either way keeps the season.
BLOCK_DAYS, SEASON_DAYS = 7, 14


@dataclass(frozen=True)
class Years:
    """Prices and capacity factors, by years and half hours from 1 January."""

    price: Flows
    output: Flows

    def __len__(self) -> int:
        return len(self.price)


def sample_years(
    history: Years, count: int, rng: np.random.Generator, level_deviation: float = 0.0
) -> Years:
    """Years that each resample one year of `history` by weeks, with its price and wind together.

    The years of history take turns, and `count` is rounded up to give each as many. All of a year's
    prices are scaled by one lognormal factor, with a mean of 1 and a standard deviation of
    `level_deviation`, which leaves its capture rate alone.
    """
    count = math.ceil(count / len(history)) * len(history)
    day, blocks = np.arange(DAYS), math.ceil(DAYS / BLOCK_DAYS)
    shifts = rng.integers(-SEASON_DAYS, SEASON_DAYS + 1, (count, blocks))
    days = (day + shifts[:, day // BLOCK_DAYS]) % DAYS
    source = np.arange(count)[:, None] % len(history)
    spread = math.sqrt(math.log1p(level_deviation**2))
    scale = np.exp(spread * rng.standard_normal((count, 1)))

    def sampled(values: Flows) -> Flows:
        return values.reshape(-1, DAYS, INTERVALS_A_DAY)[source, days].reshape(count, INTERVALS)

    return Years(sampled(history.price) * (scale / scale.mean()), sampled(history.output))


def invented_history(years: int = 3, seed: int = 0) -> Years:
    """Synthetic history for examples: prices fall when it is windy, and spike on still evenings."""
    rng, size = np.random.default_rng(seed), (years, INTERVALS)
    hour, day = (
        np.arange(INTERVALS) % INTERVALS_A_DAY * HOURS,
        np.arange(INTERVALS) / INTERVALS_A_DAY,
    )

    def weather(hours: float) -> Flows:
        """Noise with a deviation of 1 that changes over about that many hours."""
        cycles = np.fft.rfftfreq(INTERVALS, HOURS) * hours
        smooth = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) / (1 + cycles**2), INTERVALS)
        return smooth / smooth.std()

    windiness = weather(60) + 0.25 * np.cos(2 * np.pi * (day - 220) / DAYS)
    output = 0.9 / (1 + np.exp(0.75 - 1.1 * windiness))
    tightness = np.exp(-(((hour - 18.5) / 2.5) ** 2)) - 0.55 * windiness + 0.45 * weather(8)
    price = np.linspace(50, 80, years)[:, None] * (0.85 + 0.55 * tightness)
    spikes = rng.random(size) < 0.12 * np.clip(tightness - 1.3, 0, 1)
    return Years(np.minimum(price + spikes * rng.lognormal(6.8, 1.1, size), 15_000), output)


def invented_solar_year(seed: int = 0) -> Years:
    """A synthetic year for examples of storage: the sun sinks midday prices, often below zero."""
    rng, windy = np.random.default_rng(seed), invented_history(1, seed)
    hour = (np.arange(INTERVALS_A_DAY) + 0.5) * HOURS
    summer = np.cos(2 * np.pi * np.arange(DAYS) / DAYS)[:, None]
    height = np.clip(np.cos(np.pi * (hour - 12) / 12) + 0.2 * summer, 0, 1)
    sun = (height * rng.uniform(0.5, 1, (DAYS, 1))).reshape(1, INTERVALS)
    return Years((2 * windy.price - 110 * sun).round(2), sun.round(4))


def invented_months(years: int = 10, seed: int = 0) -> dict[str, list[str] | list[float]]:
    """Synthetic months for examples: a windy month earns less, and more of it at a loss."""
    rng, month = np.random.default_rng(seed), np.arange(12 * years)
    weather, market = rng.standard_normal((2, len(month)))
    windiness = 0.09 * np.cos(2 * np.pi * (month - 7) / 12) + 0.1 * weather
    price = 60 * np.exp(0.3 * market - windiness)
    negative = 0.06 * np.exp(4 * windiness - 0.4 * market)
    figures = {
        "capacity_factor": 0.35 * np.exp(windiness),
        "capture_price": price,
        "negative_output_share": negative,
        # The output at negative prices earns -20.
        "positive_capture_price": (price + 20 * negative) / (1 - negative),
    }
    labels = [f"{2011 + each // 12}-{each % 12 + 1:02}" for each in month]
    return {"month": labels, **{name: each.round(10).tolist() for name, each in figures.items()}}
