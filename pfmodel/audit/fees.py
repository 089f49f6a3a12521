"""How the fees for raising and refinancing the loans are written off."""

from pfmodel.audit.loan_terms import any_live
from pfmodel.audit.loans import Loan, standing
from pfmodel.audit.rows import Page
from pfmodel.finance.outputs import MONEY


def write_off_fees(page: Page) -> None:
    model = page.model

    def total(*keys: str) -> str:
        return "+".join(f"[{key}]" for key in keys if page.has(key))

    first = total("first_fees", "commitment_fees")
    later = total("refinancing_fees", "fees_capitalised")
    if model.has_one_layer and not (model.lent[1:] and model.follows_term_sheet):
        if incurred := "+".join(filter(None, (first, later))):
            lead = model.main[0].key
            title = "Financing fees not yet written off"
            _account(page, "", title, incurred, f"{lead}_live", f"[{lead}_left]")
        return
    pools = {"first_": ("Fees at close", first, "early_live")}
    pools["later_"] = ("Refinancing fees", later, "senior_live")
    if model.follows_term_sheet:
        first, pools = "", {}
    for loan in model.lent:
        own = _own_fees(page, loan) if model.follows_term_sheet else total(f"{loan.key}_upfront")
        pools[f"{loan.key}_"] = f"{loan.label}: fees", own, f"{loan.key}_live"
    pools = {prefix: pool for prefix, pool in pools.items() if pool[1]}
    if not pools:
        return
    if first and not page.has("early_live"):
        page.heading("Tenor of the fees at close")
        early = [loan for loan in model.lent if not loan.after]
        any_live(page, "early_live", "Within that of any loan drawn by then", early)
    for prefix, (title, incurred, live) in pools.items():
        weights = "fullness" if model.on_calendar else "operating"
        left = f'SUMIFS([{weights}:],[{live}:],1,[n:],">="&[n])'
        _account(page, prefix, f"{title}, not yet written off", incurred, live, left)
    page.heading("All financing fees")
    if written_off := total(*(f"{prefix}fees_written_off" for prefix in pools)):
        page.line("fees_written_off", written_off)
    held = total(*(f"{prefix}unamortised_fees" for prefix in pools))
    page.row("unamortised_fees", "Not yet written off", MONEY, held)


def _own_fees(page: Page, loan: Loan) -> str:
    """All the fees on one loan. The commitment fee is shared out by amounts."""
    key, amount, fees = loan.key, page.model.amount(loan), []
    if upfront := loan.term("upfront_fee"):
        fees.append(f"[{key}_upfront]" if loan.after else f"{amount}*{upfront}*[at_close]")
    if page.has("commitment_fees") and not loan.after:
        fees.append(f"IF([debt]>0,[commitment_fees]*{amount}/[debt],0)")
    if page.has(f"{key}_fee"):
        fees.append(standing([loan], "fee"))
    return "+".join(fees)


def _account(page: Page, prefix: str, title: str, incurred: str, live: str, left: str) -> None:
    spread = f"IF([{live}]=1,[{prefix}unamortised_fees_opening]*[fullness?]/{left},0)"
    moves = [(f"+{prefix}fees_incurred", "fees", incurred)]
    if not page.model.chooses("fee_deduction", "never"):
        moves.append((f"-{prefix}fees_written_off", "written off over the remaining tenor", spread))
    page.account(f"{prefix}unamortised_fees", title, *moves)
