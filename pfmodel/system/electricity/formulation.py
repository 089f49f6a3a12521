"""The market as a linear programme. Its cost is in money per hour of the traces' step."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pfmodel.system.electricity.market import Market
from pfmodel.system.electricity.traces import Array
from pfmodel.system.programme import Programme

NONE = -1
MINIMUM, STANDARD, CAP = "minimum", "standard", "cap"


class Ceiling(NamedTuple):
    """Each of the `variables` may pass its own high by its factor × the variable `size`."""

    variables: Array
    size: int
    factors: Any


@dataclass
class Promise:
    """A limit that the market may be unable to keep. `breach` is the variable of its excess."""

    kind: str
    subject: str
    limit: float
    row: int
    breach: int
    # MWh or tonnes for each unit of the row.
    unit: float


@dataclass
class Formulation:
    """The indices of the variables and constraints. Dictionaries are by the plant's position."""

    market: Market
    programme: Programme = field(default_factory=Programme)
    ceilings: list[Ceiling] = field(default_factory=list)
    promises: list[Promise] = field(default_factory=list)
    carried: list[Array] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    new_mw: dict[int, int] = field(default_factory=dict)
    new_mwh: dict[int, int] = field(default_factory=dict)
    output: dict[int, Array] = field(default_factory=dict)
    charge: dict[int, Array] = field(default_factory=dict)
    level: dict[int, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        market, lp = self.market, self.programme
        plants, links, calendar = market.plants, market.links, market.calendar
        # With this scale a running cost stays per MWh, and a balance's dual is a price.
        self.step = float(calendar.hours.max())
        self.length = calendar.hours / self.step
        self.per_year = calendar.years / self.step
        cost = plants.running_cost + plants.t_per_mwh * market.settings["carbon_price"]
        # Plant that costs nothing to run needs no variables: it runs flat out, and surplus spills.
        self.free = (cost == 0) & (plants.t_per_mwh == 0) & ~plants.store
        self.free &= ~plants.index.isin(market.limits["at"])
        net = market.demand.copy()
        for at in plants.index[self.free]:
            net[plants["at"][at]] -= plants.capacity_mw[at] * market.availability[at]
        self.balance = lp.constraints(net.shape, low=net)
        value = market.regions.value_of_reliability.to_numpy()[:, None]
        self.unserved = lp.variables(net.shape, value * self.length, 0, market.demand.clip(0))
        lp.add(self.balance, self.unserved)
        low, high = -links.reverse_mw.to_numpy()[:, None], links.forward_mw.to_numpy()[:, None]
        self.flow = lp.variables((len(links), len(self.length)), 0, low, high)
        lp.add(self.balance[links.sink.to_numpy()], self.flow)
        lp.add(self.balance[links.source.to_numpy()], self.flow, -1)
        for plant in plants.itertuples():
            self._plant(plant, cost[plant.Index])
        self._energy_limits()
        self._standards()
        self._cap()

    def _size(self, annual_cost: float, most: float) -> int:
        if not most:
            return NONE
        self.sizes.append(self.programme.variables(1, annual_cost * self.per_year, 0, most)[0])
        return self.sizes[-1]

    def _under(self, existing: float, size: int, shape: Any, cost: Any = 0, each: float = 1) -> Any:
        """A variable for each interval, up to `shape` × (`existing` + `each` × the new size)."""
        variables = self.programme.variables(len(self.length), cost, 0, existing * shape)
        if size != NONE:
            self.ceilings.append(Ceiling(variables, size, shape * each))
        return variables

    def _plant(self, plant: Any, cost: float) -> None:
        lp, at, balance = self.programme, plant.Index, self.balance[plant.at]
        shape, tied = self.market.availability[at], plant.storage_hours > 0
        annual = plant.annual_cost_per_mw + (
            plant.annual_cost_per_mwh * plant.storage_hours if tied else 0
        )
        power = self.new_mw[at] = self._size(annual, plant.max_new_mw)
        if self.free[at]:
            if power != NONE:
                lp.add(balance, power, shape)
            return
        output = self.output[at] = self._under(plant.capacity_mw, power, shape, cost * self.length)
        lp.add(balance, output)
        if not plant.store:
            return
        charge = self.charge[at] = self._under(plant.capacity_mw, power, shape)
        lp.add(balance, charge, -1)
        if tied:
            energy, each = power, plant.storage_hours
        else:
            energy, each = self._size(plant.annual_cost_per_mwh, plant.max_new_mwh), 1
            self.new_mwh[at] = energy
        depth = plant.delivered / self.step
        level = self.level[at] = self._under(plant.storage_mwh, energy, depth, each=each)
        carried = lp.constraints(len(level), 0, 0)
        self.carried.append(carried)
        lp.add(carried, level)
        lp.add(carried, np.roll(level, 1), -1)
        lp.add(carried, output, self.length)
        lp.add(carried, charge, -self.length * plant.round_trip_efficiency)
        calendar = self.market.calendar
        for year in () if np.isnan(plant.cycles_per_year) else np.unique(calendar.year):
            within = calendar.year == year
            cycles = plant.cycles_per_year * calendar.share_of_year[within].sum() * depth
            row = lp.constraints(1, high=cycles * plant.storage_mwh)
            lp.add(row, output[within], self.length[within])
            if energy != NONE:
                lp.add(row, energy, -cycles * each)

    def _promise(self, kind: str, subject: str, limit: float, unit: float) -> int:
        lp, sign = self.programme, 1 if kind == MINIMUM else -1
        bounds = (limit / unit, np.inf) if kind == MINIMUM else (-np.inf, limit / unit)
        [row], [breach] = lp.constraints(1, *bounds), lp.variables(1, high=0)
        lp.add(row, breach, sign)
        self.promises.append(Promise(kind, subject, limit, row, breach, unit))
        return row

    def _energy_limits(self) -> None:
        lp = self.programme
        for limit in self.market.energy_limits():
            terms = self.output[limit.plant][limit.intervals], self.length[limit.intervals]
            if limit.high < np.inf:
                lp.add(lp.constraints(1, high=limit.high / self.step), *terms)
            if limit.low:
                subject = f"{self.market.plants.plant[limit.plant]} in {limit.period}"
                lp.add(self._promise(MINIMUM, subject, limit.low, self.step), *terms)

    def _standards(self) -> None:
        market = self.market
        for at, standard in market.regions.reliability_standard.dropna().items():
            most = standard * market.demand[at].clip(0) @ market.calendar.weights
            row = self._promise(STANDARD, market.regions.region[at], most, 1 / self.per_year)
            self.programme.add(row, self.unserved[at], self.length)

    def _cap(self) -> None:
        if (cap := self.market.settings["carbon_cap"]) is not None:
            row = self._promise(CAP, "", cap, 1 / self.per_year)
            for at, output in self.output.items():
                intensity = self.market.plants.t_per_mwh[at]
                self.programme.add(row, output, intensity * self.length)
