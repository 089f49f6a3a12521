"""The papers' cases, as inputs. Most numbers are from their tables; a comment says where one is
implied by a published result, or is illustrative.

Two conventions are inferred rather than printed. The Gohdes papers put the equity outlay beside the
first year's cash flow, which is `equity_timing`. Their price index starts in year 1, yet the text
calls the price a year-one price: `index_first_year` is set for the 2022 paper alone, a choice made
for fit.
"""

from dataclasses import dataclass

from pfmodel.values.schema import Value


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    inputs: dict[str, Value]


GOHDES_2022 = Paper(
    "gohdes-2022",
    "Gohdes et al. (2022): 150 MW wind farm with a full PPA",
    {
        "capacity_mw": 150,
        "capacity_factor": 0.40,
        "auxiliary_load": 0.03,
        "forced_outage_rate": 0.03,
        "loss_factor": 0.91,
        "life_years": 30,
        "capex_per_kw": 1900,
        "fixed_om_per_mw": 36_020,
        "variable_om_per_mwh": 2.67,
        "ancillary_cost_per_mwh": 1.0,
        "maintenance_capex": 1_430_000,
        "inflation": 0.02,
        "index_first_year": "yes",
        "repayment": "annuity",
        "gearing": 0.655,
        "debt_tenor_years": 25,
        "swap_rate": 0.0158,  # BBSW of 0.89% and a yield-curve premium of 0.69%
        "credit_spread": 0.017,
        "dsra_months": 6,
        "refinance_years": 5,
        "refinance_fee": 0.008,
        "tax_rate": 0.30,
        "depreciation_years": 30,
        "depreciation_share_2": 0.60,
        "depreciation_years_2": 20,
        "target_irr": 0.0725,
        "equity_timing": "first_year",
    },
)

GOHDES_2023 = Paper(
    "gohdes-2023",
    "Gohdes et al. (2023): 250 MW wind farm, fully contracted",
    {
        "capacity_mw": 250,
        "capacity_factor": 0.35,
        "auxiliary_load": 0.03,
        "forced_outage_rate": 0.03,
        "loss_factor": 0.96,
        "life_years": 30,
        "capex_per_kw": 1855,
        "fixed_om_per_mw": 25_000,
        "ancillary_cost_per_mwh": 1.0,
        "maintenance_capex": 2_320_000,
        "inflation": 0.025,
        "target_dscr": 1.25,
        "debt_tenor_years": 20,
        "swap_rate": 0.02,
        "credit_spread": 0.018,
        "dsra_months": 6,
        "tax_rate": 0.30,
        "depreciation_years": 30,
        "depreciation_share_2": 0.60,
        "depreciation_years_2": 20,
        "target_irr": 0.08,
        "equity_timing": "first_year",
    },
)

GOHDES_2025 = Paper(
    "gohdes-2025",
    "Gohdes (2025): 1,000 MW wind farm, fully contracted",
    {
        "capacity_mw": 1000,
        "capacity_factor": 0.33,
        "auxiliary_load": 0.01,
        "life_years": 30,
        "capex_per_kw": 3038,
        "fixed_om_per_mw": 25_000,
        "ancillary_cost_share": 0.01,
        "inflation": 0.025,
        "target_dscr": 1.35,
        "max_gearing": 0.80,
        "debt_tenor_years": 25,
        "swap_rate": 0.0479,
        "credit_spread": 0.018,
        "dsra_months": 6,
        "refinance_years": 7,
        "refinance_fee": 0.01,
        "refinance_fee_treatment": "capitalised",
        "refinance_rate": 0.0434 + 0.018,
        "tax_rate": 0.30,
        "depreciation_years": 30,
        "target_irr": 0.08,
        "equity_timing": "first_year",
    },
)

PAPERS = (GOHDES_2022, GOHDES_2023, GOHDES_2025)

