"""Sets each formula of an unchanged workbook, computed from nothing, beside its stored value."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from pfmodel.functions.cells import Cell, Place
from pfmodel.workbook.recalc import Report
from pfmodel.workbook.recalc.agreement import CellSet, agrees
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.holding import can_hold, cells_behind, holding
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.report import counted, first_few
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.workbook.stored_calls import refresh_package
from pfmodel.workbook.stored_calls.layout import SHEET
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.scanner import Call, ScanError, render, scan, walk

_VOLATILE = ("NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY")
_MAY_BE_VOLATILE = re.compile(rf"(?:{'|'.join(_VOLATILE)})\(", re.IGNORECASE)
_LONGEST_SHOWN = 200


class Difference(NamedTuple):
    """`cell` is the first that differs of those that a formula fills."""

    cell: Place
    formula: str
    stored: Cell
    fresh: Cell

    def __str__(self) -> str:
        values = f"stored {_shown(self.stored)}, computed {_shown(self.fresh)}"
        return f"{self.cell}: {values}\n    {self.formula}"


@dataclass(frozen=True)
class Verification:
    """Formulas, each by its own cell. `first` are those that differ while their inputs agree."""

    agreeing: int
    differing: tuple[Place, ...]
    first: tuple[Difference, ...]
    unstored: tuple[Place, ...]
    volatile: tuple[Place, ...]
    report: Report

    @property
    def ok(self) -> bool:
        return not (self.differing or self.unstored or self.report.uncomputed)

    def lines(self, most: int | None = 20) -> list[str]:
        lines = []
        if self.first:
            lines.append("The first cells at which the values part:")
            lines += map(str, self.first[:most])
            if most is not None and len(self.first) > most:
                lines.append(f"And {len(self.first) - most:,} more. To list them, add --all.")
        shown = 3 if most is not None else len(self.report.cells)
        lines += self.report.lines(shown, checks=False) + self.report.notes(shown)
        lines += self.report.advice()
        for cells, message in (
            (self.volatile, "Not compared: it depends on the clock or on chance."),
            (self.unstored, "No stored value. Calculate and save the workbook in Excel."),
        ):
            if cells:
                lines.append(f"{first_few(cells, shown)}: {message}")
        return [*lines, self._summary()]

    def _summary(self) -> str:
        others = {
            "not computed": sum(isinstance(each.cell, Place) for each in self.report.uncomputed),
            "no stored value": len(self.unstored),
            "kept": len(self.report.kept),
            "volatile": len(self.volatile),
        }
        total = self.agreeing + len(self.differing) + sum(others.values())
        if not total:
            return "The workbook has no formulas, so nothing was compared."
        parts = [f"agree {self.agreeing:,}", f"differ {len(self.differing):,}"]
        if self.differing:
            parts[-1] += f" (first {len(self.first):,})"
        parts += [f"{kind} {count:,}" for kind, count in others.items() if count]
        return f"{counted(total, 'formula')}: {', '.join(parts)}."


def verify(
    book: Book, relative: float, absolute: float, keep_stored: bool = False, iterate: bool = False
) -> Verification:
    """Volatile cells are held at their stored values, so that what they feed can be compared."""
    volatile = cells_behind(book, dict.fromkeys(_volatile_sites(book), "volatile"))
    held = {place for place in volatile if can_hold(book, place)}
    package = holding(book, held) if held else book.package
    report = refresh_package(package, None, {}, keep_stored=keep_stored, iterate=iterate)
    unheld = volatile.keys() - held
    adrift = Graph(book, {}).downstream(unheld) if unheld else {}
    listed = {each.cell for each in report.uncomputed + report.kept}

    agreeing, unstored, passed_over = 0, [], []
    differing: dict[Place, list[Place]] = {}
    tabs = {sheet: index for index, sheet in enumerate(book.sheets)}
    for anchor in sorted(book.formulas, key=lambda at: (tabs[at.sheet], at.row, at.column)):
        if anchor in listed or anchor.sheet == SHEET:  # The store is laid out afresh at each run.
            continue
        if anchor not in book.values:
            unstored.append(anchor)
        elif anchor in held or anchor in adrift:
            passed_over.append(anchor)
        elif cells := [
            at
            for at in _filled(book, anchor, report.cells)
            if not agrees(book.values.get(at), report.cells.get(at), relative, absolute)
        ]:
            differing[anchor] = cells
        else:
            agreeing += 1
    first = tuple(
        Difference(at, _formula(book, anchor), book.values.get(at), report.cells.get(at))
        for anchor in _first(book, differing)
        for at in differing[anchor][:1]
    )
    return Verification(
        agreeing, tuple(differing), first, tuple(unstored), tuple(passed_over), report
    )


def _volatile_sites(book: Book) -> Iterator[Site]:
    texts: list[tuple[Site, str]] = [(at, each.text) for at, each in book.formulas.items()]
    for site, text in [*texts, *book.names.items()]:
        try:
            nodes = walk(scan(text)) if _MAY_BE_VOLATILE.search(text) else ()
        except ScanError:
            continue
        if any(isinstance(node, Call) and node.name in _VOLATILE for node in nodes):
            yield site


def _filled(book: Book, anchor: Place, fresh: Mapping[Place, Cell]) -> Iterator[Place]:
    """The cells that a formula filled, and the next ones too if it now spills further."""
    formula = book.formulas[anchor]
    yield from formula.area.places()
    if formula.form is Form.SPILL:
        below = anchor._replace(row=formula.area.bottom + 1)
        for place in (below, anchor._replace(column=formula.area.right + 1)):
            if place in fresh and place not in book.values and place not in book.formulas:
                yield place


def _first(book: Book, differing: Mapping[Place, list[Place]]) -> list[Place]:
    """The formulas that differ although all that they read agrees."""
    cells = CellSet(at for filled in differing.values() for at in filled)
    first: set[Site] = set()
    doubtful: set[Site] = set()
    for anchor in differing:
        reads = reads_of(book, anchor)
        if not cells.first_in(reads.areas):
            (doubtful if cells.first_within_reach(reads) else first).add(anchor)
    if doubtful or book.iterates or (differing and not first):
        # What OFFSET or INDIRECT read is not known, and a circle has no first cell.
        graph = Graph(book, {})
        first |= doubtful - graph.downstream(first).keys()
        first |= graph.circular(differing.keys() - graph.downstream(first).keys())
    return [anchor for anchor in differing if anchor in first]


def _formula(book: Book, anchor: Place) -> str:
    formula = book.formulas[anchor]
    if formula.form is Form.DATA_TABLE:
        return "A data table"
    return _cut("=" + " ".join(render(formula.scan()).splitlines()))


def _shown(value: Cell) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.15g}"
    if type(value) is str:
        return _cut(repr(value))
    return "nothing" if value is None else str(value)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
