"""Measures arrays, and refuses those that are too large for the engine.

It gives them an ordinary error value, which IFERROR or COUNT would turn into a wrong number.
"""

import re
from collections.abc import Iterator, Sequence

from pfmodel.errors import FileError
from pfmodel.functions.cells import CellError, Place
from pfmodel.workbook.recalc.corrections.calls import ELEMENTWISE
from pfmodel.workbook.recalc.engine import Engine
from pfmodel.workbook.recalc.frozen import misfit
from pfmodel.workbook.recalc.plan import Plan
from pfmodel.workbook.recalc.resolve import Site, area_of, is_ours, name_area
from pfmodel.workbook.recalc.scratch import ARRAY
from pfmodel.xlsx import limits
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.scanner import Call, Node, ScanError, only, scan, solid

# These look into their first two arguments, and take no copy of a range there.
_IN_PLACE = {"COLUMNS", "HLOOKUP", "INDEX", "OFFSET", "ROWS", "VLOOKUP"}
# A shorter range passes the limit only if it is nearly as wide as the sheet.
_TALL = 1000
_LOW_RANGE = re.compile(r"([0-9]*):\$?[A-Za-z]+\$?([0-9]{4,})")


def _too_large(book: Book, site: Site, cells: float, limit: int) -> FileError:
    return book.package.refuse(
        f"has a formula in {site} that works on {cells:,.0f} values at once. The limit is "
        f"{limit:,}."
    )


def measured_spills(plan: Plan, engine: Engine) -> dict[Place, Area]:
    """The extent of each dynamic array, once it is known that none passes a limit."""
    book = plan.book
    for site, probe, guards in plan.arrays:
        size = engine.value(probe)
        taken = engine.takes(guards)
        if taken and isinstance(size, float) and size > limits.GENERATED_CELLS:
            raise _too_large(book, site, size, limits.GENERATED_CELLS)
    anchors = (at for at, formula in book.formulas.items() if formula.form is Form.SPILL)
    spills = {anchor: engine.spill(anchor) for anchor in anchors}
    if sum(area.size for area in spills.values()) > limits.CELLS:
        raise book.package.refuse(f"spills into more than the limit of {limits.CELLS:,} cells.")
    return spills


def misfits(plan: Plan, engine: Engine) -> Iterator[tuple[Site, str]]:
    """A note on each fixed array whose result has another size than its range."""
    for place, probe in plan.fits.items():
        value = engine.value(probe)
        is_array = isinstance(value, str) and value.startswith(ARRAY)
        height, width = map(int, str(value).removeprefix(ARRAY).split()) if is_array else (1, 1)
        note = misfit(plan.book.formulas[place].area, height, width)
        if note and not isinstance(value, CellError):
            yield place, note


def check_ranges(book: Book) -> None:
    """Refuse a range, or arithmetic of a row with a column, that passes the limit."""
    areas = {name.name: name_area(book, name) for name in book.names}
    tall = [
        re.escape(name)
        for name, area in areas.items()
        if area and area.height >= _TALL and not area.is_whole
    ]
    named = re.compile("|".join(tall), re.IGNORECASE) if tall else None
    seen = set()
    for place, formula in book.formulas.items():
        text = formula.text
        if text not in seen and (_has_tall_range(text) or (named and named.search(text))):
            seen.add(text)
            try:
                nodes = scan(text)
            except ScanError:
                continue
            _shape(book, nodes, place, formula.form is not Form.ORDINARY)


def _has_tall_range(text: str) -> bool:
    rows = _LOW_RANGE.findall(text) if ":" in text else ()
    return any(abs(int(last) - int(first or 0)) + 1 >= _TALL for first, last in rows)


def _shape(book: Book, nodes: Sequence[Node], site: Place, arrays: bool) -> tuple[int, int]:
    """The rows and columns that `nodes` plainly give. `arrays`: ranges are worked on whole."""
    height = width = 1
    for node in solid(nodes):
        if isinstance(node, Call):
            skipped = len(node.arguments) if is_ours(node) else 2 * (node.name in _IN_PLACE)
            shapes = [
                _shape(book, each, site, arrays or node.name == "SUMPRODUCT")
                for index, each in enumerate(node.arguments)
                if index >= skipped or not area_of(book, each, site)
            ]
            if node.name not in ELEMENTWISE or not shapes:
                continue
            rows, columns = map(max, zip(*shapes, strict=True))
            turned = {"ROW": (rows, 1), "COLUMN": (1, columns), "TRANSPOSE": (columns, rows)}
            rows, columns = turned.get(node.name, (rows, columns))
        elif (area := area_of(book, [node], site)) and not area.is_whole:
            rows, columns = area.height, area.width
        else:
            continue
        if arrays or node is only(nodes):
            height, width = max(height, rows), max(width, columns)
    if height * width > limits.RANGE_CELLS:
        raise _too_large(book, site, height * width, limits.RANGE_CELLS)
    return height, width
