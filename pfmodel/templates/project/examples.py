"""The scenarios that the typical project comes with. Their figures are illustrative."""

import datetime as dt

from pfmodel.templates.kit.book import Formula
from pfmodel.templates.project.changes import Scenario
from pfmodel.values.dates import to_serial

# Under the target, so that the plan itself is never locked up.
_LOCK_UP = Formula('IF(target_dscr="",1.1,MAX(1,MIN(1.15,target_dscr-0.05)))')

_CHANGES: dict[str, dict[str, float | str]] = {
    "Lender": {
        "periods_per_year": 4,
        "financial_close": to_serial(dt.date(2030, 6, 30)),
        "day_count": "actual/365",
        "construction_months": 18,
        "commitment_fee": 0.006,
        "equity_timing": "close",
        "output_uncertainty": 0.1,
        "p90_dscr": Formula('IF(debt_tenor_years="","",1.2)'),
        "loan_2_share": 0.2,
        "loan_2_repayment": "bullet",
        "loan_2_interest_rate": Formula("interest_rate+swap_rate+credit_spread"),
        "loan_2_refinance_years": 5,
        "lockup_dscr": _LOCK_UP,
        "shortfall_funding": "reserves",
    },
    "Downside": {
        "lockup_dscr": _LOCK_UP,
        "shortfall_funding": "reserves",
        "actual.capacity_factor": Formula('IF(capacity_factor="","",0.92*capacity_factor)'),
        "delay_months": 4,
        "cost_overrun": 0.05,
    },
    "Sweep": {"cash_sweep": 0.5},
}
EXAMPLES = [Scenario(name, changes, "auto") for name, changes in _CHANGES.items()]

# The optional lines that they use, which therefore come unfolded.
# fmt: off
EXAMPLE_LINES = frozenset({
    "period_end", "cash_flow_date", "commitment_fees", "construction_interest", "cash_swept",
    "trapped_cash_movement", "trapped_cash", "dsra_drawn", "covenant_dscr", "locked_up",
    "in_default", "loan_1_balance", "loan_2_balance", "loan_1_service", "loan_2_service",
})
# fmt: on

# A scenario that fails makes the whole workbook fail, and nobody asked for these. So, unless told
# otherwise, they are compared only while the project is of the kind that they were made for.
SUITS = (
    'AND({advanced}=0,{base_debt}>0,gearing="",target_dscr<>"",max_gearing<>"",max_gearing<=0.9,'
    'merchant_price="",price_escalation="",life_years>=10,life_years<=40,'
    "{base_irr}>=0.04,{base_irr}<=0.3)"
)
SUITED = (
    "Base has no line, loan, curve, further advanced input, merchant price or PPA escalation, "
    "debt on a target DSCR, a maximum gearing up to 90%, a life of 10 to 40 years, and an IRR of "
    "4% to 30%"
)
