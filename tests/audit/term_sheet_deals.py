"""A small deal for each rule of a term sheet."""

from tests.audit.financed_deals import BRIDGED, SCULPTED, loan

# fmt: off
SHEET = SCULPTED | {"conventions": "term_sheet"}
SEASONS = SHEET | {
    "life_years": 4, "debt_tenor_years": 3, "periods_per_year": 2, "seasonal_output": [1.8, 0.2],
    "dsra_months": 6, "reserve_interest_rate": 0.03,
}
SHARED = SHEET | {
    "upfront_fee": 0.02, "max_debt_to_ebitda": 2,
    "loans": [loan("tranche", 0.05, share=0.2, tenor_years=3)],
}
_BAD_YEAR = {"lockup_dscr": 1.15, "actual_output": [1, 0.6, 1, 1, 1, 1]}
_REGEARED = SHEET | {
    "refinance_years": 2, "refinance_fee": 0.01, "regear_dscr": 1.2, "regear_tenor_years": 4,
    "dsra_months": 6,
}
LATER = SHEET | {
    "dsra_months": 6, "actual_output": 1.05, "lender.interest_rate": 0.07,
    "loans": [
        loan("mezzanine", 0.1, kind="junior", dscr=1.15),
        loan("top-up", 0.07, dscr=1.2, drawn_after_years=2, tenor_years=4, grace_years=2),
    ],
}
MANY_RULES = _REGEARED | {
    "life_years": 4, "debt_tenor_years": 3, "regear_tenor_years": 2, "periods_per_year": 2,
    "target_llcr": 1.45, "min_ffo_to_interest": 9, "lockup_dscr": 1.1,
    "loans": [loan("mezzanine", 0.1, kind="junior", dscr=1.15)],
}
RULES = {
    "a thin season": SEASONS,
    "stubs and part years": SEASONS | {
        "financial_close": "2027-03-17", "year_end_month": 12, "min_ffo_to_interest": 12,
    },
    "a sculpted share, within a ratio": SHARED,
    "repaid early, beside a share": SHARED | {"capped_repayment": "early", "max_gearing": 0.3},
    "a slack P99, on all senior loans": SHEET | {
        "output_uncertainty": 0.1, "p99_dscr": 1.05, "max_gearing": 0.7,
        "loans": [loan("notes", 0.07, dscr=1.2, tenor_years=5)],
    },
    "a letter of credit, and a floor": SHEET | {
        "dsra_months": 6, "dsra_funding": "letter_of_credit", "letter_of_credit_fee": 0.02,
        "ppa_cover": 0.5, "merchant_price": 100, "revenue_floor": 1e7, "support_years": 3,
    },
    "a parent's tax, and a bridge": BRIDGED | {
        "conventions": "term_sheet", "tax_losses": "refund", "cfads_basis": "pre_tax",
    },
    "arrears in a default": SHEET | _BAD_YEAR | {
        "lockup_dscr": None, "default_dscr": 1.05,
        "loans": [loan("mezzanine", 0.1, kind="junior", dscr=1.15)],
    },
    "a later loan": LATER,
    "a regearing": _REGEARED | {"sizing_years": 2},
    "a regearing that is barred": _REGEARED | _BAD_YEAR,
}
# fmt: on
RULES = {
    name: {key: value for key, value in deal.items() if value is not None}
    for name, deal in RULES.items()
}
