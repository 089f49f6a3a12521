"""What the plant costs to build, keep and close, and how fast that is written off."""

from pfmodel.audit.rows import FACTOR, NUMBER, Model, Page
from pfmodel.audit.timing import in_periods
from pfmodel.finance.inputs.project import DEPRECIATION_CLASSES
from pfmodel.finance.outputs import MONEY, RATE


def assets(model: Model) -> None:
    page = model.page("Assets", "Capital cost, depreciation and upkeep, the same in every case.")
    page.heading("Capital cost")
    per_kw = "[capex_per_kw]"
    if model.has("storage_capex_per_kwh") and model.has("storage_hours"):
        per_kw = "([capex_per_kw]+[storage_hours]*[storage_capex_per_kwh])"
    cost = "[total_capex]" if model.has("total_capex") else f"[capacity_mw]*1000*{per_kw}"
    page.figure("capex", "Capital cost, as planned", MONEY, f"{cost}*(1+[contingency?])")
    page.figure("tiny", "A balance under this is rounding", FACTOR, "[capex]*1E-10")
    page.line("capital_spending", "[capex]*[spent]")
    if model.has("decommissioning_cost"):
        page.line("decommissioning", "[decommissioning_cost]*[cost_index?]*[at_end]")

    _write_off(model, page, "")
    others = [
        f"_{number}"
        for number in DEPRECIATION_CLASSES
        if model.has(f"depreciation_share_{number}") and model.has(f"depreciation_years_{number}")
    ]
    for suffix in others:
        _write_off(model, page, suffix)
    if others:
        page.heading("All classes")
        rest = "".join(f"-[depreciation_share{suffix}]" for suffix in others)
        parts = "".join(f"+[depreciation_share{each}]*[class{each}_off]" for each in others)
        page.flow("written_off", "Share of cost written off", f"(1{rest})*[class_off]{parts}", RATE)
    else:
        page.alias("written_off", "class_off")
    if model.has("maintenance_capex"):
        _maintenance(model, page)


def _write_off(model: Model, page: Page, suffix: str) -> None:
    key, years = f"class{suffix}", f"depreciation_years{suffix}"
    years, diminishes = years if model.has(years) else "life_years", False
    if not suffix and model.has("depreciation_schedule"):
        shares = "[depreciation_schedule]"
        yearly = f"IF([year]>COLUMNS({shares}),0,INDEX({shares},1,MAX([year],1))/SUM({shares}))"
    elif diminishes := model.fixed(f"depreciation_method{suffix}") == "diminishing_value":
        yearly = f"[{key}_year]*MIN([diminishing_value_factor]/[{years}],1)"
    else:
        yearly = f"1/[{years}]"
    left = f"[{key}_opening]"
    page.account(
        key,
        f"Share of cost not yet written off: class {suffix[1:] or 1}",
        (f"+{key}_new", "cost brought into use", "[at_start]"),
        (f"-{key}_off", "written off", f"IF([at_end]=1,{left},MIN({left},[length]*{yearly}))"),
        unit=RATE,
    )
    if diminishes:
        held = f"IF([new_year]=1,{left},[{key}_year-1])"
        page.row(f"{key}_year", "Balance at the start of the year", RATE, held)


def _maintenance(model: Model, page: Page) -> None:
    spread = "([upkeep_opening]+[maintenance])/([life]-[n]+1)"
    page.account(
        "upkeep",
        "Maintenance capex not yet written off",
        ("+maintenance", "maintenance capex", "[maintenance_capex]*[cost_index?]*[length]"),
        ("-upkeep_off", "written off over the remaining life", spread),
    )
    if not model.value("maintenance_reserve_years"):
        return
    page.heading("Saving for maintenance")
    page.figure(
        "saving", "Periods of saving", NUMBER, f"MAX({in_periods('maintenance_reserve_years')},1)"
    )
    each = "IF([operating]=1,[maintenance]/MIN([n],[saving]),0)"
    page.row("instalment", "Instalment for this period's spending", MONEY, each)
    due = '[operating]*SUMIFS([instalment:],[n:],">="&[n],[n:],"<"&([n]+[saving]))'
    page.account(
        "maintenance_reserve",
        "Maintenance reserve",
        ("+saved", "instalments", due),
        ("-unsaved", "maintenance capex", "[maintenance]"),
    )
    page.line("maintenance_reserve_movement", "[saved]-[unsaved]")
