"""A project's output and prices from market files, and the sheet that shows their source."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pfmodel.market.curves import Curve, read_market
from pfmodel.market.mean_year import MeanYear, mean_year
from pfmodel.market.options import is_share
from pfmodel.market.reader.table import listed
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Sheet
from pfmodel.templates.kit.guide import height_for
from pfmodel.templates.kit.imported import Imported
from pfmodel.templates.project.traced_inputs import Changes
from pfmodel.values.schema import Value

_HEADINGS = {
    "month": "Month",
    "mean_price": "Mean price",
    "capacity_factor": "Capacity factor",
    "capture_price": "Capture price",
    "negative_output_share": "Output at negative prices",
    "positive_capture_price": "Capture price of the rest",
    "complete": "Share of month with data",
}
_WIDTH, _COLUMNS = 14, len(_HEADINGS)
_ABOUT = "A record of where some inputs came from when this workbook was made. Nothing reads it."
_METHOD = (
    "Each calendar month is averaged over the years, and counts for its own length. "
    "The project's year has 8,760 hours."
)


@dataclass(frozen=True)
class Traced(Imported):
    """`table` holds the monthly statistics, and is empty if there is only a curve."""

    year: MeanYear | None = None
    curve: Curve | None = None

    def applied(self, deal: Mapping[str, Value]) -> tuple[dict[str, Value], list[str]]:
        """The deal with the traced inputs in place, and sentences on what changed and why."""
        changes, year = Changes(deal), self.year
        if year is not None and "output" in year.months:
            changes.take_output(year)
        if self.curve is not None:
            changes.take_curve(self.curve, year)
        elif year is not None and "price" in year.months:
            changes.take_price(year)
        changes.close()
        return changes.values, changes.said


def imported(files: Sequence[Path], options: Mapping[str, Any]) -> Traced:
    """From traces, a price curve or both. `options` are those of `read_trace`."""
    trace, curve = read_market(files, options)
    notes, year = [f"Read from {listed(file.name for file in files)}."], None
    if trace is not None:
        year = mean_year(trace)
        period = f"The traces run from {year.start:%Y-%m-%d %H:%M} to {year.end:%Y-%m-%d %H:%M}."
        notes += [period, *trace.remarks(), *year.notes]
    table = pd.DataFrame() if year is None else year.history
    return Traced(table, [*notes, *(curve.notes if curve else ())], year, curve)


def write_traces(sheet: Sheet, traced: Traced, changes: Sequence[str]) -> None:
    sheet.start(sheet.book.title, (_WIDTH,) * _COLUMNS)
    row = _words(sheet, FIRST_ROW, "Source", [_ABOUT, *traced.notes])
    row = _words(sheet, row + 1, "Inputs taken from it", changes or ["None has changed."])
    if (year := traced.year) is not None:
        row = _words(sheet, row + 1, "The mean year", [_METHOD])
        row = _table(sheet, row, _mean_months(year), total=True)
        sheet.band(row + 1, 0, _COLUMNS, "Month by month")
        row = _table(sheet, row + 2, traced.table)
    if (curve := traced.curve) is not None:
        sheet.band(row + 1, 0, _COLUMNS, f"The curve as read, in {curve.money}")
        table = pd.DataFrame({"Period": map(str, curve.prices), "Price": curve.prices.values()})
        row = _table(sheet, row + 2, table)
    sheet.print_setup(row, _COLUMNS - 1, pages=(1, 0))


def _mean_months(year: MeanYear) -> pd.DataFrame:
    """The columns of the monthly statistics, by calendar month and for the whole year."""
    sums = pd.concat([year.months, year.months.sum().to_frame().T], ignore_index=True)
    ratios = {
        "mean_price": ("price", "hours"),
        "capacity_factor": ("output", "hours"),
        "capture_price": ("revenue", "output"),
        "negative_output_share": ("kept_output", "output"),
        "positive_capture_price": ("kept_revenue", "kept_output"),
    }
    table = pd.DataFrame({"month": [*calendar.month_name[1:], "Year"]})
    for name, (of, over) in ratios.items():
        if of in sums:
            ratio = sums[of] / sums[over]
            table[name] = 1 - ratio if name == "negative_output_share" else ratio
    return table


def _words(sheet: Sheet, row: int, heading: str, lines: Sequence[str]) -> int:
    sheet.band(row, 0, _COLUMNS, heading)
    for at, line in enumerate(lines, row + 1):
        sheet.put(at, 0, line, "ruled wrap", across=_COLUMNS)
        sheet.raw.set_row(at, height_for(line, _WIDTH * _COLUMNS))
    return row + 1 + len(lines)


def _table(sheet: Sheet, row: int, table: pd.DataFrame, total: bool = False) -> int:
    names = [name for name in _HEADINGS if name in table] or list(table)
    sheet.band(row, 0, _COLUMNS, "", "section")
    sheet.raw.set_row(row, 28)
    for column, name in enumerate(names):
        side = "right" if column else "left"
        sheet.put(row, column, _HEADINGS.get(name, name), f"section wrap {side}")
        number = styles.number_format("%" if is_share(name) else "per MWh") if column else "General"
        for at, value in enumerate(table[name], row + 1):
            style = "total" if total and at == row + len(table) else "ruled"
            sheet.put(at, column, None if pd.isna(value) else value, f"{style} {side}", number)
    return row + 1 + len(table)
