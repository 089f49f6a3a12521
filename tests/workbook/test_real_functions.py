"""The real worksheet functions, in a workbook of a user's own."""

import subprocess
import sys

import pytest

from pfmodel.functions.cells import CellError, Place
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.xlsx.book import Book
from tests.projects import BASE, BASE_DEBT, BASE_PRICE
from tests.workbook.books import build, data_table, edit, run

IRR = f"B{list(BASE).index('target_irr') + 1}"
INPUTS = {"A1": list(BASE), "B1": list(BASE.values())}
NAMES = {"inputs": f"=S!$A$1:$B${len(BASE)}", "target_irr": f"=S!$B${IRR[1:]}"}


def test_price_debt_and_the_return_at_that_price():
    formulas = {
        "D1": "=PF_PRICE(inputs)",
        "D2": '=PF_RESULT(A:B,"debt")',
        "D3": '=PF_IRR(inputs,"ppa_price",D1)',
    }
    cells, report = run(build(INPUTS | formulas, NAMES))
    assert [cells[at] for at in formulas] == pytest.approx([BASE_PRICE, BASE_DEBT, 0.1], rel=1e-7)
    assert report.ok


def test_a_data_table_and_a_spilled_override_both_return_their_targets():
    formulas = {
        "D2": [0.08, 0.12],
        "E1": '=PF_IRR(inputs,"ppa_price",PF_PRICE(inputs))',
        "E2": [0, 0],
        "F2": '~=PF_PRICE(inputs,"target_irr",D2:D3)',
        "G2": '~=PF_IRR(inputs,"ppa_price",_xlfn.ANCHORARRAY(F2))',
    }
    cells, _ = run(data_table(build(INPUTS | formulas, NAMES), "E2:E3", f'r1="{IRR}"'))
    assert [cells[at] for at in ("E1", "E2", "E3", "G2", "G3")] == pytest.approx(
        [0.1, 0.08, 0.12, 0.08, 0.12]
    )


def test_a_bad_input_is_named_by_its_cell():
    cells, report = run(build(INPUTS | {"D1": "=PF_PRICE(inputs)"}, NAMES), target_irr="8")
    assert isinstance(cells["D1"], CellError)
    assert f"S!{IRR}" in report.problems[0].message


def test_our_irr_on_crests_equity_rows_is_the_one_that_excel_stored(shared):
    path = shared / "reference/nrel-crest-solar.xlsx"
    crest = Book.open(path)
    calls = "".join(  # Before and after tax.
        f'<c r="{column}999"><f>PF_FLOW_IRR(F{row}:AJ{row})</f></c>'
        for column, row in (("A", 54), ("B", 67))
    )
    added = f'<row r="999">{calls}</row></sheetData>'
    data = edit(path.read_bytes(), "</sheetData>", added, crest.sheets["Cash Flow"])
    _, report = recalculate_bytes(data)
    ours = [report.cells[Place("Cash Flow", 998, column)] for column in (0, 1)]
    excels = [crest.values[Place("Cash Flow", row, 3)] for row in (69, 70)]
    assert ours == pytest.approx(excels, abs=1e-9)
    assert report.ok


def test_formulatext_shows_the_users_own_formula():
    cells, _ = run(build({"A1": "=[1]!PF_FLOW_IRR({-1,2})", "A2": "=_xlfn.FORMULATEXT(A1)"}))
    assert cells == {"A1": pytest.approx(1), "A2": "=PF_FLOW_IRR({-1,2})"}


def test_a_plain_workbook_loads_no_heavy_library(tmp_path):
    (tmp_path / "plain.xlsx").write_bytes(build({"A1": "=1+1"}))
    script = (
        "import sys, pathlib, pfmodel.workbook.recalc as r;"
        "r.recalculate(pathlib.Path(sys.argv[1]), None);"
        "print(*{'numpy', 'pandas', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "plain.xlsx"]
    assert subprocess.run(command, check=True, capture_output=True).stdout.strip() == b""
