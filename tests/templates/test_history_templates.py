"""The templates that hold market history, against the Python studies."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import pfmodel
from pfmodel.cli import main
from pfmodel.errors import InputError
from pfmodel.functions import merchant as functions
from pfmodel.functions.cells import CellError
from pfmodel.market.synthetic import invented_months
from pfmodel.studies.papers import SIMSHAUSER_2020
from pfmodel.templates import build, covenant_risk
from pfmodel.templates.kit.cover import MERCHANT_TERMS
from pfmodel.templates.kit.imported import interval_history, monthly_history
from pfmodel.templates.merchant import results
from pfmodel.workbook.recalc import recalculate
from tests.templates.shipped import recalculated, rows, stored, template

FEW_DRAWS = {"draws": 40, "paths": 10}
FEW_YEARS = {"synthetic_years": 3, "paths": 20}
approx = pytest.approx


def pfmodel_command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def stress(report, history, cover, **settings):
    chosen = covenant_risk.CHOICES | settings
    project, terms = covenant_risk.PROJECT, MERCHANT_TERMS
    return report(project, terms, history, chosen, cover).iloc[0]


def intervals(days, minutes=60):
    """Synthetic prices and wind."""
    times = pd.date_range("2023-01-01", periods=days * 1440 // minutes, freq=f"{minutes}min")
    wind, noise = np.random.default_rng(5).random((2, len(times))).round(3)
    price = 130 - 150 * wind + 400 * noise**9
    return pd.DataFrame({"interval_start": times, "price": price, "capacity_factor": wind})


def half_hours(table, folder):
    table.to_csv(folder / "own.csv", index=False)
    return interval_history([folder / "own.csv"], {})


def said_to_be_synthetic(data):
    """The texts with that word, in the cells and page headers of the sheets that are shown."""
    book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    sheets = [sheet for sheet in book if sheet.sheet_state == "visible"]
    texts = [str(value) for sheet in sheets for row in sheet.values for value in row]
    texts += [str(each) for sheet in sheets for each in (sheet.oddHeader, sheet.oddFooter)]
    return {text for text in texts if "synthetic" in text.lower()}


@pytest.mark.slow
def test_covenant_risk_on_a_file_of_months_shows_both_prices_and_uses_either(tmp_path):
    months = pd.period_range("2020-01", periods=24, freq="M")
    table = pd.DataFrame({"month": months, "capacity_factor": 0.3, "capture_price": [30, 50] * 12})
    table.to_csv(tmp_path / "months.csv", index=False)
    values = covenant_risk.PROJECT | FEW_DRAWS | {"merchant_price": 70}
    data = build("covenant-risk", values, history=monthly_history([tmp_path / "months.csv"], {}))
    assert said_to_be_synthetic(data) == set()
    for changes, used, said in (
        ({}, 70, "WARNING: the merchant price is 75% above"),
        ({"merchant_price": 36}, 36, "The merchant price is 10% below"),
        ({"merchant_price_from": "history"}, 40, "The test runs at the history's price"),
    ):
        report = recalculated(data, **changes)
        names = report.names
        assert (names["out_merchant_price_used"], names["out_history_price"]) == approx((used, 40))
        shown = {at.sheet for at, value in report.cells.items() if str(value).startswith(said)}
        assert shown >= set(covenant_risk.PAGES)


@pytest.mark.slow
def test_covenant_risk_is_not_called_synthetic_after_a_paste(tmp_path):
    paste = {f"History!{column}{row}": 0.4 for column in "BC" for row in range(8, 128)}
    (book := tmp_path / "book.xlsx").write_bytes(
        build("covenant-risk", covenant_risk.PROJECT | FEW_DRAWS)
    )
    assert recalculate(book, book, paste).ok
    assert said_to_be_synthetic(book.read_bytes()) == set()


def test_covenant_risk_shows_each_report():
    report = recalculated("covenant-risk", cover=0.35, seed=4, **FEW_DRAWS)
    assert report.lines() == []
    assert report.names["out_history"].startswith("SYNTHETIC")
    for function, sheet, figures, name, column in (
        (pfmodel.covenant_risk, "Risk", "gearing revenue_mean", "lockup_rate", "lockup_rate"),
        (pfmodel.severe_cases, "Severe", "planned_equity_cash", *["curtailed_lockup_rate"] * 2),
        (pfmodel.whole_life, "Whole life", "equity_irr irr_mean", "life_irr_5pct", "irr_5pct"),
    ):
        chosen, full = (
            stress(function, invented_months(), cover, seed=4, **FEW_DRAWS) for cover in (0.35, 1)
        )
        assert report.names[f"out_{name}"] == approx(chosen[column])
        wanted = full[figures.split()].tolist()
        assert rows(report, sheet, 1)[0][: len(wanted)] == approx(wanted)
    most = stress(pfmodel.gearing_frontier, invented_months(), 0.35, seed=4, **FEW_DRAWS)
    assert report.names["out_frontier_gearing"] == approx(most.gearing)


def test_a_short_paste_is_partly_synthetic_and_a_long_one_is_caught():
    paste = {f"History!{column}{row}": 0.4 for column in "BC" for row in range(8, 20)}
    report = recalculated("covenant-risk", **paste, **FEW_DRAWS, **{"History!A368": "2041-01"})
    assert report.names["out_history"].startswith(f"PARTLY SYNTHETIC HISTORY: {2 * 108} ")
    assert not report.ok
    assert "below its yellow rows" in report.names["out_status"]


@pytest.mark.slow
def test_covenant_risk_takes_months_from_files_and_goes_stale_when_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(covenant_risk, "CHOICES", covenant_risk.CHOICES | FEW_DRAWS)
    table, book = intervals(735), tmp_path / "own.xlsx"
    table.assign(region="SA1")[:5000].to_csv(tmp_path / "a.csv", index=False)
    table.assign(region="SA1")[5000:].to_csv(tmp_path / "b.csv", index=False)
    table.assign(region="VIC1", price=1)[:500].to_csv(tmp_path / "c.csv", index=False)
    files = sorted(tmp_path.glob("*.csv"))
    options = ["--region", "SA1", "--no-udf", "-o", book]
    result = pfmodel_command("new", "covenant-risk", "--history", *files, *options)
    assert "under 90% complete: 2025-01." in result.stderr
    report = recalculated(book.read_bytes(), long_jobs=False, cover=1)
    assert (report.lines(), report.names["out_history"]) == ([], "The history is your own.")
    months = pfmodel.monthly_statistics(pfmodel.read_trace(table))[:24]
    wanted = stress(pfmodel.covenant_risk, months, 1, **FEW_DRAWS)
    assert rows(report, "Risk", 1)[-1][2] == approx(wanted.dscr_deviation)
    assert not recalculate(book, None, {"History!B8": 0.2}).ok


def test_merchant_runs_with_new_inputs(tmp_path):
    changes = FEW_YEARS | {"fuel_price": 7}
    settings = [f"--set={name}={value}" for name, value in changes.items()]
    book = tmp_path / "out.xlsx"
    assert pfmodel_command("run", template("merchant"), "-o", book, *settings).exit_code == 0
    report = recalculated(book.read_bytes(), long_jobs=False)
    assert report.lines() == []
    study = pfmodel.merchant_study(SIMSHAUSER_2020 | changes, "synthetic")
    for key, label in results.VALUES.items():
        assert rows(report, "Valuation", label)[0][-5:] == approx(study.values.loc[key].tolist())
    starts = study.years.starts
    spread = [starts.mean(), *starts.quantile([0, 0.05, 0.5, 0.95, 1])]
    assert rows(report, "Turbine", "Unit starts") == [approx(spread)]
    assert report.names["out_wind_best_swaps_mw"] == study.hedges.wind_sharpe.idxmin()
    labelled = {at.sheet for at, value in report.cells.items() if "SYNTHETIC" in str(value)}
    assert labelled >= set(results.PAGES)


@pytest.mark.parametrize("change", ["fuel_price=7", "History!A2=45000"])
def test_merchant_is_stale_and_still_synthetic_after_a_change(change, tmp_path, monkeypatch):
    monkeypatch.setattr(functions, "_study", None)
    book = tmp_path / "out.xlsx"
    result = pfmodel_command("recalc", template("merchant"), "-o", book, "--set", change)
    assert result.exit_code == 1
    assert "check_up_to_date is FALSE" in result.stderr
    sheet = openpyxl.load_workbook(book, data_only=True, read_only=True)["Valuation"]
    assert sheet["A3"].value.startswith("OUT OF DATE")
    assert sheet["A4"].value.startswith("SYNTHETIC")


@pytest.mark.slow
def test_merchant_on_ones_own_history_equals_the_study(tmp_path):
    inputs = SIMSHAUSER_2020 | FEW_YEARS | {"mean_price": (50, 90), "cap_payout": (2, 9)}
    trace, history = pfmodel.read_trace(intervals(366)), half_hours(intervals(366), tmp_path)
    data = build("merchant", inputs, no_udf=True, history=history)
    _, names = stored(data)
    # All that is left is the name of an input.
    assert said_to_be_synthetic(data) == {"synthetic_years"}
    assert (names["check_up_to_date"], names["out_history"]) == (True, "The history is your own.")
    study = pfmodel.merchant_study(inputs, trace)
    assert names["out_portfolio_value"] == approx(study.values.portfolio.value_mean)


def test_half_hours_are_averaged_and_a_gap_is_not_filled(tmp_path):
    table = intervals(367, minutes=15).drop(index=3)
    found = half_hours(table, tmp_path).table
    assert (found.interval_start[:3] * 48 % 48).tolist() == approx([0, 2, 3])
    assert found.price[:2].tolist() == approx([table.price[:2].mean(), table.price[3:5].mean()])
    with pytest.raises(InputError, match="longest run is 30"):
        half_hours(intervals(30), tmp_path)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("covenant-risk", {"History!B9": 35}, "History!B9"),
        ("merchant", {"History!A2": 45000, "History!B2": "high"}, "History, row 2"),
    ],
)
def test_a_failure_leaves_no_number_and_every_page_says_why(name, settings, cause):
    report = recalculated(name, **settings)
    status = report.names["out_status"]
    assert cause in status
    assert all(isinstance(value, CellError | str) for value in report.outputs.values())
    pages = covenant_risk.PAGES if name == "covenant-risk" else results.PAGES
    assert {at.sheet for at, value in report.cells.items() if value == status} >= set(pages)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("project --history short.csv", "takes no history. Only covenant-risk, merchant"),
        ("covenant-risk --history short.csv", "at least 12 months"),
        ("merchant --history mw.csv", "Set --capacity-mw"),
        ("merchant short.csv", "--history before"),
        ("merchant --region SA1", "need --history"),
    ],
)
def test_refusals_write_nothing(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    intervals(31).to_csv("short.csv", index=False)
    intervals(2).rename(columns={"capacity_factor": "wind_mw"}).to_csv("mw.csv", index=False)
    result = pfmodel_command("new", *words.split())
    assert (result.exit_code, list(tmp_path.glob("*.xlsx"))) == (2, [])
    assert cause in result.stderr


@pytest.mark.slow
def test_a_new_stress_test_draws_years_and_an_earlier_one_keeps_its_months(tmp_path):
    assert stored(template("covenant-risk").read_bytes())[1]["history_drawn_by"] == "year"
    old, new = (
        Path(__file__).parents[1] / "released/release-3/covenant-risk.xlsx",
        tmp_path / "a.xlsx",
    )
    assert pfmodel_command("new", "covenant-risk", "--from", old, "-o", new).exit_code == 0
    before, after = (stored(each.read_bytes())[1] for each in (old, new))
    assert after["history_drawn_by"] == "month"
    assert after["out_lockup_rate"] == approx(before["out_lockup_rate"])
