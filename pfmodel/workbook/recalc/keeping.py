"""`--keep-stored`: stored values for what comes from outside, while their inputs stay the same."""

from collections.abc import Callable, Mapping

from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.workbook.recalc.agreement import CellSet, agrees
from pfmodel.workbook.recalc.calculation import Calculation
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.holding import can_hold, cells_behind, holding, stored_values
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.report import is_outside
from pfmodel.workbook.recalc.survey import survey
from pfmodel.xlsx.book import Book

_ROUNDING = 1e-12  # Excel's last digits differ from ours, which is no change of input.


def calculate_keeping(
    book: Book, settings: Mapping[Place, Cell], calculate: Callable[[Book], Calculation]
) -> tuple[Calculation, dict[Place, str]]:
    """The calculation, and each cell that was kept in it with the reason why it had to be."""
    obstacles = survey(book).obstacles
    outside = cells_behind(book, {at: why for at, why in obstacles.items() if is_outside(why)})
    refused = _varied(book, outside) | _without_values(book, outside)
    while True:
        kept = {place: why for place, why in outside.items() if place not in refused}
        calculation = calculate(Book(holding(book, kept)) if kept else book)
        stale = _out_of_date(book, kept, settings, calculation) if kept else {}
        if not stale:
            break
        refused |= stale
    uncomputed = calculation.uncomputed
    reasons = {place: f"{outside[place]}, and {why}" for place, why in refused.items()}
    # Those that rely on a refused cell give its new reason too, so that the two print as one.
    passed_on = {
        f"it relies on {place}, where {outside[place]}": f"it relies on {place}, where {reason}"
        for place, reason in reasons.items()
    }
    uncomputed |= {site: passed_on.get(reason, reason) for site, reason in uncomputed.items()}
    uncomputed |= reasons.items()
    return calculation, kept


def _without_values(book: Book, outside: Mapping[Place, str]) -> dict[Place, str]:
    # In a file that asks to be calculated, #N/A is what `recalc` left in place of the value.
    options = book.package.xml(book.package.main).iterfind("{*}calcPr")
    unfinished = any(each.get("fullCalcOnLoad") in ("1", "true") for each in options)
    return {
        place: "it has no stored value to keep"
        for place in outside
        if not can_hold(book, place) or (unfinished and CellError.NA in stored_values(book, place))
    }


def _varied(book: Book, outside: Mapping[Place, str]) -> dict[Place, str]:
    """A data table needs a value for each of its cases, and only one is stored."""
    if not (outside and book.data_tables):
        return {}
    graph = Graph(book, {})
    varied: dict[Place, str] = {}
    for corner, table in book.data_tables.items():
        feeding = graph.upstream(corner) - {corner}
        if feeding.isdisjoint(outside):
            continue
        inputs = CellSet(filter(None, (table.row_input, table.column_input)))
        readers = [site for site in feeding if inputs.first_within_reach(reads_of(book, site))]
        reached = feeding.intersection(graph.downstream(readers))
        why = f"the data table at {corner} varies its inputs"
        varied |= {place: why for place in outside if place in reached}
    return varied


def _out_of_date(
    book: Book, kept: Mapping[Place, str], settings: Mapping[Place, Cell], done: Calculation
) -> dict[Place, str]:
    """The kept cells that read a cell whose value is no longer the stored one."""
    spilled = (at for anchor in done.spills for at in book.formulas[anchor].area.places())
    fresh = {**dict.fromkeys(spilled), **done.results}
    changed = [
        at for at, new in fresh.items() if not agrees(book.values.get(at), new, _ROUNDING, 0)
    ]
    changed += [at for at, new in settings.items() if not agrees(book.values.get(at), new, 0, 0)]
    if not changed:
        return {}
    cells = CellSet(changed)
    inputs = {place: cells.first_within_reach(reads_of(book, place)) for place in kept}
    stale = [place for place, found in inputs.items() if found]
    # A kept cell hides the change from the kept cells that follow it.
    reached = Graph(book, {}).downstream(stale) if stale else {}
    return {
        site: f"its stored value is out of date, as {inputs[root]} has changed"
        for site, root in reached.items()
        if isinstance(site, Place) and isinstance(root, Place) and site in kept
    }
