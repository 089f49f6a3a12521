"""Time zones: the one that a heading states, and local clocks that change for the summer."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader.columns import words
from pfmodel.market.stamps import DAY, OFFSETS, Minutes, Refuse
from pfmodel.values.arrays import Flags

NEM_OFFSET = 600
_ZONES = {"cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon"}
# A heading that names a summer time, as "AEST/AEDT" does, is over local clock times.
_HEADED = _ZONES | {"cest": "Europe/Brussels", "eest": "Europe/Athens", "bst": "Europe/London"}
_HEADED |= {"aedt": "Australia/Sydney", "acdt": "Australia/Adelaide"}
_HEADED |= {name: name for name in ("utc", "gmt", "aest", "acst", "awst")}
_HEADED |= {"settlementdate": "aest"}
_SHIFTED = re.compile(
    r"(?:utc|gmt) ?([-+−]) ?(1[0-4]|0?\d)(?::?([0-5]\d))?(?![\d.])", re.IGNORECASE
)
_NAMED = re.compile(r"\b(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)(/[\w-]+)+")
_CHANGE_MONTHS, _NIGHT = (3, 4, 9, 10, 11), 6 * 60


def zone_in(heading: str) -> str | None:
    """The name of the zone that a heading states."""
    if shifted := re.search(r"(utc|gmt) ?[-+−] ?\d[\d:.]*", heading, re.IGNORECASE):
        return shifted[0]
    if named := _NAMED.search(heading):
        return named[0]
    return next((zone for word, zone in _HEADED.items() if word in words(heading)), None)


def zone_of(name: str) -> dt.tzinfo:
    if shifted := _SHIFTED.fullmatch(name):
        shift = dt.timedelta(hours=int(shifted[2]), minutes=int(shifted[3] or 0))
        return dt.timezone(shift if shifted[1] == "+" else -shift)
    if name.upper() in OFFSETS and name.lower() not in _ZONES:
        return dt.timezone(dt.timedelta(minutes=OFFSETS[name.upper()]))
    try:
        return ZoneInfo(_ZONES.get(name.lower(), name))
    except (KeyError, ValueError, OSError):
        cause = f'The time zone is "{name}". Give one such as Australia/Sydney, UTC or UTC+9:30.'
        raise InputError(cause, "time_zone") from None


def standard_offset(zone: dt.tzinfo, minute: int) -> int:
    year = 1970 + int(minute / DAY / 365.25)
    offsets = [dt.datetime(year, month, 1, tzinfo=zone).utcoffset() for month in (1, 7)]
    return min(each // dt.timedelta(minutes=1) for each in offsets if each is not None)


def from_local(clock: Minutes, zone: dt.tzinfo, blank: Flags, refuse: Refuse) -> Minutes:
    """UTC. Of two equal times as the clocks go back, the earlier row is in summer time."""
    order = slice(None, None, -1 if (np.diff(clock) < 0).sum() > (np.diff(clock) > 0).sum() else 1)
    local = pd.Series(clock[order])
    summer = (local.groupby(local).cumcount() % 2 == 0).to_numpy()[order]
    times = pd.DatetimeIndex(clock.astype("datetime64[m]"))
    utc = times.tz_localize(zone, ambiguous=summer, nonexistent="NaT")
    if (skipped := utc.isna() & ~blank).any():
        raise refuse(skipped.argmax(), f"does not exist in {zone}: the clocks went forward.")
    # ENTSO-E lists the skipped hour with no value. It takes a neighbour's time, and adds nothing.
    known = pd.Series(utc.tz_convert(None)).ffill().bfill()
    return known.to_numpy("datetime64[m]").astype(np.int64)


def ends_from_local(clock: Minutes, zone: dt.tzinfo, blank: Flags, refuse: Refuse) -> Minutes:
    """The same for the ends of intervals, which are on the clock of either edge.

    "Hour ending 02:00" names the hour from 01:00, even if the clocks then jump to 03:00. The
    reading that leaves the fewest gaps and overlaps is the one that the file means.
    """
    step = int(np.diff(np.unique(clock)).min(initial=60))
    readings, errors = [], []
    for back in (0, step):
        try:
            readings.append(from_local(clock - back, zone, blank, refuse) + back)
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return min(readings, key=lambda times: int((np.diff(np.sort(times[~blank])) != step).sum()))


def is_change_day(clock: Minutes) -> Flags:
    """Whether each time is on a Sunday, in a month in which clocks change somewhere."""
    sunday = 3  # 1970 began on a Thursday.
    months = clock.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    return (clock // DAY % 7 == sunday) & np.isin(months, _CHANGE_MONTHS)


def refuse_clock_change(clock: Minutes, blank: Flags, refuse: Refuse) -> None:
    """Times with no zone may not lose or repeat just one hour on a night when clocks change."""
    times = np.sort(clock[~blank], kind="stable")
    steps = np.diff(times)
    odd = times[:-1][(steps == 0) | ((steps > 60) & (steps <= 120))]
    for time in odd[is_change_day(odd) & (odd % DAY < _NIGHT)]:
        midnight = time // DAY * DAY
        night = times[slice(*np.searchsorted(times, [midnight, midnight + _NIGHT]))]
        apart = np.diff(np.unique(night))
        if len(apart) and abs(len(night) * apart.min() - _NIGHT) == 60:
            cause = (
                "is beside an hour that is missing or repeated, as when the clocks change. Set "
                "time_zone: such as Australia/Sydney if they did, or UTC+10 if they did not."
            )
            raise refuse(np.argmax(clock == time), cause, "time_zone")
