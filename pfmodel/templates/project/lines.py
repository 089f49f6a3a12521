"""Which of the engine's lines go where, and how each adds up over a year."""

from collections.abc import Mapping
from dataclasses import replace

from pfmodel.errors import PfmodelError
from pfmodel.finance.inputs import LIFE
from pfmodel.finance.outputs import LINES
from pfmodel.finance.solve import Result, line, solve
from pfmodel.values.schema import Value

_BALANCES = tuple(f"loan_{number}_balance" for number in (1, 2, 3))
_SERVICES = tuple(f"loan_{number}_service" for number in (1, 2, 3))

_SUPPORT = ("support_payments", "support_clawback")
_JUNIOR = ("junior_drawn", "junior_interest", "junior_service", "junior_balance")
_SHAREHOLDER = tuple(name.replace("junior", "shareholder") for name in _JUNIOR)

# fmt: off
# Subtotals count these lines in operation only. Each has a label, and its parts with their signs.
IN_OPERATION = {
    "fund_released": ("Working capital fund released", {"working_capital_fund_movement": -1}),
    "later_proceeds": ("Loans drawn, less their fees",
                       {"debt_drawn": 1, "junior_drawn": 1, "upfront_fees": -1}),
    "shareholder_charge": ("Interest on shareholder loans", {"shareholder_interest": 1}),
    "tax_added_back": ("Tax added back", {"tax": 1}),
}
# Those that count only where an input has this value.
ONLY_WITH = {"tax_added_back": ("cfads_basis", "pre_tax")}
SHOWN = {**LINES, **{name: replace(LINES["cfads"], label=label)
                     for name, (label, _) in IN_OPERATION.items()}}
CASH_FLOW = {
    "": ("period_end",),
    "Operations": ("energy", "ppa_revenue", "merchant_revenue", "hedge_settlement",
                   "certificate_revenue", "other_revenue", *_SUPPORT, "revenue",
                   "fixed_om", "variable_om", "fuel_costs", "carbon_costs", "ancillary_costs",
                   "other_costs", "operating_costs", "ebitda", "working_capital_movement",
                   "fund_released", "maintenance", "maintenance_reserve_movement",
                   "decommissioning", "tax", "state_tax", "tax_added_back", "cfads_adjustment",
                   "cfads"),
    "Waterfall": ("interest", "principal", "debt_service", "refinancing_fees",
                  "letter_of_credit_costs", "reserve_interest", "tax_added_back",
                  "cfads_adjustment", "credits", "owners_tax",
                  "terminal_value", "later_proceeds", "om_reserve_movement",
                  "dsra_movement",
                  "junior_service", "cash_swept", "trapped_cash_movement", "shareholder_service",
                  "shortfall", "distributions"),
    "Cover": ("dscr", "tested_dscr", "combined_dscr", "covenant_dscr", "loan_life_cover",
              "locked_up", "in_default"),
    "Construction and equity": ("capital_spending", "grants", "upfront_fees", "commitment_fees",
                                "construction_interest", "equity_invested", "owners_tax",
                                "withholding_tax",
                                "equity_cash_flow", "share_cash_flow",
                                "shareholder_loan_cash_flow", "equity_to_come"),
    "Senior debt": ("opening_debt", "debt_drawn", "fees_capitalised", "principal", "cash_swept",
                    "debt_balance", *_BALANCES, *_SERVICES),
    "Junior debt": (*_JUNIOR, "paid_from_credits", "junior_arrears"),
    "Shareholder loans": _SHAREHOLDER,
    "Reserves": ("dsra_drawn", "dsra_balance", "letter_of_credit_drawn", "maintenance_reserve",
                 "om_reserve", "working_capital_fund_movement", "working_capital_fund",
                 "trapped_cash"),
}
STATEMENTS = {
    "Income statement": ("revenue", "operating_costs", "ebitda", "terminal_value",
                         "decommissioning", "depreciation", "fees_written_off", "interest",
                         "junior_interest", "shareholder_charge", "letter_of_credit_costs",
                         "reserve_interest", "taxable_income", "tax", "state_tax", "credits",
                         "grants", "net_income", "tax_losses_carried", "credits_carried",
                         "interest_carried"),
    "Balance sheet": ("fixed_assets", "unamortised_fees", "receivables", "cash_balance",
                      "total_assets", "payables", "debt_balance", "letter_of_credit_drawn",
                      "junior_balance", "shareholder_balance", "share_capital",
                      "retained_earnings", "total_funding"),
    "Cash-flow statement": ("cash_from_operations", "cash_from_investing", "cash_from_financing",
                            "net_cash_flow", "cash_balance"),
}
PERIODS = CASH_FLOW | {"": ("year", "period_end", "cash_flow_date", "years_from_close")}

