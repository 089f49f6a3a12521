"""What a table's titles and its publisher say of its columns, written into its headings."""

import re

from pfmodel.market.reader.columns import ENERGY, FACTOR, POWER, words
from pfmodel.market.reader.known import source_of
from pfmodel.market.reader.table import Table
from pfmodel.market.reader.zones import zone_in

_UNIT = r"(?i:[kMG]?Wh?)(?![\w/])"
_SUBJECTS = {
    "demand": "values|data|figures|demand|load",
    "output": "values|data|figures|output|generation|production",
}
_ANY_ZONE = re.compile(r"(?i)\b(?:time ?zone|times?(?:tamps?)?(?: are| is)? in\b)(.*)")


def recognise(table: Table) -> None:
    """Find the table's publisher, and take in statements such as "electricity in kW"."""
    table.source = source_of(table.title, table.headings)
    for at, heading in enumerate(table.headings if table.title else ()):
        stated = re.search(rf"(?<!\w)(?i:{re.escape(heading)}) in ([\w/+:-]+)", table.title)
        if heading and stated and (re.fullmatch(_UNIT, stated[1]) or zone_in(stated[1])):
            table.headings[at] += f" ({stated[1]})"


def state_unit(table: Table, quantity: str, at: int) -> None:
    """Give a column of power with no unit the one that the titles or the publisher state."""
    heading = table.headings[at]
    if words(heading) & {*POWER, *ENERGY, *FACTOR}:
        return
    opening = rf"(?i:\b(?:(?:{_SUBJECTS[quantity]})(?: are| is)? in|units?))"
    units = set(re.findall(rf'{opening}[\s:,;"]+({_UNIT})', table.title))
    if len(units) > 1 and not table.source.output_unit:
        raise table.refuse(f'the titles state several units. Add one to the heading "{heading}".')
    if unit := table.source.output_unit or next(iter(units), None):
        table.headings[at] += f" ({unit})"
        table.notes.append(f'"{heading}" is taken to be in {unit}.')


def stated_zone(table: Table) -> str | None:
    """The zone of a title such as "All times are in UTC"."""
    zones = (zone_in(rest) for rest in _ANY_ZONE.findall(table.title))
    return next(filter(None, zones), None)


def stated_size(table: Table) -> float | None:
    """The plant's capacity in MW."""
    found = re.search(table.source.size_kw, table.title) if table.source.size_kw else None
    return float(found[1]) / 1000 if found and float(found[1]) else None
