"""Changes to a workbook beyond its cells: names, sheets and parts. All else stays as it is."""

import io
import posixpath
import zipfile
from collections.abc import Collection, Mapping

from lxml import etree

from pfmodel.xlsx.book import Book, Name, add_tab
from pfmodel.xlsx.package import Element, Package, namespace, relationships_part, serialise
from pfmodel.xlsx.patch import Patch

_TYPES = "[Content_Types].xml"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BEFORE_NAMES = ("{*}sheets", "{*}functionGroups", "{*}externalReferences")


def add_sheet(
    main: Element, links: Element, types: Element, name: str, folder: str, state: str = "visible"
) -> str:
    """Enter a sheet in the workbook's part, its links and its content types. Gives its own part."""
    target = f"worksheets/{name}.xml"
    part = posixpath.join(folder, target)
    kind = next(k for link in links if (k := link.get("Type", "")).endswith("/worksheet"))
    etree.SubElement(links, links[0].tag, Id=name, Type=kind, Target=target)
    override = namespace(types) + "Override"
    etree.SubElement(types, override, PartName=f"/{part}", ContentType=_WORKSHEET)
    add_tab(main, name, name, state)
    return part


class Draft:
    """A workbook being changed. `book` stays as it was."""

    def __init__(self, book: Book, patch: Patch | None = None) -> None:
        self.book = book
        self.parts = book.package.parts | (patch.parts(book) if patch else {})
        self._trees: dict[str, Element] = {}
        self.main = self.tree(book.package.main)

    def tree(self, part: str) -> Element:
        """The XML of `part`, to be changed in place."""
        if part not in self._trees:
            package = self.book.package
            unchanged = self.parts.get(part) is package.parts.get(part)
            self._trees[part] = (
                package.xml(part) if unchanged else etree.fromstring(self.parts[part])
            )
        return self._trees[part]

    def set_names(self, names: Mapping[Name, str | None]) -> None:
        """Redefine names, or remove them with None. A new one is hidden, and workbook-wide."""
        tabs = [tab.get("name") for tab in self.main.iterfind("{*}sheets/{*}sheet")]
        space, waiting = namespace(self.main), dict(names)
        holder = self.main.find("{*}definedNames")
        if holder is None:
            holder = etree.Element(space + "definedNames")
            list(self.main.iterchildren(*_BEFORE_NAMES))[-1].addnext(holder)
        for element in list(holder):
            scope = element.get("localSheetId")
            name = Name(element.get("name", ""), tabs[int(scope)] if scope else None)
            if name in waiting:
                element.text = waiting.pop(name)
                if element.text is None:
                    holder.remove(element)
        for name, text in waiting.items():
            if text is not None:
                attributes = {"name": name.name, "hidden": "1"}
                etree.SubElement(holder, space + "definedName", attributes).text = text
        if not len(holder):
            self.main.remove(holder)

    def blank_sheet(self, name: str) -> Element:
        """The `sheetData` of an empty hidden sheet, which replaces any of that name."""
        space = namespace(self.main)
        part = self.book.sheets.get(name) or self._add_sheet(name)
        self.parts[part] = b""
        self._trees[part] = etree.Element(space + "worksheet", nsmap={None: space[1:-1]})  # type: ignore[dict-item]
        return etree.SubElement(self._trees[part], space + "sheetData")

    def _add_sheet(self, name: str) -> str:
        main = self.book.package.main
        links, types = self.tree(relationships_part(main)), self.tree(_TYPES)
        return add_sheet(self.main, links, types, name, posixpath.dirname(main), "hidden")

    def drop(self, parts: Collection[str]) -> None:
        """Remove parts that the workbook part points to."""
        package = self.book.package
        targets = package.relationships(package.main)
        links, types = self.tree(relationships_part(package.main)), self.tree(_TYPES)
        for link in list(links):
            if (target := targets.get(link.get("Id", ""))) and target.part in parts:
                links.remove(link)
        for entry in list(types):
            if entry.get("PartName", "").lstrip("/") in parts:
                types.remove(entry)
        for part in parts:
            self.parts.pop(part, None)
            self.parts.pop(relationships_part(part), None)

    def drop_calculation_order(self) -> None:
        """Excel repairs a file whose list of formula cells is wrong, and rebuilds a missing one."""
        self.drop(self.book.package.related(self.book.package.main, "calcChain"))

    def pack(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for part, data in self.parts.items():
                content = serialise(self._trees[part]) if part in self._trees else data
                archive.writestr(zipfile.ZipInfo(part), content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    def reread(self) -> Book:
        package = Package(self.pack(), self.book.package.label)
        # A second copy of a long sheet would only take memory.
        package.parts |= {
            part: data for part, data in self.parts.items() if part not in self._trees
        }
        return Book(package)
