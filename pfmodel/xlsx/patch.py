"""Changes to the cells of a workbook, made in its sheet XML so that all else stays as it is."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from lxml import etree

from pfmodel.functions.cells import Cell, Place
from pfmodel.xlsx import slabs, stored
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Element, namespace
from pfmodel.xlsx.references import Area, parse_area

_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?![^>]*\sr=)[\s/>]")


@dataclass
class Patch:
    """`constants` are values as if typed, `results` are what formulas gave, and None clears."""

    constants: dict[Place, Cell] = field(default_factory=dict)
    results: dict[Place, Cell] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    spills: dict[Place, Area] = field(default_factory=dict)
    address_all: bool = False  # A cell's address is optional in a file, but the engine needs it.

    def parts(self, book: Book) -> dict[str, bytes]:
        """The new XML of each sheet that changes."""
        places = defaultdict(list)
        for place in sorted({*self.constants, *self.results, *self.formulas, *self.spills}):
            places[place.sheet].append(place)
        for sheet, part in book.sheets.items() if self.address_all else ():
            if _NO_ADDRESS.search(book.package.parts[part]):
                root = book.package.xml(part)
                places[sheet] += [Place(sheet, row, 0) for row, _ in stored.rows_of(root)]
        package, changed = book.package, {}
        for sheet, touched in places.items():
            part = book.sheets[sheet]
            changed[part] = slabs.edited(package, part, package.parts[part], touched, self._edit)
        return changed

    def _edit(self, root: Element, places: Iterable[Place]) -> None:
        grid = _Grid(root)
        for place in places:
            self._apply(place, grid.cell(place))

    def _apply(self, place: Place, cell: Element) -> None:
        if place in self.constants:
            stored.write_value(cell, self.constants[place], typed=True)
        elif place in self.results:
            stored.write_value(cell, self.results[place], typed=False)
        if place in self.formulas or place in self.spills:
            formula = next(cell.iterchildren("{*}f"))
            if place in self.spills:
                formula.set("ref", self.spills[place].address)
            if place in self.formulas:
                formula.text = self.formulas[place]
                if formula.get("t") == "shared":
                    formula.attrib.clear()


class _Line:
    """The rows of a sheet or the cells of a row, which the format wants in order."""

    def __init__(self, parent: Element, tag: str, children: dict[int, Element]) -> None:
        self.parent, self.tag, self.children = parent, namespace(parent) + tag, children
        self.order = sorted(children)

    def add(self, index: int, address: str) -> Element:
        child = self.children[index] = etree.SubElement(self.parent, self.tag, r=address)
        position = bisect(self.order, index)
        if position:
            self.children[self.order[position - 1]].addnext(child)
        else:
            self.parent.insert(0, child)
        self.order.insert(position, index)
        return child


class _Grid:
    """The cell elements of one sheet, made where they are missing."""

    def __init__(self, root: Element) -> None:
        rows = dict(stored.rows_of(root))
        for index, row in rows.items():
            row.set("r", str(index + 1))  # Optional, but a new row would move those without.
        self._rows = _Line(next(root.iterchildren("{*}sheetData")), "row", rows)
        self._cells: dict[int, _Line] = {}
        self._dimension = root.find("{*}dimension")
        self._column_styles = [
            (int(each.get("min", "0")) - 1, int(each.get("max", "0")) - 1, each.get("style"))
            for each in root.iterfind("{*}cols/{*}col")
        ]

    def cell(self, place: Place) -> Element:
        if place.row not in self._cells:
            row = self._rows.children.get(place.row)
            if row is None:
                row = self._rows.add(place.row, str(place.row + 1))
            cells = dict(stored.cells_of(row))
            for column, cell in cells.items():
                if cell.get("r") is None:
                    cell.set("r", place._replace(column=column).address)
            self._cells[place.row] = _Line(row, "c", cells)
        line = self._cells[place.row]
        if place.column not in line.children:
            self._create(line, place)
        return line.children[place.column]

    def _create(self, line: _Line, place: Place) -> None:
        cell, row = line.add(place.column, place.address), line.parent
        if "spans" in row.attrib:
            del row.attrib["spans"]
        # A cell with no element shows its row's or column's style; one with an element does not.
        styles = [style for low, high, style in self._column_styles if low <= place.column <= high]
        if row.get("customFormat") in ("1", "true"):
            styles = [row.get("s")]
        if styles and styles[0]:
            cell.set("s", styles[0])
        if self._dimension is not None:  # Streaming readers stop at the stated extent.
            extent = parse_area(place.sheet, self._dimension.get("ref", "")) or Area.at(place)
            self._dimension.set("ref", extent.including(Area.at(place)).address)
