"""Turns live calls into stored ones, whose results are then still to be computed."""

import re
from collections.abc import Collection, Mapping

from lxml import etree

from pfmodel.errors import FileError
from pfmodel.functions.cells import Place
from pfmodel.workbook.links import callers, drop_add_in_links, mended, our_calls
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.resolve import (
    area_of,
    is_relative_name,
    name_area,
    name_of,
    trimmed_corner,
)
from pfmodel.workbook.stored_calls import layout
from pfmodel.workbook.stored_calls.layout import FRESH, INPUT, RESULT, SHEET, UP_TO_DATE
from pfmodel.xlsx import stored
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.package import Element, namespace
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import ROWS, Area, absolute, sheet_prefix
from pfmodel.xlsx.scanner import Call, Kind, Node, render, scan, walk
from pfmodel.xlsx.structure import Draft

MOST_CELLS, MOST_COLUMNS = 1_000_000, 26
# Their results can change while every cell that they name stays the same.
_UNWATCHABLE = {"OFFSET", "INDIRECT", "ROW", "COLUMN", "CELL", "NOW", "TODAY"}
# Excel and our recalculation may differ in a computed input's last digits.
_UNCHANGED = (
    "IFERROR(AND(ROWS({a})=ROWS({b}),COLUMNS({a})=COLUMNS({b}),"
    "SUM(IF(ISNUMBER({a})*ISNUMBER({b}),1*(ABS({a}-{b})>1E-11*(1+ABS({b}))),"
    "IF(ISERROR({a})+ISERROR({b}),1*(ISERROR({a})<>ISERROR({b})),1-EXACT({a},{b}))))=0),FALSE)"
)
# Whole columns are stored down to the last row in use. A count finds anything below that.
_UNCHANGED_COLUMNS = "IFERROR(AND(COUNTA({a})=COUNTA({b}),COLUMNS({a})=COLUMNS({b}),{top}),FALSE)"
# The full test makes a dozen arrays as large as the range. These settle the usual cases with none.
# No differences within the tolerance have squares that sum so high:
_MOVED = "SUMXMY2({a},{b})>2E-22*(COUNT({b})+SUMSQ({b}))"
# The same first row, over nothing but the same numbers:
_SAME = (
    "AND(COUNT({a})-COUNT({first})=(ROWS({b})-1)*COLUMNS({b}),"
    "COUNT({b})-COUNT(INDEX({b},1,0))=(ROWS({b})-1)*COLUMNS({b}),"
    "SUMXMY2({a},{b})=0,SUM(1-EXACT({first},INDEX({b},1,0)))=0)"
)
_FIRST = "INDEX({a},1,1):INDEX({a},1,COLUMNS({b}))"
_TOP = "INDEX({a},1,1):INDEX({a},ROWS({b}),COLUMNS({b}))"


def convert(book: Book, long_jobs: Collection[str], everything: bool) -> Book:
    """Store the formulas that call one of `long_jobs`, or all that call us."""
    earlier = {call.holder: call for call in layout.read_calls(book)}
    if earlier:  # The store is laid out afresh, with the old calls and the new.
        patch = Patch(formulas={at: call.formula for at, call in earlier.items()})
        book = Draft(book, patch).reread()
    elif not layout.has_store(book) and (book.find_sheet(SHEET) or UP_TO_DATE in book.names):
        raise book.package.refuse(f"already uses the name {SHEET} or {UP_TO_DATE}. Rename it.")
    for name, text in book.names.items():
        if everything and our_calls(text):
            raise FileError(f"The name {name} holds a PF_ call. Move it to a cell to store it.")

    store = _Store(book)
    for place in callers(book):
        calls = our_calls(book.formulas[place].text)
        long = any(name in long_jobs for call in calls for name in _runs(book, call, place))
        if everything or long or place in earlier:
            store.add(place, long or (place in earlier and earlier[place].long))
    if not store.holders:
        raise book.package.refuse("has no PF_ formulas to store.")
    draft = Draft(book, Patch(formulas=store.holders))
    store.write(draft.blank_sheet(SHEET))
    old = [name for name in book.names if name.name.startswith((RESULT, INPUT, layout.SEEN))]
    draft.set_names(dict.fromkeys(old) | store.names)
    draft.drop_calculation_order()
    if everything:
        drop_add_in_links(draft)
    return draft.reread()


