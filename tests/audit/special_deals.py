"""Deals with what the seeded ones never draw, and every new input and field at least once."""

import datetime as dt

from tests.deals import month_ends, random_contracts, random_credits, random_term_sheet

NAMES = ("=1+1", 'a"b]{0}', "revenue", "[debt]", "<r>x</r>", "+A1's", "own_1")


def line(name, kind, amount, **fields):
    return {"name": name, "kind": kind, "amount": amount, **fields}


def by_date(dates, first, step):
    return {date: first + step * place for place, date in enumerate(dates)}


QUARTERS = month_ends(2026, 2031, 3)
# fmt: off
NO_PLANT = {
    "life_years": 4, "tax_rate": 0.25, "inflation": 0.02, "target_irr": 0.08,
    "target_dscr": 1.3, "merchant_dscr": 2, "merchant_haircut": 0.3, "debt_tenor_years": 3,
    "interest_rate": 0.05, "delay_months": 5, "cost_overrun": 0.1,
    "lines": [
        line(NAMES[0], "revenue", 3e6, contracted="yes"),
        line(NAMES[1], "cost", 4e5, escalation=0.05, to_year=3),
        line(NAMES[2], "revenue", [5e5, 6e5, 7e5, 8e5]),
        line(NAMES[3], "capex", 9e6, depreciation="macrs 20"),
        line(NAMES[4], "capex", 1e6, depreciation="none", bonus=0.5),
        line(NAMES[5], "credit", 1e6, from_year=0, basis_reduction=1, depreciation="macrs 10"),
        line(NAMES[6], "capex", 8e5, from_year=2, depreciation="macrs 15", reserve_years=2),
    ],
}
# Its debt is fixed and is an annuity, so the engine has the same debt when a cell is changed.
ON_CALENDAR = {
    "capacity_mw": 50, "capacity_factor": 0.3, "life_years": 3, "periods_per_year": 2,
    "financial_close": "2026-11-12", "year_end_month": 9, "seasonal_output": [1.3, 1, 0.7, 1],
    "ppa_price": by_date(QUARTERS, 150, 2), "inflation": 0.03, "price_base_date": "2025-02-01",
    "total_capex": 4e7, "tax_rate": [0, 0.3, 0.3], "state_tax_rate": 0.07, "tax_payment_months": 7,
    "depreciation_years": 5, "depreciation_method": "macrs", "bonus_depreciation": 0.6,
    "interest_cap": 0.04, "loss_offset_limit": 0.8, "loss_expiry_years": 1,
    "debt_amount": 2e7, "repayment": "annuity", "debt_tenor_years": 3, "interest_rate": 0.06,
    "upfront_fee": 0.02, "fee_deduction": "never", "dsra_months": 6, "om_reserve_months": 8,
    "receivable_days": 240, "terminal_value": 5e6,
    "lines": [
        line("Land lease", "cost", 3e5, escalation=0.02, from_year=2, to_year=2),
        line("PTC", "credit", 20, per="mwh", carried="yes", in_cfads="yes", basis_reduction=0.1),
        line("Inverters", "capex", 2e6, from_year=2, depreciation="straight_line 2", bonus=0.2,
             reserve_years=1),
        line("Tolls", "revenue", by_date(QUARTERS, 1e5, 1e4), contracted="yes"),
    ],
}
# The cells that a reviewer changes in it, and the engine's inputs for the same thing.
CELLS_CHANGED = {
    "own_1_amount": 5e5, "own_1_escalation": 0.1, "own_1_from_year": 1, "own_1_to_year": 3,
    "own_2_basis_reduction": 0.3, "own_3_from_year": 3, "own_3_tax_life": 0.5, "own_3_bonus": 0.5,
    "own_3_reserve_years": 2, "tax_payment_months": 1, "loss_expiry_years": 2,
    "om_reserve_months": 2, "receivable_days": 20, "price_base_date": 46600,
}
INPUTS_CHANGED = {
    "land_lease.amount": 5e5, "land_lease.escalation": 0.1, "land_lease.from_year": 1,
    "land_lease.to_year": 3, "ptc.basis_reduction": 0.3, "inverters.from_year": 3,
    "inverters.depreciation": "straight_line 0.5", "inverters.bonus": 0.5,
    "inverters.reserve_years": 2,
} | {name: value for name, value in CELLS_CHANGED.items() if not name.startswith("own_")}

