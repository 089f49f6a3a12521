"""The `gas` template: flows and prices on a gas network."""

from dataclasses import replace

import pandas as pd

from pfmodel.finance.outputs import MONEY, PRICE
from pfmodel.system.gas import inputs, sample
from pfmodel.system.tables import Table
from pfmodel.templates.gas_files import network_for
from pfmodel.templates.kit import charts
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.form import COLUMNS, Form
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.templates.kit.markets import PRINTED_ROWS, SOLVE, SOLVED, MarketBook
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import COLUMNS as PAGE_COLUMNS
from pfmodel.templates.kit.page import Column, Page
from pfmodel.templates.kit.spill import Spill
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.styles import MILLIONS

TITLE = "Gas network"
# Earlier workbooks have it whatever their data, so it is not carried.
OLD_TITLE = "Eastern Australian gas network, with illustrative costs and demand"
ABOUT = (
    "Settings says where each table is from, for as long as it is not edited. The sample is of "
    "eastern Australia, in Australian dollars. Its pipelines' ends, maximum flows and tariffs are "
    "from Appendix II of Simshauser and Gilmore (2024), and the rest of it is illustrative."
)
OWN_ABOUT = "Settings says where each table is from, for as long as it is not edited."
SPARE, SPARE_SHAPES = 5, 2
BURN_ROWS = 4 * inputs.YEAR
_PRICES = (
    "Mean prices per GJ. To use them as fuel prices, copy the table and paste its values over Gas "
    "prices, on the expansion template's Settings."
)
_TJ, _SHARE = "count", "level"

# fmt: off
NOTES = {
    "fields": "Capacity is in TJ a day, and cost per GJ.",
    "pipelines": "Flows are in TJ a day, and tariffs per GJ.",
    "demand": "Quantity is in TJ a day, and willingness to pay per GJ.",
    "storage": "Capacity is in TJ, its limits in TJ a day, and cost per GJ.",
    "shapes": "A row's factors hold from its day of the year to the next row's.",
    "gas_burn": "Paste the electricity model's here, and take the Power rows out of demand, or "
    "they count twice. Days outside the run are left out.",
}
GUIDE = {
    "How to use it": [
        ("1. Inputs", "The scale of demand, and the days to run: one, or up to a year."),
        ("2. Settings", "The network. Type in the spare rows, or insert rows within a table. "
         "Gas for power stations can go on Gas burn."),
        ("3. Solve", SOLVE),
        ("4. Results", "Results has the totals and charts, and Details each node, pipeline, "
         "field, segment and store. Prices has the table for the expansion template."),
    ],
    "Method": [
        ("Welfare", "What consumers would pay for the gas that they get, less the costs of "
         "production, pipelines and storage, over all the days. The flows make it the greatest."),
        ("Price", "The cost of one more GJ at the node, even where nothing flows, averaged over "
         "the days. It is n/a if on some day no more gas can get there."),
        ("Shortfall", "Demand that is not served, because gas cannot reach it or costs more than "
         "it will pay."),
        ("Pipelines", "The tariff is paid either way. A minimum is a forward flow on every day, so "
         "it rules out a reverse flow. Use is the flow over the limit in its direction. Routes "
         "of equal cost may share their flow in any way."),
        ("Storage", "A store ends the run at its opening level, so it does nothing in one day."),
    ],
}
READINGS = {"How the paper's pipelines are read": list(sample.READINGS.items())}
DETAILS = {
    "nodes": ("Nodes: prices per GJ", (
        Column("node", "Node"), Column("price", "Mean price", PRICE),
        Column("min_price", "Lowest", PRICE), Column("max_price", "Highest", PRICE),
        Column("output_tj", "Output, TJ", _TJ), Column("shortfall_tj", "Shortfall, TJ", _TJ),
    )),
    "pipelines": ("Pipelines", (
        Column("pipeline", "Pipeline"), Column("forward_tj", "Forward, TJ", _TJ),
        Column("reverse_tj", "Reverse, TJ", _TJ), Column("use", "Mean use", _SHARE),
        Column("peak_use", "Peak use", _SHARE), Column("days_full", "Days full", "count"),
    )),
    "fields": ("Fields", (
        Column("field", "Field"), Column("node", "Node"), Column("output_tj", "Output, TJ", _TJ),
        Column("use", "Use", _SHARE),
    )),
    "shortfalls": ("Demand and shortfalls", (
        Column("segment", "Segment"), Column("node", "Node"),
        Column("demand_tj", "Demand, TJ", _TJ), Column("served_tj", "Served, TJ", _TJ),
        Column("shortfall_tj", "Shortfall, TJ", _TJ), Column("days_short", "Days short", "count"),
    )),
    "storage": ("Storage", (
        Column("storage", "Store"), Column("node", "Node"),
        Column("withdrawn_tj", "Withdrawn, TJ", _TJ),
        Column("opening_level", "Opening level, TJ", _TJ),
        Column("peak_level", "Peak level, TJ", _TJ),
    )),
}
# fmt: on


