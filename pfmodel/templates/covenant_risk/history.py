"""The sheet of months, and the label that follows how many of its figures are synthetic."""

import math

import pandas as pd

from pfmodel.market.synthetic import invented_months
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet, cell
from pfmodel.templates.kit.guide import height_for
from pfmodel.templates.kit.imported import MONTHLY, Imported
from pfmodel.templates.kit.study import Study
from pfmodel.values.dates import parse_date

ROOM = 30 * 12
# As wide as the table of pfmodel market, so that it can be pasted whole.
_WIDTHS = (10, 15, 15, 21, 21, 21, 12, 14, 10)
_HEADINGS = FIRST_ROW + 3
_HOW = (
    "Clear the months, then type or paste your own: unbroken runs of at least twelve. Columns are "
    "found by their headings, so paste the table of pfmodel market, or of Import market data, with "
    "its headings at A7. negative_output_share and positive_capture_price are needed only to "
    "curtail at negative prices. Any figures left from the built-in example are amber. To print "
    "more months than it came with, extend the print area."
)
_TOO_LONG = "History has cells below its yellow rows, which are not read. Insert rows to make room."


def write_history(study: Study, imported: Imported | None) -> None:
    """Defines `history`, `out_history` in words, and `history_is_synthetic`."""
    sheet, invented = study.sheet("History"), pd.DataFrame(invented_months())
    table = imported.table if imported else invented
    room, width = max(ROOM, len(table)), len(_WIDTHS)
    sheet.start(sheet.book.title, _WIDTHS)
    how = " ".join([_HOW, *(imported.notes if imported else ())])
    sheet.put(FIRST_ROW + 1, 0, how, "note wrap", across=width)
    sheet.raw.set_row(FIRST_ROW + 1, height_for(how, sum(_WIDTHS)))
    sheet.raw.set_row(FIRST_ROW + 2, 6)
    _months(sheet, table, room)
    sheet.define("history", sheet.area(_HEADINGS, 0, 1 + room, width))
    _label(study, invented)
    sheet.put(FIRST_ROW, 0, Formula("out_history"), "bold", across=width)
    sheet.highlight((FIRST_ROW, 0, FIRST_ROW, width - 1), "history_is_synthetic", styles.CAUTION)
    first, last = cell(_HEADINGS + 1, 1), _HEADINGS + room
    invention = f"ISNUMBER(MATCH({first},synthetic_figures,0))"
    sheet.highlight((_HEADINGS + 1, 1, last, width - 1), invention, styles.CAUTION)

    below = sheet.area(last + 1, 0, room, width)
    sheet.define("check_history_fits", study.workings.value("History fits", f"COUNTA({below})=0"))
    study.faults.append(
        study.workings.value("History: fault", f'IF(check_history_fits,"","{_TOO_LONG}")')
    )
    sheet.raw.freeze_panes(_HEADINGS + 1, 1)
    sheet.print_setup(_HEADINGS + len(table), width - 1, pages=(1, 0))
    sheet.raw.repeat_rows(_HEADINGS)


def _months(sheet: Sheet, table: pd.DataFrame, room: int) -> None:
    table = table.assign(month=[parse_date(f"{month}-01") for month in table.month])
    for column in range(len(_WIDTHS)):
        name = table.columns[column] if column < table.shape[1] else None
        sheet.put(_HEADINGS, column, name, "input bold")
        # A paste may reorder the columns, so no format takes one for a percentage.
        number = "#,##0.000" if column else "yyyy-mm"
        values = table[name].tolist() if name else []
        for row, value in enumerate(values + [math.nan] * (room - len(values)), _HEADINGS + 1):
            sheet.put(row, column, None if math.isnan(value) else value, "input", number)


def _label(study: Study, invented: pd.DataFrame) -> None:
    """A short paste leaves synthetic months behind it. Their ten decimals give them away."""
    workings, months = study.workings, len(invented)
    row = workings.texts("Example figures", invented[list(MONTHLY)].to_numpy().ravel("F").tolist())
    workings.sheet.define("synthetic_figures", row)
    # The last two columns count only where they are read.
    used = workings.value("Columns read", 'IF(TRIM(curtail_negative_prices)="yes",4,2)')
    figures = f"INDEX(synthetic_figures,1,1):INDEX(synthetic_figures,1,{used}*{months})"
    found = workings.value(
        "Example figures in use", f"SUMPRODUCT(--ISNUMBER(MATCH(history,{figures},0)))"
    )
    words = (
        f'IF({found}=0,"The history is your own.",IF({found}={used}*(COUNTA(INDEX(history,0,1))-1),'
        '"SYNTHETIC HISTORY: made-up months, not market data. Put your own on the History sheet.",'
        f'"PARTLY SYNTHETIC HISTORY: "&{found}&" of the figures in use are still made up. They are '
        'amber on the History sheet."))'
    )
    workings.sheet.define("out_history", workings.value("History", words))
    workings.sheet.define("history_is_synthetic", workings.value("Example in use", f"{found}>0"))
