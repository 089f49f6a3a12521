"""The loans, their fees and the DSRA: as scheduled at close, and again where cash is swept."""

from collections.abc import Sequence

from pfmodel.audit.rows import FACTOR, NUMBER, Model, Page
from pfmodel.audit.timing import builds_mid_period, in_periods
from pfmodel.audit.windows import of_next
from pfmodel.finance.inputs.loans import PREFIXES
from pfmodel.finance.outputs import FLAG, MONEY, RATE


def loans(model: Model) -> dict[str, str]:
    """What each loan's rows start with, and what its inputs do."""
    return {
        f"loan_{number}": prefix
        for number, prefix in enumerate(PREFIXES, 1)
        if not prefix or model.value(f"{prefix}share")
    }


def debt(model: Model) -> None:
    page = model.page("Debt", "The debt as scheduled at close, before any sweep.")
    page.heading("Drawdown")
    building = page.has("start")
    page.line("debt_drawn", "[debt]*[drawdowns]" if building else "[debt]*[at_close]")
    for loan, prefix in loans(model).items():
        _terms(model, page, loan, prefix)
    balances(model, page)

    page.heading("Cost of the debt")
    if len(loans(model)) > 1:
        blend = "+".join(f"[{loan}_part]*[{loan}_rate]" for loan in loans(model))
        page.row("debt_rate", "Yearly rate, weighted by shares at close", RATE, blend)
    else:
        page.alias("debt_rate", "loan_1_rate")
    if model.has("upfront_fee"):
        page.line("upfront_fees", "[debt]*[upfront_fee]*[at_close]")
    if building:
        page.flow(
            "building",
            "Share of a year's interest, in construction",
            "[accrual]*(1-[operating])",
            FACTOR,
        )
        average = (
            "([opening_debt]+[debt_drawn]/2)" if builds_mid_period(model) else "[opening_debt]"
        )
        label = "Balance that bears interest in construction"
        page.row("average", label, MONEY, f"{average}*(1-[operating])")
        rate = "construction_interest_rate"
        rate = rate if model.has(rate) else "debt_rate"
        page.line("construction_interest", f"[average]*[{rate}]*[building]")
        page.figure(
            "idc", "Interest during construction, in all", MONEY, "SUM([construction_interest:])"
        )
        if model.has("commitment_fee"):
            page.line("commitment_fees", "([debt]-[average])*[commitment_fee]*[building]")
    fees(page)
    if model.has("dsra_months"):
        page.heading("DSRA target")
        target = of_next(model, "dsra_months", "debt_service")
        page.row("dsra_balance", "Target balance", MONEY, target)
        page.flow("first_dsra", "First balance, a use of funds", "[dsra_balance]*[at_start]")


def _terms(model: Model, page: Page, loan: str, prefix: str) -> None:
    page.heading(f"{_title(loan)}: terms")
    others = [each for each in loans(model).values() if each]
    if others:
        rest = "1" + "".join(f"-[{each}share]" for each in others)
        page.figure(
            f"{loan}_part", "Share of the debt", RATE, f"[{prefix}share]" if prefix else rest
        )
    tenor = f"{prefix}tenor_years"
    tenor = tenor if prefix and model.has(tenor) else "debt_tenor_years"
    page.figure(f"{loan}_n", "Periods to the last repayment", NUMBER, in_periods(model, tenor))
    if refinanced := model.has(every := f"{prefix}refinance_years"):
        page.figure(f"{loan}_every", "Periods to a refinancing", NUMBER, in_periods(model, every))
    waits = [in_periods(model, grace)] if model.has(grace := f"{prefix}grace_years") else []
    repayment = model.fixed(f"{prefix}repayment")
    if repayment in ("bullet", "bond"):
        early = repayment == "bullet" and refinanced
        waits.append(f"MIN([{loan}_n]-1,[{loan}_every])" if early else f"[{loan}_n]-1")
    page.flow(f"{loan}_live", "Within the tenor", f"IF([n]<=[{loan}_n],[operating],0)", FLAG)
    if waits:
        wait = waits[0] if len(waits) == 1 else f"MAX({','.join(waits)})"
        page.figure(f"{loan}_wait", "Periods of interest only", NUMBER, wait)
        page.flow(f"{loan}_repaying", "Repaying", f"IF([n]>[{loan}_wait],[{loan}_live],0)", FLAG)
    else:
        page.alias(f"{loan}_repaying", f"{loan}_live")
    left = f"([{loan}_n]-[n]+1)"
    if model.on_calendar:
        left = f'SUMIFS([fullness:],[n:],">="&[n],[n:],"<="&[{loan}_n])'
    unit = FACTOR if model.on_calendar else NUMBER
    page.row(f"{loan}_left", "Periods left, with this one", unit, f"{left}*[{loan}_live]")
    _rate(model, page, loan, prefix, tenor)
    if model.on_calendar and repayment not in ("sculpted", "equal_principal"):
        _later_payments(page, loan)


def _completed(years: str, age: str = "[age]") -> str:
    """How many spans of so many years have ended before a period does."""
    return f"MAX(ROUNDUP(ROUND({age}/[{years}],9),0)-1,0)"


