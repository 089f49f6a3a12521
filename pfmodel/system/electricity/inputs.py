"""The settings and the tables that describe an electricity market."""

from typing import Any

from pfmodel.system.tables import NAME, Table
from pfmodel.values.kinds import rate, share
from pfmodel.values.schema import DATE, Input, Schema

# Far above any real figure, in any currency, and far below what the solver takes for infinity.
MAX_MW, MAX_PRICE, MAX_AMOUNT = 1e7, 1e10, 1e13


def _name(name: str, label: str, help: str, blank: str = "") -> Input:
    return Input(name, label, NAME, help, blank=blank, required=not blank)


def _mw(name: str, label: str, help: str, **rest: Any) -> Input:
    return Input(name, label, "MW", help, high=MAX_MW, **rest)


def _price(name: str, label: str, unit: str, help: str, **rest: Any) -> Input:
    return Input(name, label, unit, help, high=MAX_PRICE, **rest)


def _amount(name: str, label: str, unit: str, help: str, blank: str = "no limit") -> Input:
    return Input(name, label, unit, help, high=MAX_AMOUNT, blank=blank)


# fmt: off
SETTINGS = Schema({
    "Market": [
        Input("demand_scale", "Demand scale", "x", "Multiplies every region's demand.",
              high=100, above_low=True, default=1.0),
        _price("value_of_reliability", "Value of reliability", "per MWh",
               "The cost of unserved energy.", above_low=True, required=True),
        rate("reliability_standard", "Reliability standard",
             "The most of each region's demand that may go unserved.", blank="no limit"),
        _price("carbon_price", "Carbon price", "per t", "Paid on all emissions.", default=0.0),
        _amount("carbon_cap", "Carbon cap", "t a year", "On the mean of the weather years."),
    ],
    "Run": [
        Input("resolution_hours", "Resolution", "hours", "The traces are averaged over this long.",
              high=24, above_low=True, blank="that of the traces"),
        Input("time_limit_seconds", "Time limit", "seconds", "A longer solve is an error.",
              high=86_400, above_low=True, default=600.0),
        Input("week_start", "Week shown", DATE, "The first day of the dispatch table.",
              low=367, high=109_574, blank="the week around the highest demand"),
    ],
})

PLANTS = Table("plants", "Existing and candidate plant, storage included.", (
    _name("plant", "Plant", "Its own name."),
    _name("region", "Region", "One that has demand in the traces."),
    _name("technology", "Technology", "Groups plant in the results.", "the plant's name"),
    _mw("capacity_mw", "Existing capacity", "Its cost is sunk.", default=0.0),
    _amount("annual_cost_per_mw", "Annual cost of new capacity", "per MW a year",
            "Capital and fixed costs.", "none is built"),
    _mw("max_new_mw", "Most new capacity", "On top of what exists.", blank="no limit"),
    _name("availability", "Availability", "A column of the traces, from 0 to 1.", "always 1"),
    share("forced_outage_rate", "Outage rate", "Derates every interval.", default=0.0),
    _price("variable_om_per_mwh", "Variable O&M", "per MWh", "On output.", default=0.0),
    Input("heat_rate", "Heat rate", "GJ/MWh", "Fuel burnt, on energy sent out.",
          high=100, default=0.0),
    _price("fuel_price", "Fuel price", "per GJ", "A gas node's price replaces it.",
           blank="needed with a heat rate"),
    Input("emissions_intensity", "Emissions", "t/MWh", "On energy sent out.",
          high=10, default=0.0),
    _name("gas_node", "Gas node", "Where it draws gas.", "it burns none"),
    share("round_trip_efficiency", "Round-trip efficiency", "Makes the plant a store.",
          above_low=True, blank="not a store"),
    _amount("storage_mwh", "Existing storage", "MWh", "What it can send out when full.", "none"),
    _amount("annual_cost_per_mwh", "Annual cost of new storage", "per MWh a year",
            "Sized apart from power, unless storage_hours is given.", "no cost of its own"),
    Input("storage_hours", "Duration of new storage", "hours", "Ties new MWh to new MW.",
          high=8784, above_low=True, blank="sized apart"),
    _amount("max_new_mwh", "Most new storage", "MWh", "On top of what exists."),
    Input("cycles_per_year", "Cycle limit", "a year", "Output ÷ storage, in each weather year.",
          high=100_000, blank="no limit"),
    rate("auxiliary_load", "Auxiliary load", "Share of output used on site.", default=0.0),
    Input("loss_factor", "Loss factor", "x", "Energy that reaches the region per unit sent out.",
          above_low=True, high=1.5, default=1.0),
))

INTERCONNECTORS = Table("interconnectors", "Lossless links between regions.", (
    _name("interconnector", "Interconnector", "Its own name."),
    _name("from", "From", "A region."),
    _name("to", "To", "Another."),
    _mw("forward_mw", "Forward limit", "From the first to the second.", required=True),
    _mw("reverse_mw", "Reverse limit", "The other way.", blank="the forward limit"),
))

ENERGY_LIMITS = Table("energy_limits", "Limits on a plant's output, such as hydro's water.", (
    _name("plant", "Plant", "One of the plants."),
    Input("year", "Weather year", "", "The calendar year in which it starts.",
          low=1900, high=2200, whole=True, blank="each year"),
    Input("month", "Month", "", "1 is January.", low=1, high=12, whole=True,
          blank="the whole year"),
    _amount("min_mwh", "Least output", "MWh", "In that month or year."),
    _amount("max_mwh", "Most output", "MWh", "In that month or year."),
), unique=False)

GAS_PRICES = Table("gas_prices", "Fuel prices for the plant at each gas node.", (
    _name("node", "Node", "As in the plants' gas_node."),
    Input("price", "Price", "per GJ", "Delivered.", low=-MAX_PRICE, high=MAX_PRICE,
          blank="needed where plant draws gas"),
))

REGIONS = Table("regions", "Regions whose reliability differs from the settings.", (
    _name("region", "Region", "One that has demand in the traces."),
    _price("value_of_reliability", "Value of reliability", "per MWh", "In this region.",
           above_low=True, blank="the setting"),
    rate("reliability_standard", "Reliability standard", "In this region.", blank="the setting"),
))
# fmt: on

TABLES = (PLANTS, INTERCONNECTORS, ENERGY_LIMITS, GAS_PRICES, REGIONS)
