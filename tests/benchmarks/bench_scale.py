"""Ten times the usual job against the usual one, and the memory of a million cases."""

import numpy as np

import pfmodel
from pfmodel.studies.papers import SIMSHAUSER_2020
from tests.benchmarks import sam
from tests.benchmarks.harness import IN_MEMORY, IN_TIME, Comparison, peak_memory, race


def sweep(cases):
    pfmodel.sweep(sam.PROJECT, **sam.variations(cases))


def periods(count):
    """Ten years of quarters, or a hundred, through the waterfall."""
    terms = {"life_years": count // 4, "debt_tenor_years": count // 5, "periods_per_year": 4}
    # A lock-up that never bites would let the solver skip the waterfall. A cash sweep does not.
    terms |= {"lockup_dscr": 1.1, "cash_sweep": 0.1}
    for project in sam.projects(10, base=sam.PROJECT | terms):
        pfmodel.solve(project)


def stress(draws):
    rng = np.random.default_rng(0)
    synthetic = {
        "month": np.arange("2015-01", "2024-01", dtype="datetime64[M]"),
        "capacity_factor": rng.uniform(0.22, 0.44, 108),
        "capture_price": rng.uniform(40, 120, 108),
    }
    project = sam.PROJECT | {"lockup_dscr": 1.15}
    pfmodel.covenant_risk(project, {"target_dscr": 2.4}, synthetic, {"draws": draws, "seed": 1})


def valuation(paths):
    assert len(pfmodel.merchant_study(SIMSHAUSER_2020 | {"paths": paths}, "synthetic").hedges)


def memory(job, size):
    return peak_memory(f"from {__name__} import {job.__name__}; {job.__name__}({size})")


def run():
    for job, usual, what in (
        (sweep, 10_000, "cases"),
        (periods, 40, "periods"),
        (stress, 10_000, "stressed years"),
        (valuation, 500, "merchant paths"),
    ):
        large, small = race(lambda j=job, n=usual: j(10 * n), lambda j=job, n=usual: j(n), rounds=3)
        name, peer = f"{10 * usual:,} {what}", f"{usual:,} of them"
        yield Comparison(name, large, peer, small, IN_TIME)
        yield Comparison(name, memory(job, 10 * usual), peer, memory(job, usual), IN_MEMORY, "MB")
    yield Comparison("A sweep of a million cases", memory(sweep, 1_000_000), "limit", 2000, 1, "MB")
