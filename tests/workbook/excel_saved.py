"""Recalculates a workbook that Excel saved, from no stored values, and compares each formula.

The reader here shares no code with pfmodel. Volatile cells keep Excel's value and are skipped, so
that what they feed can still be compared.
"""

import re
from typing import NamedTuple

from lxml import etree
from openpyxl.utils.cell import get_column_letter, range_boundaries

from pfmodel.workbook.recalc import recalculate_bytes
from tests.workbook.books import pack, parts

VOLATILE = re.compile(r"\b(NOW|TODAY|RAND|RANDBETWEEN|RANDARRAY)\(")


class Error(NamedTuple):
    name: str


class Comparison(NamedTuple):
    """`differing` has Excel's value and ours, for cells that are not `listed`."""

    formulas: int
    listed: int
    differing: dict


def _sheets(contents):
    links = etree.fromstring(contents["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target") for link in links}
    for tab in etree.fromstring(contents["xl/workbook.xml"]).iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next(v for k, v in tab.attrib.items() if k.endswith("}id")), "")
        if "worksheets/" in target:
            yield tab.get("name"), target[1:] if target.startswith("/") else "xl/" + target


def _unescape(text):
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)


def _text(item):
    runs = (run for run in item.iter("{*}t") if not run.getparent().tag.endswith("rPh"))
    return _unescape("".join(run.text or "" for run in runs))


def _value(cell, strings):
    kind, text = cell.get("t", "n"), cell.findtext("{*}v")
    if kind == "inlineStr":
        return _text(cell)
    if text is None or not (text or kind == "str"):
        return None
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text == "1"
    return {"str": _unescape, "d": _unescape, "e": Error}.get(kind, float)(text)


def _cells(contents):
    """Each sheet's name, part and XML, and the values on it by address."""
    tables = [data for name, data in contents.items() if name.lower() == "xl/sharedstrings.xml"]
    strings = [_text(item) for data in tables for item in etree.fromstring(data)]
    for sheet, part in _sheets(contents):
        root = etree.fromstring(contents[part])
        yield (
            sheet,
            part,
            root,
            {cell.get("r"): _value(cell, strings) for cell in root.iter("{*}c")},
        )


def _strip(root, reword):
    """Take the results out of a sheet. Gives the cell of each one's formula, by address."""
    owners, shared = {}, {}
    for cell in root.iter("{*}c"):
        address, formula = cell.get("r"), cell.find("{*}f")
        if formula is not None:
            text, filled = formula.text or "", [address]
            formula.text = reword(text)
            if formula.get("t") == "shared":
                text = shared.setdefault(formula.get("si"), text)
            elif formula.get("t") in ("array", "dataTable"):
                left, top, right, bottom = range_boundaries(formula.get("ref"))
                columns = map(get_column_letter, range(left, right + 1))
                filled = [f"{column}{row}" for column in columns for row in range(top, bottom + 1)]
            if VOLATILE.search(text):
                cell.remove(formula)
                cell.attrib.pop("cm", None)
            elif text or formula.get("t") == "dataTable":
                owners |= dict.fromkeys(filled, address)
        if address in owners and (value := cell.find("{*}v")) is not None:
            cell.remove(value)
            cell.attrib.pop("t", None)
            cell.attrib.pop("vm", None)
    return owners


def _agree(excel, ours):
    if type(excel) is type(ours) is float:
        return abs(excel - ours) <= max(1e-6 * max(abs(excel), abs(ours)), 1e-9)
    return type(excel) is type(ours) and (type(excel) is Error or excel == ours)


def compare(path, reword=str):
    """`reword` may change each cell's formula first. Errors of different kinds agree."""
    contents, expected = parts(path.read_bytes()), {}
    for sheet, part, root, values in _cells(contents):
        for address, owner in _strip(root, reword).items():
            if values.get(address) is not None:
                expected[sheet, address] = (owner, values[address])
        contents[part] = etree.tostring(root, xml_declaration=True, encoding="UTF-8")
    data, report = recalculate_bytes(pack(contents))
    cells = [each.cell for each in report.uncomputed if hasattr(each.cell, "address")]
    withheld = {(cell.sheet, cell.address) for cell in cells}
    ours = {sheet: values for sheet, _, _, values in _cells(parts(data))}
    listed, differing = 0, {}
    for (sheet, address), (owner, value) in expected.items():
        if (sheet, owner) in withheld:
            listed += 1
        elif not _agree(value, ours[sheet].get(address)):
            differing[f"{sheet}!{address}"] = (value, ours[sheet].get(address))
    return Comparison(len(expected), listed, differing)
