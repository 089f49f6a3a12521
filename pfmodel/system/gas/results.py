"""A solved gas network, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.system.gas.flows import TOLERANCE
from pfmodel.system.gas.model import Solution, solve
from pfmodel.system.gas.network import Network, read
from pfmodel.values.arrays import ratio
from pfmodel.values.parsing import name_key

GJ_PER_TJ = 1000


@dataclass(frozen=True, repr=False)
class GasResult:
    """Prices are per GJ. A `_tj` column is a total for the run, and other flows are TJ a day."""

    summary: pd.Series
    prices: pd.DataFrame
    nodes: pd.DataFrame
    pipelines: pd.DataFrame
    fields: pd.DataFrame
    shortfalls: pd.DataFrame
    storage: pd.DataFrame
    daily_prices: pd.DataFrame
    daily_flows: pd.DataFrame
    daily_output: pd.DataFrame
    daily_shortfalls: pd.DataFrame
    daily_storage: pd.DataFrame

    @property
    def welfare(self) -> float:
        return float(self.summary["welfare"])

    def __repr__(self) -> str:
        return str(self.summary.to_string(float_format="{:,.2f}".format, header=False))


def gas_network(
    settings: Mapping[str, object],
    nodes: Any,
    fields: Any,
    pipelines: Any,
    demand: Any,
    storage: Any = None,
    shapes: Any = None,
    gas_burn: Any = None,
) -> GasResult:
    """The flows and prices that give the most welfare. Each table is anything that makes a
    DataFrame, and `nodes` may be a list of names. See docs/reference/gas.md for their columns.
    """
    tables = {"nodes": nodes, "fields": fields, "pipelines": pipelines, "demand": demand}
    network = read(settings, tables | {"storage": storage, "shapes": shapes, "gas_burn": gas_burn})
    return _tables(network, solve(network))


def _tables(network: Network, found: Solution) -> GasResult:
    def daily(values: Any, names: pd.Series) -> pd.DataFrame:
        return pd.DataFrame(values, network.days, list(names))

    def by_node(values: Any, table: pd.DataFrame) -> Any:
        return values @ (table["place"].to_numpy()[:, None] == np.arange(len(network.nodes)))

    short, prices = network.wanted - found.served, found.prices
    short[short < TOLERANCE] = 0
    served, unmet = by_node(found.served, network.demand), by_node(short, network.demand)
    nodes = pd.DataFrame(
        {
            "node": list(network.nodes),
            "price": prices.mean(axis=0),
            "min_price": prices.min(axis=0),
            "max_price": prices.max(axis=0),
            "output_tj": by_node(found.output, network.fields).sum(axis=0),
            "served_tj": served.sum(axis=0),
            "shortfall_tj": unmet.sum(axis=0),
        }
    )
    fields, steps = _merged(network.fields, "field")
    output, capacity = found.output @ steps, network.fields["capacity"].to_numpy() @ steps
    fields = fields.assign(output_tj=output.sum(axis=0), use=ratio(output.mean(axis=0), capacity))
    segments, steps = _merged(network.demand, "segment")
    segments = segments.assign(
        demand_tj=network.wanted.sum(axis=0) @ steps,
        served_tj=found.served.sum(axis=0) @ steps,
        shortfall_tj=short.sum(axis=0) @ steps,
        days_short=(short @ steps > 0).sum(axis=0),
    )
    stores = network.storage[["storage", "node"]].reset_index(drop=True)
    stores = stores.assign(
        withdrawn_tj=found.withdrawn.clip(0).sum(axis=0),
        opening_level=found.levels[-1],
        peak_level=found.levels.max(axis=0),
    )
    paid = (prices * served)[served > TOLERANCE].sum()
    return GasResult(
        _summary(network, found, float(short.sum()), float(ratio(paid, served.sum()))),
        nodes[["node", "price"]].copy(),
        nodes,
        _pipelines(network.pipelines, found.flows),
        fields,
        segments,
        stores,
        daily(prices, network.nodes),
        daily(found.flows, network.pipelines["pipeline"]),
        daily(by_node(found.output, network.fields), network.nodes),
        daily(unmet, network.nodes),
        daily(found.levels, network.storage["storage"]),
    )


def _merged(table: pd.DataFrame, name: str) -> tuple[pd.DataFrame, Any]:
    """A row for each name and node, and the matrix that adds the table's steps into them."""
    groups = table.groupby([table[name].map(name_key), "place"], sort=False)
    rows = groups[[name, "node"]].first().reset_index(drop=True)
    return rows, np.eye(len(rows))[groups.ngroup()]


def _pipelines(pipes: pd.DataFrame, flows: Any) -> pd.DataFrame:
    limit = np.where(flows < -TOLERANCE, pipes["max_reverse"], pipes["max_flow"])
    use = np.nan_to_num(ratio(abs(flows), limit))
    names = pipes[["pipeline", "from_node", "to_node"]].reset_index(drop=True)
    return names.assign(
        flow=flows.mean(axis=0),
        forward_tj=flows.clip(0).sum(axis=0),
        reverse_tj=(-flows).clip(0).sum(axis=0),
        use=use.mean(axis=0),
        peak_use=use.max(axis=0),
        days_full=((limit > 0) & (abs(flows) > limit - TOLERANCE)).sum(axis=0),
    )


def _summary(network: Network, found: Solution, shortfall: float, price: float) -> pd.Series:
    def money(tj: Any, per_gj: pd.Series) -> float:
        return float(GJ_PER_TJ * tj.sum(axis=0) @ per_gj.to_numpy())

    value = money(found.served, network.demand["willingness_to_pay"])
    costs = {
        "production_cost": money(found.output, network.fields["cost"]),
        "transport_cost": money(abs(found.flows), network.pipelines["tariff"]),
        "storage_cost": money(found.withdrawn.clip(0), network.storage["cost"]),
    }
    figures = {
        "welfare": value - sum(costs.values()),
        "consumer_value": value,
        **costs,
        "demand_tj": network.wanted.sum(),
        "served_tj": found.served.sum(),
        "shortfall_tj": shortfall,
        "mean_price": price,
        "days": len(network.days),
    }
    return pd.Series(figures, dtype=float, name="value").rename_axis("result")
