"""The lenders' loans and their reserve: as scheduled at close, and again where cash is swept."""

from pfmodel.audit.fees import write_off_fees
from pfmodel.audit.loan_terms import any_live, instalment, terms
from pfmodel.audit.loans import Loan, added
from pfmodel.audit.rows import FACTOR, PLANNED, SIZED, Model, Page
from pfmodel.audit.shareholders import shareholder_terms
from pfmodel.audit.timing import builds_mid_period
from pfmodel.audit.windows import of_next
from pfmodel.finance.outputs import LINES, MONEY, RATE


def amount(model: Model, loan: Loan) -> str:
    lead = next(layer[0] for layer in model.layers if loan in layer)
    return f"[{lead.key}_size]*[{loan.key}_part?]"


def debt(model: Model) -> None:
    if not (model.lent or model.shareholders):
        return
    page = model.page("Debt", "The debt as scheduled at close, before any sweep.")
    if model.lent:
        _lenders(model, page)
    if model.scope != "lender":
        shareholder_terms(model, page)


def _lenders(model: Model, page: Page) -> None:
    page.heading("Drawdown")
    early = [loan for loan in model.lent if not loan.after]
    if model.has_one_layer:
        page.alias(f"{model.main[0].key}_size", "debt")
    else:
        sizes = added([layer[0] for layer in model.layers if not layer[0].after], "size")
        page.figure("debt", "Debt that funds construction", MONEY, sizes)
    label = LINES["debt_drawn"].label if model.has_one_layer else "Drawn before operation"
    page.flow("drawn_early", label, f"[debt]*{_drawing(page)}")
    for layer in model.layers:
        for loan in layer:
            terms(model, page, loan, layer)
    balances(model, page)
    if model.has_one_layer:
        page.alias("debt_drawn", "drawn_early")
        page.alias("senior_live", f"{model.main[0].key}_live")
    else:
        _other_totals(model, page)

    page.heading("Cost of the debt")
    if len(model.main) > 1:
        blend = "+".join(f"[{loan.key}_part]*[{loan.key}_rate]" for loan in model.main)
        page.row("debt_rate", "Yearly rate, weighted by shares at close", RATE, blend)
    else:
        page.alias("debt_rate", f"{model.main[0].key}_rate")
    _upfront_fees(model, page)
    if page.has("drawdowns") and model.scope == "lender":
        # The lender's rates apply in operation. What construction costs is the plan's.
        for key in ("idc", "commitment_fees"):
            if page.has(f"{PLANNED}.{key}"):
                page.alias(key, f"{PLANNED}.{key}")
    elif page.has("drawdowns"):
        _construction(model, page, early)
    write_off_fees(page)
    if model.has("dsra_months"):
        _reserve(model, page)


def _drawing(page: Page) -> str:
    return "[drawdowns]" if page.has("drawdowns") else "[at_close]"


def _other_totals(model: Model, page: Page) -> None:
    page.under("All senior loans")
    any_live(page, "senior_live", "Within the tenor of any", model.seniors)
    page.line("debt_drawn", added(model.seniors, "drawn"))
    if juniors := [loan for loan in model.lent if loan.kind == "junior"]:
        page.heading("All junior loans")
        for part in ("drawn", "interest", "service", "balance"):
            key = f"junior_{part}"
            page.row(key, LINES[key].label, MONEY, added(juniors, part)).totalled = (
                part != "balance"
            )
    if later := [loan for loan in model.lent if loan.after]:
        page.heading("All loans drawn in operation")
        page.flow("drawn_later", "Drawn", added(later, "drawn"))


def _upfront_fees(model: Model, page: Page) -> None:
    charged = [loan for loan in model.lent if loan.term("upfront_fee")]
    early = [f"{amount(model, e)}*{e.term('upfront_fee')}" for e in charged if not e.after]
    if model.has_one_layer and all(e.term("upfront_fee") == "[upfront_fee]" for e in model.lent):
        page.flow("first_fees", LINES["upfront_fees"].label, "[debt]*[upfront_fee]*[at_close]")
    elif early:
        page.flow("first_fees", "Upfront fees at close", f"({'+'.join(early)})*[at_close]")
    for loan in (later := [loan for loan in charged if loan.after]):
        fee = f"[{loan.key}_drawn]*{loan.term('upfront_fee')}"
        page.flow(f"{loan.key}_upfront", f"{loan.label}: upfront fee", fee)
    if later:
        page.flow("later_fees", "Upfront fees in operation", added(later, "upfront"))
        page.line("upfront_fees", "[first_fees?]+[later_fees]")
    elif early:
        page.alias("upfront_fees", "first_fees")


def weighted_rate(model: Model, senior_rate: str = "") -> str:
    """Of the loans that fund construction, by their amounts."""
    if model.has_one_layer:
        return senior_rate or "[debt_rate]"
    costs = "+".join(
        f"{amount(model, loan)}*{senior_rate * (loan.kind == 'senior') or f'[{loan.key}_rate]'}"
        for loan in model.lent
        if not loan.after
    )
    return f"IF([debt]>0,({costs or 0})/[debt],0)"


