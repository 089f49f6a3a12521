"""Compares the stored values, formulas and names of two workbooks. Nothing is recalculated."""

import math
from collections.abc import Iterable, Iterator, Sequence

from pfmodel.errors import InputError
from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.workbook.diff.changes import ABSOLUTE, RELATIVE, Change, Differences
from pfmodel.workbook.diff.formulas import formula_text, meaning
from pfmodel.workbook.diff.labels import Labels
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.references import COLUMNS, ROWS, Area, parse_area
from pfmodel.xlsx.scanner import unquote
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
    ignored = [area for each in ignore for area in _areas(each, (before, after))]
    whole = {area.sheet for area in ignored if area.size == ROWS * COLUMNS}
    sheets = [sheet for sheet in after.sheets | before.sheets if sheet not in whole]
    shared = {
        name: i for i, name in enumerate(sheets) if name in before.sheets and name in after.sheets
    }
    changes = [
        Change("sheet added" if sheet in after.sheets else "sheet removed", sheet)
        for sheet in sheets
        if sheet not in shared
    ]
    changes += _workbook_changes(before, after, set(sheets) - set(shared) | whole)

    missing = [_without_values(book) for book in (before, after)]
    filled = {*before.values, *after.values, *missing[0], *missing[1]}
    places = [at for at in filled if at.sheet in shared and not any(a.holds(at) for a in ignored)]
    new_labels, old_labels = Labels(after), Labels(before)
    for place in sorted(places, key=lambda at: (shared[at.sheet], at.row, at.column)):
        old, new = before.values.get(place), after.values.get(place)
        found: list[tuple[str, Cell, Cell]] = []
        if place in missing[0] or place in missing[1]:
            found.append(("no stored value", old, new))
        elif kind_of_change := _value_change(old, new, relative, absolute):
            found.append((kind_of_change, old, new))
        if _formula_changed(before, after, place):
            found.append(("formula", formula_text(before, place), formula_text(after, place)))
        for what, first, second in found:
            name = new_labels.name(place) or old_labels.name(place)
            label = new_labels.label(place) or old_labels.label(place)
            changes.append(Change(what, place.sheet, place.address, name, label, first, second))
    files = (before.package.label, after.package.label)
    return Differences(*files, relative, absolute, tuple(sheets), len(places), tuple(changes))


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


def _formula_changed(before: Book, after: Book, place: Place) -> bool:
    old, new = before.formulas.get(place), after.formulas.get(place)
    if old is None or new is None:
        return old is not new
    if (old.form, old.own_area) != (new.form, new.own_area):
        return True
    if before.data_tables.get(place) != after.data_tables.get(place):
        return True
    return old != new and meaning(old.text, old.offset) != meaning(new.text, new.offset)


def _without_values(book: Book) -> set[Place]:
    """A formula always gives something, so a blank shows that it was never calculated."""
    return {
        place
        for anchor, formula in book.formulas.items()
        for place in ((anchor,) if formula.form is Form.ORDINARY else formula.area.places())
        if place not in book.values
    }


def _workbook_changes(before: Book, after: Book, passed_over: set[str]) -> Iterator[Change]:
    if before.date1904 != after.date1904:
        first, second = ("1904" if book.date1904 else "1900" for book in (before, after))
        yield Change("date system", before=first, after=second)
    spellings = {(each.name.upper(), each.sheet): each for each in before.names | after.names}
    for name in spellings.values():
        # Excel's own names hold print areas, filters and the like.
        if name.name.lower().startswith("_xl") or name.sheet in passed_over:
            continue
        texts = []
        for book in (before, after):
            own = book.find_name(name.name, name.sheet)
            texts.append(book.names[own] if own and own.sheet == name.sheet else None)
        old, new = texts
        if old is None or new is None or meaning(old) != meaning(new):
            yield Change("name", name=str(name), before=old and f"={old}", after=new and f"={new}")


def _areas(word: str, books: Iterable[Book]) -> list[Area]:
    found = []
    for book in books:
        owner, mark, rest = word.rpartition("!")
        sheet = book.find_sheet(unquote(owner + mark)) if mark else None
        name = book.find_name(rest, sheet) if sheet or not mark else None
        area = name_area(book, name) if name else parse_area(sheet, rest) if sheet else None
        if not area and (tab := book.find_sheet(word)):
            area = Area(tab, 0, 0, ROWS - 1, COLUMNS - 1)
        found += [area] if area else []
    if not found:
        raise InputError(
            f"Cannot ignore {word}: it is not a name for cells, a sheet, or a range such as "
            "Inputs!B2:B9, in either workbook."
        )
    return found
