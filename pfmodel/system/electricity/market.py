"""A market, read from the user's tables and checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.system.electricity.inputs import (
    ENERGY_LIMITS,
    GAS_PRICES,
    INTERCONNECTORS,
    PLANTS,
    REGIONS,
    SETTINGS,
)
from pfmodel.system.electricity.traces import Array, Calendar, Traces
from pfmodel.system.tables import TableError

MAX_PLANT_INTERVALS = 20_000_000
_REGION = "a region with a column of demand in the traces"
_STORAGE = ["storage_mwh", "annual_cost_per_mwh", "storage_hours", "max_new_mwh", "cycles_per_year"]


class EnergyLimit(NamedTuple):
    """MWh over the intervals of one month or year, pro rata to how much of it they cover."""

    plant: int
    period: str
    intervals: Array
    low: float
    high: float


@dataclass(frozen=True)
class Market:
    """`demand` has a row for each region and `availability` one for each plant."""

    settings: Mapping[str, Any]
    calendar: Calendar
    regions: pd.DataFrame
    plants: pd.DataFrame
    links: pd.DataFrame
    limits: pd.DataFrame
    demand: Array
    availability: Array
    warnings: tuple[str, ...]

    def during(self, intervals: Array) -> "Market":
        calendar = Calendar(self.calendar.starts[intervals], self.calendar.hours[intervals])
        demand, availability = self.demand[:, intervals], self.availability[:, intervals]
        return replace(self, calendar=calendar, demand=demand, availability=availability)

    def energy_limits(self) -> Iterator[EnergyLimit]:
        calendar = self.calendar
        for limit in self.limits.itertuples():
            monthly = not np.isnan(limit.month)
            shares = calendar.share_of_month if monthly else calendar.share_of_year
            within = calendar.month == limit.month if monthly else True
            for year in np.unique(calendar.year) if np.isnan(limit.year) else [limit.year]:
                intervals = np.flatnonzero((calendar.year == year) & within)
                if share := shares[intervals].sum():
                    period = f"month {limit.month:g} of " * monthly + f"weather year {year:g}"
                    low, high = limit.min_mwh * share, limit.max_mwh * share
                    yield EnergyLimit(limit.at, period, intervals, low, high)


def read_market(
    settings: Mapping[str, Any],
    plants: Any,
    traces: Any,
    interconnectors: Any = None,
    energy_limits: Any = None,
    gas_prices: Any = None,
    regions: Any = None,
) -> Market:
    values = SETTINGS.complete(settings)
    series = Traces(traces, values["resolution_hours"])
    prices = GAS_PRICES.read(gas_prices)
    fleet = _plants(plants, prices, series.regions)
    calendar = series.calendar
    if len(fleet) * len(calendar.hours) > MAX_PLANT_INTERVALS:
        raise InputError(
            f"{len(fleet):,} plants over {len(calendar.hours):,} intervals is more than the limit "
            f"of {MAX_PLANT_INTERVALS:,} for their product. Raise resolution_hours.",
            "resolution_hours",
        )
    used = PLANTS.positions(fleet, "availability", series.names, "a column of the traces")
    shapes = {at: series.availability(series.names[at]) for at in np.unique(used[used >= 0])}
    availability = np.array([shapes.get(at, np.ones_like(calendar.hours)) for at in used])
    availability *= ((1 - fleet.forced_outage_rate) * fleet.delivered).to_numpy()[:, None]
    links, limits = _links(interconnectors, series.regions), _limits(energy_limits, fleet)
    warnings = [*_connections(series.regions, fleet, links), *series.warnings]
    if calendar.years < 0.99:
        warnings.append(f"The traces cover {calendar.years:.1%} of a year, and are scaled to one.")
    elif abs(calendar.years - round(calendar.years)) > 0.01:
        warnings.append(f"The traces cover {calendar.years:.2f} years, so seasons weigh unequally.")
    for year in sorted(set(limits.year.dropna()) - set(calendar.year)):
        warnings.append(f"The energy limits of {year:g} are unused: no weather year starts in it.")
    warnings += _overruled(limits)
    if len(prices) and (fleet.gas_node == "").all():
        warnings.append("gas_prices is unused: no plant has a gas_node.")
    return Market(
        values,
        calendar,
        _regions(regions, series.regions, values),
        fleet,
        links,
        limits,
        series.demand() * values["demand_scale"],
        availability,
        tuple(warnings),
    )


def _refuse(table: pd.DataFrame, name: str, faults: list[tuple[Any, str, str]]) -> None:
    """Each fault is the rows that have it, its column, and what to say after the row's name."""
    for rows, column, said in faults:
        for row in table.index[rows]:
            raise TableError(f"{table.iloc[:, 0][row]} {said}", name, row, column)


