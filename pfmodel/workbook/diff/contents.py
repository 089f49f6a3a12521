"""What each sheet holds, in a form that stays the same when its cells move."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

from pfmodel.xlsx.book import Book, Form

Grid: TypeAlias = dict[tuple[int, int], Hashable]

# Rough, for speed. It only guides the alignment, and never decides that two formulas are equal.
_ADDRESSES = re.compile(r"'[^']*'!|[\w.]++!|\$?\b[A-Z]{1,3}\$?[0-9]++(?![\w(])|\s")


@dataclass
class Contents:
    """`entered` has constants and the outlines of formulas. `results` has what formulas gave."""

    entered: Grid = field(default_factory=dict)
    results: Grid = field(default_factory=dict)


def contents(book: Book) -> dict[str, Contents]:
    outline = cache(lambda text: ("=", _ADDRESSES.sub("", text.upper())))
    sheets = {sheet: Contents() for sheet in book.sheets}
    computed = set(book.formulas)
    for place, formula in book.formulas.items():
        sheets[place.sheet].entered[place.row, place.column] = outline(formula.text)
        if formula.form is not Form.ORDINARY:
            computed.update(formula.area.places())
    for place, value in book.values.items():
        sheet = sheets[place.sheet]
        (sheet.results if place in computed else sheet.entered)[place.row, place.column] = value
    return sheets
