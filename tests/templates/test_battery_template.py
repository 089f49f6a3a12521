"""The battery template, against the Python functions."""

import shlex
import shutil

import numpy as np
import pandas as pd
import pytest

import pfmodel
from pfmodel.errors import InputError
from pfmodel.functions import storage as functions
from pfmodel.market.synthetic import invented_solar_year
from pfmodel.templates.battery import EXAMPLE
from pfmodel.templates.battery.prices import imported
from tests.docs.reference import DOCS
from tests.docs.test_examples import FENCE
from tests.templates.shipped import recalculated, stored
from tests.templates.test_history_templates import (
    intervals,
    pfmodel_command,
    said_to_be_synthetic,
)


def solved(inputs, *market):
    result = pfmodel.solve(pfmodel.storage_inputs(inputs, *market))
    return pytest.approx((result.debt, result.equity_irr))


@pytest.mark.slow
def test_the_financing_changes_with_no_new_dispatch(monkeypatch):
    monkeypatch.setattr(functions, "_lives", None)
    names = recalculated("battery", long_jobs=False, interest_rate=0.05).names
    assert (names["check_up_to_date"], names["out_status"]) == (True, "ok")
    assert names["out_history"].startswith("SYNTHETIC")
    inputs = EXAMPLE | {"interest_rate": 0.05, "interval_minutes": 30}
    assert (names["out_debt"], names["out_equity_irr"]) == solved(
        inputs, invented_solar_year().price[0]
    )
    for change in ({"strategy": "perfect_foresight"}, {"life_years": 25}):
        assert not recalculated("battery", long_jobs=False, **change).names["check_up_to_date"]


@pytest.mark.slow
def test_a_toll_that_does_not_abate_is_warned_of():
    toll = {"toll_share": 0.5, "toll_per_mw": 2e5, "life_years": 15}
    abated, whole = (
        recalculated("battery", **toll, conventions=each).names for each in ("term_sheet", "simple")
    )
    assert (abated["out_toll_note"], abated["toll_has_note"]) == ("", False)
    assert "paid in full despite fade or outages" in whole["out_toll_note"]
    assert whole["out_status"] == "ok"
    assert abated["out_debt"] < whole["out_debt"]


@pytest.mark.slow
def test_a_hybrid_on_ones_own_prices_is_carried_to_a_new_workbook(tmp_path):
    first, second, table = tmp_path / "a.xlsx", tmp_path / "b.xlsx", intervals(365)
    table.to_csv(file := tmp_path / "own.csv", index=False)
    changes = {"plant_mw": 150, "connection_mw": 120, "toll_share": 0.5}
    changes |= {"toll_per_mw": 3e5, "life_years": 15, "capacity_fade": 0.06}
    settings = [f"--set={name}={value}" for name, value in changes.items()]
    for words in (
        ("new", "battery", "--traces", file, "-o", first),
        ("run", first, "-o", first, "--set=bid_min_gearing=0.2", *settings),
        ("new", "battery", "--from", first, "-o", second, "--no-udf"),
    ):
        assert (done := pfmodel_command(*words)).exit_code == 0, done.output
    _, names = stored(second.read_bytes())
    found = names["out_debt"], names["out_equity_irr"]
    assert found == solved(EXAMPLE | changes, pfmodel.read_trace(file))
    assert not any("SYNTHETIC" in text for text in said_to_be_synthetic(second.read_bytes()))


@pytest.mark.slow
def test_the_worked_battery_runs_as_written(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (_, commands), (_, shown), *_ = FENCE.findall((DOCS / "storage.md").read_text("utf-8"))
    shutil.copy(shared / "data/sa1_price_wind_30min_2024.csv.gz", tmp_path)
    for line in commands.splitlines():
        done = pfmodel_command(*shlex.split(line)[1:])
        assert done.exit_code == 0, done.output
    printed = [line.split() for line in done.stdout.splitlines()]
    assert [line for line in shown.splitlines() if line.split() not in printed] == []


def test_files_need_whole_years_of_prices_but_no_output(tmp_path):
    def read(table):
        table.to_csv(tmp_path / "own.csv", index=False)
        return imported([tmp_path / "own.csv"], {})

    year = intervals(365)
    found = read(year.assign(capacity_factor=year.capacity_factor.where(np.arange(8760) > 9)))
    assert list(found.table) == ["interval_start", "price"]
    assert "Output is left out" in found.notes[-1]
    pd.testing.assert_series_equal(found.table.price, year.price)
    with pytest.raises(InputError, match="whole years"):
        read(intervals(400))
    with pytest.raises(InputError, match="Gaps are never filled"):
        read(year.drop(index=50))
