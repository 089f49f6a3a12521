"""The other words that people have for a project's inputs, and for their values."""

from pfmodel.values.input import Spellings
from pfmodel.values.labels import Words


def _spellings(meanings: dict[float | str, tuple[str, ...]]) -> Spellings:
    return tuple((word, value) for value, words in meanings.items() for word in words)


# Not from `calendar`, whose names follow the machine's language.
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
MONTHS = _spellings(
    {float(number): (name, name[:3], name[:4]) for number, name in enumerate(_MONTHS, 1)}
)

# Only spellings with one meaning are taken: not "biannual", nor "grant" as a kind of line.
FREQUENCIES = _spellings(
    {
        1.0: ("annual", "annually", "yearly"),
        2.0: ("semi-annual", "semi-annually", "semiannual", "semiannually", "half-yearly"),
        4.0: ("quarterly",),
        12.0: ("monthly",),
    }
)
DAY_COUNTS = _spellings(
    {
        "actual/360": ("act/360", "a/360"),
        "actual/365": ("act/365", "a/365", "act/365f", "act/365 fixed", "actual/365 fixed"),
    }
)
KINDS = _spellings(
    {
        "revenue": ("revenues", "income"),
        "cost": ("costs", "opex", "operating cost", "operating expense", "expense"),
        "capex": ("capital cost", "capital expenditure"),
        "credit": ("tax credit",),
    }
)
BASES = _spellings(
    {
        "year": ("per year", "p.a.", "annual", "yearly"),
        "mw": ("per MW", "per MW a year", "MW a year"),
        "mwh": ("per MWh",),
        "revenue": ("% of revenue", "% revenue", "share of revenue", "of revenue"),
        "capex": ("% of capex", "% capex", "share of capex", "of capex"),
    }
)

_CAPEX = ("capex", "capital cost", "capital expenditure", "construction cost", "installed cost")
_OPEX = ("opex", "O&M", "operating cost", "operating costs", "operating expenses")

# fmt: off
WORDS = Words(
    also_called={
        "capacity_mw": ("size", "nameplate", "nameplate capacity", "installed capacity",
                        "plant size", "system size"),
        "capacity_factor": ("CF", "NCF", "net capacity factor", "load factor", "utilisation"),
        "auxiliary_load": ("aux", "parasitic load", "own use"),
        "forced_outage_rate": ("outage rate", "EFOR"),
        "loss_factor": ("MLF", "marginal loss factor"),
        "life_years": ("life", "lifetime", "project life", "asset life", "useful life",
                       "economic life", "analysis period"),
        "capex_per_kw": (*_CAPEX, "overnight cost", "EPC cost"),
        "total_capex": (*_CAPEX, "project cost", "total project cost", "EPC cost"),
        "fixed_om_per_mw": (*_OPEX, "FOM", "fixed opex", "fixed costs"),
        "variable_om_per_mwh": (*_OPEX, "VOM", "variable opex", "variable costs"),
        "maintenance_capex": ("major maintenance", "lifecycle costs", "sustaining capex"),
        "inflation": ("CPI", "RPI", "inflation rate", "indexation"),
        "ppa_price": ("price", "tariff", "strike price", "offtake price", "contract price"),
        "price_escalation": ("escalation", "escalator", "PPA escalator", "tariff escalation"),
        "ppa_cover": ("contracted share", "contract cover", "hedge ratio"),
        "ppa_tenor_years": ("PPA term", "PPA length", "contract term"),
        "merchant_price": ("spot price", "market price", "wholesale price", "power price",
                           "capture price"),
        "repayment": ("amortisation", "repayment profile", "repayment type"),
        "target_dscr": ("DSCR", "min DSCR", "minimum DSCR", "sizing DSCR", "required DSCR",
                        "debt service cover ratio", "debt service coverage ratio"),
        "gearing": ("leverage", "debt share", "debt fraction", "debt ratio", "debt percent"),
        "max_gearing": ("max leverage", "maximum leverage", "gearing cap"),
        "debt_tenor_years": ("tenor", "term", "debt term", "loan term", "loan tenor", "maturity"),
        "interest_rate": ("cost of debt", "debt rate", "loan rate", "all-in rate", "coupon"),
        "upfront_fee": ("arrangement fee", "establishment fee", "financing fee"),
        "dsra_months": ("DSRA", "debt service reserve account"),
        "tax_rate": ("tax", "corporate tax", "corporate tax rate", "company tax rate",
                     "income tax rate", "federal tax rate"),
        "depreciation_years": ("depreciation", "depreciation life", "depreciation period"),
        "target_irr": ("cost of equity", "hurdle rate", "hurdle", "IRR", "equity IRR",
                       "return on equity", "required return", "target return"),
        "periods_per_year": ("frequency", "periodicity", "payment frequency"),
        "construction_months": ("construction period", "construction time", "build time"),
        "financial_close": ("close", "closing date", "start date"),
        "year_end_month": ("year end", "financial year end", "fiscal year end"),
        "day_count": ("day count convention", "interest basis"),
        "debt_amount": ("debt", "loan", "loan amount", "facility size"),
        "swap_rate": ("base rate", "reference rate"),
        "credit_spread": ("margin", "spread", "debt margin"),
        "grace_years": ("grace", "interest-only period"),
        "receivable_days": ("debtor days",),
        "payable_days": ("creditor days",),
        "terminal_value": ("salvage value", "residual value"),
        "round_trip_efficiency": ("RTE",),
        "loans": ("tranches", "facilities", "mezzanine", "junior debt", "subordinated debt",
                  "shareholder loan", "SHL"),
        "sizing_test_months": ("DSCR test period", "look-back period", "LTM DSCR"),
        "sizing_years": ("mini-perm", "mini-perm term", "sizing period"),
        "negative_principal": ("negative amortisation", "negative amortization"),
        "ffo_basis": ("FFO", "FFO definition"),
        "regear_dscr": ("regearing", "refinancing DSCR", "recap DSCR"),
        "dsra_funding": ("letter of credit", "LC", "DSRF", "debt service reserve facility"),
        "letter_of_credit_fee": ("LC fee", "DSRF fee"),
        "sweep_application": ("prepayment order", "inverse order of maturity"),
        "initial_working_capital": ("working capital", "opening working capital"),
        "distribution_limit": ("dividend trap", "distributable reserves", "dividend limit"),
        "dividend_withholding": ("withholding tax", "WHT", "dividend withholding tax"),
        "interest_withholding": ("withholding tax", "WHT", "interest withholding tax"),
        "valuation_date": ("exit date", "sale date", "acquisition date"),
        "valuation_years": ("exit year", "holding period"),
        "valuation_rate": ("exit discount rate", "buyer's IRR", "exit yield"),
    },
    unit_in_doubt={"construction_months", "delay_months",
                   "tax_payment_months", "actual_ppa_factor"},
)
# fmt: on
