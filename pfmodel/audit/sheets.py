"""Writes a page of rows to its sheet."""

from typing import Any

from xlsxwriter.utility import xl_col_to_name

from pfmodel.audit.formulas import EMPTY, FIGURE, FIRST, LABEL, TOP, UNIT, area
from pfmodel.audit.rows import CHECK, FACTOR, MONTH_COUNT, NUMBER, WORKING, Kind, Model, Page, Row
from pfmodel.finance.outputs import COUNT, FLAG, TEXT
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Book, Formula, Sheet
from pfmodel.values.schema import DATE

DATE_FORMAT = "d mmm yyyy"
SOLVED_FILL = "#DDF1EE"
# Rounding left in a balance shows as a dash, like a zero.
_AMOUNT = '[>=0.5]#,##0_);[<=-0.5](#,##0);"–"_);@_)'
# The most columns that a formula looks ahead.
_AHEAD = 120
_WHOLE = '0_);-0_);"–"_)'
_FORMATS = {
    **dict.fromkeys(("money", "MWh", "GJ", "tonnes"), _AMOUNT),
    **dict.fromkeys((FLAG, NUMBER, COUNT, "months"), _WHOLE),
    FACTOR: '0.0000_);-0.0000_);"–"_);@_)',
    MONTH_COUNT: "0.00_)",
    WORKING: "[>=1000]#,##0_);[<=-1000]-#,##0_);0.0000_)",
    "NPV": "0.00E+00_)",
    "ceiling": '[>=1E+98]"none"_);#,##0_)',
    "tolerance": "0E+00_)",
    "%": '[>=0.00005]0.00%_);[<=-0.00005]-0.00%_);"–"_);@_)',
    DATE: DATE_FORMAT,
    CHECK: styles.LOGICAL,
    TEXT: "General_)",
}
_UNITS = {
    "NPV": "money",
    "ceiling": "money",
    "tolerance": "",
    CHECK: "",
    TEXT: "",
    WORKING: "",
    MONTH_COUNT: "months",
}


def number_format(unit: str) -> str:
    return _FORMATS.get(unit) or styles.number_format(unit)


def solved_look(book: Book, number: str, align: str = "right") -> Any:
    look = styles.BASE | styles.STYLES["input"] | {"bg_color": SOLVED_FILL, "num_format": number}
    return book.raw.add_format(look | {"align": align})


def mark_check(sheet: Sheet, top: int, column: int, bottom: int) -> None:
    cells, first = (top, column, bottom, column), f"{xl_col_to_name(column)}{top + 1}"
    sheet.highlight(cells, f"IFERROR({first}=TRUE,FALSE)", styles.PASSED)
    sheet.highlight(cells, f"IFERROR({first}=FALSE,TRUE)", styles.FAILED)


def write_page(sheet: Sheet, page: Page, patterns: dict[Row, str]) -> None:
    wordy = any(row.unit == TEXT for row in page.rows)
    periods = [13.0] * page.width or [32.0]
    sheet.start(page.about, [46 if page.width else 50, 14, 27 if wordy else 15, 2, *periods])
    last = FIRST + len(periods) - 1
    letters = [xl_col_to_name(column) for column in range(EMPTY, last + _AHEAD + 1)]
    _header(sheet, page, letters)
    for row in page.rows:
        at = TOP + row.place
        if row.kind is Kind.HEADING:
            sheet.band(at, LABEL, last + 1, row.label, "section")
            continue
        sheet.put(at, LABEL, row.label, "bold" if row.bold else "")
        sheet.put(at, UNIT, _UNITS.get(row.unit, row.unit), "note")
        _write_values(sheet, row, patterns.get(row), letters)
        if row.note:
            sheet.put(at, FIRST, row.note, "note")
        if row.name:
            sheet.define(row.name, area(row))
        if row.unit == CHECK:
            mark_check(sheet, at, FIGURE, at)
    bottom = TOP + page.rows[-1].place
    if page.width:
        sheet.raw.freeze_panes(TOP, FIRST)
        sheet.raw.repeat_columns(LABEL, FIGURE)
        sheet.raw.repeat_rows(FIRST_ROW, TOP - 1)
    across = -(-page.width // 14) or 1
    sheet.print_setup(bottom, last, landscape=bool(page.width), pages=(across, 0))


def _write_values(sheet: Sheet, row: Row, formula: str | None, letters: list[str]) -> None:
    at, number = TOP + row.place, number_format(row.unit)
    style = "number total" if row.bold else "number"
    if row.totalled:
        sheet.put(at, FIGURE, Formula(f"SUM({area(row, sheet.name)})"), style, number)
    if formula is None:
        look = solved_look(sheet.book, number)
        if isinstance(row.content, float):
            sheet.raw.write_number(at, FIGURE, row.content, look)
        else:
            sheet.raw.write_row(at, FIRST, row.content, look)
    elif row.kind is Kind.FIGURE:
        sheet.put(at, FIGURE, Formula(formula), style, number)
    else:
        look, write = sheet.book.format(style, number), sheet.raw.write_formula
        for step in range(row.columns):
            write(at, FIRST + step, formula.format(*letters[step:]), look)


def _header(sheet: Sheet, page: Page, letters: list[str]) -> None:
    """The same three rows over the periods of every sheet."""
    model: Model = page.model
    dated = model.find("", "period_end") is not None
    keys = ("year", "n", "period_end" if dated else "months")
    for at, key in enumerate(keys, FIRST_ROW):
        if not page.by_period:
            sheet.raw.set_row(at, None, None, {"hidden": True})
            continue
        source = model.row("", key)
        sheet.band(at, LABEL, FIRST, source.label)
        number = DATE_FORMAT if source.unit == DATE else "0_)"
        for step in range(page.width):
            link = Formula(f"{source.page.title}!{letters[step + 1]}{TOP + source.place + 1}")
            sheet.put(at, FIRST + step, link, "band right", number)
        if at == TOP - 1:
            sheet.put(at, UNIT, "Unit", "band")
            sheet.put(at, FIGURE, "Total or figure", "band right")
