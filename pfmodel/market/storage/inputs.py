"""The inputs of a store's dispatch."""

from dataclasses import replace

from pfmodel.values.kinds import advanced, choice, rate, share
from pfmodel.values.schema import RATE, Input, Schema

PERFECT, DAY_AHEAD = "perfect_foresight", "day_ahead"

# fmt: off
SIZE = [
    Input("capacity_mw", "Power", "MW", "The most that it charges or discharges.",
          above_low=True, required=True),
    Input("storage_hours", "Storage", "hours", "Of discharge at full power, when new.",
          above_low=True, high=8760, required=True),
]
STRATEGY = choice(
    "strategy", "Strategy",
    "perfect_foresight: the bound. day_ahead: each day is planned on a forecast from the past.",
    PERFECT, DAY_AHEAD)
RUNNING = [
    Input("round_trip_efficiency", "Round-trip efficiency", RATE,
          "Energy sent out for each unit bought. The whole loss is on charging.",
          above_low=True, high=1, required=True),
    Input("cycles_per_year", "Most cycles", "a year",
          "A cycle discharges power × hours. It is pro rata over all the prices.",
          above_low=True, blank="no limit"),
    Input("wear_cost_per_mwh", "Cost of wear", "per MWh",
          "On discharge. It does not trade for less.", default=0.0),
    Input("variable_om_per_mwh", "Variable O&M", "per MWh", "On discharge.", default=0.0),
    Input("loss_factor", "Loss factor", "x", "Energy paid for per unit sent out.",
          above_low=True, high=1.5, default=1.0),
    rate("forced_outage_rate", "Forced outage rate",
         "The share of its modules, and so of its power and energy, that is out at any time.",
         default=0.0),
    *advanced(
        Input("charging_loss_factor", "Loss factor on charging", "x",
              "Energy paid for per unit taken.", above_low=True, high=1.5, blank="loss_factor"),
        rate("min_state_of_charge", "Least state of charge", "It starts here.", default=0.0),
        share("max_state_of_charge", "Most state of charge", "Of its storage.", above_low=True,
              default=1.0),
        Input("planned_outage_days", "Planned outage", "days", "Of the whole store, every year.",
              high=365, default=0.0),
        Input("planned_outage_day", "Planned outage starts on", "day", "Of the year, from 1.",
              low=1, high=365, whole=True, blank="needed with a planned outage"),
        Input("forecast_days", "Forecast from the last", "days",
              "A day-ahead plan expects the mean of these, at each time of day.",
              low=1, high=365, whole=True, default=7.0),
        Input("interval_minutes", "Interval", "minutes",
              "Between prices. Prices with times are put on it.",
              low=1, high=1440, blank="needed unless the prices have times"),
    ),
]
SITE = advanced(
    Input("plant_mw", "Wind or solar capacity", "MW",
          "Behind the same connection. It needs a trace of output, and stops at negative prices.",
          above_low=True, blank="none"),
    Input("connection_mw", "Connection limit", "MW", "On export and on import.",
          above_low=True, blank="no limit"),
    choice("grid_charging", "Charges from the grid", "no: only from the wind or solar plant.",
           "yes", "no"),
)
ANNUAL_COSTS = [
    Input("annual_cost_per_mw", "Annual cost of power", "per MW a year",
          "Capital and fixed costs.", required=True),
    Input("annual_cost_per_mwh", "Annual cost of storage", "per MWh a year",
          "Capital and fixed costs.", required=True),
]
# fmt: on

STORAGE = Schema({"Store": [*SIZE, STRATEGY, *RUNNING], "Hybrid": SITE})
# The table gives the size, so any that is typed is only what an empty list stands for.
SIZES = Schema(
    {
        "Store": [*(replace(each, required=False) for each in SIZE), STRATEGY, *RUNNING],
        "Hybrid": SITE,
        "Costs": ANNUAL_COSTS,
    }
)
