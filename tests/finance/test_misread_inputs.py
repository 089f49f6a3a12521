"""Short stubs, seasons given twice, and inputs that could be read in two ways."""

import datetime as dt

import pytest
from pytest import approx

from pfmodel import InputError, solve, sweep
from tests.deals import month_ends

PLANT = {"capacity_mw": 100, "capacity_factor": 0.3, "life_years": 3, "total_capex": 4e7}
MERCHANT = PLANT | {"ppa_price": 65, "ppa_cover": 0.6, "merchant_price": 60}
QUARTERLY = PLANT | {"ppa_price": 60, "periods_per_year": 4}
STUBBED = QUARTERLY | {"year_end_month": 12, "day_count": "actual/365"}
YEARLY_MWH = 100 * 8760 * 0.3


@pytest.mark.parametrize("building", [0, 12])
@pytest.mark.parametrize("day", [19, 25, 29])
def test_a_short_stub_earns_for_the_days_on_which_it_owes(day, building):
    deal = STUBBED | {"financial_close": f"2027-12-{day}", "construction_months": building}
    energy = solve(deal).cash_flow.energy
    assert energy[energy > 0].iloc[0] == approx(YEARLY_MWH / 12 * (31 - day) / 31)
    assert energy.sum() == approx(3 * YEARLY_MWH)


def test_a_day_in_the_date_of_close_barely_moves_the_debt():
    deal = STUBBED | {"capacity_factor": 0.38, "life_years": 25, "total_capex": 16e7}
    deal |= {"fixed_om_per_mw": 4e4, "ppa_price": 52, "target_dscr": 1.35, "interest_rate": 0.06}
    deal |= {"debt_tenor_years": 18, "sizing_test_months": 12, "negative_principal": "forbidden"}
    quarterly = (100 * 8760 * 0.38 * 52 - 4e6) / 1.35 / 4
    annuity = quarterly * (1 - 1.015**-72) / 0.015
    for day in range(17, 32):
        debt = solve(deal | {"financial_close": f"2027-12-{day}"}).debt
        assert debt == approx(annuity, rel=0.01), day


def test_a_series_may_start_on_the_day_of_a_short_stub():
    prices = {dt.date(year, 12, 29): 70 for year in (2028, 2029, 2030)}
    result = solve(STUBBED | {"financial_close": "2027-12-29", "ppa_price": prices})
    assert result.cash_flow.revenue.sum() == approx(3 * YEARLY_MWH * 70)


SEASONAL = QUARTERLY | {"financial_close": "2026-12-31", "seasonal_output": [1.2, 0.8, 0.8, 1.2]}
BY_QUARTER = dict(zip(month_ends(2027, 2029, 3), [0.36, 0.24, 0.24, 0.36] * 3, strict=True))
THEN_BY_YEAR = dict(list(BY_QUARTER.items())[:4]) | dict.fromkeys(month_ends(2028, 2030, 12), 0.3)


@pytest.mark.parametrize("name", ["capacity_factor", "actual.capacity_factor"])
@pytest.mark.parametrize(
    "series", [BY_QUARTER, THEN_BY_YEAR, dict.fromkeys(range(2027, 2030), 0.3)]
)
def test_seasons_are_applied_once(name, series):
    energy = solve(SEASONAL | {name: series}).cash_flow.energy[1:]
    assert energy.tolist() == approx([100 * 2190 * each for each in BY_QUARTER.values()])


@pytest.mark.parametrize(("name", "value"), [("loss_factor", 0.9), ("merchant_price", 50)])
def test_two_names_for_one_input_must_agree(name, value):
    deal = MERCHANT | {f"actual_{name}": value}
    assert solve(deal | {f"actual.{name}": value}).equity_irr == solve(deal).equity_irr
    for other in (value * 0.9, [value, value, value * 0.9]):
        with pytest.raises(InputError, match=f"actual_{name} and actual.{name} are the same"):
            solve(deal | {f"actual.{name}": other})
    errors = sweep(deal, **{f"actual.{name}": [value, value * 0.9]}).error
    assert [bool(error) for error in errors] == [False, True]


LINED = MERCHANT | {
    "lines": [
        {"name": "rent", "kind": "cost", "amount": 1e5},
        {"name": "cover", "kind": "cost", "amount": "0.5%", "per": "capex"},
    ]
}


@pytest.mark.parametrize("typed", ["-20%", "0.8x", "(20%)", ["80%", "80%", "80%"]])
@pytest.mark.parametrize(
    "name",
    [
        *("actual.merchant_price", "actual_merchant_price", "lender.ppa_price", "merchant_price"),
        *("actual.total_capex", "actual.maintenance_capex", "actual.rent.amount"),
    ],
)
def test_a_share_is_not_taken_for_money(name, typed):
    with pytest.raises(InputError, match=r"Type the new figure|takes one value"):
        solve(LINED | {name: typed})


def test_a_share_is_taken_for_a_line_that_is_one():
    result = solve(LINED | {"actual.cover.amount": "1%"})
    assert result.cash_flow["cover"][1] == approx(4e5)
    assert result.warnings == ()


@pytest.mark.parametrize("name", ["actual.merchant_price", "actual.rent.amount"])
def test_a_cell_that_shows_a_share_is_warned_of(name):
    assert any("looks like a share" in each for each in solve(LINED | {name: 0.8}).warnings)
    for meant in (0, 48):
        assert not any("looks like" in each for each in solve(LINED | {name: meant}).warnings)