def _construction(model: Model, page: Page, early: list[Loan]) -> None:
    label = "Share of a year's interest, in construction"
    page.flow("building", label, "[accrual]*(1-[operating])", FACTOR)
    average = "[opening_debt]" if model.has_one_layer else added(early, "balance_opening")
    if builds_mid_period(model):
        average = f"({average}+[drawn_early]/2)"
    label = "Balance that bears interest in construction"
    page.row("average", label, MONEY, f"{average}*(1-[operating])")
    own = "[construction_interest_rate]" * model.has("construction_interest_rate")
    page.line("construction_interest", f"[average]*{weighted_rate(model, own)}*[building]")
    label = "Interest during construction, in all"
    page.figure("idc", label, MONEY, "SUM([construction_interest:])")
    if model.has("commitment_fee"):
        page.line("commitment_fees", "([debt]-[average])*[commitment_fee]*[building]")


def _reserve(model: Model, page: Page) -> None:
    page.heading("DSRA target")
    target = of_next(model, "dsra_months", "debt_service")
    if model.scope:
        target = f"[{PLANNED}.reserve_target]"
    page.row("reserve_target", "Target balance", MONEY, target)
    if not model.chooses("dsra_funding", "letter_of_credit"):
        page.alias("dsra_balance", "reserve_target")
        page.flow("first_dsra", "First balance, a use of funds", "[dsra_balance]*[at_start]")
    elif model.has("letter_of_credit_fee"):
        page.line("letter_of_credit_costs", "[reserve_target-1]*[letter_of_credit_fee]*[accrual]")


def _scheduled(model: Model, loan: Loan) -> str:
    """Principal is worked out at the lender's own rates if there are any, and is then held."""
    if loan.sculpts:
        return f"{amount(model, loan)}*[{loan.key}_repayments]"
    if model.homes[SIZED] is not model:
        return f"[{PLANNED if model.scope else SIZED}.{loan.key}_principal]"
    return instalment(model, loan, f"[{loan.key}_balance_opening]")


def _after_sweeps(model: Model, page: Page, key: str) -> str:
    opening = f"[{key}_balance_opening]"
    if model.chooses("sweep_application", "shorten"):
        return f"MIN([.{key}_service]-[{key}_interest],{opening})"
    if page.has("unswept"):
        return f"[.{key}_principal]*[unswept]"
    scheduled = f"[.{key}_balance_opening]"
    return f"IF({scheduled}>[tiny],[.{key}_principal]*{opening}/{scheduled},0)"


def balances(model: Model, page: Page, swept: bool = False) -> None:
    """Each loan's account, and the totals of the senior ones."""
    capitalised = False
    for loan in model.seniors if swept else model.lent:
        key, opening = loan.key, f"[{loan.key}_balance_opening]"
        drawn = f"[drawn_early]*[{key}_part?]"
        if not model.has_one_layer:
            drawn = f"{amount(model, loan)}*{f'[{key}_at_draw]' if loan.after else _drawing(page)}"
        due = _after_sweeps(model, page, key) if swept else _scheduled(model, loan)
        moves = [(f"+{key}_drawn", "drawn", drawn), (f"-{key}_principal", "principal", due)]
        fee = f"({opening}-[{key}_principal])*[refinance_fee]*[{key}_due]"
        has_fee = page.has(f"{key}_due") and model.has("refinance_fee")
        if has_fee and (capitalised := model.fixed("refinance_fee_treatment") == "capitalised"):
            moves.append((f"+{key}_fee", "refinancing fee", fee))
        if swept:
            share = f"IF([owed]>[tiny],[cash_swept]*[{key}_owed]/[owed],0)"
            moves.append((f"-{key}_swept", "its share of the sweep", share))
        page.account(f"{key}_balance", loan.label + ", after sweeps" * swept, *moves)
        if swept:
            owed = f"{opening}-[{key}_principal]" + f"+[{key}_fee]" * (has_fee and capitalised)
            owed += f"+[{key}_drawn]" * bool(loan.after)
            page.row(f"{key}_owed", "Owed before the sweep", MONEY, owed)
        if has_fee and not capitalised:
            page.flow(f"{key}_fee", "Refinancing fee", fee)
        page.flow(f"{key}_interest", "Interest", f"{opening}*[{key}_rate]*[accrual]*[operating]")
        page.flow(f"{key}_service", "Debt service", f"[{key}_interest]+[{key}_principal]")

    if len(model.seniors) != 1:
        page.heading("All senior loans")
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
        parts = [each for loan in model.seniors if page.has(each := f"{loan.key}_{part}")]
        if len(parts) == 1:
            page.alias(key, parts[0])
        elif parts or part not in ("fee", "owed"):
            row = page.row(key, label, MONEY, "+".join(f"[{each}]" for each in parts) or "0")
            row.totalled = bool(parts) and model.row(page.case, parts[0]).totalled
