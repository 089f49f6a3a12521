"""The conditions that the solved price, debt and schedules must meet, tested on the plan."""

from pfmodel.audit.layers import Layer
from pfmodel.audit.limits import limits
from pfmodel.audit.loans import Loan
from pfmodel.audit.rows import PLAN, Model, Page
from pfmodel.finance.outputs import MONEY


def conditions(model: Model, lender: str, planned: str) -> None:
    """`lender` is the case that sizes the debt at P50, and `planned` any that caps its CFADS."""
    solves_price = model.find("", "ppa_price") is not None
    if not (solves_price or model.lent):
        return
    page = model.page(
        "Conditions", "What the solved figures must meet, tested on the plan.", "test"
    )
    page.heading("The plan")
    page.figure("plan_uses", "Total uses", MONEY, f"SUM([{PLAN}.uses:])")
    if solves_price:
        value = f"[{PLAN}.to_equity]/(1+[target_irr])^[time]"
        if model.has("target_irr_years"):
            share = "MAX(MIN(([target_irr_years]-[age]+[length])/[length],1),0)"
            value += f"*IF([operating]=1,{share},1)"
        page.flow("plan_value", "Equity cash flow, discounted at target_irr", value)
    if not model.lent:
        return
    if page.has("drawdowns"):
        _drawdowns(model, page)
    ahead: list[Loan] = []
    for loans in model.layers if not model.follows_term_sheet else ():
        limits(Layer(page, loans, ahead, lender, planned))
        ahead = ahead + [loan for loan in loans if not loan.bridges]


def _drawdowns(model: Model, page: Page) -> None:
    page.heading("Funding of construction")
    payer = "construction_interest_paid_by"
    apart, rolls_up = (
        model.has(payer) and model.fixed(payer) != "both",
        model.chooses(payer, "loan"),
    )
    used = f"[used-1]+[{PLAN}.uses]" + "-[construction_interest]" * apart
    page.row("used", "Uses to date" + ", other than interest" * apart, MONEY, used)
    page.row("drawn", "Debt drawn to date", MONEY, "[drawn-1]+[drawn_early]")
    uses = "([plan_uses]-[idc])" if apart else "[plan_uses]"
    debt = "([debt]-[idc])" if rolls_up else "[debt]"
    if model.fixed("construction_funding") == "pro_rata":
        label, due = "Debt's share of uses to date", f"[used]*{debt}/{uses}"
    else:
        label, due = "Uses to date beyond all the equity", f"MAX([used]-({uses}-{debt}),0)"
    if rolls_up:
        label, due = f"{label}, and interest", f"{due}+SUM([construction_interest:now])"
    page.row("to_draw", label, MONEY, due)
    page.row("drawdown_gap", "Difference", MONEY, "ABS([drawn]-[to_draw])")
