"""The conditions that the solved price, debt and schedules must meet, tested on the plan."""

from pfmodel.audit.cases import PLAN
from pfmodel.audit.lines import total
from pfmodel.audit.rows import Model, Page
from pfmodel.finance.outputs import FLAG, MONEY, RATE, TEXT, TIMES

_SPLIT = "target_dscr and merchant_dscr"
_CREDIT_LIMITS = ("min_ffo_to_interest", "min_ffo_to_debt", "max_debt_to_ebitda")
# The headroom of a limit that has nothing to test.
_AMPLE = "1"


def conditions(model: Model, lender: str) -> None:
    """`lender` is the case that sizes the debt at P50."""
    solves_price = model.find("", "ppa_price") is not None
    if not (solves_price or model.find("", "debt")):
        return
    page = model.page(
        "Conditions", "What the solved figures must meet, tested on the plan.", "test"
    )
    page.heading("The plan")
    page.figure("plan_uses", "Total uses", MONEY, f"SUM([{PLAN}.uses:])")
    if solves_price:
        value = f"[{PLAN}.to_equity]/(1+[target_irr])^[time]"
        page.flow("plan_value", "Equity cash flow, discounted at target_irr", value)
    if not page.has("debt"):
        return
    page.figure("plan_gearing", "Gearing", RATE, "[debt]/[plan_uses]")
    if page.has("drawdowns"):
        _drawdowns(model, page)
    sculpts = page.has("repayments")
    fixed = model.has("gearing", "debt_amount")
    covers = _covers(model, page, lender) if sculpts or not fixed else {}
    if sculpts:
        _sculpting(page, lender, list(covers.values()))
    if not fixed:
        _limits(model, page, lender, covers)
        return
    page.heading("The limit")
    name, room = "debt_amount", "([debt_amount]-[debt])/[plan_uses]"
    if model.has("gearing"):
        name, room = "gearing", f"[gearing]-{_gearing(model)}"
    page.figure("headroom", f"What {name} allows, less what is taken", RATE, room)
    page.figure("binding", "Debt is set by", TEXT, f'IF([headroom]<[tolerance],"{name}","none")')


def _gearing(model: Model) -> str:
    """The plan's gearing, on the basis that its limits have."""
    if model.has("gearing_basis") and model.fixed("gearing_basis") == "capex":
        return f"[debt]/SUM([{PLAN}.capital_spending:])"
    return "[plan_gearing]"


def _drawdowns(model: Model, page: Page) -> None:
    page.heading("Funding of construction")
    page.row("used", "Uses to date", MONEY, f"[used-1]+[{PLAN}.uses]")
    page.row("drawn", "Debt drawn to date", MONEY, "[drawn-1]+[debt_drawn]")
    if model.fixed("construction_funding") == "pro_rata":
        label, due = "Debt's share of uses to date", "[used]*[plan_gearing]"
    else:
        label, due = "Uses to date beyond all the equity", "MAX([used]-([plan_uses]-[debt]),0)"
    page.row("to_draw", label, MONEY, due)
    page.row("drawdown_gap", "Difference", MONEY, "ABS([drawn]-[to_draw])")


def _covers(model: Model, page: Page, lender: str) -> dict[str, str]:
    """The row of the service that each DSCR allows, by the name of that limit."""
    cases = {"target_dscr": lender, "p90_dscr": "p90", "p99_dscr": "p99"}
    covers = {}
    if model.has(*cases):
        page.heading("Debt service that each DSCR allows")
    for name, case in cases.items():
        if not model.has(name):
            continue
        limit, share = name, f"/[{name}]"
        if name == "target_dscr" and model.has("merchant_dscr"):
            lines = [line for line in model.own("revenue") if line.in_cfads]
            firm = total((line for line in lines if line.says("contracted")), case=case)
            rest = total((line for line in lines if not line.says("contracted")), case=case)
            spot = f"MAX([{case}.merchant_revenue?]{rest},0)"
            merchant = f"IF({spot}>0,{spot}/({spot}+MAX([{case}.ppa_revenue?]{firm},0)),0)"
            page.row("merchant", "Merchant share of revenue", RATE, merchant)
            limit, share = _SPLIT, "*((1-[merchant])/[target_dscr]+[merchant]/[merchant_dscr])"
        covers[limit] = f"by_{name}"
        page.flow(covers[limit], f"By {limit}", f"MAX([{case}.cfads],0)*[loan_1_live]{share}")
    return covers


def _sculpting(page: Page, lender: str, covers: list[str]) -> None:
    page.heading("Sculpting")
    least = ",".join(f"[{cover}]" for cover in covers)
    shape = f"MIN({least})" if covers else f"MAX([{lender}.cfads],0)*[loan_1_live]"
    page.flow("shape", "What debt service must follow", shape)
    paying = "IF([loan_1_service]>[tiny],[loan_1_repaying],0)"
    page.flow("paying", "Loan 1 has a sculpted payment", paying, FLAG)
    scale = "IFERROR(SUMIFS([debt_service:],[paying:],1)/SUMIFS([shape:],[paying:],1),0)"
    page.figure("scale", "Share of it that is paid", RATE, scale)
    rest = "MAX([scale]*[shape]-[loan_2_service?]-[loan_3_service?],0)"
    due = f"IF([loan_1_repaying]=1,{rest},[loan_1_interest])"
    page.flow("sculpted", "Loan 1's service, if sculpted", due)
    page.row(
        "sculpting_gap", "Difference from the schedule", MONEY, "ABS([sculpted]-[loan_1_service])"
    )


