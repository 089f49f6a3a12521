"""The studies, on the user's own project."""

from pfmodel.functions.declared import Argument, Example, Function, named, on_inputs
from pfmodel.functions.declared.project import ONE_YEAR

_MERCHANT_TERMS = Argument(
    "merchant_terms",
    "Names and values of the inputs that differ with no PPA, such as target_dscr and target_irr.",
)
_RESULT = Argument("result_name", 'A numeric result, such as "equity_irr".')
_WEIGHTING = Argument("weighting", "Blend terms by volume (the default) or revenue.", optional=True)
_NO_PPA = named(target_irr=0.4)


def _study(name: str, home: str, help: str, example: Example, *more: Argument) -> Function:
    return on_inputs(name, f"studies.{home}", help, example, *more, costly=True)


# In the examples, the price is 55 + 50 × (1 + the equity IRR).
FUNCTIONS = [
    _study(
        "PF_REVENUE_QUALITY",
        "revenue_quality",
        "Entry cost, its split and the WACC for each counterparty and level of cover.",
        Example((ONE_YEAR, [["case", "target_irr"], ["Merchant", 0.4]]), 125.0, at=(1, 1)),
        Argument(
            "terms",
            "A table of cases, with input names along its top. Left out, it is the 2022 survey.",
            optional=True,
        ),
    ),
    _study(
        "PF_ENTRY_COSTS",
        "entry_costs",
        "Entry cost by technology, per MWh and as a cap price.",
        Example((ONE_YEAR, [["input", "Gas"], ["variable_om_per_mwh", 9.0]]), 124.0, at=(1, 1)),
        Argument("technologies", "Input names down the first column, and a named column for each."),
    ),
    _study(
        "PF_SEMI_MERCHANT",
        "semi_merchant",
        "Blended terms, debt and equity IRR of a partly contracted plant.",
        Example((ONE_YEAR, _NO_PPA, 0.5, "revenue"), 115 / 240, at=(1, 1)),
        _MERCHANT_TERMS,
        Argument("cover", "One level of PPA cover, or a range of them."),
        _WEIGHTING,
        Argument(
            "pricing",
            "held (the default): the PPA price of full cover. solved: each level's own.",
            optional=True,
        ),
    ),
    _study(
        "PF_FRONTIER",
        "frontier",
        "The bankability frontier: price, gearing and DSCR for 21 levels of PPA cover.",
        Example((ONE_YEAR, _NO_PPA), 120.0, at=(11, 2)),
        _MERCHANT_TERMS,
        _WEIGHTING,
    ),
    _study(
        "PF_LEAST_COVER",
        "least_cover",
        "The least PPA cover that meets a gearing floor and the hurdle, and the CfD volume.",
        Example(
            (ONE_YEAR, _NO_PPA, 0.5, "volume", 1000.0, "ppa_price", 120.0, "merchant_price", 110.0),
            0.75,
            at=(0, 1),
        ),
        _MERCHANT_TERMS,
        Argument("min_gearing", "The least gearing that is acceptable."),
        _WEIGHTING,
        Argument("target_capacity_mw", "The capacity that CfDs are to bring on.", optional=True),
    ),
    _study(
        "PF_SHOCKS",
        "shocks",
        "Shocks after close, singly and together: year-one cash, lock-up, IRR and write-down.",
        Example((ONE_YEAR, named(curtailment=0.1)), 0.9 * 115 * 438_000, at=(2, 1)),
        Argument("sizes", "Names and sizes of the shocks, such as cost_overrun and curtailment."),
    ),
    _study(
        "PF_TORNADO",
        "tornado",
        "A result with each input in turn at its low and its high, the widest swing first.",
        Example((ONE_YEAR, [["target_irr", 0.1, 0.3]], "ppa_price"), 110.0, at=(1, 3)),
        Argument(
            "ranges", 'Rows of an input\'s name, its low and its high, then "times" if multiples.'
        ),
        _RESULT,
    ),
    _study(
        "PF_BREAK_EVEN",
        "break_even",
        "The value of an input at which a result meets a target. Only actual.NAME holds the debt.",
        Example((ONE_YEAR, "ppa_price", "min_dscr", 2.0), 110.0),
        Argument("input_name", "The input to vary. Vary actual.NAME to hold price and debt."),
        _RESULT,
        Argument("target", "The value that the result should have."),
        Argument("low", "The least value to try.", optional=True),
        Argument("high", "The most.", optional=True),
    ),
    _study(
        "PF_MONTE_CARLO",
        "monte_carlo",
        "The mean, spread and percentiles of results, from seeded Latin hypercube draws.",
        Example(
            (ONE_YEAR, [["target_irr", "uniform", 0.1, 0.3]], "gearing", 20.0, 1.0), 0.5, at=(3, 1)
        ),
        Argument(
            "distributions",
            "Rows of an input's name, a distribution (normal, lognormal, uniform, triangular or "
            'pert) and its parameters, then "times" if it draws multiples.',
        ),
        Argument("result_names", "One result, or a range of them."),
        Argument("cases", "How many cases to draw."),
        Argument("seed", "Any whole number. The same seed gives the same draws."),
        Argument(
            "correlations", "Rows of two input names and their rank correlation.", optional=True
        ),
    ),
]
