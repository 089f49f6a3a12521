"""The `expansion` template: the least-cost build of an electricity market, and its prices."""

from typing import Any

import pandas as pd

from pfmodel.system.electricity import inputs
from pfmodel.system.electricity.sample import sample_market
from pfmodel.system.tables import NAME, Table, is_missing
from pfmodel.templates.expansion import words
from pfmodel.templates.expansion.results import write_results
from pfmodel.templates.kit.book import FIRST_ROW, Sheet
from pfmodel.templates.kit.form import Form
from pfmodel.templates.kit.markets import PRINTED_ROWS, MarketBook
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.study import Study
from pfmodel.values.dates import to_serial
from pfmodel.workbook.stored_calls.convert import MOST_COLUMNS

# Each table's rows, the spare ones included.
ROWS = {"plants": 40, "interconnectors": 10, "energy_limits": 30, "gas_prices": 30, "regions": 8}
TIME_LIMIT = 600
_TRACES = "Traces!$A:$Z"
_SERIES = ("flows", "dispatch", "storage", "unserved")
_TIME = "yyyy-mm-dd hh:mm"


def market_shipped() -> dict[str, Any]:
    """The sample market's first quarter, so that the workbook is small and solves in seconds."""
    sample = sample_market()
    return sample | {"traces": sample["traces"][sample["traces"].time.dt.quarter == 1]}


def write(order: Order) -> bytes:
    sample = market_shipped()
    study = Study(
        order.described(words.TITLE, words.ABOUT),
        ["Results", "Details"],
        {**sample["settings"], "time_limit_seconds": TIME_LIMIT},
        inputs.SETTINGS,
        ("Plants", "Settings", "Traces"),
    )
    first, *rest = (f"{table.name}_table" for table in inputs.TABLES)
    market = MarketBook(study, "PF_EXPANSION", [first, _TRACES, *rest])
    plants = Form(study.sheet("Plants"), {})
    for table in inputs.TABLES:
        form = plants if table is inputs.PLANTS else study.form
        _table(market, form, table, sample.get(table.name, pd.DataFrame()))
    _widen(plants)
    study.form.sheet.raw.set_column(2, 2, 18)
    _traces(market, study.sheet("Traces"), sample["traces"])
    market.close_tables()

    write_results(market, ROWS)
    prices, series, burn = map(study.book.sheet, ("Prices", "Series", "Gas burn"))
    market.listing(prices, '"prices"', words.PRICES, _TIME, "#,##0.00")
    market.listing(series, "series_shown", words.SERIES, _TIME, "#,##0")
    series.put(FIRST_ROW + 1, 0, _SERIES[0], "input left", name="series_shown")
    series.raw.data_validation(*(FIRST_ROW + 1, 0) * 2, {"validate": "list", "source": [*_SERIES]})
    market.listing(burn, '"gas"', words.GAS_BURN, "0", "#,##0.00")
    return study.close(words.GUIDE)


def _table(market: MarketBook, form: Form, table: Table, sample: pd.DataFrame) -> None:
    headings = [each.name for each in table.columns]
    rows = [
        [None if is_missing(cell) else cell for cell in row]
        for row in sample.reindex(columns=headings).to_numpy(object).tolist()
    ]
    market.table(
        form,
        table,
        words.NOTES[table.name],
        headings,
        rows,
        ROWS[table.name] - len(rows),
        lists={},
        last=table in (inputs.PLANTS, inputs.TABLES[-1]),
    )


def _widen(plants: Form) -> None:
    sheet, columns = plants.sheet, inputs.PLANTS.columns
    for at, each in enumerate(columns[1:], 1):
        sheet.raw.set_column(at, at, max(len(each.name) + 1, 14 * (each.unit == NAME)))
    sheet.raw.freeze_panes(plants.row - ROWS["plants"], 1)
    sheet.print_setup(plants.row - 1, len(columns) - 1, landscape=True, pages=(2, 1))
    sheet.raw.repeat_columns(0)


def _traces(market: MarketBook, sheet: Sheet, traces: pd.DataFrame) -> None:
    """The traces are whole columns, so that any length fits. They can hold no title or banner."""
    look = sheet.book.format
    sheet.raw.set_column(0, 0, 17, look("input", _TIME))
    sheet.raw.set_column(1, MOST_COLUMNS - 1, 15, look("input"))
    sheet.raw.write_row(0, 0, [words.SYNTHETIC, *traces.columns[1:]], look("input bold"))
    for row, (time, *figures) in enumerate(traces.itertuples(index=False), 1):
        sheet.raw.write_row(row, 0, [to_serial(time.to_pydatetime()), *figures])
    sheet.raw.freeze_panes(1, 1)
    sheet.print_setup(PRINTED_ROWS, len(traces.columns) - 1)
    # Not a reference to the cell, which is lost if its row is deleted.
    heading = f'INDEX({sheet.name}!$A:$A,1)="{words.SYNTHETIC}"'
    sheet.define("traces_are_synthetic", market.study.workings.value("Synthetic", heading))
    headings = f"COUNTA({sheet.name}!$1:$1)=COUNTA(INDEX({_TRACES},1,0))"
    market.guard("traces", headings, words.TOO_WIDE)
