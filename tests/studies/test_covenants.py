import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.functions.cells import Block, Place
from pfmodel.studies.covenants import stress
from pfmodel.studies.covenants.history import History
from pfmodel.studies.covenants.settings import SETTINGS
from pfmodel.studies.papers import COVENANT_2025, GOHDES_2025, MERCHANT_TERMS_2025, STRESS_2025
from tests.cells import value
from tests.projects import BASE, without

PROJECT = BASE | {"lockup_dscr": 1.15, "covenant_test_months": 3, "dsra_months": 6}
NO_PPA = {"target_dscr": 2.0, "target_irr": 0.13}
DRAWS = {"draws": 200, "seed": 1}
# CFADS is revenue, and the DSCR is the quarter's revenue over its plan, times 1.25.
BARE = without(PROJECT, "fixed_om_per_mw", "tax_rate") | {"target_dscr": 1.25}


def history(factors, prices=50.0, **more):
    months = pd.period_range("2020-01", periods=len(factors), freq="M")
    return pd.DataFrame(
        {"month": months, "capacity_factor": factors, "capture_price": prices, **more}
    )


FLAT = history([0.3] * 24)
# Three years that differ only in January: the first quarter is 0.88, 1 or 1.12 of its plan.
JANUARIES = history([value for low in (0.192, 0.3, 0.408) for value in (low, *[0.3] * 11)])


@pytest.mark.parametrize("window", [3, 12])
def test_with_no_deviations_every_dscr_is_its_target(window):
    project = PROJECT | {
        "cfads_basis": "post_tax",
        "tax_losses": None,
        "covenant_test_months": window,
    }
    table = pfmodel.covenant_risk(project, NO_PPA, FLAT, DRAWS)
    targets = np.linspace(2, 1.35, 21)
    for column in ("dscr_1pct", "dscr_mean", "dscr_99pct"):
        assert table[column].to_numpy() == approx(targets)
    assert not table[["lockup_rate", "default_rate", "distress_cost"]].any(axis=None)
    assert table.irr_after_distress.to_numpy() == approx(table.equity_irr.to_numpy())


def test_the_lock_up_rate_is_the_chance_of_a_bad_month():
    settings = {"draws": 20_000, "seed": 3, "test_year": 1}
    [row] = pfmodel.covenant_risk(BARE, NO_PPA, JANUARIES, settings, 1).itertuples()
    assert row.lockup_error == approx((2 / 9 / 20_000) ** 0.5, rel=0.02)
    assert row.lockup_rate == approx(1 / 3, abs=3 * row.lockup_error)
    assert (row.dscr_1pct, row.dscr_99pct) == approx((1.25 * 0.88, 1.25 * 1.12))
    assert row.irr_after_distress < row.equity_irr
    # Over a trailing year, or in points, the same January passes.
    for changes, reading in (
        ({"covenant_test_months": 12}, {}),
        ({}, {"output_deviation": "points"}),
    ):
        assert (
            pfmodel.covenant_risk(
                BARE | changes, NO_PPA, JANUARIES, DRAWS | reading, 1
            ).lockup_rate[0]
            == 0
        )


def test_every_year_of_the_loan_is_tested_unless_one_is_named():
    # Interest only for half the tenor, then payments that January's worst does not cover.
    project = BARE | {"repayment": "annuity", "grace_years": 9, "inflation": 0, "max_gearing": 0.9}
    settings = {"draws": 9000, "seed": 1}
    [every] = pfmodel.covenant_risk(project, NO_PPA, JANUARIES, settings, 1).itertuples()
    assert every.lockup_rate == approx(1 / 6, abs=3 * every.lockup_error)
    assert every.worst_year > 9
    early = pfmodel.covenant_risk(project, NO_PPA, JANUARIES, settings | {"test_year": 9}, 1)
    assert early.lockup_rate[0] == 0


def test_a_missed_default_dscr_is_a_default():
    table = pfmodel.covenant_risk(BARE | {"default_dscr": 1.15}, NO_PPA, JANUARIES, DRAWS, 1)
    assert table.default_rate[0] == table.lockup_rate[0] > 0


