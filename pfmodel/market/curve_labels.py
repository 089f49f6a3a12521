"""The periods that a curve's labels stand for, such as 2027, FY27, Q1 2027, Jan-27 or a date."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from pfmodel.market import limits
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import edge_of, words
from pfmodel.market.reader.table import Table
from pfmodel.values.dates import from_serial

YEAR = 12
MONTH = "(" + "|".join(f"{m[:3]}(?:{m[3:]})?" for m in calendar.month_name[1:]) + "|Sept)"
_Y = r"((?:19|20|21)?\d\d)"
_SPAN = rf"(?:(?:20)?\d\d )?{_Y}"
_OF_YEAR = rf"(?:(?P<fiscal>FYE?|YE) ?{_SPAN}|(?:CY|CAL)? ?{_Y})"
_PART = r"(?:(?P<kind>[QH]) ?(?P<number>[1-4])|(?P<number_first>[1-4])(?P<kind_last>[QH]))"
_MIDNIGHT = re.compile(r"[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)Z?$", re.IGNORECASE)
_MONTHS = ("%Y %m", "%m %Y", "%YM%m", "%b %Y", "%B %Y", "%Y %b", "%Y %B", "%b %y", "%B %y")
_DAYS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_EITHER_WAY = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}
_FISCAL = re.compile(r"(?i)\b(financial|fiscal) years?\b|\byears? (end\w*|to)\b")
_YEAR_END = re.compile(
    rf"(?i)\b(?:years?|FYE?s?|YE)\b[^.\n]{{0,20}}?\b(?:end\w*|to)\b\W*(?:in |on )?"
    rf"(?:3[01] )?{MONTH}\b|\b(?:FYE|YE)\W+(?:3[01] )?{MONTH}\b"
)


class Period(NamedTuple):
    """`start` counts months from the start of year 0."""

    start: int
    months: int

    @property
    def end(self) -> int:
        return self.start + self.months


class Label(NamedTuple):
    """`kind` is calendar or fiscal for a year or a part of one; else month, first or last day."""

    kind: str
    period: Period


def month_number(name: str) -> int:
    return list(calendar.month_abbr).index(name[:3].title())


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


@lru_cache(maxsize=8192)
def label_of(cell: str, day_first: bool = True) -> Label | None:
    text = _MIDNIGHT.sub("", cell.strip()).removesuffix(".0")
    if re.fullmatch(r"[4-8]\d{4}", text):  # A date that has lost its format.
        text = str(from_serial(float(text)))
    text = " ".join(re.split(r"[-–/.,'’_\s]+", text.upper())).strip().replace("SEPT ", "SEP ")
    if (
        len(text) > 24
        or not re.search(r"\d\d", text)
        or re.fullmatch(r"\d\d( \d+)?|\d{4}\.\d+", text)
    ):
        return None
    label = _of_year(text) or _of_month(text, day_first)
    # As in 2026-27, which is no month.
    if not label and (span := re.fullmatch(r"(\d{4}) (\d\d|\d{4})", text)):
        follows = _year(span[2]) == int(span[1]) + 1
        label = Label("fiscal", Period(_year(span[2]) * YEAR, YEAR)) if follows else None
    return label if label and label.period.start // YEAR in range(*limits.YEARS) else None


def _of_year(text: str) -> Label | None:
    for form in (rf"{_OF_YEAR}[AEF]?", f"{_PART} ?{_OF_YEAR}", f"{_OF_YEAR} ?{_PART}"):
        if found := re.fullmatch(form, text):
            parts = found.groupdict()
            year = next(each for each in found.groups() if each and re.fullmatch(_Y, each))
            months = {"Q": 3, "H": 6}.get(parts.get("kind") or parts.get("kind_last") or "", YEAR)
            before = months * (int(parts.get("number") or parts.get("number_first") or 1) - 1)
            period = Period(_year(year) * YEAR + before, months)
            return (
                Label("fiscal" if parts["fiscal"] else "calendar", period)
                if before < YEAR
                else None
            )
    return None


def _of_month(text: str, day_first: bool) -> Label | None:
    for form in (*_MONTHS, *_DAYS, *_EITHER_WAY[day_first]):
        with suppress(ValueError):
            date = dt.datetime.strptime(text, form)
            # strptime puts 69 and later in the last century.
            year = date.year + 100 * ("%y" in form and date.year < 2000)
            last = date.day == calendar.monthrange(year, date.month)[1]
            kind = "month" if "%d" not in form else "last" if last else "first"
            if last or date.day == 1:
                return Label(kind, Period(year * YEAR + date.month - 1, 1))
    return None


def is_label(cell: str) -> bool:
    return bool(label_of(cell, True) or label_of(cell, False))


def stated_year_end(text: str) -> int | None:
    """The month of words such as "years end in June", unless they name several."""
    months = {month_number(first or second) for first, second in _YEAR_END.findall(text)}
    return months.pop() if len(months) == 1 else None


def read_periods(table: Table, options: Options) -> list[Period]:
    """The period of each row, from the table's first column."""
    cells = table.cells[0].tolist()
    orders = list(_EITHER_WAY) if options.day_first is None else [options.day_first]
    readings = [[label_of(cell, order) for cell in cells] for order in orders]
    # Only one way round puts every date at the edge of a month.
    found = min(readings, key=lambda labels: labels.count(None))
    if None in found:
        cause = "is not a year, a quarter, a month, or the first or last day of one."
        raise table.refuser(0)(found.index(None), cause)
    labels = [label for label in found if label]
    if {label.kind for label in labels} & {"calendar", "fiscal"}:
        return _named(table, labels)
    return _spaced(table, labels, options.stamp or edge_of(table.headings[0]))


