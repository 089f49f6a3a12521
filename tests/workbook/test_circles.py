"""Circles through spills, circles that only seem to be, and the names that INDIRECT finds."""

import pytest

from pfmodel.functions.cells import CellError
from tests.workbook.books import build, iterative, run, where

YEARS = {"B1": 2030, "C1": 2031, "B2": 5, "C2": 7, "B4": 2030, "A2": "=SUM(B2:C2)-B5"}
SPILLS = [
    {"A1": "~={1,2}+{0,0.5}*A5", "A5": "=B1"},
    {"A1": "~={1,2}+{0,0.5}*IFERROR(B1,0)"},
    {"A1:B1": "{={1,2}+{0,0.5}*A5}", "A5": "=B1"},
    {"A1:B1": "{={1,2}+{0,0.5}*B1}"},
]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SUMIF(1:1,B4,2:2)", 5),
        ("=SUMIF($A$1:$C$1,B4,A2)", 5),
        ("=SUMIF(years,B4,flows)", 5),
        ('=2*SUMIF(1:1,">="&B4,2:2)', 24),
        ('=SUMIFS(2:2,1:1,">2000",1:1,"<>"&B4)', 7),
        ("=IFERROR(SUMIF(1:1,1999,2:2),-1)", 0),
    ],
)
def test_a_check_in_a_summed_row_is_no_circle(formula, expected):
    cells, report = run(build(YEARS | {"B5": formula}, {"years": "=S!$1:$1", "flows": "=S!$2:$2"}))
    assert (cells["B5"], cells["A2"], where(report.uncomputed)) == (expected, 12 - expected, [])


def test_a_total_under_a_summed_column_adds_only_numbers():
    cells = {"A1": ["x"] * 4, "B1": [5, "9", True, "=B1*2"], "B5": "=D1", "A7": "x", "B7": 1}
    cells, report = run(build(cells | {"B4": "=B1*2", "D1": '=SUMIF(A:A,"x",B:B)'}))
    assert (cells["B5"], where(report.uncomputed)) == (16, [])


def test_each_year_may_use_the_sum_of_the_year_before():
    cells = YEARS | {"C2": "=B5+1", "B5": "=SUMIF(1:1,B4,2:2)", "C5": "=SUMIF(1:1,C1,2:2)"}
    cells, report = run(build(cells))
    assert (cells["C5"], cells["A2"], where(report.uncomputed)) == (6, 6, [])


@pytest.mark.parametrize("formula", ["=SUMIF(1:1,B4,2:2)", "=IFERROR(SUMIF(1:1,B4,2:2),0)"])
def test_a_circle_through_a_cell_that_is_added_is_listed(formula):
    _, report = run(build(YEARS | {"A1": 2030, "B5": formula}))
    assert where(report.uncomputed) == ["S!A2", "S!B5"]


def test_a_sum_that_adds_itself_is_listed():
    _, report = run(build({"A1": 1, "B1": 1, "B2": 5, "A2": "=SUMIF(1:1,1,2:2)"}))
    assert where(report.uncomputed) == ["S!A2"]


def test_a_sum_in_the_row_that_it_sums():
    cells, report = run(build({"B1": 1, "B2": 5, "A2": "=SUMIF(1:1,1,2:2)"}))
    assert (cells["A2"], where(report.uncomputed)) == (5, [])


@pytest.mark.parametrize("cells", SPILLS)
def test_every_cell_of_an_array_converges(cells):
    values, report = run(iterative(build(cells)))
    assert (values["B1"], where(report.uncomputed)) == (pytest.approx(4, abs=1e-9), [])


@pytest.mark.parametrize("cells", SPILLS)
def test_a_circle_through_an_array_is_listed_if_iteration_is_off(cells):
    assert "S!A1" in where(run(build(cells))[1].uncomputed)


def test_an_array_that_diverges_beyond_its_first_cell_is_listed():
    _, report = run(iterative(build({"A1": "~={1,2}+{0,1}*IFERROR(B1,0)"})))
    assert where(report.uncomputed) == ["S!A1"]


def test_indirect_prefers_the_name_of_its_own_sheet():
    names = {"x": "=S!$A$1", "S!x": "=S!$A$2", "y": "=S!$A$1", "S!y": "=1+1", "T!z": "=S!$A$2"}
    cells = {"A1": [1, 2], "T!A1": '=INDIRECT("x")', "C1": ["x", "y", "T!z"], "D4": "=T!A1"}
    cells, _ = run(build(cells | {f"D{n}": f"=INDIRECT(C{n})" for n in (1, 2, 3)}, names))
    assert [cells[f"D{n}"] for n in (1, 3, 4)] == [2, 2, 1]
    assert isinstance(cells["D2"], CellError)
