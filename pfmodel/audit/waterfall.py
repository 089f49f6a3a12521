"""Where the cash of the plan or the actual case goes, from CFADS to equity."""

from pfmodel.audit import debt
from pfmodel.audit.cover import dscr
from pfmodel.audit.equity import equity
from pfmodel.audit.fees import write_off_fees
from pfmodel.audit.rows import NUMBER, Model, Page
from pfmodel.finance.outputs import FLAG, MONEY, RATE, TIMES


def sweeps(model: Model) -> bool:
    return model.has("cash_sweep") or (model.has("lockup_sweep") and model.has("lockup_dscr"))


def draws_reserves(model: Model) -> bool:
    return model.has("shortfall_funding") and model.fixed("shortfall_funding") == "reserves"


def waterfall(model: Model, page: Page) -> None:
    borrows = page.has("debt")
    if borrows:
        dscr(page)
    if swept := bool(model.seniors) and sweeps(model):
        # Otherwise the loans do not all keep the same share of their schedules.
        shortens = model.chooses("sweep_application", "shorten")
        if not (shortens or any(loan.after for loan in model.seniors)):
            page.heading("Effect of earlier sweeps")
            share = "IF([.opening_debt]>[tiny],[opening_debt]/[.opening_debt],1)"
            page.row("unswept", "Share of the scheduled debt still owed", RATE, share)
        debt.balances(model, page, swept=True)
        if page.has("refinancing_fees") or page.has("fees_capitalised"):
            write_off_fees(page)
    if borrows and model.has("lockup_dscr", "default_dscr"):
        _covenants(model, page)

    page.heading("Cash after debt service")
    paid = "-[tax?]+[credits?]+[reserve_interest?]+[terminal_value?]"
    paid += "-[om_reserve_movement?]+[first_om_reserve?]-[debt_service?]-[refinancing_fees?]"
    paid += "-[letter_of_credit_costs?]+[drawn_later?]-[later_fees?]"
    page.flow("after_service", "Cash flow after tax and debt service", f"[earned]{paid}")
    locks = page.has("locked_up")
    available = "[after_service]" + "+[locked_cash-1]" * locks
    if model.limits_distributions:
        used = f"MIN(MAX(-({available}),0),[retained_cash-1])"
        page.flow("retained_used", "Retained cash used to meet a shortfall", used)
        available += "+[retained_used]"
    if locks or model.limits_distributions:
        page.row("available", "With opening trapped cash", MONEY, available)
    else:
        page.alias("available", "after_service")
    if page.has("dsra_balance"):
        _dsra(model, page)
    elif page.has("reserve_target"):
        _letter_of_credit(model, page)
    if swept or locks:
        _spare_cash(model, page)
    if borrows:
        _default(model, page)
    equity(model, page, f"{_AFTER_LENDERS}-[cash_swept?]-[trapped?]")


def _covenants(model: Model, page: Page) -> None:
    page.heading("Covenants")
    window = "MAX(ROUND([covenant_test_months]/[step],0),1)"
    page.figure("window", "Periods tested together", NUMBER, window)
    for key, label in (("cfads", "CFADS"), ("debt_service", "debt service")):
        trailing = f'SUMIFS([{key}:now],[period:now],">"&([period]-[window]))'
        page.row(f"tested_{key}", f"Trailing {label}", MONEY, trailing)
    tested = "AND([opening_debt]>[tiny],[tested_debt_service]>[tiny])"
    cover = f'IF({tested},[tested_cfads]/[tested_debt_service],"")'
    page.row("covenant_dscr", "Covenant DSCR", TIMES, cover)
    if not model.has("lockup_dscr"):
        return
    page.flow("fails", "Under the lock-up DSCR", f"IF({_under('lockup_dscr')},1,0)", FLAG)
    page.row("failed", "Tests failed in a row", NUMBER, "([failed-1]+1)*[fails]")
    page.row("passed", "Tests passed in a row", NUMBER, "([passed-1]+1)*(1-[fails])*[operating]")
    stays = "AND([locked_up-1]=1,[passed]<[release_after_periods])"
    owed = "owed" if page.has("owed") else "debt_balance"
    locked = f"IF(AND([{owed}]>[tiny],OR([failed]>=[lockup_after_periods],{stays})),1,0)"
    page.line("locked_up", locked)


def _under(covenant: str) -> str:
    # Cover equal to its covenant passes, whatever the rounding.
    return f"[tested_cfads]<[{covenant}]*[tested_debt_service]*(1-1E-9)"


