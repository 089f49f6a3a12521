"""The Results and Details of the `expansion` template."""

from collections.abc import Mapping

from pfmodel.finance.outputs import MONEY, PRICE
from pfmodel.templates.expansion.drawing import draw
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.book import Formula
from pfmodel.templates.kit.markets import SOLVED, MarketBook
from pfmodel.templates.kit.page import COLUMNS, Column, Page
from pfmodel.templates.kit.spill import Spill
from pfmodel.templates.kit.styles import MILLIONS, THOUSANDS
from pfmodel.templates.kit.workings import START

_WARNINGS, _WHOLE, _SHARE = 200, "MWh", "level"

# fmt: off
DETAILS = {
    "regions": ("Regions: prices per MWh", (
        Column("region", "Region"), Column("mean_price", "Mean price", PRICE),
        Column("demand_weighted_price", "Weighted by demand", PRICE),
        Column("max_price", "Highest price", PRICE), Column("new_mw", "New MW", _WHOLE),
        Column("demand_mwh", "Demand, GWh", THOUSANDS),
        Column("net_import_mwh", "Net imports, GWh", THOUSANDS),
        Column("curtailed_mwh", "Curtailed, GWh", THOUSANDS),
        Column("unserved_mwh", "Unserved energy, MWh", _WHOLE),
    )),
    "interconnectors": ("Interconnectors", (
        Column("interconnector", "Interconnector"), Column("from", "From"), Column("to", "To"),
        Column("forward_mwh", "Forward, GWh", THOUSANDS),
        Column("reverse_mwh", "Reverse, GWh", THOUSANDS),
        Column("share_of_time_full", "Time full", _SHARE),
        Column("congestion_rent", "Congestion rent, millions", MILLIONS),
    )),
    "plants": ("Plant: output and prices are after losses", (
        Column("plant", "Plant"), Column("region", "Region"),
        Column("capacity_mw", "All MW", _WHOLE), Column("new_mw", "New MW", _WHOLE),
        Column("new_mwh", "New MWh of storage", _WHOLE),
        Column("energy_mwh", "Output, GWh", THOUSANDS),
        Column("capacity_factor", "Capacity factor", "%"),
        Column("capture_price", "Capture price", PRICE),
        Column("revenue", "Revenue, millions", MILLIONS),
        Column("annual_cost", "Annual cost, millions", MILLIONS),
    )),
}
# fmt: on


def write_results(market: MarketBook, rows: Mapping[str, int]) -> None:
    study = market.study
    results, details = study.pages[0], study.pages.pop()
    summary, spills = market.spill("summary", 20), {}
    for name, (heading, columns) in DETAILS.items():
        spills[name] = market.spill(name, rows[name])
        shown = details.table(heading, spills[name], columns)
        if name == "regions":
            shown.flag("unserved_mwh", "{unserved_mwh}>=0.5")
    details.sheet.print_setup(details.row, COLUMNS - 1)

    def figure(name: str, label: str, unit: str) -> Figure:
        return Figure(name, label, unit, summary.beside(name))

    results.headlines(
        figure("total_cost", "Total cost a year", MONEY),
        figure("demand_weighted_price", "Price per MWh, weighted by demand", PRICE),
        figure("new_mw", "New capacity, MW", "count"),
    )
    results.status("first_fault", SOLVED)
    results.notice("traces_source", "traces_are_synthetic")
    market.warn_of_samples(results)
    _warnings(market, results, summary)
    results.figures(
        {
            "A mean year": [
                figure("demand_mwh", "Demand, MWh", "count"),
                figure("unserved_mwh", "Unserved energy, MWh", "count"),
                figure("curtailed_mwh", "Curtailed, MWh", "count"),
                figure("emissions_t", "Emissions, t", "count"),
                figure("cost_per_mwh", "Total cost per MWh", PRICE),
            ],
            "The solution": [
                figure("new_mwh", "New storage, MWh", "count"),
                figure("carbon_shadow_price", "Shadow price of the carbon cap, per t", PRICE),
                figure("years", "Weather years", "any"),
                figure("intervals", "Intervals", "count"),
            ],
        }
    )
    draw(market, results, spills["regions"])


def _warnings(market: MarketBook, page: Page, summary: Spill) -> None:
    workings, sheet = market.study.workings, page.sheet
    top = workings.spill("Warnings", market.call('"warnings"'), _WARNINGS)
    said = f'_xlfn.TEXTJOIN(" ",TRUE,{workings.sheet.area(top, START, _WARNINGS)})'
    words = Formula(f'IF(ISERROR({summary.first}),"n/a",{said})')
    sheet.put(page.row, 0, words, "note wrap", across=COLUMNS, name="out_warnings")
    sheet.raw.set_row(page.row, 42)
    warned = 'AND(out_warnings<>"n/a",out_warnings<>"No warnings.")'
    sheet.highlight((page.row, 0, page.row, COLUMNS - 1), warned, styles.CAUTION)
    page.row += 1
