"""Our calls among Excel's own formulas. Expected values are worked by hand."""

import pytest

from pfmodel.functions.cells import CellError
from tests.workbook import books
from tests.workbook.books import build, data_table, edit, iterative, run, where

DATA = {"A1": [1, 2, 4], "Bob's data!A1": [10, 20, 40]}
NAMES = {
    "flows": "=S!$A$1:$A$3",
    "alias": "=flows",
    "twice": "=S!$A$1:$A$3*2",
    "rate": "=0.5",
    "S!rate": "=0.25",
    "beside": "=S!$A1",
    "total": "=PF_TOTAL(flows)",
    "counted": "=PF_COUNT(S!$A$2)",
}


@pytest.fixture(autouse=True)
def _functions(monkeypatch):
    books.use_simple_functions(monkeypatch)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=PF_TOTAL(A1:A3)", 7),
        ("=pf_total( A1 , 3 )", 4),
        ("=PF_TOTAL()", 0),
        ("=2^PF_TOTAL(A1:A2)-PF_TOTAL(PF_TOTAL(A3)*2,1)", -1),
        ("=PF_TOTAL('Bob''s data'!A1:A3,alias)", 77),
        ("=PF_TOTAL(A:A)", 7),
        ("=PF_TOTAL({1,2;3,4})", 10),
        ("=PF_TOTAL(twice)", 14),
        ("=PF_TOTAL(rate)", 0.25),
        ("=PF_TOTAL(1/3)", 1 / 3),
        ("=[1]!PF_TOTAL(A3)", 4),
        ("='C:\\Add ins\\pfmodel.xlam'!PF_TOTAL(A3)", 4),
        ("=_xludf.PF_TOTAL(A3)", 4),
        ('="PF_TOTAL(A1)"&PF_TOTAL(A2,"),(")', "PF_TOTAL(A1)2"),
        ("=total*2", 14),
        ("=PF_TOTAL(counted,total)", 15),
        ("=INDEX(PF_COUNT(3),3,2)", 9),
        ("=SUM(PF_COUNT(3))", 20),
        ("=PF_TOTAL(PF_COUNT(3))", 20),
        ("=PF_COUNT(3)+1", 2),
        # What depends on the formula's own cell, C2.
        ("=PF_TOTAL(ROW()*10,COLUMN())", 23),
        ("=PF_TOTAL(beside)", 2),
        ("=PF_TOTAL(beside*3)+beside", 8),
        ("=PF_TOTAL(flows*10)", 20),
        ("=PF_TOTAL(1)+flows", 3),
        ("=PF_TOTAL(IF(flows=2,flows,0))", 7),
        ("=PF_TOTAL(SUMPRODUCT(flows*flows))", 21),
        ("~=PF_TOTAL(flows*10)", 70),
        ("~=PF_TOTAL(_xlfn.SINGLE(flows))", 2),
        ("~=PF_TOTAL(_xlfn.SINGLE(OFFSET(A1,0,0,3)))", 2),
        ("~=_xlfn.SINGLE(PF_COUNT(3))", 1),
        ('=PF_TOTAL(INDIRECT("A"&3),INDIRECT("flows"))', 11),
        ("=PF_TOTAL(A1:INDEX(flows,2))", 3),
        ("=PF_TOTAL(OFFSET(A1,1,0,2))", 6),
        ("~=_xlfn.LET(_xlpm.x,A2*3,_xlpm.y,PF_TOTAL(_xlpm.x,1),PF_TOTAL(_xlpm.y,_xlpm.x))", 13),
        ("~=_xlfn.LET(_xlpm.flows,5,PF_TOTAL(_xlpm.flows))", 5),
        ("~=_xlfn.LET(_xlpm.x,1,PF_TOTAL(_xlfn.LET(_xlpm.x,_xlpm.x+A3,_xlpm.x*2)))", 10),
        ("~=SUM(_xlfn.MAP(flows,_xlfn.LAMBDA(_xlpm.x,_xlpm.x*PF_TOTAL(A2))))", 14),
        ("=VLOOKUP(PF_TOTAL(A2),A1:A3,1,FALSE)", 2),
        # Array constants are whole even in an ordinary formula.
        ("=SUM({1,2}*2)", 6),
        ("=SUM(SUMIF(flows,{1,4}))", 5),
        ("=SUM(COUNTIF(flows,{1,4}))+PF_TOTAL(1)", 3),
    ],
)
def test_formula(formula, expected):
    cells, report = run(build(DATA | {"C2": formula}, NAMES))
    assert cells["C2"] == expected
    assert set(cells) == {"A1", "A2", "A3", "C2"}
    assert report.ok


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("A3:B4", "[[4.0, None], [None, None]]@S!A3"),
        ("alias", "[[1.0], [2.0], [4.0]]@S!A1"),
        (',"a""b",', "[[None]]@None [['a\"b']]@None [[None]]@None"),
        ("IF(TRUE,B1)", "[[None]]@None"),
        ("_xlfn.SINGLE(B1:B3)", "[[None]]@None"),
        ("CHOOSE(1,A3:A4)", "[[4.0], [None]]@S!A3"),
        ("CHOOSE(1,A3:A4,A1:A2)", "[[4.0], [None]]@None"),
        ('TRUE,""&B1', "[[True]]@None [['']]@None"),
        ("1/0", "[[<CellError.DIV0: '#DIV/0!'>]]@None"),
        ("_xlfn.ANCHORARRAY(H1)", "[[1.0], [2.0]]@S!H1"),
        ("Costs[Capex]", "[[5.0], [6.0]]@S!F2"),
        ("Costs[[#This Row],[Item]:[Capex]]", "[['a', 5.0]]@S!E2"),
        ("Costs[[#Headers],[Item]]", "[['Item']]@S!E1"),
        ("Costs", "[['a', 5.0], ['b', 6.0]]@S!E2"),
        ("Costs[[#This Row],[Capex]]*2", "[[10.0]]@None"),
    ],
)
def test_what_a_function_is_given(arguments, expected):
    def add_table(_, sheet):
        columns = [{"header": "Item"}, {"header": "Capex"}]
        sheet.add_table(
            "E1:F3", {"name": "Costs", "columns": columns, "data": [["a", 5], ["b", 6]]}
        )

    formulas = {"C2": f"~=PF_SHOW({arguments})", "H1": "~=A1:A2"}
    cells, _ = run(build(DATA | formulas, NAMES, add_table))
    assert cells["C2"] == expected


