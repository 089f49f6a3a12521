"""The plants and financings of Simshauser and Gilmore (2024), Appendix V, as inputs."""

from pfmodel.values.schema import Value

_NAMES = ("Wind", "Solar", "Battery", "Pumped hydro", "Gas turbine")

# Table A1. Its ancillary services are income as a share of revenue, so their signs are turned.
_PUBLISHED: dict[str, tuple[Value, ...]] = {
    "capacity_mw": (1000, 400, 200, 2000, 250),
    "storage_hours": (None, None, 4, 24, None),
    "capex_per_kw": (3300, 1600, 525, 2525, 1613),
    "storage_capex_per_kwh": (None, None, 225, 70, None),
    "contingency": (None, None, None, 0.30, None),
    "life_years": (35, 30, 20, 100, 35),
    "capacity_factor": (0.35, 0.265, 0.147, 0.18, 0.05),
    "loss_factor": (0.99, 0.97, 1, 1, 1),
    "connection_cost_per_mw": (25_000, 12_500, None, None, None),
    "fixed_om_per_mw": (50_000, 20_000, 10_000, 20_000, 1000),
    "variable_om_per_mwh": (0, 0, 0, 1, 8),
    "ancillary_cost_share": (0.01, 0.01, -0.04, -0.10, -0.025),
}
PUBLISHED_CAPEX = dict(zip(_NAMES, (3300e6, 640e6, 409e6, 12_007e6, 397e6), strict=True))

# The appendix gives none of these, so they are illustrative.
ILLUSTRATIVE: dict[str, tuple[Value, ...]] = {
    "depreciation_years": (30, 25, 20, 40, 30),
    "charging_price": (None, None, 30, 30, None),
    "round_trip_efficiency": (None, None, 0.85, 0.78, None),
    "heat_rate": (None, None, None, None, 10.5),
    "fuel_price": (None, None, None, None, 12),
    "combustion_emissions": (None, None, None, None, 51.5),
    "carbon_price": (None, None, None, None, 0),
}
ILLUSTRATIVE_ECONOMY: dict[str, Value] = {"inflation": 0.025, "tax_rate": 0.30}

TECHNOLOGIES: dict[str, dict[str, Value]] = {
    technology: {
        name: values[column]
        for name, values in (_PUBLISHED | ILLUSTRATIVE).items()
        if values[column] is not None
    }
    for column, technology in enumerate(_NAMES)
}

# Table A2: an amortising Term Loan A, and a bullet Term Loan B for 35% of the debt.
PROJECT_FINANCE: dict[str, Value] = {
    "target_dscr": 1.8,
    "target_llcr": 1.8,
    "max_gearing": 0.40,
    "default_dscr": 1.05,
    "repayment": "annuity",
    "debt_tenor_years": 15,
    "swap_rate": 0.0419,
    "credit_spread": 0.0209,
    "refinance_years": 10,
    "refinance_rate": 0.061,
    "loan_2_share": 0.35,
    "loan_2_repayment": "bullet",
    "loan_2_swap_rate": 0.0409,
    "loan_2_credit_spread": 0.018,
    "loan_2_refinance_years": 5,
    "target_irr": 0.08,
}

# Table A2's merchant utility, with seven- and five-year bonds. It gives no tenor or split for them,
# so those are Term Loan A's and B's, and they amortise as in its equation 12.
CORPORATE_FINANCE: dict[str, Value] = {
    "min_ffo_to_interest": 4.2,
    "min_ffo_to_debt": 0.20,
    "max_gearing": 0.40,
    "repayment": "annuity",
    "debt_tenor_years": 15,
    "interest_rate": 0.0559,
    "loan_2_share": 0.35,
    "loan_2_interest_rate": 0.0545,
    "target_irr": 0.10,
}
