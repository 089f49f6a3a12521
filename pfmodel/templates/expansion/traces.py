"""The Traces sheet, and the formulas that tell whose traces it holds."""

import pandas as pd

from pfmodel.templates.expansion import words
from pfmodel.templates.expansion.market import market_shipped
from pfmodel.templates.kit.book import Sheet, cell
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.templates.kit.markets import PRINTED_ROWS, MarketBook, adds_up_to, literal
from pfmodel.values.dates import to_serial
from pfmodel.values.missing import is_missing
from pfmodel.workbook.stored_calls.convert import MOST_COLUMNS

RANGE, TIME = "Traces!$A:$Z", "yyyy-mm-dd hh:mm"
# Rows of the sample by which each of its columns is known. The sun is up in them.
_PROBES = (2, 3, 9)


def write_traces(market: MarketBook, sheet: Sheet, traces: Sourced) -> None:
    """The traces are whole columns, so that any length fits. They can hold no title or banner."""
    look, table, workings = sheet.book.format, traces.cells, market.study.workings
    sheet.raw.set_column(0, 0, 17, look("input", TIME))
    width = max([15, *(len(str(name)) + 2 for name in table.columns[1:])])
    sheet.raw.set_column(1, MOST_COLUMNS - 1, width, look("input"))
    for column, heading in enumerate(table.columns):
        sheet.put(0, column, None if is_missing(heading) else heading, "input bold")
    total = 0.0
    for row, cells in enumerate(table.itertuples(index=False), 1):
        for column, value in enumerate(cells):
            if isinstance(value, str):
                sheet.raw.write_string(row, column, value)
            elif isinstance(value, pd.Timestamp):
                sheet.raw.write_number(row, column, to_serial(value.to_pydatetime()))
            elif not is_missing(value):
                sheet.raw.write_number(row, column, value)
                total += value * (column > 0)
    sheet.raw.freeze_panes(1, 1)
    sheet.print_setup(PRINTED_ROWS, len(table.columns) - 1)

    sample = market_shipped()["traces"].iloc[:, 1:]
    left = workings.value("Sample columns left", _columns_left(sheet, sample))
    sheet.define("traces_are_synthetic", workings.value("Any left", f"{left}>0"))
    if table.equals(market_shipped()["traces"]):
        heading = '=IF(traces_are_synthetic,"time (synthetic)","time")'
        sheet.raw.write_formula(0, 0, heading, look("input bold"))
    own = literal(words.OWN)
    if traces.source:
        own = f"IF({adds_up_to(f'{sheet.name}!$B:$Z', total)},{literal(traces.source)},{own})"
    partly = f"IF({left}>0,{literal(words.PARTLY)},{own})"
    source = f"IF({left}={sample.shape[1]},{literal(words.SYNTHETIC)},{partly})"
    sheet.define("traces_source", workings.value("Source of the traces", source))
    headings = f"COUNTA({sheet.name}!$1:$1)=COUNTA(INDEX({RANGE},1,0))"
    market.guard("traces", headings, words.TOO_WIDE)


def _columns_left(sheet: Sheet, sample: pd.DataFrame) -> str:
    """A formula for how many columns are still the sample's, whatever their headings say."""
    tests = []
    for at, name in enumerate(sample, 1):
        letter = cell(0, at)[:-1]
        # Not references to the cells, which are lost if their rows are deleted.
        probes = (f"INDEX({sheet.name}!${letter}:${letter},{row + 2})" for row in _PROBES)
        tests.append(adds_up_to(",".join(probes), sample[name].iloc[list(_PROBES)].sum()))
    return "+".join(tests)
