"""The `expansion` template: the least-cost build of an electricity market, and its prices."""

from dataclasses import dataclass, replace
from typing import Any, cast

import pandas as pd

from pfmodel.system.electricity import inputs
from pfmodel.system.tables import NAME
from pfmodel.templates.expansion import words
from pfmodel.templates.expansion.crossing import market_with_plant
from pfmodel.templates.expansion.market import Market, market_for, market_shipped
from pfmodel.templates.expansion.results import write_results
from pfmodel.templates.expansion.traces import RANGE, TIME, write_traces
from pfmodel.templates.kit.book import FIRST_ROW, Formula
from pfmodel.templates.kit.earlier import Earlier
from pfmodel.templates.kit.form import Form, Typed
from pfmodel.templates.kit.imported import Imported
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.templates.kit.markets import MarketBook, literal
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.study import Study

__all__ = ["market_shipped", "prepared", "write"]

# The least rows of each table, the spare ones included.
ROWS = {"plants": 40, "interconnectors": 10, "energy_limits": 30, "gas_prices": 30, "regions": 8}
_SPARE = 5
_SERIES = ("flows", "dispatch", "storage", "unserved")


@dataclass(frozen=True)
class _Prepared(Imported):
    market: Market
    series_shown: Typed


def prepared(order: Order) -> tuple[Order, list[str]]:
    """The order with its market worked out, and notes for the user on what that assumed.

    Its values may have a `project`'s inputs and the name of its `plant`, beside any settings.
    """
    if isinstance(order.history, _Prepared):
        return order, list(order.history.market.notes)
    values: dict[str, Any] = dict(order.values or {})
    project, plant = values.pop("project", None), values.pop("plant", None)
    if project is not None and order.carried is None:
        market = market_for(order, None)
        market = replace(market, settings={**market.settings, **values})
    else:
        market = market_for(order, None if order.values is None else values)
    if project is not None:
        market = market_with_plant(project, plant, market)
    read = order.history.notes if order.history else ()
    shown = Earlier(order.carried, order.template).value("series_shown", _SERIES[0])
    history = _Prepared(market.tables["traces"].cells, read, market, shown)
    # The earlier workbook's tables are in the market now, or have given way to those of files.
    return replace(order, values=market.settings, history=history, carried=None), [*market.notes]


def write(order: Order) -> bytes:
    order, assumed = prepared(order)
    if order.title == words.OLD_TITLE:
        order = replace(order, title=None)
    history = cast(_Prepared, order.history)
    tables = history.market.tables
    about = f'traces_source&IF(traces_are_synthetic,{literal(" " + words.QUARTER)},"")'
    study = Study(
        order.described(words.TITLE, Formula(f"{about}&{literal(' ' + words.METHOD)}")),
        ["Results", "Details"],
        {},
        inputs.SETTINGS,
        ("Plants", "Settings", "Traces"),
    )
    first, *rest = (f"{table.name}_table" for table in inputs.TABLES)
    market = MarketBook(study, "PF_EXPANSION", [first, RANGE, *rest])
    plants, rows = Form(study.sheet("Plants"), {}), {}
    for table in inputs.TABLES:
        given = tables.get(table.name, Sourced(pd.DataFrame()))
        rows[table.name] = max(ROWS[table.name], len(given.cells) + _SPARE)
        market.table(
            plants if table is inputs.PLANTS else study.form,
            table,
            words.NOTES[table.name],
            [each.name for each in table.columns],
            given,
            rows[table.name] - len(given.cells),
            lists={},
            last=table in (inputs.PLANTS, inputs.TABLES[-1]),
        )
    regions = sum("demand" in str(name).lower() for name in history.table.columns)
    rows["regions"] = max(ROWS["regions"], regions)
    _widen(plants, rows["plants"])
    study.form.sheet.raw.set_column(2, 2, 18)
    write_traces(market, study.sheet("Traces"), tables["traces"])
    market.close_tables()

    write_results(market, rows)
    prices, series, burn = map(study.book.sheet, ("Prices", "Series", "Gas burn"))
    market.listing(prices, '"prices"', words.PRICES, TIME, "#,##0.00")
    market.listing(series, "series_shown", words.SERIES, TIME, "#,##0")
    series.put(FIRST_ROW + 1, 0, history.series_shown, "input left", name="series_shown")
    series.raw.data_validation(*(FIRST_ROW + 1, 0) * 2, {"validate": "list", "source": [*_SERIES]})
    market.listing(burn, '"gas"', words.GAS_BURN, "0", "#,##0.00")
    made = [("Read", note) for note in history.notes] + [("Assumed", note) for note in assumed]
    # That note would outlive a paste, and Results says the same for as long as it is so.
    made = [row for row in made if "synthetic" not in row[1] and "stands in" not in row[1]]
    return study.close(({"When it was made": made} if made else {}) | words.GUIDE)


def _widen(plants: Form, rows: int) -> None:
    sheet, columns = plants.sheet, inputs.PLANTS.columns
    for at, each in enumerate(columns[1:], 1):
        sheet.raw.set_column(at, at, max(len(each.name) + 1, 14 * (each.unit == NAME)))
    sheet.raw.freeze_panes(plants.row - rows, 1)
    sheet.print_setup(plants.row - 1, len(columns) - 1, landscape=True, pages=(2, 1))
    sheet.raw.repeat_columns(0)