def _runs(book: Book, call: Call, place: Place) -> set[str]:
    """The function that `call` is to, and for PF_WHY the one that it names."""
    if call.name != "PF_WHY":
        return {call.name}
    area = area_of(book, call.arguments[0], place)
    named = str(book.values.get(area.corner)) if area else render(call.arguments[0])
    return {call.name, named.strip('" ').upper().partition(".")[0]}


def _at(row: int, column: int) -> str:
    return absolute(Area.at(Place(SHEET, row, column)))


class _Store:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._rows: list[tuple[str, str, bool, str]] = []
        self._inputs: dict[tuple[str, bool], int] = {}
        self._spills: list[str] = []
        self.holders: dict[Place, str] = {}
        self.names = {UP_TO_DATE: _at(0, FRESH)}
        self._with_banner = {
            at.sheet for at, formula in book.formulas.items() if UP_TO_DATE.name in formula.text
        }

    def add(self, place: Place, long: bool) -> None:
        rows: list[int] = []

        def replace(node: Node) -> str | None:
            if areas := self._trimmed_from(node, place):
                rows.extend(self._watch(absolute(area), long, None) for area in areas)
                return None
            if (source := self._source(node, place)) is None:
                return None
            columns = _whole_columns(area_of(self._book, [node], place))
            rows.append(self._watch(source, long, columns))
            return f"{INPUT}{rows[-1] + 1}"

        text = mended(render(self._book.formulas[place].scan(), replace))
        tests = [Place(SHEET, row, FRESH).address for row in dict.fromkeys(rows)]
        row = len(self._rows) + 1
        result = f"{RESULT}{row + 1}"
        self._rows.append((result, text, long, f"AND({','.join(tests or ['TRUE'])})"))
        if self._book.formulas[place].form is Form.SPILL:
            self._spills.append(str(row + 1))
        self.names[Name(result, None)] = _at(0, layout.BLOCKS)
        # With no banner to say that a result is old, it must not be shown at all.
        guarded = f"IF({_at(row, FRESH)},{result},NA())"
        self.holders[place] = result if place.sheet in self._with_banner else guarded

    def _watch(self, source: str, long: bool, columns: str | None) -> int:
        # Long jobs watch apart, so that running the quick calls does not make them look fresh.
        if (source, long) not in self._inputs:
            row = self._inputs[source, long] = len(self._rows) + 1
            name = Name(f"{INPUT}{row + 1}", None)
            self.names |= {name: source, layout.seen(name): _at(0, layout.BLOCKS)}
            both = {"a": name, "b": layout.seen(name)}
            test = _UNCHANGED.format_map(both)
            if columns:  # Our engine cannot take part of whole columns through a name.
                top = _unchanged_top(columns, both["b"])
                test = _UNCHANGED_COLUMNS.format(top=top, **both)
            self._rows.append((name.name, "", long, test))
        return self._inputs[source, long]

    def _trimmed_from(self, node: Node, place: Place) -> list[Area]:
        """For a name such as `A1:INDEX(A1:Z99, B1, B2)`: all its range, and what sizes it."""
        book, name = self._book, name_of(self._book, node, place.sheet)
        if not (name and trimmed_corner(book, [node], place)) or is_relative_name(book, name):
            return []
        reads = reads_of(book, name)
        nodes = (each for at in (name, *reads.names) for each in walk(scan(book.names[at])))
        calls = {each.name for each in nodes if isinstance(each, Call)}
        small = all(area.size <= MOST_CELLS for area in reads.areas)
        if not (small and calls <= {"CHOOSE", "INDEX", "MAX"}):
            return []
        # A part of another range is watched with that.
        areas = list(dict.fromkeys(reads.areas))
        return [a for a in areas if not any(b != a and _within(a, b) for b in areas)]

    def _source(self, node: Node, place: Place) -> str | None:
        """What `node` reads, in words that mean the same anywhere. None if it reads nothing."""
        book = self._book
        name = name_of(book, node, place.sheet)
        if isinstance(node, Call):
            if node.name == "ANCHORARRAY" and (anchor := area_of(book, node.arguments[0], place)):
                return f"_xlfn.ANCHORARRAY({absolute(anchor)})"
            if name or node.name in _UNWATCHABLE:
                raise _refusal(place, f"it uses {node.name}()")
            return None
        if node.body == ":":
            raise _refusal(place, "it computes the ends of a range")
        area = area_of(book, [node], place)
        if area and area.size > MOST_CELLS and not _whole_columns(area):
            raise _refusal(place, f"{node.body} has more than {MOST_CELLS:,} cells")
        if name and area == name_area(book, name):
            if area is None and is_relative_name(book, name):
                raise _refusal(place, f"the name {name} has a relative reference")
            return sheet_prefix(name.sheet) + name.name if name.sheet else name.name
        if area:
            whole = node.kind is not Kind.REFERENCE and not name and not node.body.startswith("[")
            return node.body if whole and "#THIS ROW" not in node.body.upper() else absolute(area)
        if node.kind in (Kind.REFERENCE, Kind.TABLE) or (node.prefix and node.kind is Kind.NAME):
            raise _refusal(place, f"{node.prefix}{node.body} is not one range of this workbook")
        return None

    def write(self, data: Element) -> None:
        tests = Area(SHEET, 1, FRESH, len(self._rows), FRESH).address
        spills = " ".join([layout.SPILLS, *self._spills])
        heading = {layout.KEY: "Stored calls. Change nothing here.", layout.FORMULA: spills}
        _write_row(data, 0, heading, f"AND({tests})")
        for row, (key, text, long, test) in enumerate(self._rows, 1):
            texts = {layout.KEY: key, layout.FORMULA: text, layout.PACE: layout.LONG * long}
            _write_row(data, row, texts, test)


