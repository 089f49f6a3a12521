"""Gives INDIRECT the address of a name or table, since the engine does not find them by text."""

from pfmodel.workbook.recalc.resolve import name_area, table_area
from pfmodel.workbook.recalc.scratch import Scratch, absolute, sheet_prefix
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.scanner import Kind, Token


class Directory:
    """One lookup table serves the whole workbook, and a short one each sheet's own names."""

    def __init__(self, book: Book, scratch: Scratch) -> None:
        self._book, self._scratch = book, scratch
        self._ranges: dict[str | None, str | None] = {}

    def address(self, text: str, sheet: str | None) -> str:
        """Formula text for what the formula `text` spells on `sheet`, as an address."""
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