# Gohdes et al. (2022), section 4.1 and Table 3: gearing, credit spread and equity return.
SURVEY: dict[str, dict[str, Value]] = {
    name: {"gearing": gearing, "credit_spread": spread, "target_irr": hurdle}
    for name, gearing, spread, hurdle in (
        ("Full PPA, average", 0.655, 0.017, 0.0725),
        ("Partial PPA, average", 0.56, 0.020, 0.09),
        ("Merchant", 0.40, 0.026, 0.1225),
        ("Partial corporate", 0.55, 0.020, 0.0975),
        ("Full corporate", 0.67, 0.018, 0.08),
        ("Partial retail", 0.575, 0.020, 0.0975),
        ("Full retail", 0.675, 0.018, 0.08),
        ("Partial government CfD", 0.64, 0.018, 0.0775),
        ("Full government CfD", 0.72, 0.014, 0.0625),
    )
}

# The 2023 paper's semi-merchant plant, in Tables 1 to 3. It takes the base case's published price.
# The price curve is only in a figure, so the merchant price is the level one that the published
# revenue share of 69.6% implies.
SEMI_MERCHANT_2023: dict[str, Value] = GOHDES_2023.inputs | {
    "ppa_price": 53.5,
    "merchant_price": 70.2,
    "merchant_haircut": 0.20,
    "credit_spread": 0.020,
}
MERCHANT_TERMS_2023: dict[str, Value] = {"target_dscr": 1.85, "target_irr": 0.1225}

# Its section 4.3, with the covenant of Table 1. Curtailment is 2.5 points of a 35% capacity factor.
COVENANT_2023: dict[str, Value] = {"lockup_dscr": 1.1, "shortfall_funding": "reserves"}
SHOCKS_2023: dict[str, Value] = {
    "cost_overrun": 0.05,
    "delay_months": 12 * 14 / 365,
    "actual_loss_factor": 0.935,
    "curtailment": 2.5 / 35,
    "curtailment_years": 3,
}

# Gohdes (2025), Table 2.
MERCHANT_TERMS_2025: dict[str, Value] = {
    "target_dscr": 2.40,
    "max_gearing": 0.50,
    "credit_spread": 0.026,
    "refinance_rate": 0.0434 + 0.026,
    "target_irr": 0.12,
}
# Its lock-up covenant is tested on each quarter alone.
COVENANT_2025: dict[str, Value] = {"lockup_dscr": 1.15, "covenant_test_months": 3}
STRESS_2025: dict[str, Value] = {"test_year": 1, "price_deviation": "within_year"}

# Simshauser (2020), sections 3 to 5. Its 12% on equity and 6% on 40% debt give the discount rate,
# and its real rates give the inflation. It prints no tax life, date for the outage or scaling of
# prices: those are illustrative.
SIMSHAUSER_2020: dict[str, Value] = {
    "units": 3,
    "unit_mw": 30,
    "heat_rate": 9.5,
    "fuel_price": 9.5 + 1.0,
    "variable_om_per_mwh": 10,
    "turbine_capex": 3 * 32_500 * 1050,
    "turbine_fixed_cost": 2_200_000 + 500_000,
    "start_fuel": 23.75,
    "start_minutes": 5,
    "min_stable_mw": 3,
    "look_ahead_hours": 2,
    "planned_outage_days": 7,
    "planned_outage_day": 274,
    "forced_outage_rate": 0.06,
    "wind_mw": 250,
    "wind_capex": 250_000 * 1750,
    "wind_fixed_om_per_mw": 10_000,
    "wind_variable_om_per_mwh": 12,
    "turbine_caps_mw": 80,
    "wind_swaps_mw": 75,
    "portfolio_caps_mw": 30,
    "portfolio_swaps_mw": 80,
    "cap_strike": 300,
    "cap_premium": 0.30,
    "cap_tracking": 1.30,
    "swap_premium": 0.01,
    "swap_tracking": 0.75 * 1.01,
    "synthetic_years": 100,
    "price_scaling": 0.15,
    "seed": 1,
    "paths": 500,
    "life_years": 25,
    "discount_rate": 0.6 * 0.12 + 0.4 * 0.06 * (1 - 0.30),
    "inflation": 0.025,
    "tax_rate": 0.30,
    "depreciation_years": 25,
}
