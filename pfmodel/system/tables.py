"""The tables that describe a market: how they are declared, and read."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.values.missing import is_missing
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.schema import Input, Schema

# The unit of a column that holds names.
NAME = "name"


class TableError(InputError):
    """A fault in a table. `row` counts from 0 under the headings; None is the headings."""

    def __init__(self, message: str, table: str, row: int | None, column: str) -> None:
        where = f"The headings of {table}" if row is None else f"Row {row + 1} of {table}"
        super().__init__(f"{where}: {message}")
        self.table, self.row, self.column = table, row, column


@dataclass(frozen=True)
class Table:
    """A table with a heading over each column. The first column is never blank."""

    name: str
    help: str
    columns: tuple[Input, ...]
    # Whether the first column names each row, so that no two may be the same.
    unique: bool = True

    def read(self, given: Any) -> pd.DataFrame:
        """Every declared column, checked, from anything that makes a DataFrame, or None.

        Blank rows are dropped; the index keeps each row's position, for `TableError`. A blank cell
        is its column's default, or else NaN for a number and "" for a name.
        """
        typed = pd.DataFrame([] if given is None else given, dtype=object)
        found = self._headings(typed)
        rows = {}
        for row, cells in enumerate(typed.itertuples(index=False)):
            if not all(map(is_missing, cells)):
                rows[row] = [
                    self._cell(
                        column, cells[found[column.name]] if column.name in found else None, row
                    )
                    for column in self.columns
                ]
        seen: dict[str, int] = {}
        for row, (first, *_) in rows.items():
            if self.unique and seen.setdefault(name_key(str(first)), row) != row:
                raise TableError(f'"{first}" is there twice.', self.name, row, self.columns[0].name)
        columns = {
            each.name: np.array(
                [cells[at] for cells in rows.values()], object if each.unit == NAME else float
            )
            for at, each in enumerate(self.columns)
        }
        return pd.DataFrame(columns, list(rows))

    def _headings(self, typed: pd.DataFrame) -> dict[str, int]:
        schema, found = Schema({self.name: self.columns}), dict[str, int]()
        for position, heading in enumerate(typed.columns):
            if is_missing(heading) and all(map(is_missing, typed.iloc[:, position])):
                continue
            text = str(heading)
            if text not in schema:
                hint = suggestion(text, (each.name for each in self.columns))
                raise TableError(f'"{text[:60]}" is not a column.{hint}', self.name, None, text)
            if found.setdefault(schema[text].name, position) != position:
                raise TableError(f"{text} is there twice.", self.name, None, text)
        return found

    def _cell(self, column: Input, cell: Any, row: int) -> Any:
        try:
            if is_missing(cell):
                if column.required or column is self.columns[0]:
                    raise InputError(f"{column.name} is blank.")
                return (
                    ""
                    if column.unit == NAME
                    else math.nan
                    if column.default is None
                    else column.default
                )
            if column.unit != NAME:
                return column.read([cell])
            if not isinstance(cell, str | int | float):
                raise InputError(f"{column.name} is {cell}, which is not a name.")
            return f"{cell:g}" if isinstance(cell, float) else str(cell).strip()
        except InputError as error:
            raise TableError(str(error), self.name, row, column.name) from None

    def positions(self, table: pd.DataFrame, column: str, known: Collection[str], what: str) -> Any:
        """Where each row's name in `column` stands among the `known`; -1 where it is blank."""
        by_key: Mapping[str, int] = {name_key(name): at for at, name in enumerate(known)}
        for row, name in table[column].items():
            if name and name_key(name) not in by_key:
                said = f'"{name[:60]}" is not {what}.{suggestion(name, known)}'
                raise TableError(said, self.name, row, column)
        return table[column].map(lambda name: by_key[name_key(name)] if name else -1).to_numpy(int)
