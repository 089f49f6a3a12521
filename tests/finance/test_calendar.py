"""Periods on the calendar, and series, against cases worked by hand."""

import datetime as dt

import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel import InputError, solve
from tests.projects import BASE
from tests.public_deals import line

# 1,200 MWh a year, sold for 120,000.
PLANT = {
    "capacity_mw": 1,
    "capacity_factor": 1200 / 8760,
    "life_years": 2,
    "total_capex": 200_000,
    "ppa_price": 100,
    "financial_close": "2026-12-31",
}
# Operation runs from April 2027 to March 2029: nine months, a year, and three months.
STUBS = PLANT | {"construction_months": 3, "year_end_month": 12}
QUARTER_ENDS = [day.date() for day in pd.date_range("2027-03-31", periods=12, freq="QE")]


def row(name, inputs):
    table = solve(inputs).cash_flow
    return table[name][table.year > 0].tolist()


def test_periods_end_on_the_calendar_with_stubs():
    inputs = PLANT | {"financial_close": "2027-02-15", "construction_months": 6, "life_years": 1}
    table = solve(inputs | {"periods_per_year": 4, "year_end_month": 6}).cash_flow
    assert table.period_end.dt.strftime("%y-%m-%d").tolist() == [
        *("27-02-15", "27-03-31", "27-06-30", "27-08-15"),
        *("27-09-30", "27-12-31", "28-03-31", "28-06-30", "28-08-15"),
    ]
    assert table.energy.tolist() == approx([0, 0, 0, 0, 150, 300, 300, 300, 150])
    assert table.capital_spending[:4].tolist() == approx([0, 50_000, 100_000, 50_000])
    assert table.year.tolist() == [0, 0, 0, 0, 1, 1, 1, 1, 2]


@pytest.mark.parametrize("close", ["2026-12-31", "2027-01-01"])
@pytest.mark.parametrize("repayment", ["sculpted", "annuity", "bond"])
def test_a_calendar_that_makes_no_stubs_changes_no_flow(close, repayment):
    inputs = BASE | {"financial_close": close, "periods_per_year": 4, "construction_months": 24}
    inputs |= {"repayment": repayment, "dsra_months": 6, "receivable_days": 20, "ppa_price": 50}
    plain, aligned = (solve(inputs | {"year_end_month": month}) for month in (None, 12))
    assert aligned.cash_flow.equity_cash_flow.tolist() == approx(
        plain.cash_flow.equity_cash_flow.tolist()
    )


def test_operating_years_are_shared_between_the_periods_that_straddle_them():
    assert row("revenue", STUBS | {"inflation": 0.2}) == approx([90_000, 138_000, 36_000])
    assert row("revenue", STUBS | {"ppa_price": [100, 200]}) == approx([90_000, 210_000, 60_000])
    merchant = {"ppa_tenor_years": 1, "merchant_price": 10}
    assert row("ppa_revenue", STUBS | merchant) == approx([90_000, 30_000, 0])
    lines = {"lines": [line("x", "cost", 1200, from_year=2)]}
    assert row("x", STUBS | lines) == approx([0, 900, 300])


def test_seasons_follow_the_calendar():
    assert row("energy", STUBS | {"seasonal_output": [5, 1, 1, 1]}) == approx([450, 1200, 750])


def test_loans_bear_their_share_in_a_stub():
    loan = STUBS | {"debt_amount": 100_000, "debt_tenor_years": 2, "interest_rate": 0.08}
    assert row("principal", loan | {"repayment": "equal_principal"}) == approx(
        [37_500, 50_000, 12_500]
    )
    level = 100_000 / (0.75 / 1.06 + 1 / 1.06 / 1.08 + 0.25 / 1.06 / 1.08 / 1.02)
    assert row("debt_service", loan | {"repayment": "annuity"}) == approx(
        [0.75 * level, level, 0.25 * level]
    )
    assert row("principal", loan | {"repayment": "bond"}) == approx([0, 0, 100_000])
    assert row("principal", loan | {"debt_tenor_years": 1}) == approx([100_000, 0, 0])


def test_balances_count_months_across_stubs():
    inputs = {"receivable_days": 365, "om_reserve_months": 6, "fixed_om_per_mw": 1200}
    assert row("receivables", STUBS | inputs) == approx([90_000, 120_000, 0])
    assert row("om_reserve", STUBS | inputs) == approx([600, 300, 0])


@pytest.mark.parametrize(
    ("base", "inflation", "expected"),
    [
        ("2024-12-31", 0.1, [1.21, 1.331]),
        ("2025-01-01", 0.1, [1.21, 1.331]),
        ("2026-06-30", 0.1, [1.05, 1.155]),
        ("2027-12-31", 0.25, [0.8, 1]),
        ("2025-01-01", {2026: 0.1, 2027: 0.2, 2028: 0.5}, [1.32, 1.98]),
        ("2025-01-01", [0.1, 0.5], [1.21, 1.815]),
    ],
)
def test_prices_are_indexed_from_the_base_date(base, inflation, expected):
    revenue = row("revenue", PLANT | {"price_base_date": base, "inflation": inflation})
    assert revenue == approx([120_000 * each for each in expected])


def test_construction_flows_at_the_ends_of_periods():
    inputs = PLANT | {"financial_close": None, "construction_months": 24, "life_years": 1}
    inputs |= {"construction_timing": "period_end", "ppa_price": 200}
    # 100 × 1.1² + 100 × 1.1 = 231
    assert solve(inputs | {"ppa_price": 231_000 / 1200}).equity_irr == approx(0.1)
    loan = {"gearing": 0.5, "debt_tenor_years": 1, "interest_rate": 0.1}
    table = solve(inputs | loan).cash_flow
    assert table.construction_interest.tolist() == approx([0, 0, 5000, 0])
    assert (
        "bears almost no interest" in solve(inputs | loan | {"construction_months": 12}).warnings[0]
    )