def _rate(model: Model, page: Page, loan: str, prefix: str, tenor: str) -> None:
    refinanced = model.has(every := f"{prefix}refinance_years")
    rate = f"[{prefix}interest_rate?]+[{prefix}swap_rate?]+[{prefix}credit_spread?]"
    if model.has("margin_step_years"):
        rate += f"+[margin_step]*{_completed('margin_step_years')}"
    later = [name for name in (f"{prefix}refinance_rate", "refinance_rate") if model.has(name)]
    if refinanced and later:
        rate = f"IF(AND([n]>[{loan}_every],[{every}]<[{tenor}]),[{later[0]}],{rate})"
    page.row(f"{loan}_rate", "Yearly rate", RATE, rate)
    if refinanced and model.has("refinance_fee"):
        ends = f"MOD([n],[{loan}_every])=0"
        if model.on_calendar:
            ends = f"{_completed(every, '[age+1]')}>{_completed(every)}"
        due = f"IF(AND({ends},[n]<[{loan}_n]),[operating],0)"
        page.flow(f"{loan}_due", "Refinanced at the period's end", due, FLAG)


def _later_payments(page: Page, loan: str) -> None:
    """PMT knows no stubs, so an annuity is worked out from the value of its later payments."""
    rate, later = f"[{loan}_rate]/[periods_per_year]", f"MAX([{loan}_left]-[fullness],0)"
    page.row(f"{loan}_whole", "Whole periods after this one", NUMBER, f"INT(ROUND({later},9))")
    whole, stub = f"[{loan}_whole]", f"({later}-[{loan}_whole])"
    level = f"IF([{loan}_rate]=0,{whole},(1-1/(1+{rate})^{whole})/({rate}))"
    worth = f"{level}+{stub}/(1+{rate}*{stub})/(1+{rate})^{whole}"
    page.row(f"{loan}_worth", "Value of 1 a period in those, and in any stub", FACTOR, worth)


def _title(loan: str) -> str:
    return loan.replace("_", " ").capitalize()


def _principal(model: Model, loan: str, prefix: str) -> str:
    repayment, opening = model.value(f"{prefix}repayment"), f"[{loan}_balance_opening]"
    if repayment == "sculpted":
        return f"[debt]*[{loan}_part?]*[repayments]"
    due, rate = f"{opening}*[fullness?]/[{loan}_left]", f"[{loan}_rate]/[periods_per_year]"
    if repayment != "equal_principal" and model.on_calendar:
        payment = f"{opening}*(1+{rate}*[fullness])/([fullness]+[{loan}_worth])"
        due = f"({payment}-{opening}*{rate})*[fullness]"
    elif repayment != "equal_principal":
        due = f"-PMT({rate},[{loan}_left],{opening})-{opening}*{rate}"
    return f"IF([{loan}_repaying]=1,{due},0)"


def balances(model: Model, page: Page, swept: bool = False) -> None:
    """Each loan's account, and their totals."""
    capitalised = False
    for loan, prefix in loans(model).items():
        opening = f"[{loan}_balance_opening]"
        due = f"[.{loan}_principal]*[unswept]" if swept else _principal(model, loan, prefix)
        moves = [
            (f"+{loan}_drawn", "drawn", f"[debt_drawn]*[{loan}_part?]"),
            (f"-{loan}_principal", "principal", due),
        ]
        fee = f"({opening}-[{loan}_principal])*[refinance_fee]*[{loan}_due]"
        has_fee = page.has(f"{loan}_due")
        if has_fee and (capitalised := model.fixed("refinance_fee_treatment") == "capitalised"):
            moves.append((f"+{loan}_fee", "refinancing fee", fee))
        if swept:
            share = f"IF([owed]>[tiny],[cash_swept]*[{loan}_owed]/[owed],0)"
            moves.append((f"-{loan}_swept", "its share of the sweep", share))
        page.account(f"{loan}_balance", _title(loan) + ", after sweeps" * swept, *moves)
        if swept:
            owed = f"{opening}-[{loan}_principal]" + f"+[{loan}_fee]" * (has_fee and capitalised)
            page.row(f"{loan}_owed", "Owed before the sweep", MONEY, owed)
        if has_fee and not capitalised:
            page.flow(f"{loan}_fee", "Refinancing fee", fee)
        page.flow(f"{loan}_interest", "Interest", f"{opening}*[{loan}_rate]*[accrual]*[operating]")
        page.flow(f"{loan}_service", "Debt service", f"[{loan}_interest]+[{loan}_principal]")

    if len(loans(model)) > 1:
        page.heading("All loans")
    totals = [
        ("opening_debt", "balance_opening", "Opening debt"),
        ("interest", "interest", "Interest"),
        ("principal", "principal", "Principal"),
        ("debt_service", "service", "Debt service"),
        ("fees_capitalised" if capitalised else "refinancing_fees", "fee", "Refinancing fees"),
        ("owed", "owed", "Owed before the sweep"),
        ("debt_balance", "balance", "Closing debt"),
    ]
    for key, part, label in totals:
        _total(page, key, label, [f"{loan}_{part}" for loan in loans(model)])


def _total(page: Page, key: str, label: str, parts: Sequence[str]) -> None:
    parts = [part for part in parts if page.has(part)]
    if len(parts) == 1:
        page.alias(key, parts[0])
    elif parts:
        row = page.row(key, label, MONEY, "+".join(f"[{part}]" for part in parts))
        row.totalled = page.model.row(page.case, parts[0]).totalled


def fees(page: Page) -> None:
    kinds = ("upfront_fees", "commitment_fees", "refinancing_fees", "fees_capitalised")
    if incurred := "+".join(f"[{kind}]" for kind in kinds if page.has(kind)):
        spread = "IF([loan_1_live]=1,[unamortised_fees_opening]*[fullness?]/[loan_1_left],0)"
        moves = [("+fees_incurred", "fees", incurred)]
        if not page.model.has("fee_deduction") or page.model.fixed("fee_deduction") != "never":
            moves.append(("-fees_written_off", "written off over the remaining tenor", spread))
        page.account("unamortised_fees", "Financing fees not yet written off", *moves)
