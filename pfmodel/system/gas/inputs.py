"""The settings and tables of a gas network. Gas is in TJ, and prices are per GJ."""

from typing import Any

import pandas as pd

from pfmodel.system.tables import NAME, Table
from pfmodel.values.schema import Input, Schema

YEAR = 366
PER_GJ, DAILY = "per GJ", "TJ a day"


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _name(name: str, help: str, required: bool = True) -> Input:
    return Input(name, _label(name), NAME, help, required=required)


def _amount(name: str, unit: str, help: str, **more: Any) -> Input:
    """Required, unless `more` says what a blank means. The limit keeps the solver accurate."""
    return Input(name, _label(name), unit, help, high=1e9, required=not more, **more)


def _day(name: str, label: str, help: str, **more: Any) -> Input:
    return Input(name, label, "days", help, low=1, high=YEAR, whole=True, **more)


# fmt: off
SETTINGS = Schema({"Gas network": (
    Input("demand_scale", "Demand scale", "x",
          "Multiplies every demand segment, but not the gas burn.", high=1000, default=1.0),
    _day("days", "Days", "1 for a single day, 365 or 366 for a year.", default=1.0),
    _day("first_day", "First day", "The day of the year on which the run starts.", default=1.0),
    Input("burn_willingness_to_pay", "Generators' willingness to pay", PER_GJ,
          "The most that is paid for the gas burn.", high=1e9, blank="needed with a gas burn"),
    Input("time_limit_seconds", "Time limit", "seconds",
          "A solve that takes longer is an error.", above_low=True, high=86_400, default=600.0),
)})

_NODE = _name("node", "One of the nodes.")
NODES = Table("nodes", "The places where gas is produced, used, stored or passed on.", (
    _name("node", "Its name."),
))
FIELDS = Table("fields", "A row for each step of a field's cost.", (
    _name("field", "Its name, repeated for each step."),
    _NODE,
    _amount("capacity", DAILY, "What this step adds."),
    _amount("cost", PER_GJ, "The cost of this step's gas."),
), unique=False)
PIPELINES = Table("pipelines", "A row for each pipeline between two nodes.", (
    _name("pipeline", "Its name."),
    _name("from_node", "Where a forward flow starts."),
    _name("to_node", "Where it ends."),
    _amount("max_flow", DAILY, "The most that flows forward."),
    _amount("tariff", PER_GJ, "Paid on the flow, whichever way it goes."),
    _amount("min_flow", DAILY, "The least that flows forward, on every day.", default=0.0),
    _amount("max_reverse", DAILY, "The most that flows back.", blank="one way"),
))
DEMAND = Table("demand", "A row for each step of a segment's willingness to pay.", (
    _name("segment", "Its name, repeated for each step and node."),
    _NODE,
    _amount("quantity", DAILY, "What this step adds."),
    _amount("willingness_to_pay", PER_GJ, "The price above which this step goes without."),
    _name("shape", "A column of shapes that multiplies the quantity.", required=False),
), unique=False)
STORAGE = Table("storage", "A row for each store. It ends the run at its opening level.", (
    _name("storage", "Its name."),
    _NODE,
    _amount("capacity", "TJ", "The working gas that it holds."),
    _amount("max_injection", DAILY, "The most that goes in."),
    _amount("max_withdrawal", DAILY, "The most that comes out."),
    _amount("cost", PER_GJ, "Paid once, on gas that is put in and taken out.", default=0.0),
))
SHAPES = Table("shapes", "A row for each season or day, and a named column for each shape.", (
    _day("day", "Day", "The row's factors hold from this day to the next row's.", required=True),
))
GAS_BURN = Table("gas_burn", "Gas for power stations, on top of demand. Rows add up.", (
    _day("day", "Day", "The day of the year. Days outside the run are left out.", required=True),
    _NODE,
    _name("plant", "For your own reference.", required=False),
    _amount("tj", "TJ", "The gas wanted on that day."),
), unique=False)
# fmt: on

TABLES = (NODES, FIELDS, PIPELINES, DEMAND, STORAGE, SHAPES, GAS_BURN)


def read_nodes(given: Any) -> "pd.Series[str]":
    """Their names, from a table or a plain list."""
    if isinstance(given, list | tuple) and all(isinstance(node, str) for node in given):
        given = {"node": given}
    return NODES.read(given)["node"]