def write(order: Order) -> bytes:
    pages = ["Results", "Details"]
    tables = network_for(order)
    sampled = any(table.illustrative for table in tables.values())
    # The earlier workbook's tables are among those now, or have given way to those of files.
    order = replace(order, carried=None, title=None if order.title == OLD_TITLE else order.title)
    order = order.described(TITLE, ABOUT if sampled else OWN_ABOUT)
    study = Study(order, pages, sample.SETTINGS, inputs.SETTINGS)
    market = MarketBook(study, "PF_GAS", [f"{table.name}_table" for table in inputs.TABLES])
    burn = Form(study.book.sheet("Gas burn"), {})
    for table in inputs.TABLES:
        given = tables.setdefault(table.name, Sourced(pd.DataFrame()))
        _table(market, burn if table is inputs.GAS_BURN else study.form, table, given)
    market.close_tables()
    study.form.sheet.raw.set_column(2, 4, 17)
    burn.sheet.print_setup(PRINTED_ROWS, COLUMNS - 1)
    market.listing(study.book.sheet("Prices"), '"prices"', _PRICES, "General", "0.00")

    results, details = study.pages[0], study.pages.pop()
    summary, shown = market.spill("summary", 12), {}
    for name, (heading, columns) in DETAILS.items():
        rows = len(tables["demand" if name == "shortfalls" else name].cells) + SPARE
        if name == "shortfalls":
            rows += len({node for (node,) in tables["gas_burn"].rows(["node"])})
        shown[name] = details.table(heading, market.spill(name, rows), columns)
    for name in ("nodes", "shortfalls"):
        shown[name].flag("shortfall_tj", "{shortfall_tj}>0")
    details.sheet.print_setup(details.row, PAGE_COLUMNS - 1, pages=(1, 0))
    details.sheet.raw.set_h_pagebreaks([shown["fields"].top - 2])

    _totals(market, results, summary)
    nodes, pipes = shown["nodes"], shown["pipelines"]
    drawn = {
        "Pipeline use, mean of the days": (pipes["pipeline"], pipes["use"], "0%;;"),
        "Nodal prices per GJ, mean of the days": (nodes["node"], nodes["price"], "0.00;-0.00;"),
    }
    results.charts({key: charts.bar_chart(results.sheet, *bar) for key, bar in drawn.items()}, 28)
    return study.close({**GUIDE, **READINGS} if tables["pipelines"].illustrative else GUIDE)


def _table(market: MarketBook, form: Form, table: Table, given: Sourced) -> None:
    name, shapes = table.name, table is inputs.SHAPES
    headings, burn = [each.name for each in table.columns], table is inputs.GAS_BURN
    if shapes:
        headings += [each for each in given.cells if each != "day"]
        headings += [
            f"shape_{len(headings) + n}" for n in range(SPARE_SHAPES * (len(headings) < 5))
        ]
    places = [at for at, heading in enumerate(headings) if heading.endswith("node")]
    market.table(
        form,
        table,
        NOTES.get(name, ""),
        headings,
        given,
        max(SPARE, BURN_ROWS * burn - len(given.cells)),
        lists={} if table is inputs.NODES else dict.fromkeys(places, "nodes"),
        last=shapes or burn,
        typed_headings=shapes,
        named_cells=not burn,
    )


def _totals(market: MarketBook, page: Page, summary: Spill) -> None:
    def figure(name: str, label: str, unit: str, named: bool = True) -> Figure:
        total = name == "welfare" and not named
        return Figure(name * named, label, unit, summary.beside(name), total)

    page.headlines(
        figure("welfare", "Welfare", MONEY),
        figure("mean_price", "Mean price paid, per GJ", PRICE),
        figure("shortfall_tj", "Shortfall, TJ", _TJ),
    )
    page.status("first_fault", SOLVED)
    market.warn_of_samples(page)
    page.figures(
        {
            "Welfare, in millions": [
                figure("consumer_value", "Value to consumers", MILLIONS),
                figure("production_cost", "Less production", MILLIONS),
                figure("transport_cost", "Less pipeline tariffs", MILLIONS),
                figure("storage_cost", "Less storage", MILLIONS),
                figure("welfare", "Welfare", MILLIONS, named=False),
            ],
            "Gas": [
                figure("days", "Days", "count"),
                figure("demand_tj", "Demand, TJ", _TJ),
                figure("served_tj", "Served, TJ", _TJ),
                figure("shortfall_tj", "Shortfall, TJ", _TJ, named=False),
            ],
        }
    )
