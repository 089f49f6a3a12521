"""Long sheets are read and patched a slab at a time, into packed columns. Here both are tiny."""

import io

import openpyxl
import pytest

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.stored_calls import refresh, store
from pfmodel.xlsx import packed, slabs
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.workbook import books

NUMBERS = [float(row) for row in range(1, 13)]
CELLS = {"A1": NUMBERS, "A14": "text", "A15": 0.5, "A60": 7.0, "B9": True, "C11": "=SUM(A:A)"}


@pytest.fixture(autouse=True)
def _tiny(monkeypatch):
    monkeypatch.setattr(slabs, "ROWS_A_SLAB", 4)
    monkeypatch.setattr(packed, "FIRST_ROW", 3)


def by_openpyxl(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)["S"]
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.value is not None)
    return {Place("S", cell.row - 1, cell.column - 1): cell.value for cell in cells}


@pytest.mark.parametrize(
    ("old", "new", "trees"),
    [("<row", "<row", 5), ('<row r="6"', '<!-- <row r="5"> --><row r="6"', 1), (' r="6"', "", 1)],
)
def test_cells_are_read_changed_cleared_and_added(old, new, trees):
    data = books.edit(books.build(CELLS), old, new)
    book = Book(Package(data))
    assert isinstance(book.values, packed.Packed)
    assert len(list(slabs.trees(book.package, book.sheets["S"]))) == trees
    before = by_openpyxl(data)
    assert (dict(book.values), len(book.values)) == (before, len(before))

    changed, report = recalculate_bytes(data, {"S!A5": 50, "S!A8": None, "S!A30": 2, "S!D99": 1})
    after = before | {Place("S", 4, 0): 50, Place("S", 29, 0): 2, Place("S", 98, 3): 1}
    after[Place("S", 10, 2)] = 78 + 0.5 + 7 + 45 - 8 + 2
    del after[Place("S", 7, 0)]
    assert by_openpyxl(changed) == dict(report.cells) == after


@pytest.mark.parametrize(
    ("row", "value", "fresh"),
    [
        (10, 10.0, True),
        (10, 10 + 1e-11, True),
        (10, 10 + 2e-10, False),
        (10, 11, False),
        (10, "ten", False),
        (1, "one", False),
    ],
)
def test_a_stored_column_is_watched_to_its_tolerance(row, value, fresh, monkeypatch):
    books.use_simple_functions(monkeypatch)
    data = books.build({"A1": NUMBERS, "B1": "=PF_TOTAL(A:A)"})
    data = store(Book(Package(data)), ["PF_TOTAL"]).data
    report = refresh(Package(data), {f"S!A{row}": value}, long_jobs=False)[1]
    assert report.names["check_up_to_date"] is fresh


def test_a_shorter_column_leaves_nothing_behind_in_the_store(monkeypatch):
    books.use_simple_functions(monkeypatch)
    data = books.build({"A1": NUMBERS, "B1": "=PF_TOTAL(A:A)"})
    data = store(Book(Package(data)), ["PF_TOTAL"]).data
    data, report = refresh(Package(data), {f"S!A{n}": None for n in range(4, 13)}, long_jobs=True)
    assert (report.ok, report.cells[Place("S", 0, 1)]) == (True, 6)
    kept = [value for value in Book(Package(data)).values.values() if type(value) is float]
    assert sorted(kept) == [1, 1, 2, 2, 3, 3, 6, 6]
