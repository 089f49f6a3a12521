"""Demand and availability through time, and the calendar of weather years."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pfmodel.errors import InputError
from pfmodel.market.reader.columns import edge_of, words
from pfmodel.market.stamps import DAY, read_stamps, shown
from pfmodel.system.electricity.inputs import MAX_MW
from pfmodel.system.tables import TableError
from pfmodel.values.missing import is_missing
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import Input

Array: TypeAlias = NDArray[Any]

# A metered availability can stray this far outside 0 to 1, as a farm draws power at night.
METER_NOISE = 0.01
_DEMAND = re.compile(r"(.+?)[\s_-]+demand(?:[\s_-]+\(?mw\)?)?", re.IGNORECASE)


def _hours_in(months: Array, count: int) -> Array:
    return ((months + count).astype("M8[h]") - months.astype("M8[h]")).astype(float)


@dataclass(frozen=True)
class Calendar:
    """Intervals, by their starts in minutes since 1970. Weather years run from the first month."""

    starts: Array
    hours: Array

    @cached_property
    def _months(self) -> Array:
        return self.starts.astype("M8[m]").astype("M8[M]")

    @cached_property
    def _year_starts(self) -> Array:
        return self._months - (self._months - self._months[0]).astype(int) % 12

    @cached_property
    def month(self) -> Array:
        return self._months.astype(int) % 12 + 1

    @cached_property
    def year(self) -> Array:
        return self._year_starts.astype("M8[Y]").astype(int) + 1970

    @cached_property
    def share_of_month(self) -> Array:
        return self.hours / _hours_in(self._months, 1)

    @cached_property
    def share_of_year(self) -> Array:
        return self.hours / _hours_in(self._year_starts, 12)

    @cached_property
    def years(self) -> float:
        return float(self.share_of_year.sum())

    @cached_property
    def weights(self) -> Array:
        """The hours of a mean year that each interval stands for."""
        return self.hours / self.years


class Traces:
    """A table whose first column is time. A column is checked only if it is used."""

    def __init__(self, given: Any, resolution_hours: float | None) -> None:
        table = pd.DataFrame(given)
        if isinstance(table.index, pd.DatetimeIndex):
            table = table.reset_index()
        table = table.reset_index(drop=True)
        end = len(table)
        while end and all(map(is_missing, table.iloc[end - 1])):
            end -= 1
        if end < 2:
            raise TableError("There must be two intervals or more under them.", "traces", None, "")
        self._table = table[:end]
        self._headings = ["" if is_missing(each) else str(each).strip() for each in table.columns]
        self.names = [name for name in self._headings[1:] if name]
        for name in pd.Index(self.names)[pd.Index(map(name_key, self.names)).duplicated()]:
            raise TableError(f"{name} is there twice.", "traces", None, name)
        self._demands = [found for name in self.names if (found := _DEMAND.fullmatch(name))]
        self.regions = [found[1] for found in self._demands]
        if not self.regions or len(set(map(name_key, self.regions))) < len(self.regions):
            said = "Each region needs one column of demand in MW, headed like north_demand."
            raise TableError(said, "traces", None, "")
        starts, step = self._times()
        gaps = int((np.diff(starts) > step).sum())
        self.warnings = [
            f"{name} is not read as demand. A region's is in MW, and headed like north_demand."
            for name in self.names
            if "demand" in words(name) and not _DEMAND.fullmatch(name)
        ]
        if gaps:
            self.warnings.append(f"Gaps of whole days in the traces: {gaps}. Storage spans them.")
        blocks = starts // _block(step, resolution_hours) if resolution_hours else starts
        _, self._firsts, self._counts = np.unique(blocks, return_index=True, return_counts=True)
        self.calendar = Calendar(starts[self._firsts], self._counts * step / 60)

    def _times(self) -> tuple[Array, int]:
        cells, heading = self._table.iloc[:, 0], self._headings[0]

        def refuse(row: Any, cause: str, *options: str) -> InputError:
            cause = "has no clear day and month. Write it as 2024-01-31." if options else cause
            return TableError(f'"{cells[row]!s:.60}" {cause}', "traces", int(row), heading)

        stamps = read_stamps(cells, None, refuse)
        times = stamps.clock
        if stamps.offsets is not None:
            times = times - stamps.offsets + stamps.offsets.min()
        apart = np.diff(times)
        for row in np.flatnonzero(apart <= 0):
            raise refuse(row + 1, "is not later than the row above. Use no daylight saving.")
        step = int(pd.Series(apart).mode()[0])
        if DAY % step:
            raise refuse(1, f"starts steps of {step} minutes, which do not divide a day.")
        for row in np.flatnonzero((apart - step) % DAY):
            due = shown(times[row] + step)
            raise refuse(row + 1, f"should be {due}. Only whole days may be left out.")
        return times - step * (edge_of(heading) == "end"), step

    def demand(self) -> Array:
        return np.array([self._column(found[0], "MW", -MAX_MW, MAX_MW) for found in self._demands])

    def availability(self, name: str) -> Array:
        return self._column(name, "", 0, 1, METER_NOISE)

    def _column(self, name: str, unit: str, low: float, high: float, noise: float = 0) -> Array:
        declared = Input(name, name, unit, "", low=low, high=high)
        cells = self._table.iloc[:, self._headings.index(name, 1)]
        if cells.dtype.kind in "fiu":
            values = cells.to_numpy(float, copy=True, na_value=np.nan)
        else:
            values = np.array([cell if type(cell) is float else np.nan for cell in cells])
        noisy = (values != values.clip(low, high)) & (abs(values - values.clip(low, high)) <= noise)
        if noisy.any():
            values[noisy] = values[noisy].clip(low, high)
            self.warnings.append(f"{name} is just outside 0 to 1 in {noisy.sum():,} rows: clipped.")
        for row in np.flatnonzero(~declared.allows(values)):
            try:
                if is_missing(cells[row]):
                    raise InputError(f"{name} is blank.")
                values[row] = declared.read([cells[row]])
            except InputError as error:
                raise TableError(str(error), "traces", int(row), name) from None
        return np.add.reduceat(values, self._firsts) / self._counts


def _block(step: int, hours: float) -> int:
    minutes = round(hours * 60)
    if not minutes or abs(minutes - hours * 60) > 0.1 or minutes % step or DAY % minutes:
        raise InputError(
            f"resolution_hours is {hours:g}. It must divide a day, and be a multiple of the "
            f"traces' step of {step / 60:g} hours.",
            "resolution_hours",
        )
    return minutes
