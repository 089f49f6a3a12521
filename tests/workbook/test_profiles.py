"""`--set` with a whole profile."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from pfmodel import solve
from pfmodel.cli import main
from pfmodel.errors import FileError
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.recalc.settings import read_settings
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.conftest import ROOT
from tests.workbook import books
from tests.workbook.test_table_fields import DEAL, TABLE, workbook

CELLS = {"A1": ["merchant_price", "total_capex"], "B1": [50, 9], "C1": 51, "D1": 52, "E1": 53}
NAMES = {
    "inputs": "=S!$A$1:$E$2",
    "merchant_price": "=S!$B$1",
    "total_capex": "=S!$B$2",
    "flows": "=S!$G$1:$G$3",
    "title": "=S!$H$1",
}


def cells_set(settings, data=None, **cells):
    data = data or books.build(CELLS | {"H1": "Wind"} | cells, NAMES)
    return {at.address: v for at, v in read_settings(Book(Package(data)), settings).items()}


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0.35,0.34,0.33", [0.35, 0.34, 0.33]),
        ("35%,34%", [0.35, 0.34]),
        ("60,65,70", [60, 65, 70]),
        ("95, 100, 105", [95, 100, 105]),
        ("[95,100,105]", [95, 100, 105]),
        ("1,500; $2,500;", [1500, 2500]),
        ("45,500", [45_500]),
        ("1,000,000", [1e6]),
        ("[7]", [7]),
        ("", [None]),
        ((1, "2%", 3.5, 4), [1, 0.02, 3.5, 4]),
        (np.arange(3), [0, 1, 2]),
        (pd.Series([4.0, 5.0]), [4, 5]),
    ],
)
def test_a_profile_or_one_value_replaces_the_old_profile(typed, values):
    row = dict(zip(["B1", "C1", "D1", "E1"], values + [None] * 3, strict=False))
    assert cells_set({"merchant_price": typed}) == row


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("merchant_price", "90,95,100", "could mark thousands.*semicolons"),
        ("merchant_price", "1,500,2,500", "could mark thousands"),
        ("merchant_price", "[1,000,2,000]", "could mark thousands"),
        ("merchant_price", "[1,500, 2,500]", "could mark thousands"),
        ("merchant_price", "53,5", "could mark decimals"),
        ("merchant_price", "53,5;54,5", 'value 1 is "53,5"'),
        ("merchant_price", "1;;3", "value 2 is a blank"),
        ("merchant_price", "1,2,3,4,5", "given 5 values, and has room for 4"),
        ("merchant_price", {2030: 1}, "as a list"),
        ("merchant_price", pd.Series({2030: 1, 2031: 2}), "no dates"),
        ("merchant_price", np.ones((2, 2)), "not a table"),
        ("merchant_price", [1, np.nan], "cannot hold nan"),
        ("total_capex", "1;2", "room for one, in S!B2"),
        ("total_capex", [1, 2], "room for one"),
        ("flows", "1;2;3;4", "room for 3"),
        ("flows", "1,000", "covers G1:G3"),
        ("inputs", "1;2", "covers A1:E2"),
    ],
)
def test_refusals(key, typed, cause):
    with pytest.raises(FileError, match=cause):
        cells_set({key: typed})


def test_what_meant_one_cell_still_does():
    settings = {"total_capex": "1,250,500", "title": "1,2,3", "S!B1": "7"}
    assert cells_set(settings) == {"B2": 1_250_500, "H1": "1,2,3", "B1": 7}
    by_cell = cells_set({"merchant_price": 1, "S!C1": 2})
    assert by_cell == {"B1": 1, "C1": 2, "D1": None, "E1": None}


def test_later_years_that_are_formulas_stay_only_if_they_follow_the_first():
    assert cells_set({"merchant_price": 1}, C1="=B1*2", D1="=C1*2", E1="=$B1") == {"B1": 1}
    with pytest.raises(FileError, match="S!D1 holds a formula"):
        cells_set({"merchant_price": 1}, D1="=G1")


def test_a_range_of_one_row_or_column():
    assert cells_set({"flows": "a;2"}) == {"G1": "a", "G2": 2, "G3": None}
    assert cells_set({"S!C1:D1": "[100,200]"}) == {"C1": 100, "D1": 200}


@pytest.mark.parametrize("headings", [(None, None), ("Year 2", "Year 3")])
def test_a_line_whose_profile_starts_in_its_own_cell(headings):
    table = [[*TABLE[0][:3], *headings, "Notes"], *TABLE[1:]]
    _, report = recalculate_bytes(workbook(table), {"staff.amount": "1,2,3"})
    lines = [{"name": "net", "kind": "revenue", "amount": [50 - 3, 60 - 4, 70 - 5]}]
    assert report.outputs["out_irr"] == approx(solve(DEAL | {"lines": lines}).equity_irr)


def test_a_line_under_dates_takes_no_profile():
    table = [TABLE[0], [None, "dates", 2030, 2031, 2032], *TABLE[1:]]
    with pytest.raises(FileError, match=r"under dates.*S!C7:E7"):
        cells_set({"staff.amount": "1,2,3"}, workbook(table))


@pytest.mark.slow
def test_the_project_template_gets_each_value_under_its_year():
    book = Book.open(ROOT / "templates/project.xlsx")
    typed = {
        "capacity_factor": "0.35,0.34,0.33",
        "actual.fuel_price": "1;2",
        "Lines!A8": "insurance",
        "insurance.amount": "100,000;200,000",
    }
    cells = book.values | (changed := read_settings(book, typed))

    def labelled(at):
        name = cells[at._replace(column=3 if at.sheet == "Inputs" else 0)]
        above = (book.values.get(at._replace(row=row)) for row in range(at.row))
        return name, next(text[-1] for text in above if "ear " in str(text))

    assert {labelled(at): v for at, v in changed.items() if isinstance(v, float)} == {
        ("capacity_factor", "1"): 0.35,
        ("capacity_factor", "2"): 0.34,
        ("capacity_factor", "3"): 0.33,
        ("actual.fuel_price", "1"): 1,
        ("actual.fuel_price", "2"): 2,
        ("insurance", "1"): 100_000,
        ("insurance", "2"): 200_000,
    }


@pytest.mark.slow
def test_a_released_project(tmp_path):
    source, target = str(ROOT / "tests/released/format-1/project.xlsx"), str(tmp_path / "p.xlsx")
    book = Book(Package.open(ROOT / source))
    rows = [at for at in book.values if (at.sheet, at.column) == ("Inputs", 3) and at.row > 4]
    deal = {book.values[at]: book.values.get(at._replace(column=4)) for at in rows}
    factors = [0.4 - year / 200 for year in range(int(deal["life_years"]))]
    setting = "capacity_factor=" + ",".join(map(str, factors))
    assert (
        CliRunner().invoke(main, ["recalc", source, "-o", target, "--set", setting]).exit_code == 0
    )
    price = recalculate_bytes((tmp_path / "p.xlsx").read_bytes())[1].outputs["out_ppa_price"]
    assert price == approx(solve(deal | {"capacity_factor": factors}).ppa_price)
    listed = CliRunner().invoke(main, ["names", target]).output
    assert ["capacity_factor", "Inputs!E8", "(varies)"] in map(str.split, listed.splitlines())
