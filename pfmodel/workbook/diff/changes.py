"""The differences between two workbooks, as text, JSON and JUnit XML."""

import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from lxml import etree

from pfmodel.functions.cells import Cell, CellError
from pfmodel.xlsx.package import serialise

RELATIVE = 1e-9
ABSOLUTE = 1e-6
SHOWN = 50
_FORMULAS = ("formula", "name")


class Change(NamedTuple):
    """For the kinds "formula" and "name", `before` and `after` are formulas."""

    kind: str
    sheet: str | None = None
    cell: str | None = None
    name: str | None = None
    label: str | None = None
    before: Cell = None
    after: Cell = None

    @property
    def subject(self) -> str:
        place = f"{self.sheet}!{self.cell}" if self.cell else self.sheet
        words = (place, self.name, self.label and f'"{self.label}"')
        return _printable(" ".join(word for word in words if word) or "Workbook")

    @property
    def detail(self) -> str:
        old, new = self.before, self.after
        if self.kind.startswith("sheet"):
            return self.kind
        if self.kind in _FORMULAS:
            return _printable(f"{self.kind} {old or 'none'} -> {new or 'none'}")
        if self.kind == "no stored value":
            sides = " -> ".join("none" if each is None else _shown(each) for each in (old, new))
            return f"no stored value ({sides}): recalculate first"
        text = f"{_shown(old)} -> {_shown(new)}"
        if isinstance(old, float) and isinstance(new, float):
            share = f", {(new - old) / abs(old) * 100:+.3g}%" if old else ""
            return f"{text} ({new - old:+.6g}{share})"
        return text if self.kind == "value" else f"{self.kind} {text}"

    def __str__(self) -> str:
        return f"{self.subject}: {self.detail}"


@dataclass(frozen=True)
class Differences:
    """`compared` counts the cells that are filled in either workbook."""

    before: str
    after: str
    relative: float
    absolute: float
    sheets: tuple[str, ...]
    compared: int
    changes: tuple[Change, ...]

    def text(self, limit: int | None = SHOWN) -> str:
        """A line for each change. Headline results and causes come first, before any cut."""
        ordered = sorted(self.changes, key=_rank)
        lines = [str(change) for change in ordered[:limit]]
        if len(ordered) > len(lines):
            lines.append(f"... and {len(ordered) - len(lines):,} more")
        kinds = Counter(change.kind for change in ordered)
        counts = ", ".join(f"{kind} {count:,}" for kind, count in kinds.items())
        verdict = f"Changes: {counts}" if kinds else "No changes"
        tolerances = f"relative tolerance {self.relative:g}, absolute {self.absolute:g}"
        return "\n".join([*lines, f"{verdict}. Cells compared: {self.compared:,} ({tolerances})."])

    def json(self) -> str:
        changes = [
            each._asdict() | {"before": _plain(each.before), "after": _plain(each.after)}
            for each in self.changes
        ]
        return json.dumps({"equal": not changes, **vars(self), "changes": changes}, indent=1)

    def junit(self) -> str:
        """A failed test for each change, and a passed one for each sheet that has none."""
        root = etree.Element("testsuites")
        suite = etree.SubElement(root, "testsuite", name=_printable(self.after))
        for change in self.changes:
            group, name = (
                _printable(change.sheet or "Workbook"),
                f"{change.subject} ({change.kind})",
            )
            case = etree.SubElement(suite, "testcase", classname=group, name=name)
            failure = etree.SubElement(case, "failure", type=change.kind, message=change.detail)
            failure.text = str(change)
        changed = {change.sheet for change in self.changes}
        for sheet in (each for each in self.sheets if each not in changed):
            etree.SubElement(suite, "testcase", classname=_printable(sheet), name="unchanged")
        suite.set("tests", str(len(suite)))
        suite.set("failures", str(len(self.changes)))
        suite.set("errors", "0")
        etree.indent(root)
        return serialise(root).decode()


def _rank(change: Change) -> int:
    if change.cell is None or (change.name or "").lower().startswith(("out_", "check_")):
        return 0
    return 1 if change.kind == "formula" else 2 if change.name else 3


def _shown(value: Cell) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return _printable(f'"{value}"')
    return "blank" if value is None else str(value).upper()


def _plain(value: Cell) -> object:
    """An error is an object, so that it cannot be taken for text."""
    if isinstance(value, CellError) or (isinstance(value, float) and not math.isfinite(value)):
        return {"error": str(value)}
    return value


def _printable(text: str) -> str:
    """Control characters would break a line, steer a terminal or spoil the XML."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
