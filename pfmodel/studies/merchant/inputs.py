"""The inputs of unit commitment, and of the valuation around it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace

from pfmodel.finance.inputs import INPUTS
from pfmodel.studies.sampling import SEED
from pfmodel.values.kinds import choice, rate, years
from pfmodel.values.schema import LIST, RATE, Input, Schema


def _amount(name: str, label: str, unit: str, help: str, high: float = math.inf) -> Input:
    return Input(name, label, unit, help, high=high, default=0.0)


# fmt: off
_TURBINE = [
    Input("units", "Units", "", "Alike, and committed one by one.",
          low=1, high=20, whole=True, required=True),
    Input("unit_mw", "Unit size", "MW", "At site conditions.", above_low=True, required=True),
    _amount("heat_rate", "Heat rate", "GJ/MWh", "At any load.", high=40),
    _amount("fuel_price", "Fuel price", "per GJ", "Delivered."),
    _amount("variable_om_per_mwh", "Variable O&M", "per MWh", "Of the turbine."),
]
_COMMITMENT = [
    _amount("start_fuel", "Start fuel", "GJ", "For each start of a unit."),
    _amount("start_minutes", "Start time", "minutes", "With no output.", high=240),
    _amount("min_stable_mw", "Minimum stable load", "MW", "Of a unit that is kept on at a loss."),
    _amount("look_ahead_hours", "Look-ahead", "hours",
            "How far ahead prices are known, counting the present interval.", high=48),
    _amount("planned_outage_days", "Planned outage", "days", "For each unit in turn, every year.",
            high=365),
    Input("planned_outage_day", "Planned outages start on", "day", "Of the year, from 1.",
          low=1, high=365, whole=True, blank="needed with a planned outage"),
    rate("forced_outage_rate", "Forced outage rate", "The chance that a unit is out.", default=0.0),
    _amount("forced_outage_hours", "A forced outage lasts", "hours", "At least one interval.",
            high=8760),
]

DISPATCH = Schema({
    "Plant": [
        *_TURBINE,
        Input("interval_minutes", "Interval", "minutes", "Between prices.",
              low=1, high=1440, required=True),
    ],
    "Commitment": [
        *_COMMITMENT,
        replace(SEED, blank="needed with forced outages"),
        choice("commitment", "Units are committed by",
               "rule: on the look-ahead. perfect_foresight: the best that can be done.",
               "rule", "perfect_foresight"),
    ],
})


def _forward_terms(kind: str) -> list[Input]:
    return [
        Input(f"{kind}_premium", f"{kind.title()} premium", RATE,
              "Of the mean forward price over the mean payout.", low=-0.9, high=3, default=0.0),
        _amount(f"{kind}_tracking", f"{kind.title()} prices follow payouts", "x",
                "Of the mean of this year's and last year's. 0 is a fixed price.", high=3),
    ]


VALUATION = Schema({
    "Gas turbine": [
        *_TURBINE,
        Input("turbine_capex", "Turbine's entry cost", "money", "Also its tax base.",
              required=True),
        _amount("turbine_fixed_cost", "Turbine's fixed costs", "a year", "With insurance."),
    ],
    "Commitment": _COMMITMENT,
    "Wind farm": [
        Input("wind_mw", "Wind capacity", "MW", "Its capacity factor is the history's.",
              above_low=True, required=True),
        Input("wind_capex", "Wind farm's entry cost", "money", "Also its tax base.", required=True),
        _amount("wind_fixed_om_per_mw", "Wind fixed O&M", "per MW a year", "In year-1 money."),
        _amount("wind_variable_om_per_mwh", "Wind variable O&M", "per MWh", "In year-1 money."),
        choice("wind_stops_at_a_loss", "Wind stops at a loss",
               "yes: no output while the price is under its variable O&M.", "no", "yes"),
    ],
    "Hedges": [
        _amount("turbine_caps_mw", "Caps sold by the turbine", "MW", "On its own."),
        _amount("wind_swaps_mw", "Swaps sold by the wind farm", "MW", "On its own."),
        Input("portfolio_caps_mw", "Caps sold by the portfolio", "MW", "Of the two together.",
              blank="the turbine's"),
        Input("portfolio_swaps_mw", "Swaps sold by the portfolio", "MW", "Of the two together.",
              blank="the wind farm's"),
        Input("cap_strike", "Cap strike", "per MWh", "Also marks a price spike in the statistics.",
              above_low=True, required=True),
        *_forward_terms("cap"),
        *_forward_terms("swap"),
    ],
    "Sampled years": [
        Input("synthetic_years", "Years sampled", "", "Rounded up to use all history alike.",
              low=1, high=500, whole=True, required=True),
        rate("price_scaling", "Scaling of prices",
             "Standard deviation of the factor on each year's prices.", default=0.0),
        Input("mean_price", "Mean price", "per MWh",
              "Prices are scaled to it. A list is for the sampled years in turn, and is no curve "
              "over the life.",
              above_low=True, blank="the history's", profile=LIST),
        Input("cap_payout", "Cap payout", "per MWh",
              "The excess over the strike is scaled to it, and the rest to make up the mean. It "
              "may be a list too.", blank="scaled with the mean", profile=LIST),
        Input("price_cap", "Market price cap", "per MWh", "On prices after scaling.",
              above_low=True, blank="none"),
        replace(SEED, required=True),
    ],
    "Valuation": [
        Input("paths", "Paths", "", "Each draws its years from those sampled.",
              low=10, high=20_000, whole=True, required=True),
        INPUTS["life_years"],
        rate("discount_rate", "Discount rate", "Nominal and after tax, for a plant with no debt.",
             required=True),
        rate("inflation", "Inflation", "Of all prices, strikes and costs, from year 2.",
             low=-0.2, default=0.0),
        rate("tax_rate", "Tax rate", "Losses are carried forward.", default=0.0),
        years("depreciation_years", "Tax life", "Straight line.", blank="needed with tax"),
    ],
})
# fmt: on


def read(schema: Schema, inputs: Mapping[str, object]) -> SimpleNamespace:
    """The checked inputs as attributes."""
    return SimpleNamespace(**schema.complete(inputs))
