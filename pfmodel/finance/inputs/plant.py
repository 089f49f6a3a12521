"""The inputs of the plant, its costs and its revenue."""

import math
from typing import get_args

from pfmodel.finance import conventions
from pfmodel.finance.inputs.words import DAY_COUNTS, FREQUENCIES, MONTHS
from pfmodel.values.kinds import (
    LIFE,
    PPA_TENOR,
    advanced,
    choice,
    cost,
    date,
    rate,
    share,
    years,
)
from pfmodel.values.schema import LIST, RATE, Input

# fmt: off
PLANT = [
    Input("capacity_mw", "Capacity", "MW", "Nameplate capacity.", above_low=True, required=True),
    share("capacity_factor", "Capacity factor",
          "Output over a year as a share of nameplate, before the losses below.",
          required=True, profile=LIFE),
    rate("degradation", "Degradation", "Yearly fall in output, compounding from year 2.",
         high=0.2, default=0.0, profile=LIFE),
    rate("auxiliary_load", "Auxiliary load", "Share of output used on site.",
         default=0.0, profile=LIFE),
    rate("forced_outage_rate", "Forced outage rate", "Share of output lost to breakdowns.",
         default=0.0, profile=LIFE),
    Input("loss_factor", "Loss factor", "x",
          "Marginal loss factor: energy paid for per unit sent out.",
          above_low=True, high=1.5, default=1.0, profile=LIFE),
    years(LIFE, "Operating life", "Years of operation.",
          required=True, whole=True, structural=True),
]

COSTS = [
    Input("capex_per_kw", "Capital cost", "per kW", "Cost to build or buy, before financing.",
          above_low=True, blank="needed, or total_capex or a capex line"),
    cost("fixed_om_per_mw", "Fixed O&M", "per MW a year", "In year-1 money."),
    cost("variable_om_per_mwh", "Variable O&M", "per MWh", "On energy sold, in year-1 money."),
    cost("maintenance_capex", "Maintenance capex", "a year",
         "In year-1 money; written off over the remaining life."),
    rate("inflation", "Inflation", "Yearly growth of costs, and of prices unless set below.",
         low=-0.2, default=0.0, profile=LIFE),
    *advanced(
        Input("total_capex", "Capital cost, in total", "money",
              "In place of the costs per kW and per kWh.", above_low=True, blank="from unit costs"),
        rate("contingency", "Contingency", "Added to the capital cost.", default=0.0),
        cost("connection_cost_per_mw", "Connection charge", "per MW a year",
             "Network or energy-zone charge, in year-1 money. Shown within fixed O&M."),
        cost("ancillary_cost_per_mwh", "Ancillary services, by energy", "per MWh",
             "In year-1 money. Negative for income.", low=-math.inf),
        rate("ancillary_cost_share", "Ancillary services, by revenue",
             "Cost as a share of revenue. Negative for income.",
             low=-0.5, high=0.5, default=0.0, profile=LIFE),
        choice("index_first_year", "Index the first year",
               "yes: prices and costs are a year older, so year 1 is already inflated.",
               *get_args(conventions.Switch)),
        date("price_base_date", "Price base date",
             "Prices and costs are in the money of this date, and step up on its anniversaries.",
             blank="the start of operation"),
    ),
]

REVENUE = [
    Input("ppa_price", "PPA price", "per MWh", "In year-1 money. Leave blank to solve for it.",
          blank="solved for", profile=PPA_TENOR),
    rate("price_escalation", "PPA escalation", "Yearly growth of the PPA price.",
         low=-0.2, blank="inflation", profile=PPA_TENOR),
    share("ppa_cover", "PPA cover", "Share of energy sold under the PPA; the rest is merchant.",
          default=1.0, profile=PPA_TENOR),
    years(PPA_TENOR, "PPA tenor", "After it, all energy is merchant.", blank="the whole life"),
    Input("merchant_price", "Merchant price", "per MWh",
          "Price captured by energy outside the PPA, in year-1 money.",
          low=-math.inf, blank="needed if any energy is merchant", profile=LIFE),
    *advanced(
        rate("merchant_escalation", "Merchant escalation", "Yearly growth of the merchant price.",
             low=-0.2, blank="inflation", profile=LIFE),
    ),
]

