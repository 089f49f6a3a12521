"""The inputs of the contracts that a plant may have beside its PPA."""

import math
from typing import get_args

from pfmodel.finance import conventions
from pfmodel.values.kinds import LIFE, advanced, choice, rate, share, years
from pfmodel.values.schema import Input

SUPPORT_TERM, HEDGE_TERM, CERTIFICATE_TERM = "support_years", "hedge_years", "certificate_years"
# The inputs of revenue support that are money a year.
SUPPORT_LEVELS = ("revenue_floor", "revenue_ceiling", "support_cap")
# A hedge needs all of these.
HEDGE_PARTS = ("hedge_mw", "hedge_price", "hedge_reference_price")

# fmt: off
SUPPORT = advanced(
    Input("revenue_floor", "Revenue floor", "a year",
          "In year-1 money. A year's uncontracted revenue, less fuel and charging, is topped up "
          "toward it.", blank="none", profile=SUPPORT_TERM),
    Input("revenue_ceiling", "Revenue ceiling", "a year",
          "In year-1 money. What that revenue has above it is clawed back.",
          blank="none", profile=SUPPORT_TERM),
    share("floor_share", "Share of a shortfall paid", "Of the shortfall under the floor.",
          blank="100%"),
    share("ceiling_share", "Share of an excess clawed back", "Of the excess over the ceiling.",
          blank="100%"),
    Input("support_cap", "Cap on support", "a year",
          "In year-1 money. The most that is paid, or clawed back, in a year.",
          blank="no cap", profile=SUPPORT_TERM),
    years(SUPPORT_TERM, "Term of support", "From the planned start of operation.",
          blank="the whole life", structural=True),
)

NEGATIVE_PRICES = advanced(
    rate("negative_price_share", "Output at negative prices",
         "Its share of output, before any is curtailed. merchant_price is then for the rest.",
         blank="none", profile=LIFE),
    choice("ppa_at_negative_prices", "At negative prices the PPA is",
           "unpaid: its share of that output is treated as merchant.",
           *get_args(conventions.PpaAtNegativePrices)),
    Input("negative_price", "Mean negative price", "per MWh",
          "In year-1 money. The plant runs on, and gets this on what the PPA does not pay for.",
          low=-math.inf, high=0, blank="that output is curtailed", profile=LIFE),
)

HEDGE = advanced(
    Input("hedge_mw", "Hedge volume", "MW",
          "A fixed-volume swap, settled on this much in every hour, whatever the plant makes.",
          blank="no hedge", profile=HEDGE_TERM),
    Input("hedge_price", "Hedge strike", "per MWh", "Paid to the plant, in year-1 money.",
          blank="needed with a hedge", profile=HEDGE_TERM),
    rate("hedge_escalation", "Hedge escalation", "Yearly growth of the strike.",
         low=-0.2, blank="inflation", profile=HEDGE_TERM),
    Input("hedge_reference_price", "Hedge reference price", "per MWh",
          "Paid by the plant: the mean spot price over time. It escalates as merchant_price does.",
          low=-math.inf, blank="needed with a hedge", profile=HEDGE_TERM),
    years(HEDGE_TERM, "Term of the hedge", "From the planned start of operation.",
          blank="the whole life"),
)

CERTIFICATES = advanced(
    Input("certificate_price", "Certificate price", "per MWh",
          "On all energy sold, in year-1 money.", blank="none", profile=CERTIFICATE_TERM),
    share("certificate_cover", "Certificates contracted",
          "The rest take the merchant haircut and DSCR.", blank="none", profile=CERTIFICATE_TERM),
    years(CERTIFICATE_TERM, "Certificates end after", "Years from the planned start of operation.",
          blank="the whole life"),
)
# fmt: on

CONTRACTS = [*SUPPORT, *NEGATIVE_PRICES, *HEDGE, *CERTIFICATES]
