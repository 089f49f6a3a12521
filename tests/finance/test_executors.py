"""An executor changes where cases are solved, and nothing else."""

import multiprocessing
import os
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pfmodel
from pfmodel.finance import batch
from pfmodel.progress import reporting_to
from tests.projects import BASE
from tests.public_deals import line

CASES = 240
PROJECT = BASE | {
    "financial_close": "2027-03-31",
    "lines": [line("rates", "cost", {year: 1e5 + year for year in range(2027, 2070)})],
    "reserve_interest_rate": 0.02,
    "lockup_dscr": 1.1,
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batch, "BATCH_CELLS", 1)
    monkeypatch.setattr(batch, "MIN_BATCH", 50)


def swept(executor=None):
    """Cases of two shapes, with bad inputs, inputs at odds, no answer, and an unused input."""
    rng = np.random.default_rng(0)
    return pfmodel.sweep(
        PROJECT,
        executor=executor,
        capacity_factor=rng.uniform(-0.02, 0.5, CASES),
        debt_tenor_years=rng.choice([10, 18, 99], CASES, p=[0.45, 0.45, 0.1]),
        target_dscr=rng.uniform(1, 1.8, CASES),
        dsra_months=rng.choice([0, 6], CASES),
        repayment=rng.choice(["sculpted", "annuity"], CASES),
    )


def drawn(executor=None):
    draws = {"capacity_factor": ("normal", 0.3, 0.2), "capex_per_kw": ("uniform", 1500, 2000)}
    return pfmodel.monte_carlo(BASE, draws, CASES, 1, executor=executor)


def assert_same_with(executor):
    for job in (swept, drawn):
        expected = job()
        assert 0 < (expected.error != "").sum() < CASES / 2
        pd.testing.assert_frame_equal(job(executor), expected, check_exact=True)


def test_the_cases_have_errors_and_warnings_of_several_kinds():
    table = swept()
    assert table.error.str.contains("It must be").any()
    assert table.error.str.contains("longer than").any()
    assert 0 < table.warnings.str.contains("no effect from reserve_interest_rate").sum() < CASES


@pytest.mark.slow
def test_threads():
    with ThreadPoolExecutor(8) as executor:
        assert_same_with(executor)


@pytest.mark.slow
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_processes(method):
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as executor:
        assert_same_with(executor)


@pytest.mark.slow
def test_a_dask_cluster():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        assert_same_with(client.get_executor())
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 5
        with pytest.raises(pfmodel.InputError, match=r"get_executor\(\)"):
            drawn(client)


def test_progress_reaches_the_caller():
    done = []
    with ThreadPoolExecutor(2) as executor, reporting_to(lambda _, count, __: done.append(count)):
        drawn(executor)
    assert done == sorted(done)
    assert len(done) > 4
    assert done[-1] == CASES


class Faulty(Executor):
    """Runs the first job, does `fault` to the second, and never starts the rest."""

    def __init__(self, fault):
        self.fault, self.futures = fault, []

    def submit(self, job):
        self.futures.append(future := Future())
        if len(self.futures) == 1:
            future.set_result(job())
        elif len(self.futures) == 2:
            self.fault(future)
        return future


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (Future.cancel, "cancelled, so there are no results"),
        (lambda future: future.set_exception(MemoryError("full")), "no results. MemoryError: full"),
    ],
)
def test_a_lost_batch_is_an_error_and_cancels_the_rest(fault, said):
    executor = Faulty(fault)
    with pytest.raises(pfmodel.SolveError, match=said):
        drawn(executor)
    assert len(executor.futures) > 2
    assert all(future.cancelled() for future in executor.futures[2:])


@pytest.mark.slow
def test_a_worker_that_dies_is_an_error():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), os._exit, (1,)) as executor,
        pytest.raises(pfmodel.SolveError, match="BrokenProcessPool"),
    ):
        drawn(executor)


def test_an_executor_that_is_shut_down_is_an_error():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(pfmodel.SolveError, match="after shutdown"):
        drawn(executor)


def test_a_number_of_workers_is_not_an_executor():
    with pytest.raises(pfmodel.InputError, match=r"executor must be .* not 4\."):
        drawn(4)
