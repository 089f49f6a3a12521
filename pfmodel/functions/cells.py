"""Cell values, and the blocks of them that worksheet functions take and give."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple, Self, TypeAlias

from pfmodel.errors import InputError, PfmodelError, SolveError


class CellError(Enum):
    """Excel's error values."""

    NULL = "#NULL!"
    DIV0 = "#DIV/0!"
    VALUE = "#VALUE!"
    REF = "#REF!"
    NAME = "#NAME?"
    NUM = "#NUM!"
    NA = "#N/A"
    GETTING_DATA = "#GETTING_DATA"
    SPILL = "#SPILL!"
    CONNECT = "#CONNECT!"
    BLOCKED = "#BLOCKED!"
    UNKNOWN = "#UNKNOWN!"
    FIELD = "#FIELD!"
    CALC = "#CALC!"
    BUSY = "#BUSY!"
    EXTERNAL = "#EXTERNAL!"
    PYTHON = "#PYTHON!"

    def __str__(self) -> str:
        return self.value


Cell: TypeAlias = float | str | bool | CellError | None
Grid: TypeAlias = Sequence[Sequence[Cell]]


class FixedRows(tuple[tuple[Cell, ...], ...]):
    """Cells that cannot change, so that whoever reads them may keep the result in `readings`."""

    readings: dict[object, Any]

    def __new__(cls, rows: Iterable[Sequence[Cell]]) -> Self:
        fixed = super().__new__(cls, map(tuple, rows))
        fixed.readings = {}
        return fixed


class Place(NamedTuple):
    """A cell of a workbook. Rows and columns count from zero."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        """The cell without its sheet, as in `B7`."""
        letters, rest = "", self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row + 1}"

    def __str__(self) -> str:
        quoted = "'" + self.sheet.replace("'", "''") + "'"
        return f"{self.sheet if self.sheet.isidentifier() else quoted}!{self.address}"


@dataclass(frozen=True)
class Block:
    """One argument of a call: its values, and its top-left cell if it is a range."""

    rows: Grid
    origin: Place | None = None

    def place(self, row: int = 0, column: int = 0) -> Place | None:
        if self.origin is None:
            return None
        return Place(self.origin.sheet, self.origin.row + row, self.origin.column + column)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])


@dataclass(frozen=True)
class Outcome:
    """What a call shows, and the cause of each failure in it."""

    rows: Grid
    problems: tuple[str, ...] = ()
    # What a reader should know of an answer that has not failed. Only PF_WHY shows them.
    notes: tuple[str, ...] = ()


def error_value(error: PfmodelError) -> CellError:
    """#NUM! where valid inputs have no answer, and #VALUE! for bad input."""
    return CellError.NUM if isinstance(error, SolveError) else CellError.VALUE


def failure(error: PfmodelError) -> Outcome:
    return Outcome([[error_value(error)]], (str(error),))


def refusal(message: str, *places: Place | None) -> InputError:
    """An error that starts with the cells that it is about, where they are known."""
    known = ", ".join(dict.fromkeys(str(place) for place in places if place is not None))
    return InputError(f"{known}: {message}" if known else message)
