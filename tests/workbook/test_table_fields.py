"""`--set insurance.amount=…` and `pfmodel names`, on a table in a workbook of one's own."""

import io

import pytest
import xlsxwriter
from click.testing import CliRunner
from pytest import approx

from pfmodel import solve
from pfmodel.cli import main
from pfmodel.errors import FileError
from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc import recalculate_bytes

DEAL = {"life_years": 3, "total_capex": 100}
TABLE = [
    ["Kind", "Name", "Amount", None, None, "Notes"],
    ["revenue", "Toll income", 50, 60, 70, "From the traffic study"],
    ["cost", "staff", 5],
    ["cost", "lease", "=1+1"],
]


def workbook(table=TABLE, name="lines"):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet("S")
        for row, cells in enumerate([*DEAL.items(), [], *table]):
            sheet.write_row(row, 0, cells)
        sheet.write("H1", f'=PF_IRR(A1:B2,"lines",{name})')
        book.define_name(name, "=S!$A$3:$F$9")
        book.define_name("out_irr", "=S!$H$1")
    return buffer.getvalue()


def test_one_value_replaces_a_whole_profile_and_leaves_its_note():
    _, report = recalculate_bytes(workbook(), {"toll-income.Amount": "80", "STAFF.amount": "8"})
    lines = [{"name": "net", "kind": "revenue", "amount": 80 - 8 - 2}]
    assert report.outputs["out_irr"] == approx(solve(DEAL | {"lines": lines}).equity_irr)
    assert report.cells[Place("S", 4, 5)] == "From the traffic study"


@pytest.mark.parametrize(
    ("data", "key", "cause"),
    [
        (
            workbook(),
            "staf.amount",
            'no line is named "staf", and no loan. Did you mean staff.amount',
        ),
        (workbook(), "staff.per", 'its table has no column "per"'),
        (workbook(), "lease.amount", "S!C7 holds a formula"),
        (workbook([*TABLE, TABLE[2]]), "staff.amount", "it could be S!C6 and S!C8"),
        (workbook(name="costs"), "staff.amount", "no line in a range named lines"),
    ],
    ids=["row", "column", "formula", "twice", "no table"],
)
def test_refusals(data, key, cause):
    with pytest.raises(FileError, match=cause):
        recalculate_bytes(data, {key: "1"})


def test_names_lists_the_fields_that_can_be_set(tmp_path):
    (tmp_path / "own.xlsx").write_bytes(workbook())
    printed = CliRunner().invoke(main, ["names", str(tmp_path / "own.xlsx")]).output
    assert [each.split() for each in printed.splitlines()[1:]] == [
        ["toll_income.kind", "S!A5", "revenue"],
        ["toll_income.amount", "S!C5", "(varies)"],
        ["staff.kind", "S!A6", "cost"],
        ["staff.amount", "S!C6", "5"],
        ["lease.kind", "S!A7", "cost"],
    ]
