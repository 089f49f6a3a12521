import pytest
from pytest import approx

import pfmodel
from pfmodel.studies.technologies import CORPORATE_FINANCE, PROJECT_FINANCE, TECHNOLOGIES
from tests.projects import BASE, BASE_PRICE, without


def test_terms_replace_the_projects_price_cover_and_limits():
    project = BASE | {"ppa_price": 70, "ppa_cover": 0.5, "max_gearing": 0.6}
    table = pfmodel.revenue_quality(
        project, {"Geared": {"gearing": 0.7}, "Own": {"max_gearing": 1}}
    )
    geared = pfmodel.solve(without(BASE, "target_dscr") | {"gearing": 0.7})
    assert table.entry_cost.tolist() == approx([geared.ppa_price, BASE_PRICE])
    assert table.filter(like="price_").sum(axis=1).tolist() == approx(table.entry_cost.tolist())


def test_a_cases_limit_replaces_a_fixed_gearing_and_the_actual_case_plays_no_part():
    project = BASE | {"gearing": 0.3, "actual_output": 0.7}
    [cost] = pfmodel.entry_costs(project, {"Sized": {"target_dscr": 1.35}}).itertuples()
    assert (cost.entry_cost, cost.cap_price) == approx((BASE_PRICE, BASE_PRICE * 0.38))


def test_the_survey_needs_a_swap_rate():
    with pytest.raises(pfmodel.InputError, match="needs a swap_rate"):
        pfmodel.revenue_quality(BASE)


def test_with_no_debt_or_tax_a_turbine_costs_its_annuity_and_its_fuel():
    cost = pfmodel.entry_costs({"target_irr": 0.08}, TECHNOLOGIES).loc["Gas turbine"]
    fixed = (1_613_000 * 0.08 / (1 - 1.08**-35) + 1000) / (0.05 * 8760)
    assert cost.entry_cost == approx((fixed + 10.5 * 12 + 8) / 1.025)
    assert cost.cap_price == approx((cost.entry_cost - 10.5 * 12 - 8) * 0.05)


@pytest.mark.parametrize("finance", [PROJECT_FINANCE, CORPORATE_FINANCE])
def test_every_technology_solves_within_the_gearing_limit(finance):
    table = pfmodel.entry_costs(finance | {"tax_rate": 0.3}, TECHNOLOGIES)
    assert (table.error == "").all()
    assert table.gearing.between(0.2, 0.4 + 1e-12).all()


def test_a_floor_plays_no_part_in_an_entry_cost():
    deal = {"capacity_mw": 100, "capacity_factor": 0.5, "life_years": 1, "capex_per_kw": 438}
    table = pfmodel.revenue_quality(deal | {"revenue_floor": 20e6}, {"Any": {"target_irr": 0.1}})
    assert table.entry_cost["Any"] == pytest.approx(110)
