import numpy as np
import pytest

import pfmodel
from pfmodel import InputError

# Each day has 12 hours at 10 and then 12 at 110, so each MWh of storage earns 100 a day.
PRICES = np.tile([10.0, 110.0], 365)
DEAL = {
    "capacity_mw": 10,
    "storage_hours": 4,
    "round_trip_efficiency": 1,
    "interval_minutes": 720,
    "life_years": 5,
    "total_capex": 4e6,
    "strategy": "perfect_foresight",
}
YEAR = 40 * 100 * 365


def flows(prices=PRICES, output=None, **more):
    return pfmodel.solve(pfmodel.storage_inputs(DEAL | more, prices, output)).cash_flow.iloc[1:]


def test_the_case_to_lend_on_is_day_ahead():
    assert flows(strategy=None).revenue.tolist() == pytest.approx([YEAR * 364 / 365] * 5)


def test_a_faded_battery_is_dispatched_again_and_not_cut_in_proportion():
    # Its first hour sells at 300 and its second at 100, so the first 20% of fade costs 10%.
    prices = np.tile([0.0] * 22 + [300, 100], 365)
    found = flows(prices, interval_minutes=60, storage_hours=2, capacity_fade=0.2, life_years=3)
    assert found.revenue.tolist() == pytest.approx([3650 * each for each in (400, 360, 328)])


def test_augmentation_restores_storage_and_is_paid_for_the_year_before():
    ageing = {"capacity_fade": 0.1, "augment_below": 0.8, "augmentation_cost_per_kwh": 50}
    found = flows(**ageing)
    assert found.revenue.tolist() == pytest.approx([YEAR * n for n in (1, 0.9, 0.81, 1, 0.9)])
    assert found.maintenance.tolist() == pytest.approx([0, 0, 0.271 * 40_000 * 50, 0, 0])
    assert not flows(**ageing, last_augmentation_year=3).maintenance.any()


def test_wear_is_paid_once():
    costs = {"wear_cost_per_mwh": 7, "variable_om_per_mwh": 2}
    assert flows(**costs).ebitda.iloc[0] == pytest.approx(YEAR * 0.91)
    assert flows(**costs, capacity_fade=0.01).ebitda.iloc[0] == pytest.approx(YEAR * 0.98)
    assert not flows(wear_cost_per_mwh=101, capacity_fade=0.01).revenue.any()


def test_contracts_take_their_share_and_their_own_escalation():
    terms = {"toll_share": 0.6, "toll_per_mw": 1e5, "toll_years": 2, "other_services_per_mw": 1e4}
    terms |= {"capacity_payment_per_mw": 2e4, "capacity_payment_share": 0.5}
    found = flows(**terms, inflation=0.1, contract_escalation=0)
    merchant = (YEAR + 1e5) * np.array([0.4, 0.4, 1, 1, 1]) * 1.1 ** np.arange(5)
    assert found.revenue.tolist() == pytest.approx(merchant + 1e5 + np.array([6e5, 6e5, 0, 0, 0]))


def test_lenders_count_a_toll_as_contracted():
    loan = {"target_dscr": 1.25, "merchant_dscr": 2.5, "debt_tenor_years": 2, "interest_rate": 0}
    merchant = pfmodel.solve(pfmodel.storage_inputs(DEAL | loan, PRICES))
    toll = {"toll_share": 1, "toll_per_mw": YEAR / 10}
    tolled = pfmodel.solve(pfmodel.storage_inputs(DEAL | loan | toll, PRICES))
    assert (merchant.debt, tolled.debt) == pytest.approx((2 * YEAR / 2.5, 2 * YEAR / 1.25))


