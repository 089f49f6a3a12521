"""Gives INDIRECT the address of a name or table, since the engine does not find them by text."""

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.resolve import Site, area_of, name_area, table_area
from pfmodel.workbook.recalc.scratch import Scratch
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.references import Area, absolute, sheet_prefix
from pfmodel.xlsx.scanner import Kind, Token, scan, solid


class Directory:
    """One lookup table serves the whole workbook, and a short one each sheet's own names."""

    def __init__(self, book: Book, scratch: Scratch) -> None:
        self._book, self._scratch = book, scratch
        self._ranges: dict[str | None, str | None] = {}
        self._addresses: dict[tuple[str, str], str] = {}
        self._probes: dict[tuple[str, str], str] = {}

    def address(self, text: str, site: Site, has_variables: bool) -> str:
        """Formula text for the address of what the formula `text` spells at `site`."""
        if has_variables or not isinstance(site, Place):
            return self._search(text, site.sheet)
        key = (text, site.sheet)
        if key not in self._addresses:
            fixed = self._fixed(text, site)
            self._addresses[key] = self._probe(fixed, site.sheet) if fixed else self._search(*key)
        return self._addresses[key]

    def _fixed(self, text: str, site: Place) -> str | None:
        """`text` as it can be computed anywhere, if it only joins texts and single cells."""
        parts = []
        for node in solid(scan(text)):
            if isinstance(node, Token) and (node.kind is Kind.TEXT or node.body == "&"):
                parts.append(node.body)
            elif (area := area_of(self._book, [node], site)) and area.size == 1:
                parts.append(absolute(area))
            else:
                return None
        # Two cells side by side would be an intersection.
        return "".join(parts) if set(parts[1::2]) <= {"&"} else None

    def _probe(self, fixed: str, sheet: str) -> str:
        """A search is slow, and a whole row of cells often asks the same, so one cell does it."""
        if (fixed, sheet) not in self._probes:
            probe = self._scratch.probe(self._search(fixed, sheet))
            self._probes[fixed, sheet] = absolute(Area.at(probe))
        return self._probes[fixed, sheet]

    def _search(self, text: str, sheet: str | None) -> str:
        found = text
        for scope in dict.fromkeys((None, sheet)):
            if scope not in self._ranges:
                entries = self._own(scope) if scope else self._shared()
                # A name that is no range must still hide the workbook's name of that spelling.
                addresses = {key: absolute(at) if at else "#REF!" for key, at in entries.items()}
                self._ranges[scope] = self._scratch.lookup(addresses) if addresses else None
            if cells := self._ranges[scope]:
                found = f"IFERROR(VLOOKUP({text},{cells},2,FALSE),{found})"
        return found

    def _own(self, sheet: str) -> dict[str, Area | None]:
        book = self._book
        return {name.name: name_area(book, name) for name in book.names if name.sheet == sheet}

    def _shared(self) -> dict[str, Area | None]:
        book, areas = self._book, {}
        for name in book.names:
            areas[str(name)] = area = name_area(book, name)
            if name.sheet:
                areas[sheet_prefix(name.sheet) + name.name] = area
        for title, table in book.tables.items():
            for key in [title, *(f"{title}[{each}]" for each in (*table.columns, "#ALL"))]:
                areas[key] = table_area(book, Token(Kind.TABLE, "", key), Name(title, None))
        return {key: area for key, area in areas.items() if area}
