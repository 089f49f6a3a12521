"""Whatever a workbook stores in the cells that its formulas fill, the results are the same."""

import random
import re

import pytest

from pfmodel.functions.cells import CellError
from pfmodel.workbook.recalc import calculation, recalculate_bytes
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from tests.workbook import books

# {a} and {b} are formulas made before, which may lie above or below.
FORMULAS = [
    "={a}+{b}",
    "=SUM(Costs[Double])+{a}",
    '=SUMIF(Costs[Amount],">3",Costs[Double])',
    "=INDEX(Costs[Double],2)*rate",
    "=doubled+{a}",
    "=SUM(_xlfn.ANCHORARRAY(K1))+{a}",
    "=SUM(K1:K9)+K4",
    "=SUM(M1:M3)-{a}",
    "=OFFSET({a},0,0)+SUM(OFFSET(H1,1,0,2,1))",
    '=INDIRECT("{a}")+INDIRECT("H"&2)',
    '=SUMIF(A1:A4,">2",H1)',
    "=PF_TOTAL({a},H1:H4)",
    "=PF_TOTAL(Costs[Double],_xlfn.ANCHORARRAY(O1))",
    "=IFERROR({a}/0,{b})+Other!A1",
    "=COUNT(R2:R3)+SUM(R2:R3)",
]
JUNK = [0.0, -5.5, 1e9, "old", "", True, CellError.NA, CellError.REF, None]


def generated(chance):
    cells = {"A1": [chance.randint(1, 5) for _ in range(4)], "Other!A1": "=S!H4*2"}
    cells |= {f"H{row}": f"=A{row}*3" for row in range(1, 5)}
    cells |= {"M1:M3": "=H1:H3+1", "O1": "~=PF_COUNT(A2)"}
    cells |= {"R1": "=H1+1", "Q2": [7, 8], "R2": [0, 0]}
    made = ["H1", "H3"]
    for row in chance.sample(range(1, 30), 7):
        formula = chance.choice(FORMULAS)
        cells[f"F{row}"] = formula.format(a=chance.choice(made), b=chance.choice(made))
        made.append(f"F{row}")

    def prepare(_, sheet):
        columns = [
            {"header": "Amount"},
            {"header": "Double", "formula": "=Costs[[#This Row],[Amount]]*2+$H$1"},
        ]
        rows = [[chance.randint(1, 9)] for _ in range(3)]
        sheet.add_table("C1:D4", {"name": "Costs", "columns": columns, "data": rows})
        sheet.write_dynamic_array_formula("K1:K5", "=_xlfn.SEQUENCE(A1)")

    data = books.build(cells, {"rate": "=S!$H$2", "doubled": "=SUM(S!$H$1:$H$4)*2"}, prepare)
    data = books.edit(data, r"<f>A1\*3", '<f t="shared" ref="H1:H4" si="0">A1*3')
    data = books.edit(data, r"<f>A[234]\*3</f>", '<f t="shared" si="0"/>')
    return books.data_table(data, "R2:R3", 'dt2D="0" dtr="0" r1="A1"')


def storing(data, value):
    book = Book(Package(data))
    filled = [place for formula in book.formulas.values() for place in formula.area.places()]
    return book.package.pack(Patch(results={at: value() for at in filled}).parts(book))


@pytest.mark.parametrize("seed", range(16))
def test_any_stored_values_or_none_give_the_same_results(seed, monkeypatch):
    books.use_simple_functions(monkeypatch)
    chance = random.Random(seed)
    data = generated(chance)
    if seed % 4 == 0:
        data = books.iterative(data)  # With no circle, that changes nothing.
    settings = {"S!A1": chance.randint(1, 7), "S!C2": chance.randint(1, 9)}
    expected = recalculate_bytes(storing(data, lambda: None), settings)[1]
    assert expected.lines() == []
    for value in (lambda: chance.choice(JUNK), lambda: chance.uniform(1, 99)):
        assert recalculate_bytes(storing(data, value), settings)[1] == expected


@pytest.mark.parametrize("spacing", ["", "\n  "])
def test_the_engine_is_given_no_stored_result(spacing, monkeypatch):
    loaded, engine = [], calculation.Engine
    monkeypatch.setattr(
        calculation, "Engine", lambda data, *rest: loaded.append(data) or engine(data, *rest)
    )
    cells = {"A1": [1, 2], "B1": "=A1*2", "C1:C2": "=A1:A2", "D1": "~=A1:A2", "T!A1": "=S!B1"}
    data = storing(books.build(cells), lambda: 424242.0)
    values, _ = books.run(books.edit(data, "<v>", f"{spacing}<v>"))
    assert [values[each] for each in ("B1", "C2", "D2")] == [2, 2, 2]
    assert loaded
    assert not any(re.search(b"424242", part) for part in books.parts(loaded[0]).values())
