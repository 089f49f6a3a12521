"""The inputs that each stand for one plain line of the cash flow."""

from typing import Literal

from pfmodel.finance.inputs.lines import Kind, Per

# The headings that add up to operating costs.
Cost = Literal[
    "fixed_om", "variable_om", "fuel_costs", "carbon_costs", "ancillary_costs", "other_costs"
]
Heading = Cost | Literal["maintenance", "decommissioning", "terminal_value"]

# Each input's kind, its heading in the cash flow, and what it is paid on.
NAMED: dict[str, tuple[Kind, Heading, Per]] = {
    "fixed_om_per_mw": (Kind.COST, "fixed_om", Per.MW),
    "connection_cost_per_mw": (Kind.COST, "fixed_om", Per.MW),
    "variable_om_per_mwh": (Kind.COST, "variable_om", Per.MWH),
    "fuel_price": (Kind.COST, "fuel_costs", Per.MWH_SENT_OUT),
    "charging_price": (Kind.COST, "fuel_costs", Per.MWH_SENT_OUT),
    "carbon_price": (Kind.COST, "carbon_costs", Per.MWH_SENT_OUT),
    "ancillary_cost_per_mwh": (Kind.COST, "ancillary_costs", Per.MWH),
    "ancillary_cost_share": (Kind.COST, "ancillary_costs", Per.REVENUE),
    "maintenance_capex": (Kind.CAPEX, "maintenance", Per.YEAR),
    "decommissioning_cost": (Kind.COST, "decommissioning", Per.END_OF_LIFE),
    "terminal_value": (Kind.REVENUE, "terminal_value", Per.END_OF_LIFE),
}
# A series of one of these holds the money of each period, and not a rate.
AMOUNTS = frozenset(name for name, (_, _, per) in NAMED.items() if per is Per.YEAR)