def test_a_months_output_and_price_stay_together():
    offsetting = JANUARIES.assign(capture_price=15 / JANUARIES.capacity_factor)
    table = pfmodel.covenant_risk(BARE, NO_PPA, offsetting, DRAWS, [0, 1])
    assert table.dscr_deviation[0] == approx(0, abs=1e-12)
    assert table.dscr_deviation[1] > 0.05


def test_a_dear_year_is_a_deviation_only_across_years():
    months = history([0.3] * 24, [40.0] * 12 + [60.0] * 12)
    within, across = (
        pfmodel.covenant_risk(BARE, NO_PPA, months, DRAWS | {"price_deviation": way}, 0).iloc[0]
        for way in ("within_year", "across_years")
    )
    assert (within.dscr_1pct, across.dscr_1pct) == approx((2, 1.6))


def test_curtailing_at_negative_prices_costs_a_ppa_and_saves_a_merchant():
    months = history([0.3] * 24, 40.0, negative_output_share=0.1, positive_capture_price=50.0)
    settings = DRAWS | {"curtail_negative_prices": "yes"}
    table = pfmodel.covenant_risk(BARE, NO_PPA, months, settings, [0, 1])
    assert table.dscr_mean.tolist() == approx([2 * 45 / 40, 1.25 * 0.9])


def test_the_historys_price_is_weighted_by_output_and_counts_each_season_once():
    # The third January repeats the others, so it changes nothing.
    months = history(([0.6] + [0.2] * 11) * 2 + [0.6], ([20.0] + [60.0] * 11) * 2 + [20.0])
    settings = DRAWS | {"paths": 10, "severe_curtailment": 0, "severe_price_fall": 0}
    for report in (pfmodel.covenant_risk, pfmodel.severe_cases, pfmodel.whole_life):
        row = report(PROJECT | {"merchant_price": 79}, NO_PPA, months, settings, 0.5).iloc[0]
        assert (row.merchant_price, row.history_price) == approx((79, (12 + 132) / 2.8))


def test_a_capacity_factor_by_quarter_gives_way_to_the_historys_seasons():
    dated = PROJECT | {"financial_close": "2026-12-31", "merchant_price": 79}
    ends, mean = ("03-31", "06-30", "09-30", "12-31"), PROJECT["capacity_factor"]
    quarters = {
        f"{year}-{end}": mean * season
        for year in range(2027, 2027 + int(PROJECT["life_years"]))
        for end, season in zip(ends, (1.4, 0.8, 0.8, 1.0), strict=True)
    }
    januaries = history(([0.6] + [0.2] * 11) * 2, 50.0)
    even, seasonal = (
        pfmodel.covenant_risk(dated | more, NO_PPA, januaries, DRAWS, 0).revenue_mean.iloc[0]
        for more in ({}, {"capacity_factor": quarters})
    )
    assert seasonal == approx(even)


def test_a_blank_merchant_price_is_shown_as_the_entry_cost_that_it_stands_for():
    row = pfmodel.covenant_risk(PROJECT, NO_PPA, FLAT, DRAWS, 0).iloc[0]
    assert row.merchant_price == approx(pfmodel.solve(PROJECT | NO_PPA).ppa_price)


def test_at_the_historys_price_a_curtailed_plant_earns_what_the_history_did():
    months = history([0.3] * 24, 40.0, negative_output_share=0.1, positive_capture_price=50.0)
    settings = DRAWS | {"curtail_negative_prices": "yes", "merchant_price_from": "history"}
    project = BARE | {"merchant_price": 79, "inflation": 0}
    row = pfmodel.covenant_risk(project, NO_PPA, months, settings, 0).iloc[0]
    energy = BARE["capacity_mw"] * BARE["capacity_factor"] * 8760
    assert (row.merchant_price, row.revenue_mean) == approx((40, energy * 0.9 * 50))
    with pytest.raises(pfmodel.InputError, match="out of the merchant terms"):
        pfmodel.covenant_risk(project, {"merchant_price": 60}, months, settings, 0)


