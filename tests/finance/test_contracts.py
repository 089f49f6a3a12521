"""Negative prices, a fixed-volume swap and certificates, against figures worked by hand."""

import pandas as pd
import pytest
from pytest import approx

from pfmodel import semi_merchant, solve
from pfmodel.errors import InputError
from pfmodel.studies.covenants.stress import Stress
from pfmodel.templates.project.traces import imported
from tests.finance.test_support import FLAT, LOAN, PLANT, M, millions

# Of the million MWh, 0.1 are made at negative prices, and 60% are under the PPA.
NEGATIVE = PLANT | {"ppa_cover": 0.6, "ppa_price": 100, "merchant_price": 50}
NEGATIVE |= {"negative_price_share": 0.1, "variable_om_per_mwh": 10}
# On half a million MWh a year.
HEDGE = {"hedge_mw": 0.5e6 / 8760, "hedge_price": 110, "hedge_reference_price": 120}


@pytest.mark.parametrize(
    ("terms", "energy", "ppa", "merchant"),
    [
        ({}, 0.96, 60, 18),
        ({"ppa_at_negative_prices": "unpaid"}, 0.9, 54, 18),
        ({"negative_price": -20}, 1, 60, 18 - 0.04 * 20),
        ({"negative_price": -20, "ppa_at_negative_prices": "unpaid"}, 1, 54, 18 - 0.1 * 20),
        ({"actual.negative_price_share": 0.5}, 0.8, 60, 10),
    ],
)
def test_negative_prices_by_hand(terms, energy, ppa, merchant):
    names = ("energy", "variable_om", "ppa_revenue", "merchant_revenue")
    flows = [millions(NEGATIVE | terms, name)[0] for name in names]
    assert flows == approx([energy, 10 * energy, ppa, merchant])


def test_traces_give_a_deal_its_share_and_do_not_curtail_it_twice(tmp_path):
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    prices = [-20] * 6 + [60] * 18
    trace = {"interval_start": times, "price": prices * 365, "capacity_factor": 0.25}
    pd.DataFrame(trace).to_csv(file := tmp_path / "trace.csv", index=False)
    values, _ = imported([file], {}).applied(NEGATIVE | {"negative_price": -1})
    assert millions(values, "ppa_revenue")[0] == approx(60)
    assert millions(values, "merchant_revenue")[0] == approx(0.4 * sum(prices) / 24)


def test_an_unpaid_tenth_raises_the_strike_by_a_ninth():
    deal = PLANT | {"ppa_cover": 1, "target_irr": 0.08}
    unpaid = {"negative_price_share": 0.1, "ppa_at_negative_prices": "unpaid"}
    assert solve(deal | unpaid).ppa_price == approx(solve(deal).ppa_price / 0.9)


def test_a_hedge_is_settled_whatever_the_plant_makes():
    deal = FLAT | HEDGE | {"hedge_years": 2.5}
    assert millions(deal, "hedge_settlement") == approx([-5, -5, -2.5, 0])
    late = deal | {"delay_months": 12, "actual_output": 0.5}
    assert millions(late, "revenue") == approx([-5, 45, 47.5, 50])
    assert any("loses when prices rise" in each for each in solve(late).warnings)
    assert not any("loses when prices rise" in each for each in solve(deal).warnings)
    # A fixed strike of 55, against 60 growing by 10%.
    indexed = deal | {"inflation": 0.1, "hedge_escalation": 0}
    assert millions(indexed, "hedge_settlement")[:2] == approx([-5, -11])


@pytest.mark.parametrize(
    ("terms", "yearly"),
    [
        (HEDGE, 55 / 1.25 + 40 / 2),
        # The haircut is on what the hedge leaves exposed, and never helps a plant that is short.
        (HEDGE | {"merchant_haircut": 0.25}, 55 / 1.25 + 30 / 2),
        (HEDGE | {"merchant_haircut": 0.25, "merchant_price": 50}, (55 - 10) / 1.25),
        ({"certificate_price": 20}, 120 / 2),
        ({"certificate_price": 20, "certificate_cover": 0.75}, 15 / 1.25 + 105 / 2),
        (
            {"certificate_price": 20, "certificate_cover": 0.75, "merchant_haircut": 0.2},
            15 / 1.25 + 84 / 2,
        ),
    ],
)
def test_lenders_count_a_strike_and_sold_certificates_as_contracted(terms, yearly):
    assert solve(FLAT | terms).debt == approx(4 * yearly * M)


