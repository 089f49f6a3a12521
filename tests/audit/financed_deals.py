"""Deals with every option of sizing, loans, reserves and equity, and every field of a loan."""

from tests.audit.special_deals import line


def loan(name, rate, **fields):
    return {"name": name, "interest_rate": rate, **fields}


# fmt: off
PLANT = {
    "capacity_mw": 100, "capacity_factor": 0.38, "life_years": 6, "capex_per_kw": 1200,
    "fixed_om_per_mw": 3e4, "inflation": 0.02, "ppa_price": 100, "tax_rate": 0.25,
    "depreciation_years": 4, "debt_tenor_years": 4,
}
SCULPTED = PLANT | {"target_dscr": 1.4, "interest_rate": 0.06}
LOAN_NAMES = ("=1+1", 'a"b]{0}', "[debt]", "+A1's", "revenue", "loan 1", "sponsors")
LAYERED = PLANT | {
    "construction_months": 18, "commitment_fee": 0.01, "refinance_fee": 0.01, "dsra_months": 6,
    "regear_dscr": 1.3, "regear_tenor_years": 3, "cash_sweep": 0.2, "interest_cap": 0.1,
    "distribution_limit": "retained_earnings", "dividend_withholding": 0.1,
    "interest_withholding": 0.15, "valuation_years": 2.5, "valuation_rate": 0.08,
    "reserve_interest_rate": 0.02, "actual.sponsors.interest_rate": 0.07,
    "lines": [
        line("grant", "credit", 5e6, from_year=0),
        line("phase 2", "capex", 8e6, depreciation="macrs 3", bonus=0.2, in_service_year=2),
        line("spares", "capex", 1e6, from_year=1, to_year=2, in_service_year=3),
    ],
    "loans": [
        loan(LOAN_NAMES[0], 0.04, amount=8e6, repayment="equal_principal", upfront_fee=0.03),
        loan(LOAN_NAMES[1], 0.06, dscr=1.6, max_gearing=0.7, refinance_years=2,
             refinance_rate=0.05),
        loan(LOAN_NAMES[2], None, share=0.2, swap_rate=0.03, credit_spread=0.02, grace_years=1),
        loan(LOAN_NAMES[3], 0.1, kind="junior", dscr=1.15, tenor_years=5),
        loan(LOAN_NAMES[4], 0.11, kind="junior", share=0.05, drawn_after_years=3, tenor_years=2,
             repayment="bond", upfront_fee=0.02),
        loan(LOAN_NAMES[5], 0.09, kind="shareholder", amount=5e6, repayment="annuity"),
        loan(LOAN_NAMES[6], 0.08, kind="shareholder", share=0.4, grace_years=2),
    ],
}
EARLY = SCULPTED | {"capped_repayment": "early", "max_gearing": 0.4}
BRIDGED = SCULPTED | {
    "construction_months": 12, "cost_overrun": 0.1,
    "lines": [line('"ITC]', "credit", 0.2, per="capex", paid_after_months=14, with_interest="yes")],
    "loans": [loan("bridge", 0.05, kind="junior", share=0.9, repaid_from='"ITC]', tenor_years=2)],
}
_GEARED = PLANT | {"gearing": 0.6, "interest_rate": 0.06, "construction_months": 24}
FINANCED = {
    "a bridge loan": BRIDGED,
    "interest rolled up": _GEARED | {"construction_interest_paid_by": "loan"},
    "fixed equity, which pays the interest": _GEARED | {
        "construction_interest_paid_by": "equity", "gearing": None, "equity_amount": 6e7,
        "construction_funding": "equity_first",
    },
    "a loan that outlasts the LLCR": SCULPTED | {
        "target_llcr": 1.6, "loans": [loan("long", 0.04, amount=2e7, tenor_years=6)],
    },
    "every kind of loan": LAYERED,
    "seasons, tested by the year": SCULPTED | {
        "life_years": 4, "periods_per_year": 2, "seasonal_output": [1.6, 0.4], "grace_years": 0.5,
        "sizing_test_months": 12, "sizing_years": 3, "negative_principal": "forbidden",
        "initial_working_capital": "funded", "receivable_days": 200, "payable_days": 250,
        "financial_close": "2026-12-31", "valuation_date": "2028-03-10",
    },
    "a bad year, counted, on a letter of credit": SCULPTED | {
        "capacity_factor": [0.4, 0.01, 0.4, 0.4, 0.4, 0.4], "negative_cfads": "counted",
        "dsra_months": 6, "dsra_funding": "letter_of_credit", "letter_of_credit_fee": 0.02,
        "shortfall_funding": "reserves", "cash_sweep": 0.6, "sweep_application": "shorten",
    },
    "repaid early": EARLY,
    "repaid early, on an agency's FFO": EARLY | {
        "ffo_basis": "after_interest_and_tax", "min_ffo_to_debt": 0.7,
    },
    "the bank's case and the actual one": SCULPTED | {
        "repayment": "annuity", "ancillary_cost_per_mwh": -4, "merchant_haircut": 0.3,
        "merchant_dscr": 2, "lockup_dscr": 1.1, "construction_months": 12, "dsra_months": 6,
        "reserve_interest_rate": 0.03, "lender.reserve_interest_rate": 0.01,
        "lender.interest_rate": 0.08, "lender.inflation": 0.01, "lender.depreciation_years": 6,
        "actual.interest_rate": 0.09, "actual.tax_rate": 0.3, "actual.ppa_price": 90,
        "lines": [line("losses", "revenue", [-1e6, 2e6] * 3), line("rebate", "cost", -5e5)],
    },
    "a later loan, geared on later capex": SCULPTED | {
        "max_gearing": 0.4,
        "lines": [line("extension", "capex", 2e7, from_year=2, in_cfads="no")],
        "loans": [loan("top-up", 0.07, max_gearing=0.4, drawn_after_years=2)],
    },
    "a junior loan alone": PLANT | {"loans": [loan("=A1", 0.1, kind="junior", amount=2e7)]},
}
# fmt: on
