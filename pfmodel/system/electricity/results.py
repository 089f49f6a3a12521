"""The optimum, as tables. Money and energy are for a mean year."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError, SolveError
from pfmodel.market.stamps import DAY, shown
from pfmodel.system.electricity.formulation import CAP, NONE, Formulation
from pfmodel.system.electricity.inputs import SETTINGS
from pfmodel.system.electricity.traces import Array
from pfmodel.system.programme import Optimum
from pfmodel.values.dates import from_serial
from pfmodel.values.parsing import name_key

RESULTS = (
    "total_cost",
    "cost_per_mwh",
    "demand_weighted_price",
    "demand_mwh",
    "unserved_mwh",
    "unserved_share",
    "curtailed_mwh",
    "emissions_t",
    "carbon_shadow_price",
    "new_mw",
    "new_mwh",
    "years",
    "intervals",
)
# The shares of time, closer together where the price moves most.
_DURATIONS = np.r_[0, 1, 2, 5, 10:1001:10] / 1000
_TOLERANCE = 1e-6


def _ratio(top: Any, bottom: Any) -> Any:
    return top / np.where(bottom > _TOLERANCE, bottom, np.nan)


def _spelt_alike(names: pd.Series) -> Array:
    return names.groupby(names.map(name_key)).transform("first").to_numpy()


class Expansion:
    """The least-cost build and dispatch of a market, and the prices that go with them."""

    def __init__(self, model: Formulation, optimum: Optimum) -> None:
        market = self._market = model.market
        plants, values, self._weights = market.plants, optimum.values, market.calendar.weights
        self.total_cost = optimum.cost / model.per_year
        self.warnings = market.warnings
        caps = [-optimum.duals[each.row] for each in model.promises if each.kind == CAP]
        self.carbon_shadow_price = max(0.0, float(sum(caps)))
        self._price = optimum.duals[model.balance].clip(0) / model.length + 0.0
        self._unserved, self._flow = values[model.unserved].clip(0), values[model.flow] + 0.0

        def built(sizes: dict[int, int]) -> Array:
            found = np.array([sizes.get(at, NONE) for at in plants.index])
            return np.where(found == NONE, 0, values[found].clip(0))

        self._new_mw = built(model.new_mw)
        self._new_mwh = built(model.new_mwh) + self._new_mw * plants.storage_hours.fillna(0)
        self._mw = plants.capacity_mw.to_numpy() + self._new_mw
        self._output = market.availability * self._mw[:, None]
        self._charge = np.zeros_like(self._output)
        for flows, found in ((self._output, model.output), (self._charge, model.charge)):
            for at, variables in found.items():
                flows[at] = values[variables].clip(0)
        # While power is worthless, a store may charge and discharge at once. Only the net is real.
        for at in set(model.charge) - set(market.limits["at"]):
            efficiency = plants.round_trip_efficiency[at]
            both = np.minimum(self._output[at], self._charge[at] * efficiency)
            self._output[at] -= both
            self._charge[at] -= both / efficiency
        self._level = {at: values[each].clip(0) * model.step for at, each in model.level.items()}
        regions = np.arange(len(market.regions))[:, None]
        self._within = (plants["at"].to_numpy() == regions) * 1.0
        ends = market.links.sink.to_numpy(), market.links.source.to_numpy()
        self._imports = (1.0 * (ends[0] == regions) - (ends[1] == regions)) @ self._flow
        supply = self._within @ (self._output - self._charge) + self._imports + self._unserved
        surplus = supply - market.demand
        # Plant that runs for nothing shares the curtailment pro rata. The rest is spilt.
        free = model.free.to_numpy()
        offered = self._within[:, free] @ self._output[free]
        curtailed = surplus.clip(0, offered)
        kept = 1 - curtailed / np.where(offered > 0, offered, 1)
        self._output[free] *= kept[plants["at"][free]]
        self._spilt = (surplus - curtailed).clip(0)
        # Wind or sun with a running cost is curtailed too. Fuel and water are only saved.
        weather = (plants.availability != "") & (plants.heat_rate == 0) & ~plants.store
        weather = (weather & ~plants.index.isin(market.limits["at"])).to_numpy() & ~free
        unused = market.availability[weather] * self._mw[weather, None] - self._output[weather]
        self._curtailed = curtailed + self._within[:, weather] @ unused.clip(0)
        self._check(surplus)

    def _check(self, surplus: Array) -> None:
        """Supply meets demand, costs add up, and new plant that no limit holds breaks even."""
        market, table = self._market, self.plants
        plants, slack = market.plants, _TOLERANCE * max(1, np.abs(market.demand).max())
        lost = market.regions.value_of_reliability @ (self._unserved @ self._weights)
        carbon = table.emissions_t.sum() * market.settings["carbon_price"]
        cost = table.annual_cost.sum() + table.running_cost.sum() + carbon + lost
        unheld = (plants.capacity_mw + plants.storage_mwh == 0) & ~plants.index.isin(
            market.limits["at"]
        )
        unheld &= self._new_mw < plants.max_new_mw - slack
        unheld &= ~plants.store | (self._new_mwh < plants.max_new_mwh - slack)
        allowed = _TOLERANCE * max(cost, 1)
        for failed, what in (
            (surplus.min() < -slack, "supply falls short of demand"),
            (abs(cost - self.total_cost) > allowed, "the costs do not add up"),
            ((table.profit.abs() > allowed)[unheld.to_numpy()].any(), "new plant misses its cost"),
        ):
            if failed:
                raise SolveError(f"The solution failed its check: {what}. Look for extreme inputs.")

    @cached_property
    def summary(self) -> pd.DataFrame:
        regions, plants, calendar = self.regions, self.plants, self._market.calendar
        demand, unserved = regions.demand_mwh.sum(), regions.unserved_mwh.sum()
        paid = (self._price * self._market.demand.clip(0)).sum(0) @ self._weights
        figures = {
            "total_cost": self.total_cost,
            "cost_per_mwh": _ratio(self.total_cost, demand),
            "demand_weighted_price": _ratio(paid, demand),
            "demand_mwh": demand,
            "unserved_mwh": unserved,
            "unserved_share": _ratio(unserved, demand),
            "curtailed_mwh": regions.curtailed_mwh.sum(),
            "emissions_t": plants.emissions_t.sum(),
            "carbon_shadow_price": self.carbon_shadow_price,
            "new_mw": plants.new_mw.sum(),
            "new_mwh": plants.new_mwh.sum(),
            "years": calendar.years,
            "intervals": len(calendar.hours),
        }
        return pd.DataFrame({"value": figures}, list(RESULTS), dtype=float).rename_axis("result")

    @cached_property
    def plants(self) -> pd.DataFrame:
        plants, weights = self._market.plants, self._weights
        price = self._price[plants["at"]]
        energy, revenue = self._output @ weights, (self._output * price) @ weights
        emissions = energy * plants.t_per_mwh
        carbon_price = self._market.settings["carbon_price"] + self.carbon_shadow_price
        costs = {
            "charging_cost": (self._charge * price) @ weights,
            "running_cost": energy * plants.running_cost,
            "carbon_cost": emissions * carbon_price,
            "annual_cost": self._new_mw * plants.annual_cost_per_mw
            + self._new_mwh * plants.annual_cost_per_mwh,
        }
        table = plants[["plant", "region"]].assign(
            technology=_spelt_alike(plants.technology),
            capacity_mw=self._mw,
            new_mw=self._new_mw,
            storage_mwh=plants.storage_mwh + self._new_mwh,
            new_mwh=self._new_mwh,
            energy_mwh=energy,
            capacity_factor=_ratio(energy, self._mw * weights.sum()),
            capture_price=_ratio(revenue, energy),
            emissions_t=emissions,
            revenue=revenue,
            **costs,
            profit=revenue - sum(costs.values()),
        )
        return table.set_index("plant")

    def project_inputs(self, plant: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """A project's `inputs` with no PPA, and with the output and the prices of this plant."""
        from pfmodel.system.electricity.projects import at_market_prices

        return at_market_prices(self._market.plants, self.plants, plant, inputs)[0]

    @cached_property
    def build(self) -> pd.DataFrame:
        """New MW, with a row for each region and a column for each technology."""
        table = self.plants.pivot_table("new_mw", "region", "technology", "sum", 0.0, sort=False)
        return table.reindex(self._market.regions.region, fill_value=0.0).rename_axis(columns=None)

    @cached_property
    def regions(self) -> pd.DataFrame:
        weights, demand = self._weights, self._market.demand.clip(0)
        return pd.DataFrame(
            {
                "mean_price": self._price @ weights / weights.sum(),
                "demand_weighted_price": _ratio((self._price * demand) @ weights, demand @ weights),
                "max_price": self._price.max(axis=1),
                "demand_mwh": demand @ weights,
                "energy_mwh": self._within @ self._output @ weights,
                "net_import_mwh": self._imports @ weights,
                "unserved_mwh": self._unserved @ weights,
                "curtailed_mwh": (self._curtailed + self._spilt) @ weights,
                "new_mw": self._within @ self._new_mw,
            },
            self._market.regions.region,
        )

    @cached_property
    def interconnectors(self) -> pd.DataFrame:
        links, flow, weights = self._market.links, self._flow, self._weights
        full = flow >= links.forward_mw.to_numpy()[:, None] - _TOLERANCE
        full |= -flow >= links.reverse_mw.to_numpy()[:, None] - _TOLERANCE
        table = links[["interconnector", "from", "to"]].assign(
            forward_mwh=flow.clip(0) @ weights,
            reverse_mwh=(-flow).clip(0) @ weights,
            share_of_time_full=full @ weights / weights.sum(),
            congestion_rent=(flow * (self._price[links.sink] - self._price[links.source]))
            @ weights,
        )
        return table.set_index("interconnector")

    def _through_time(self, rows: Any, names: Any) -> pd.DataFrame:
        times = pd.DatetimeIndex(self._market.calendar.starts.astype("M8[m]"), name="time")
        return pd.DataFrame(np.reshape(rows, (-1, len(times))).T, times, list(names))

    @cached_property
    def prices(self) -> pd.DataFrame:
        return self._through_time(self._price, self._market.regions.region)

    @cached_property
    def flows(self) -> pd.DataFrame:
        return self._through_time(self._flow, self._market.links.interconnector)

    @cached_property
    def dispatch(self) -> pd.DataFrame:
        """Each plant's MW. Charging is negative."""
        return self._through_time(self._output - self._charge, self._market.plants.plant)

    @cached_property
    def storage(self) -> pd.DataFrame:
        """Each store's MWh at the end of each interval."""
        names = self._market.plants.plant[list(self._level)]
        return self._through_time(list(self._level.values()), names)

    @cached_property
    def unserved(self) -> pd.DataFrame:
        return self._through_time(self._unserved, self._market.regions.region)

    @cached_property
    def price_duration(self) -> pd.DataFrame:
        """The price that is met or passed for each share of the time."""
        how: dict[str, Any] = {"weights": self._weights, "method": "inverted_cdf"}
        curves = [-np.quantile(-price, _DURATIONS, **how) for price in self._price]
        shares = pd.Index(_DURATIONS, name="share_of_time")
        return pd.DataFrame(np.transpose(curves), shares, list(self._market.regions.region))

    @cached_property
    def week(self) -> pd.DataFrame:
        return self.week_from(self._market.settings["week_start"])

    def week_from(self, week_start: Any) -> pd.DataFrame:
        """The whole market's MW by technology. The columns before demand add up to it."""
        demand, days = self._market.demand.sum(0), self._market.calendar.starts // DAY
        known = np.unique(days)
        if not isinstance(chosen := SETTINGS["week_start"].read(week_start), float):
            first = max(
                0, min(int(np.searchsorted(known, days[demand.argmax()])) - 3, len(known) - 7)
            )
        else:
            day = np.datetime64(from_serial(chosen), "D")
            if day.astype(int) not in known:
                span = " to ".join(shown(each * DAY)[:10] for each in known[[0, -1]])
                raise InputError(
                    f"week_start is {day}, not a day of the traces ({span}).", "week_start"
                )
            first = int(np.searchsorted(known, day.astype(int)))
        kinds = (
            pd.DataFrame(self._output).groupby(self.plants.technology.to_numpy(), sort=False).sum()
        )
        rest = [self._unserved.sum(0), 0 - self._charge.sum(0), 0 - self._spilt.sum(0), demand]
        names = [*kinds.index, "unserved", "charging", "spilt", "demand"]
        table = self._through_time(np.vstack([kinds, *rest]), names)
        return table[np.isin(days, known[first : first + 7])]

    @cached_property
    def gas(self) -> pd.DataFrame:
        """TJ burnt by each plant that has a gas node. Day 1 is the first day of the traces."""
        plants, calendar = self._market.plants, self._market.calendar
        days, day = np.unique(calendar.starts // DAY, return_inverse=True)
        rows = [
            (number, plant.gas_node, plant.plant, mwh * plant.gj_per_mwh / 1000)
            for plant in plants[plants.gas_node != ""].itertuples()
            for number, mwh in zip(
                days - days[0] + 1,
                np.bincount(day, self._output[plant.Index] * calendar.hours),
                strict=True,
            )
        ]
        table = pd.DataFrame(rows, columns=["day", "node", "plant", "tj"])
        return table.sort_values("day", kind="stable", ignore_index=True)
