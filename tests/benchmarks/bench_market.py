"""Reading ten years of synthetic five-minute data in AEMO's layout, against pandas."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import pfmodel
from tests.benchmarks.harness import Comparison, peak_memory, race


def _compare(job, paths):
    ours, peer = race(
        lambda: pfmodel.monthly_statistics(pfmodel.read_trace(paths)),
        lambda: [pd.read_csv(path, parse_dates=["SETTLEMENTDATE"]) for path in paths],
        rounds=5,
    )
    return Comparison(job, ours, "pandas.read_csv with dates", peer, 1 / 4)


def run():
    rng, times = np.random.default_rng(0), pd.date_range("2015", "2025", freq="5min")[1:]
    table = pd.DataFrame(
        {
            "REGION": "SA1",
            "SETTLEMENTDATE": times.astype(str).str.replace("-", "/"),
            "TOTALDEMAND": rng.uniform(500, 3000, len(times)).round(2),
            "RRP": rng.normal(80, 100, len(times)).round(2),
            "PERIODTYPE": "TRADE",
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        whole = Path(folder) / "whole.csv"
        table.to_csv(whole, index=False)
        yield _compare("Ten years of 5-minute data, read and summed by month", [whole])
        for month, rows in table.groupby((times - times.freq).to_period("M")):
            rows.to_csv(Path(folder) / f"{month}.csv", index=False)
        yield _compare("The same from 120 files", sorted(Path(folder).glob("20*.csv")))
        read = f"import pfmodel; pfmodel.monthly_statistics(pfmodel.read_trace({str(whole)!r}))"
        yield Comparison("Peak memory for the one file", peak_memory(read), "limit", 1000, 1, "MB")
