"""The conditions that the solved price, debt and schedules must meet, tested on the plan."""

from pfmodel.audit.cases import PLAN
from pfmodel.audit.layers import Layer
from pfmodel.audit.limits import limits
from pfmodel.audit.loans import Loan
from pfmodel.audit.rows import Model, Page
from pfmodel.finance.outputs import MONEY, RATE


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
    page.figure("plan_gearing", "Gearing", RATE, "[debt]/[plan_uses]")
    if page.has("drawdowns"):
        _drawdowns(model, page)
    ahead: list[Loan] = []
    for loans in model.layers:
        limits(Layer(page, loans, ahead, lender, planned))
        ahead = ahead + loans


def _drawdowns(model: Model, page: Page) -> None:
    page.heading("Funding of construction")
    page.row("used", "Uses to date", MONEY, f"[used-1]+[{PLAN}.uses]")
    page.row("drawn", "Debt drawn to date", MONEY, "[drawn-1]+[drawn_early]")
    if model.fixed("construction_funding") == "pro_rata":
        label, due = "Debt's share of uses to date", "[used]*[plan_gearing]"
    else:
        label, due = "Uses to date beyond all the equity", "MAX([used]-([plan_uses]-[debt]),0)"
    page.row("to_draw", label, MONEY, due)
    page.row("drawdown_gap", "Difference", MONEY, "ABS([drawn]-[to_draw])")
