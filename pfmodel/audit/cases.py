"""An operating case, from energy to CFADS."""

from collections.abc import Callable

from pfmodel.audit.assets import capital
from pfmodel.audit.dates import share_between
from pfmodel.audit.depreciation import reduce_basis
from pfmodel.audit.indices import indexed
from pfmodel.audit.lines import total
from pfmodel.audit.pricing import priced
from pfmodel.audit.rows import FACTOR, Model, Page
from pfmodel.audit.tax import Assessment, credits_received
from pfmodel.audit.windows import of_last, of_next
from pfmodel.finance.outputs import LINES, MONEY, RATE

PLAN, ACTUAL = "plan", "actual"


def operations(model: Model, page: Page) -> None:
    """A lender's case has defined `output_share` and `merchant_share` already, if it has them."""
    if page.case == ACTUAL:
        for name in ("loss_factor", "merchant_price"):
            if model.has(f"actual_{name}"):
                model.replaced[ACTUAL, name] = f"actual_{name}"
    _revenue(model, page)
    _costs(model, page)
    page.line("ebitda", "[revenue]-[operating_costs]", bold=True)
    _working_capital(model, page)
    if model.has("om_reserve_months"):
        page.heading("O&M reserve")
        held = of_next(model, "om_reserve_months", "operating_costs")
        page.row("om_reserve", "Balance", MONEY, held)
        page.line("om_reserve_movement", "[om_reserve]-[om_reserve-1]")
        page.flow("first_om_reserve", "First balance, a use of funds", "[om_reserve]*[at_start]")
    overruns = page.case == ACTUAL and model.has("cost_overrun")
    if overruns:
        capital(model, page, "*(1+[cost_overrun])")
    for line in model.lines:
        if line.kind == "credit" and line.in_operation:
            page.under("Capex and credits").flow(line.key, line.label, priced(page, line))
        elif line.kind in ("capex", "credit") and not overruns:
            page.under("Capex and credits").flow(f"{line.key}_shown", line.label, f"[{line.key}]")
    _tax(model, page)
    _cfads(model, page)


def _working_capital(model: Model, page: Page) -> None:
    if not model.has("receivable_days", "payable_days"):
        return
    page.heading("Working capital")
    owed = {"receivable": ("revenue", "revenue"), "payable": ("operating_costs", "cost")}
    for what, (flow, kind) in owed.items():
        if not model.has(f"{what}_days"):
            continue
        if outside := total((line for line in model.own(kind) if not line.in_cfads), "-"):
            label = f"{LINES[flow].label} within CFADS"
            flow = page.flow(f"{flow}_inside", label, f"[{flow}]{outside}").key
        balance = f"{of_last(model, f'{what}_days', flow)}*(1-[at_end])"
        page.row(f"{what}s", f"{what.capitalize()}s", MONEY, balance)
    growth = "[receivables?]-[receivables-1?]-[payables?]+[payables-1?]"
    page.line("working_capital_movement", growth)


def _revenue(model: Model, page: Page) -> None:
    has_plant = model.has("capacity_factor")
    page.heading("Energy and revenue" if has_plant else "Revenue")
    if page.case == ACTUAL and model.has("delay_months"):
        running = share_between("[delay_months]/12", "[life_years]")
        page.row("running", "Share of the period after the delay", RATE, running)
    if has_plant:
        _sales(model, page)
    lines = model.own("revenue")
    others = [line for line in lines if line.per != "revenue"]
    for line in others:
        page.flow(line.key, line.label, priced(page, line))
    if len(others) < len(lines):
        rest = f"[ppa_revenue?]+[merchant_revenue?]{total(others)}"
        page.flow("sales", "Revenue before shares of it", rest)
    for line in lines:
        if line not in others:
            page.flow(line.key, line.label, priced(page, line, "[sales]"))
    if lines:
        page.line("other_revenue", f"0{total(lines)}")
    page.line("revenue", "[ppa_revenue?]+[merchant_revenue?]+[other_revenue?]", bold=True)


def _sales(model: Model, page: Page) -> None:
    output = "[capacity_mw]*8760*[length]*[capacity_factor]*(1-[auxiliary_load?])"
    output += "*(1-[forced_outage_rate?])*[degraded?]*[season?]*[output_share?]"
    if page.case == ACTUAL:
        output += "*[actual_output?]*[running?]"
    page.flow("sent_out", "Energy sent out", output, "MWh")
    page.line("energy", "[sent_out]*[loss_factor?]")
    contracted = "energy"
    if model.has("ppa_cover", "ppa_tenor_years", "merchant_price"):
        contracted = "contracted"
        page.flow(contracted, "Of which under the PPA", "[energy]*[ppa_cover?]*[in_ppa?]", "MWh")
    if model.has("ppa_price", "target_irr"):
        paid = "*[actual_ppa_factor?]" if page.case == ACTUAL else ""
        page.line("ppa_revenue", f"[{contracted}]*[ppa_price]*[ppa_index?]{paid}")
    if model.has("merchant_price"):
        price = f"[merchant_price]{indexed(page, 'merchant_price', 'merchant_index')}"
        page.line("merchant_revenue", f"([energy]-[contracted])*{price}*[merchant_share?]")


