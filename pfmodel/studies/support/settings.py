"""The settings of a bid for revenue support."""

import math
from dataclasses import replace

from pfmodel.finance.inputs import INPUTS
from pfmodel.studies.sampling import SEED
from pfmodel.values.kinds import rate, share
from pfmodel.values.schema import LIST, RATE, Input, Schema

# The terms of the floor and the collar, which a deal with no floor yet cannot hold.
TERMS = ("floor_share", "ceiling_share", "support_cap", "support_years")

# fmt: off
SETTINGS = Schema({
    "Drawn years": [
        Input("revenue_volatility", "Volatility of revenue", RATE,
              "Standard deviation of a year's net merchant revenue, as a share of its mean.",
              high=3, blank="needed, or revenue_history"),
        Input("persistence", "Persistence", "",
              "Correlation of one year's draw with the next. A slump lasts longer as it nears 1.",
              high=1, default=0.0),
        Input("revenue_history", "Past years' revenue", "",
              "A row of at least three years' net merchant revenue, in the same money. Years are "
              "drawn from them, as shares of their mean.",
              low=-math.inf, profile=LIST, blank="drawn from the volatility"),
        Input("paths", "Lives drawn", "", "Each is a whole life of years.",
              low=10, high=20_000, whole=True, required=True),
        replace(SEED, required=True),
    ],
    "The bid": [
        share("min_gearing", "Gearing to reach", "Beside the hurdle, which is target_irr.",
              default=0.0),
        Input("ceiling_ratio", "Collar's ceiling", "x", "As a multiple of its floor.",
              low=1, high=100, blank="no collar"),
        *(replace(INPUTS[name], default=None, profile=None, blank="as the project has it")
          for name in TERMS),
        rate("discount_rate", "Government's discount rate", "For the cost, to financial close.",
             default=0.0),
    ],
})
# fmt: on