def _plants(given: Any, prices: pd.DataFrame, regions: list[str]) -> pd.DataFrame:
    p = PLANTS.read(given)
    if p.empty:
        raise TableError("There is no plant under them.", "plants", None, "")
    p["at"] = PLANTS.positions(p, "region", regions, _REGION)
    p["region"] = [regions[at] for at in p["at"]]
    p["technology"] = p.technology.where(p.technology != "", p.plant)
    if len(prices):
        nodes = PLANTS.positions(p, "gas_node", list(prices.node), "a node in gas_prices")
        p["fuel_price"] = np.where(nodes >= 0, prices.price.to_numpy()[nodes], p.fuel_price)
    store, new, tied = (
        p.round_trip_efficiency.notna(),
        p.annual_cost_per_mw.notna(),
        p.storage_hours > 0,
    )
    deeper = p.annual_cost_per_mwh.notna()
    endless = "so nothing bounds its build. Give it a cost, or a"
    tied_cost = (p.annual_cost_per_mwh * p.storage_hours).fillna(0)
    # fmt: off
    _refuse(p, "plants", [
        (~store & p[_STORAGE].notna().any(axis=1), "round_trip_efficiency",
         "has figures for storage, so it needs a round_trip_efficiency."),
        (store & ~(p.storage_mwh > 0) & (p.capacity_mw > 0) & ~(deeper & ~tied), "storage_mwh",
         "is an existing store, so it needs storage_mwh."),
        (store & new & ~(p.storage_mwh > 0) & ~deeper & ~tied, "annual_cost_per_mwh",
         "is a new store, so it needs annual_cost_per_mwh or storage_hours."),
        (~new & ((p.max_new_mw > 0) | tied), "annual_cost_per_mw",
         "has max_new_mw or storage_hours, which are for new plant, but no annual_cost_per_mw."),
        (~deeper & ~tied & (p.max_new_mwh > 0), "annual_cost_per_mwh",
         "has max_new_mwh, but no annual_cost_per_mwh."),
        ((p.annual_cost_per_mw + tied_cost == 0) & p.max_new_mw.isna()
         & ~(tied & p.max_new_mwh.notna()), "annual_cost_per_mw",
         f"costs nothing to build, {endless} max_new_mw."),
        ((p.annual_cost_per_mwh == 0) & ~tied & p.max_new_mwh.isna(), "annual_cost_per_mwh",
         f"has storage that costs nothing, {endless} max_new_mwh."),
        ((p.heat_rate > 0) & p.fuel_price.isna(), "fuel_price",
         "has a heat_rate, so it needs a fuel_price or a price at its gas node."),
        ((p.heat_rate == 0) & ((p.fuel_price > 0) | (p.gas_node != "")), "heat_rate",
         "burns fuel, so it needs a heat_rate."),
        (p.fuel_price < 0, "gas_node", "has a negative price at its gas node."),
    ])
    # fmt: on
    # From here on, a MWh is one that reaches the region.
    p["delivered"] = (1 - p.auxiliary_load) * p.loss_factor
    p["gj_per_mwh"] = p.heat_rate / p.loss_factor
    p["t_per_mwh"] = p.emissions_intensity / p.loss_factor
    p["running_cost"] = p.variable_om_per_mwh + p.gj_per_mwh * p.fuel_price.fillna(0)
    p["store"], p["storage_mwh"] = store, p.storage_mwh.fillna(0)
    p["max_new_mwh"] = p.max_new_mwh.fillna(np.inf).where(deeper | tied, 0)
    p["max_new_mw"] = np.fmin(p.max_new_mw.fillna(np.inf), p.max_new_mwh / p.storage_hours) * 1.0
    p["max_new_mw"] = p.max_new_mw.where(new, 0)
    return p.fillna({"annual_cost_per_mw": 0, "annual_cost_per_mwh": 0}).reset_index(drop=True)


def _links(given: Any, regions: list[str]) -> pd.DataFrame:
    links = INTERCONNECTORS.read(given)
    for end, at in (("from", "source"), ("to", "sink")):
        links[at] = INTERCONNECTORS.positions(links, end, regions, _REGION)
    _refuse(links, "interconnectors", [(links.source == links.sink, "to", "ends where it starts.")])
    return links.fillna({"reverse_mw": links.forward_mw}).reset_index(drop=True)


def _limits(given: Any, plants: pd.DataFrame) -> pd.DataFrame:
    limits = ENERGY_LIMITS.read(given)
    limits["at"] = ENERGY_LIMITS.positions(limits, "plant", list(plants.plant), "a plant")
    faults = [
        (limits.min_mwh > limits.max_mwh, "min_mwh", "has a min_mwh above its max_mwh."),
        (limits.duplicated(["at", "year", "month"]), "plant", "has two rows for this period."),
    ]
    _refuse(limits, "energy_limits", faults)
    return limits.fillna({"min_mwh": 0, "max_mwh": np.inf})


def _overruled(limits: pd.DataFrame) -> Iterator[str]:
    """A row for one year does not replace that for each year, though it may be meant to."""
    if not (dated := limits.year.notna()).any():
        return
    for row in limits[dated].merge(limits[~dated], on=["at", "month"]).itertuples():
        if row.max_mwh_y < row.max_mwh_x < np.inf or 0 < row.min_mwh_x < row.min_mwh_y:
            yield (
                f"The energy limit of {row.plant_x} in {row.year_x:g} is looser than its row with "
                "no year, which still holds. Give each year a row of its own."
            )


def _regions(given: Any, names: list[str], settings: Mapping[str, Any]) -> pd.DataFrame:
    table = REGIONS.read(given)
    table.index = pd.Index(REGIONS.positions(table, "region", names, _REGION))
    table = table.reindex(range(len(names))).assign(region=names)
    common = ("value_of_reliability", "reliability_standard")
    return table.fillna({name: settings[name] for name in common if settings[name] is not None})


def _connections(regions: list[str], plants: pd.DataFrame, links: pd.DataFrame) -> Iterator[str]:
    """Refuses a region that no plant can reach, and warns of one that stands alone."""
    able = ~plants.store & (plants.capacity_mw + plants.max_new_mw > 0)
    supplied = set(plants["at"][able])
    for _ in regions:
        supplied |= set(links.sink[links.source.isin(supplied) & (links.forward_mw > 0)])
        supplied |= set(links.source[links.sink.isin(supplied) & (links.reverse_mw > 0)])
    for at, name in enumerate(regions):
        if at not in supplied:
            raise InputError(
                f"The region {name} is unconnected: it has no plant that generates, and no "
                "interconnector can bring it power."
            )
        if len(regions) > 1 and at not in {*links.source, *links.sink}:
            yield f"The region {name} has no interconnector, so it stands alone."
