"""One difference between two workbooks, and how it reads."""

from typing import NamedTuple

from pfmodel.functions.cells import Cell

_FORMULAS = ("formula", "name")


class Held(NamedTuple):
    """A cell of a row or column that was inserted or deleted."""

    cell: str
    value: Cell
    formula: str | None

    @property
    def text(self) -> str:
        return printable(self.formula) if self.formula else _shown(self.value)


class Change(NamedTuple):
    """For the kinds "formula" and "name", `before` and `after` are formulas.

    `sheet` and `cell` are as in the later workbook. `was` is the earlier place, if that differs.
    """

    kind: str
    sheet: str | None = None
    cell: str | None = None
    name: str | None = None
    label: str | None = None
    before: Cell = None
    after: Cell = None
    role: str = "structure"
    was: str | None = None
    contents: tuple[Held, ...] = ()

    @property
    def where(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.cell else self.sheet or ""

    @property
    def subject(self) -> str:
        words = (self.where, self.name, self.label and f'"{self.label}"')
        return printable(" ".join(word for word in words if word) or "Workbook")

    @property
    def sides(self) -> tuple[str, str]:
        old, new = self.before, self.after
        if self.kind in _FORMULAS:
            return printable(str(old or "none")), printable(str(new or "none"))
        if self.kind.startswith(("sheet", "rows", "columns")):
            return printable(str(old or "")), printable(str(new or ""))
        blank = "none" if self.kind == "no stored value" else "blank"
        return blank if old is None else _shown(old), blank if new is None else _shown(new)

    @property
    def size(self) -> str:
        old, new = self.before, self.after
        if not (isinstance(old, float) and isinstance(new, float)):
            return ""
        share = f", {(new - old) / abs(old) * 100:+.3g}%" if old else ""
        return f"{new - old:+.6g}{share}"

    @property
    def note(self) -> str:
        if self.kind in _FORMULAS and self.before == self.after:
            return "did not follow the cells that moved"
        return printable(f"was at {self.was}") if self.was and self.kind == "formula" else ""

    @property
    def detail(self) -> str:
        text = " -> ".join(side for side in self.sides if side)
        if self.kind == "no stored value":
            return f"no stored value ({text}): recalculate first"
        text = text if self.kind == "value" else f"{self.kind} {text}".rstrip()
        return f"{text} ({extra})" if (extra := self.size or self.note) else text

    def line(self, limit: int | None = 3) -> str:
        """With the first `limit` of its contents."""
        held = [f"{each.cell} {each.text}" for each in self.contents[:limit]]
        if len(self.contents) > len(held):
            held.append(f"and {len(self.contents) - len(held):,} more")
        return f"{self.subject}: {self.detail}" + (f", holding {'; '.join(held)}" if held else "")

    def __str__(self) -> str:
        return self.line()


def _shown(value: Cell) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return printable(f'"{value}"')
    return str(value).upper()


def printable(text: str) -> str:
    """Control characters would break a line, steer a terminal or spoil the XML."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
