"""Dates, and the day numbers that spreadsheets keep them as."""

import calendar
import datetime as dt
import re
from functools import lru_cache
from typing import TYPE_CHECKING, TypeGuard

if TYPE_CHECKING:
    import numpy as np

# As in XIRR.
DAYS_A_YEAR = 365
MONTHS_A_YEAR = 12

# Excel's day 0 for any date after February 1900.
_DAY_ZERO = dt.datetime(1899, 12, 30)


def to_serial(date: dt.date) -> float:
    moment = date if isinstance(date, dt.datetime) else dt.datetime.combine(date, dt.time())
    return (moment.replace(tzinfo=None) - _DAY_ZERO) / dt.timedelta(days=1)


def _is_numpy_date(typed: object) -> TypeGuard["np.datetime64"]:
    # Known by name, since a plain workbook is recalculated without loading NumPy.
    return type(typed).__name__ == "datetime64"


def as_date(typed: object, last_day: bool = False) -> object:
    """A NumPy date as one of Python's, and anything else as it is.

    A whole year or month gives its first day, or its `last_day`.
    """
    if not _is_numpy_date(typed) or typed != typed:
        return typed
    if last_day and typed.dtype.name.endswith(("[Y]", "[M]")):
        typed = (typed + 1).astype("datetime64[D]") - 1
    return typed.astype("datetime64[D]").item()


def parse_date(text: str) -> float:
    """The day number of a date in text. Only ISO order is read, since 1/2/2030 has two meanings."""
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d([ T]00:00(:00)?)?", text.strip()):
            return to_serial(dt.date.fromisoformat(text.strip()[:10]))
    except ValueError:
        pass
    raise ValueError("is not a date. Use a date cell, or write it as 2030-06-30")


def from_serial(serial: float) -> dt.date:
    return (_DAY_ZERO + dt.timedelta(days=int(serial))).date()


def add_months(serial: float, months: int) -> float:
    """The same day of a later month, as EDATE gives; a month's end stays a month's end."""
    date = from_serial(serial)
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    at_month_end = from_serial(serial + 1).day == 1
    return to_serial(dt.date(year, month + 1, last if at_month_end else min(date.day, last)))


@lru_cache(maxsize=4096)
def month_count(serial: float) -> float:
    """Months from the start of year 0 to a date, with every month as long as another.

    The 1st counts as a month's start and its last day as its end, so 31 December and 1 January are
    the same moment. Any other day is its number of thirtieths.

    >>> [month_count(parse_date(day)) % 12 for day in ("2030-07-01", "2030-06-30", "2030-02-15")]
    [6.0, 6.0, 1.5]
    """
    date = from_serial(serial)
    if from_serial(serial + 1).day == 1:
        return float(date.year * MONTHS_A_YEAR + date.month)
    return date.year * MONTHS_A_YEAR + date.month - 1 + (date.day > 1) * date.day / 30


def month_end(count: int) -> float:
    """The day number of the last day of the month that ends at this `month_count`."""
    year, month = divmod(count, MONTHS_A_YEAR)
    return to_serial(dt.date(year, month + 1, 1)) - 1