def _target(model: Model, page: Page) -> str:
    """The reserve, which falls with the debt that is swept."""
    if page.has("unswept") or not page.has("owed"):
        return "[reserve_target]*[unswept?]"
    page.heading("Reserve after earlier sweeps")
    left = "IF([operating]*[.debt_balance]>[tiny],[owed]/[.debt_balance],1)"
    page.row("still_owed", "Share of the scheduled debt still owed", RATE, left)
    target = "[reserve_target]*[still_owed]"
    if model.chooses("sweep_application", "shorten"):
        target = "MIN([reserve_target],[still_owed]*MAX([reserve_target],[.debt_balance]))"
    page.row("swept_target", "Target", MONEY, target)
    return "[swept_target]"


def _letter_of_credit(model: Model, page: Page) -> None:
    target = _target(model, page)
    page.heading("Letter of credit")
    page.row("letter", "Closing amount", MONEY, target)
    costs = "[letter-1]*[letter_of_credit_fee]" if model.has("letter_of_credit_fee") else "0"
    if not draws_reserves(model):
        page.line("letter_of_credit_costs", f"{costs}*[accrual]")
        return
    owed = "[letter_of_credit_drawn_opening]"
    page.line("letter_of_credit_costs", f"({costs}+{owed}*[debt_rate])*[accrual]")
    drawn = f"MIN(MAX(-[available],0),MAX([letter]-{owed},0))*[operating]"
    page.account(
        "letter_of_credit_drawn",
        "Owed on the letter of credit",
        ("+dsra_drawn", "drawn to meet a shortfall", drawn),
        ("-topped_up", "repaid", f"MAX(MIN(MAX([available],0),{owed}),{owed}-[letter])"),
    )
    page.line("dsra_movement", "[topped_up]-[dsra_drawn]")


def _dsra(model: Model, page: Page) -> None:
    target = _target(model, page)
    gap = f"MAX({target}-[dsra_balance_opening],0)*[operating]"
    moves = [("+dsra_funded", "first balance", "[first_dsra]")]
    if draws_reserves(model):
        drawn = "MIN(MAX(-[available],0),[dsra_balance_opening])"
        moves.append(("-dsra_drawn", "drawn to meet a shortfall", drawn))
        gap = f"MIN({gap},MAX([available],0))"
    excess = f"MAX([dsra_balance_opening]-[dsra_drawn?]-{target},0)"
    moves += [("+topped_up", "top-up", gap), ("-released", "excess released", excess)]
    page.account("dsra_balance", "Debt service reserve account", *moves)
    page.line("dsra_movement", "[dsra_balance]-[dsra_balance_opening]")


_AFTER_LENDERS = "[available]+[dsra_drawn?]+[released?]-[topped_up?]-[junior_service?]"


def _spare_cash(model: Model, page: Page) -> None:
    page.heading("Spare cash")
    page.row("spare", "Cash left after lenders and the DSRA", MONEY, f"MAX({_AFTER_LENDERS},0)")
    if page.has("owed"):
        # A new loan's proceeds are not swept.
        spare = (
            "MAX([spare]-[drawn_later]+[later_fees?],0)" if page.has("drawn_later") else "[spare]"
        )
        share = "[cash_sweep]"
        if model.has("lockup_sweep") and page.has("locked_up"):
            share = "MAX([cash_sweep?],[locked_up]*[lockup_sweep])"
        page.line("cash_swept", f"IF([owed]>[tiny],MIN({spare}*{share},[owed]),0)")
    if page.has("locked_up"):
        kept = "IF([debt_balance]>[tiny],([spare]-[cash_swept?])*[locked_up],0)"
        page.account(
            "locked_cash",
            "Trapped cash",
            ("-returned", "returned to the waterfall", "[locked_cash_opening]"),
            ("+trapped", "trapped", kept),
        )


def _default(model: Model, page: Page) -> None:
    causes = [_under("default_dscr")] if model.has("default_dscr") else []
    if draws_reserves(model):
        repaid = "-[topped_up]" * page.has("letter_of_credit_drawn")
        causes.append(f"[available]+[dsra_drawn?]{repaid}<-[tiny]")
    if causes:
        page.heading("Default")
        failed = f"IF(AND([opening_debt]>[tiny],OR({','.join(causes)})),[operating],0)"
        page.line("in_default", failed)
