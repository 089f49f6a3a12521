"""NREL SAM's Single Owner model, set up for the benchmarks' 30-year project."""

import numpy as np
from PySAM import Singleowner

from tests.projects import BASE

# Ours is the harder job. SAM cannot size on post-tax CFADS or carry losses, and it is spared the
# gearing cap, which makes it about four times slower.
PROJECT = BASE | {
    "life_years": 30,
    "cfads_basis": "post_tax",
    "tax_losses": "carry_forward",
    "dsra_months": 6,
    "reserve_interest_rate": 0.02,
    "max_gearing": 0.72,
}


def variations(count, seed=0):
    rng = np.random.default_rng(seed)
    return {
        "capex_per_kw": rng.uniform(1200, 2600, count),
        "capacity_factor": rng.uniform(0.28, 0.45, count),
        "interest_rate": rng.uniform(0.04, 0.08, count),
        "target_dscr": rng.uniform(1.2, 1.8, count),
    }


def projects(count, seed=0, base=PROJECT):
    varied = {name: values.tolist() for name, values in variations(count, seed).items()}
    return [base | {name: values[case] for name, values in varied.items()} for case in range(count)]


def prepared(project):
    """A model that is ready to run, so that only SAM's own solve is timed."""
    model = Singleowner.default("CustomGenerationProfileSingleOwner")
    kilowatts = project["capacity_mw"] * 1000
    tax_life = project["depreciation_years"]
    settings = {
        "gen": [kilowatts * project["capacity_factor"]] * 8760,
        "degradation": [0],
        "en_electricity_rates": 1,  # SAM will not solve for a price without this
        "depr_alloc_sl_20_percent": 0,
        "depr_alloc_custom_percent": 100,
        "depr_custom_schedule": [100 / tax_life] * tax_life,
        "system_use_lifetime_output": 0,
        "system_capacity": kilowatts,
        "analysis_period": project["life_years"],
        "total_installed_cost": kilowatts * project["capex_per_kw"],
        "om_capacity": [project["fixed_om_per_mw"] / 1000],
        "om_fuel_cost": [0],
        "inflation_rate": project["inflation"] * 100,
        "ppa_escalation": project["inflation"] * 100,
        "ppa_soln_mode": 0,
        "ppa_soln_tolerance": 1e-7,
        "dscr_limit_debt_fraction": 0,
        "flip_target_percent": project["target_irr"] * 100,
        "flip_target_year": project["life_years"],
        "dscr": project["target_dscr"],
        "dscr_reserve_months": project["dsra_months"],
        "reserves_interest": project["reserve_interest_rate"] * 100,
        "term_int_rate": project["interest_rate"] * 100,
        "term_tenor": project["debt_tenor_years"],
        "federal_tax_rate": [project["tax_rate"] * 100],
        "state_tax_rate": [0],
        "construction_financing_cost": 0,
        "cost_debt_fee": 0,
        "insurance_rate": 0,
        "months_working_reserve": 0,
    }
    for name, value in settings.items():
        model.value(name, value)
    return model


def solver(count):
    """A job that has SAM solve for the price of `count` projects."""
    models = [prepared(project) for project in projects(count)]

    def job():
        for model in models:
            model.execute()
            assert abs(model.Outputs.project_return_aftertax_irr - 10) < 0.01

    return job
