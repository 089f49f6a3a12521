"""Inputs as people save or type them give the clean result, or a message that names the cause."""

import datetime as dt
import io
import subprocess

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from pfmodel.workbook.stored_calls import refresh, store
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.projects import BASE, BASE_PRICE

CLOSE = dt.date(2030, 6, 30)


def sheet(changes=None, formula="PF_PRICE(A1:C20)", hidden=False, **options):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd", **options}) as book:
        page = book.add_worksheet("S")
        page.write("E1", f"={formula}")
        book.define_name("out_price", "=S!$E$1")
        for row, (name, value) in enumerate((BASE | (changes or {})).items()):
            page.set_row(row, options={"hidden": hidden})
            page.write_row(row, 0, [name, *(value if isinstance(value, list) else [value])])
    return buffer.getvalue()


def report(data):
    return refresh(Package(data), {}, long_jobs=True)[1]


def assert_clean(data):
    found = report(data)
    assert (found.lines(), found.outputs["out_price"]) == ([], approx(BASE_PRICE))


def by_openpyxl(data):
    buffer = io.BytesIO()
    openpyxl.load_workbook(io.BytesIO(data)).save(buffer)
    return buffer.getvalue()


def stored(data):
    return store(Book(Package(data))).data


def test_as_saved_or_typed():
    assert_clean(sheet(constant_memory=True))  # Inline strings.
    assert_clean(sheet(hidden=True))
    assert_clean(sheet({"capex_per_kw": " $1,600", "tax_rate": "30 %", "life_years": "25"}))
    assert_clean(sheet({"financial_close": None}, date_1904=True))
    assert_clean(by_openpyxl(sheet()))
    assert_clean(by_openpyxl(stored(sheet())))
    assert_clean(stored(by_openpyxl(sheet())))


def test_saved_by_libreoffice(libreoffice, tmp_path):
    files = {tmp_path / "live.xlsx": sheet(), tmp_path / "stored.xlsx": stored(sheet())}
    for path, data in files.items():
        path.write_bytes(data)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", *files]
    subprocess.run([libreoffice, profile, *convert], check=True, capture_output=True)
    for path in files:
        assert_clean((tmp_path / "saved" / path.name).read_bytes())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"target_irr": 8}, "S!B12: target_irr is 8, which means 800%. Type 8%"),
        ({"target_irr": "8"}, "S!B12: target_irr is 8, which means 800%. Type 8%"),
        ({"capacity_mw": [100, "MW"]}, "Keep units and notes out"),
        ({"capacity_mw": ["MW", 100]}, "Keep units and notes out"),
        ({"inflation": [0.025, "a year"]}, "Keep units and notes out"),
        ({"inflation": [0.025, 0.02]}, "inflation has values for 2 years"),
        ({"capex_per_kw": "1.600,0"}, "comma"),
    ],
)
def test_mistakes_are_named(changes, cause):
    assert cause in report(sheet(changes)).problems[0].message


@pytest.mark.parametrize(
    ("changes", "formula"),
    [
        ({"Financial close": CLOSE}, "PF_PRICE(A1:B20)"),
        ({}, 'PF_PRICE(A1:B20,"financial_close",DATE(2030,6,30))'),
        ({"financial_close": CLOSE}, "PF_PRICE(A1:B14,A15:A16,B15:B16)"),
        ({"financial_close": CLOSE}, "PF_EXPLAIN(A1:B20)"),
        ({}, "PF_MONTHLY(G1:H9)"),
        ({}, 'PF_WHY("PF_MONTHLY",G1:H9)'),
    ],
)
def test_dates_counted_from_1904_are_not_misread(changes, formula):
    (problem,) = report(sheet(changes, formula, date_1904=True)).problems
    assert "1904 date system" in problem.message
