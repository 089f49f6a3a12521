"""What a workbook holds: sheets, stored values, formulas, names and tables."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from pfmodel.errors import FileError
from pfmodel.functions.cells import Place
from pfmodel.xlsx import limits, packed, slabs, stored
from pfmodel.xlsx.package import Element, Package, namespace
from pfmodel.xlsx.references import Area, parse_area
from pfmodel.xlsx.scanner import Node, scan

# Raised when the layout of the templates or of stored calls changes in a way that an earlier
# release would misread.
FORMAT_VERSION = 1


class Form(Enum):
    """How a formula fills cells."""

    ORDINARY = "one cell"
    SPILL = "as many cells as its result needs"
    ARRAY = "a fixed range, entered with Ctrl+Shift+Enter"
    DATA_TABLE = "a what-if table"


class Formula(NamedTuple):
    """A formula that was filled from another cell has that cell's text, and its offset from it."""

    text: str
    form: Form
    area: Area
    offset: tuple[int, int] = (0, 0)

    @property
    def own_area(self) -> Area:
        """The cells that the formula was entered in, without any that it spilled into."""
        return Area.at(self.area.corner) if self.form is Form.SPILL else self.area

    def scan(self) -> list[Node]:
        return scan(self.text, *self.offset)


class Name(NamedTuple):
    """A defined name. `sheet` is None if it belongs to the whole workbook."""

    name: str
    sheet: str | None

    def __str__(self) -> str:
        return self.name if self.sheet is None else f"{self.sheet}!{self.name}"


@dataclass(frozen=True)
class Table:
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int


@dataclass(frozen=True)
class DataTable:
    """A what-if table. The values above it go into `row_input`, those beside it into the other."""

    area: Area
    row_input: Place | None
    column_input: Place | None

    def formula_for(self, place: Place) -> Place:
        """The cell whose result `place` shows."""
        row = self.area.top - 1 if self.column_input else place.row
        column = self.area.left - 1 if self.row_input else place.column
        return Place(place.sheet, row, column)

    def inputs_for(self, place: Place) -> dict[Place, Place]:
        """Each input cell, with the cell that holds its trial value for `place`."""
        pairs = (
            (self.row_input, place._replace(row=self.area.top - 1)),
            (self.column_input, place._replace(column=self.area.left - 1)),
        )
        return {target: source for target, source in pairs if target}


