"""The inputs of the contracts that a plant may have beside its PPA."""

from pfmodel.values.kinds import advanced, share, years
from pfmodel.values.schema import Input

SUPPORT_TERM = "support_years"
# The inputs of revenue support that are money a year.
SUPPORT_LEVELS = ("revenue_floor", "revenue_ceiling", "support_cap")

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
# fmt: on
