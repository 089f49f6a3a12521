"""Small workbooks for tests, and simple functions whose answers are plain arithmetic."""

import io
import re
import zipfile

import xlsxwriter

from pfmodel.functions import table
from pfmodel.functions.cells import CellError, Outcome
from pfmodel.workbook.recalc import recalculate_bytes

STALE = 777  # Stored for every formula, so that a value that was not refreshed shows.


def build(cells, names=None, prepare=None):
    """A workbook whose first sheet is S. `=` starts an ordinary formula, `~=` one that spills,
    and a range as the key makes a Ctrl+Shift+Enter array.
    """
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("S")
        for key, value in cells.items():
            title, _, address = key.rpartition("!")
            sheet = book.get_worksheet_by_name(title or "S") or book.add_worksheet(title)
            if ":" in address:
                sheet.write_array_formula(address, value, None, STALE)
            elif isinstance(value, str) and value.startswith("~="):
                sheet.write_dynamic_array_formula(address, value[1:], None, STALE)
            elif isinstance(value, str) and value.startswith("="):
                sheet.write_formula(address, value, None, STALE)
            elif isinstance(value, list):
                sheet.write_column(address, value)
            else:
                sheet.write(address, value)
        for name, formula in (names or {}).items():
            book.define_name(name, formula)
        if prepare:
            prepare(book, book.get_worksheet_by_name("S"))
    return buffer.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(contents):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edit(data, pattern, replacement, part="xl/worksheets/sheet1.xml"):
    """`data` with a change to its XML, for what XlsxWriter cannot write."""
    contents = parts(data)
    text, count = re.subn(pattern, replacement, contents[part].decode())
    assert count
    return pack(contents | {part: text.encode()})


def iterative(data):
    return edit(data, "<calcPr ", '<calcPr iterate="1" iterateDelta="1e-9" ', "xl/workbook.xml")


def data_table(data, area, attributes):
    """Make `area`, whose first cell holds a number, a what-if table."""
    formula = f'<f t="dataTable" ref="{area}" {attributes}/>'
    return edit(data, f'(<c r="{area.partition(":")[0]}">)', rf"\1{formula}")


def run(data, **settings):
    """The values on sheet S by address, and the report."""
    _, report = recalculate_bytes(data, settings)
    return {at.address: value for at, value in report.cells.items() if at.sheet == "S"}, report


def where(findings):
    return [str(finding.cell) for finding in findings]


def _total(arguments):
    """The sum of all numbers. A negative one or an error is a failure."""
    total = 0.0
    for block in arguments:
        for r, row in enumerate(block.rows):
            for c, value in enumerate(row):
                if isinstance(value, CellError) or (isinstance(value, float) and value < 0):
                    return Outcome([[CellError.NUM]], (f"{block.place(r, c)} is {value}",))
                total += value if isinstance(value, float) else 0
    return Outcome([[total]])


def _count(arguments):
    """A row for each number up to the argument, beside its square."""
    size = int(arguments[0].rows[0][0])
    return Outcome([[float(n), float(n * n)] for n in range(1, size + 1)] or [["none"]])


def _show(arguments):
    return Outcome([[" ".join(f"{block.rows}@{block.origin}" for block in arguments)]])


def use_simple_functions(monkeypatch):
    functions = {"PF_TOTAL": _total, "PF_COUNT": _count, "PF_SHOW": _show}
    monkeypatch.setattr(table, "FUNCTIONS", functions)
    monkeypatch.setattr(table, "home_of", functions.get)
    monkeypatch.setattr(table, "call", lambda name, arguments: functions[name](arguments))