class Book:
    """A workbook as it is stored. Nothing is calculated, and blank cells are not in `values`."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.sheets: dict[str, str] = {}  # The part that holds each worksheet, in tab order.
        self._values = packed.Packed()
        self.formulas: dict[Place, Formula] = {}
        self.names: dict[Name, str] = {}
        self.tables: dict[str, Table] = {}  # By upper-case name.
        self.data_tables: dict[Place, DataTable] = {}
        self.date1904 = self.iterates = False
        self._filled = 0
        try:
            self._read()
        except FileError:
            raise
        except (ValueError, LookupError) as error:
            raise package.refuse(f"is damaged: {error}.") from None
        self.values: packed.Values = self._values if self._values.runs else self._values.loose
        self._sheets = {sheet.upper(): sheet for sheet in self.sheets}
        self._names = {(name.name.upper(), name.sheet): name for name in self.names}
        self._check_format()

    @classmethod
    def open(cls, path: Path) -> "Book":
        return cls(Package.open(path))

    def find_sheet(self, spelling: str) -> str | None:
        return self._sheets.get(spelling.upper())

    def find_name(self, spelling: str, sheet: str | None = None) -> Name | None:
        """The name that `spelling` means on `sheet`, whose own names come first."""
        key = spelling.upper()
        return self._names.get((key, sheet)) or self._names.get((key, None))

    def _check_format(self) -> None:
        name = self.find_name("pfmodel_format")
        stated = self.names[name].strip() if name else str(FORMAT_VERSION)
        if stated not in [str(known + 1) for known in range(FORMAT_VERSION)]:
            raise self.package.refuse(
                f"is in format {stated[:20]}, and this pfmodel reads up to format "
                f"{FORMAT_VERSION}. Upgrade pfmodel to open it."
            )

    def _read(self) -> None:
        package = self.package
        root = package.xml(package.main)
        self.date1904 = any(_flag(each, "date1904") for each in root.iterfind("{*}workbookPr"))
        self.iterates = any(_flag(each, "iterate") for each in root.iterfind("{*}calcPr"))
        links = package.relationships(package.main)
        tabs = []
        for tab in root.iterfind("{*}sheets/{*}sheet"):
            tabs.append(tab.get("name", ""))
            link = links[tab.get(relationship_attribute(tab), "")]
            if link.kind == "worksheet":
                self.sheets[tabs[-1]] = link.part
        if not self.sheets:
            raise package.refuse("has no worksheets.")
        for element in root.iterfind("{*}definedNames/{*}definedName"):
            scope = element.get("localSheetId")
            name = Name(element.get("name", ""), tabs[int(scope)] if scope else None)
            self.names[name] = (element.text or "").removeprefix("=")
        # Counted in the raw bytes, so that a sheet beyond the limit is never parsed.
        parts = [package.parts.get(part, b"") for part in self.sheets.values()]
        self._count(sum(part.count(b"</c>") + part.count(b":c>") // 2 for part in parts))
        strings = [
            stored.read_text(item)
            for part in package.related(package.main, "sharedStrings")
            for item in package.xml(part).iterchildren("{*}si")
        ]
        for sheet, part in self.sheets.items():
            self._read_cells(sheet, slabs.trees(package, part), strings)
            for table in package.related(part, "table"):
                self._read_table(sheet, package.xml(table))

    def _count(self, cells: int) -> None:
        self._filled += cells
        if self._filled > limits.CELLS:
            raise self.package.refuse(f"has more than the limit of {limits.CELLS:,} cells.")

    def _read_cells(self, sheet: str, trees: Iterator[Element], strings: list[str]) -> None:
        root = next(trees)
        formula_tag, *value_tags = (namespace(root) + tag for tag in ("f", "v", "is"))
        masters: dict[str | None, Formula] = {}
        followers: dict[Place, str | None] = {}
        for row, row_element in chain.from_iterable(map(stored.rows_of, chain([root], trees))):
            for column, cell in stored.cells_of(row_element):
                for child in cell:
                    place, tag = Place(sheet, row, column), child.tag
                    if tag in value_tags:
                        kind = cell.get("t", "n")
                        value = stored.read_value(kind, child, strings, self.date1904)
                        deep = row >= packed.FIRST_ROW and len(cell) == 1
                        if deep and type(value) is float and self._values.pack(place, value):
                            continue
                        if value is not None:
                            self._values.loose[place] = value
                    elif tag != formula_tag:
                        continue
                    elif child.get("t") == "shared" and not child.text:
                        followers[place] = child.get("si")
                    elif child.text or child.get("t") == "dataTable":
                        self.formulas[place] = self._read_formula(place, cell, child)
                        if child.get("t") == "shared":
                            masters[child.get("si")] = self.formulas[place]
        for place, group in followers.items():
            if group not in masters:
                raise ValueError(f"{place} shares a formula that is missing")
            master = masters[group]
            offset = (place.row - master.area.top, place.column - master.area.left)
            self.formulas[place] = Formula(master.text, Form.ORDINARY, Area.at(place), offset)

    def _read_formula(self, place: Place, cell: Element, element: Element) -> Formula:
        text, kind = (element.text or "").removeprefix("="), element.get("t")
        if kind not in ("array", "dataTable"):
            return Formula(text, Form.ORDINARY, Area.at(place))
        area = _area(place.sheet, element.get("ref", place.address))
        if area.corner != place:
            raise ValueError(f"the array formula in {place} belongs to another range")
        self._count(area.size - 1)
        if kind == "array":
            return Formula(text, Form.SPILL if cell.get("cm") else Form.ARRAY, area)
        two_way = _flag(element, "dt2D")
        inputs = [parse_area(place.sheet, element.get(key, "")) for key in ("r1", "r2")]
        first, second = (found.corner if found else None for found in inputs)
        deleted = _flag(element, "del1") or _flag(element, "del2")
        if first and (second or not two_way) and area.top and area.left and not deleted:
            if not two_way:
                first, second = (first, None) if _flag(element, "dtr") else (None, first)
            self.data_tables[place] = DataTable(area, first, second)
        return Formula("", Form.DATA_TABLE, area)

    def _read_table(self, sheet: str, root: Element) -> None:
        columns = root.iterfind("{*}tableColumns/{*}tableColumn")
        self.tables[root.get("displayName", root.get("name", "")).upper()] = Table(
            _area(sheet, root.get("ref", "")),
            tuple(column.get("name", "").upper() for column in columns),
            int(root.get("headerRowCount", "1")),
            int(root.get("totalsRowCount", "0")),
        )


def relationship_attribute(tab: Element) -> str:
    """The full name of the `r:id` attribute of a sheet's entry in the workbook part."""
    return next((str(key) for key in tab.attrib if str(key).endswith("}id")), "id")


def add_tab(main: Element, sheet: str, link: str, state: str = "visible") -> None:
    """Enter a sheet in the workbook part `main`. `link` is the id of its relationship."""
    tabs = next(main.iterchildren("{*}sheets"))
    number = 1 + max(int(tab.get("sheetId", "0")) for tab in tabs)
    # A copy keeps the prefix `r`, which the engine needs and openpyxl declares on each tab.
    tab = copy.deepcopy(tabs[0])
    tab.attrib.update({"name": sheet, "sheetId": str(number), "state": state})
    tab.set(relationship_attribute(tab), link)
    tabs.append(tab)


def _flag(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _area(sheet: str, address: str) -> Area:
    area = parse_area(sheet, address)
    if area is None:
        raise ValueError(f"{address!r} on sheet {sheet} is not a range")
    return area
