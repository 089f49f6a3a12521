"""A plant that the expansion builds, financed at the expansion's prices, earns its target."""

import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.system.electricity.sample import synthetic_traces
from pfmodel.templates.kit.typical import TYPICAL
from tests.system.expansion_markets import GAS, SETTINGS, day

FIVE_BP = 5e-4
WIND = TYPICAL | {"loss_factor": 0.92, "auxiliary_load": 0.02, "degradation": 0.005}
WIND |= {"construction_months": 18, "periods_per_year": 2, "financial_close": "2027-03-31"}
WIND |= {"merchant_dscr": 1.9, "merchant_haircut": 0.1, "receivable_days": 45, "payable_days": 30}
SOLAR = WIND | {"capex_per_kw": 1000, "fixed_om_per_mw": 15_000, "capacity_factor": 0.27}
SOLAR |= {"variable_om_per_mwh": 0, "degradation": 0.007, "ancillary_cost_share": 0.02}
TURBINE = WIND | {"capex_per_kw": 1000, "fixed_om_per_mw": 15_000, "capacity_factor": 0.15}
TURBINE |= {"heat_rate": 10.5, "fuel_price": 11, "combustion_emissions": 52, "carbon_price": 30}
TURBINE |= {"variable_om_per_mwh": 9, "forced_outage_rate": 0.05, "auxiliary_load": 0.03}
BATTERY = WIND | {"capex_per_kw": 250, "storage_capex_per_kwh": 110, "storage_hours": 4}
BATTERY |= {"round_trip_efficiency": 0.85, "charging_price": 30, "capacity_factor": 0.14}
BATTERY |= {"fixed_om_per_mw": 8000, "life_years": 20, "degradation": 0.015}
PROJECTS = {"Wind": WIND, "Solar": SOLAR, "Turbine": TURBINE, "Battery": BATTERY}
PLACES = {"Wind": {"availability": "a_wind"}, "Solar": {"availability": "a_solar"}}


def solved(projects, year="2030"):
    traces = synthetic_traces({"a": (1000, 0.36, 0.27)}, 28, 2, seed=1)
    traces["time"] = pd.date_range(year, periods=len(traces), freq="2h")
    plants = [
        {"plant": name, "region": "a", **PLACES.get(name, {}), **pfmodel.candidate(inputs)}
        for name, inputs in projects.items()
    ]
    return pfmodel.expansion({"value_of_reliability": 15_000, "carbon_price": 40}, plants, traces)


@pytest.fixture(scope="module", params=["2030", "2032"], ids=["common year", "leap year"])
def market(request):
    """A store's charging price is not known until a solve, so it is costed again from the first."""
    battery = solved(PROJECTS, request.param).project_inputs("Battery", BATTERY)
    return solved(PROJECTS | {"Battery": battery}, request.param)


@pytest.mark.parametrize("name", PROJECTS)
def test_a_plant_that_is_built_earns_its_target(market, name):
    plant = market.plants.loc[name]
    deal = pfmodel.solve(market.project_inputs(name, PROJECTS[name]))
    assert plant.new_mw > 10
    assert deal.gearing > 0.3
    assert deal.equity_irr == approx(0.09, abs=FIVE_BP)
    # The project's first year is a slice of the market's plant.
    first_year = deal.cash_flow.query("energy > 0").head(2).sum(numeric_only=True)
    share = 200 / plant.capacity_mw
    assert first_year.energy == approx(share * plant.energy_mwh)
    assert first_year.revenue == approx(share * plant.revenue)
    assert first_year.carbon_costs == approx(share * plant.carbon_cost)


@pytest.mark.parametrize(
    "more",
    [
        {"ppa_price": 70, "ppa_cover": 0.8, "merchant_price": 50, "price_escalation": 0},
        {"merchant_escalation": 0.01, "price_base_date": "2026-01-01"},
        {"loss_factor": [0.95] * 5 + [0.88] * 25, "capacity_factor": [0.2] + [0.38] * 29},
        {"lender.merchant_price": 20, "output_uncertainty": 0.1, "p99_dscr": 1.5},
    ],
)
def test_the_loop_closes_whatever_else_the_deal_has(more):
    wind = WIND | more
    found = solved({"Wind": wind, "Turbine": TURBINE})
    earned = pfmodel.solve(found.project_inputs("wind", wind)).equity_irr
    assert earned == approx(0.09, abs=FIVE_BP)


