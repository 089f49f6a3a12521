"""Sheets added to the working copy, where arguments are computed and our results are put.

The engine cannot call Python. So each of our calls is replaced by a formula that reads its result
from these sheets, and each argument that needs computing is copied onto them.
"""

import posixpath
from collections import Counter, defaultdict
from html import escape

from pfmodel.functions.cells import Place
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.package import Element, namespace, relationships_part, serialise
from pfmodel.xlsx.references import COLUMNS, ROWS, Area, absolute, sheet_prefix
from pfmodel.xlsx.structure import add_sheet

# A cell cannot hold a blank result or a whole array, so these texts stand in for them.
BLANK = "pfmodel 7f3a91c2 blank"
ARRAY = "pfmodel 7f3a91c2 array "
# These show that the engine passed over a cell, and that it took a branch.
UNTOUCHED = "pfmodel 7f3a91c2 untouched"
TAKEN = "pfmodel 7f3a91c2 taken"
_RESULT_SHEETS = 32


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def keeping_blanks(expression: str) -> str:
    return f'IF(ISBLANK({expression}),"{BLANK}",{expression})'


class Pool:
    """Hands out room for arrays on one sheet."""

    def __init__(self, sheet: str) -> None:
        self.sheet = sheet
        self._row = self._column = self._width = 0

    def take(self, height: int, width: int) -> Area:
        if self._row + height > ROWS:
            self._row, self._column, self._width = 0, self._column + self._width, 0
        if height > ROWS or self._column + width > COLUMNS:
            raise MemoryError("the arrays that pass through PF_ functions are too large")
        area = Area.at(Place(self.sheet, self._row, self._column), height, width)
        self._row, self._width = self._row + height, max(self._width, width)
        return area


class Scratch:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._stem = "_pfmodel"
        while any(each.lower().startswith(self._stem) for each in book.sheets):
            self._stem += "x"
        self.argument_arrays = f"{self._stem}_in"
        self._formulas: dict[Place, tuple[str, bool]] = {}
        self._texts: dict[Place, str] = {}
        self._slots = self._probes = self._entries = 0
        self._mirrors: Counter[tuple[int, int]] = Counter()

    def slot(self) -> Place:
        """A row for one call: its first value, then the corners of its array, if any."""
        self._slots += 1
        return Place(f"{self._stem}_calls", self._slots - 1, 0)

    def result_arrays(self, slot: Place) -> str:
        """The sheet for a call's array. A change to it makes the users of all there stale."""
        return self._result_sheet(slot.row % _RESULT_SHEETS)

    def _result_sheet(self, number: int) -> str:
        return f"{self._stem}_out{number}"

    def result(self, slot: Place) -> str:
        """Formula text for the result that is put in `slot`."""
        first, *where = (absolute(Area.at(slot._replace(column=column))) for column in range(5))
        # Not OFFSET, which is volatile: every call's users would be computed again at each step.
        sheet = f"{sheet_prefix(self.result_arrays(slot))}$A:$XFD"
        cells = f"INDEX({sheet},{where[0]},{where[1]}):INDEX({sheet},{where[2]},{where[3]})"
        return f"IF({where[-1]}=0,{first},_xlfn.VSTACK({cells}))"

    def probe(self, formula: str) -> Place:
        """A cell that computes `formula` over arrays."""
        self._probes += 1
        place = Place(f"{self._stem}_probes", self._probes - 1, 0)
        self._formulas[place] = (formula, True)
        return place

    def argument_probe(self, expression: str) -> Place:
        """A cell that holds the value of `expression`, or its size if that is an array."""
        size = f'"{ARRAY}"&ROWS(_xlpm.v_)&" "&COLUMNS(_xlpm.v_)'
        single = "IFERROR(ROWS(_xlpm.v_)*COLUMNS(_xlpm.v_),1)=1"
        choice = f"IF({single},{keeping_blanks('_xlpm.v_')},{size})"
        return self.probe(f"_xlfn.LET(_xlpm.v_,{expression},{choice})")

    def mirror(self, place: Place, expression: str) -> str:
        """Formula text for what `expression` gives in the row and column of `place`."""
        self._mirrors[place.row, place.column] += 1
        twin = place._replace(sheet=f"{self._stem}_{self._mirrors[place.row, place.column]}")
        self._formulas[twin] = (keeping_blanks(expression), False)
        cell = absolute(Area.at(twin))
        return f'IF(IFERROR({cell}="{BLANK}",FALSE),{self._stem}_calls!$F$1,{cell})'

    def lookup(self, entries: dict[str, str]) -> str:
        """Formula text for a range with each key of `entries` beside its value."""
        area = Area.at(Place(f"{self._stem}_lookup", self._entries, 0), len(entries), 2)
        self._entries += len(entries)
        texts = (text for entry in entries.items() for text in entry)
        # Not as formulas: the engine would link each of them to every cell that looks one up.
        self._texts.update(zip(area.places(), texts, strict=True))
        return absolute(area)

    @property
    def ordinary_cells(self) -> list[Place]:
        return [place for place, (_, array) in self._formulas.items() if not array]

    def parts(self, names: dict[Name, str]) -> dict[str, bytes]:
        """The parts that add these sheets to the workbook, and give `names` their new formulas."""
        package = self._book.package
        root, types = package.xml(package.main), package.xml("[Content_Types].xml")
        links = package.xml(relationships_part(package.main))
        self._define(root, names)
        parts = {}
        used = self._slots or self._formulas or self._texts
        for sheet, rows in self._rows().items() if used else ():
            part = add_sheet(root, links, types, sheet, posixpath.dirname(package.main))
            body = "".join(f'<row r="{row + 1}">{"".join(rows[row])}</row>' for row in rows)
            opening = f'<worksheet xmlns="{namespace(root)[1:-1]}">'
            parts[part] = f"{opening}<sheetData>{body}</sheetData></worksheet>".encode()
        return parts | {
            package.main: serialise(root),
            relationships_part(package.main): serialise(links),
            "[Content_Types].xml": serialise(types),
        }

    def _rows(self) -> dict[str, dict[int, list[str]]]:
        results = map(self._result_sheet, range(min(self._slots, _RESULT_SHEETS)))
        fixed = (f"{self._stem}_calls", self.argument_arrays, *results)
        sheets: dict[str, dict[int, list[str]]] = {sheet: {} for sheet in fixed}
        for place, (formula, array) in sorted(self._formulas.items()):
            address = place.address
            form = f' t="array" ref="{address}"' if array else ""
            rows = sheets.setdefault(place.sheet, defaultdict(list))
            rows[place.row].append(f'<c r="{address}"><f{form}>{escape(formula)}</f></c>')
        for place, text in self._texts.items():
            content = f'<is><t xml:space="preserve">{escape(text)}</t></is>'
            rows = sheets.setdefault(place.sheet, defaultdict(list))
            rows[place.row].append(f'<c r="{place.address}" t="inlineStr">{content}</c>')
        return sheets

    def _define(self, root: Element, changed: dict[Name, str]) -> None:
        tabs = [tab.get("name") for tab in root.iterfind("{*}sheets/{*}sheet")]
        for element in root.iterfind("{*}definedNames/{*}definedName"):
            scope = element.get("localSheetId")
            name = Name(element.get("name", ""), tabs[int(scope)] if scope else None)
            element.text = changed.get(name, element.text)
