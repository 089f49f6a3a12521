"""The settings of a stress test."""

from dataclasses import replace

from pfmodel.studies.sampling import SEED
from pfmodel.values.kinds import choice, rate, share, years
from pfmodel.values.schema import Input, Schema

# fmt: off
SETTINGS = Schema({
    "Sampling": [
        Input("draws", "Years drawn", "", "For each level of cover.",
              low=10, high=200_000, whole=True, required=True),
        replace(SEED, required=True),
        choice("output_deviation", "Output deviates",
               "relative: a month ÷ the mean. points: the paper's reading, about a third as large.",
               "relative", "points"),
        choice("price_deviation", "Price deviates",
               "across_years: from the whole history's. within_year: the paper's reading.",
               "across_years", "within_year"),
        choice("curtail_negative_prices", "Curtail at negative prices",
               "yes: the plant stops, and the PPA pays nothing, while the price is negative.",
               "no", "yes"),
        choice("weighting", "Terms are blended by", "Between the project's and the merchant terms.",
               "volume", "revenue"),
        choice("merchant_price_from", "Merchant price is from",
               "project: its merchant_price, or the merchant entry cost. history: its capture "
               "price, as year-1 money.", "project", "history"),
        choice("history_drawn_by", "History is drawn by",
               "month: each alone, as in the paper. year: twelve together, so bad years count.",
               "month", "year"),
    ],
    "Tests": [
        years("test_year", "Year tested", "One year alone. The years before it are drawn too.",
              whole=True, blank="every year of the loan"),
        choice("material_default", "Material default is",
               "reserves: the DSRA runs out. ratio: the year's service is over 1.5 times CFADS. "
               "Missing a default_dscr counts either way.",
               "reserves", "ratio"),
        share("default_cost", "Cost of a default", "As a share of the equity invested.",
              default=0.0),
    ],
    "Gearing frontier": [
        rate("max_breach_rate", "Acceptable rate of breaches", "Share of years.",
             blank="needed for the frontier"),
        choice("frontier_breach", "A breach is",
               "lockup: a technical default. default: a material one.", "lockup", "default"),
    ],
    "Severe cases": [
        share("severe_curtailment", "Lasting curtailment", "Share of output lost.",
              blank="needed for the severe cases"),
        share("severe_price_fall", "Lasting fall in prices", "Share of the merchant price lost.",
              blank="needed for the severe cases"),
    ],
    "Whole life": [
        Input("paths", "Lives drawn", "", "For each level of cover.",
              low=10, high=20_000, whole=True, blank="needed for the whole life"),
    ],
})
# fmt: on
