"""Each row of the table of corrections: that it works, and that formulon still needs it."""

from contextlib import closing
from datetime import datetime

import pytest

from pfmodel.functions.cells import CellError, Place
from pfmodel.workbook.recalc.corrections import rows
from pfmodel.workbook.recalc.engine import Engine
from tests.workbook.books import build, edit, run, where

CELLS = {
    "A1": [5, 6, 7],  # Row 2 is hidden.
    "B1": [1, 2, 3],
    "C1": "~={1,2,3}",
    "C3": "~={4,5,6}",
    "C4": "~=2+2",
    "G1": "=NA()",
    "G2": True,
    "G3": "#N/A",
    "G4": 1,
    "H21": "=B1*10",  # These two are the column `cost` of the table T.
    "H22": "=B2*10",
    "J10": 8,
}
NAMES = {
    "first": "=S!$A$1",
    "three": "=S!$A$1:$A$3",
    "wide": "=S!$A:$B",
    "left": "=S!XFD1",
}
SPILLS = "_xlfn.ANCHORARRAY(C1):_xlfn.ANCHORARRAY(C3)"
# A formula for K10, and its value by arithmetic or by Microsoft's account of the function.
ANSWERS = {
    "table order": ("=SUM(T[cost])", 30),
    "table as a range": ("=ROW(T[#Headers])", 20),
    "relative name": ("=left", 8),
    "name as a reference": ("=SUM(OFFSET(first,1,0,2))", 13),
    "subtotal of a name": ("=SUBTOTAL(109,three)", 12),
    "whole columns through a name": ("=SUM(INDEX(wide,1,1):INDEX(wide,2,2))", 14),
    "name through INDIRECT": ('=INDIRECT("fir"&"st")', 5),
    "question mark": ("=_xlfn.LET(_xlpm.a?,4,_xlpm.a?*2)", 8),
    "optional parameter": ("=_xlfn.LAMBDA(_xlop.a,IF(_xlfn.ISOMITTED(_xlpm.a),1,2))()", 1),
    "variable named as a function": ("=_xlfn.LET(_xlpm.Rows,2,_xlpm.Rows*ROWS(A1:A3))", 6),
    "stretched sum range": ("=AVERAGEIF(B1:B3,3,OFFSET(B1,0,-1))", 7),
    "spill as a range": (f"~=SUM({SPILLS})", 21),
    "spill of one value": ("~=SUM(_xlfn.ANCHORARRAY(C4))", 4),
    "array argument": ("=MATCH(TRUE,INDEX(A1:A3>5,0),0)", 2),
    "array constant": ("=SUM({1,2}*2)", 6),
    "second condition": ('=_xlfn.MAXIFS(A1:A3,B1:B3,">0",B1:B3,"<3",A1:A3,">0")', 6),
    "precision as displayed": ("=10/3", 3.33),
    "argument left out": ("~=SUM(_xlfn.SEQUENCE(,4))", 10),
    "union of flows": ("=ROUND(IRR((J1,A2:A2)),9)", 2),
    "positions of a computed range": ('=SUMPRODUCT(ROW(INDIRECT("1:4"))*2)', 20),
    "text of a formula": ("=_xlfn.FORMULATEXT(J2)", "=SUM(T[cost])"),
    "one value at a time": ("=SUMPRODUCT(HLOOKUP(5,A1:B3,{1,3},0))", 12),
    "zero sought": ("=IFERROR(VLOOKUP(J9,A1:B5,2,FALSE),9)", 9),
    "padding with #N/A": ("~=INDEX(_xlfn.EXPAND(A1:A3,4,1,NA()),2,1)", 6),
    "blank if not found": ('=_xlfn.TEXTAFTER("a","b",1,0,0,J9)', ""),
    "error as a criterion": ("=SUMIF(G1:G2,G3,A1:A2)", 5),
}
# These are listed. The value is Excel's, by the workbooks of test_excel_saved.py or its manual.
LISTED = {
    "several offsets": ("=SUMPRODUCT(N(OFFSET(A1,{0,2},0)))", 12),
    "logical matrix": ("~=MMULT(G2:G2,A1:A1)", CellError.VALUE),
    "no delimiter": ('~=_xlfn.TEXTSPLIT("a",J9)', CellError.VALUE),
    "text of an error": ("=_xlfn.VALUETOTEXT(G1)", "#N/A"),
    "padding with an error": ("~=INDEX(_xlfn.WRAPROWS(A1:A3,2,1/0),1,1)", 5),
    "one value to wrap": ("~=_xlfn.WRAPCOLS(IF(1=0,{1,2,3}),2)", False),
    "nothing sought": ("=_xlfn.XLOOKUP(,L:L,A:A,,1,2)", 7),
    "blank found": ("=_xlfn.XLOOKUP(0,A1:A4,G1:G4,9)", 9),
    "hidden rows": ("=SUBTOTAL(109,OFFSET(A1,0,0,3))", 12),
    "all but an error": ('=COUNTIF(G1:G2,"<>#N/A")', 1),
}


