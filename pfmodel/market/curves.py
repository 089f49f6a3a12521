"""A consultant's price curve, by year, quarter or month, as a series."""

import datetime as dt
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pfmodel.errors import FileError, InputError
from pfmodel.market import limits
from pfmodel.market.curve_labels import (
    MONTH,
    YEAR,
    Period,
    month_number,
    read_periods,
    stated_year_end,
)
from pfmodel.market.curve_tables import MOST_BYTES, curve_tables, price_columns
from pfmodel.market.options import Options, read_options
from pfmodel.market.reader import read_trace
from pfmodel.market.reader.columns import Chooser, named, words
from pfmodel.market.reader.delimited import NoTableError
from pfmodel.market.reader.filters import Filters
from pfmodel.market.reader.gathering import own_options
from pfmodel.market.reader.numbers import read_numbers
from pfmodel.market.reader.sources import Opener
from pfmodel.market.reader.table import Table, listed, quoted
from pfmodel.market.trace import Trace
from pfmodel.values.dates import from_serial, month_end

_PRICED = re.compile(r"(?i)price|curve|rrp|[$€£]|(/|per)[ _]?MWh|baseload|\b[dgt]wap?\b")
_NOT_A_PRICE = re.compile(r"(?i)%|\b(cpi|inflation|index|deflator|output|generation|volume)\b")
_OTHER_UNIT = re.compile(r"(?i)(?:/|\bper\b) ?(kWh?|GWh|GJ|MW|MMBtu|therm|t|tonne)\b")
_MONEY = r"(?:money|dollars|euros|pounds|terms|prices|[A-Z]{0,3}[$€£]|AUD|EUR|GBP|NZD|USD)"
_BASE = rf"(?:(?:[0-3]?\d )?{MONTH}[- ]|(FY) ?|CY ?)?((?:19|20)\d\d|(?<=FY)\d\d)(?![-–/]?\d)"
_REAL = re.compile(r"(?i)\b(real(?![- ]?time)|constant|today'?s (money|dollars))(?![a-z])")
_NOMINAL = re.compile(r"(?i)(?<![a-z])(nominal|money of the day|outturn)\b")
_OF_A_YEAR = re.compile(
    rf"(?i)\b(?:real|constant|base year)(?:[\s,(:]|{_MONEY}|/MWh|\)|of|in|as at)*{_BASE}"
    rf"|(?<![-–/\d])\b{_BASE} ?(?:real\b|money|dollars|euros|pounds|terms|[A-Z]{{0,3}}[$€£])"
    rf"|(?:\bin |\(){_BASE} {_MONEY}|[$€£]{_BASE}"
)


@dataclass(frozen=True)
class Curve:
    """`prices` are by calendar year, or else by each period's last day, as a series takes them.

    A series is in the money of the day, and these are too unless they are `real`. They are then in
    the money of the date `base`, which is None if the file does not say.
    """

    prices: Mapping[int, float] | Mapping[dt.date, float]
    # The months that it covers.
    span: Period
    real: bool
    base: dt.date | None
    notes: tuple[str, ...]

    @property
    def money(self) -> str:
        if not self.real:
            return "the money of the day"
        return f"real money of {self.base:%B %Y}" if self.base else "real money, of no stated year"


def read_market(
    files: Sequence[Path], options: Mapping[str, Any]
) -> tuple[Trace | None, Curve | None]:
    """The trace and the curve that are among `files`. `options` are those of `read_trace`."""
    shared = read_options(pair for pair in options.items() if pair[0] != "for_files")
    own = dict(zip(files, own_options(list(files), options.get("for_files") or {}), strict=True))
    tables = {file: found for file in files if (found := _tables(file))}
    if not tables:
        return read_trace(files, **options), None
    if len(tables) > 1:
        raise InputError(f"{listed(file.name for file in tables)} are all curves. Give one.")
    ((file, found),), rest = tables.items(), [each for each in files if each not in tables]
    for_curve, name = Options(**shared), shared.get("price_column")
    # Beside traces, an option for all may be meant for them alone, or for the curve alone.
    fits = name is not None and any(named(table.headings, name) for table in found)
    if rest:
        for_curve = replace(for_curve, stamp=None, price_column=name if fits else None)
    curve = _curve(found, replace(for_curve, **own[file]), alone=not rest)
    if not rest:
        return None, curve
    for_files = {str(each): own[each] for each in rest}
    where = shared.get("where", {})
    for_traces = {key: cell for key, cell in where.items() if not named(found[0].headings, key)}
    try:
        return read_trace(rest, **shared, for_files=for_files), curve
    except InputError:
        if not fits and for_traces == where:
            raise
    shared |= {"price_column": None if fits else name, "where": for_traces or None}
    return read_trace(rest, **shared, for_files=for_files), curve


def _tables(file: Path) -> list[Table]:
    try:
        # A trace is large, and is not opened twice.
        if file.stat().st_size <= MOST_BYTES // 4:
            return list(Opener(Options(), curve_tables).tables(file))
    except (OSError, FileError, NoTableError):  # The reader of traces tells of the same fault.
        pass
    return []


