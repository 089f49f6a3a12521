"""Times that are not one cell each: numbered hours and periods, and years that are typical."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pfmodel.market.options import LENGTHS, Options
from pfmodel.market.reader.columns import edge_of, with_heading, words
from pfmodel.market.reader.table import Table
from pfmodel.market.reader.zones import is_change_day
from pfmodel.market.stamps import DAY, Minutes, Refuse

TYPICAL_YEAR = 2001
_HOURS = {"hour", "hours", "hr", "he", "hora", "stunde", "heure"}
_PERIODS = {"period", "periodid", "periodo", "settlementperiod", "sp"}
_AFTER_MIDNIGHT = re.compile(r"[1-9]\d?:\d\d|\d:(?!00)\d\d|^\d{5}[.,]\d")
_SPAN = re.compile(r"(\d\d?)(:\d\d)?\s*[-–]\s*\d\d?(:\d\d)?")


def _typical_year(table: Table, options: Options) -> int:
    if options.year is None:
        table.notes.append(f"{table.label} has no year, so is put in {TYPICAL_YEAR}. Or set year.")
    return options.year or TYPICAL_YEAR


def _texts(cells: pd.Series) -> pd.Series:
    return cells.map(str).str.strip().str.removesuffix(".0")


def gather_times(table: Table, options: Options) -> None:
    """Put a publisher's own spelling, a date in parts, or "00 - 01" into the usual forms."""
    if table.cells.empty:
        return
    for at in table.source.column("time", table.headings)[:1]:
        if table.source.spelling:
            _respell(table, at, options, *table.source.spelling)
    _join_date(table, options)
    _join_minutes(table)
    for at, heading in enumerate(table.headings):
        named = words(heading) & {*_HOURS, *_PERIODS, "time"}
        if named and _SPAN.fullmatch(str(table.cells[at].iloc[0]).strip()):
            table.cells[at] = _texts(table.cells[at]).str.replace(
                _SPAN, lambda span: f"{span[1]}{span[2] or ':00'}", regex=True
            )
            table.headings[at] = f"Start {heading}"


def _respell(table: Table, at: int, options: Options, pattern: str, usual: str) -> None:
    texts = _texts(table.cells[at])
    if not (matching := texts.str.fullmatch(pattern)).any():
        return
    if "{year}" in usual:
        usual = usual.format(year=_typical_year(table, options))
    table.cells[at] = texts.str.replace(f"^{pattern}$", usual, regex=True).where(texts != "nan")
    # A legend may follow the last row.
    is_legend = (texts.index > matching[matching].index[-1]) & ~texts.str.match(r"\d")
    table.cells = table.cells[~is_legend]


def _join_date(table: Table, options: Options) -> None:
    year, month, day = (with_heading(table, key) for key in ("year", "month", "day"))
    whole = any(words(each) & {"date", "datetime", "timestamp", "time"} for each in table.headings)
    if month is None or day is None or whole or options.time_column:
        return
    months, days = (_texts(table.cells[at]) for at in (month, day))
    if not days.iloc[:1].str.fullmatch(r"\d\d?").all():
        return
    years = str(_typical_year(table, options)) if year is None else _texts(table.cells[year])
    dates = (years + "-" + months + "-" + days).where(days.str.fullmatch(r"\d\d?"))
    table.cells[day], table.headings[day] = dates, "Date"


def _join_minutes(table: Table) -> None:
    date, hour, minute = (with_heading(table, key) for key in ("date", "hour", "minute"))
    if date is None or hour is None or minute is None:
        return
    if not _texts(table.cells[date]).str.contains(_AFTER_MIDNIGHT).any():
        minutes = _texts(table.cells[minute]).str.zfill(2)
        table.cells[hour] = _texts(table.cells[hour]) + ":" + minutes


def number_column(table: Table, samples: dict[int, list[str]]) -> int | None:
    """The column that numbers the hours or periods of each day."""
    for at, cells in samples.items():
        numbered = cells and re.fullmatch(r"\d{1,3}(\.0)?", cells[0])
        if numbered and words(table.headings[at]) & (_HOURS | _PERIODS):
            return at
    return None


def numbered_starts(
    table: Table, at: int, days: Minutes, zone: dt.tzinfo | None, options: Options
) -> tuple[Minutes, int]:
    """The local time at which each numbered period starts, and their one length."""
    heading, refuse = table.headings[at], table.refuser(at)
    read = pd.to_numeric(table.cells[at], errors="coerce").to_numpy(float)
    if (odd := ~((read >= 0) & (read <= 300) & (read % 1 == 0))).any():
        raise refuse(int(odd.argmax()), "is not the number of an hour or period.")
    numbers = read.astype(np.int64)
    last = int(numbers.argmax())
    fitting = [each for each in LENGTHS if abs((numbers[last] * each) - DAY) <= 60 + each]
    hourly = 60 if words(heading) & _HOURS else None
    if not (length := options.minutes or hourly or next(iter(fitting), None)):
        raise refuse(last, "is the highest number, which fills no day. Set minutes.", "minutes")
    edge = options.stamp or edge_of(heading) or table.source.edge
    if numbers.min() == 0:
        edge = edge or "start"
    elif numbers[last] * length >= DAY or not hourly:
        edge = "end"
    elif edge is None:
        raise refuse(0, "may start or end its hour. Set stamp to start or end.", "stamp")
    elapsed = (numbers - (edge == "end")) * length
    filled = pd.Series(elapsed + length).groupby(days).transform("max").to_numpy()
    if not isinstance(zone, ZoneInfo):
        short = (filled == DAY - 60) & is_change_day(days) & (days < days.max()) & (zone is None)
        if (odd := (elapsed >= DAY) | short).any():
            cause = "is in a day that is not of 24 hours. If the clocks changed, set time_zone."
            raise refuse(int(odd.argmax()), cause, "time_zone")
        return days + elapsed, length

    # On the day of a change, some files count on to 23 or 25, and others follow the clock.
    midnight, next_midnight = (_utc(each, zone) for each in (days, days + DAY))
    day_length = next_midnight - midnight
    if (odd := elapsed >= np.maximum(day_length, DAY)).any():
        raise refuse(int(odd.argmax()), f"is beyond the end of its day in {zone}.")
    unbroken = pd.Series(elapsed).groupby(days).transform("nunique").to_numpy() * length == filled
    counted = unbroken & (np.sign(filled - DAY) == np.sign(day_length - DAY))
    instants = pd.DatetimeIndex((midnight + elapsed).astype("datetime64[m]"), tz="UTC")
    clock = instants.tz_convert(zone).tz_localize(None).to_numpy("datetime64[m]").astype(np.int64)
    return np.where(counted, clock, days + elapsed), length


def _utc(clock: Minutes, zone: ZoneInfo) -> Minutes:
    times = pd.DatetimeIndex(clock.astype("datetime64[m]"))
    local = times.tz_localize(zone, np.ones(len(times), bool), nonexistent="shift_forward")
    return local.tz_convert(None).to_numpy("datetime64[m]").astype(np.int64)


def in_year(clock: Minutes, year: int, refuse: Refuse) -> Minutes:
    """The same days and times in another year."""
    months = clock.astype("datetime64[m]").astype("datetime64[M]")
    moved = np.datetime64(f"{year}-01") + months.astype(np.int64) % 12
    within = clock - months.astype("datetime64[m]").astype(np.int64)
    starts, ends = (each.astype("datetime64[m]").astype(np.int64) for each in (moved, moved + 1))
    if (beyond := starts + within >= ends).any():
        raise refuse(beyond.argmax(), f"has no such day in {year}.", "year")
    return starts + within