def _unchanged_top(columns: str, seen: Name) -> str:
    """A test of as many rows of `columns` as were seen."""
    both = {"a": _TOP.format(a=columns, b=seen), "b": seen}
    same = _SAME.format(first=_FIRST.format(a=columns, b=seen), **both)
    moved = _MOVED.format_map(both)
    full = _UNCHANGED.format_map(both)
    return f"IF(IFERROR({same},FALSE),TRUE,IF(IFERROR({moved},FALSE),FALSE,{full}))"


def _within(part: Area, whole: Area) -> bool:
    return whole.holds(part.corner) and whole.including(part) == whole


def _whole_columns(area: Area | None) -> str | None:
    """A reference to `area`, if it is a few whole columns such as those of a long history."""
    if area is None or area.height < ROWS or area.width > MOST_COLUMNS:
        return None
    return re.sub(r"\$\d+(?=:\$[A-Z]+\$\d+$|$)", "", absolute(area))


def _write_row(data: Element, row: int, texts: Mapping[int, str], test: str) -> None:
    space = namespace(data)
    cells = etree.SubElement(data, space + "row", r=str(row + 1))
    for column, text in texts.items():
        cell = etree.SubElement(cells, space + "c", r=Place(SHEET, row, column).address)
        stored.write_value(cell, text or None, typed=True)
    address = Place(SHEET, row, FRESH).address
    cell = etree.SubElement(cells, space + "c", r=address)
    etree.SubElement(cell, space + "f", t="array", ref=address).text = test


def _refusal(place: Place, cause: str) -> FileError:
    return FileError(
        f"The call in {place} cannot be stored, as a change to its inputs might go unseen: "
        f"{cause}. Put that part in cells of its own, and refer to them."
    )
