"""`from_sam`, against SAM itself."""

import json
import re
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from PySAM import Singleowner

from pfmodel import InputError, from_sam, solve
from pfmodel.finance.sam.settings import HARMLESS, REFUSED, USED
from tests.sam_cases import PV, WIND, flat, gaps, model, output, seeded

SOLVED = {"ppa_soln_mode": 0, "en_electricity_rates": 1, "flip_target_year": 25}
# SAM's default cases, but for those with a battery's own costs or with recapitalization.
# fmt: off
SOLVABLE = (
    "Biopower", "CustomGenerationProfile", "DSLF", "ETES", "EmpiricalTrough", "FlatPlatePV",
    "GenericCSPSystem", "HighXConcentratingPV", "MEwave", "MSLF", "MSPT", "PTES", "PVWatts",
    "PhysicalTrough", "WindPower", "CustomGenerationPVWattsWindFuelCellBatteryHybrid",
    "PVWattsWindBatteryHybrid", "PVWattsWindFuelCellBatteryHybrid", "PhotovoltaicWindBatteryHybrid",
)
# fmt: on
RISING = np.linspace(1, 1.5, 25)
_rng = np.random.default_rng(0)
QUARTER_HOURS = (np.array(output(2e5, False, 4)) + _rng.normal(0, 6e4, 4 * 8760)).tolist()
BY_PERIOD = {
    "dispatch_tod_factors": [0.7, 1.1, 1.6, 1, 1, 1, 1, 1, 1],
    "dispatch_sched_weekday": _rng.integers(1, 4, (12, 24)).tolist(),
    "dispatch_sched_weekend": _rng.integers(1, 3, (12, 24)).tolist(),
}
CAPACITY = {"cp_capacity_payment_amount": [2e4], "cp_capacity_credit_percent": [30]}
BY_STEP = {
    "gen": QUARTER_HOURS,
    "ppa_multiplier_model": 1,
    "dispatch_factors_ts": _rng.uniform(0.5, 1.8, 4 * 8760).tolist(),
}
FEATURES = {
    "quarter hours, with purchases": {"gen": QUARTER_HOURS, **BY_PERIOD},
    "factors by step, with a bill": BY_STEP
    | {"en_electricity_rates": 1, "utility_bill_w_sys": [0, *RISING * 1e5]},
    "factors beside other revenue": BY_PERIOD | CAPACITY | SOLVED | {"salvage_percentage": 8},
    "capacity paid on system_capacity": CAPACITY
    | {"cp_system_nameplate": 7, "cp_capacity_payment_esc": 2},
    "fixed capacity payments": {
        "cp_capacity_payment_type": 1,
        "cp_capacity_payment_amount": [1e6] * 9,
    },
    "schedules": {
        "ppa_price_input": RISING * 0.035,
        "degradation": RISING * 4,
        "om_capacity": RISING * 30,
        "om_production": [1, 2, 3],
        "federal_tax_rate": RISING * 20,
        "state_tax_rate": [0, 0, *[6] * 23],
        "ptc_fed_amount": [0.0123, 0.0234],
    },
    "land and fuel": {
        "land_area": 900,
        "om_land_lease": [150],
        "om_land_lease_escal": 1,
        "om_fuel_cost": [2],
        "system_heat_rate": 3,
        "annual_fuel_usage": 1e7,
        "om_opt_fuel_1_cost": [20],
        "om_opt_fuel_1_usage": 1e4,
    },
    "credits by year, with caps": {
        "ptc_fed_amount": [0],
        "itc_fed_percent": [10, 20],
        "itc_fed_percent_maxvalue": [4e7],
        "itc_sta_amount": [1e6, 2e6],
        "depr_bonus_fed": 60,
    },
    "grants": {
        "ibi_fed_amount": 5e6,
        "ibi_fed_amount_deprbas_fed": 1,
        "ibi_fed_amount_tax_fed": 0,
        "ibi_sta_percent": 4,
        "ibi_sta_percent_maxvalue": 6e6,
        "cbi_uti_amount": 0.03,
        "cbi_uti_maxvalue": 1e38,
        "cbi_uti_deprbas_sta": 1,
        "depr_stabas_method": 0,
        "itc_sta_percent": [5],
    },
    "production incentives": {
        **{f"pbi_{payer}_amount": [0.002] for payer in ("fed", "sta", "uti")},
        **{f"pbi_{payer}_term": 7 for payer in ("fed", "sta", "uti")},
        "pbi_fed_escal": 2,
        "pbi_sta_for_ds": 1,
        "pbi_uti_tax_fed": 0,
    },
    "a custom schedule that falls short": {
        "depr_alloc_macrs_5_percent": 40,
        "depr_alloc_custom_percent": 50,
        "depr_custom_schedule": [30, 30, 20],
    },
    "salvage within the tenor": {"term_tenor": 25, "salvage_percentage": 10},
    "no debt": {"debt_option": 0, "debt_percent": 0},
}


