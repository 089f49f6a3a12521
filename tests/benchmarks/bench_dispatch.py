"""Unit commitment over 100 years, against a plain loop; and the memory of the whole study."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pfmodel.market.synthetic import INTERVALS, invented_history, sample_years
from pfmodel.studies.merchant.dispatch import Turbine
from pfmodel.studies.merchant.inputs import DISPATCH, read
from tests.benchmarks.harness import Comparison, peak_memory, race
from tests.studies.plain_dispatch import TURBINE, plain_dispatch

WHOLE_STUDY = """
import pfmodel
from pfmodel.studies.merchant.study import TABLES
from pfmodel.studies.papers import SIMSHAUSER_2020
study = pfmodel.merchant_study(SIMSHAUSER_2020, {!r})
[getattr(study, name) for name in TABLES]
"""
COMMAND = """
from pfmodel.cli import main
try:
    main({!r})
except SystemExit as end:
    assert not end.code
"""


def long_history(folder):
    """15 synthetic years, in Python and through the workbook."""
    times = pd.date_range("2009-01-01", "2024-01-01", freq="30min", inclusive="left")
    years, file, book = invented_history(15), str(folder / "15.csv"), str(folder / "15.xlsx")
    columns = {"price": years.price.round(3), "capacity_factor": years.output.round(5)}
    table = {name: np.resize(values, len(times)) for name, values in columns.items()}
    pd.DataFrame({"interval_start": times, **table}).to_csv(file, index=False)
    for job, code in (
        ("`merchant_study`", WHOLE_STUDY.format(file)),
        ("`pfmodel new`", COMMAND.format(["new", "merchant", "--history", file, "-o", book])),
        ("`pfmodel run`", COMMAND.format(["run", book, "-o", book, "--set", "fuel_price=12"])),
    ):
        yield Comparison(f"15 years of history: {job}", peak_memory(code), "limit", 1000, 1, "MB")


def run():
    rng = np.random.default_rng(0)
    turbine = Turbine(read(DISPATCH, TURBINE | {"forced_outage_rate": 0.06}), 30)
    prices = sample_years(invented_history(), 100, rng).price
    years = [(year, turbine.availability(INTERVALS, rng)) for year in prices]
    listed = [(year.tolist(), available.tolist()) for year, available in years]
    ours, plain = race(
        lambda: [turbine.run(year, turbine.by_rule(year, up)).starts for year, up in years],
        lambda: [plain_dispatch(TURBINE, *year)[1] for year in listed],
        rounds=3,
    )
    yield Comparison("Dispatch 3 units for 100 years", ours, "a plain loop", plain, 20)
    memory = peak_memory(WHOLE_STUDY.format("synthetic"))
    yield Comparison("The whole merchant study", memory, "limit", 1000, 1, "MB")
    with tempfile.TemporaryDirectory() as folder:
        yield from long_history(Path(folder))