def workbook(formula, shown=None, **cells):
    def prepare(book, sheet):
        sheet.set_row(1, options={"hidden": True})
        sheet.add_table("H20:H22", {"name": "T", "columns": [{"header": "cost"}]})
        if shown:
            sheet.write_formula("K10", formula, book.add_format({"num_format": shown}))

    extra = {"J1": -2, "J2": "=SUM(T[cost])", "L1": ["a", "b"], "K10": formula}
    data = build(CELLS | extra | cells, NAMES, prepare)
    if shown:
        return edit(data, "<calcPr ", '<calcPr fullPrecision="0" ', "xl/workbook.xml")
    return data


def example(name):
    formula, _ = (ANSWERS | LISTED)[name]
    return workbook(formula, "0.00" if name == "precision as displayed" else None)


def test_every_row_has_an_example():
    declared = [row.name for row in (*rows.MENDED, *rows.REWORDED, *rows.DOUBTED)]
    assert sorted(declared) == sorted(ANSWERS | LISTED)


@pytest.mark.parametrize("name", ANSWERS)
def test_corrected(name):
    assert run(example(name))[0]["K10"] == ANSWERS[name][1]


@pytest.mark.parametrize("name", LISTED)
def test_listed(name):
    assert where(run(example(name))[1].uncomputed) == ["S!K10"]


