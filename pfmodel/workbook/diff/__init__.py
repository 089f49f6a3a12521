"""Compares the stored values, formulas and names of two workbooks. Nothing is recalculated."""

import math
from collections.abc import Iterator, Sequence

from pfmodel.errors import InputError
from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.workbook.diff.change import Change
from pfmodel.workbook.diff.changes import ABSOLUTE, RELATIVE, Differences
from pfmodel.workbook.diff.following import followed, formula_changed
from pfmodel.workbook.diff.formulas import formula_text, meaning
from pfmodel.workbook.diff.ignored import Ignored
from pfmodel.workbook.diff.labels import Labels
from pfmodel.workbook.diff.layout import Layout
from pfmodel.workbook.diff.structure import structure_changes
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.stored import same

__all__ = ["ABSOLUTE", "RELATIVE", "Change", "Differences", "compare"]


def compare(
    before: Book,
    after: Book,
    *,
    relative: float = RELATIVE,
    absolute: float = ABSOLUTE,
    ignore: Sequence[str] = (),
) -> Differences:
    """Numbers within either tolerance are equal. `ignore` holds names, sheets and ranges."""
    for kind, tolerance in (("relative", relative), ("absolute", absolute)):
        if not 0 <= tolerance < (1 if kind == "relative" else math.inf):
            limits = "at least 0 and below 1" if kind == "relative" else "finite, and at least 0"
            raise InputError(f"The {kind} tolerance is {tolerance:g}. It must be {limits}.")
    layout = Layout(before, after)
    ignored = Ignored(ignore, layout, after)
    old_names = {match.sheet: sheet for sheet, match in layout.sheets.items()}
    every = [*after.sheets, *(sheet for sheet in before.sheets if sheet not in layout.sheets)]
    sheets = [sheet for sheet in every if sheet not in ignored.sheets]
    shared = {sheet: i for i, sheet in enumerate(sheets) if sheet in old_names}
    changes = [
        Change("sheet added" if sheet in after.sheets else "sheet removed", sheet)
        for sheet in sheets
        if sheet not in shared
    ]
    pairs, lone = _pairs(layout, after, {old_names[sheet] for sheet in shared}, ignored)
    for sheet in (old_names[each] for each in shared):
        changes += structure_changes(sheet, layout.sheets[sheet], (before, after), lone)
    changes += _workbook_changes(layout, after, set(every) - set(shared))
    pairs.sort(key=lambda pair: (shared[pair[1].sheet], pair[1]))
    changes += _cell_changes(layout, after, pairs, relative, absolute)
    files = (before.package.label, after.package.label)
    compared = len(pairs) + sum(map(len, lone))
    return Differences(*files, relative, absolute, tuple(sheets), compared, tuple(changes))


def _pairs(
    layout: Layout, after: Book, old_sheets: set[str], ignored: Ignored
) -> tuple[list[tuple[Place, Place]], tuple[list[Place], list[Place]]]:
    """Every filled cell, either with its counterpart or among those deleted or inserted."""
    old, new = ({*book.values, *_computed(book)} for book in (layout.before, after))
    forward = {at: layout.place(at) for at in old if at.sheet in old_sheets}
    new_sheets = {layout.sheets[sheet].sheet for sheet in old_sheets}
    both: list[tuple[Place | None, Place | None]] = list(forward.items())
    both += [
        (layout.origin(at), at) for at in new - set(forward.values()) if at.sheet in new_sheets
    ]
    both = [pair for pair in both if not ignored.holds(*pair)]
    lone = ([a for a, b in both if a and not b], [b for a, b in both if b and not a])
    return [(a, b) for a, b in both if a and b], lone


def _cell_changes(
    layout: Layout, after: Book, pairs: list[tuple[Place, Place]], relative: float, absolute: float
) -> Iterator[Change]:
    before = layout.before
    old_computed, new_computed = _computed(before), _computed(after)
    new_labels, old_labels = Labels(after), Labels(before)
    for was, place in pairs:
        old, new = before.values.get(was), after.values.get(place)
        found: list[tuple[str, Cell, Cell]] = []
        # A formula always gives something, so a blank shows that it was never calculated.
        if (old is None and was in old_computed) or (new is None and place in new_computed):
            found.append(("no stored value", old, new))
        elif kind_of_change := _value_change(old, new, relative, absolute):
            found.append((kind_of_change, old, new))
        if formula_changed(layout, after, was, place):
            found.append(("formula", formula_text(before, was), formula_text(after, place)))
        for what, first, second in found:
            name = new_labels.name(place) or old_labels.name(was)
            label = new_labels.label(place) or old_labels.label(was)
            computed = place in new_computed or (new is None and was in old_computed)
            origin = None if was == place else f"{was.sheet}!{was.address}"
            role = _role(what, name, computed)
            yield Change(what, place.sheet, place.address, name, label, first, second, role, origin)


def _role(kind: str, name: str | None, computed: bool) -> str:
    if kind == "formula":
        return kind
    if not computed:
        return "input"
    return "headline" if (name or "").lower().startswith(("out_", "check_")) else "result"


def _value_change(old: Cell, new: Cell, relative: float, absolute: float) -> str | None:
    if isinstance(old, float) and isinstance(new, float):
        return None if math.isclose(old, new, rel_tol=relative, abs_tol=absolute) else "value"
    if same(old, new):
        return None
    if isinstance(old, CellError) or isinstance(new, CellError):
        return "error"
    if old is None or new is None:
        return "added" if old is None else "removed"
    return "value" if type(old) is type(new) else "type"


def _computed(book: Book) -> set[Place]:
    return {
        place
        for anchor, formula in book.formulas.items()
        for place in ((anchor,) if formula.form is Form.ORDINARY else formula.area.places())
    }


def _workbook_changes(layout: Layout, after: Book, passed_over: set[str]) -> Iterator[Change]:
    before = layout.before
    if before.date1904 != after.date1904:
        first, second = ("1904" if book.date1904 else "1900" for book in (before, after))
        yield Change("date system", before=first, after=second)
    titles: dict[str | None, str] = {sheet: match.sheet for sheet, match in layout.sheets.items()}
    earlier = {n._replace(sheet=titles.get(n.sheet, n.sheet)): t for n, t in before.names.items()}
    texts = [{(n.name.upper(), n.sheet): t for n, t in x.items()} for x in (earlier, after.names)]
    spellings = {(each.name.upper(), each.sheet): each for each in earlier | after.names}
    for key, name in spellings.items():
        # Excel's own names hold print areas, filters and the like.
        if name.name.lower().startswith("_xl") or name.sheet in passed_over:
            continue
        old, new = (side.get(key) for side in texts)
        if old is None or new is None or followed(layout, old) != meaning(new):
            old, new = old and f"={old}", new and f"={new}"
            yield Change("name", name=str(name), before=old, after=new, role="formula")
