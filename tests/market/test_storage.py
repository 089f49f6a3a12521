import numpy as np
import pandas as pd
import pytest

import pfmodel
from pfmodel import InputError, progress
from pfmodel.market.storage import optimum, strategies
from tests.market.storage_peers import integer_optimum, pypsa_optimum

STORE = {
    "capacity_mw": 100,
    "storage_hours": 4,
    "round_trip_efficiency": 0.85,
    "interval_minutes": 30,
}
SMALL = STORE | {"capacity_mw": 10, "storage_hours": 1, "interval_minutes": 60}
HYBRID = {"plant_mw": 250, "connection_mw": 150}
FILE = "data/sa1_price_wind_30min_2024.csv.gz"


def seeded(seed, count=24):
    """A case with many negative prices, and a draw of the other inputs."""
    rng = np.random.default_rng(seed)
    prices = rng.normal(rng.uniform(-50, 40), rng.choice([5, 50]), count).round(rng.choice([-1, 2]))
    inputs = STORE | {
        "storage_hours": rng.choice([0.3, 1, 2, rng.uniform(0.5, 4)]),
        "round_trip_efficiency": rng.choice([0.6, 0.85, 1, rng.uniform(0.5, 1)]),
    }
    for more in (
        {"cycles_per_year": rng.uniform(200, 2000)},
        {"wear_cost_per_mwh": rng.uniform(0, 6), "variable_om_per_mwh": 1},
        {"min_state_of_charge": 0.1, "max_state_of_charge": 0.93, "forced_outage_rate": 0.04},
        {"loss_factor": 0.95, "planned_outage_days": 0.1, "planned_outage_day": 1},
        {"connection_mw": rng.uniform(50, 200)},
    ):
        inputs |= more if rng.random() < 0.4 else {}
    if seed % 3 == 1:
        inputs |= {"charging_loss_factor": rng.uniform(0.7, 1.1)}
    if seed % 3:
        return inputs, prices, None
    inputs |= {"plant_mw": 250, "grid_charging": rng.choice(["yes", "no"])}
    return inputs, prices, rng.random(count)


def assert_possible(run, inputs, output):
    """Replays the MW against every limit."""
    hours, get = inputs["interval_minutes"] / 60, inputs.get
    power = inputs["capacity_mw"] * (1 - get("forced_outage_rate", 0))
    energy, mw = power * inputs["storage_hours"], run.mw
    low, high = energy * get("min_state_of_charge", 0), energy * get("max_state_of_charge", 1)
    stored = low - np.cumsum(np.where(mw < 0, mw * inputs["round_trip_efficiency"], mw)) * hours
    assert run.stored_mwh == pytest.approx(stored, abs=1e-5)
    assert low - 1e-5 <= stored.min()
    assert stored.max() <= high + 1e-5
    assert abs(mw).max() <= power + 1e-7
    assert abs(run.export_mw).max() <= get("connection_mw", np.inf) + 1e-7
    assert get("grid_charging") != "no" or run.export_mw.min() >= -1e-7
    used = run.export_mw - mw
    assert (used >= -1e-7).all()
    assert (used <= (0 if output is None else output * inputs["plant_mw"]) + 1e-7).all()
    cycles = mw.clip(0).sum() * hours / inputs["capacity_mw"] / inputs["storage_hours"]
    assert cycles <= get("cycles_per_year", np.inf) * len(mw) * hours / 8760 + 1e-7


def site_margin(run):
    return run.margin.sum() + run.summary.get("plant_margin", 0)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)])
def test_perfect_foresight_equals_an_integer_programme(seeds):
    for seed in seeds:
        inputs, prices, output = seeded(seed)
        run = pfmodel.storage_dispatch(inputs, prices, output)
        best = integer_optimum(inputs, prices, output)
        assert site_margin(run) == pytest.approx(best, rel=1e-6, abs=1e-3), seed
        assert_possible(run, inputs, output)