def _named(table: Table, labels: Sequence[Label]) -> list[Period]:
    """Each label gives its own length, but a financial year has to be placed."""
    said = f"{table.headings[0]}\n{table.title}"
    year_end = stated_year_end(said)
    fiscal = bool(_FISCAL.search(said) or words(table.headings[0]) & {"fy", "fye"} or year_end)
    periods = []
    for position, (label, cell) in enumerate(zip(labels, table.cells[0], strict=True)):
        period = label.period
        unsaid = fiscal and label.kind == "calendar" and not re.search("(?i)CY|CAL", cell)
        if unsaid and period.months < YEAR and year_end != YEAR:
            cause = "may be of a calendar or a financial year. Write it as Q1 CY27 or as Q1 FY27."
            raise table.refuser(0)(position, cause)
        if label.kind == "fiscal" or unsaid:
            if year_end is None:
                raise table.refuser(0)(
                    position,
                    "is of a financial year, and nothing says when that ends. Add a title such as "
                    '"Years end in June", or give the date on which each period ends.',
                )
            period = period._replace(start=period.start + year_end - YEAR)
            table.notes.append(f"FY27 is the year to {calendar.month_name[year_end]} 2027.")
        periods.append(period)
    return periods


def _spaced(table: Table, labels: Sequence[Label], edge: str | None) -> list[Period]:
    """A month or a date marks one edge of a period, whose length shows only in the spacing."""
    months = [label.period.start for label in labels]
    rising, kinds = sorted(set(months)), {label.kind for label in labels}
    steps = [later - earlier for earlier, later in pairwise(rising)] or [1]
    if "last" in kinds and len(kinds) > 1:
        raise table.refuse("some dates end a month and some do not. Give each period's last day.")
    # A sheet keeps Mar-27 as 1 March, so a first day may stand for its whole month.
    places = {month % 3 for month in months}
    day_after = edge == "end" and kinds == {"first"} and (1 in steps or places == {0})
    if kinds == {"last"}:
        edge = "end"
    elif edge is None and min(steps) > 1:
        if places not in ({0}, {2}):
            cause = "each label may start its period or end it. Set stamp to start or end."
            raise table.refuse(cause, "stamp")
        edge = "start" if places == {0} else "end"
        table.notes.append(f"Each label is taken as the {edge} of its period. If not, set stamp.")
    lengths = [steps[0], *steps] if edge == "end" else [*steps, steps[-1]]
    # Periods may lengthen for good, as from months to years. Any other long step is a gap.
    for index, month in enumerate(rising):
        lone = steps.count(lengths[index]) == 1 and len(steps) > 1
        if lone or lengths[index] not in (1, 3, 6, YEAR) or lengths[index] > min(lengths[index:]):
            cause = "is beside a gap, or the periods are not months, quarters, halves or years."
            raise table.refuser(0)(months.index(month), cause)
    length = dict(zip(rising, lengths, strict=False))
    if edge == "end":
        return [Period(month + 1 - day_after - length[month], length[month]) for month in months]
    return [Period(month, length[month]) for month in months]
