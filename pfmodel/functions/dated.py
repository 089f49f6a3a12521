"""The cells of one row as a value: one number, a profile, or a series under a row of dates."""

from collections.abc import Sequence
from dataclasses import dataclass

from pfmodel.errors import InputError
from pfmodel.functions.cells import Cell, CellError, Place, refusal
from pfmodel.values.parsing import name_key
from pfmodel.values.schema import LIST, Input, Value, is_blank
from pfmodel.values.series import is_key, key_of

DATES = "dates"


def right_of(place: Place | None, columns: int) -> Place | None:
    return place._replace(column=place.column + columns) if place and columns else place


def filled(cells: Sequence[Cell]) -> list[int]:
    """The positions of the cells that are not blank."""
    return [at for at, cell in enumerate(cells) if cell is not None and not is_blank(cell)]


def shown(cell: Cell) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)[:60]


def names_dates(name: Cell) -> bool:
    return isinstance(name, str) and name_key(name) == DATES


@dataclass(frozen=True)
class Dates:
    """Calendar years or period-end dates, side by side from the position `start`."""

    start: int
    keys: Sequence[Cell]

    def are(self, cells: Sequence[Cell]) -> bool:
        """Whether `cells` are these same dates, however they are spelt."""
        return [is_key(cell) and key_of(cell) for cell in cells] == list(map(key_of, self.keys))

    def series(self, name: str, cells: Sequence[Cell]) -> dict[Cell, Cell]:
        """The cells under the dates, by date. An error's position is among all of `cells`."""
        stop = self.start + len(self.keys)
        for position in filled(cells):
            if position == 0 < self.start:
                cause = f"{name} is given both as one value and under the dates. Keep one."
                raise InputError(cause)
            if not self.start <= position < stop:
                raise InputError(f"A value of {name} has no date above it.", position=position)
        return dict(zip(self.keys, cells[self.start : stop], strict=False))


def read_dates(cells: Sequence[Cell], at: Place | None) -> Dates | None:
    """A row of dates, or None if it is blank."""
    if not (used := filled(cells)):
        return None
    before: tuple[float, bool] | None = None
    for position in range(used[0], used[-1] + 1):
        cell = cells[position]
        try:
            if is_blank(cell):
                raise ValueError("is a gap. Fill it, or remove its column")
            end, is_year = key_of(cell)
            if before and is_year != before[1]:
                raise ValueError("mixes years and dates")
            if before and end <= before[0]:
                raise ValueError("is not later than the one before it")
        except ValueError as error:
            what = "a blank" if is_blank(cell) else f'"{shown(cell)}"'
            raise refusal(f"Among the dates, {what} {error}.", right_of(at, position)) from None
        before = end, is_year
    return Dates(used[0], cells[used[0] : used[-1] + 1])


def value_at(declared: Input, cells: Sequence[Cell], place: Place | None) -> Value:
    try:
        _refuse_errors(declared, cells)
        return declared.read(cells)
    except InputError as error:
        raise refusal(str(error), right_of(place, error.position)) from None


def series_at(declared: Input, cells: Sequence[Cell], place: Place | None, dates: Dates) -> Value:
    start = 0
    try:
        _refuse_errors(declared, cells)
        if declared.profile in (None, LIST):
            raise InputError(
                f"{declared.name} cannot be given by date or calendar year. Move it above the "
                f"row {DATES}, or end the dates with a row {DATES} that has no values.",
                position=filled(cells)[-1] if declared.profile is None else 0,
            )
        series, start = dates.series(declared.name, cells), dates.start
        return declared.read(series)
    except InputError as error:
        raise refusal(str(error), right_of(place, start + error.position)) from None


def _refuse_errors(declared: Input, cells: Sequence[Cell]) -> None:
    for position, cell in enumerate(cells):
        if isinstance(cell, CellError):
            raise InputError(f"{declared.name} is {cell}.", position=position)
