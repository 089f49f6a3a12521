import numpy as np
import pytest
from pytest import approx

import pfmodel
from tests.projects import BASE

PROJECT = BASE | {"merchant_price": 72, "merchant_haircut": 0.2}
NO_PPA = {"target_dscr": 2.0, "interest_rate": 0.07, "target_irr": 0.14}


def put_back(cover, share, price, project=PROJECT):
    terms = {name: share * project[name] + (1 - share) * far for name, far in NO_PPA.items()}
    result = pfmodel.solve(project | terms | {"ppa_cover": cover, "ppa_price": price})
    return result, terms["target_irr"]


def revenue_share(cover, price):
    return cover * price / (cover * price + (1 - cover) * 72)


@pytest.mark.parametrize("pricing", ["held", "solved"])
def test_terms_are_blended_by_the_revenue_that_results(pricing):
    for level in pfmodel.semi_merchant(
        PROJECT, NO_PPA, [0, 0.6, 1], "revenue", pricing
    ).itertuples():
        assert level.contracted_share == approx(revenue_share(level.ppa_cover, level.ppa_price))
        result, hurdle = put_back(level.ppa_cover, level.contracted_share, level.ppa_price)
        assert (level.debt, level.equity_irr) == approx((result.debt, result.equity_irr))
        if pricing == "solved" and level.ppa_cover:
            assert result.equity_irr == approx(hurdle)


def test_the_bankers_case_sizes_the_debt_and_equity_earns_on_full_prices():
    [level] = pfmodel.semi_merchant(PROJECT, NO_PPA, 0.5, "volume").itertuples()
    cut = PROJECT | {"merchant_price": 72 * 0.8, "merchant_haircut": 0}
    bankers, _ = put_back(0.5, 0.5, level.ppa_price, cut)
    assert (level.debt, level.min_dscr_lender) == approx((bankers.debt, 1.675))
    assert level.equity_irr > bankers.equity_irr


@pytest.mark.parametrize("floor", [0, 0.62, 0.7])
def test_the_least_cover_meets_its_conditions_and_no_less_does(floor):
    price = pfmodel.solve(BASE).ppa_price
    found = pfmodel.least_cover(PROJECT, NO_PPA, floor, "revenue")

    def bankable(cover):
        result, hurdle = put_back(cover, revenue_share(cover, price), price)
        return result.gearing >= floor - 1e-12 and result.equity_irr >= hurdle - 1e-9

    assert all(bankable(cover) for span in found.ranges for cover in np.linspace(*span, 5))
    assert found.least == 0 or not bankable(found.least - 1e-5)
    assert found.cfd_mw(5000) == approx(5000 * found.least)


def test_the_feasible_range_can_end_before_full_cover():
    cheap = PROJECT | {"ppa_price": 47, "merchant_price": 85}
    [(_, most)] = pfmodel.least_cover(cheap, NO_PPA, 0.5, "volume").ranges
    result, hurdle = put_back(most, most, 47, cheap)
    assert most < 1
    assert result.equity_irr == approx(hurdle)


@pytest.mark.parametrize(
    ("changes", "floor", "best"),
    [
        ({}, 0.9, "most gearing is 73.8%, at 100.0% cover"),
        ({"ppa_price": 40, "merchant_price": 30}, 0, "earns"),
    ],
)
def test_no_feasible_cover_is_said_plainly(changes, floor, best):
    with pytest.raises(pfmodel.SolveError, match=f"No cover from 0% to 100%.*{best}"):
        pfmodel.least_cover(PROJECT | changes, NO_PPA, floor)


def test_the_frontier_runs_between_the_two_plain_projects():
    table = pfmodel.bankability_frontier(BASE, NO_PPA)
    assert table.ppa_cover.tolist() == approx(np.linspace(0, 1, 21))
    for level, project in ((table.iloc[0], BASE | NO_PPA), (table.iloc[-1], BASE)):
        plain = pfmodel.solve(project)
        assert (level.entry_cost, level.levelised_price) == approx([plain.ppa_price] * 2)
        assert (level.gearing, level.equity_irr) == approx((plain.gearing, plain.equity_irr))


@pytest.mark.parametrize(
    ("terms", "message"),
    [({"max_gearing": 0.5}, "To blend max_gearing"), ({"life_years": 20}, "cannot be blended")],
)
def test_terms_that_cannot_be_blended_are_refused(terms, message):
    with pytest.raises(pfmodel.InputError, match=message):
        pfmodel.semi_merchant(PROJECT, terms, 0.5)


def test_a_fixed_gearing_cannot_hide_the_blended_dscr():
    with pytest.raises(pfmodel.InputError, match="gearing is fixed"):
        pfmodel.least_cover(PROJECT | {"gearing": 0.75}, NO_PPA, 0.7)


def test_the_least_cover_takes_no_target_year():
    deal = BASE | {"target_irr_years": 10}
    with pytest.raises(pfmodel.InputError, match="Leave target_irr_years blank"):
        pfmodel.least_cover(deal, {"target_dscr": 2}, 0.5)