_BUILT = {
    "capacity_mw": 50, "capacity_factor": 0.3, "life_years": 2, "periods_per_year": 4,
    "financial_close": "2027-03-31", "construction_months": 7, "ppa_price": 300,
    "construction_timing": "period_end", "inflation": 0.03, "gearing": 0.5,
    "gearing_basis": "capex", "debt_tenor_years": 2, "interest_rate": 0.06, "commitment_fee": 0.01,
}
SPECIAL_DEALS = {
    "no plant, and awkward names": NO_PLANT,
    "on the calendar": ON_CALENDAR,
    "fields overridden and cleared": ON_CALENDAR | {
        "Land lease.amount": [1e5, 2e5, 3e5], "land_lease.to_year": None, "ptc.carried": "no",
        "inverters.depreciation": "remaining_life", "tolls.in_cfads": "no",
    },
    "series with stubs, blanks and a missing date": _BUILT | {
        "year_end_month": 12, "heat_rate": 7, "combustion_emissions": 50,
        "fuel_price": {2026: None, 2027: 4, 2028: 5, 2029: 6, 2030: None},
        "carbon_price": by_date(QUARTERS, 20, 1), "charging_price": {2027: 1, 2028: 2, 2029: 3},
        "connection_cost_per_mw": by_date(QUARTERS, 900, 9), "fixed_om_per_mw": 2e4,
        "ancillary_cost_per_mwh": by_date(QUARTERS, 1, 0.1), "ppa_cover": 0.8, "merchant_price": 90,
        "actual_merchant_price": by_date(QUARTERS, 70, 1), "actual_om": by_date(QUARTERS, 1, 0.01),
        "lines": [
            line("EPC", "capex", by_date(QUARTERS[4:9], 2e6, 1e6), escalation=0.1),
            line("deposit", "capex", {dt.date(2027, 4, 30): 1e6}, from_year=0, to_year=0),
            line("for the stubs", "cost", by_date(QUARTERS[7:16], 1e5, 1e4)),
            line("runs on", "cost", by_date(QUARTERS, 1e5, 1e4)),
            line("date missing", "cost", by_date(QUARTERS[:6] + QUARTERS[7:], 1e5, 1e4)),
        ],
    },
    "credits and a cap, but no tax": _BUILT | {
        "financial_close": None, "total_capex": 3e7, "interest_cap": 0.01,
        "lines": [line("ITC", "credit", 0.3, per="capex", to_year=1, carried="yes")],
    },
}
# fmt: on
CONTRACT_DEALS = {f"contracts {seed}": random_contracts(seed) for seed in range(24)}
_STUB = {"financial_close": "2026-12-29", "year_end_month": 12, "day_count": "actual/365"}
_SEASONS = {
    "seasonal_output": [1.3, 1, 0.7, 1],
    "capacity_factor": by_date(QUARTERS[:12] + month_ends(2029, 2032, 12), 0.3, 0.01),
}
TERM_DEALS = {
    "a short stub": ON_CALENDAR | _STUB | _SEASONS,
    "a short stub after construction": ON_CALENDAR
    | _STUB
    | {"construction_months": 6}
    | {"financial_close": "2027-06-19"},
    "seasons by date, on anniversaries": _BUILT | _SEASONS | {"total_capex": 3e7},
} | {f"term sheet {seed}": random_term_sheet(seed) for seed in range(20)}
TERM_DEALS |= {f"credits {seed}": random_credits(seed) for seed in range(16)}
TERM_DEALS["a grant under a term sheet"] = {
    "conventions": "term_sheet",
    **{name: NO_PLANT[name] for name in ("life_years", "tax_rate", "target_irr", "cost_overrun")},
    "lines": [*NO_PLANT["lines"], line("aid", "credit", 0.1, per="capex", from_year=0)],
}
