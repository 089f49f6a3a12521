"""The `merchant` template: a gas turbine, a wind farm and the two together, on spot prices."""

import gc
from dataclasses import replace

from pfmodel.studies.merchant.inputs import VALUATION
from pfmodel.studies.papers import SIMSHAUSER_2020
from pfmodel.templates.kit.book import Sheet
from pfmodel.templates.kit.guide import height_for
from pfmodel.templates.kit.imported import INTERVAL_HEADINGS, Imported
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.study import Study
from pfmodel.templates.merchant.results import PAGES, write_results
from pfmodel.values.schema import Schema

TITLE = "A merchant gas turbine and wind farm, after Simshauser (2020)"
ABOUT = (
    "The plants and hedges are those of Simshauser (2020), in Australian dollars. Notes on Inputs "
    "mark the values that are illustrative or derived. The results are not the paper's, as its "
    "prices are not published."
)
_NOT_PRINTED = {
    **dict.fromkeys(
        ("planned_outage_day", "price_scaling", "depreciation_years"), "ILLUSTRATIVE value."
    ),
    **dict.fromkeys(("discount_rate", "inflation"), "Derived from the paper's rates."),
}
_NOTES, _NOTE_WIDTH, _PRINTED = 4, 70, 48
# fmt: off
_HOW = (
    "Paste your own intervals under the headings, or over them with your own: a time, a price per "
    "MWh, and wind's capacity factor. They take the place of the built-in example at the next "
    "run. Head the times interval_end if they mark ends.",
    "Columns A to C are read all the way down, to 15 years of half hours, so keep notes out of "
    "them. Only unbroken runs of 365 days are used.",
    "To fill this sheet from files, use pfmodel new merchant --history FILE.",
)
GUIDE = {
    "How to use it": [
        ("1. Inputs", "The two plants, their hedges, and how many years and paths to draw."),
        ("2. History", "Your own prices and wind. While it is empty, a built-in example is "
         "used, and each result sheet warns of it."),
        ("3. Solve", "Press Solve and write values, or use pfmodel run FILE -o FILE."),
        ("4. Results", "Valuation has the values and the portfolio effect. Hedges has cash flow "
         "against swaps sold, and capture prices. Prices sets the sampled years beside the "
         "history. Turbine has its duty."),
    ],
    "Method": [
        ("Sampled years", "Each rebuilds a year of history from weeks of the same season, with "
         "price and wind together, and scales its prices. It holds no event that the history "
         "lacks, so a short history says little about the tails."),
        ("Value", "Cash flow after tax, with no debt, discounted over paths that draw their years "
         "independently. Cash flows are shown in year-1 money."),
        ("PoE", "PoE95 is exceeded 95% of the time, and PoE5 5% of the time. The modified Sharpe "
         "ratio is (PoE50 − PoE95) ÷ PoE50; lower is better."),
        ("Portfolio effect", "Cash before tax adds up, so the mean value can gain only from "
         "changed hedges and pooled tax. What joining the plants buys is safety."),
    ],
}
# fmt: on


def write(order: Order) -> bytes:
    data = _workbook(order)
    if order.history:
        # XlsxWriter's cells are in cycles, and would hold 250 MB while the study runs.
        gc.collect()
    return data


def _workbook(order: Order) -> bytes:
    schema = VALUATION
    if order.values is None:
        order, schema = order.described(TITLE, ABOUT), _marked()
    study = Study(order, PAGES, SIMSHAUSER_2020, schema, ["History"])
    _history(study.sheet("History"), order.history)
    write_results(study)
    return study.close(GUIDE)


def _marked() -> Schema:
    def note(name: str, help: str) -> str:
        return f"{_NOT_PRINTED.get(name, '')} {help}".strip()

    return Schema(
        {
            group: [replace(each, help=note(each.name, each.help)) for each in inputs]
            for group, inputs in VALUATION.groups.items()
        }
    )


def _history(sheet: Sheet, imported: Imported | None) -> None:
    """The history is whole columns, so they hold no title or banner."""
    headings = [*imported.table.columns] if imported else INTERVAL_HEADINGS
    for column, number in enumerate(("yyyy-mm-dd hh:mm", "#,##0.00", "0.000")):
        sheet.raw.set_column(column, column, 18, sheet.book.format("input", number))
        sheet.put(0, column, headings[column], "input bold")
    for row, values in enumerate(imported.table.to_numpy().tolist() if imported else (), 1):
        sheet.raw.write_row(row, 0, values)
    sheet.define("history", f"{sheet.name}!$A:$C")
    sheet.raw.set_column(_NOTES - 1, _NOTES - 1, 3)
    sheet.raw.set_column(_NOTES, _NOTES, _NOTE_WIDTH)
    sheet.put(0, _NOTES, "History", "band")
    row = 1
    for note in (*_HOW, *(imported.notes if imported else ())):
        # Merged down, since a taller row would stretch an interval beside it.
        rows = 1 + int(height_for(note, _NOTE_WIDTH) // 15)
        look = sheet.book.format("note wrap top")
        sheet.raw.merge_range(row, _NOTES, row + rows - 1, _NOTES, "", look)
        sheet.put(row, _NOTES, note, "note wrap top")
        row += rows
    sheet.raw.freeze_panes(1, 0)
    sheet.print_setup(max(row, _PRINTED), _NOTES)