def test_a_price_curve_is_shown_in_year_1_money_over_the_tested_years():
    life, project = BARE["life_years"], BARE | {"inflation": 0.1, "max_gearing": 0.7}
    dated = {
        "financial_close": "2029-12-31",
        "merchant_price": {2030 + year: 66.0 for year in range(life)},
    }
    for changes, level in (({"merchant_price": [90] + [70] * (life - 1)}, 70), (dated, 60)):
        table = pfmodel.covenant_risk(
            project | changes, NO_PPA, FLAT, DRAWS | {"test_year": 2}, [0, 1]
        )
        assert table.merchant_price.tolist() == approx([level] * 2)


@pytest.mark.parametrize(("lost", "reserves", "ratio"), [(0.4, 0, 0), (0.55, 0, 1), (0.65, 1, 1)])
def test_the_two_tests_of_material_default(lost, reserves, ratio):
    # Half a year's service runs out when cover is under 0.5; the ratio fails under 0.67.
    severe = DRAWS | {"test_year": 1, "severe_curtailment": lost, "severe_price_fall": 0.5}
    for test, expected in (("reserves", reserves), ("ratio", ratio)):
        settings = severe | {"material_default": test}
        [row] = pfmodel.severe_cases(BARE, NO_PPA, FLAT, settings, 1).itertuples()
        assert (row.curtailed_default_rate, row.both_default_rate) == (expected, expected)
        assert row.depressed_equity_cash == approx(row.planned_equity_cash)


def test_the_frontier_is_where_the_worst_allowed_quarter_just_passes():
    for allowed, quarter in ((0.2, 0.88), (0.5, 1.0)):
        settings = DRAWS | {"max_breach_rate": allowed}
        [row] = pfmodel.gearing_frontier(BARE, NO_PPA, JANUARIES, settings, 1).itertuples()
        assert row.min_dscr == approx(1.15 / quarter, rel=2e-4)
        assert row.min_dscr >= 1.15 / quarter
        assert row.breach_rate <= allowed


# Operation starts on 10 May, so the first and last periods are stubs.
STUBS = {"financial_close": "2027-08-10", "year_end_month": 6}


def test_a_deal_with_no_energy_has_no_cover_to_test():
    toll = {"name": "toll", "kind": "revenue", "amount": 2e7}
    project = without(BARE, "capacity_factor") | {"lines": [toll]}
    with pytest.raises(pfmodel.InputError, match="needs a capacity_factor"):
        pfmodel.covenant_risk(project, NO_PPA, FLAT, DRAWS)


def test_a_calendar_with_no_stub_changes_nothing():
    project = BARE | {"financial_close": "2029-12-31", "periods_per_year": 4}
    plain, on_calendar = (
        pfmodel.covenant_risk(project | calendar, NO_PPA, JANUARIES, DRAWS, [0.5, 1])
        for calendar in ({}, {"year_end_month": 12})
    )
    assert plain.lockup_rate[1] > 0
    pd.testing.assert_frame_equal(plain, on_calendar, rtol=1e-9)


def test_a_stub_takes_its_share_of_each_month():
    # Operation starts halfway through February, which is 20% down or up.
    februaries = history([x for low in (0.24, 0.36) for x in (0.3, low, *[0.3] * 10)])
    project = BARE | {"financial_close": "2030-02-15", "year_end_month": 12, "inflation": 0}
    settings = {"draws": 2000, "seed": 1, "test_year": 1}
    [row] = pfmodel.covenant_risk(project, NO_PPA, februaries, settings, 1).itertuples()
    swing = 0.2 * 0.5 / 1.5
    assert (row.dscr_1pct, row.dscr_99pct) == approx((1.25 * (1 - swing), 1.25 * (1 + swing)))
    whole_year = pfmodel.solve(project).ppa_price * 8760 * BARE["capacity_mw"]
    assert row.revenue_mean == approx(whole_year * BARE["capacity_factor"], rel=1e-3)


