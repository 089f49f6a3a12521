"""Reading a row or column of a user's own timeline, and answering in the same shape."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pfmodel.errors import InputError
from pfmodel.functions.cells import Block, Cell, CellError, Grid, Place, refusal
from pfmodel.values.arrays import Flags, Flows
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.values.schema import Input, is_blank


class Series:
    """The cells of one argument. `declared` gives its name and what it allows."""

    def __init__(self, block: Block, declared: Input) -> None:
        self.block, self.declared = block, declared
        if min(block.shape) > 1:
            raise refusal(f"{declared.name} must be one row or one column.", block.origin)
        self.down = block.shape[0] > 1
        self.cells: Sequence[Cell] = [row[0] for row in block.rows] if self.down else block.rows[0]

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, position: int) -> Place | None:
        return self.block.place(position, 0) if self.down else self.block.place(0, position)

    @property
    def filled(self) -> Flags:
        """Where a cell is neither blank nor zero."""
        return np.array([not is_blank(cell) and cell != 0 for cell in self.cells])

    def number(self, position: int, blank: float | None = None) -> float:
        cell, name = self.cells[position], self.declared.name
        try:
            if isinstance(cell, CellError):
                raise InputError(f"{name} is {cell}.")
            value = self.declared.read(cell)
            if value is None and blank is None:
                raise InputError(f"{name} is blank.")
        except InputError as error:
            which = "" if self.block.origin or len(self) == 1 else f" (value {position + 1})"
            raise refusal(f"{error}{which}", self.place(position)) from None
        return blank if value is None else value  # type: ignore[return-value]

    def numbers(self, blank: float | None = None) -> Flows:
        """Every value. A blank is refused, unless `blank` says what it stands for."""
        return np.array([self.number(position, blank) for position in range(len(self))])

    @cached_property
    def used(self) -> slice:
        """From the first cell that is not blank to the last."""
        return span(np.array([not is_blank(cell) for cell in self.cells]))

    def unbroken(self, used: slice) -> Flows:
        """The values in `used`, of which there must be some, with no blank."""
        return np.array([self.number(position) for position in range(len(self))[used] or [0]])

    def one(self, blank: float | None = None) -> float:
        if len(self) > 1:
            raise refusal(f"{self.declared.name} takes one value.", self.block.origin)
        return self.number(0, blank)

    def beside(self, timeline: "Series", used: slice, blank: float | None = None) -> Flows:
        """One number, or one for each period of `timeline`, in the periods that are `used`."""
        periods = range(len(timeline))[used]
        if len(self) == 1:
            return np.full(len(periods), self.number(0, blank))
        self.check_length(timeline)
        return np.array([self.number(position, blank) for position in periods])

    def check_length(self, other: "Series") -> None:
        if len(self) != len(other):
            # An error value in place of a range is the better cause.
            self.number(0, blank=0)
            other.number(0, blank=0)
            raise refusal(
                f"{self.declared.name} has {len(self)} values, but {other.declared.name} has "
                f"{len(other)}.",
                self.block.origin,
            )

    def shaped(self, *lines: Sequence[Any]) -> Grid:
        """Lines that run the way this one does."""
        return [list(cells) for cells in (zip(*lines, strict=True) if self.down else lines)]


def span(filled: Flags) -> slice:
    """From the first filled period to the last: a timeline without its padding."""
    where = np.flatnonzero(filled)
    return slice(int(where[0]), int(where[-1]) + 1) if len(where) else slice(0, 0)


def chosen(typed: Block, choices: Sequence[str], what: str) -> str:
    """The choice that a cell names; the first, if it is blank."""
    cell = typed.rows[0][0]
    if is_blank(cell) and typed.shape == (1, 1):
        return choices[0]
    for choice in choices:
        if name_key(choice) == name_key(str(cell)) and typed.shape == (1, 1):
            return choice
    hint = suggestion(str(cell), choices) or f" Choose from {', '.join(dict.fromkeys(choices))}."
    raise refusal(f'"{str(cell)[:60]}" is not {what}.{hint}', typed.origin)


def schedule(
    timeline: Series, line: Block, lines: Mapping[str, Flows], totals: Mapping[str, float]
) -> Grid:
    """The line that `line` names, one of the `totals`, or all the lines with their labels."""
    name = chosen(line, [*lines, *totals, "all"], "a line")
    if name in totals:
        return [[float(totals[name])]]
    if name == "all":
        return timeline.shaped(
            *([label, *(flows + 0.0).tolist()] for label, flows in lines.items())
        )
    return timeline.shaped((lines[name] + 0.0).tolist())
