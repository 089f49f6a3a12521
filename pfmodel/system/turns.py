"""Gas and electricity solved by turns, until each has the other's answer as its input."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError, SolveError
from pfmodel.market.stamps import DAY
from pfmodel.system.electricity.inputs import GAS_PRICES, PLANTS
from pfmodel.system.electricity.results import Expansion
from pfmodel.system.electricity.solve import expansion
from pfmodel.system.electricity.traces import Array, Traces
from pfmodel.system.gas import inputs as gas_inputs
from pfmodel.system.gas.network import BURN
from pfmodel.system.gas.results import GasResult, gas_network
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import Input

TOLERANCE = Input("tolerance", "Tolerance", "per GJ", "", above_low=True, default=0.01)
MOST_TURNS = Input("most_turns", "Most turns", "", "", low=1, high=1000, whole=True, default=20.0)
_APART = "Gas and electricity do not agree"


@dataclass(frozen=True, repr=False)
class Agreement:
    """`gas` serves all the burn of `power`, at prices within `gap` per GJ of those it assumed."""

    power: Expansion
    gas: GasResult
    turns: int
    gap: float

    def __repr__(self) -> str:
        return f"Agreement(turns={self.turns}, gap={self.gap:.3g})"


def gas_and_power(
    market: Mapping[str, Any],
    network: Mapping[str, Any],
    tolerance: float = 0.01,
    most_turns: int = 20,
) -> Agreement:
    """Solve `expansion(**market)` and `gas_network(**network)` by turns, until gas prices agree.

    Raises SolveError, with the gap and the turns taken, if they do not.
    """
    limits: list[Any] = [TOLERANCE.read(tolerance), MOST_TURNS.read(most_turns)]
    if None in limits:
        raise InputError("tolerance and most_turns must be numbers.", "tolerance", "most_turns")
    tolerance, most_turns = limits[0], int(limits[1])
    supply = _Supply(market, network)
    assumed, tried = supply.first_prices(market.get("gas_prices")), list[Array]()
    for turn in range(1, most_turns + 1):
        power = expansion(**{**market, "gas_prices": {"node": supply.nodes, "price": assumed}})
        gas = supply.serving(power.gas)
        found = supply.prices(gas)
        worst = int(abs(found - assumed).argmax())
        if (gap := abs(found - assumed)[worst]) <= tolerance:
            _check_served(gas, turn)
            return Agreement(power, gas, turn, float(gap))
        last = (
            f"The gap is {gap:,.4g} per GJ at {supply.nodes[worst]}: the plant ran at "
            f"{assumed[worst]:,.4g}, and its burn made the price {found[worst]:,.4g}."
        )
        tried.append(assumed)
        if (following := _next_prices(found, tried, tolerance)) is None:
            raise SolveError(
                f"{_APART}: after {_turns(turn)}, gas prices go round in a cycle. {last} The "
                "balance may lie between, where plant would burn only part of its gas. Give "
                "fields, demand or plant more and smaller steps."
            )
        assumed = following
    raise SolveError(f"{_APART} after {_turns(most_turns)}. {last} Raise most_turns.")


def _turns(count: int) -> str:
    return f"{count} turn" + "s" * (count > 1)


def _next_prices(found: Array, tried: list[Array], tolerance: float) -> Array | None:
    """Those found; or if they close a cycle, its middle; or None if that has been tried too."""

    def tried_at(prices: Array) -> list[int]:
        return [at for at, each in enumerate(tried) if abs(each - prices).max() <= tolerance / 2]

    if not (earlier := tried_at(found)):
        return found
    cycle = np.array(tried[earlier[-1] :])
    middle = (cycle.min(axis=0) + cycle.max(axis=0)) / 2
    return None if tried_at(middle) else middle


def _check_served(gas: GasResult, turn: int) -> None:
    burn = gas.shortfalls[gas.shortfalls.segment == BURN]
    for row in burn[burn.shortfall_tj > 0].itertuples():
        raise SolveError(
            f"{_APART}: prices settle after {_turns(turn)}, but the plant at {row.node} burns "
            f"{row.shortfall_tj:,.4g} TJ that the network does not deliver. Raise "
            "burn_willingness_to_pay, or add supply."
        )


class _Supply:
    """The gas network over the days of the traces. `nodes` are those at which plant draws gas."""

    def __init__(self, market: Mapping[str, Any], network: Mapping[str, Any]) -> None:
        for what, given, needed in (
            ("market", market, ("settings", "plants", "traces")),
            ("network", network, ("settings", "nodes", "fields", "pipelines", "demand")),
        ):
            if missing := [name for name in needed if name not in given]:
                raise InputError(f"The {what} has no {', '.join(missing)}.")
        plants = PLANTS.read(market["plants"])
        burners = plants[[bool(node) for node in plants.gas_node]]
        self.nodes = list({name_key(node): node for node in burners.gas_node}.values())
        if not self.nodes:
            raise InputError("No plant has a gas_node, so nothing joins the two models.")
        # Otherwise the fault would be laid on gas_burn, a table that the user did not give.
        known = gas_inputs.read_nodes(network["nodes"])
        PLANTS.positions(burners, "gas_node", list(known), "one of the nodes")
        if len(gas_inputs.GAS_BURN.read(network.get("gas_burn"))):
            raise InputError("The network has a gas_burn, which the turns work out. Leave it out.")
        days = np.unique(Traces(market["traces"], None).calendar.starts // DAY)
        if days[-1] - days[0] >= min(len(days), gas_inputs.YEAR):
            raise InputError("To be solved with gas, traces are of a year at most, with no gaps.")
        settings: dict[str, Any] = gas_inputs.SETTINGS.read(network["settings"].items())
        if settings.setdefault("days", len(days)) != len(days):
            said = f"days is {settings['days']:g}, but the traces cover {len(days)}. Leave it out."
            raise InputError(said, "days")
        self._network = {**network, "settings": settings}
        self._days_before = settings.get("first_day", 1) - 1

    def serving(self, burn: pd.DataFrame) -> GasResult:
        burn = burn.assign(day=burn.day + self._days_before)
        return gas_network(**{**self._network, "gas_burn": burn})

    def first_prices(self, given: Any) -> Array:
        """Those `given`, and else the network's with no burn."""
        idle = self.prices(self.serving(pd.DataFrame({"day": 1, "node": self.nodes, "tj": 0})))
        typed = self._at_nodes(GAS_PRICES.read(given))
        return np.where(np.isnan(typed), idle, typed)

    def prices(self, gas: GasResult) -> Array:
        prices = self._at_nodes(gas.prices)
        for at in np.flatnonzero(np.isnan(prices)):
            raise SolveError(f"{_APART}: on some day no gas can reach {self.nodes[at]}.")
        return prices

    def _at_nodes(self, table: pd.DataFrame) -> Array:
        known = dict(zip(map(name_key, table.node), table.price, strict=True))
        return np.array([known.get(name_key(node), np.nan) for node in self.nodes])