# The adjustment is no cash, so what it adds to CFADS comes off again before distributions.
LABELS = {("Waterfall", "tax_added_back"): "Less the tax outside CFADS",
          ("Waterfall", "cfads_adjustment"): "Less the adjustment to CFADS",
          ("Operations", "support_clawback"): "Less support clawed back",
          ("Construction and equity", "grants"): "Grants, netted off that cost",
          ("Construction and equity", "share_cash_flow"): "Of which on shares",
          ("Construction and equity", "shareholder_loan_cash_flow"): "Of which on loans"}

SUBTOTALS = {"revenue", "operating_costs", "ebitda", "cfads", "debt_service", "distributions",
             "equity_cash_flow", "debt_balance", "taxable_income", "net_income", "total_assets",
             "total_funding", "net_cash_flow", "junior_balance", "shareholder_balance"}
# Subtotals elsewhere, whose parts this sheet does not show.
PLAIN = {("Statements", name) for name in ("revenue", "operating_costs", "debt_balance",
                                           "junior_balance", "shareholder_balance")}
# Lines that do not add up over time.
OPENING = {"opening_debt", "loan_life_cover"}
CLOSING = {"period_end", "covenant_dscr", "dsra_balance", "maintenance_reserve", "trapped_cash",
           "om_reserve", "tax_losses_carried", "credits_carried", "interest_carried", *_BALANCES,
           "tested_dscr", "working_capital_fund", "equity_to_come", "junior_arrears",
           *STATEMENTS["Balance sheet"]}
# The first line over the sum of the others.
RATIOS = {"dscr": ("cfads", "debt_service"),
          "combined_dscr": ("cfads", "debt_service", "junior_service")}

# Only an advanced input brings these lines into use. Each has the line that shows if it has.
OPTIONAL = {
    **{name: name for name in (
        "period_end", "cash_flow_date", "fuel_costs", "carbon_costs", "ancillary_costs",
        "working_capital_movement", "receivables", "payables", "maintenance_reserve_movement",
        "maintenance_reserve", "refinancing_fees", "fees_capitalised", "cash_swept",
        "trapped_cash_movement", "trapped_cash", "locked_up", "in_default", "dsra_drawn",
        "decommissioning", "commitment_fees", "construction_interest", "state_tax",
        "cfads_adjustment", "terminal_value", "om_reserve_movement", "om_reserve",
        "credits_carried", "interest_carried", *_BALANCES, *_SERVICES, "grants",
        "working_capital_fund_movement", "working_capital_fund", "letter_of_credit_costs",
        "letter_of_credit_drawn", "withholding_tax", *_JUNIOR, *_SHAREHOLDER, *IN_OPERATION,
        "hedge_settlement", "certificate_revenue", "owners_tax", "junior_arrears",
        "paid_from_credits", *_SUPPORT)},
    "combined_dscr": "junior_service",
    "share_cash_flow": "shareholder_drawn",
    "shareholder_loan_cash_flow": "shareholder_drawn",
    "covenant_dscr": "locked_up",
    "loan_1_balance": "loan_2_balance",
    "loan_1_service": "loan_2_service",
}
# fmt: on


def shown_line(result: Result, name: str) -> list[float]:
    """A line of the engine's, or one that is made of them."""
    if name not in IN_OPERATION:
        return list(line(result, name))
    parts = [[sign * v for v in line(result, n)] for n, sign in IN_OPERATION[name][1].items()]
    periods = zip(line(result, "year"), *parts, strict=True)
    counts = name not in ONLY_WITH or ONLY_WITH[name] in result._model.deal.given.items()
    return [sum(values) if year and counts else 0.0 for year, *values in periods]


def preview(values: Mapping[str, Value]) -> tuple[set[str], int]:
    """The optional lines that a project leaves empty, and its last year.

    If it has no solution, no line is taken to be empty.
    """
    try:
        result = solve(values)
    except PfmodelError:
        life = values.get(LIFE)
        return set(), int(life) if isinstance(life, float) else 30
    unused = {
        name
        for name, sign in OPTIONAL.items()
        if not any(abs(v) > 0 for v in shown_line(result, sign))
    }
    return unused, int(line(result, "year")[-1])