def _limits(model: Model, page: Page, lender: str, covers: dict[str, str]) -> None:
    # For each limit: what it allows, what is taken, and the periods in which it is tested.
    tests = {name: (f"[{row}]", "[debt_service]", "[operating]") for name, row in covers.items()}
    if model.has("target_llcr", *_CREDIT_LIMITS):
        page.heading("Credit ratios in the lender's case")
    if model.has("target_llcr"):
        value_to_come(
            page, "loan_life", "CFADS to come in the tenor", f"[{lender}.cfads]*[loan_1_live]"
        )
        tests["target_llcr"] = ("[loan_life]/[target_llcr]", "[opening_debt]", "[operating]")
    if model.has(*_CREDIT_LIMITS):
        yearly(page, lender)
        ratios = {
            "min_ffo_to_interest": ("[year_ffo]/[min_ffo_to_interest]", "[year_interest]"),
            "min_ffo_to_debt": ("[year_ffo]/[min_ffo_to_debt]", "[opening_debt]"),
            "max_debt_to_ebitda": ("[year_ebitda]*[max_debt_to_ebitda]", "[opening_debt]"),
        }
        tests |= {name: (*each, "[new_year]") for name, each in ratios.items() if model.has(name)}
    keys = {name: name.split()[0] for name in tests}
    if tests:
        page.heading("What each limit allows, over what is taken")
    for name, (allowed, taken, when) in tests.items():
        # A limit that allows nothing in some period is met exactly by having no debt.
        barred = f'IF(AND([debt]=0,[loan_1_live]=1,{allowed}<=0),1,"")'
        cover = f'IF({when}=0,"",IF({taken}>[tiny],{allowed}/{taken},{barred}))'
        page.row(f"cover_{keys[name]}", name, TIMES, cover)
    names = {name: f'"{name}"' for name in tests}
    if page.has("repayments") and len(covers) > 1:
        names |= dict.fromkeys(covers, _tightest(model, page, covers))

    page.heading("Headroom: none at the limit that binds, and never less")
    for name, key in keys.items():
        least = f"IF(COUNT([cover_{key}:])>0,MIN([cover_{key}:])-1,{_AMPLE})"
        page.figure(f"room_{key}", name, RATE, least)
    if model.has("max_gearing"):
        keys["max_gearing"], names["max_gearing"] = "max_gearing", '"max_gearing"'
        page.figure("room_max_gearing", "max_gearing", RATE, f"[max_gearing]-{_gearing(model)}")
    rooms = ",".join(f"[room_{key}]" for key in keys.values())
    page.figure("headroom", "Least headroom", RATE, f"MIN({rooms})").bold = True
    binding = '"none"'
    for name, key in reversed(keys.items()):
        binding = f"IF([room_{key}]<[tolerance],{names[name]},{binding})"
    page.figure("binding", "Debt is set by", TEXT, binding)


def _tightest(model: Model, page: Page, covers: dict[str, str]) -> str:
    """Sculpting may meet several DSCRs. The one named is that which would lend least by itself."""
    page.heading("Debt that each DSCR would allow by itself")
    fee = ""
    if page.has("loan_1_due") and model.value("refinance_fee_treatment") == "capitalised":
        fee = "/(1+[refinance_fee]*[loan_1_due])"
    for name, row in covers.items():
        value = f"([{row}]+[alone_{row}+1]{fee})/(1+[loan_1_rate]*[accrual]*[operating])"
        page.row(f"alone_{row}", f"By {name}", MONEY, value)
    first = {name: f"INDEX([alone_{row}:],1,1)" for name, row in covers.items()}
    page.figure("least", "The least at close", MONEY, f"MIN({','.join(first.values())})")
    *earlier, last = covers
    tightest = f'"{last}"'
    for name in reversed(earlier):
        tightest = f'IF({first[name]}=[least],"{name}",{tightest})'
    page.figure("tightest", "The tightest DSCR", TEXT, tightest)
    return "[tightest]"


def value_to_come(page: Page, key: str, label: str, flow: str) -> None:
    """At the start of each period, its flow and all later ones, discounted at the debt's rate."""
    value = f"({flow}+[{key}+1])/(1+[debt_rate]*[accrual]*[operating])"
    page.row(key, f"{label}, discounted", MONEY, value)


def yearly(page: Page, case: str) -> None:
    """Each year's totals, in its first period. Those of a part year are scaled up."""

    def of_year(key: str) -> str:
        return (
            f"SUMIFS([{key}:],[year:],[year])*[new_year]"
            + "/[year_length]" * page.model.on_calendar
        )

    page.flow("year_ebitda", "EBITDA of the year", of_year(f"{case}.ebitda"))
    upkeep = f"-{of_year(f'{case}.maintenance')}" if page.has("maintenance") else ""
    page.flow("year_ffo", "FFO of the year", f"[year_ebitda]{upkeep}")
    page.flow("year_interest", "Interest of the year", of_year("interest"))
