"""A user's market data, as the table that a template's History sheet holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.monthly import monthly_statistics
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader import read_trace
from pfmodel.market.reader.table import listed
from pfmodel.market.trace import Trace
from pfmodel.studies.covenants.history import LEAST_COMPLETE, History
from pfmodel.studies.covenants.months import read_month_files
from pfmodel.studies.covenants.settings import SETTINGS
from pfmodel.studies.merchant.history import read_history
from pfmodel.values.dates import to_serial

MONTHLY = ("capacity_factor", "capture_price", "negative_output_share", "positive_capture_price")
INTERVAL_HEADINGS = ("interval_start", "price", "capacity_factor")
# 15 years. The sheet and its stored copy must stay within the limits of a workbook.
MOST_HALF_HOURS = 263_000


@dataclass(frozen=True)
class Imported:
    """`notes` say where `table` is from, and what was assumed or left out."""

    table: pd.DataFrame
    notes: Sequence[str]


def _trace(files: Sequence[Path], options: Mapping[str, Any]) -> tuple[Trace, list[str]]:
    """Refuses a trace that neither study could use."""
    trace = read_trace(files, **options)
    if "output_mw" in trace.intervals:
        raise InputError("The history's output is in MW. Set capacity_mw.", "capacity_mw")
    if not {"price", "output"} <= set(trace.intervals):
        raise InputError("The history needs both prices and output, in one file or in several.")
    return trace, [_read_from(files), *trace.remarks()]


def _read_from(files: Sequence[Path]) -> str:
    return f"Read from {listed(file.name for file in files)}."


def monthly_history(files: Sequence[Path], options: Mapping[str, Any]) -> Imported:
    """Whole months, from files of months or of intervals. `options` are those of `read_trace`."""
    given = read_options(pair for pair in options.items() if pair[0] != "for_files")
    if (found := read_month_files(files, Options(**given))) is None:
        trace, notes = _trace(files, options)
        return whole_months(monthly_statistics(trace), notes)
    if options.get("for_files"):
        raise InputError("Files of months share their options, so none can have its own.")
    table, notes = found
    return whole_months(table, [_read_from(files), *notes])


def whole_months(table: pd.DataFrame, notes: Sequence[str]) -> Imported:
    short = table.get("complete", pd.Series(1.0, table.index)) < LEAST_COMPLETE
    blank = table[list(MONTHLY[:2])].isna().any(axis=1) & ~short
    causes = {f"under {LEAST_COMPLETE:.0%} complete": short, "lacking output or price": blank}
    left_out = [
        f"Left out, as {cause}: {listed(table.month[rows])}."
        for cause, rows in causes.items()
        if rows.any()
    ]
    table = table.loc[~(short | blank), ["month", *(name for name in MONTHLY if name in table)]]
    try:
        History(table, SETTINGS.defaults)
    except InputError as error:
        raise InputError(" ".join([str(error), *left_out])) from None
    return Imported(table, [*notes, *left_out])


def interval_history(files: Sequence[Path], options: Mapping[str, Any]) -> Imported:
    """Each half hour that has both price and output, as the valuation would average them."""
    trace, notes = _trace(files, options)
    read_history(trace)
    parts = trace.unbroken_half_hours("price", "output")
    table = pd.concat(parts).reset_index().set_axis(INTERVAL_HEADINGS, axis="columns")
    if len(table) > MOST_HALF_HOURS:
        raise InputError(
            f"The history has {len(table):,} half hours, and a workbook takes {MOST_HALF_HOURS:,}. "
            "Give fewer years, or use pfmodel.merchant_study in Python."
        )
    return Imported(table.assign(interval_start=table.interval_start.map(to_serial)), notes)
