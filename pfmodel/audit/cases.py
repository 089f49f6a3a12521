"""An operating case, from energy to CFADS."""

from pfmodel.audit.rows import FACTOR, Model, Page
from pfmodel.finance.outputs import MONEY, RATE

PLAN, ACTUAL = "plan", "actual"


def operations(model: Model, page: Page) -> None:
    """A lender's case has defined `output_share` and `merchant_share` already, if it has them."""
    _revenue(model, page)
    _costs(model, page)
    page.line("ebitda", "[revenue]-[operating_costs]", bold=True)
    if model.has("receivable_days", "payable_days"):
        page.heading("Working capital")
        owed = {"receivable": "revenue", "payable": "operating_costs"}
        for kind, flow in owed.items():
            if model.has(f"{kind}_days"):
                balance = f"[{flow}]*[periods_per_year]*[{kind}_days]/365*(1-[at_end])"
                page.row(f"{kind}s", f"{kind.capitalize()}s", MONEY, balance)
        growth = "[receivables?]-[receivables-1?]-[payables?]+[payables-1?]"
        page.line("working_capital_movement", growth)
    if page.case == ACTUAL and model.has("cost_overrun"):
        page.heading("Capital cost")
        page.figure("capex", "Capital cost, with the overrun", MONEY, "[.capex]*(1+[cost_overrun])")
        page.line("capital_spending", "[capex]*[spent]")
    _cfads(model, page)


def _in_use(model: Model, page: Page, name: str) -> str:
    """An input, or the one that replaces it in the actual case."""
    return f"actual_{name}" if page.case == ACTUAL and model.has(f"actual_{name}") else name


def _revenue(model: Model, page: Page) -> None:
    page.heading("Energy and revenue")
    output = "[capacity_mw]*8760*[length]*[capacity_factor]*(1-[auxiliary_load?])"
    output += "*(1-[forced_outage_rate?])*[degraded?]*[season?]*[output_share?]"
    if page.case == ACTUAL:
        output += "*[actual_output?]*[running?]"
        if model.has("delay_months"):
            running = "MIN(MAX([n]-[delay_months]/[step],0),1)"
            page.row("running", "Share of the period after the delay", RATE, running)
    page.flow("sent_out", "Energy sent out", output, "MWh")
    page.line("energy", f"[sent_out]*[{_in_use(model, page, 'loss_factor')}?]")
    contracted = "energy"
    if model.has("ppa_cover", "ppa_tenor_years", "merchant_price"):
        contracted = "contracted"
        page.flow(contracted, "Of which under the PPA", "[energy]*[ppa_cover?]*[in_ppa?]", "MWh")
    if model.has("ppa_price", "target_irr"):
        paid = "*[actual_ppa_factor?]" if page.case == ACTUAL else ""
        page.line("ppa_revenue", f"[{contracted}]*[ppa_price]*[ppa_index?]{paid}")
    if model.has("merchant_price"):
        price = f"[{_in_use(model, page, 'merchant_price')}]*[merchant_index?]*[merchant_share?]"
        page.line("merchant_revenue", f"([energy]-[contracted])*{price}")
    page.line("revenue", "[ppa_revenue?]+[merchant_revenue?]", bold=True)


