import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.market.hedges import forward_prices
from pfmodel.market.synthetic import invented_history, sample_years
from pfmodel.studies.merchant.history import read_history
from pfmodel.studies.papers import SIMSHAUSER_2020
from tests.cells import run, value
from tests.docs.reference import DOCS
from tests.projects import without

SMALL = SIMSHAUSER_2020 | {"synthetic_years": 12}
HEDGES = ("turbine_caps_mw", "wind_swaps_mw", "portfolio_caps_mw", "portfolio_swaps_mw")


def half_hours(price, output, start="2023-01-01", days=365):
    index = pd.date_range(start, periods=days * 48, freq="30min")
    values = {
        "price": np.resize(price, len(index)),
        "capacity_factor": np.resize(output, len(index)),
    }
    return pd.DataFrame({"interval_start": index, **values})


# Every day is the same: still at 500 for two hours, then half the wind at 50.
SAME_DAYS = half_hours([500.0] * 4 + [50.0] * 44, [0.0] * 4 + [0.5] * 44)
PLAIN = {
    "units": 1, "unit_mw": 10, "variable_om_per_mwh": 100, "turbine_capex": 30e6,
    "wind_mw": 100, "wind_capex": 10e6, "wind_fixed_om_per_mw": 3650, "cap_strike": 300,
    "turbine_caps_mw": 10, "cap_premium": 0.5, "portfolio_caps_mw": 4, "wind_swaps_mw": 20,
    "synthetic_years": 2, "seed": 1, "paths": 10, "life_years": 2, "discount_rate": 0.1,
    "inflation": 0.02, "tax_rate": 0.3, "depreciation_years": 2,
}  # fmt: skip


def test_a_valuation_worked_by_hand():
    study = pfmodel.merchant_study(PLAIN, SAME_DAYS)
    premium = 365 * 2 * 200 * 0.5  # on each MW of caps; the swap is fair, and so nets to nothing
    turbine, wind = 365 * 2 * 10 * 400, 365 * 22 * 50 * 50 - 365_000
    annuity, shield = 1 / 1.1 + 1.02 / 1.1**2, 0.3 * (1 / 1.1 + 1 / 1.1**2) / 2
    values = study.values.loc["value_mean"]
    # Alone, the turbine never pays tax.
    assert values.turbine == approx((turbine + 10 * premium) * annuity)
    assert values.wind == approx(0.7 * wind * annuity + 10e6 * shield)
    assert values.portfolio == approx(
        0.7 * (turbine + wind + 4 * premium) * annuity + 40e6 * shield
    )
    assert study.effect.value["changed_hedges"] == approx(-6 * premium * annuity)
    assert study.effect.value[:2].sum() == approx(values.portfolio_effect)
    assert study.values.wind["gap_to_entry_cost"] == approx(values.wind - 10e6)
    assert study.values.wind[["worst_week", "worst_quarter"]].tolist() == approx(
        [wind * 7 / 365, wind * 90 / 365]
    )
    year = study.years.loc[1]
    assert (year.energy, year.starts, year.hours, year.margin) == approx((7300, 365, 730, turbine))
    assert (year.best_margin, year.frictionless_margin) == approx((turbine, turbine))


def test_the_capture_price_of_each_further_mw():
    hedges = pfmodel.merchant_study(PLAIN, half_hours([90.0, 30.0], [0.1, 0.4])).hedges
    assert hedges.marginal_capture_price[[10, 12, 40]].tolist() == approx([60, 30, 30])
    assert hedges.average_capture_price[50] == approx((10 * 90 + 40 * 30) / 50)


def test_a_fair_hedge_leaves_the_mean_alone_and_a_premium_adds_to_it():
    def mean(**changes):
        study = pfmodel.merchant_study(SMALL | {"paths": 4000} | changes, "synthetic")
        return study.values.loc["pre_tax_cash_flow_mean"], study

    unhedged, study = mean(**dict.fromkeys(HEDGES, 0))
    fair, dear = mean(cap_premium=0, swap_premium=0)[0], mean(swap_premium=0.1)[0]
    payouts = 8760 * (80 * study.years.mean_price + 80 * study.years.cap_payout)
    error = payouts.std() / np.sqrt(4000 * 25)
    for name in ("turbine", "wind", "portfolio"):
        assert fair[name] == approx(unhedged[name], abs=3 * error)
    assert dear.wind - fair.wind == approx(0.1 * 75 * 8760 * study.years.mean_price.mean())


def test_with_the_same_hedges_and_no_tax_a_portfolio_is_worth_its_parts():
    inputs = without(SMALL, "portfolio_caps_mw", "portfolio_swaps_mw", "tax_rate")
    study = pfmodel.merchant_study(inputs, "synthetic")
    assert study.effect.value.tolist() == approx([0, 0, 0], abs=1e-3)
    best = study.hedges.wind_sharpe.idxmin()
    assert study.hedges.index[study.hedges.wind_best].tolist() == [best]
    assert 0 < best < 250


def test_forward_prices_follow_two_years_of_payouts():
    assert forward_prices(np.array([4.0, 8, 20]), 10, 0.3, 0.5).tolist() == approx([11, 15])


