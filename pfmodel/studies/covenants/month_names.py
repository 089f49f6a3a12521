"""A column of calendar months, as people and spreadsheets spell them."""

import datetime as dt
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pandas as pd

from pfmodel.market import limits
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import edge_of, named_times, time_columns, words
from pfmodel.market.reader.table import Table
from pfmodel.market.stamps import is_serial
from pfmodel.values.dates import from_serial

# With every separator as a space. "20 Jan" is left out: a spreadsheet writes a day so.
_MONTHS = ("%Y %m", "%m %Y", "%YM%m", "%b %Y", "%B %Y", "%Y %b", "%Y %B", "%b %y", "%B %y")
_DAYS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_EITHER_WAY = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)Z?$", re.IGNORECASE)
# Far more different times than any history has months.
_MOST = 2400


@lru_cache(maxsize=2 * _MOST)
def _month(cell: Any, day_first: bool = True, ends: bool = False) -> pd.Period | None:
    """A date that `ends` its month may be the first of the next."""
    text = _MIDNIGHT.sub("", str(cell).strip().lstrip("'")).removesuffix(".0")
    if is_serial(text):
        text = str(from_serial(float(text.replace(",", "."))))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)?$", r"\1 \2 \3", text)
    text = re.sub(r"(?i)\bsept\b", "Sep", " ".join(re.split(r"[-/.,\s]+", text)).strip())
    for form in (*_MONTHS, *_DAYS, *_EITHER_WAY[day_first]):
        with suppress(ValueError):
            date = dt.datetime.strptime(text, form)
            if date.year in range(*limits.YEARS):
                return pd.Period(date - dt.timedelta(days=ends and "%d" in form), "M")
    return None


def is_month(cell: Any) -> bool:
    return bool(_month(cell, True) or _month(cell, False))


def month_column(table: Table, options: Options) -> int | None:
    """The column of months, unless the table tells the times within a month apart."""
    headed = [at for at, each in enumerate(table.headings) if "month" in words(each)]
    columns = named_times(table, options) or [*headed, *time_columns(table, options)]
    distinct = {at: table.cells[at].dropna().unique() for at in columns}
    for at, cells in distinct.items():
        if not 0 < len(cells) <= _MOST:
            return None
        dates = list(filter(is_month, cells))
        if 2 * len(dates) > len(cells):
            months = max(len({_month(cell, first) for cell in dates}) for first in _EITHER_WAY)
            repeats = len(table.cells[at].dropna()) > len(cells)
            finer = repeats and len(table.cells[list(distinct)].drop_duplicates()) > len(cells) + 1
            return at if 2 * months > len(dates) and not finer else None
    return None


def read_months(table: Table, at: int, options: Options) -> pd.PeriodIndex:
    """Of the two ways to read 01/02/2024, only one gives each row a month of its own."""
    ends = (options.stamp or edge_of(table.headings[at])) == "end"
    orders = list(_EITHER_WAY) if options.day_first is None else [options.day_first]
    readings = [[_month(cell, first, ends) for cell in table.cells[at]] for first in orders]
    readings.sort(key=lambda months: -len(set(months) - {None}))
    best, other = readings[0], readings[-1]
    if None in best:
        raise table.refuser(at)(best.index(None), "is not a month such as 2024-01.")
    if best != other and None not in other and len(set(best)) == len(set(other)):
        cause = "its dates could have the day or the month first. Set day_first to yes or no."
        raise table.refuse(cause, "day_first")
    return pd.PeriodIndex(best, freq="M")
