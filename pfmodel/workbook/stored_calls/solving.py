"""Runs stored calls: each formula goes back in its cell, in a working copy that is recalculated."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from lxml import etree

from pfmodel.errors import FileError
from pfmodel.functions.cells import Cell, CellError, Grid, Place
from pfmodel.workbook.recalc import Finding, Report, recalculate_book
from pfmodel.workbook.recalc.frozen import CAUSE
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.resolve import area_of, name_area
from pfmodel.workbook.recalc.settings import Setting
from pfmodel.workbook.stored_calls import layout
from pfmodel.workbook.stored_calls.layout import BLOCKS, INPUT, SHEET, StoredCall
from pfmodel.xlsx import slabs, stored
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.package import Element, Package, namespace
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import COLUMNS, ROWS, Area, absolute
from pfmodel.xlsx.scanner import Call, only, scan
from pfmodel.xlsx.structure import Draft

OUT_OF_DATE = (
    f"The check {layout.UP_TO_DATE} is FALSE: an input has changed since the stored results were "
    "computed. Compute them again with: pfmodel run FILE -o FILE"
)
FAILED_BEFORE = "Its long job failed at the last run. For the cause: pfmodel run FILE"


@dataclass(frozen=True)
class Solution:
    """The new file and its report; and for a workbook that is open, what changed in its store."""

    data: bytes
    report: Report
    blocks: Mapping[Name, tuple[Area, Grid]]


def solve(
    book: Book, settings: Mapping[str, Setting], long_jobs: bool, keep_stored: bool = False
) -> Solution:
    """Run the stored calls. Without `long_jobs`, those keep their results and may go stale."""
    if frozen := layout.frozen(book):  # In an open workbook, only the store can be written.
        raise book.package.refuse(
            f"has a spill in {frozen[-1]} that {CAUSE}, and would cut its result. Close the "
            "workbook, and mend it with: pfmodel run FILE -o FILE"
        )
    every = layout.read_calls(book)
    calls = [call for call in every if long_jobs or not call.long]
    inputs = [
        name
        for name, (_, long) in layout.records(book).items()
        if name.name.startswith(INPUT) and name in book.names and (long_jobs or not long)
    ]
    fresh, live = (
        _run(book, calls, inputs, settings, keep_stored) if calls or inputs else ({}, None)
    )
    grids = {
        name: fresh.get(name) or _grid(book.values, area)
        for name in book.names
        if name.name.startswith((layout.RESULT, layout.SEEN))
        and name.sheet is None
        and (area := name_area(book, name))
    }
    blocks = _stacked(grids | fresh)
    data, report = recalculate_book(_with_blocks(book, blocks), settings, keep_stored)
    checks = tuple(
        each._replace(message=OUT_OF_DATE) if str(layout.UP_TO_DATE) in each.message else each
        for each in report.failed_checks
    )
    failed = tuple(
        Finding(call.holder, FAILED_BEFORE)
        for call in every
        if call.result not in fresh and _has_failed(grids.get(call.result, [[None]]))
    )
    report = replace(report, problems=failed + report.problems, failed_checks=checks)
    if live:
        problems = tuple(dict.fromkeys(live.problems + report.problems))
        arrays = tuple(dict.fromkeys(live.arrays + report.arrays))
        report = replace(report, problems=problems, uncomputed=live.uncomputed, arrays=arrays)
    return Solution(data, report, blocks)


def _has_failed(result: Grid) -> bool:
    """Within a table, #N/A is only a figure that does not apply."""
    errors = {value for row in result for value in row if isinstance(value, CellError)}
    return isinstance(result[0][0], CellError) or bool(errors - {CellError.NA})