def test_sampled_years_keep_the_mean_and_the_capture_discount():
    history = invented_history()
    sampled = sample_years(history, 300, np.random.default_rng(1), 0.2)

    def capture_rate(years):
        return (
            (years.price * years.output).mean(1) / years.output.mean(1) / years.price.mean(1)
        ).mean()

    assert capture_rate(sampled) == approx(capture_rate(history), rel=0.01)
    assert capture_rate(history) < 0.85
    assert sampled.price.mean() == approx(history.price.mean(), rel=0.01)
    assert sampled.price.mean(1).std() > history.price.mean(1).std()


def test_a_financial_year_is_turned_to_january_and_the_rest_is_counted():
    table = half_hours(1.0, 0.3, "2023-07-01", 400)
    table["price"] = table.interval_start.dt.month
    years, unused = read_history(table)
    assert years.price[0, [0, 58 * 48, 59 * 48, -1]].tolist() == [1, 2, 3, 12]
    assert (len(years), unused) == (1, 35)
    with pytest.raises(pfmodel.InputError, match=r"longest run is 299\.0 days"):
        read_history(table.drop(index=range(100 * 48, 101 * 48)))


def test_on_a_sheet_the_history_is_a_range_and_never_a_file():
    serials = 44927 + np.arange(len(SAME_DAYS)) / 48
    rows = [list(SAME_DAYS), *SAME_DAYS.assign(interval_start=serials).to_numpy().tolist()]
    assert run("PF_MERCHANT", PLAIN, rows, "years").rows[1][:2] == [1, approx(87.5)]
    assert "does not exist" not in value("PF_WHY", "PF_MERCHANT", PLAIN, "prices.csv")
    assert value("PF_WHY", "PF_MERCHANT", PLAIN, "prices.csv") != ""


def test_the_excess_and_the_rest_are_scaled_apart():
    # 500 becomes 300 + 5 × 12, and 50 becomes what is left of a mean of 85.
    inputs = PLAIN | {"mean_price": 85, "cap_payout": 5}
    years = pfmodel.merchant_study(inputs, SAME_DAYS).years
    assert years.capture_price.tolist() == approx([(85 * 12 - 360) / 11] * 2)
    assert years.margin.tolist() == approx([365 * 2 * 10 * (360 - 100)] * 2)
    alone = pfmodel.merchant_study(PLAIN | {"cap_payout": 0}, SAME_DAYS).prices.synthetic
    assert (alone.mean_price, alone.cap_payout) == approx((87.5, 0))


@pytest.mark.parametrize("payouts", [(3, 30), 12, None])
def test_a_list_is_for_the_years_in_turn(payouts):
    # At 200, many prices reach the strike.
    inputs = SMALL | {"mean_price": (40, 200), "cap_payout": payouts, "synthetic_years": 4}
    study = pfmodel.merchant_study(inputs, "synthetic")
    price = study._sampled.price
    assert len(price) == 6
    assert [price[turn::2].mean() for turn in (0, 1)] == approx([40, 200])
    if payouts:
        paid = [np.maximum(price[turn::2] - 300, 0).mean() for turn in (0, 1)]
        assert paid == approx(np.resize(payouts, 2))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mean_price": (50, 60), "cap_payout": (1, 2, 3)}, "2 values and cap_payout has 3"),
        ({"cap_payout": 5, "cap_strike": 600}, "no price over the strike"),
        ({"mean_price": 50, "cap_payout": 40}, "No scaling"),
        ({"mean_price": 400, "cap_payout": 5}, "No scaling"),
        ({"mean_price": (50,) * 7, "synthetic_years": 500}, "takes 504 sampled years"),
    ],
)
def test_a_scaling_that_cannot_be_met_is_refused(changes, cause):
    with pytest.raises(pfmodel.InputError, match=cause):
        pfmodel.merchant_study(PLAIN | changes, SAME_DAYS)


@pytest.mark.slow
def test_the_manuals_run_on_the_papers_statistics(shared, monkeypatch):
    monkeypatch.chdir(shared / "data")
    text = (DOCS / "evidence/papers.md").read_text("utf-8").partition("## Merchant plant")[2]
    names = {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
    study, table_2 = names["study"], names["table_2"]
    assert study.prices.synthetic.cap_payout == approx(table_2["cap_payout"].mean())

    def shown(changes):
        inputs = SIMSHAUSER_2020 | table_2 | changes
        values = pfmodel.merchant_study(inputs, names["history"]).values.loc["value_mean"] / 1e6
        return f"| {values.turbine:.1f} | {values.wind:.1f} | {values.portfolio:.1f} |"

    payouts = table_2["cap_payout"] * 10 / table_2["cap_payout"].mean()
    single = {"mean_price": 73.15, "cap_payout": 10, "price_scaling": 0.15}
    for changes in ({}, {"cap_payout": payouts}, single):
        assert shown(changes) in text


def test_real_south_australian_years(shared):
    files = ["sa1_price_wind_hourly_2020.csv.gz", "sa1_price_wind_30min_2024.csv.gz"]
    study = pfmodel.merchant_study(SMALL, [shared / "data" / name for name in files])
    # The published means include 29 February, which the study drops.
    history = study.prices.history
    assert history.years == 2
    assert history.mean_price == approx((43.49 + 100.11) / 2, rel=0.005)
    assert history.capture_price == approx((30.94 + 66.23) / 2, rel=0.005)
    years = study.years
    assert (
        (years.margin < years.best_margin) & (years.best_margin < years.frictionless_margin)
    ).all()
