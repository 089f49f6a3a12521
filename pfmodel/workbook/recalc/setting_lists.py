"""Settings of several values, as in `--set capacity_factor=35%,34%,33%`.

A comma also marks thousands, and in much of the world decimals. So it parts values only where it
can do neither, or within brackets.
"""

import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

from pfmodel.errors import FileError
from pfmodel.values.parsing import parse_number
from pfmodel.values.series import keyed

_THOUSANDS = re.compile(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)")
_DECIMAL = re.compile(r"[^,.%]*\d,\d+%?")
_PADDED = re.compile(r",0\d")


def is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True


def is_sequence(setting: object) -> bool:
    return (
        isinstance(setting, Iterable)
        and not isinstance(setting, str)
        and getattr(setting, "ndim", 1) > 0
    )


def spells_numbers(text: str) -> bool:
    """Whether `text` is plainly a list of numbers."""
    parts = re.split("[,;]", text.strip().strip("[]"))
    plain = len(parts) > 1 and not is_number(text) and not _DECIMAL.fullmatch(text)
    return plain and all(map(is_number, parts))


def listed(key: str, setting: Any) -> list[Any] | None:
    """The values of a setting for a place that takes several, or None if it is a single value."""
    if is_sequence(setting):
        if isinstance(setting, Mapping | Set | bytes) or keyed(setting) is not None:
            raise FileError(
                f"Cannot set {key}: give its values as a list, in order, with no dates."
            )
        values = list(setting.tolist() if hasattr(setting, "tolist") else setting)
        if any(map(is_sequence, values)):
            raise FileError(f"Cannot set {key}: give one row of values, not a table.")
        return values
    if not isinstance(setting, str):
        return None
    text = setting.strip()
    bracketed = text.startswith("[") and text.endswith("]")
    text = text[1:-1].strip() if bracketed else text
    if ";" in text:
        return text.removesuffix(";").split(";")
    if bracketed:
        if _PADDED.search(text) or (", " in text and _THOUSANDS.search(text)):
            raise _ambiguous(key, "thousands")
        return text.removesuffix(",").split(",")
    # What reads as one number, such as 1,250,500, has always been one.
    if "," not in text or is_number(text):
        return None
    if _THOUSANDS.search(text):
        raise _ambiguous(key, "thousands")
    if _DECIMAL.fullmatch(text) or _PADDED.search(text):
        raise _ambiguous(key, "decimals")
    return text.removesuffix(",").split(",")


def _ambiguous(key: str, marks: str) -> FileError:
    return FileError(
        f"Cannot set {key}: a comma in it could mark {marks}, or part two values. Write one number "
        f'with no commas, or put semicolons between the values, in quotes: "{key}=95;100;105.5".'
    )
