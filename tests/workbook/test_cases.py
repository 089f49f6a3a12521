"""The small workbooks of tests/data/recalculation.json, whose answers come with their evidence."""

import json
from pathlib import Path

import pytest

from tests.workbook.books import build, edit, run

CASES = json.loads((Path(__file__).parent.parent / "data" / "recalculation.json").read_text())


def many_indirects():
    """The one case that the file describes in words."""
    cells = {
        "A1": list(range(3000)),
        "C1": [f"n_{row % 3000}" for row in range(5000)],
        **{f"D{row}": f"=INDIRECT(C{row})" for row in range(1, 5001)},
    }
    return build(cells, {f"n_{row}": f"=S!$A${row + 1}" for row in range(3000)})


def workbook(case):
    if case["kind"].startswith("indirect-memory"):
        return many_indirects()
    setup = case.get("setup", {})

    def prepare(book, sheet):
        if "table" in setup:
            sheet.add_table(*setup["table"])
        for row in setup.get("hidden_rows", ()):
            sheet.set_row(row - 1, options={"hidden": True})
        for address, value in case["cells"].items():
            shown = setup.get("number_format", {}).get(address)
            style = book.add_format({"num_format": shown}) if shown else None
            stored = setup.get("stored", {}).get(address, 0)
            if not isinstance(value, str):
                sheet.write(address, value, style)
            elif value.startswith("{="):
                sheet.write_dynamic_array_formula(address, value[1:-1], style, stored)
            else:
                sheet.write_formula(address, value, style, stored)

    data = build({}, setup.get("names"), prepare)
    if "calcPr" in setup:
        data = edit(data, "<calcPr ", f"<calcPr {setup['calcPr']} ", "xl/workbook.xml")
    return data


def parameter(case):
    kind = case["kind"].partition(":")[0].split()[0]
    return pytest.param(case, id=kind, marks=[pytest.mark.slow] * (kind == "indirect-memory"))


@pytest.mark.parametrize("case", [parameter(case) for case in CASES])
def test_case(case):
    values, report = run(workbook(case))
    # Iteration stops within Excel's default change of 0.001.
    iterates = "iterate" in case.get("setup", {}).get("calcPr", "")
    expected = pytest.approx(case["expect"], rel=1e-12, abs=1e-3 if iterates else 0)
    assert {address: values.get(address) for address in case["expect"]} == expected
    assert not report.uncomputed