def _costs(model: Model, page: Page) -> None:
    page.heading("Operating costs")
    om = "*[actual_om?]" if page.case == ACTUAL else ""

    def price(name: str) -> str:
        return f"[{name}]{indexed(page, name)}"

    per_mw = [price("fixed_om_per_mw") + om] * model.has("fixed_om_per_mw")
    per_mw += [price("connection_cost_per_mw")] * model.has("connection_cost_per_mw")
    if per_mw and model.has("capacity_mw"):
        both = per_mw[0] if len(per_mw) == 1 else f"({'+'.join(per_mw)})"
        page.line("fixed_om", f"[capacity_mw]*{both}*[length]")
    if page.has("energy"):
        _running_costs(model, page, price, om)
    ancillary = [f"[energy]*{price('ancillary_cost_per_mwh')}"] * (
        model.has("ancillary_cost_per_mwh") and page.has("energy")
    )
    ancillary += ["[revenue]*[ancillary_cost_share]"] * model.has("ancillary_cost_share")
    if ancillary:
        page.line("ancillary_costs", "+".join(ancillary))
    for line in (lines := model.own("cost")):
        page.flow(line.key, line.label, priced(page, line))
    if lines:
        page.line("other_costs", f"0{total(lines)}")
    costs = "[fixed_om?]+[variable_om?]+[fuel_costs?]+[carbon_costs?]+[ancillary_costs?]"
    page.line("operating_costs", f"{costs}+[other_costs?]", bold=True)


def _running_costs(model: Model, page: Page, price: Callable[[str], str], om: str) -> None:
    if model.has("variable_om_per_mwh"):
        page.line("variable_om", f"[energy]*{price('variable_om_per_mwh')}{om}")
    burns = model.has("heat_rate", "thermal_efficiency")
    bought = [f"[fuel]*{price('fuel_price')}"] if burns and model.has("fuel_price") else []
    emits = burns and model.has("carbon_price")
    if bought or emits:
        heat_rate = "[heat_rate]" if model.has("heat_rate") else "3.6/[thermal_efficiency]"
        page.flow("fuel", "Fuel burnt", f"[sent_out]*{heat_rate}", "GJ")
    if model.has("charging_price"):
        bought.append(f"[sent_out]/[round_trip_efficiency?]*{price('charging_price')}")
    if bought:
        page.line("fuel_costs", "+".join(bought))
    if emits:
        tonnes = "[fuel]*([combustion_emissions?]+[fugitive_emissions?])/1000"
        page.flow("emitted", "Emissions", tonnes, "tonnes")
        page.line("carbon_costs", f"[emitted]*{price('carbon_price')}")


def _tax(model: Model, page: Page) -> None:
    page.heading("Taxable income")
    reserves = ("dsra_balance", "maintenance_reserve", "om_reserve")
    held = [f"[{each}-1]" for each in reserves if page.has(each)]
    if page.case in (PLAN, ACTUAL) and page.has("debt") and model.has("lockup_dscr"):
        held.append("[trapped_cash-1]")
    if held and model.has("reserve_interest_rate"):
        page.line("reserve_interest", f"({'+'.join(held)})*[reserve_interest_rate]*[accrual]")
    reduce_basis(page)
    cost = "([depreciable]+[idc])" if page.has("idc") else "[depreciable]"
    page.line("depreciation", f"{cost}*[written_off]+[upkeep_off?]-[basis_lost?]")
    income = "[ebitda]+[reserve_interest?]+[terminal_value?]"
    deductions = "-[decommissioning?]-[depreciation]-[interest?]-[fees_written_off?]"
    page.line("taxable_income", income + deductions, bold=True)
    Assessment(page).write("taxable_income", interest=page.has("interest"))


def _cfads(model: Model, page: Page) -> None:
    page.heading("Cash flow available for debt service")
    before_tax = "[ebitda]-[working_capital_movement?]-[maintenance?]-[decommissioning?]"
    page.flow("earned", "Cash flow before tax", before_tax + "-[maintenance_reserve_movement?]")
    if received := credits_received(page):
        page.line("credits", f"0{received}")
    counted = (
        line
        for line in model.own("credit")
        if line.in_cfads and line.in_operation and not line.says("carried")
    )
    adjustment = total(counted) + total(line for line in model.own("cost") if not line.in_cfads)
    adjustment += total((line for line in model.own("revenue") if not line.in_cfads), "-")
    adjustment += "".join(
        f"+[{key}]" for key in ("relief_inside", "upkeep_outside") if page.has(key)
    )
    if adjustment:
        page.line("cfads_adjustment", f"0{adjustment}")
    after_tax = page.has("tax") and model.fixed("cfads_basis") == "post_tax"
    page.line("cfads", "[earned]+[cfads_adjustment?]" + "-[tax]" * after_tax, bold=True)


def lenders_case(model: Model, level: str) -> None:
    """The plan at P50, P90 or P99 output, with merchant prices cut and the debt as scheduled."""
    about = f"The plan as a lender sees it at {level.upper()}: its own tax, and no sweep."
    page = model.page(f"Lender {level.upper()}", about, level)
    uncontracted = any(not line.says("contracted") for line in model.own("revenue"))
    cuts = model.has("merchant_haircut") and (model.has("merchant_price") or uncontracted)
    if cuts or level != "p50":
        page.heading("What the lender changes")
    if level != "p50":
        share = f"1-NORMSINV(0.{level[1:]})*[output_uncertainty]"
        page.figure("output_share", "Output, as a share of P50", FACTOR, share)
    if cuts:
        page.figure("merchant_share", "Merchant price, as a share", FACTOR, "1-[merchant_haircut]")
    operations(model, page)
    dscr(page)


def dscr(page: Page) -> None:
    unpaid = 'IF(AND([cfads]<0,[interest]>[tiny]),[cfads]/[interest],"")'
    page.row("dscr", "DSCR", "x", f"IF([debt_service]>[tiny],[cfads]/[debt_service],{unpaid})")
