"""What is written and reported: values change, and nothing else does."""

import io
from datetime import datetime

import openpyxl
import pytest

from pfmodel.functions.cells import CellError
from pfmodel.workbook.recalc import recalculate, recalculate_bytes
from tests.workbook import books
from tests.workbook.books import build, edit, pack, parts, run

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(autouse=True)
def _functions(monkeypatch):
    books.use_simple_functions(monkeypatch)


def sheet(data, data_only=True):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=data_only)["S"]


def test_only_values_change(tmp_path):
    def decorate(book, sheet):
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$A$2"})
        sheet.insert_chart("D2", chart)
        book.add_chartsheet().set_chart(book.add_chart({"type": "pie"})).add_series(
            {"values": "=S!$A$1"}
        )
        sheet.data_validation("A1", {"validate": "list", "source": [1, 2]})
        sheet.add_sparkline("B1", {"range": "A1:A2"})
        book.add_worksheet("Last").write_formula("A1", "=own", None, 4)
        book.define_name("Last!own", "=S!$A$1")

    contents = parts(build({"A1": 4, "A2": "=[1]!PF_TOTAL(A1,1)"}, prepare=decorate))
    contents["xl/vbaProject.bin"] = bytes(range(256))
    source, target = tmp_path / "in.xlsm", tmp_path / "out.xlsm"
    source.write_bytes(original := pack(contents))
    assert recalculate(source, target).ok
    written = parts(target.read_bytes())
    assert list(written) == list(contents)
    expected = contents.pop(SHEET).replace(b"<v>777</v>", b"<v>5</v>")
    assert written.pop(SHEET).partition(b"?>")[2] == expected.partition(b"?>")[2]
    main = "xl/workbook.xml"
    trusted = contents.pop(main).replace(b'"124519" fullCalcOnLoad="1"', b'"191029"')
    assert written.pop(main).partition(b"?>")[2] == trusted.partition(b"?>")[2]
    assert written == contents
    assert source.read_bytes() == original
    assert sorted(tmp_path.iterdir()) == [source, target]


def test_a_spill_grows_and_shrinks_and_keeps_the_formats_under_it():
    def decorate(book, sheet):
        sheet.write_blank("D2", None, book.add_format({"num_format": "0.0%"}))
        sheet.set_column("C:C", None, book.add_format({"bold": True}))

    data = build({"A1": 4, "C1": "~=PF_COUNT(A1)", "F3": "kept"}, prepare=decorate)
    grown, _ = recalculate_bytes(data)
    cells = sheet(grown)
    assert [cell.value for cell in cells["D"]] == [1, 4, 9, 16]
    assert (cells["D2"].number_format, cells["C4"].font.b, cells["F3"].value) == (
        "0.0%",
        True,
        "kept",
    )
    assert b'<dimension ref="A1:F4"/>' in parts(grown)[SHEET]
    assert sheet(grown, data_only=False)["C1"].value.ref == "C1:D4"
    assert recalculate_bytes(grown)[0] == grown

    shrunk, _ = recalculate_bytes(grown, {"S!A1": 1})
    assert [cell.value for cell in sheet(shrunk)["D"]] == [1, None, None, None]
    assert sheet(shrunk)["D2"].number_format == "0.0%"
    assert sheet(shrunk, data_only=False)["C1"].value.ref == "C1:D1"


def test_each_kind_of_result_is_stored():
    formulas = ["=1/3", "=1=1", '=" <é> "', "=NA()", "=Z9", "=2^200"]
    data, _ = recalculate_bytes(build({f"A{row}": f for row, f in enumerate(formulas, 1)}))
    assert [cell.value for cell in sheet(data)["A"]] == [1 / 3, True, " <é> ", "#N/A", 0, 2.0**200]


def test_cells_and_rows_without_addresses():
    data = edit(build({"A1": [2, 3], "B1": "=A1*A2"}), ' r="[A-Z]?[0-9]"', "")
    written, _ = recalculate_bytes(data, {"S!A2": 5})
    assert sheet(written)["B1"].value == 10


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("8%", 0.08),
        (" 1,855 ", 1855),
        ("180bp", 0.018),
        (2.5, 2.5),
        ("true", True),
        ("2030-01-01", 47484),
        ("annuity", "annuity"),
        ("=1+1", "=1+1"),
        ("#N/A", "#N/A"),
        ("", None),
        (None, None),
    ],
)
def test_setting(setting, expected):
    data = build({"A1": "old", "B1": "=A1", "C1": "=PF_SHOW(rate)"}, {"Rate": "=S!$A$1"})
    written, report = recalculate_bytes(data, {"RATE": setting})
    cells = sheet(written)
    assert report.names["Rate"] == cells["A1"].value == expected
    assert cells["B1"].value == (0 if expected is None else expected)
    assert cells["C1"].value == f"[[{report.names['Rate']!r}]]@S!A1"
    assert sheet(written, data_only=False)["A1"].data_type not in ("f", "e")


def test_setting_by_address_and_by_a_sheets_own_name():
    data = build(
        {"A1": "='My inputs'!C9*'My inputs'!A1", "My inputs!A1": 1},
        {"'My inputs'!size": "='My inputs'!$A$1"},
    )
    assert run(data, **{"'my inputs'!$c$9": 3, "size": 5})[0]["A1"] == 15


def test_a_date_is_set_in_the_workbooks_own_calendar():
    data = edit(
        build({"B1": "=YEAR(A1)"}), "<workbookPr ", '<workbookPr date1904="1" ', "xl/workbook.xml"
    )
    days = (datetime(2030, 1, 1) - datetime(1904, 1, 1)).days
    assert run(data, **{"S!A1": "2030-01-01"})[0] == {"A1": days, "B1": 2030}


def test_checks_and_outputs():
    names = {
        "check_cash": "=S!$A$1",
        "check_years": "=S!$A$1:$A$3",
        "Check_formula": "=S!$B$1>PF_TOTAL(7)",
        "check_lost": "=#REF!",
        "out_price": "=S!$B$1",
        "out_twice": "=S!$B$1*2",
    }
    _, report = run(build({"A1": "=1=1", "A2": "=1=2", "A3": "=1/0", "B1": "=2*3"}, names))
    assert report.lines() == [
        "S!A2: The check check_years is FALSE.",
        "S!A3: The check check_years is #DIV/0!.",
        "Check_formula: The check Check_formula is FALSE.",
        "check_lost: The check check_lost is #REF!.",
    ]
    assert report.outputs == {"out_price": 6, "out_twice": 12}
    assert report.names["check_lost"] is CellError.REF
    assert not report.ok