@pytest.mark.parametrize(
    "calendar", [{}, STUBS, STUBS | {"debt_tenor_years": BASE["life_years"], "max_gearing": 0.7}]
)
def test_a_whole_life_is_the_engines_own_actual_case(calendar):
    # A history that never changes leaves nothing to chance, and a quarter of its output is
    # curtailed.
    months = history([0.3] * 24, 40.0, negative_output_share=0.25, positive_capture_price=48.0)
    project = PROJECT | {"periods_per_year": 4, "construction_months": 9, "ppa_price": 52}
    project |= {
        "merchant_price": 60,
        "variable_om_per_mwh": 4,
        "receivable_days": 40,
        "payable_days": 9,
    }
    project |= {"lockup_sweep": 0.3, "tax_losses": "carry_forward", "decommissioning_cost": 1e6}
    project |= calendar
    settings = DRAWS | {"paths": 10, "curtail_negative_prices": "yes"}
    [row] = pfmodel.whole_life(project, {}, months, settings, 0.8).itertuples()
    actual = {"actual_output": 0.75, "actual_merchant_price": 72, "shortfall_funding": "reserves"}
    expected = pfmodel.solve(project | actual | {"ppa_cover": 0.8})
    assert expected.periods_locked_up > 0
    assert row.irr_mean == approx(expected.equity_irr)
    # A stub counts for its length.
    assert row.years_locked_up == approx(expected.periods_locked_up / 4, abs=0.25 * bool(calendar))


def test_a_seed_repeats_whatever_the_batches_and_the_order_of_rows(monkeypatch):
    first = pfmodel.covenant_risk(PROJECT, NO_PPA, JANUARIES, DRAWS, [0.5, 1])
    monkeypatch.setattr(stress, "BATCH_CELLS", 70)
    pd.testing.assert_frame_equal(
        first, pfmodel.covenant_risk(PROJECT, NO_PPA, JANUARIES[::-1], DRAWS, [0.5, 1])
    )
    assert not first.equals(
        pfmodel.covenant_risk(PROJECT, NO_PPA, JANUARIES, DRAWS | {"seed": 2}, [0.5, 1])
    )


@pytest.mark.parametrize(
    ("months", "message"),
    [
        (FLAT.drop(index=14), "2021-04 starts only 9"),
        (FLAT.assign(capacity_factor=30.0), "row 1 of the history, capacity_factor is 30"),
        (pd.concat([FLAT, JANUARIES[:1]]), "2020-01 twice"),
        (FLAT.drop(columns="capture_price"), "headed capture_price"),
        (FLAT.assign(capture_price=-5.0), "earns nothing"),
        (FLAT.assign(complete=[1] * 23 + [0.1]), "row 24 of the history, complete is 10%"),
        (FLAT[:12], "at least twice"),
        (FLAT[:0], "at least 12 months"),
    ],
)
def test_a_faulty_history_is_refused(months, message):
    with pytest.raises(pfmodel.InputError, match=message):
        pfmodel.covenant_risk(PROJECT, NO_PPA, months, DRAWS)


def test_a_faulty_month_is_found_on_the_sheet():
    rows = [["Month", "Capture price", "Capacity factor"], [43831.0, 50.0, None]]
    months = Block(rows, Place("History", 4, 0))
    assert value("PF_WHY", "PF_COVENANT_RISK", PROJECT, NO_PPA, months, DRAWS).startswith(
        "History!C6: "
    )


@pytest.fixture(scope="module")
def south_australia(shared):
    wind = pd.read_csv(shared / "data/sa1_wind_monthly_2010_2024.csv.gz", index_col="month")
    wind = wind.loc["2013-07":"2022-06"]
    hours = 24 * pd.PeriodIndex(wind.index, freq="M").days_in_month
    factor = 1000 * wind.wind_energy_gwh / wind.wind_capacity_mw / hours
    return pd.DataFrame({"capacity_factor": factor, "capture_price": wind.wind_dwp_aud_per_mwh})


