"""Storage dispatch against PyPSA with its default solver, and the memory of a very long run.

`python -m tests.benchmarks.bench_storage PRICES.csv` times a file's half hours instead.
"""

import sys
import time

import pfmodel
from pfmodel.market.synthetic import invented_solar_year
from tests.benchmarks.bench_expansion import _hushed
from tests.benchmarks.harness import Comparison, peak_memory, race
from tests.market.storage_peers import pypsa_optimum

STORE = {
    "capacity_mw": 100,
    "storage_hours": 4,
    "round_trip_efficiency": 0.85,
    "interval_minutes": 30,
}
LONG_RUN = f"""
import numpy as np, pfmodel
from pfmodel import progress
from pfmodel.market.synthetic import invented_solar_year
halves = np.concatenate([invented_solar_year(seed).price[0] for seed in range(25)])
prices = halves.repeat(6) + np.random.default_rng(0).normal(0, 15, 6 * len(halves))
told = []
with progress.reporting_to(lambda label, done, total: told.append(done / total)):
    pfmodel.storage_dispatch({STORE | {"interval_minutes": 5}}, prices)
assert len(told) > 100 and told[-1] == 1
"""


@_hushed()
def _compare(job, prices):
    found = []
    ours, peer = race(
        lambda: found.append(pfmodel.storage_dispatch(STORE, prices).margin.sum()),
        lambda: found.append(pypsa_optimum(STORE, prices)),
        rounds=3,
    )
    # At negative prices PyPSA earns more, by charging and discharging at once.
    excess = found[1] / found[0] - 1
    assert -1e-6 < excess < (1e-6 if prices.min() >= 0 else 0.05), found
    return Comparison(f"Storage: {job}", ours, "PyPSA (default)", peer, 10)


def _year(prices):
    yield _compare("a year of half hours, floored at zero", prices.clip(0))
    yield _compare(f"the same with {(prices < 0).mean():.0%} of prices negative", prices)


def run():
    yield from _year(invented_solar_year().price[0])
    start = time.perf_counter()
    used = peak_memory(LONG_RUN)
    job = f"Storage: 25 years of 5-minute prices, in {time.perf_counter() - start:.0f} s"
    yield Comparison(job, used, "the limit", 1000, 1, "MB")


if __name__ == "__main__":
    for each in _year(pfmodel.read_trace(sys.argv[1]).regular(30).price.to_numpy()):
        print(each)
