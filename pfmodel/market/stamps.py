"""Dates and times in their many spellings, as minutes since 1970 on the clock that wrote them."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.values.dates import to_serial

Minutes: TypeAlias = NDArray[np.int64]
Refuse: TypeAlias = Callable[..., InputError]  # Takes a position, a cause and options.

DAY = 1440
OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 60, "CET": 60, "CEST": 120, "EET": 120, "EEST": 180}
OFFSETS |= {"AWST": 480, "ACST": 570, "ACDT": 630, "AEST": 600, "AEDT": 660}
_EPOCH = dt.date(1970, 1, 1)
_RUN = 2**14  # Times read at once: few enough to stay in the processor's cache.
_ROUNDING_SECONDS = 5  # A spreadsheet's day numbers drift.
_MONTHS = "january february march april may june july august september october november december"
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )??(?:(\d{1,4})(?:st|nd|rd|th)?|([a-z]{3,9}))[-/., ]+"
    r"(?:(\d\d?)(?:st|nd|rd|th)?|([a-z]{3,9}))[-/., ]+(\d{1,4})\.?|(\d{4})(\d\d)(\d\d)",
    re.IGNORECASE | re.ASCII,
)
_CLOCK = re.compile(
    r"(\d\d?)[:.]?(\d\d)(?:[:.]?([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?\(?([a-z]+)?(?:([-+])(\d\d?):?(\d\d)?)?\)?",
    re.IGNORECASE | re.ASCII,
)
_PARTS = re.compile(
    r"'?(.{6,}?)(?:(?:,? |T)(\d\d?[:.]\d\d(?!\.\d{4}).*|\d{4}(?:\d\d)?Z?(?<=\d{6})))?"
)
_ISO = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[ T]\d\d:\d\d(:\d\d)?", re.ASCII)
_SERIAL = re.compile(r"\d{5}([.,]\d+(e0)?)?", re.ASCII)
_NOT_A_TIME = "is not a date and time such as 2024-01-31 13:30."


@dataclass
class Stamps:
    """`offsets` are minutes ahead of UTC, if each stamp states its own."""

    clock: Minutes
    offsets: Minutes | None = None


def looks_like_date(text: str) -> bool:
    return bool(_DATE.match(text[:80].lstrip("'")))


def is_serial(cell: Any) -> bool:
    return bool(_SERIAL.fullmatch(str(cell).strip()))


def _month(name: str) -> int:
    found = [n for n, each in enumerate(_MONTHS.split(), 1) if each.startswith(name.lower())]
    return found[0] if found else 0


def _fields(text: str) -> tuple[int, int, int, bool] | None:
    """Year, month and day, and whether those last two may be the other way round."""
    if not (match := _DATE.fullmatch(text)):
        return None
    first, first_name, second, second_name, last, *packed = match.groups()
    if packed[0]:
        return int(packed[0]), int(packed[1]), int(packed[2]), False
    middle = int(second) if second else _month(second_name)
    if first and len(first) == 4:
        return int(first), middle, int(last), False
    if len(last) not in (2, 4):
        return None
    year = int(last) + (len(last) == 2) * (1900 if int(last) >= 90 else 2000)
    if first_name:
        return year, _month(first_name), middle, False
    return year, middle, int(first), not second_name


def _days(dates: Any, day_first: bool | None, refuse: Refuse) -> list[int]:
    parsed = []
    for at, text in enumerate(dates):
        if (found := _fields(text)) is None:
            raise refuse(at, _NOT_A_TIME)
        parsed.append(found)
    loose = [at for at, each in enumerate(parsed) if each[3]]
    if loose and len(loose) < len(parsed):
        odd = next(at for at, each in enumerate(parsed) if each[3] != parsed[0][3])
        cause = "is spelt unlike the first date. A spreadsheet may have swapped days and months."
        raise refuse(odd, cause)
    if len({each[0] for each in parsed}) > len({each[1:3] for each in parsed}) and loose:
        raise refuse(0, "may start with its year. Write years in four digits.")
    if loose and day_first is None:
        day_first = next((day > 12 for _, month, day, _ in parsed if max(month, day) > 12), None)
        unclear = [at for at, each in enumerate(parsed) if each[1] != each[2]]
        if day_first is None and unclear:
            cause = "could have its day or its month first. Set day_first to yes or no."
            raise refuse(unclear[0], cause, "day_first")
    days = []
    for at, (year, month, day, swaps) in enumerate(parsed):
        try:
            date = dt.date(year, *((day, month) if swaps and not day_first else (month, day)))
        except ValueError:
            order = f", with the {'day' if day_first else 'month'} first" * swaps
            raise refuse(at, f"is not a date in the calendar{order}.") from None
        days.append((date - _EPOCH).days)
    return days


def _clock(text: str) -> tuple[float, int | None] | None:
    """Seconds since midnight, and the offset from UTC if there is one."""
    if not (match := _CLOCK.fullmatch(text or "00:00")):
        return None
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half in "pP") if half else int(hours)
    total = hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", "."))
    if total > DAY * 60 or int(minutes) > 59 or (half and int(hours) > 12):
        return None
    if sign:
        offset = int(zone_hours) * 60 + int(zone_minutes or 0)
        return (total, offset * int(f"{sign}1")) if offset <= 14 * 60 else None
    if zone and zone.upper() not in OFFSETS:
        return None
    return total, OFFSETS[zone.upper()] if zone else None


def _spelt(texts: list[str], day_first: bool | None, refuse: Refuse) -> tuple[Any, Minutes | None]:
    parts = [_PARTS.fullmatch(" ".join(text[:80].split())) for text in texts]
    if None in parts:
        raise refuse(parts.index(None), _NOT_A_TIME)
    # There are few distinct days and times of day, so each is read once.
    day_codes, dates = pd.factorize(np.array([each[1] for each in parts if each], object))
    codes, times = pd.factorize(np.array([each[2] or "" for each in parts if each], object))
    days = _days(dates, day_first, lambda at, *why: refuse(np.argmax(day_codes == at), *why))
    clocks = []
    for at, text in enumerate(times):
        if (clock := _clock(text)) is None:
            raise refuse(np.argmax(codes == at), _NOT_A_TIME)
        clocks.append(clock)
        if (clock[1] is None) != (clocks[0][1] is None):
            raise refuse(np.argmax(codes == at), "differs from the first in stating a time zone.")
    seconds, offsets = (np.array(each)[codes] for each in zip(*clocks, strict=True))
    return np.array(days)[day_codes] * DAY * 60 + seconds, None if offsets[0] is None else offsets


def _year_first(texts: list[str]) -> Minutes | None:
    """The quick way, for times all laid out as 2024-01-31 13:30 is. None if any is not valid."""
    data, width = ("\n".join(texts) + "\n").encode(errors="replace"), len(texts[0]) + 1
    if not _ISO.fullmatch(texts[0]) or len(data) != width * len(texts):
        return None
    digits = np.frombuffer(data, np.uint8).reshape(-1, width).T.copy() - np.uint8(ord("0"))
    low, high = digits.min(axis=1), digits.max(axis=1)
    if ((high > 9) & (low != high)).any():
        return None
    century, year, month, day, hour, minute, second = (
        (digits[at] * 10 + digits[at + 1]).astype(np.int32) if at < width else np.int32(0)
        for at in (0, 2, 5, 8, 11, 14, 17)
    )
    months = (century * 100 + year - _EPOCH.year) * 12 + month - 1
    span = np.arange(months.min(), months.max() + 2)
    firsts = span.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    months -= span[0]
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= np.diff(firsts)[months])
    if not (valid & (hour < 24) & (minute < 60) & (second < 60)).all():
        return None
    return ((firsts[months] + day - 1) * DAY + hour * 60 + minute) * 60 + second


def _seconds(cells: pd.Series, day_first: bool | None, refuse: Refuse) -> tuple[Any, Any]:
    is_text = isinstance(cells.dtype, pd.StringDtype)
    texts = np.asarray(cells).tolist() if is_text else list(map(str, cells.tolist()))
    if is_serial(texts[0]):
        if (
            odd := next((at for at, each in enumerate(texts) if not is_serial(each)), None)
        ) is None:
            days = np.array([float(each.replace(",", ".")) for each in texts])
            return (days - to_serial(_EPOCH)) * DAY * 60, None
        raise refuse(odd, "is not a date cell, as the first is. Are days and months swapped?")
    runs = [_year_first(texts[at : at + _RUN]) for at in range(0, len(texts), _RUN)]
    if len(read := [run for run in runs if run is not None]) == len(runs):
        return np.concatenate(read), None
    return _spelt(texts, day_first, refuse)


def read_stamps(cells: pd.Series, day_first: bool | None, refuse: Refuse) -> Stamps:
    if (blank := cells.isna().to_numpy()).any():
        raise refuse(blank.argmax(), _NOT_A_TIME)
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind == "M":
        seconds, offsets = cells.to_numpy("datetime64[s]").astype(np.int64), None
    else:
        seconds, offsets = _seconds(cells, day_first, refuse)
    clock = (seconds + 150) // 300 * 5
    low, high = ((dt.date(year, 1, 1) - _EPOCH).days * DAY for year in limits.YEARS)
    if (wild := (clock < low) | (clock > high)).any():
        raise refuse(wild.argmax(), "is not between the years {} and {}.".format(*limits.YEARS))
    if (off := np.abs(seconds - clock * 60) > _ROUNDING_SECONDS).any():
        raise refuse(off.argmax(), "is not on a whole five minutes.")
    return Stamps(clock.astype(np.int64), offsets)


def shown(minutes: Any) -> str:
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")
