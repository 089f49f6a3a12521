"""The workbooks kept in the repository, by their paths, each with the call that builds it."""

from collections.abc import Callable, Mapping
from functools import partial

from pfmodel.studies import papers, technologies
from pfmodel.studies.distress import SHOCKS
from pfmodel.templates import EXAMPLE_DEALS, TEMPLATES, build, written
from pfmodel.templates.entry_cost import ABOUT as ENTRY_COST_NOTE
from pfmodel.templates.kit.cover import MERCHANT_TERMS
from pfmodel.templates.project.deals import example_order

PAPER_NOTE = (
    "The inputs are the paper's own; the results are this model's, not the paper's. Two "
    "conventions are inferred rather than printed. Equity is paid in beside the first year's cash "
    "flow (equity_timing). The first year is already inflated (index_first_year) in the 2022 paper "
    "alone, a choice made for fit."
)

_IMPLIED = (
    "The paper gives its merchant prices only in a figure, so the level merchant price here is "
    "implied by its published revenue share. The least cover is well above the paper's 73%."
)


def _merchant(terms: Mapping[str, object]) -> dict[str, object]:
    """A paper's merchant terms, with the template's others left blank."""
    blank = dict.fromkeys(MERCHANT_TERMS)
    return {f"merchant_{name}": value for name, value in {**blank, **terms}.items()}


STUDY_CASES = {
    "gohdes-2022-revenue-quality": partial(
        build,
        "revenue-quality",
        papers.GOHDES_2022.inputs,
        "Gohdes et al. (2022): 150 MW wind farm on the surveyed terms",
        about=PAPER_NOTE,
    ),
    "gohdes-2023-semi-merchant": partial(
        build,
        "semi-merchant",
        {**papers.SEMI_MERCHANT_2023, **_merchant(papers.MERCHANT_TERMS_2023)}
        | {"cover": 0.75, "weighting": "revenue", "min_gearing": 0.6, "target_capacity_mw": 5000},
        "Gohdes et al. (2023): 250 MW wind farm, semi-merchant",
        about=f"{PAPER_NOTE} {_IMPLIED}",
    ),
    "gohdes-2023-shocks": partial(
        build,
        "shocks",
        papers.GOHDES_2023.inputs
        | papers.COVENANT_2023
        | {f"shock_{each.name}": papers.SHOCKS_2023.get(each.name) for each in SHOCKS},
        "Gohdes et al. (2023): 250 MW wind farm, fully contracted, in distress",
        about=f"{PAPER_NOTE} Curtailment lasts three years here. The paper can also be read as "
        "having it persist: for that, clear curtailment_years.",
    ),
    "gohdes-2025-frontier": partial(
        build,
        "semi-merchant",
        {**papers.GOHDES_2025.inputs, **_merchant(papers.MERCHANT_TERMS_2025)}
        | {"cover": 0.5, "weighting": "volume", "min_gearing": 0.6, "target_capacity_mw": None},
        "Gohdes (2025): 1,000 MW wind farm, from merchant to fully contracted",
        about=f"{PAPER_NOTE} The merchant price is the one at which a plant with no PPA earns its "
        "hurdle. The gearing floor is illustrative.",
    ),
    # The entry-cost template is itself this paper's case under project finance.
    "simshauser-gilmore-2024-corporate": partial(
        build,
        "entry-cost",
        technologies.ILLUSTRATIVE_ECONOMY | {"financing": "corporate"},
        "Simshauser and Gilmore (2024): five technologies under corporate finance",
        about=ENTRY_COST_NOTE,
    ),
}


def _example(name: str) -> bytes:
    return written(example_order(name), no_udf=False)[0]


SHIPPED: dict[str, Callable[[], bytes]] = {
    **{f"templates/{name}.xlsx": partial(build, name) for name in TEMPLATES},
    **{
        f"workbooks/{paper.name}.xlsx": partial(
            build, "project", paper.inputs, paper.title, about=PAPER_NOTE
        )
        for paper in papers.PAPERS
    },
    **{f"workbooks/{name}.xlsx": each for name, each in STUDY_CASES.items()},
    **{f"workbooks/example-{name}.xlsx": partial(_example, name) for name in EXAMPLE_DEALS},
}
