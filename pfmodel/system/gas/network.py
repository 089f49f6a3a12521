"""A gas network, read from its tables and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from pfmodel.errors import InputError
from pfmodel.system.gas import inputs
from pfmodel.system.tables import Table, TableError
from pfmodel.values.missing import is_missing
from pfmodel.values.schema import Input

# The demand segment that the gas burn becomes.
BURN = "Gas burn"
# Rows of the tables times days. The sample's year is about 25,000.
MOST_ROW_DAYS = 2_000_000


@dataclass(frozen=True)
class Network:
    """The tables gain the positions of their nodes: `place`, or `start` and `end`."""

    days: pd.Index
    time_limit: float
    nodes: pd.Series
    fields: pd.DataFrame
    pipelines: pd.DataFrame
    demand: pd.DataFrame
    storage: pd.DataFrame
    # TJ, with a row for each day and a column for each row of `demand`.
    wanted: NDArray[np.float64]


def read(settings: Mapping[str, object], tables: Mapping[str, Any]) -> Network:
    values = inputs.SETTINGS.complete(settings)
    first, last = int(values["first_day"]), int(values["first_day"] + values["days"] - 1)
    if last > inputs.YEAR:
        said = f"first_day and days end the run on day {last}. It must end by day {inputs.YEAR}."
        raise InputError(said, "first_day", "days")
    days = pd.RangeIndex(first, last + 1, name="day")
    nodes = inputs.read_nodes(tables["nodes"])

    def placed(table: Table, **columns: str) -> pd.DataFrame:
        rows = table.read(tables[table.name])
        for position, column in (columns or {"place": "node"}).items():
            rows[position] = table.positions(rows, column, list(nodes), "one of the nodes")
            rows[column] = nodes.to_numpy()[rows[position]]
        return rows

    if nodes.empty:
        raise InputError("The table of nodes is empty.")
    fields, demand = placed(inputs.FIELDS), placed(inputs.DEMAND)
    storage, burn = placed(inputs.STORAGE), placed(inputs.GAS_BURN)
    pipelines = placed(inputs.PIPELINES, start="from_node", end="to_node")
    if fields.empty or (demand.empty and burn.empty):
        raise InputError(f"The table of {'fields' if fields.empty else 'demand'} is empty.")
    rows = sum(map(len, (nodes, fields, pipelines, demand, storage)))
    if rows * len(days) > MOST_ROW_DAYS:
        raise InputError(
            f"{rows:,} rows for {len(days)} days are too many: rows times days may be up to "
            f"{MOST_ROW_DAYS:,}.",
            "days",
        )
    _check_pipelines(pipelines)
    _check_joined(nodes, fields, pipelines, {*demand["place"], *burn["place"]})

    factors = _factors(tables["shapes"], demand, days)
    wanted = factors * demand["quantity"].to_numpy() * values["demand_scale"]
    if not burn.empty:
        if (price := values["burn_willingness_to_pay"]) is None:
            name = "burn_willingness_to_pay"
            raise InputError(f"{name} is blank, but is needed with a gas burn.", name)
        daily = burn.pivot_table("tj", burn["day"].astype(int), "place", "sum", fill_value=0)
        steps = {"segment": BURN, "node": nodes.to_numpy()[daily.columns], "place": daily.columns}
        added = pd.DataFrame({**steps, "willingness_to_pay": price})
        demand = pd.concat([demand, added], ignore_index=True) if len(demand) else added
        wanted = np.hstack([wanted, daily.reindex(days, fill_value=0).to_numpy(float)])
    limit = values["time_limit_seconds"]
    return Network(days, limit, nodes, fields, pipelines, demand, storage, wanted)


def _check_pipelines(pipelines: pd.DataFrame) -> None:
    for row, pipe in pipelines.iterrows():
        if pipe.start == pipe.end:
            column, fault = "to_node", f"starts and ends at {pipe.to_node}."
        elif pipe.min_flow > pipe.max_flow:
            column, fault = "min_flow", "has a min_flow above its max_flow."
        elif pipe.min_flow > 0 and pipe.max_reverse > 0:
            column = "min_flow"
            fault = (
                "has a min_flow and a max_reverse. A pipeline that must flow forward on every day "
                "cannot flow back: clear one of them."
            )
        else:
            continue
        raise TableError(f"{pipe.pipeline} {fault}", "pipelines", row, column)


def _check_joined(
    nodes: pd.Series, fields: pd.DataFrame, pipelines: pd.DataFrame, users: set[int]
) -> None:
    """A capacity of zero still joins two nodes, so that an outage gives a shortfall."""
    back = pipelines[pipelines["max_reverse"].notna()]
    starts, ends = [*pipelines["start"], *back["end"]], [*pipelines["end"], *back["start"]]
    graph = coo_array((np.ones(len(starts)), (starts, ends)), (len(nodes),) * 2).toarray()
    sources, piped = set(fields["place"]), {*starts, *ends}
    supplied = np.isfinite(dijkstra(graph, indices=list(sources), min_only=True))
    for place, (row, node) in enumerate(nodes.items()):
        if place not in piped and not (place in sources and place in users):
            fault = "is not connected: no pipeline starts or ends there. Add one, or remove it."
        elif place in users and not supplied[place]:
            fault = (
                "has demand, but no pipelines lead to it from a field. Check from_node and "
                "to_node: gas flows back only where there is a max_reverse."
            )
        else:
            continue
        raise TableError(f"{node} {fault}", "nodes", row, "node")


def _factors(given: Any, demand: pd.DataFrame, days: pd.Index) -> NDArray[np.float64]:
    """What multiplies each step of demand on each day."""
    typed = pd.DataFrame([] if given is None else given, dtype=object)
    headings = [str(each) for each in typed.columns if not is_missing(each)]
    names = [name for name in headings if name.strip().lower() != "day"]
    columns = [Input(name, name, "x", "", high=1000) for name in names]
    shapes = replace(inputs.SHAPES, columns=(*inputs.SHAPES.columns, *columns)).read(typed)
    used = inputs.DEMAND.positions(demand, "shape", names, "a column of shapes")
    factors = np.ones((len(days), len(demand)))
    shapes = shapes.sort_values("day")
    rows = np.searchsorted(shapes["day"], days, side="right") - 1
    for column in sorted(set(used) - {-1}):
        name = names[column]
        for row in shapes.index[shapes[name].isna()]:
            raise TableError(f"{name} is blank.", "shapes", row, name)
        if rows[0] < 0:
            raise TableError(f"no row covers day {days[0]}. Add one for it.", "shapes", None, "day")
        factors[:, used == column] = shapes[name].to_numpy()[rows, None]
    return factors
