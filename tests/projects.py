"""Projects that several tests share."""

import json
from pathlib import Path

import numpy as np

# The project that the edge cases vary.
BASE = {
    "capacity_mw": 100,
    "capacity_factor": 0.38,
    "capex_per_kw": 1600,
    "fixed_om_per_mw": 40000,
    "inflation": 0.025,
    "life_years": 25,
    "target_dscr": 1.35,
    "debt_tenor_years": 18,
    "interest_rate": 0.06,
    "tax_rate": 0.3,
    "depreciation_years": 20,
    "target_irr": 0.1,
    "cfads_basis": "pre_tax",
    "tax_losses": "refund",
}
BASE_PRICE = 48.949856
BASE_DEBT = 118_022_151.48

# Valued by the Single Owner model of NREL-PySAM 7.1.1.post1.
SAM_CASES = [
    json.loads(line)
    for line in (Path(__file__).parent / "data/sam_cases.jsonl").read_text("utf-8").splitlines()
]


def random_project(seed):
    """A plausible project that uses a random choice of the engine's options."""
    rng = np.random.default_rng(seed)
    between, maybe = rng.uniform, lambda: rng.random() < 0.5
    life = int(rng.integers(12, 41))
    tenor = int(rng.integers(5, life + 1))

    def one_or_profile(low, high):
        return between(low, high, life).tolist() if rng.random() < 0.25 else between(low, high)

    project = {
        "capacity_mw": between(5, 1000),
        "capacity_factor": one_or_profile(0.28, 0.42),
        "degradation": between(0, 0.006),
        "auxiliary_load": between(0, 0.03),
        "loss_factor": one_or_profile(0.9, 1.0),
        "life_years": life,
        "capex_per_kw": between(1200, 3500),
        "fixed_om_per_mw": one_or_profile(15_000, 45_000),
        "variable_om_per_mwh": between(0, 5),
        "maintenance_capex": between(0, 50_000),
        "ancillary_cost_per_mwh": between(0, 1),
        "ancillary_cost_share": between(-0.02, 0.02),
        "inflation": one_or_profile(0.01, 0.035),
        "index_first_year": rng.choice(["yes", "no"]).item(),
        "repayment": rng.choice(["sculpted", "sculpted", "annuity", "equal_principal"]).item(),
        "debt_tenor_years": tenor,
        "interest_rate": one_or_profile(0.03, 0.08),
        "upfront_fee": between(0, 0.03),
        "dsra_months": float(rng.choice([0, 6, 12])),
        "reserve_interest_rate": between(0, 0.03),
        "cfads_basis": rng.choice(["post_tax", "pre_tax"]).item(),
        "tax_rate": between(0, 0.35),
        "depreciation_years": int(rng.integers(5, 31)),
        "tax_losses": rng.choice(["carry_forward", "refund"]).item(),
        "target_irr": between(0.07, 0.14),
    }
    if rng.random() < 0.25:
        project["gearing"] = between(0.2, 0.7)
    else:
        project |= {"target_dscr": between(1.25, 2.2), "max_gearing": between(0.5, 0.85)}
    if maybe():
        project |= {
            "ppa_cover": between(0.6, 1),
            "ppa_tenor_years": int(rng.integers(10, life + 1)),
            "merchant_price": one_or_profile(40, 70),
            "price_escalation": between(0, 0.025),
        }
    if maybe():
        project |= {
            "refinance_years": int(rng.integers(3, 9)),
            "refinance_fee": between(0, 0.02),
            "refinance_fee_treatment": rng.choice(["paid", "capitalised"]).item(),
            "refinance_rate": between(0.03, 0.08),
        }
    if maybe():
        project |= {"depreciation_share_2": between(0, 0.7), "depreciation_years_2": 8}
    return project