@pytest.mark.slow
@pytest.mark.parametrize("site", [{}, HYBRID, HYBRID | {"grid_charging": "no"}])
def test_perfect_foresight_equals_pypsa_on_a_real_year(shared, site):
    year = pd.read_csv(shared / FILE)
    prices = year.sa1_rrp_aud_per_mwh.clip(lower=0)
    output = year.wind_cf_pu.clip(lower=0) if site else None
    run = pfmodel.storage_dispatch(STORE | site, prices, output)
    assert site_margin(run) == pytest.approx(pypsa_optimum(STORE | site, prices, output), rel=1e-6)
    assert_possible(run, STORE | site, output)


@pytest.mark.slow
def test_real_days_of_negative_prices_equal_an_integer_programme(shared):
    days = pd.read_csv(shared / FILE).sa1_rrp_aud_per_mwh.to_numpy().reshape(-1, 48)
    for prices in days[np.argsort((days >= 0).sum(axis=1))[:6]]:
        run = pfmodel.storage_dispatch(STORE, prices)
        assert run.margin.sum() == pytest.approx(integer_optimum(STORE, prices), rel=1e-6)


def test_a_search_cut_short_still_brackets_the_optimum(monkeypatch):
    monkeypatch.setattr(strategies, "EFFORT", 0)
    short = 0
    for seed in range(8):
        prices = np.random.default_rng(seed).normal(-40, 5, 12)
        inputs = SMALL | {"cycles_per_year": 1500 + 250 * seed, "storage_hours": 1.3}
        found, best = (
            pfmodel.storage_dispatch(inputs, prices).summary,
            integer_optimum(inputs, prices),
        )
        assert found["margin"] - 1e-4 <= best <= found["bound"] + 1e-4
        short += found["share_of_bound"] < 1 - 1e-6
    assert short


def test_a_long_run_in_parts_is_the_same_and_reports_progress(monkeypatch):
    _, prices, _ = seeded(1, 500)
    whole, told = pfmodel.storage_dispatch(STORE, prices), []
    monkeypatch.setattr(optimum, "HELD", 70)
    with progress.reporting_to(lambda _, done, total: told.append(done / total)):
        assert pfmodel.storage_dispatch(STORE, prices).mw.tolist() == whole.mw.tolist()
    assert len(told) > 8
    assert told[-1] == 1


def test_a_summary_by_hand():
    inputs = SMALL | {"round_trip_efficiency": 0.8, "wear_cost_per_mwh": 5, "loss_factor": 0.9}
    # The last spread, 0.9 × (56 − 40 ÷ 0.8), is too thin once wear is 6.
    found = pfmodel.storage_dispatch(inputs | {"variable_om_per_mwh": 1}, [20, 100, 40, 56]).summary
    wanted = {"sales": 720, "charging_cost": 180, "wear": 40, "margin": 492, "cycles": 0.8}
    wanted |= {"captured_spread": 90 - 18, "bound": 492, "capacity_factor": 0.2}
    assert {name: found[name] for name in wanted} == pytest.approx(wanted)


def test_a_hybrid_stores_what_would_be_spilt():
    site = {"plant_mw": 30, "connection_mw": 20, "grid_charging": "no"}
    run = pfmodel.storage_dispatch(SMALL | site, [50, 40], [1, 0])
    assert run.export_mw == pytest.approx([20, 8.5])
    wanted = {"margin": 340, "plant_margin": 1000, "curtailment_saved_mwh": 10, "curtailed_mwh": 0}
    assert {name: run.summary[name] for name in wanted} == pytest.approx(wanted)


def test_the_best_size_is_the_one_that_takes_the_spill():
    inputs = SMALL | {"plant_mw": 30, "connection_mw": 20, "round_trip_efficiency": 1}
    inputs |= {"annual_cost_per_mw": 1000, "annual_cost_per_mwh": 2000}
    table = pfmodel.storage_sizes(inputs, [50, 50], [5, 10, 20], [1, 2], [1, 0])
    (best,) = table[table.best].itertuples()
    assert (best.capacity_mw, best.storage_hours) == (10, 1)
    assert best.net == pytest.approx(10 * 50 * 4380 - 30_000)
    dear = inputs | {"annual_cost_per_mw": 1e6}
    assert not pfmodel.storage_sizes(dear, [50, 50], [5], [1], [1, 0]).best.any()


