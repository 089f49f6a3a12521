"""How sheet XML stores a cell: its position and its value, in both directions."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from lxml import etree

from pfmodel.functions.cells import Cell, CellError
from pfmodel.xlsx.package import Element, namespace
from pfmodel.xlsx.references import COLUMNS, ROWS, column_index

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
# Excel stores the newer errors, such as #SPILL!, as #VALUE! with the detail in other parts.
CLASSIC_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}


def rows_of(sheet: Element) -> Iterator[tuple[int, Element]]:
    """Each row element with its index. A row with no number follows the one before."""
    index = -1
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        index = int(row.get("r") or index + 2) - 1
        if not 0 <= index < ROWS:
            raise ValueError(f"row {index + 1} is off the sheet")
        yield index, row


def cells_of(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell element of `row` with its column."""
    index = -1
    for cell in row.iterchildren("{*}c"):
        address = cell.get("r")
        index = column_index(address.rstrip("0123456789")) if address else index + 1
        if not 0 <= index < COLUMNS:
            raise ValueError(f"cell {address} is off the sheet")
        yield index, cell


def serial_date(moment: datetime, date1904: bool) -> float:
    """The number that a workbook holds for `moment`."""
    epoch = datetime(1904, 1, 1) if date1904 else datetime(1899, 12, 30)
    days = (moment.replace(tzinfo=None) - epoch) / timedelta(days=1)
    return days - 1 if not date1904 and days < 61 else days  # Excel counts 29 February 1900.


def read_text(item: Element) -> str:
    """The text of a shared or inline string, without its phonetic guides."""
    runs = [*item.iterchildren("{*}t"), *item.iterfind("{*}r/{*}t")]
    return _unescape("".join(run.text or "" for run in runs))


def read_value(kind: str, content: Element, strings: Sequence[str], date1904: bool) -> Cell:
    """The value in `content`, the `v` or `is` element of a cell whose type is `kind`."""
    text = content.text
    if kind == "str":
        return _unescape(text or "")
    if kind == "inlineStr":
        return read_text(content)
    if not text:
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return next((error for error in CellError if error.value == text), CellError.UNKNOWN)
    if kind == "d":
        return serial_date(datetime.fromisoformat(text), date1904)
    return float(text)


def write_value(cell: Element, value: Cell, *, typed: bool) -> None:
    """Store `value` in `cell`, keeping its style and formula. `typed` is false for a result."""
    space = namespace(cell)
    if type(value) is float and cell.get("t") is None and cell.get("vm") is None and len(cell):
        last = cell[-1]
        if last.tag == space + "v":  # One number for another, which is most cells.
            last.text = _number(value)
            return
    position = 0
    for child in list(cell):
        if child.tag == space + "f":
            position = 1
        elif child.tag in (space + "v", space + "is"):
            cell.remove(child)
    for attribute in ("t", "vm"):
        if attribute in cell.attrib:
            del cell.attrib[attribute]
    if value is None:
        return
    if typed and isinstance(value, str):
        cell.set("t", "inlineStr")
        content = etree.SubElement(cell, space + "is")
        etree.SubElement(content, space + "t", {_XML_SPACE: "preserve"}).text = _escape(value)
    else:
        content = etree.SubElement(cell, space + "v")
        if isinstance(value, str):
            cell.set("t", "str")
            content.text = _escape(value)
            if value != value.strip():
                content.set(_XML_SPACE, "preserve")
        elif isinstance(value, bool):
            cell.set("t", "b")
            content.text = str(int(value))
        elif isinstance(value, CellError):
            cell.set("t", "e")
            content.text = value.value if value.value in CLASSIC_ERRORS else "#VALUE!"
        else:
            content.text = _number(value)
    if len(cell) > position + 1:
        cell.insert(position, content)


def same(first: Cell, second: Cell) -> bool:
    """Equality that tells TRUE from 1."""
    return first == second and isinstance(first, bool) == isinstance(second, bool)


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")  # Adding 0 drops a -0.


def _unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def _escape(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
