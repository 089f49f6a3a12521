"""A copy of a workbook in which chosen formulas are held at their stored values."""

import re
from collections.abc import Collection, Mapping

from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.scanner import ScanError, render
from pfmodel.xlsx.stored import CLASSIC_ERRORS

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def cells_behind(book: Book, causes: Mapping[Site, str]) -> dict[Place, str]:
    """The cells among `causes`, and those that use a name among them, as a name stores nothing."""
    cells = {site: cause for site, cause in causes.items() if isinstance(site, Place)}
    if any(isinstance(site, Name) for site in causes):
        for place in book.formulas:
            if place not in cells:
                used = (causes[name] for name in reads_of(book, place).names if name in causes)
                if cause := next(used, None):
                    cells[place] = cause
    return cells


def stored_values(book: Book, anchor: Place) -> list[Cell]:
    return [book.values.get(place) for place in book.formulas[anchor].area.places()]


def can_hold(book: Book, anchor: Place) -> bool:
    """Whether every cell that the formula fills has a stored value that a formula can spell."""
    return all(map(_can_spell, stored_values(book, anchor)))


def _can_spell(value: Cell) -> bool:
    if isinstance(value, CellError):
        return value.value in CLASSIC_ERRORS
    return not _NOT_IN_XML.search(value) if isinstance(value, str) else value is not None


def holding(book: Book, anchors: Collection[Place]) -> Package:
    """Each of `anchors` stays a formula, of a constant, so that `A1#` still finds its spill."""
    formulas = {anchor: _constant(book, anchor) for anchor in anchors}
    for place, formula in book.formulas.items():
        rows, columns = formula.offset
        master = Place(place.sheet, place.row - rows, place.column - columns)
        if master in anchors and place not in anchors:  # It would take on its master's new text.
            try:
                formulas[place] = render(formula.scan())
            except ScanError:
                formulas[place] = formula.text
    parts = Patch(formulas=formulas).parts(book)
    return Package(book.package.pack(parts, compress=False), book.package.label)


def _constant(book: Book, anchor: Place) -> str:
    texts = [_literal(value) for value in stored_values(book, anchor)]
    if len(texts) == 1:
        return texts[0]
    width = book.formulas[anchor].area.width
    rows = (",".join(texts[start : start + width]) for start in range(0, len(texts), width))
    return "{" + ";".join(rows) + "}"


def _literal(value: Cell) -> str:
    if isinstance(value, CellError):
        return str(value.value)
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return repr(value).upper()