def random_bank_project(seed):
    """As `random_project`, with a random choice of a lender's options too."""
    rng = np.random.default_rng([seed, 1])
    between, project = rng.uniform, random_project(seed)
    life, tenor = project["life_years"], project["debt_tenor_years"]

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def shares(count):
        return rng.dirichlet([3] * count).tolist()

    def loan(number):
        terms = {
            "share": between(0.1, 0.3),
            "repayment": one_of("annuity", "equal_principal", "bullet"),
            "tenor_years": one_of(tenor, tenor - 1),
            "swap_rate": between(0.02, 0.045),
            "credit_spread": between(0.015, 0.03),
            "grace_years": one_of(0, 1),
            "refinance_years": 2,
            "refinance_rate": between(0.04, 0.07),
        }
        return {f"loan_{number}_{name}": value for name, value in terms.items()}

    options = [
        {"seasonal_output": between(0.8, 1.2, one_of(2, 4, 12)).tolist()},
        {
            "financial_close": one_of("2026-12-31", "2027-02-28", "2028-01-30", "2027-07-01"),
            "day_count": one_of("30/360", "actual/365", "actual/360"),
        },
        {
            "construction_months": one_of(7, 12, 18, 31),
            "spending_profile": one_of(None, shares(3), shares(6)),
            "construction_funding": one_of("pro_rata", "equity_first"),
            "construction_interest_rate": one_of(None, 0.075),
            "commitment_fee": between(0, 0.01),
        },
        {"output_uncertainty": between(0.05, 0.15), "p90_dscr": 1.2, "p99_dscr": one_of(None, 1.0)},
        {"merchant_haircut": 0.2, "merchant_dscr": 2.3 if "target_dscr" in project else None},
        one_of(
            {"target_llcr": between(1.4, 2.2)},
            {"min_ffo_to_interest": between(2, 4), "min_ffo_to_debt": between(0.09, 0.2)},
            {"max_debt_to_ebitda": between(4, 8)},
        ),
        {"grace_years": one_of(1, 2), "margin_step": 0.0025, "margin_step_years": one_of(2, 5)},
        loan(2) | one_of({}, loan(3)),
        {
            "shortfall_funding": one_of("equity", "reserves", "reserves"),
            "lockup_dscr": between(1.05, 1.2),
            "default_dscr": 1.02,
            "covenant_test_months": one_of(1, 12),
            "lockup_after_periods": one_of(1, 2),
            "release_after_periods": one_of(1, 2),
            "lockup_sweep": one_of(0, 0.5, 1),
            "actual_output": np.where(rng.random(life) < 0.3, between(0.3, 0.7), 1.0).tolist(),
        },
        {"cash_sweep": one_of(0.25, 1.0, between(0, 0.6, life).tolist())},
        {
            "maintenance_reserve_years": one_of(2, 5),
            "maintenance_capex": between(0, 9e4, life).tolist(),
        },
        one_of(
            {
                "depreciation_method": "diminishing_value",
                "diminishing_value_factor": one_of(1.5, 2),
            },
            {"depreciation_schedule": shares(6)},
        ),
        {"receivable_days": 45, "payable_days": 30, "decommissioning_cost": between(0, 5e5)},
        one_of(
            {
                "thermal_efficiency": 0.4,
                "fuel_price": 0.5,
                "carbon_price": 9,
                "combustion_emissions": 51,
            },
            {
                "storage_hours": 2,
                "storage_capex_per_kwh": 90,
                "charging_price": 4,
                "contingency": 0.1,
            },
        ),
        one_of(
            {"cost_overrun": 0.05, "delay_months": between(0, 8), "actual_ppa_factor": 0.97},
            {"actual_loss_factor": 0.88, "actual_om": 1.1, "actual_merchant_price": 35},
        ),
    ]
    project["periods_per_year"] = one_of(1, 2, 4, 4, 12 if life < 20 else 4)
    for option in options:
        if rng.random() < 0.45:
            project |= option
    return {name: value for name, value in project.items() if value is not None}


def without(project, *names):
    return {name: value for name, value in project.items() if name not in names}


def sample_case(title):
    """The case of `data/projects.json` whose title starts so."""
    cases = json.loads((Path(__file__).parent / "data/projects.json").read_text("utf-8"))
    (found,) = [each for each in cases if each["title"].startswith(title)]
    return found