def assert_agrees(sam):
    """Debt, price and each year's cash to 0.01%, and the IRR to a basis point."""
    found = gaps(sam)
    assert all(gap < 1e-4 for gap in found.values()), found


def refused(mapping):
    with pytest.raises(InputError) as caught:
        from_sam(mapping)
    return caught.value


@pytest.fixture(scope="module")
def wind():
    return flat(model())


@pytest.mark.parametrize("configuration", [WIND, PV, "PVWattsSingleOwner"])
def test_default_cases_agree_with_no_warning(configuration):
    sam = model(configuration)
    ours = solve(from_sam(sam.export()))
    assert_agrees(sam)
    assert ours.npv == pytest.approx(sam.Outputs.project_return_aftertax_npv, rel=1e-4)
    assert ours.warnings == ()


@pytest.mark.parametrize("plant", SOLVABLE)
def test_default_cases_agree_on_a_price_solved_by_their_own_target_year(plant):
    name = f"{plant}SingleOwner"
    life = int(Singleowner.default(name).value("analysis_period"))
    more = {"degradation": [0]} if "Hybrid" in plant else {}
    sam = model(
        name, ppa_soln_mode=0, en_electricity_rates=1, utility_bill_w_sys=[0] * (life + 1), **more
    )
    inputs = from_sam(sam.export())
    assert inputs["target_irr_years"] == sam.value("flip_target_year") < life
    assert "conventions" not in inputs
    assert_agrees(sam)


@pytest.mark.parametrize("year", [1, 5, 24, 25, 30])
@pytest.mark.parametrize("configuration", [WIND, PV])
def test_any_target_year_agrees(configuration, year):
    settings = SOLVED | {"flip_target_year": year, "debt_option": 0}
    assert_agrees(model(configuration, **settings, utility_bill_w_sys=[0] * 26))


@pytest.mark.parametrize("seed", range(40))
def test_seeded_cases_agree(seed):
    assert_agrees(seeded(seed))


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_agrees(feature):
    settings = {k: np.asarray(v).tolist() for k, v in FEATURES[feature].items()}
    assert_agrees(model(**settings))


def test_every_form_of_a_case_gives_the_same_plain_inputs():
    sam = seeded(1)
    inputs = from_sam(sam.export())
    assert json.loads(json.dumps(inputs)) == inputs
    assert from_sam(json.loads(json.dumps(flat(sam)))) == inputs
    assert from_sam({name: np.array(value) for name, value in flat(sam).items()}) == inputs
    sam.execute()
    assert from_sam(sam.export()) == inputs
    assert from_sam(sam.export() | {"Outputs": {"ppa": 99, "size_of_debt": 1}}) == inputs


def test_the_table_has_each_of_sams_inputs_once_with_its_default():
    sam = Singleowner.new()
    groups = [type(getattr(sam, name)) for name in sam.export() if name != "Outputs"]
    theirs = {}
    for group in groups:
        for name, member in vars(group).items():
            if type(member).__name__ == "getset_descriptor":
                theirs.setdefault(name, member.__doc__)
    assert sorted([*USED, *REFUSED, *HARMLESS]) == sorted(theirs)
    for name, ours in USED.items():
        default = re.search(r"Automatically set to (\S+) if", theirs[name])
        assert ours == (default and float(default[1])), name