# FORMULATEXT is corrected for the sake of the other corrections, which it would show.
@pytest.mark.parametrize("name", sorted({*ANSWERS, *LISTED} - {"text of a formula"}))
def test_formulon_still_needs_it(name):
    with closing(Engine(example(name), datetime.now())) as engine:
        value = engine.value(Place("S", 9, 10))
    assert value != (ANSWERS | LISTED)[name][1], f"The correction {name!r} can be removed."


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SUM(T[[#All],[cost]])+ROWS(T[#All])", 33),
        ("=T[[#This Row],[cost]]", CellError.VALUE),
        ("=SUM(T[[#Totals],[cost]])", CellError.REF),
        ("~=SUM(COLUMN(_xlfn.ANCHORARRAY(C1)))", 12),
        ("~=SUM(OFFSET(_xlfn.ANCHORARRAY(C1),2,0))", 15),
        ("~=SUM(C1:INDEX(_xlfn.ANCHORARRAY(C1),1,2))", 3),
        ("=SUMPRODUCT(SUMIF(OFFSET(B1,0,0,3),B1:B2,first))", 11),
        ('=_xlfn.TEXTBEFORE("a-b","-",,1)', "a"),
        ("~=SUM(_xlfn.RANDARRAY(,2,1,,TRUE))", 2),
        ("~=SUM(NPV(_xlfn.SEQUENCE(2),6))", 5),
        ("~=SUM(_xlfn.LET(_xlpm.r,B1:B2,NPV(_xlpm.r,6)))", 5),
        ("~=_xlfn.LET(_xlpm.r,B1,SUM(A1:A3*NPV(_xlpm.r,6)))", 54),
        ("~=MMULT(_xlfn.ANCHORARRAY(C1),B1:B3)", 14),
        ("=IF(TRUE,1,_xlfn.VALUETOTEXT(G1))", 1),
        ('=COUNTIF(A1:A3,"<>#N/A")', 3),
        ("=SUBTOTAL(109,OFFSET(A3,0,0,2))", 7),
        ("=SUBTOTAL(9,OFFSET(A1,0,0,3))", 18),
    ],
)
def test_kin_are_computed(formula, expected):
    values, report = run(workbook(formula))
    assert (values["K10"], where(report.uncomputed)) == (expected, [])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=VLOOKUP(0,N1:O3,2,FALSE)", 30),
        ("=VLOOKUP(B1-1,N:O,2,)", 30),
        ("=VLOOKUP(0,N1:O2,2,0)", CellError.NA),
        ("=VLOOKUP(0,N1:O3,0,0)", CellError.VALUE),
        ("=VLOOKUP(0,N1:O3,3,0)", CellError.REF),
        ("=VLOOKUP(G1,N1:O3,2,0)", CellError.NA),
        ("=VLOOKUP(B1,N1:O3,2,NOT(G2))", 20),
        ("=VLOOKUP(5.5,A1:B3,2,G2)", 1),
        ("=VLOOKUP(J:J,J10:J11,1,0)", 8),
        ("=HLOOKUP(0,M3:O4,2,FALSE)", 40),
        ("~=SUM(VLOOKUP(N2:N3,N1:O3,2,0))", 50),
        ("=SUMPRODUCT(VLOOKUP(N2:N3,N1:O3,2,0))", 50),
        ("=SUMPRODUCT(VLOOKUP(0,N1:O3,{1,2},0))", 30),
    ],
)
def test_an_empty_cell_is_not_the_zero_that_is_sought(formula, expected):
    assert run(workbook(formula, N2=[1, 0, 40], O1=[10, 20, 30]))[0]["K10"] == expected


@pytest.mark.parametrize("ranges", ["OFFSET(Z!A1,0,0,3),1,P1", "B1:B3,3,INDEX(P1:Q1,1)"])
def test_a_stretched_sum_is_withheld_with_a_cell_that_it_reaches(ranges):
    data = workbook(f"=SUMIF({ranges})", P3="=ANOTHER_ADDIN()", **{"Z!A3": 1})
    assert {"S!K10", "S!P3"} <= set(where(run(data)[1].uncomputed))


@pytest.mark.parametrize(
    ("formula", "listed"),
    [
        ("=_xlfn.XMATCH(0,A1:A4)", True),
        ("=_xlfn.XMATCH(2,A1:A4,-1)", True),
        ("=_xlfn.XLOOKUP(-1,A1:A4,B1:B4,,1)", True),
        ("~=SUM(_xlfn.XMATCH({5,0},A1:A4))", True),
        ("=_xlfn.XMATCH(6.5,A1:A4,-1)", False),
        ("=_xlfn.XLOOKUP(0,A1:A3,B1:B3,9)", False),
        ("=_xlfn.XLOOKUP(J9,A1:A4,G1:G4)", False),
    ],
)
def test_a_number_that_finds_an_empty_cell_is_listed(formula, listed):
    assert where(run(workbook(formula))[1].uncomputed) == ["S!K10"] * listed


def test_a_column_that_a_table_lacks_is_listed():
    assert where(run(workbook("=IFERROR(SUM(T[price]),0)"))[1].uncomputed) == ["S!K10"]


def test_a_defined_name_with_a_question_mark():
    data = build({"A1": 4, "B1": "=paid?*2"}, {"paid": "=S!$A$1"})
    assert run(edit(data, '"paid"', '"paid?"', "xl/workbook.xml"))[0]["B1"] == 8


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("#,##0", -1235),
        ("0.0%", -1234.568),
        ('#,##0.0,"k"', -1200),
        ("0.00_);[Red](0.0)", -1234.6),
        ("General", -1234.5678),
        ("d mmm yyyy", -1234.5678),
        ("0.0E+00", CellError.NA),
    ],
)
def test_precision_follows_the_format(shown, expected):
    assert run(workbook("=-1234.5678", shown))[0]["K10"] == expected
