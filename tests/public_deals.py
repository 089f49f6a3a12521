"""Deals from public models, typed in as their terms state. `data/deals.json` has the sources."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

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
        line("Grant, after tax", "credit", 6_500, from_year=0, basis_reduction=0),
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

# Its year of interest on the whole loan in construction is left out: no input draws a loan at
# close while capex is spent later. The balloon stays on the loan's terms, as if refinanced.
AUSTRALIA = {
    "capacity_mw": 160,
    "capacity_factor": 0.24,
    "loss_factor": 0.88,
    "degradation": 0.005,
    "life_years": 35,
    "financial_close": "2026-12-31",
    "construction_months": 12,
    "construction_timing": "period_end",
    "total_capex": 220e6,
    "ppa_price": 75,
    "price_escalation": 0,
    "ppa_cover": 0.65,
    "ppa_tenor_years": 10,
    "merchant_price": 55 * (1 - 0.05),
    "merchant_escalation": 0.02,
    "fixed_om_per_mw": 30_000,
    "inflation": 0.025,
    "tax_rate": 0.3,
    "depreciation_years": 20,
    "interest_rate": 0.065,
    "repayment": "annuity",
    "debt_tenor_years": 25,
    "target_dscr": 1.35,
    "sizing_years": 5,
    "cash_sweep": [1] * 5 + [0] * 30,
    "sweep_application": "shorten",
    "dsra_months": 6,
    "dsra_funding": "letter_of_credit",
    "letter_of_credit_fee": 0.02,
}

FRANCE = {
    "capacity_mw": 50,
    "capacity_factor": 1402 / 8760,
    "forced_outage_rate": 1 - 0.985,
    "degradation": 0.005,
    "seasonal_output": [0.52, 0.48],
    "life_years": 25,
    "periods_per_year": 2,
    "construction_months": 12,
    "construction_timing": "period_end",
    "total_capex": 41e6,
    "ppa_price": 79,
    "price_escalation": 0,
    "ppa_tenor_years": 20,
    "merchant_price": 55,
    "merchant_escalation": 0,
    "fixed_om_per_mw": 16_000,
    "inflation": 0.02,
    "index_first_year": "yes",
    "tax_rate": 0.25,
    "depreciation_years": 20,
    "interest_rate": 0.0475,
    "debt_tenor_years": 18,
    "target_dscr": 1.55,
    "cfads_basis": "pre_tax",
    "max_gearing": 0.75,
    "gearing_basis": "capex",
    "capped_repayment": "early",
    "upfront_fee": 330_000 / (0.75 * 41e6),  # The source states it as an amount.
    "dsra_months": 6,
}

INDIA = {
    "capacity_mw": 10,
    "capacity_factor": 0.2,
    "life_years": 30,
    "periods_per_year": 4,
    "financial_close": "2023-12-31",
    "construction_months": 12,
    "construction_timing": "period_end",
    "capex_per_kw": 45_000,
    "ppa_price": 3000,
    "fixed_om_per_mw": 900_000,
    "tax_rate": 0.25,
    "depreciation_years": 25,
    "gearing": 0.6,
    "gearing_basis": "capex",
    "interest_rate": 0.09,
    "repayment": "equal_principal",
    "debt_tenor_years": 15,
    "upfront_fee": 0.025,
    "lines": [
        line("Cost on capex", "cost", 0.005, per="capex"),
        line("Fixed cost", "cost", 2_000_000),
    ],
}


class Asset(NamedTuple):
    """One of the portfolio's assets. Money is in thousands, so MW × a price per kW gives it."""

    name: str
    mw: float
    capex_per_kw: float
    building_months: int
    start: str
    accredited: float
    fade: float
    om_per_kw: float
    margin_per_kw: float
    lease: float
    has_credit: bool
    macrs: int

    @property
    def capex(self):
        return self.mw * self.capex_per_kw * 1.05

    @property
    def age(self):
        """Its months in service, at the start of each of the portfolio's months."""
        year, month = map(int, self.start.split("-"))
        return MONTHS - (12 * (year - FIRST_YEAR) + month - 1)

    @property
    def running(self):
        return (self.age >= 0) & (self.age < 20 * 12)

    @property
    def first_year(self):
        return int(self.start[:4]) - FIRST_YEAR + 1


FIRST_YEAR, YEARS = 2027, 22
MONTHS = np.arange(12 * YEARS)
ASSETS = [
    Asset(f"Asset {number}", *terms)
    for number, terms in enumerate(SOURCES["us-battery-portfolio"]["terms"]["assets"], 1)
]


def _yearly(monthly):
    """The mean of each year's months."""
    return monthly.reshape(YEARS, 12).mean(axis=1)


def _asset_lines(asset, capacity_price):
    def row(name, kind, amounts, escalation):
        return line(f"{asset.name} {name}", kind, amounts.tolist(), escalation=escalation)

    running = _yearly(asset.running)
    faded = (1 - asset.fade) ** np.maximum(asset.age // 12, 0)
    accredited = asset.mw * asset.accredited * _yearly(asset.running * faded)
    yield row("capacity", "revenue", 12 * capacity_price * accredited, 0.02) | {"contracted": "yes"}
    yield row("margin", "revenue", asset.margin_per_kw * accredited, 0.02)
    yield row("upkeep", "cost", (asset.mw * asset.om_per_kw + asset.lease) * running, 0.025)
    yield row("insurance and rates", "cost", 0.009 * asset.capex * running, 0)

    tax_class = {"depreciation": f"macrs {asset.macrs}", "in_service_year": asset.first_year}
    building = (asset.age < 0) & (asset.age >= -asset.building_months)
    first, second = asset.capex * 12 * _yearly(building)[:2] / asset.building_months
    yield line(f"{asset.name} capex 2027", "capex", first, **tax_class)
    if second:
        yield line(
            f"{asset.name} capex 2028", "capex", second, from_year=2, in_cfads="no", **tax_class
        )
    if asset.has_credit:
        # It is sold at 0.92, but half of its face value comes off the base.
        paid = asset.first_year + 1
        yield line(
            f"{asset.name} credit", "credit", 0.3 * 0.92 * asset.capex, escalation=0,
            from_year=paid, to_year=paid, basis_reduction=0.5 / 0.92, **tax_class,
        )  # fmt: skip


def portfolio(capacity_price=11):
    """Five storage and backup assets, as the rows of their operating model."""
    any_running = _yearly(np.any([asset.running for asset in ASSETS], axis=0))
    loan = {"tenor_years": 15, "drawn_after_years": 2}
    return {
        "life_years": YEARS,
        "equity_timing": "first_year",
        "tax_rate": 0.26,
        "tax_losses": "refund",
        "fee_deduction": "never",
        "cfads_basis": "pre_tax",
        "lines": [
            *(row for asset in ASSETS for row in _asset_lines(asset, capacity_price)),
            line("Overhead", "cost", (1000 * any_running).tolist(), escalation=0.025),
        ],
        "loans": [
            loan | {"name": "senior", "interest_rate": 0.065, "upfront_fee": 0.015}
            | {"dscr": 1.35, "max_gearing": 0.6},
            loan | {"name": "junior", "kind": "junior", "interest_rate": 0.105, "upfront_fee": 0.02}
            | {"dscr": 1.2, "max_gearing": 0.75},
        ],
    }  # fmt: skip


DEALS = {
    "australia-solar-miniperm": AUSTRALIA,
    "euro-solar-semiannual": FRANCE,
    "india-solar-quarterly": INDIA,
    "nrel-crest-solar": CREST,
    "us-battery-portfolio": portfolio(),
}
