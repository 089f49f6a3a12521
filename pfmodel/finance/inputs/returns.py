"""The inputs of the waterfall, and of what equity gets."""

import math
from typing import get_args

from pfmodel.finance import conventions
from pfmodel.values.kinds import (
    LIFE,
    MAX_YEARS,
    TENOR,
    advanced,
    choice,
    cover,
    date,
    rate,
    share,
)
from pfmodel.values.schema import RATE, Input

# fmt: off
EQUITY = [
    rate("target_irr", "Target equity IRR",
         "Nominal and after tax. Sets the price if that is blank, and discounts the NPV.",
         blank="needed to solve for the price"),
    *advanced(
        choice("equity_timing", "Equity is paid in at",
               "first_year: beside the first year's cash flow, which lowers the price.",
               *get_args(conventions.EquityTiming)),
    ),
]

WATERFALL = advanced(
    choice("shortfall_funding", "A shortfall is met by",
           "equity: it pays in, and keeps the DSRA full. reserves: the DSRA is drawn first.",
           *get_args(conventions.ShortfallFunding)),
    choice("dsra_funding", "The reserve is",
           "letter_of_credit: a facility of the same size, in place of cash.",
           *get_args(conventions.DsraFunding)),
    rate("letter_of_credit_fee", "Letter of credit fee", "A year, on its opening amount.",
         high=0.2, default=0.0),
    cover("lockup_dscr", "Lock-up DSCR", "Under it, cash is trapped rather than distributed.",
          blank="no lock-up"),
    Input("default_dscr", "Default DSCR", "x", "Under it, a period counts as in default.",
          above_low=True, high=20, blank="no such test"),
    Input("covenant_test_months", "Covenants look back", "months",
          "The trailing window of both tests. Never less than one period.",
          low=1, high=36, whole=True, default=12.0, structural=True),
    Input("lockup_after_periods", "Lock up after", "periods", "Failed tests in a row.",
          low=1, high=24, whole=True, default=1.0),
    Input("release_after_periods", "Release after", "periods", "Passed tests in a row.",
          low=1, high=24, whole=True, default=1.0),
    share("cash_sweep", "Cash sweep", "Share of spare cash that repays debt early.",
          default=0.0, profile=TENOR),
    choice("sweep_application", "A sweep",
           "pro_rata: cuts every later payment. shorten: leaves them, so the loan ends sooner.",
           *get_args(conventions.SweepApplication)),
    share("lockup_sweep", "Sweep in a lock-up",
          "Share of trapped cash that repays debt early, each period.", default=0.0),
    Input("maintenance_reserve_years", "Maintenance reserve", "years",
          "Maintenance capex is saved for in equal parts over this long, out of CFADS.",
          high=20, whole=True, default=0.0, structural=True),
    Input("om_reserve_months", "O&M reserve", "months",
          "Months of the coming operating costs held in reserve, outside CFADS.",
          high=36, default=0.0),
)

SPONSORS = advanced(
    choice("distribution_limit", "Distributions are limited to",
           "retained_earnings: the rest of the cash is held until there is profit to pay it from.",
           *get_args(conventions.DistributionLimit)),
    rate("dividend_withholding", "Withholding on distributions", "Tax on what shares are paid.",
         default=0.0),
    rate("interest_withholding", "Withholding on interest",
         "Tax on the interest paid on shareholder loans.", default=0.0),
    date("valuation_date", "Value equity on", "For equity_value.", blank="valuation_years"),
    Input("valuation_years", "Value equity after", "years",
          "Years of operation, in place of a date.", high=MAX_YEARS, default=0.0),
    rate("valuation_rate", "Buyer's discount rate", "For equity_value.",
         blank="the cost of equity"),
)

ACTUAL = advanced(
    Input("actual_output", "Actual output", RATE, "As a share of the plan, as after curtailment.",
          high=2, blank="as planned", profile=LIFE),
    Input("actual_loss_factor", "Actual loss factor", "x", "In place of the planned one.",
          above_low=True, high=1.5, blank="as planned", profile=LIFE),
    Input("actual_merchant_price", "Actual merchant price", "per MWh",
          "In place of the planned one, in year-1 money.",
          low=-math.inf, blank="as planned", profile=LIFE),
    Input("actual_ppa_factor", "Actual PPA price", RATE, "As a share of the plan.",
          high=5, blank="as planned", profile=LIFE),
    Input("actual_om", "Actual O&M", RATE, "Fixed and variable O&M as a share of the plan.",
          high=5, blank="as planned", profile=LIFE),
    rate("cost_overrun", "Cost overrun", "Share of capex, all paid by equity.",
         low=-0.2, blank="none"),
    Input("delay_months", "Delay", "months",
          "No output for this long, while fixed costs and debt service run.",
          high=120, blank="none"),
)
# fmt: on
