"""A table as it was found, before its cells are understood."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader.known import UNKNOWN, Source


@dataclass
class Table:
    """`cells` has a column for each heading, by position, and is indexed by line."""

    label: str
    headings: list[str]
    cells: pd.DataFrame
    line_word: str = "line"
    # The length of its intervals, where the format fixes it.
    minutes: int | None = None
    notes: list[str] = field(default_factory=list)
    # The lines above the headings, and the publisher that they or the headings show.
    title: str = ""
    source: Source = UNKNOWN

    def place(self, line: int) -> str:
        return f"{self.label}, {self.line_word} {line}"

    def refuse(self, cause: str, *options: str, line: int | None = None) -> InputError:
        return InputError(f"{self.label if line is None else self.place(line)}: {cause}", *options)

    def refuse_cell(self, column: int, line: int, cause: str, *options: str) -> InputError:
        cell = self.cells.at[line, column]
        said = "A blank" if pd.isna(cell) else quoted(cell)
        under = quoted(self.headings[column])
        return self.refuse(f"{said} under {under} {cause}", *options, line=line)

    def refuser(self, column: int) -> Callable[..., InputError]:
        """`refuse_cell` for one column, by a cell's position and not its line."""
        return lambda position, *why: self.refuse_cell(column, self.cells.index[position], *why)


def quoted(cell: Any) -> str:
    return '"' + " ".join(str(cell).split())[:60] + '"'


def listed(names: Iterable[str], most: int = 12) -> str:
    names = [" ".join(name.split())[:60] for name in names]
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
