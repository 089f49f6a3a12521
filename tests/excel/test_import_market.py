"""The import button, on a stand-in for xlwings' Book that can add sheets."""

from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from pfmodel.excel import macros
from pfmodel.excel.macros.market import _options
from pfmodel.functions.table import FUNCTIONS
from tests.cells import run
from tests.excel.test_macros import as_typed
from tests.market.samples import ROWS, prices, text


class Sheet(dict):
    def range(self, address):
        return self.setdefault(address, SimpleNamespace(font=SimpleNamespace()))

    def typed(self, address):
        return [[as_typed(cell) for cell in row] for row in self[address].value]


class Sheets(dict):
    def add(self, name, after):
        assert name.lower() not in map(str.lower, self)
        self[name] = Sheet()

    def __missing__(self, position):
        return list(self.values())[position]


@pytest.fixture
def book():
    sheets = Sheets({"market MONTHS": Sheet()})
    app = SimpleNamespace(properties=lambda calculation: nullcontext())
    return SimpleNamespace(
        sheets=sheets, sheet_names=sheets.keys(), app=app, api=SimpleNamespace(Date1904=False)
    )


@pytest.fixture
def press(book, tmp_path):
    def pressed(rows, what, options=""):
        (path := tmp_path / "=trace.csv").write_text(text(rows), encoding="utf-8")
        return macros.run("import_market", book, [str(path), what, options], False)

    return pressed


def test_a_1904_workbook_gets_its_own_dates(book, press):
    book.api.Date1904 = True
    press(ROWS, "intervals", "stamp=end")
    assert book.sheets["Market intervals"].typed("A1:C9")[1][0] == 45322 + 22 / 24 - 1462


def test_a_number_format_that_excel_refuses_stops_nothing(book, press, monkeypatch):
    class Cells(SimpleNamespace):
        number_format = property()

    cells = Cells(font=SimpleNamespace())
    monkeypatch.setattr(Sheet, "range", lambda self, address: cells)
    assert press(ROWS, "both").kind == "done"


def test_months_and_intervals_go_to_new_sheets(book, press):
    reply = press(ROWS, "both", "strike=1,000, stamp=end")
    assert reply.kind == "done"
    assert "'Market months 2'!A1:I3" in reply.text
    assert "not complete: 2024-01, 2024-02" in reply.text
    assert book.sheets["market MONTHS"] == {}
    january = book.sheets["Market months 2"]["A1:I3"].value[1]
    assert (january[0], january[1], january[6]) == ("'2024-01", 640, 300.5 / 2)
    intervals = book.sheets["Market intervals"].typed("A1:C9")
    assert intervals[:2] == [["interval_start", "price", "output"], [45322 + 22 / 24, -20.5, 0.25]]
    assert run("PF_MONTHLY", intervals).rows[1][1] == 640


def test_the_months_are_a_history_for_the_stress_test(book, press):
    headings, *hours = prices("2020-01-01 01:00", 731 * 24, 60)
    rows = [
        [end, 50, 0.15 if "01-01 00:00" < end[5:] <= "04-01 00:00" else 0.35] for end, _ in hours
    ]
    assert press([[*headings, "capacity_factor"], *rows], "months").kind == "done"
    example = FUNCTIONS["PF_GEARING_FRONTIER"].example
    project, terms, _, *rest = example.arguments
    history = book.sheets["Market months 2"].typed("A1:I25")
    found = run("PF_GEARING_FRONTIER", project, terms, history, *rest).rows[1][1]
    assert found == pytest.approx(example.expected, abs=1e-4)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [([*ROWS, ["2024-02-01 05:00", 1, 0]], "", "never filled"), (ROWS, "SA1", "name=value")],
)
def test_a_refusal_adds_no_sheet(book, press, rows, options, cause):
    reply = press(rows, "both", options)
    assert (reply.kind, len(book.sheets)) == ("failed", 1)
    assert cause in reply.text


def test_several_filters():
    typed = "where=Production Type=Wind Onshore, where=Run=1, stamp=end"
    assert _options(typed) == {
        "where": {"Production Type": "Wind Onshore", "Run": "1"},
        "stamp": "end",
    }
