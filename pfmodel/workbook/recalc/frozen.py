"""Spills that openpyxl or LibreOffice saved as arrays of a fixed size, which would cut a result.

The file keeps no sign that they once spilled. Those that we wrote ourselves are restored. Any other
may be a deliberate Ctrl+Shift+Enter formula, so it stays, with a note if its result does not fit.
"""

import re
from collections.abc import Iterable

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.report import Finding
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.spilling import with_spills

CAUSE = "had been saved with a fixed size, as openpyxl and LibreOffice do"
_RESTORED = f"This spill {CAUSE}. It spills again in these results, and in any copy written."
# A template spills on its hidden sheet, and where a market model lists a table of any length.
_WORKINGS, _LISTING = "workings", "tables_fit"
# Our calls, stored results, and the functions of Excel that came with spills.
_SIZES_ITSELF = re.compile(
    r"\bPF_|pfmodel_result_|\b(?:ANCHORARRAY|SEQUENCE|FILTER|SORT(?:BY)?|UNIQUE|[HV]STACK|TAKE|DROP"
    r"|TO(?:COL|ROW)|WRAP(?:COL|ROW)S|CHOOSE(?:COL|ROW)S|EXPAND|MAKEARRAY|RANDARRAY|TEXTSPLIT"
    r"|GROUPBY|PIVOTBY|TRIMRANGE)\(",
    re.IGNORECASE,
)


def fixed_arrays(book: Book) -> list[Place]:
    return [place for place, formula in book.formulas.items() if formula.form is Form.ARRAY]


def is_template_spill(book: Book, place: Place, formula: str) -> bool:
    ours = _WORKINGS in place.sheet.lower() or _LISTING in formula.lower()
    return ours and book.find_name("pfmodel_template") is not None


def frozen_spills(book: Book) -> list[Place]:
    """The fixed arrays that a template wrote as spills."""
    return [at for at in fixed_arrays(book) if is_template_spill(book, at, book.formulas[at].text)]


def thawed(book: Book, frozen: Iterable[Place]) -> tuple[Book, tuple[Finding, ...]]:
    """`book` with the `frozen` spills restored, and a note on each, those in sight first."""
    anchors = dict.fromkeys(sorted(frozen, key=lambda at: _WORKINGS in at.sheet.lower()))
    notes = tuple(Finding(anchor, _RESTORED) for anchor in anchors)
    return (with_spills(book, anchors) if anchors else book), notes


def may_not_fit(book: Book) -> list[Place]:
    """The fixed arrays whose results choose their own size, directly or through a name."""
    if not (arrays := fixed_arrays(book)):
        return []
    names = [
        rf"|(?<![\w.]){re.escape(name.name)}(?![\w.])"
        for name, text in book.names.items()
        if _SIZES_ITSELF.search(text) and not name.name.startswith("pfmodel_")
    ]
    pattern = re.compile(_SIZES_ITSELF.pattern + "".join(names), re.IGNORECASE)
    return [place for place in arrays if pattern.search(book.formulas[place].text)]


def misfit(area: Area, height: int, width: int) -> str | None:
    """A note on a result of this size in the fixed range `area`, unless it fits exactly."""
    if (height, width) == (area.height, area.width):
        return None
    cut = height > area.height or width > area.width
    effect = "is cut off to fit" if cut else "is repeated, or padded with #N/A, to fill"
    return (
        f"The result, of {height:,} by {width:,} cells, {effect} the fixed range {area.address}, "
        f"of {area.height:,} by {area.width:,}. If this was a spill that {CAUSE}, clear the range "
        "in Excel and enter the formula again in its first cell."
    )
