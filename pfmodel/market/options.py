"""The reader's options, declared once for Python, the command, the button and the worksheet."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from pfmodel.errors import InputError
from pfmodel.market import limits
from pfmodel.values.parsing import name_key, parse_number, suggestion

LENGTHS = (5, 10, 15, 30, 60)
STRIKE = 300.0
_YES, _NO = ("yes", "true"), ("no", "false")
_CHOICES: dict[str, dict[str, Any]] = {
    "stamp": {"start": "start", "end": "end"},
    "day_first": dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False),
    "decimal": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "minutes": {str(length): length for length in LENGTHS},
}


def _option(help: str) -> Any:
    return field(default=None, metadata={"help": help})


@dataclass(frozen=True)
class Options:
    region: str | None = _option("The region to read, where there are several, such as SA1.")
    unit: str | None = _option("The generating unit (DUID) to read, or several to sum: A1,A2.")
    where: Mapping[str, str] | None = _option("HEADING=VALUE: the rows to read.")
    time_column: str | None = _option("The heading of the time column.")
    price_column: str | None = _option("The heading of the price column, a part of it, or none.")
    output_column: str | None = _option("The same for output, such as solar.")
    demand_column: str | None = _option("The same for demand.")
    capacity_mw: float | None = _option("The capacity that turns MW into a capacity factor.")
    stamp: str | None = _option("start or end: the edge of its interval that a time marks.")
    minutes: int | None = _option("The length of every interval, if the times do not show it.")
    day_first: bool | None = _option("yes if 01/02/2024 is in February, no if in January.")
    decimal: str | None = _option("point or comma: the decimal mark.")
    time_zone: str | None = _option("The zone of local clock times, such as Australia/Sydney.")
    year: int | None = _option("The year in which to put a typical year.")

    @property
    def units(self) -> list[str]:
        names = (each.strip() for each in (self.unit or "").split(","))
        return list({name_key(name): name for name in names if name}.values())


HELP = {each.name: each.metadata["help"] for each in fields(Options)}


def number(name: str, value: Any) -> float:
    try:
        found = parse_number(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError):
        found = math.nan
    if isinstance(value, bool) or not math.isfinite(found):
        raise InputError(f'{name} is "{value}", which is not a number.', name)
    return found


def _conditions(value: Any) -> dict[str, str]:
    """From a mapping, from HEADING=VALUE, or from several of those in a list or parted by ;."""
    if isinstance(value, Mapping):
        value = [f"{heading}={cell}" for heading, cell in value.items()]
    texts = value if isinstance(value, list | tuple) else [value]
    found: dict[str, str] = {}
    for text in (part for each in texts for part in re.split(r";(?=[^;]*=)", str(each))):
        heading, _, cell = (part.strip() for part in text.partition("="))
        if not (heading and cell):
            raise InputError(f'where is "{text}", which is not of the form HEADING=VALUE.', "where")
        if found.setdefault(heading, cell) != cell:
            raise InputError(f'where gives "{heading}" two values, so no row can match.', "where")
    return found


def _value(name: str, value: Any) -> Any:
    if name == "where":
        return _conditions(value)
    if name == "year":
        if (year := number(name, value)) not in range(*limits.YEARS):
            raise InputError(f"year is {year:g}. Give one such as 2024.", name)
        return int(year)
    if name in ("capacity_mw", "strike"):
        found = number(name, value)
        if found <= 0 and name == "capacity_mw":
            raise InputError(f"capacity_mw is {found:g}, but must be above zero.", name)
        return found
    text = f"{value:g}" if isinstance(value, float) else str(value).strip()
    if name in _CHOICES and text.lower() not in _CHOICES[name]:
        choices = ", ".join(each for each in _CHOICES[name] if each.isalnum())
        raise InputError(f'{name} is "{text}". Choose from {choices}.', name)
    return _CHOICES[name][text.lower()] if name in _CHOICES else text


def read_options(given: Iterable[tuple[Any, Any]], *more: str) -> dict[str, Any]:
    """The options that have a value, checked and under their own names."""
    known = {name_key(name): name for name in (*HELP, *more)}
    found: dict[str, Any] = {}
    for typed, value in given:
        if value is None or (isinstance(value, str | tuple) and not "".join(value).strip()):
            continue
        if (name := known.get(name_key(str(typed)))) is None:
            raise InputError(f'"{typed}" is not an option.{suggestion(str(typed), known.values())}')
        if name == "where" and name in found:
            found[name] = _conditions([*map("=".join, found[name].items()), value])
        elif found.setdefault(name, read := _value(name, value)) != read:
            raise InputError(f"{name} is set twice, with different values.", name)
    return found


def is_share(column: str) -> bool:
    """Whether a column of intervals or months holds fractions."""
    return column.endswith(("_share", "_factor")) or column in ("complete", "output")
