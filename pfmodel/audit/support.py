"""Revenue support. Each period shows its year's totals, and takes its part of the settlement."""

from collections.abc import Iterable

from pfmodel.audit import series
from pfmodel.audit.contracts import SPOT, within
from pfmodel.audit.indices import indexed
from pfmodel.audit.lines import OwnLine, total
from pfmodel.audit.pricing import priced
from pfmodel.audit.ratios import in_year
from pfmodel.audit.rows import FACTOR, Page
from pfmodel.finance.inputs.contracts import CEILINGS, FLOORS, SUPPORT_TERM
from pfmodel.finance.outputs import MONEY, RATE

NET = "+[support_payments?]-[support_clawback?]"


def _uncontracted(page: Page) -> list[OwnLine]:
    return [line for line in page.model.own("revenue") if not line.says("contracted")]


def _counted(page: Page, lines: Iterable[OwnLine]) -> str:
    """What the test counts of them. A share counts on uncontracted revenue alone."""
    return "".join(
        f"+{priced(page, line, '[uncontracted]')}" if line.per == "revenue" else total([line])
        for line in lines
    )


def _due(page: Page, gap: str, share: str) -> str:
    due = f"MAX({gap},0)*[{share}?]"
    return f"MIN({due},[support_cap_year])" if page.has("support_cap_year") else due


def support(page: Page) -> None:
    model, term = page.model, within(page.model, SUPPORT_TERM)
    page.heading("Revenue support")
    in_money = [line for line in _uncontracted(page) if line.per != "revenue"]
    shares = _counted(page, (line for line in _uncontracted(page) if line not in in_money))
    page.flow("uncontracted", "Uncontracted revenue", f"{SPOT}{total(in_money)}")
    margin = f"([uncontracted]{shares}-[fuel_costs?]){term}"
    page.flow("tested_margin", "Less fuel and charging, within the term", margin)
    page.row("margin_year", "The same, for the whole year", MONEY, in_year("tested_margin"))
    page.flow("supported", "Years of support in the period", f"[length]{term}*[running?]", FACTOR)
    part = f"IF([supported]>0,[supported]/{in_year('supported')},0)"
    page.row("support_part", "The period's part of its year", RATE, part)
    for name in filter(model.has, (*FLOORS, *CEILINGS, "support_cap")):
        key, level = name.removesuffix("_per_mwh"), f"[{name}]*[supported]{indexed(page, name)}"
        if key != name:
            outside = "([energy]-[contracted])" if page.has("contracted") else "0"
            level = f"[{name}]*{outside}{term}{indexed(page, name)}"
        elif model.is_series(name):
            last = f"[{SUPPORT_TERM}]" if term else "[life_years]"
            level = f"{series.amounts(model, name, '0', last)}*[running?]"
        label = model.declared(key).label
        page.flow(f"{key}_period", label, level)
        page.row(f"{key}_year", f"{label}, for the whole year", MONEY, in_year(f"{key}_period"))
    if model.has(*FLOORS):
        paid = _due(page, "[revenue_floor_year]-[margin_year]", "floor_share")
        page.line("support_payments", f"{paid}*[support_part]")
    if model.has(*CEILINGS):
        clawed = _due(page, "[margin_year]-[revenue_ceiling_year]", "ceiling_share")
        page.line("support_clawback", f"{clawed}*[support_part]")


def secured(page: Page) -> None:
    """The part of `spot`, the uncontracted income within CFADS, that the floor has `secured`."""
    term, lines = within(page.model, SUPPORT_TERM), _uncontracted(page)
    shortfall = "[revenue_floor_year]"
    if outside := _counted(page, (line for line in lines if not line.in_cfads)):
        page.flow("spot_outside", "Tested revenue outside CFADS", f"(0{outside}){term}")
        shortfall += f"-{in_year('spot_outside')}"
    label = "The year's support, if the margin were nothing"
    page.row("least_support", label, MONEY, _due(page, shortfall, "floor_share"))
    page.flow("margin_kept", "Margin after support", f"[tested_margin]-[spot_outside?]{NET}")
    page.row("kept_year", "The same, for the whole year", MONEY, in_year("margin_kept"))
    share = "IF([kept_year]>0,MIN([least_support]/[kept_year],1),0)"
    page.row("secured_share", "Share of it that is secured", RATE, share)
    inside = f"({SPOT}{_counted(page, (line for line in lines if line.in_cfads))}){term}{NET}"
    amount = f"MIN(MAX([secured_share]*({inside}),0),[spot])"
    page.flow("secured", "Uncontracted income that is secured", amount)


def after_costs(page: Page, of_income: str) -> None:
    """The `merchant` share of CFADS, where costs are set against the floor first."""
    model, term = page.model, within(page.model, SUPPORT_TERM)
    page.row("of_income", "Share of income that is not secured", RATE, of_income)
    page.row("unfloored", "The same with no floor", RATE, "IF([spot]>0,[spot]/([spot]+[firm]),0)")
    fuel = f"-MAX([fuel_costs],0){term}" * page.has("fuel_costs")
    lost = f"[spot]{term}-[secured_share]*[margin_kept]{fuel}"
    page.flow("lost_at_floor", "Income that is lost at the floor", lost)
    cash = "[ebitda]" + total((line for line in model.own("revenue") if not line.in_cfads), "-")
    cash += total(line for line in model.own("cost") if not line.in_cfads)
    cash += "-[maintenance?]+[upkeep_outside?]-[maintenance_reserve_movement?]"
    page.flow("after_costs", "Income less costs, within the term", f"({cash}){term}")
    page.row("after_costs_year", "The same, for the whole year", MONEY, in_year("after_costs"))
    share = f"IF([after_costs_year]>0,{in_year('lost_at_floor')}/[after_costs_year],1)"
    page.row("at_risk", "Share of that which is lost", RATE, share)
    merchant = f"MAX([unfloored]-MAX([unfloored]-[at_risk],0){term},[of_income])"
    page.row("merchant", "Merchant share", RATE, merchant)
