"""Where the cash of the plan or the actual case goes, from CFADS to equity."""

from pfmodel.audit import debt
from pfmodel.audit.cases import dscr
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
    if borrows and sweeps(model):
        page.heading("Effect of earlier sweeps")
        share = "IF([.opening_debt]>[tiny],[opening_debt]/[.opening_debt],1)"
        page.row("unswept", "Share of the scheduled debt still owed", RATE, share)
        debt.balances(model, page, swept=True)
        if page.has("refinancing_fees") or page.has("fees_capitalised"):
            debt.fees(page)
    if borrows and model.has("lockup_dscr", "default_dscr"):
        _covenants(model, page)

    page.heading("Cash after debt service")
    paid = "-[tax?]+[credits?]+[reserve_interest?]+[terminal_value?]"
    paid += "-[om_reserve_movement?]+[first_om_reserve?]-[debt_service?]-[refinancing_fees?]"
    page.flow("after_service", "Cash flow after tax and debt service", f"[earned]{paid}")
    locks = page.has("locked_up")
    if locks:
        page.row(
            "available", "With opening trapped cash", MONEY, "[after_service]+[trapped_cash-1]"
        )
    else:
        page.alias("available", "after_service")
    if page.has("dsra_balance"):
        _dsra(model, page)
    if page.has("unswept") or locks:
        _spare_cash(model, page)
    if borrows:
        _default(model, page)
    _equity(page)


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


def _dsra(model: Model, page: Page) -> None:
    target = "[.dsra_balance]*[unswept?]"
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


_AFTER_DSRA = "[available]+[dsra_drawn?]+[released?]-[topped_up?]"


def _spare_cash(model: Model, page: Page) -> None:
    page.heading("Spare cash")
    page.row("spare", "Cash left after the DSRA", MONEY, f"MAX({_AFTER_DSRA},0)")
    if page.has("unswept"):
        share = "[cash_sweep]"
        if model.has("lockup_sweep") and page.has("locked_up"):
            share = "MAX([cash_sweep?],[locked_up]*[lockup_sweep])"
        page.line("cash_swept", f"IF([owed]>[tiny],MIN([spare]*{share},[owed]),0)")
    if page.has("locked_up"):
        kept = "IF([debt_balance]>[tiny],([spare]-[cash_swept?])*[locked_up],0)"
        page.account(
            "trapped_cash",
            "Trapped cash",
            ("-returned", "returned to the waterfall", "[trapped_cash_opening]"),
            ("+trapped", "trapped", kept),
        )
        page.line("trapped_cash_movement", "[trapped]-[returned]")


def _default(model: Model, page: Page) -> None:
    causes = [_under("default_dscr")] if model.has("default_dscr") else []
    if draws_reserves(model):
        causes.append("[available]+[dsra_drawn?]<-[tiny]")
    if causes:
        page.heading("Default")
        failed = f"IF(AND([opening_debt]>[tiny],OR({','.join(causes)})),[operating],0)"
        page.line("in_default", failed)


def _equity(page: Page) -> None:
    page.heading("Sources and uses")
    costs = "+[upfront_fees?]+[commitment_fees?]+[construction_interest?]+[first_dsra?]"
    page.flow("uses", "Uses of funds", f"[capital_spending]{costs}+[first_om_reserve?]")
    page.line("equity_invested", "[uses]-[debt_drawn?]")
    page.heading("Equity")
    left = f"{_AFTER_DSRA}-[cash_swept?]-[trapped?]"
    page.flow("left", "Cash left for equity", left)
    page.line("distributions", "MAX([left],0)")
    page.line("shortfall", "MAX(-[left],0)")
    to_equity = "[distributions]-[shortfall]-[equity_invested]"
    page.flow("to_equity", "Equity cash flow, as paid", to_equity).bold = True