TOLLED = {"toll_share": 0.5, "toll_per_mw": 2e5, "toll_years": 4}
FADING = {"capacity_fade": 0.1, "augment_below": 0.8, "augmentation_cost_per_kwh": 50}
OUTAGES = {"forced_outage_rate": 0.1, "planned_outage_days": 73, "planned_outage_day": 1}
TERM_SHEET = {"conventions": "term_sheet"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("more", "paid"),
    [
        ({}, [1, 1, 1, 1]),
        (TERM_SHEET | FADING, [1, 0.9, 0.81, 1]),
        (TERM_SHEET | OUTAGES, [0.72] * 4),
        (TERM_SHEET | FADING | OUTAGES, [0.72, 0.648, 0.5832, 0.72]),
        (TERM_SHEET | FADING | {"toll_guarantee": [1, 0.9, 0.81, 0.7, 0.7]}, [1, 1, 1, 1]),
        (FADING | {"toll_guarantee": 0.9}, [1, 1, 0.9, 1]),
    ],
)
def test_a_toll_abates_below_what_it_guarantees(more, paid):
    assert flows(**TOLLED, **more)["Toll"].tolist() == pytest.approx(1e6 * np.array([*paid, 0]))


@pytest.mark.parametrize(("more", "lost"), [(FADING, "290,000"), (OUTAGES, "1,120,000")])
def test_under_simple_a_toll_is_paid_in_full_with_a_warning(more, lost):
    with pytest.warns(UserWarning, match=f"despite fade or outages.* loses {lost} in all"):
        assert flows(**TOLLED, **more)["Toll"].tolist() == [1e6] * 4 + [0]


def test_the_deal_keeps_the_batterys_conventions():
    assert pfmodel.storage_inputs(DEAL | TERM_SHEET, PRICES)["conventions"] == "term_sheet"
    assert "conventions" not in pfmodel.storage_inputs(DEAL, PRICES)


def test_a_price_level_and_the_users_own_lines_are_kept():
    lease = {"name": "Lease", "kind": "cost", "amount": [1, 2, 3, 4, 5]}
    found = flows(price_level=[1, 0.5, 0.5, 0.5, 2], lines=[lease])
    assert found.ebitda.tolist() == pytest.approx(
        YEAR * np.array([1, 0.5, 0.5, 0.5, 2]) - np.r_[1:6]
    )


def test_a_hybrids_plant_is_in_the_deal_only_with_its_cost():
    site, output = {"plant_mw": 20, "connection_mw": 10}, np.tile([1.0, 0], 365)
    added, alone = 40 * 110 * 365, 120 * 10 * 365
    assert flows(output=output, **site).revenue.iloc[0] == pytest.approx(added)
    whole = DEAL | site | {"plant_capex_per_kw": 100, "plant_fixed_om_per_mw": 5}
    result = pfmodel.solve(pfmodel.storage_inputs(whole, PRICES, output))
    assert (result.capex, result.cash_flow.ebitda[1]) == pytest.approx((6e6, added + alone - 100))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"capacity_factor": 0.9}, "capacity_factor cannot be given"),
        ({"actual.merchant_price": 50}, "come from its dispatch"),
        ({"toll_share": 0.5}, "toll_per_mw is needed"),
        ({"toll_share": 1, "toll_per_mw": 1, "toll_years": 6}, "longer than life_years"),
        ({"capacity_fade": 0.1, "augment_below": 0.8}, "augmentation_cost_per_kwh is needed"),
        ({"toll_guarantee": 0.9}, "toll_share is needed"),
        ({"price_level": [1, 2]}, "has 2 values"),
        ({"price_level": {2030: 1, 2031: 2}}, "no dates"),
        ({"interval_minutes": 360}, "182.5 days"),
        ({"toll_shar": 0.5}, "Did you mean toll_share"),
        ({"actual.storage_hours": 2}, "storage_hours"),
        ({"lines": [{"name": "trading margin", "kind": "revenue", "amount": 1}]}, "Rename yours"),
    ],
)
def test_what_a_battery_cannot_use_is_refused(more, cause):
    with pytest.raises(InputError, match=cause):
        flows(**more)
