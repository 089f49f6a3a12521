"""Turns array formulas of a fixed size into ones that spill."""

import posixpath
from collections.abc import Collection

from lxml import etree

from pfmodel.functions.cells import Place
from pfmodel.xlsx import stored
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Element, namespace, relationships_part
from pfmodel.xlsx.structure import Draft

_KIND = "sheetMetadata"
_CONTENT = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{_KIND}+xml"
_DYNAMIC = "XLDAPR"
_FLAGS = """copy pasteAll pasteValues merge splitFirst rowColShift clearFormats clearComments
    assign coerce cellMeta"""
_PROPERTIES = (
    '<futureMetadata xmlns="{space}" name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}"><xda:dynamicArrayProperties '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray" '
    'fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
)


def with_spills(book: Book, anchors: Collection[Place]) -> Book:
    """`book`, with the array formulas in `anchors` free to take the size of their results."""
    draft = Draft(book)
    _declare(_metadata(draft))
    for sheet in {anchor.sheet for anchor in anchors}:
        rows = {anchor.row for anchor in anchors if anchor.sheet == sheet}
        for row, cells in stored.rows_of(draft.tree(book.sheets[sheet])):
            for column, cell in stored.cells_of(cells) if row in rows else ():
                if Place(sheet, row, column) in anchors:
                    cell.set("cm", "1")
    return draft.reread()


def _metadata(draft: Draft) -> Element:
    """The part to which a cell's `cm` points, made if there is none."""
    package = draft.book.package
    for part in package.related(package.main, _KIND):
        return draft.tree(part)
    part = posixpath.join(posixpath.dirname(package.main), "metadata.xml")
    links, types = draft.tree(relationships_part(package.main)), draft.tree("[Content_Types].xml")
    kind = next(k for link in links if (k := link.get("Type", "")).endswith("/worksheet"))
    kind = kind.removesuffix("worksheet") + _KIND
    etree.SubElement(links, links[0].tag, Id="pfmodel_spills", Type=kind, Target="metadata.xml")
    override = namespace(types) + "Override"
    etree.SubElement(types, override, PartName=f"/{part}", ContentType=_CONTENT)
    space = namespace(draft.main)[1:-1]
    draft.parts[part] = f'<metadata xmlns="{space}"><metadataTypes/></metadata>'.encode()
    return draft.tree(part)


def _declare(root: Element) -> None:
    """Cells have no other metadata than this, so any that is there will do."""
    if root.find("{*}cellMetadata") is not None:
        return
    space, types = namespace(root), root[0]
    entry = {"name": _DYNAMIC, "minSupportedVersion": "120000"} | dict.fromkeys(_FLAGS.split(), "1")
    etree.SubElement(types, space + "metadataType", entry)
    types.set("count", str(len(types)))
    before = ("metadataTypes", "metadataStrings", "mdxMetadata", "futureMetadata")
    properties = etree.fromstring(_PROPERTIES.format(space=space[1:-1]))
    list(root.iterchildren(*(space + tag for tag in before)))[-1].addnext(properties)
    cells = etree.SubElement(root, space + "cellMetadata", count="1")
    etree.SubElement(etree.SubElement(cells, space + "bk"), space + "rc", t=str(len(types)), v="0")
    properties.addnext(cells)