@pytest.mark.parametrize("seed", range(9))
def test_the_future_never_changes_a_day_ahead_decision(seed):
    inputs, prices, output = seeded(seed, 48 * 5 - 7)
    inputs |= {"strategy": "day_ahead"}
    prices = prices + 60 * np.sin(np.arange(len(prices)) * np.pi / 24)
    run = pfmodel.storage_dispatch(inputs, prices, output)
    assert_possible(run, inputs, output)
    assert run.mw.any()
    # Prices from the start of day 4 on cannot even change day 4.
    changed = np.append(prices[:144], 500 - 3 * prices[144:])
    other = pfmodel.storage_dispatch(inputs, changed, output)
    assert other.mw[:192].tolist() == run.mw[:192].tolist()
    assert other.mw.tolist() != run.mw.tolist()
    if output is not None:
        later = pfmodel.storage_dispatch(inputs, prices, np.append(output[:150], 1 - output[150:]))
        assert later.mw[:150].tolist() == run.mw[:150].tolist()


def test_day_ahead_misses_only_the_first_of_days_that_repeat():
    day = np.repeat([30, 10, 200, 50], 12)
    run = pfmodel.storage_dispatch(STORE | {"strategy": "day_ahead"}, np.tile(day, 5))
    assert run.summary["margin"] == pytest.approx(4 * 400 * (200 - 10 / 0.85))
    assert run.summary["share_of_bound"] == pytest.approx(0.8)


def test_prices_with_times_need_no_interval(tmp_path):
    times = pd.date_range("2024-02-01", periods=96, freq="30min", name="interval_start")
    series = pd.Series(np.tile([10.0, 90.0], 48), times, name="price")
    series.to_csv(tmp_path / "prices.csv")
    inputs = STORE | {"interval_minutes": None, "planned_outage_days": 1, "planned_outage_day": 32}
    for prices in (series, pfmodel.read_trace(tmp_path / "prices.csv")):
        run = pfmodel.storage_dispatch(inputs, prices)
        assert not run.mw[:48].any()
        assert run.margin.sum() == pytest.approx(24 * 50 * (0.85 * 90 - 10))


HOURS = pd.date_range("2024-01-01", periods=4, freq="h")


@pytest.mark.parametrize(
    ("inputs", "prices", "output", "cause"),
    [
        ({}, [1, None], None, "Price 2 is missing"),
        ({}, "prices.csv", None, "use read_trace"),
        ({}, [], None, "one series"),
        ({"interval_minutes": None}, [1, 2], None, "interval_minutes is needed"),
        ({}, pd.Series(1.0, HOURS), None, "60 minutes apart"),
        ({}, pd.Series(1.0, HOURS.delete(2)), None, "even steps"),
        ({}, [1, 2], [1, 1], "plant_mw is needed"),
        (HYBRID, [1, 2], None, "needs the plant's output"),
        (HYBRID, [1, 2], [1], "2 prices, but 1"),
        (HYBRID, [1, 2], [1, 80], "Output 2 is 80"),
        (HYBRID | {"charging_loss_factor": 0.9}, [1], [1], "one loss factor"),
        ({"grid_charging": "no"}, [1], None, "nothing else to charge from"),
        ({"min_state_of_charge": 0.6, "max_state_of_charge": 0.5}, [1], None, "must be below"),
        ({"planned_outage_days": 3}, [1], None, "planned_outage_day is needed"),
        ({"strategy": "day_ahead"}, [1, 2], None, "more than a day"),
        ({"strategy": "day_ahead", "interval_minutes": 7}, [1], None, "divide a day"),
    ],
)
def test_bad_input_is_refused(inputs, prices, output, cause):
    with pytest.raises(InputError, match=cause):
        pfmodel.storage_dispatch(STORE | inputs, prices, output)