@pytest.mark.parametrize(
    "curve",
    [
        {2020: 1, 2027: 50, 2028: 60, 2029: None, 2035: 2},
        {"2027": 50, "CY2028": 60},
        {dt.date(2027, 12, 31): 50, "2028-12-31": 60},
        dict(zip(QUARTER_ENDS, [20, 40, 60, 80, 60, 60, 60, 60], strict=False)),
        pd.Series([50, 60], index=[2027, 2028]),
        pd.Series([50, 60], index=pd.period_range("2027", periods=2, freq="Y")),
        pd.Series([60, 50], index=pd.to_datetime(["2028-12-31", "2027-12-31"])),
    ],
)
def test_a_series_is_in_the_money_of_the_day(curve):
    inputs = PLANT | {"ppa_price": curve, "inflation": 0.1}
    assert row("revenue", inputs) == approx([60_000, 72_000])
    assert row("revenue", inputs | {"price_escalation": 0.5}) == approx([60_000, 108_000])
    assert solve(inputs).ppa_price == approx(50)


def test_a_calendar_year_curve_is_averaged_over_an_operating_year():
    inputs = PLANT | {"construction_months": 3, "ppa_price": {2027: 40, 2028: 80, 2029: 120}}
    assert row("revenue", inputs) == approx([1200 * 50, 1200 * 90])


@pytest.mark.parametrize(("periods", "expected"), [(4, range(1, 9)), (1, [10, 26])])
def test_money_by_quarter_is_each_quarters_amount(periods, expected):
    amounts = dict(zip(QUARTER_ENDS, range(1, 13), strict=True))
    inputs = PLANT | {"periods_per_year": periods, "inflation": 0.1, "maintenance_capex": amounts}
    inputs |= {"lines": [line("x", "cost", amounts)]}
    assert row("x", inputs) == row("maintenance", inputs) == approx(list(expected))


def test_money_for_a_period_that_is_partly_in_the_life():
    by_year = STUBS | {"lines": [line("x", "cost", {2027: 120, 2028: 240, 2029: 360})]}
    assert row("x", by_year) == approx([90, 240, 90])
    assert "Only 75% of x.amount for the period to 2027-12-31" in solve(by_year).warnings[0]
    stubs = {"2027-12-31": 90, "2028-12-31": 240, "2029-03-31": 70}
    by_date = STUBS | {"lines": [line("x", "cost", stubs)]}
    assert row("x", by_date) == approx([90, 240, 70])
    assert solve(by_date).warnings == ()


def test_capex_by_date():
    spent = {2025: 1, 2026: 10, 2027: 300, 2028: 40}
    result = solve(STUBS | {"lines": [line("x", "capex", spent)], "contingency": 0.1})
    assert result.cash_flow.x.tolist() == approx([11, 330, 0, 40, 0])
    assert result.capex == approx(220_341)
    assert "1 of x.amount is dated outside the project's life" in result.warnings[0]


def test_a_rate_curve_prices_construction_too():
    inputs = PLANT | {"construction_months": 12, "debt_amount": 1000, "debt_tenor_years": 1}
    table = solve(inputs | {"interest_rate": {2027: 0.02, 2028: 0.07}}).cash_flow
    assert (table.construction_interest[1], table.interest[2]) == approx((10, 70))


def test_a_series_can_be_scaled_by_a_study():
    inputs = PLANT | {"ppa_price": {2027: 100, 2028: 200}, "target_irr": 0}
    table = pfmodel.tornado(inputs, {"ppa_price": (0.5, 1.5, "times")}, "npv")
    assert (table.result_low.item(), table.result_high.item()) == approx((-20_000, 340_000))


def test_an_undated_pandas_series_is_still_a_profile():
    inputs = PLANT | {"financial_close": None, "ppa_price": pd.Series([50, 60], [2030, 2031])}
    assert row("revenue", inputs) == approx([60_000, 72_000])
    assert "with no financial_close" in solve(inputs).warnings[0]


def _quarters(*missing):
    return {day: 50 for place, day in enumerate(QUARTER_ENDS) if place not in missing}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ppa_price": {2027: 50}}, "ppa_price has no value for 2028"),
        ({"ppa_price": {2028: 50, 2029: 50}}, "no value for 2027"),
        ({"ppa_price": _quarters(4)}, "no value for January 2028"),
        ({"ppa_price": _quarters(0)}, "no value for January 2027"),
        ({"ppa_price": _quarters(1)}, "no value for April 2027"),
        ({"ppa_price": _quarters(3, 5)}, "no value for October 2027"),
        ({"ppa_price": _quarters(6, 8, 9, 10, 11)}, "no value for July 2028"),
        ({"ppa_price": {2027: 1, "2028-12-31": 2}}, "mixes years and dates"),
        ({"ppa_price": {"FY2027": 1}}, "financial year"),
        ({"ppa_price": {"2027-01-01": 1, "2028-01-01": 2, "2029-01-01": 2}}, "periods started"),
        ({"ppa_price": {2027: 1, 2028: 1}, "financial_close": None}, "financial_close is needed"),
        ({"year_end_month": 6, "financial_close": None}, "financial_close is needed"),
        ({"spending_profile": {2027: 1}}, "cannot be given by date"),
        ({"price_base_date": "2020-01-01", "inflation": {2027: 0, 2028: 0}}, "no value for 2021"),
        ({"price_base_date": "2020-01-01", "index_first_year": "yes"}, "Keep one"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        solve(PLANT | changes)
