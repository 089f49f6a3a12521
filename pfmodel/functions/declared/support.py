"""The bid for revenue support."""

from pfmodel.functions.declared import Argument, Example, named, on_inputs
from pfmodel.functions.declared.project import ONE_YEAR

# With nothing left to chance, the floor is the revenue at the PPA price of 115.
_CERTAIN = named(revenue_volatility=0, paths=10, seed=1)

FUNCTIONS = [
    on_inputs(
        "PF_SUPPORT",
        "support.support",
        "The least floor, collar and CfD that meet the hurdle and a gearing, and what they cost.",
        Example(
            (ONE_YEAR, _CERTAIN, "ppa_price", 0.0, "ppa_cover", 0.0, "merchant_price", 100.0),
            115.0 * 438_000,
            at=(2, 1),
        ),
        Argument("settings", "Names and values of the bid's settings, such as paths and seed."),
        costly=True,
    )
]
