"""Spills that another program saved as arrays of a fixed size."""

import io
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from pfmodel.errors import FileError
from pfmodel.functions.cells import CellError
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.stored_calls import layout, refresh, store
from pfmodel.workbook.stored_calls.solving import solve
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.package import Package
from tests.conftest import ROOT
from tests.workbook import books

RELEASED = ROOT / "tests/released/format-1"
TEMPLATE = {"pfmodel_template": '="project"'}


@pytest.fixture
def simple(monkeypatch):
    books.use_simple_functions(monkeypatch)


def book(data):
    return Book(Package(data))


def saved_again(data, change=lambda workbook: None):
    workbook, buffer = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    change(workbook)
    workbook.save(buffer)
    return buffer.getvalue()


def spills(data):
    return {at for at, formula in book(data).formulas.items() if formula.form is Form.SPILL}


def column(report, sheet, index):
    return [v for at, v in sorted(report.cells.items()) if (at.sheet, at.column) == (sheet, index)]


@pytest.mark.parametrize("rows", [1, 2, 5])
def test_a_templates_live_spill_is_restored(simple, rows):
    cells = {"A1": 3, "Workings!A1": "~=PF_COUNT(S!A1)", "C1": "=SUM(Workings!B1:B9)"}
    data = saved_again(recalculate_bytes(books.build(cells, TEMPLATE))[0])
    assert not spills(data)
    data, report = recalculate_bytes(data, {"S!A1": rows})
    squares = [n * n for n in range(1, rows + 1)]
    assert (column(report, "Workings", 1), column(report, "S", 2)) == (squares, [sum(squares)])
    assert report.ok
    assert "Workings!A1: This spill had been saved with a" in report.notes()[0]
    assert len(spills(data)) == 1
    assert not recalculate_bytes(data)[1].notes()


@pytest.mark.parametrize("rows", [1, 5])
def test_a_stored_spill_is_restored_and_a_deliberate_array_is_not(simple, rows):
    data = books.build({"A1": 3, "C1": "~=PF_COUNT(A1)", "F1:G2": "{=PF_COUNT(2*A1)}"})
    data = saved_again(store(book(data)).data)
    with pytest.raises(FileError, match=r"spill in S!C1 .* pfmodel run FILE -o FILE"):
        solve(book(data), {}, long_jobs=True)
    data, report = refresh(Package(data), {"S!A1": rows}, long_jobs=True)
    assert column(report, "S", 3) == [n * n for n in range(1, rows + 1)]
    assert (column(report, "S", 6), report.ok) == ([1, 4], True)
    assert books.where(report.arrays) == ["S!C1"] + ["S!F1"] * (rows == 5)
    assert {str(at) for at in spills(data)} == {"S!C1"}


def test_a_long_job_that_is_not_run_again_may_have_been_cut(simple):
    data = store(book(books.build({"A1": "~=PF_COUNT(2)"})), ["PF_COUNT"]).data
    for long_jobs in (True, False):
        _, report = refresh(Package(saved_again(data)), {}, long_jobs=long_jobs)
        assert ("may be cut off" in report.notes()[-1]) is not long_jobs


def test_a_restored_spill_covers_nothing_that_was_typed_under_it(simple):
    data = saved_again(store(book(books.build({"A1": 2, "C1": "~=PF_COUNT(A1)"}))).data)
    _, report = refresh(Package(data), {"S!A1": 3, "S!D3": "mine"}, long_jobs=True)
    assert (column(report, "S", 3), books.where(report.problems)) == (["mine"], ["S!C1"])


@pytest.mark.parametrize("formula", ["PF_COUNT(A1)", "table", "_xlfn.SEQUENCE(A1,2)"])
@pytest.mark.parametrize(
    ("rows", "words"),
    [(3, ""), (4, "of 4 by 2 cells, is cut off to fit the fixed range C1:D3"), (2, "padded")],
)
def test_a_users_own_array_stays_with_a_note_if_it_does_not_fit(simple, formula, rows, words):
    names = TEMPLATE | {"table": "=PF_COUNT(S!$A$1)"}
    data = saved_again(books.build({"A1": rows, "C1:D3": f"{{={formula}}}"}, names))
    data, report = recalculate_bytes(data)
    shown = column(report, "S", 2)
    assert (report.ok, spills(data), len(shown)) == (True, set(), 3)
    assert (shown[2] is CellError.NA) == (rows == 2)
    assert [words in note for note in report.notes()] == [True] * bool(words)


@pytest.mark.slow
@pytest.mark.parametrize("path", [*RELEASED.glob("*.xlsx"), *ROOT.glob("templates/*.xlsx")])
def test_every_spill_of_a_template_is_known(path):
    data = path.read_bytes()
    parts = {name: text.replace(b' cm="1"', b"") for name, text in books.parts(data).items()}
    assert set(layout.frozen(book(books.pack(parts)))) == spills(data) != set()


def longer_traces(workbook):
    sheet = workbook["Traces"]
    rows = list(sheet.iter_rows(min_row=2, values_only=True))
    start = datetime(2030, 1, 1)
    for index in range(len(rows), 700):
        sheet.append([start + timedelta(hours=4 * index), *rows[index % len(rows)][1:]])


@pytest.mark.slow
@pytest.mark.parametrize("program", ["openpyxl", "LibreOffice"])
def test_a_released_expansion_lists_every_price(tmp_path, request, program):
    path = tmp_path / "market.xlsx"
    path.write_bytes(saved_again((RELEASED / "expansion.xlsx").read_bytes(), longer_traces))
    if program == "LibreOffice":
        own = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", path]
        command = [request.getfixturevalue("libreoffice"), own, *convert]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
        path = Path(tmp_path, "out", path.name)
    result = CliRunner().invoke(main, ["run", str(path), "-o", str(path)])
    assert result.exit_code == 0, result.output
    assert "spills again" in result.output
    sheet = openpyxl.load_workbook(path, data_only=True)["Prices"]
    prices = [row[1] for row in sheet.iter_rows(min_row=7, values_only=True)]
    assert len(prices) == 700
    assert all(isinstance(price, int | float) for price in prices)
