"""Monthly history, as deviations of output and price that are drawn together."""

import datetime as dt
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.values.arrays import Flows
from pfmodel.values.dates import from_serial
from pfmodel.values.missing import is_missing
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import DATE, RATE, Input

MONTHS = 12
_MONTH = Input("month", "", DATE, "", low=18_264, high=109_575)
_COLUMNS = (
    Input("capacity_factor", "", RATE, "", high=1),
    Input("capture_price", "", "", "", low=-math.inf),
)
_CURTAILMENT_COLUMNS = (
    Input("negative_output_share", "", RATE, "", high=1),
    Input("positive_capture_price", "", "", ""),
)
_MEAN_PRICE = Input("mean_price", "", "", "", low=-math.inf)
# The share of the month that has data. A scrap of a month would pass for an extreme one.
LEAST_COMPLETE = 0.9
_COMPLETE = Input("complete", "", RATE, "", low=LEAST_COMPLETE, high=1 + 1e-9)


class HistoryError(InputError):
    """A fault in the history, at a `position` among its rows and in the column that it names."""


def _month_number(cell: Any) -> int:
    """Months since the year 0."""
    if isinstance(cell, pd.Period | np.datetime64):
        cell = str(cell)[:7]
    if isinstance(cell, str) and re.fullmatch(r"\s*\d{4}-\d\d\s*", cell):
        cell = f"{cell.strip()}-01"
    date: dt.date = from_serial(_MONTH.read(cell))  # type: ignore[arg-type]
    return date.year * MONTHS + date.month - 1


def _label(month: int) -> str:
    return f"{month // MONTHS}-{month % MONTHS + 1:02}"


def _read(history: Any, declared: tuple[Input, ...]) -> pd.DataFrame:
    table = pd.DataFrame(history, dtype=object)
    table = table.reset_index() if name_key(str(table.index.name)) == "month" else table
    columns = []
    if any(name_key(str(name)) == _COMPLETE.name for name in table):
        declared = (*declared, _COMPLETE)
    for each in (_MONTH, *declared):
        found = [n for n, name in enumerate(table) if name_key(str(name)) == name_key(each.name)]
        if len(found) != 1:
            raise InputError(f"The history needs one column headed {each.name}.")
        columns += found
    rows: dict[int, list[Any]] = {}
    for position, cells in enumerate(table.iloc[:, columns].itertuples(index=False)):
        if all(map(is_missing, cells)):
            continue
        values = []
        for each, cell in zip((_MONTH, *declared), cells, strict=True):
            try:
                if is_missing(cell):
                    raise InputError(f"{each.name} is blank.")
                values.append(_month_number(cell) if each is _MONTH else each.read(cell))
            except InputError as error:
                said = f"In row {position + 1} of the history, {error}"
                raise HistoryError(said, each.name, position=position) from None
        month: Any = values.pop(0)
        if rows.setdefault(month, values) != values:
            said = f"The history has {_label(month)} twice, with different values."
            raise HistoryError(said, "month", position=position)
    names = [each.name for each in declared]
    return pd.DataFrame(list(rows.values()), list(rows), names, dtype=float).sort_index()


def _own_years(months: Flows) -> list[slice]:
    """For each month, the twelve that make its year. They count from the start of each unbroken
    run, and the months left over belong to the run's last twelve.
    """
    years = []
    for run in np.split(np.arange(len(months)), np.flatnonzero(np.diff(months) > 1) + 1):
        if len(run) < MONTHS:
            span = f", and {_label(months[run[0]])} starts only {len(run)}" if len(run) else ""
            raise InputError(f"The history needs unbroken runs of at least 12 months{span}.")
        starts = np.minimum((run - run[0]) // MONTHS * MONTHS, len(run) - MONTHS) + run[0]
        years += [slice(start, start + MONTHS) for start in starts]
    return years


def _require_earnings(months: Flows, of_own_year: Flows) -> None:
    if (of_own_year <= 0).any():
        raise InputError(
            f"The history's year that holds {_label(months[of_own_year.argmin()])} earns nothing, "
            "so its prices cannot be taken as deviations."
        )


class History:
    """`output` and `spot` are each month's energy and merchant revenue, against the plan.

    `price` is the capture price of all the months, before any curtailment. A plan at that price
    meets the history's own prices, if they deviate across years. For a plant that is `hedged`,
    `reference` is each month's mean price over time, against the plan.
    """

    def __init__(self, history: Any, settings: Mapping[str, Any], hedged: bool = False) -> None:
        curtails = settings["curtail_negative_prices"] == "yes"
        table = _read(history, _COLUMNS + _CURTAILMENT_COLUMNS * curtails + (_MEAN_PRICE,) * hedged)
        months = table.index.to_numpy()
        years = _own_years(months)
        self.first_month, season = int(months[0]) % MONTHS, months % MONTHS
        self._choices = [np.flatnonzero(season == month) for month in range(MONTHS)]
        if min(map(len, self._choices)) < 2:
            raise InputError(
                "The history needs each month at least twice: one year has no chance in it."
            )

        self._whole_years: Flows | None = None
        uses: Flows = np.ones(len(months))
        if settings["history_drawn_by"] == "year":
            starts = np.unique([year.start for year in years])[:, None]
            # Each of the history's years, from January to December.
            self._whole_years = starts + (np.arange(MONTHS) - season[starts]) % MONTHS
            uses = np.bincount(self._whole_years.ravel())

        factor, price = table.capacity_factor.to_numpy(), table.capture_price.to_numpy()
        # Each season counts once, however many times the history holds it. A month that is in two
        # of the years drawn counts twice, so that the draws average out at the plan.
        weight = uses / np.bincount(season, uses)[season]
        if settings["price_deviation"] == "across_years":
            years, weight_in_year = [slice(None)] * len(months), weight
        else:
            weight_in_year = np.ones(len(months))
        sold = factor * weight_in_year
        values, volumes = (
            np.array([x[year].sum() for year in years]) for x in (sold * price, sold)
        )
        _require_earnings(months, values)
        self.reference: Flows | None = None
        if hedged:
            flat = table.mean_price.to_numpy()
            means = np.array([np.average(flat[y], weights=weight_in_year[y]) for y in years])
            _require_earnings(months, means)
            self.reference = flat / means
        self.price = float(np.average(price, weights=factor * weight))
        mean = np.average(factor, weights=weight)
        points = settings["output_deviation"] == "points"
        self.output = 1 + factor - mean if points else factor / mean
        if curtails:
            self.output = self.output * (1 - table.negative_output_share.to_numpy())
            price = table.positive_capture_price.to_numpy()
        self.spot = self.output * price * volumes / values

    def draw(self, rng: np.random.Generator, first_month: int, year_of: Flows, paths: int) -> Flows:
        """Months of the history, by months and paths. Each is of its own season.

        `year_of` has the project's year, from 0, for each month that is wanted.
        """
        months = len(year_of)
        # Path by path, so that a path is the same however many are drawn at a time.
        if self._whole_years is not None:
            drawn = rng.random((paths, year_of[-1] + 1)).T * len(self._whole_years)
            seasons = (first_month + np.arange(months)) % MONTHS
            return self._whole_years[drawn.astype(np.intp)[year_of], seasons[:, None]]
        chance = rng.random((paths, months)).T
        picks = np.empty(chance.shape, dtype=np.intp)
        for month in range(MONTHS):
            choices = self._choices[(first_month + month) % MONTHS]
            picks[month::MONTHS] = choices[(chance[month::MONTHS] * len(choices)).astype(np.intp)]
        return picks