def test_a_subsidy_above_the_running_cost_closes_on_later_passes():
    credit = {"name": "Credit", "kind": "credit", "amount": 25, "per": "mwh", "to_year": 10}
    wind = WIND | {"lines": [credit]}
    for _ in range(3):
        wind = solved({"Wind": wind, "Turbine": TURBINE}).project_inputs("Wind", wind)
    assert pfmodel.solve(wind).equity_irr == approx(0.09, abs=FIVE_BP)


def test_the_annual_cost_is_a_growing_annuity():
    project = {"capacity_mw": 50, "capacity_factor": 0.3, "life_years": 20, "capex_per_kw": 1000}
    project |= {"target_irr": 0.1, "degradation": 0.01, "inflation": 0.02, "loss_factor": 0.9}
    row = pfmodel.candidate(project | {"variable_om_per_mwh": 7})
    annuity = sum((0.99 * 1.02) ** year / 1.1 ** (year + 1) for year in range(20))
    assert row["annual_cost_per_mw"] == approx(1e6 / annuity)
    assert row["variable_om_per_mwh"] == 7


def test_losses_raise_the_build_the_burn_and_the_emissions():
    plant = GAS | {"auxiliary_load": 0.2, "loss_factor": 0.5, "heat_rate": 10, "fuel_price": 3}
    plant |= {"emissions_intensity": 0.5, "gas_node": "Town"}
    found = pfmodel.expansion(SETTINGS, [plant], day(a_demand=[100, 100]))
    assert found.plants.new_mw.Gas == approx(250)
    assert found.plants.emissions_t.Gas == approx(200 * 8760 * 0.5)
    assert found.gas.tj.tolist() == approx([200 * 24 * 10 / 1000])
    assert found.total_cost == approx(250 * 100_000 + 8760 * (100 * 80 + 200 * 30))


def test_losses_shrink_a_stores_energy():
    store = {"plant": "Store", "region": "a", "capacity_mw": 100, "storage_mwh": 120}
    store |= {"round_trip_efficiency": 1, "loss_factor": 0.5}
    found = pfmodel.expansion(SETTINGS, [GAS, store], day(a_demand=[50, 100]))
    assert found.plants.new_mw.Gas == approx(100 - 60 / 12)


def test_a_plant_that_always_runs_in_a_leap_year_keeps_its_margin():
    traces = day(a_demand=[100, 100]).assign(time=pd.date_range("2032", periods=2, freq="12h"))
    plants = [{"plant": "Turbine", "region": "a", **pfmodel.candidate(TURBINE)}]
    inputs = pfmodel.expansion(SETTINGS, plants, traces).project_inputs("Turbine", TURBINE)
    assert inputs["capacity_factor"] == 1
    assert pfmodel.solve(inputs).equity_irr == approx(0.09, abs=FIVE_BP)


def test_a_project_keeps_losses_that_the_market_left_out():
    found = pfmodel.expansion(SETTINGS, [GAS], day(a_demand=[50, 100]))
    inputs = found.project_inputs("Gas", WIND)
    assert (inputs["capacity_factor"], inputs["loss_factor"]) == approx((0.75, 0.92))


@pytest.mark.parametrize(
    ("plant", "inputs", "cause"),
    [
        ("Wnd", WIND, "Did you mean Wind? It builds Wind, Solar, Turbine, Battery."),
        ("Turbine", WIND, "Turbine burns fuel, and the project has no heat_rate"),
        ("Wind", BATTERY, "The project is a store, and Wind is not"),
        ("Solar", SOLAR | {"storage_hours": 2}, "not a hybrid"),
    ],
)
def test_a_project_that_is_not_the_plant_is_refused(market, plant, inputs, cause):
    with pytest.raises(pfmodel.InputError) as raised:
        market.project_inputs(plant, inputs)
    assert cause in str(raised.value)


def test_an_unbuilt_plant_and_a_project_with_no_target_are_refused():
    found = solved({"Wind": WIND | {"capex_per_kw": 20_000}, "Turbine": TURBINE})
    with pytest.raises(pfmodel.InputError, match="does not build or run Wind"):
        found.project_inputs("Wind", WIND)
    with pytest.raises(pfmodel.InputError, match="target_irr is needed"):
        pfmodel.candidate(WIND | {"target_irr": None, "ppa_price": 60})
