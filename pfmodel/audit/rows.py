"""The audit model as rows, each with one formula, before they are given cells.

In a formula, `[name]` is an input, a single figure, or a row in the same period. A row may also be
taken as `[name-1]` or `[name+1]`, the period before or after; `[name:]`, the whole row; and
`[name:now]` or `[name:before]`, the row so far. A name is sought in the page's own case and then in
the shared rows; `[plan.name]` says which case, and `[.name]` is the shared row.

A term marked `?`, as in `-[tax?]` or `*(1-[auxiliary_load?])`, is left out if the project has no
such thing. That is how a simple project gets short formulas.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import LINES, MONEY
from pfmodel.values.schema import Value

NUMBER, FACTOR, CHECK = "number", "factor", "check"


class Kind(Enum):
    HEADING = auto()
    FIGURE = auto()
    SERIES = auto()


@dataclass(eq=False)
class Row:
    """`content` is a formula, or values that the engine solved for."""

    page: "Page"
    place: int
    kind: Kind
    label: str
    unit: str = ""
    content: str | float | Sequence[float] = ""
    totalled: bool = False
    bold: bool = False
    name: str = ""
    note: str = ""


@dataclass(eq=False)
class Page:
    """One sheet. `width` counts its periods or steps, and is 0 if it has only single figures."""

    model: "Model"
    title: str
    about: str
    case: str
    width: int
    rows: list[Row] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.rows.append(Row(self, self._next() + bool(self.rows), Kind.HEADING, text))

    def figure(
        self, key: str, label: str, unit: str, content: str | float, name: str = "", note: str = ""
    ) -> Row:
        row = Row(self, self._next(), Kind.FIGURE, label, unit, content, name=name, note=note)
        return self._add(key, row)

    def row(self, key: str, label: str, unit: str, content: str | Sequence[float]) -> Row:
        """A row that has no total: a balance, a rate or a flag."""
        return self._add(key, Row(self, self._next(), Kind.SERIES, label, unit, content))

    def flow(self, key: str, label: str, formula: str, unit: str = MONEY) -> Row:
        row = self.row(key, label, unit, formula)
        row.totalled = True
        return row

    def line(self, key: str, formula: str, bold: bool = False) -> None:
        """A flow that the engine reports too, under the engine's label."""
        self.flow(key, LINES[key].label, formula, LINES[key].unit).bold = bold

    def account(
        self, key: str, title: str, *moves: tuple[str, str, str], unit: str = MONEY
    ) -> None:
        """A balance `key`, from `key_opening` and movements: a signed key, a label, a formula."""
        self.heading(title)
        self.row(f"{key}_opening", "Opening balance", unit, f"[{key}-1]")
        closing = f"[{key}_opening]"
        for signed, label, formula in moves:
            sign, move = signed[0], signed[1:]
            self.flow(move, f"{'Plus' if sign == '+' else 'Less'} {label}", formula, unit)
            closing += f"{sign}[{move}]"
        self.row(key, "Closing balance", unit, closing).bold = True

    def alias(self, key: str, other: str) -> None:
        """Let `key` stand for a row that exists already."""
        self.model.rows[self.case, key] = self.model.row(self.case, other)

    def has(self, key: str) -> bool:
        return self.model.find(self.case, key) is not None

    def _next(self) -> int:
        return self.rows[-1].place + 1 if self.rows else 0

    def _add(self, key: str, row: Row) -> Row:
        if self.model.rows.setdefault((self.case, key), row) is not row:
            raise KeyError(f"{key} is defined twice.")
        self.rows.append(row)
        return row


class Model:
    """The pages of one project. `used` are the inputs that its formulas or its layout rest on."""

    def __init__(self, given: Mapping[str, Value], periods: int) -> None:
        self.given, self.periods = given, periods
        self.pages: dict[str, Page] = {}
        self.rows: dict[tuple[str, str], Row] = {}
        self.used: set[str] = set()
        self.layout: dict[str, Value] = {}

    def page(self, title: str, about: str, case: str = "", width: int | None = None) -> Page:
        self.pages[title] = Page(self, title, about, case, self.periods if width is None else width)
        return self.pages[title]

    def has(self, *names: str) -> bool:
        """Whether any of these inputs is given."""
        return any(INPUTS[name].name in self.given for name in names)

    def value(self, name: str) -> Value:
        return self.given.get(name, INPUTS[name].default)

    def fixed(self, name: str) -> Value:
        """An input that decides which rows and columns there are, so cannot be changed later."""
        self.used.add(name)
        return self.layout.setdefault(name, self.value(name))

    def find(self, case: str, key: str) -> Row | None:
        if "." in key:
            case, key = key.split(".")
        return self.rows.get((case, key)) or self.rows.get(("", key))

    def row(self, case: str, key: str) -> Row:
        if found := self.find(case, key):
            return found
        raise KeyError(f"There is no row {key}.")