def test_all_that_is_refused_is_named_at_once(wind):
    changes = {"months_receivables_reserve": 2, "en_batt": 1, "new_fee": 3, "term_tenor": 30}
    error = refused(wind | changes | SOLVED | {"ppa_soln_tolerance": 0.1, "idle": [0, 0]})
    assert set(error.names) == {*changes, "ppa_soln_tolerance"}
    assert all(f"- {name}: " in str(error) for name in error.names)
    assert "Set it to 0.00001" in str(error)


@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        *(({name: [0, 1]}, name, "lines?|nearest") for name in REFUSED),
        ({"gen": None}, "gen", "performance model"),
        ({"gen": [0]}, "gen", "performance model"),
        ({"gen": [1.0] * 8759 + [float("nan")]}, "gen", "value 8,760 is NaN"),
        ({"gen": [1e9] * 8760}, "gen", "Both are in kW"),
        ({"system_use_lifetime_output": 1}, "gen", "each of the 25 years"),
        ({"dscr": "1.3"}, "dscr", 'the text "1.3"'),
        ({"dscr": [1.3, 1.4]}, "dscr", "one number"),
        ({"dscr": 10**400}, "dscr", "too large"),
        ({"analysis_period": 1e9}, "analysis_period", "1 to 100"),
        ({"debt_option": 2}, "debt_option", "0 to 1"),
        ({"dispatch_sched_weekday": [[1] * 24]}, "dispatch_sched_weekday", "12 rows of 24"),
        ({"degradation": [1, 2]}, "degradation", "needs 25"),
        ({"ppa_price_input": [0.05] * 10}, "debt_option", "negative in year 11"),
        ({"debt_option": 0, "loan_moratorium": 18}, "loan_moratorium", "shorter"),
        ({"gen": QUARTER_HOURS, **SOLVED}, "utility_bill_w_sys", "retail tariff"),
        (BY_STEP, "dispatch_factors_ts", "shorter than an hour"),
        (SOLVED | {"ppa_soln_max_iterations": 1}, "ppa_soln_max_iterations", "stop short"),
        (SOLVED | {"flip_target_year": 0}, "flip_target_year", "whole number, 1 to"),
        ({"dscr": 0.5}, "target_dscr", "pfmodel refuses"),
    ],
)
def test_a_refusal_has_its_name_and_cause(wind, changes, name, words):
    error = refused(wind | changes)
    assert error.names == (name,)
    assert re.search(words, str(error))


def test_a_flat_case_may_hold_the_performance_model_but_no_unknown_finance(wind):
    both = flat(import_module("PySAM.Windpower").default(WIND)) | wind
    assert from_sam(both) == from_sam(wind)
    error = refused(both | {"om_new_cost": 5, "sytem_heat_rate": 3})
    assert error.names == ("om_new_cost", "sytem_heat_rate")
    assert "It may be system_heat_rate" in str(error)


@pytest.mark.parametrize(
    ("module", "configuration", "name"),
    [
        ("Levpartflip", "WindPowerLeveragedPartnershipFlip", "Partnership Flip"),
        ("Equpartflip", "WindPowerAllEquityPartnershipFlip", "Partnership Flip"),
        ("Saleleaseback", "WindPowerSaleLeaseback", "Sale Leaseback"),
        ("Merchantplant", "WindPowerMerchantPlant", "Merchant Plant"),
        ("Cashloan", "PVWattsCommercial", "Commercial Owner"),
    ],
)
def test_other_financial_models_are_refused_by_name(module, configuration, name):
    other = import_module(f"PySAM.{module}").default(configuration)
    assert name in str(refused(other.export()))


def test_it_does_not_import_pysam():
    code = "import sys; from pfmodel import from_sam; sys.exit('PySAM' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
