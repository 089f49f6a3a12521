"""Deals from public models, typed in as their terms state. `data/deals.json` has the sources."""

import json
from pathlib import Path

SOURCES = {
    deal["name"]: deal
    for deal in json.loads((Path(__file__).parent / "data/deals.json").read_text("utf-8"))
}


def line(name, kind, amount, **fields):
    return {"name": name, "kind": kind, "amount": amount, **fields}


def _inverters(year, cost):
    return line(
        f"Inverters, year {year}", "capex", cost, from_year=year, depreciation="macrs 5",
    )  # fmt: skip


# NREL's Cost of Renewable Energy Spreadsheet Tool, solar, as it is published.
CREST = {
    "capacity_mw": 2.2,
    "capacity_factor": 3_477_756.865 / 2200 / 8760,
    "degradation": 0.005,
    "life_years": 25,
    "ppa_price": 278.5,
    "price_escalation": 0.02,
    "ppa_tenor_years": 20,
    "merchant_price": 50,
    "merchant_escalation": 0.03,
    "inflation": 0.016,
    "fixed_om_per_mw": 5000,
    "variable_om_per_mwh": 0.1,
    "debt_amount": 0.45 * (5_500_000 - 6_500),
    "repayment": "annuity",
    "debt_tenor_years": 18,
    "interest_rate": 0.07,
    "upfront_fee": 0.03,
    "dsra_months": 6,
    "om_reserve_months": 6,
    "maintenance_reserve_years": 10,
    "reserve_interest_rate": 0.02,
    "cfads_basis": "pre_tax",
    "tax_rate": 0.35,
    "state_tax_rate": 0.085,
    "bonus_depreciation": 0.5,
    "lines": [
        line("Five-year plant", "capex", 3_720_000, depreciation="macrs 5"),
        line("Interconnection", "capex", 540_000, depreciation="macrs 15"),
        line("Fifteen-year plant", "capex", 1_050_000, depreciation="half_year 15"),
        line("Twenty-year plant", "capex", 90_000, depreciation="half_year 20"),
        line("Not depreciable", "capex", 100_000, depreciation="none", bonus=0.5),
        line("Building interest", "capex", 68_750, depreciation="half_year 20"),
        line("Grant, after tax", "credit", 6_500, from_year=0),
        _inverters(10, 517_000),
        _inverters(20, 539_000),
        line("Insurance", "cost", 27_500),
        line("Management", "cost", 50_000),
        line("Land lease", "cost", 5_000),
        line("Property tax", "cost", 50_000, escalation=-0.1),
        line("Royalty", "cost", 0.03, per="revenue"),
        line("PTC", "credit", 23, per="mwh", escalation=0.02, to_year=10, carried="yes"),
    ],
}