def _costs(model: Model, page: Page) -> None:
    page.heading("Operating costs")
    om = "*[actual_om?]" if page.case == ACTUAL else ""
    if model.has("fixed_om_per_mw", "connection_cost_per_mw"):
        per_mw = f"[fixed_om_per_mw]{om}"
        if model.has("connection_cost_per_mw"):
            per_mw = f"({per_mw}+[connection_cost_per_mw])"
        page.line("fixed_om", f"[capacity_mw]*{per_mw}*[cost_index?]*[length]")
    if model.has("variable_om_per_mwh"):
        page.line("variable_om", f"[energy]*[variable_om_per_mwh]{om}*[cost_index?]")
    burns = model.has("heat_rate", "thermal_efficiency")
    bought = ["[fuel]*[fuel_price]"] if burns and model.has("fuel_price") else []
    emits = burns and model.has("carbon_price")
    if bought or emits:
        heat_rate = "[heat_rate]" if model.has("heat_rate") else "3.6/[thermal_efficiency]"
        page.flow("fuel", "Fuel burnt", f"[sent_out]*{heat_rate}", "GJ")
    if model.has("charging_price"):
        bought.append("[sent_out]/[round_trip_efficiency?]*[charging_price]")
    if bought:
        page.line("fuel_costs", f"({'+'.join(bought)})*[cost_index?]")
    if emits:
        tonnes = "[fuel]*([combustion_emissions?]+[fugitive_emissions?])/1000"
        page.flow("emitted", "Emissions", tonnes, "tonnes")
        page.line("carbon_costs", "[emitted]*[carbon_price]*[cost_index?]")
    ancillary = {
        "ancillary_cost_per_mwh": "[energy]*[ancillary_cost_per_mwh]*[cost_index?]",
        "ancillary_cost_share": "[revenue]*[ancillary_cost_share]",
    }
    if model.has(*ancillary):
        page.line("ancillary_costs", "+".join(v for k, v in ancillary.items() if model.has(k)))
    costs = "[fixed_om?]+[variable_om?]+[fuel_costs?]+[carbon_costs?]+[ancillary_costs?]"
    page.line("operating_costs", costs, bold=True)


def _cfads(model: Model, page: Page) -> None:
    page.heading("Taxable income")
    reserves = ("dsra_balance", "maintenance_reserve")
    held = [f"[{each}-1]" for each in reserves if page.has(each)]
    if page.case in (PLAN, ACTUAL) and page.has("debt") and model.has("lockup_dscr"):
        held.append("[trapped_cash-1]")
    if held and model.has("reserve_interest_rate"):
        page.line("reserve_interest", f"({'+'.join(held)})*[reserve_interest_rate]*[accrual]")
    cost = "([capex]+[idc])" if page.has("idc") else "[capex]"
    page.line("depreciation", f"{cost}*[written_off]+[upkeep_off?]")
    deductions = "-[decommissioning?]-[depreciation]-[interest?]-[fees_written_off?]"
    page.line("taxable_income", f"[ebitda]+[reserve_interest?]{deductions}", bold=True)
    tax(model, page, "taxable_income", "tax", "tax_losses_carried")

    page.heading("Cash flow available for debt service")
    before_tax = "[ebitda]-[working_capital_movement?]-[maintenance?]-[decommissioning?]"
    page.flow("earned", "Cash flow before tax", before_tax + "-[maintenance_reserve_movement?]")
    after_tax = page.has("tax") and model.fixed("cfads_basis") == "post_tax"
    page.line("cfads", "[earned]-[tax]" if after_tax else "[earned]", bold=True)


def tax(model: Model, page: Page, income: str, key: str, pool: str, title: str = "") -> None:
    if not model.has("tax_rate"):
        return
    taxed = f"[{income}]"
    if model.fixed("tax_losses") == "carry_forward":
        page.account(
            pool,
            f"Tax losses{title}",
            (f"+{pool}_made", "losses made", f"MAX(-[{income}],0)"),
            (f"-{pool}_used", "losses used", f"MIN([{pool}_opening],MAX([{income}],0))"),
        )
        taxed = f"(MAX([{income}],0)-[{pool}_used])"
    page.flow(key, f"Tax paid{title}", f"{taxed}*[tax_rate]")


def lenders_case(model: Model, level: str) -> None:
    """The plan at P50, P90 or P99 output, with merchant prices cut and the debt as scheduled."""
    about = f"The plan as a lender sees it at {level.upper()}: its own tax, and no sweep."
    page = model.page(f"Lender {level.upper()}", about, level)
    cuts = model.has("merchant_haircut") and model.has("merchant_price")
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
