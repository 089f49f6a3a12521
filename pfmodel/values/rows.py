"""The checked value of a table. Like every value it is immutable, so it can key a cache."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Row:
    name: str
    # Its place in the table, from 0.
    number: int
    # The fields that are not blank, as (name, value).
    fields: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Table:
    rows: tuple[Row, ...]