TIMELINE = advanced(
    Input("periods_per_year", "Periods in a year", "", "For cash flow, tax and debt service.",
          low=1, high=12, whole=True, options=(1, 2, 4, 12), default=1.0, structural=True,
          also_spelt=FREQUENCIES),
    Input("construction_months", "Construction", "months", "From financial close to operation.",
          high=180, whole=True, default=0.0, structural=True),
    date("financial_close", "Financial close",
         "Dates the timeline. Returns then count actual days, as XIRR does.", blank="undated"),
    Input("year_end_month", "Year ends in month", "",
          "12 for December. Periods and tax years then end on the calendar, with stubs.",
          low=1, high=12, whole=True, blank="on anniversaries", structural=True, also_spelt=MONTHS),
    choice("construction_timing", "Construction flows fall at",
           "period_end: spending and drawings too, so interest is on the opening balance.",
           *get_args(conventions.ConstructionTiming)),
    choice("day_count", "Day count", "For interest. The actual counts need a date of close.",
           *get_args(conventions.DayCount), also_spelt=DAY_COUNTS),
    share("spending_profile", "Spending profile",
          "A row of shares of capex, adding up to 100%, for equal parts of construction.",
          blank="even", profile=LIST, structural=True),
    Input("seasonal_output", "Seasonal output", "",
          "A row of 2, 4 or 12 weights on output, from January if dated, else from first output.",
          blank="even", profile=LIST, structural=True),
)

WORKING_CAPITAL = advanced(
    Input("receivable_days", "Receivables", "days", "Days of revenue not yet received.",
          high=365, default=0.0),
    Input("payable_days", "Payables", "days", "Days of operating costs not yet paid.",
          high=365, default=0.0),
    choice("initial_working_capital", "First working capital is",
           "funded: a use of funds, so that its build-up does not thin the first CFADS.",
           *get_args(conventions.InitialWorkingCapital)),
    Input("decommissioning_cost", "Decommissioning", "money",
          "In year-1 money. Paid out of CFADS, and deducted for tax, in the last period.",
          default=0.0),
    Input("terminal_value", "Terminal value", "money",
          "In year-1 money. Received and taxed in the last period, outside CFADS.", default=0.0),
)

FUEL = advanced(
    cost("fuel_price", "Fuel price", "per GJ", "In year-1 money."),
    Input("heat_rate", "Heat rate", "GJ/MWh", "Fuel burnt for each MWh sent out.",
          low=3.6, high=40, blank="needed with fuel, or the efficiency"),
    share("thermal_efficiency", "Thermal efficiency", "In place of the heat rate: 3.6 ÷ it.",
          above_low=True, blank="from the heat rate"),
    cost("carbon_price", "Carbon price", "per tonne", "In year-1 money."),
    Input("combustion_emissions", "Combustion emissions", "kg/GJ", "CO2-e from burning the fuel.",
          high=200, default=0.0),
    Input("fugitive_emissions", "Fugitive emissions", "kg/GJ", "CO2-e from supplying it.",
          high=200, default=0.0),
)

STORAGE = advanced(
    Input("storage_hours", "Storage", "hours", "At full output.", high=8760, default=0.0),
    Input("storage_capex_per_kwh", "Storage capital cost", "per kWh", "Beside the cost per kW.",
          default=0.0),
    cost("charging_price", "Charging price", "per MWh",
         "Paid for the energy stored, in year-1 money.", low=-math.inf),
    Input("round_trip_efficiency", "Round-trip efficiency", RATE,
          "Energy sent out for each unit bought.", above_low=True, high=1, default=1.0),
)
# fmt: on
