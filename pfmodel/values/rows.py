"""The checked value of a table. Like every value it is immutable, so it can key a cache."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

# A checked value that is looked up by its name, whose declaration says what type it has.
Declared: TypeAlias = Any


def row_key(name: str) -> str:
    """How a row is spelt in the name of one of its fields.

    >>> row_key("Land lease")
    'land_lease'
    """
    return re.sub(r"[\s_\-]+", "_", name.strip().lower())


@dataclass(frozen=True)
class Row:
    name: str
    # Its place in the table, from 0.
    number: int
    # The fields that are not blank, as (name, value).
    fields: tuple[tuple[str, Declared], ...]


@dataclass(frozen=True)
class Table:
    rows: tuple[Row, ...]

    @cached_property
    def by_key(self) -> dict[str, Row]:
        return {row_key(row.name): row for row in self.rows}