def test_certificates_end_and_count_toward_a_floor_unless_contracted():
    deal = PLANT | {"merchant_price": 40, "certificate_price": 20, "certificate_years": 2}
    assert millions(deal | {"inflation": 0.1}, "certificate_revenue") == approx([20, 22, 0, 0])
    floored = deal | {"certificate_cover": 0.75, "revenue_floor": 70 * M}
    assert millions(floored, "support_payments") == approx([25, 25, 30, 30])


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"ppa_at_negative_prices": "unpaid"}, "negative_price_share is needed for a PPA"),
        ({"negative_price": -5}, "negative_price_share is needed with negative_price"),
        ({"negative_price_share": 0.1, "negative_price": 5}, "negative_price"),
        ({"hedge_mw": 5, "hedge_price": 0}, "hedge_reference_price is needed with hedge_mw"),
        ({"hedge_price": 50}, "hedge_mw is needed with hedge_price"),
        ({"hedge_years": 2}, "hedge_mw is needed with hedge_years"),
        (HEDGE | {"hedge_years": 9}, "hedge_years is 9, longer than life_years"),
        ({"certificate_cover": 0.5}, "certificate_price is needed with certificate_cover"),
    ],
)
def test_half_a_contract_is_refused(terms, cause):
    with pytest.raises(InputError, match=cause):
        solve(PLANT | terms)


def test_a_rule_for_negative_prices_that_changes_nothing_is_named():
    result = solve(NEGATIVE | {"ppa_cover": 1, "merchant_price": None})
    assert any("no effect from negative_price_share" in each for each in result.warnings)


STUDIED = FLAT | {"merchant_dscr": None, "target_irr": 0.08, "total_capex": 350 * M}


def test_a_study_blends_its_terms_by_what_is_secured():
    table = semi_merchant(STUDIED | {"revenue_floor": 30 * M}, {"target_dscr": 2}, [0, 0.5])
    # The floor secures 30 of 100, and then 30 of the 50 that is left.
    assert table.contracted_share.tolist() == approx([0.3, 0.5 + 0.5 * 0.6])
    # At full cover a floor would pay in full, which must not cheapen the PPA.
    assert table.ppa_price[0] == approx(solve(STUDIED | {"ppa_cover": 1}).ppa_price)
    assert semi_merchant(STUDIED | HEDGE, {"target_dscr": 2}, 0).contracted_share[0] == approx(
        55 / 95
    )


def revenue_drawn(terms, settings=(), **columns):
    """By years and paths, on a history in which one year's prices are three times the other's."""
    months = pd.period_range("2021-01", periods=24, freq="M")
    history = {"month": months, "capacity_factor": 0.25, "capture_price": [50] * 12 + [150] * 12}
    deal = STUDIED | LOAN | {"lockup_dscr": 1.1} | terms
    settings = {"draws": 600, "seed": 1, **dict(settings)}
    stress = Stress(deal, {}, pd.DataFrame(history | columns), settings, 0)
    return stress.years(stress.plan()).revenue / M


def test_covenant_risk_settles_a_collar_on_each_drawn_year():
    plain = revenue_drawn({})
    assert plain.min() < 80 < 120 < plain.max()
    collar = {"revenue_floor": 90 * M, "revenue_ceiling": 110 * M}
    assert revenue_drawn(collar) == approx(plain.clip(90, 110))


def test_covenant_risk_draws_a_hedges_reference_price():
    plain = revenue_drawn({})
    assert revenue_drawn(HEDGE, mean_price=[60] * 12 + [180] * 12) == approx(55 + 0.4 * plain)
    # If only the capture price moves, the hedge is no help.
    assert revenue_drawn(HEDGE, mean_price=120) == approx(plain - 5)
    with pytest.raises(InputError, match="needs one column headed mean_price"):
        revenue_drawn(HEDGE)


@pytest.mark.parametrize(
    "setting", [("curtail_negative_prices", "yes"), ("merchant_price_from", "history")]
)
def test_covenant_risk_does_not_count_negative_prices_twice(setting):
    columns = {"negative_output_share": 0.1, "positive_capture_price": 100}
    with pytest.raises(InputError, match="negative prices twice"):
        revenue_drawn({"negative_price_share": 0.1}, [setting], **columns)
