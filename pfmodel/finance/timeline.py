"""The periods of a project."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pfmodel.values.arrays import Amount, Flags, Flows
from pfmodel.values.dates import DAYS_A_YEAR, add_months, from_serial

MONTHS_A_YEAR = 12
# Slack for comparing times, which are sums of fractions of a year.
MOMENT = 1e-9
_DAYS_IN_COUNT = {"actual/365": 365, "actual/360": 360}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Row 0 is financial close, and every other row is a period. Its arrays are read-only."""

    periods_per_year: int
    life_years: int
    # The last row before operation, in which the debt stands fully drawn.
    start: int
    # Years from close to each row's cash flow. Construction is spent evenly, so its cash flows fall
    # in the middle of their periods; all others fall at the end.
    time: Flows
    # The same, without the axis of cases.
    times: tuple[float, ...]
    # Months from close to the end of the period.
    months: Flows
    # Day numbers of the end of the period and of its cash flow; NaN on an undated timeline.
    end_date: Flows
    cash_date: Flows
    # The share of a year's interest that the period bears.
    accrual: Flows
    # Years of operation in the period, and by its end.
    length: Flows
    age: Flows
    operating: Flags
    # The operating year of each row, from 0. Rows before operation count as the first year.
    year: NDArray[np.intp]
    # The month of the year in which operation starts, from 0. It is 0 on an undated timeline.
    first_month: int
    # 1 in row 0, in row `start` and in the last row; 0 elsewhere.
    at_close: Flows
    at_start: Flows
    at_end: Flows

    def column(self, values: Flows) -> Flows:
        """Values for each row or year, in a shape that multiplies with flows."""
        return values.reshape(-1, *self.time.shape[1:])

    def by_year(self, profile: tuple[float, ...]) -> Flows:
        """A value for each operating year. The last one fills years in which it is not used."""
        return self.column(np.array(profile)[np.minimum(range(self.life_years), len(profile) - 1)])

    def by_period(self, value: Amount) -> Amount:
        """An input in a shape that multiplies with flows."""
        return self.by_year(value)[self.year] if isinstance(value, tuple) else value

    def index(self, growth: Amount, from_first_year: bool = False) -> Flows:
        """An index that steps up by `growth` once a year, in year 2 and after."""
        if not isinstance(growth, tuple):
            return (1 + growth) ** (self.column(self.year) + float(from_first_year))
        factors = 1 + self.by_year(growth)
        if not from_first_year:
            factors[0] = 1
        return np.cumprod(factors, axis=0)[self.year]

    def within(self, years: Amount) -> Flags:
        """The operating periods in the first `years` years."""
        return self.operating & (self.age <= years + MOMENT)

    def periods_in(self, months: float) -> int:
        """How many whole periods make up `months`, and at least one."""
        return max(round(months * self.periods_per_year / MONTHS_A_YEAR), 1)

    def yearly(self, flows: Flows) -> Flows:
        """Totals for each operating year."""
        by_year = (self.life_years, self.periods_per_year, *flows.shape[1:])
        return flows[self.start + 1 :].reshape(by_year).sum(axis=1)

    def at_year_starts(self, balance: Flows) -> Flows:
        return balance[self.start : -1 : self.periods_per_year]

    def seasons(self, weights: tuple[float, ...]) -> Flows:
        """Each period's output against the average, from weights for equal parts of a year."""
        by_month = np.repeat(weights, MONTHS_A_YEAR // len(weights)) / np.mean(weights)
        by_period = np.roll(by_month, -self.first_month).reshape(self.periods_per_year, -1).mean(1)
        return self.column(np.append(np.ones(self.start + 1), np.tile(by_period, self.life_years)))

    def spending(self, shares: tuple[float, ...]) -> Flows:
        """The share of capex spent in each row, from shares for equal parts of construction."""
        if self.start == 0:
            return self.at_close
        ends = np.linspace(0, self.months.flat[self.start], len(shares) + 1)
        spent = np.interp(self.months, ends, np.cumsum([0, *shares]) / sum(shares))
        return np.diff(spent, axis=0, prepend=0)

    def name(self, row: int) -> str:
        """What to call a row in a message."""
        if row <= self.start:
            return "construction" if row else "financial close"
        year, period = divmod(row - self.start - 1, self.periods_per_year)
        return f"year {year + 1}" + (f", period {period + 1}" if self.periods_per_year > 1 else "")


@lru_cache(maxsize=128)
def build_timeline(
    life_years: int,
    periods_per_year: int,
    construction_months: int,
    close: float | None,
    day_count: str,
    batch: bool,
) -> Timeline:
    step = MONTHS_A_YEAR // periods_per_year
    start = math.ceil(construction_months / step)
    rows = np.arange(start + life_years * periods_per_year + 1)
    operated = np.maximum(rows - start, 0)
    # The last period of construction is the short one.
    months = np.minimum(rows * step, construction_months) + operated * float(step)

    def cash_moments(ends: Flows) -> Flows:
        return np.where(rows > start, ends, ends - np.diff(ends, prepend=ends[0]) / 2)

    time, accrual = cash_moments(months) / MONTHS_A_YEAR, np.diff(months, prepend=0) / MONTHS_A_YEAR
    end_date = cash_date = np.full(len(rows), np.nan)
    first_month = 0
    if close is not None:
        end_date = np.array([add_months(close, int(count)) for count in months])
        cash_date = np.floor(cash_moments(end_date))
        time = (cash_date - close) / DAYS_A_YEAR
        # The calendar month that holds most of the first month of operation.
        first_month = from_serial(end_date[start] + 15).month - 1
        if day_count in _DAYS_IN_COUNT:
            accrual = np.diff(end_date, prepend=close) / _DAYS_IN_COUNT[day_count]

    def fixed(values: Flows) -> Flows:
        values = values[:, None] if batch else values
        values.flags.writeable = False
        return values

    return Timeline(
        periods_per_year=periods_per_year,
        life_years=life_years,
        start=start,
        time=fixed(time),
        times=tuple(time.tolist()),
        months=fixed(months),
        end_date=fixed(end_date),
        cash_date=fixed(cash_date),
        accrual=fixed(accrual),
        length=fixed((rows > start) / periods_per_year),
        age=fixed(operated / periods_per_year),
        operating=fixed(rows > start),
        year=np.maximum(operated - 1, 0) // periods_per_year,
        first_month=first_month,
        at_close=fixed((rows == 0) * 1.0),
        at_start=fixed((rows == start) * 1.0),
        at_end=fixed((rows == rows[-1]) * 1.0),
    )