def test_shared_formulas():
    data = build(DATA | {f"B{row}": "=PF_TOTAL($A$1:A1)*10" for row in (1, 2, 3)})
    data = edit(data, '(r="B1">)<f>', r'\1<f t="shared" ref="B1:B3" si="0">')
    data = edit(data, "<f>[^<]*</f>", '<f t="shared" si="0"/>')
    cells, _ = run(data)
    assert [cells[f"B{row}"] for row in (1, 2, 3)] == [10, 30, 70]


def test_a_long_chain_runs_each_call_once(monkeypatch):
    seen, call = [], books.table.call
    monkeypatch.setattr(books.table, "call", lambda *given: seen.append(given) or call(*given))
    cells, _ = run(build({f"A{row}": f"=PF_TOTAL(A{row + 1}*1,1)" for row in range(1, 121)}))
    assert cells["A1"] == len(seen) == 120


def test_links_that_the_text_does_not_show():
    formulas = {"A1": '=PF_TOTAL(INDIRECT("A"&2))', "A2": "=PF_TOTAL(D3)", "C1": "~=PF_COUNT(3)"}
    cells, report = run(build(formulas))
    assert (cells["A1"], report.ok) == (9, True)


def test_a_fixed_array_is_padded_and_cut():
    cells, _ = run(build({"A1:A3": "{=PF_COUNT(2)}", "D1:D2": "{=PF_TOTAL(ROW())}"}))
    assert cells == {"A1": 1, "A2": 2, "A3": CellError.NA, "D1": 3, "D2": 3}


@pytest.mark.parametrize(("size", "total", "rows"), [(3, 20, 3), (0, 0, 1)])
def test_spill_reference(size, total, rows):
    spill = "_xlfn.ANCHORARRAY(A1)"
    cells, _ = run(
        build({"A1": f"~=PF_COUNT({size})", "D1": f"=SUM({spill})", "E1": f"=ROWS({spill})"})
    )
    assert (cells["D1"], cells["E1"]) == (total, rows)


