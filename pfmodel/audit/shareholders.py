"""Shareholder loans: their terms, what is drawn, and what the waterfall pays on them."""

from pfmodel.audit.loan_terms import instalment, terms
from pfmodel.audit.loans import added
from pfmodel.audit.rows import Model, Page
from pfmodel.audit.timing import builds_mid_period
from pfmodel.finance.outputs import MONEY, RATE


def shareholder_terms(model: Model, page: Page) -> None:
    for loan in model.shareholders:
        key = loan.key
        terms(model, page, loan, [loan])
        if loan.sculpts:
            label = "Share that may not be repaid yet"
            page.row(f"{key}_floor", label, RATE, f"[{key}_live]-[{key}_repaying]")
            continue
        page.account(
            f"{key}_floor",
            f"{loan.label}: share that may not be repaid yet",
            (f"+{key}_floor_set", "the whole loan", "[at_start]"),
            (f"-{key}_floor_cut", "instalment", instalment(model, loan, f"[{key}_floor_opening]")),
            unit=RATE,
        )


def accrue(model: Model, page: Page) -> None:
    """What is drawn, and its interest. Both come before tax."""
    page.heading("Interest on shareholder loans")
    for loan in model.shareholders:
        key = loan.key
        share = loan.term("share") or f"{loan.term('amount')}/SUM([equity_invested:])"
        page.flow(f"{key}_drawn", f"{loan.label}: drawn", f"[equity_invested]*{share}")
        rate = f"[{key}_rate]*[accrual]"
        if page.has("start"):
            # It does not use the loan's account, which rests on tax, and so on this.
            owed = f"SUM([{key}_drawn:before])+SUM([{key}_building:before])"
            owed += f"+[{key}_drawn]/2" * builds_mid_period(model)
            label = f"{loan.label}: interest before operation"
            page.flow(f"{key}_building", label, f"({owed})*{rate}*(1-[operating])")
        interest = f"[{key}_balance-1]*{rate}*[operating]+[{key}_building?]"
        page.flow(f"{key}_interest", f"{loan.label}: interest", interest)
    for part in ("drawn", "interest"):
        page.line(f"shareholder_{part}", added(model.shareholders, part))
    if page.has("start"):
        page.flow("rolled_up", "Of which before operation", added(model.shareholders, "building"))
    page.flow("accrued", "Of which in operation", "[shareholder_interest]-[rolled_up?]")


def pay(model: Model, page: Page, cash: str) -> None:
    """From the row `cash`: the interest of every loan, and then principal."""
    left = f"MAX([{cash}],0)*[operating]"
    for loan in model.shareholders:
        key = loan.key
        due = f"MAX([{key}_unpaid_opening]+[{key}_charged],0)"
        page.account(
            f"{key}_unpaid",
            f"{loan.label}: interest not yet paid",
            (f"+{key}_charged", "interest", f"[{key}_interest]"),
            (f"-{key}_coupon", "paid", f"MIN({left},{due})"),
        )
        left += f"-[{key}_coupon]"
    for loan in model.shareholders:
        key = loan.key
        owed = f"[{key}_balance_opening]+[{key}_rolled]"
        due = f"MAX({owed}-SUM([{key}_drawn:])*[{key}_floor],0)"
        page.account(
            f"{key}_balance",
            loan.label,
            (f"+{key}_lent", "drawn", f"[{key}_drawn]"),
            (f"+{key}_rolled", "interest, net of what is paid", f"[{key}_interest]-[{key}_coupon]"),
            (f"-{key}_principal", "principal", f"MIN({left},{due})"),
        )
        page.flow(f"{key}_service", "Paid in all", f"[{key}_coupon]+[{key}_principal]")
        left += f"-[{key}_principal]"
    page.heading("All shareholder loans")
    page.line("shareholder_service", added(model.shareholders, "service"))
    page.row("shareholder_balance", "Closing balance", MONEY, added(model.shareholders, "balance"))
    if model.has("interest_withholding"):
        withheld = f"{added(model.shareholders, 'coupon')}*[interest_withholding]"
        page.flow("withheld_on_interest", "Withheld from interest", withheld)