@pytest.mark.parametrize(
    ("reading", "deviation", "lockups"),
    [("points", 3.0e6, [0, 0, 0.006, 0.044]), ("relative", 9.2e6, [0.27, 0.034, 0.016, 0.043])],
)
def test_south_australia_against_an_independent_trial(south_australia, reading, deviation, lockups):
    # The trial had no tax, and gives two figures.
    project = (
        GOHDES_2025.inputs
        | COVENANT_2025
        | {"tax_rate": 0, "ppa_price": 81.7, "merchant_price": 111.8}
    )
    terms = without(MERCHANT_TERMS_2025, "max_gearing")
    settings = {"draws": 20_000, "seed": 1, "output_deviation": reading} | STRESS_2025
    table = pfmodel.covenant_risk(project, terms, south_australia, settings, [1, 0.7, 0.5, 0])
    assert table.revenue_deviation[0] == approx(deviation, rel=0.05)
    assert table.lockup_rate.tolist() == approx(lockups, rel=0.1, abs=0.003)


BY_YEAR = {"history_drawn_by": "year"}
# One year in three earns half the mean. At 2.0x as planned, that is a DSCR of 1.0x.
SLUMP = history([0.3] * 36, [25.0] * 12 + [60.0] * 12 + [65.0] * 12)


@pytest.mark.parametrize(
    "calendar",
    [
        {},
        {"financial_close": "2027-07-31"},
        {"financial_close": "2027-07-31", "year_end_month": 12, "periods_per_year": 2},
    ],
)
def test_whole_years_keep_the_bad_years_that_months_average_away(calendar):
    deal = BARE | calendar | {"inflation": 0, "covenant_test_months": 12}
    settings = {"draws": 3000, "seed": 1, "test_year": 3}
    months, years = (
        pfmodel.covenant_risk(deal, NO_PPA, SLUMP, settings | way, 0).iloc[0]
        for way in ({}, BY_YEAR)
    )
    deviation = np.std([0.5, 1.2, 1.3])
    assert years.revenue_deviation / years.revenue_mean == approx(deviation, rel=0.03)
    assert months.revenue_deviation / months.revenue_mean == approx(deviation / 12**0.5, rel=0.05)
    assert years.lockup_rate == approx(1 / 3, abs=3 * years.lockup_error)
    assert months.lockup_rate < 0.01


def test_whole_years_keep_their_seasons_and_average_out_at_the_plan():
    # Thirty months from April: the last year overlaps the one before.
    factors = np.random.default_rng(0).uniform(0.1, 0.5, 33)
    past = History(history(factors)[3:], SETTINGS.complete(DRAWS | BY_YEAR))
    picks = past.draw(np.random.default_rng(1), 7, np.zeros(12, int), 100)
    assert ((picks + 3) % 12 == (7 + np.arange(12)[:, None]) % 12).all()
    years = np.unique(np.sort(picks.T), axis=0)
    assert years.tolist() == [list(range(start, start + 12)) for start in (0, 12, 18)]
    assert (past.output[years].mean(), past.spot[years].mean()) == approx((1, 1))


@pytest.mark.parametrize("study", ["covenant_risk", "severe_cases", "whole_life"])
def test_with_no_debt_there_is_no_rate_of_breaches(study):
    # With no PPA it earns less than its costs, so nothing is lent.
    deal = PROJECT | {"ppa_price": 70, "merchant_price": 1, "max_gearing": 0.8}
    more = {"paths": 10, "severe_curtailment": 0.1, "severe_price_fall": 0.1}
    table = getattr(pfmodel, study)(deal, NO_PPA, JANUARIES, DRAWS | more, [0, 1])
    assert table.debt_is.tolist() == ["none", "held"]
    rates = table.filter(regex="lockup_rate|default_rate|dscr")
    assert rates.iloc[0].isna().all()
    assert rates.iloc[1].notna().all()
    alone = getattr(pfmodel, study)(deal, NO_PPA, JANUARIES, DRAWS | more, 0)
    assert alone.debt_is.tolist() == ["none"]