def test_a_blocked_spill_is_a_problem_and_overwrites_nothing():
    cells, report = run(build({"A1": "~=PF_COUNT(3)", "B3": "mine"}))
    assert cells == {"A1": CellError.SPILL, "B3": "mine"}
    assert where(report.problems) == ["S!A1"]


@pytest.mark.parametrize(
    ("formula", "matters"),
    [
        ("=PF_TOTAL(A1)", True),
        ("=IFERROR(PF_TOTAL(A1),0)", True),
        ("=IF(A1<0,PF_TOTAL(A1),0)", True),
        ("=IF(A1<0,0,PF_TOTAL(A1))", False),
        ("=IF(A1>0,IF(TRUE,PF_TOTAL(A1)),0)", False),
        ("=IFERROR(1,PF_TOTAL(A1))", False),
        ("=IFERROR(1/0,PF_TOTAL(A1))", True),
        ("=CHOOSE(2,PF_TOTAL(A1),0)", False),
        ("=_xlfn.IFS(A1>0,PF_TOTAL(A1),TRUE,0)", False),
        ("=_xlfn.SWITCH(A1,-1,0,PF_TOTAL(A1))", False),
        ("=_xlfn.SWITCH(A1,5,0,PF_TOTAL(A1))", True),
        ("~=IF({1,0},0,PF_TOTAL(A1))", True),
    ],
)
def test_a_failure_counts_only_in_a_branch_that_is_taken(formula, matters):
    _, report = run(build({"A1": -1, "B1": formula}))
    assert list(map(str, report.problems)) == ["S!B1: S!A1 is -1.0"] * matters


def test_one_cause_is_printed_once():
    _, report = run(build({"A1": -1} | {f"B{row}": "=PF_TOTAL(A1)" for row in range(1, 6)}))
    assert report.lines() == ["S!B1, S!B2, S!B3 and 2 more: S!A1 is -1.0"]


@pytest.mark.parametrize("model", ["=PF_TOTAL(A1*10,A2)", "=A1*10+A2"])
@pytest.mark.parametrize(
    ("attributes", "edges", "expected"),
    [
        (
            'dt2D="1" dtr="1" r1="A1" r2="A2"',
            {"C1": "=A3", "D1": 3, "E1": 4, "C2": [5, 6]},
            [35, 45, 36, 46],
        ),
        ('dtr="0" r1="A1"', {"D1": "=A3", "E1": "=A3*2", "C2": [5, 6]}, [52, 104, 62, 124]),
        ('dtr="1" r1="A2"', {"D1": 3, "E1": 4, "C2": "=A3", "C3": "=-A3"}, [13, 14, -13, -14]),
    ],
)
def test_data_table(model, attributes, edges, expected):
    stale = {"D2": [7, 7], "E2": [7, 7], "G1": "=PF_TOTAL(D2)", "G2": "=D2*2"}
    data = build({"A1": 1, "A2": "=1+1", "A3": model} | edges | stale)
    cells, report = run(data_table(data, "D2:E3", attributes))
    assert [cells[each] for each in ("D2", "E2", "D3", "E3")] == expected
    assert [cells[each] for each in ("A1", "A2", "A3")] == [1, 2, 12]
    assert (cells["G1"], cells["G2"]) == (expected[0], 2 * expected[0])
    assert report.ok


def test_a_failed_case_of_a_data_table_is_named():
    data = build({"A1": 1, "D1": "=PF_TOTAL(A1)", "C2": [5, -6], "D2": [7, 7]})
    cells, report = run(data_table(data, "D2:D3", 'r1="A1"'))
    assert (cells["D2"], cells["D3"]) == (5, CellError.NUM)
    assert where(report.problems) == ["S!D3"]


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        ({"A1": "=100+B1", "B1": "=A1*0.2"}, 125),
        ({"A1": "=100+OFFSET(C1,0,-1)", "B1": "=A1*0.2"}, 125),
        ({"A1": "=PF_TOTAL(100,B1)", "B1": "=A1*0.2"}, 125),
        ({"A1": "=100+B1", "B1": "=A1/PF_TOTAL(5)"}, 125),
    ],
)
def test_iteration(formulas, expected):
    cells, report = run(iterative(build(formulas)))
    assert cells["A1"] == pytest.approx(expected, abs=1e-8)
    assert report.ok