def _curve(tables: list[Table], options: Options, alone: bool) -> Curve:
    table = _one_of(tables, options)
    filters, chooser = Filters(), Chooser(options, False)
    where = (options.where or {}).items()
    filters.apply(table, {key: cell for key, cell in where if alone or named(table.headings, key)})
    chooser.keep_rows(table)
    if cause := filters.missing() or next(iter(chooser.missing() or ()), None):
        raise table.refuse(cause)
    at = _price_column(table, options)
    values = read_numbers(table, [at], options.decimal)[at]
    periods = read_periods(table, options)
    by_period: dict[Period, int] = {}
    for row in sorted(np.flatnonzero(~np.isnan(values)).tolist(), key=periods.__getitem__):
        last = next(reversed(by_period), None)
        if last and periods[row].start != last.end:
            if periods[row] == last and values[row] == values[by_period[last]]:
                continue
            raise _misplaced(table, at, row, gap=periods[row].start > last.end)
        by_period[periods[row]] = row
    if not by_period:
        raise table.refuse(f"there are no values under {quoted(table.headings[at])}.")
    if blank := table.cells[0][np.isnan(values)].tolist():
        table.notes.append(f"Left out, as they have no price: {listed(blank)}.")
    # A series is safest with periods of one length, so a longer one is repeated.
    step = math.gcd(*(period.months for period in by_period))
    ends = {
        end: float(values[row])
        for period, row in by_period.items()
        for end in range(period.start + step, period.end + 1, step)
    }
    prices: Any = {from_serial(month_end(end)): price for end, price in ends.items()}
    span = Period(min(ends) - step, len(ends) * step)
    if step == YEAR and span.start % YEAR == 0:
        prices = {date.year: price for date, price in prices.items()}
    curve = Curve(prices, span, *_money(table, table.headings[at]), ())
    said = f"The curve is {quoted(table.headings[at])} in {table.label}, taken as {curve.money}."
    return replace(curve, notes=tuple(dict.fromkeys([said, *table.notes])))


def _one_of(tables: list[Table], options: Options) -> Table:
    if options.price_column and len(tables) > 1:
        wanted = options.price_column
        tables = [t for t in tables if named(t.headings, wanted)] or tables
    if len(tables) > 1:
        raise InputError(f"{' and '.join(t.label for t in tables[:2])} both hold curves. Keep one.")
    return tables[0]


def _price_column(table: Table, options: Options) -> int:
    numeric, headings = price_columns(table), table.headings
    if options.price_column:
        found = [at for at in named(headings, options.price_column) if at in numeric]
    else:
        found = [at for at in numeric if not _NOT_A_PRICE.search(headings[at])]
        found = [at for at in found if _PRICED.search(f"{headings[at]} {table.title}")] and found
    if len(found) > 1 and options.region:
        found = [at for at in found if words(options.region) <= words(headings[at])] or found
    if len(found) != 1:
        cause = "several columns could be" if found else "no heading says that it is"
        if options.price_column and not found:
            cause = f'no column is headed "{options.price_column}", to be'
        choices = listed(headings[at] or "a heading that you add" for at in found or numeric)
        cause = f"{cause} the curve's price. Set price_column to one of {choices}."
        raise table.refuse(cause, "price_column")
    heading = headings[found[0]]
    said = heading if "mwh" in heading.lower() else f"{heading} {headings[0]} {table.title}"
    if unit := _OTHER_UNIT.search(said):
        raise table.refuse(f"{quoted(heading)} must be per MWh, and not per {unit[1]}.")
    return found[0]


def _misplaced(table: Table, price: int, row: int, gap: bool) -> InputError:
    if gap:
        return table.refuser(0)(row, "follows a period that has no price. Gaps are never filled.")
    others = [
        f'Set where to one of them, as in "{table.headings[at]}={names[0]}"'
        for at in table.cells
        if at not in (0, price, *price_columns(table))
        and len(names := table.cells[at].dropna().unique()) > 1
    ]
    remedy = f"There are several curves. {others[0]}" if others else "Keep one"
    return table.refuser(0)(row, f"overlaps another period. {remedy}.", *["where"] * bool(others))


def _money(table: Table, heading: str) -> tuple[bool, dt.date | None]:
    """Whether the prices are real, and their base date. A heading overrules the titles."""
    cells = table.cells.drop(columns=[0, *price_columns(table)]).stack().dropna().unique()
    others = "\n".join([table.headings[0], table.title])
    texts = [text.replace("_", " ") for text in (heading, "\n".join(cells), others)]
    for text in texts:
        real, nominal = _REAL.search(text) or _OF_A_YEAR.search(text), _NOMINAL.search(text)
        if real and nominal:
            raise table.refuse(
                "it speaks of both real and nominal money. Say which in the heading "
                f'{quoted(heading)} alone, as "real 2025" or "nominal".'
            )
        if nominal:
            return False, None
        if real:
            bases = (_base(each, stated_year_end(others)) for each in texts)
            return True, next(filter(None, bases), None)
    # A heading that spans several columns is kept over the first of them alone.
    if any(_REAL.search(each) or _OF_A_YEAR.search(each) for each in table.headings):
        raise table.refuse(
            "another heading speaks of real money. "
            f'Add "real 2025" or "nominal" to {quoted(heading)}.'
        )
    return False, None


def _base(text: str, year_end: int | None) -> dt.date | None:
    """The start of the month or year whose money `text` names, unless it names several."""
    dates = set()
    for found in _OF_A_YEAR.finditer(text):
        groups = found.groups()
        month, fiscal, year = next(groups[at : at + 3] for at in range(0, 12, 3) if groups[at + 2])
        start = (int(year) + 2000 * (len(year) == 2)) * YEAR + (month_number(month or "Jan") - 1)
        if fiscal and year_end is None:
            return None
        start += year_end - YEAR if fiscal and year_end else 0
        if start // YEAR in range(*limits.YEARS):
            dates.add(dt.date(start // YEAR, start % YEAR + 1, 1))
    return dates.pop() if len(dates) == 1 else None
