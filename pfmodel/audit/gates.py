"""Under a term sheet: what a lock-up or a default stops, which is drawings and junior service."""

from pfmodel.audit import debt
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.reserve import PROCEEDS, draws_reserves
from pfmodel.audit.rows import Model, Page
from pfmodel.finance.outputs import FLAG, MONEY


def traps(model: Model) -> bool:
    """Whether lenders may hold cash back from the owners."""
    defaults = model.follows_term_sheet and (model.has("default_dscr") or draws_reserves(model))
    return bool(model.lent) and (model.has("lockup_dscr") or defaults)


def behind_gates(model: Model, page: Page, cash: str) -> str:
    """Gives the `cash` that is left for junior lenders."""
    if traps(model):
        page.heading("Gates")
        page.flow(
            "stopped", "Shut, in a lock-up or a default", "MAX([locked_up?],[in_default?])", FLAG
        )
    if model.draws_later:
        _drawings(model, page)
        cash += f"{PROCEEDS}-[from_proceeds?]"
    cash += "-[refinancing_fees?]"
    spare = cash + "+[retained_cash-1]-[retained_used]" * model.limits_distributions
    for loan in model.lent[len(model.seniors) :]:
        _junior(page, loan, spare)
        spare += f"-[{loan.key}_service]+[{loan.key}_pledged?]"
    if bridges := [loan for loan in model.lent if loan.bridges]:
        debt.paid_from_credits(page, bridges)
    debt.junior_totals(page, "drawn", "interest", "service", "arrears", "balance")
    return cash


def _drawings(model: Model, page: Page) -> None:
    later = [loan for loan in model.lent if loan.after]
    for loan in later:
        key, old = loan.key, loan.adds_to.key if loan.adds_to else ""
        page.heading(f"{loan.label}: whether it is drawn")
        goes = f"[{key}_at_draw]*(1-[stopped?])"
        if old:
            goes = f"IF({debt.is_worth_regearing(f'[{old}_standing]')},{goes},0)"
        page.flow(f"{key}_goes", "Goes ahead", goes, FLAG)
        if old:
            page.flow(f"{key}_drawn", "Increase in the debt", f"[{key}_raised]-[regeared]")
        elif loan.kind == "junior":
            page.flow(f"{key}_drawn", "Drawn", f"[.{key}_drawn]*[{key}_goes]")
    page.heading("All drawings")
    keys = [loan.key for loan in model.lent if loan.after or (loan.is_main and model.regearing)]
    debt.standing_flags(page, keys, [loan.key for loan in later])
    page.line("debt_drawn", added(model.seniors, "drawn"))
    page.flow("drawn_later", "Drawn in operation, on every loan", added(later, "drawn"))
    debt.later_fees(page)


def _junior(page: Page, loan: Loan, spare: str) -> None:
    key = loan.key
    stands, pledged = f"*[{key}_stands-1?]", f"[{key}_pledged?]"
    charged = f"[{key}_arrears_opening]*[{key}_rate]*[accrual]"
    owed = f"[{key}_arrears_opening]+[{key}_on_arrears]+[{key}_falls_due]"
    most = f"MAX({spare},0)*(1-[stopped?])+{pledged}"
    page.account(
        f"{key}_arrears",
        f"{loan.label}: arrears",
        (f"+{key}_on_arrears", "interest on them", charged),
        (f"+{key}_falls_due", "service, as scheduled", f"[.{key}_service]{stands}"),
        (f"-{key}_service", "paid", f"IF([at_end]=1,{owed},MIN({owed},{most}))"),
    )
    if loan.bridges:
        page.flow(f"{key}_pledged", "Of which the credit pays", f"MIN([{key}_credit],{owed})")
    page.flow(
        f"{key}_interest", "All its interest", f"[.{key}_interest]{stands}+[{key}_on_arrears]"
    )
    balance = f"[.{key}_balance]*[{key}_stands?]+[{key}_arrears]"
    page.row(f"{key}_balance", "All that it is owed", MONEY, balance)
