"""The `shocks` template: what goes wrong after close, with the price and the debt held."""

from pfmodel.finance.outputs import MONEY, PRICE, RATE, TIMES
from pfmodel.studies.distress import SHOCKS
from pfmodel.templates.kit import charts
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import Column
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.styles import MILLIONS
from pfmodel.templates.kit.typical import TYPICAL

PROJECT = TYPICAL | {"lockup_dscr": 1.15, "shortfall_funding": "reserves"}
SIZES = {
    "cost_overrun": 0.05,
    "delay_months": 2,
    "actual_loss_factor": 0.94,
    "actual_om": 1.1,
    "curtailment": 0.05,
    "curtailment_years": 3,
}
# The plan and all together, less the years of curtailment, which are no shock of their own.
ROWS = len(list(SHOCKS)) + 1

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project as planned. Leave its actual_ inputs, cost overrun and delay "
         "blank. Its lockup_dscr and shortfall_funding apply."),
        ("2. Settings", "The size of each shock. Clear one to leave it out."),
        ("3. Results", "The plan, each shock alone, and all together. The PPA price and the debt "
         "stay as planned."),
    ],
    "Method": [
        ("Year-one cash", "CFADS less debt service in the first year, less any cost overrun."),
        ("Bridge", "The step in that cash as each shock is added to those above it. Shocks "
         "overlap, so a step can differ from the shock's effect alone."),
        ("Write-down", "The fall in equity's NPV, at the target IRR or else the plan's IRR."),
        ("Price rise", "The rise in the PPA price that gives that NPV back, with the debt held. It "
         "is n/a where no price does."),
    ],
}
YEAR_ONE = (
    Column("case", "Case"),
    Column("revenue", "Revenue", MILLIONS),
    Column("cfads", "CFADS", MILLIONS),
    Column("debt_service", "Debt service", MILLIONS),
    Column("overrun", "Cost overrun", MILLIONS),
    Column("cash", "Cash", MILLIONS),
    Column("bridge", "Bridge", MILLIONS),
    Column("dscr", "DSCR", TIMES),
)
LIFE = (
    Column("case", "Case"),
    Column("min_dscr", "Minimum DSCR", TIMES),
    Column("periods_locked_up", "Periods locked up", "periods"),
    Column("periods_in_default", "Periods in default", "periods"),
    Column("equity_irr", "Equity IRR", RATE),
    Column("write_down", "Write-down, millions", MILLIONS),
    Column("equity_value", "Equity value, millions", MILLIONS),
    Column("price_rise", "Price rise, per MWh", PRICE),
)
# fmt: on


def write(order: Order) -> bytes:
    study = Study(order, ["Results"], PROJECT)
    study.form.heading("Shocks after close", "A blank is no shock.")
    sizes = [(each, SIZES.get(each.name)) for each in SHOCKS]
    study.form.block("shocks", "shock_", sizes)
    spill = study.spill("PF_SHOCKS", "inputs,shocks", ROWS)

    def together(column: str) -> str:
        return spill.at(spill.count, column)

    (page,) = study.pages
    page.headlines(
        Figure("planned_irr", "Equity IRR, as planned", RATE, spill.at(1, "equity_irr")),
        Figure("equity_irr", "IRR, with all shocks", RATE, together("equity_irr")),
        Figure("min_dscr", "Minimum DSCR", TIMES, together("min_dscr")),
        Figure("periods_locked_up", "Periods locked up", "count", together("periods_locked_up")),
        Figure("write_down", "Write-down", MONEY, together("write_down")),
        Figure("price_rise", "Price rise, per MWh", PRICE, together("price_rise")),
    )
    page.status(spill.why, '"The PPA price and the debt stay as planned in every case."')
    year = page.table("The first year, in millions", spill, YEAR_ONE)
    year.flag("dscr", "{dscr}<1")
    life = page.table("The whole life", spill, LIFE)
    life.flag("min_dscr", "{min_dscr}<1")
    for name in ("periods_locked_up", "periods_in_default"):
        life.flag(name, f"{{{name}}}>0")

    steps = [f"N({at})/1E6" for at in year.cells("bridge")]
    totals = ["TRUE", *(f"{row}>={spill.count}" for row in range(2, ROWS + 1))]
    bridge = charts.waterfall_chart(study.workings, year.cells("case"), steps, totals)
    page.charts({"Year-one cash, from the plan to all shocks, millions": bridge}, 14)
    page.charts(
        {
            title: charts.bar_chart(page.sheet, life["case"], life[name], number)
            for title, name, number in (
                ("Equity IRR", "equity_irr", "0.00%;-0.00%;"),
                ("Rise in PPA price to make up for it, per MWh", "price_rise", "0.00;-0.00;"),
            )
        },
        13,
    )
    return study.close(GUIDE)
