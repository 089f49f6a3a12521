"""The project that the templates start from. Its figures are illustrative."""

TITLE = "Illustrative 200 MW wind farm"
TYPICAL: dict[str, float | str] = {
    "capacity_mw": 200,
    "capacity_factor": 0.38,
    "degradation": 0.002,
    "auxiliary_load": 0.01,
    "forced_outage_rate": 0.02,
    "loss_factor": 0.97,
    "life_years": 30,
    "capex_per_kw": 2000,
    "fixed_om_per_mw": 35_000,
    "variable_om_per_mwh": 2,
    "maintenance_capex": 1_000_000,
    "inflation": 0.025,
    "repayment": "sculpted",
    "target_dscr": 1.35,
    "max_gearing": 0.8,
    "debt_tenor_years": 20,
    "interest_rate": 0.06,
    "upfront_fee": 0.015,
    "dsra_months": 6,
    "reserve_interest_rate": 0.02,
    "cfads_basis": "post_tax",
    "tax_rate": 0.3,
    "depreciation_years": 20,
    "tax_losses": "carry_forward",
    "target_irr": 0.09,
    "conventions": "term_sheet",
}
# The typical project with its rate in two parts, for studies that change the spread.
WITH_SPREAD = {**TYPICAL, "interest_rate": None, "swap_rate": 0.042, "credit_spread": 0.018}

ILLUSTRATIVE = "The inputs that it came with are illustrative, not market data. Use your own."