def _with_blocks(book: Book, blocks: Mapping[Name, tuple[Area, Grid]]) -> Book:
    """The workbook with these in place of its old blocks. Only cells that change are written."""
    areas = sorted((area for area, _ in blocks.values()), key=lambda area: -area.size)
    cells: dict[Place, Cell] = {
        at: None
        for at in chain(book.values, book.formulas)
        if at.sheet == SHEET and at.column >= BLOCKS and not any(each.holds(at) for each in areas)
    }
    for area, grid in blocks.values():
        for at, value in zip(area.places(), chain.from_iterable(grid), strict=True):
            if value == "" or at in book.formulas or not stored.same(value, book.values.get(at)):
                cells[at] = value

    def keep_empty_text(root: Element, places: Iterable[Place]) -> None:
        """As a formula: LibreOffice takes a typed "" for a blank, which then spills as 0."""
        rows = dict(stored.rows_of(root))
        for place in places:
            cell = dict(stored.cells_of(rows[place.row]))[place.column]
            etree.strip_elements(cell, "{*}f")
            if cells[place] == "":
                stored.write_value(cell, None, typed=False)
                etree.SubElement(cell, namespace(cell) + "f").text = '""'
                stored.write_value(cell, "", typed=False)

    draft, part = Draft(book, Patch(constants=cells)), book.sheets[SHEET]
    texts = [at for at, value in cells.items() if value == "" or at in book.formulas]
    draft.parts[part] = slabs.edited(book.package, part, draft.parts[part], texts, keep_empty_text)
    draft.drop_calculation_order()
    draft.set_names({name: absolute(area) for name, (area, _) in blocks.items()})
    return draft.reread()


def _run(
    book: Book,
    calls: Sequence[StoredCall],
    inputs: Sequence[Name],
    settings: Mapping[str, Setting],
    keep_stored: bool,
) -> tuple[dict[Name, Grid], Report]:
    draft = Draft(book, Patch(formulas={call.holder: call.formula for call in calls}))
    if len(calls) == len(layout.read_calls(book)):
        # No cell shows a stored result now, and the copy of a long history would double the work.
        draft.blank_sheet(SHEET)
    # A name that is a formula has no cells to read, but is reported if it begins out_.
    draft.set_names(
        {Name(f"out_{name}", None): name.name for name in inputs if not _area(book, name)}
    )
    data, report = recalculate_book(draft.reread(), settings, keep_stored)
    live = Book(Package(data))
    _check_once_is_enough(live, calls)
    grids = {call.result: _grid(report.cells, live.formulas[call.holder].area) for call in calls}
    for name in inputs:
        if area := _area(live, name):
            if area.height == ROWS:
                area = area._replace(bottom=max(_rows_in_use(report.cells, area), default=0))
            grids[layout.seen(name)] = _grid(report.cells, area)
        elif f"out_{name}" in report.names:
            grids[layout.seen(name)] = [[report.names[f"out_{name}"]]]
        else:
            raise FileError(
                f"A stored call reads {book.names[name]}, which is a formula for several values. "
                "Put it in cells, and refer to them."
            )
    return grids, replace(report, cells={})


def _rows_in_use(cells: Mapping[Place, Cell], area: Area) -> Iterator[int]:
    return (at.row for at in cells if area.holds(at))


def _area(book: Book, name: Name) -> Area | None:
    node = only(scan(book.names[name]))
    if isinstance(node, Call) and node.name == "ANCHORARRAY":
        anchor = area_of(book, node.arguments[0], name)
        formula = book.formulas.get(anchor.corner) if anchor else None
        return formula.area if formula else None
    return name_area(book, name)


def _check_once_is_enough(live: Book, calls: Sequence[StoredCall]) -> None:
    """A stored call has one result, where a circle or a data table needs one for each trial."""
    if not (live.iterates or live.data_tables):
        return
    graph, holders = Graph(live, {}), [call.holder for call in calls]
    if circular := graph.circular(holders):
        first = min(map(str, circular))
        raise FileError(f"The call in {first} is in a circular reference, so it cannot be stored.")
    for site, holder in graph.downstream(holders).items():
        if site in live.data_tables:
            raise FileError(
                f"The data table at {site} relies on the call in {holder}, so that cannot be "
                "stored. Give the call a range of overrides in place of the data table."
            )


def _grid(cells: Mapping[Place, Cell], area: Area) -> Grid:
    return [
        [cells.get(Place(area.sheet, row, column)) for column in range(area.left, area.right + 1)]
        for row in range(area.top, area.bottom + 1)
    ]


def _stacked(grids: Mapping[Name, Grid]) -> dict[Name, tuple[Area, Grid]]:
    """One under another. Results come first, so that a write that breaks off looks stale."""
    blocks, row = {}, 1
    for name in sorted(grids, key=lambda name: name.name.startswith(layout.SEEN)):
        area = Area.at(Place(SHEET, row, BLOCKS), len(grids[name]), len(grids[name][0]))
        if area.bottom >= ROWS or area.right >= COLUMNS:
            raise FileError("The stored calls' inputs and results do not fit on one sheet.")
        blocks[name], row = (area, grids[name]), area.bottom + 1
    return blocks
