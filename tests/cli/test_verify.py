"""`verify`, `--keep-stored` and `--iterate`."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from pfmodel.functions.cells import CellError
from pfmodel.testing import assert_golden
from pfmodel.workbook.recalc import recalculate, recalculate_bytes
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import parse_area
from tests.workbook import books

MARKET = {"A1": 2, "A2": 10, "B1": "=A1*2", "C1": "=BDP(B1)", "D1": "=C1*A2", "E1": "=[1]P!A1"}
MARKET_VALUES = {"B1": 4.0, "C1": 50.0, "D1": 500.0, "E1": 'a "b"'}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def pfmodel(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def at(address):
    return parse_area("S", address).corner


def save(cells, stored, names=None, prepare=None):
    """Write m.xlsx with the `stored` results."""
    book = Book(Package(books.build(cells, names, prepare)))
    patch = Patch(results={at(address): value for address, value in stored.items()})
    data = book.package.pack(patch.parts(book))
    Path("m.xlsx").write_bytes(data)
    return data


def test_a_workbook_that_agrees_passes_and_nothing_is_written(folder):
    data = save({"A1": 2, "B1": "=A1*2", "C1": "=1/0"}, {"B1": 4.0, "C1": CellError.DIV0})
    done = pfmodel("verify", "m.xlsx")
    assert (done.exit_code, done.stdout) == (0, "2 formulas: agree 2, differ 0.\n")
    assert [each.read_bytes() for each in folder.iterdir()] == [data]


def test_a_workbook_of_values_alone_says_that_nothing_was_compared():
    save({"A1": 2}, {})
    assert "no formulas, so nothing was compared" in pfmodel("verify", "m.xlsx").stdout


def test_only_the_first_cells_that_differ_are_listed():
    cells = {"A1": 2, "B1": "=A1*2", "C1": "=SUM(B1:B9)", "D1": "=OFFSET(A1,0,2)", "E1": "=A1"}
    save(cells, {"B1": 5.0, "C1": 5.0, "D1": 5.0, "E1": 2.0})
    done = pfmodel("verify", "m.xlsx")
    assert done.exit_code == 1
    assert done.stdout.splitlines()[1:] == [
        "S!B1: stored 5, computed 4",
        "    =A1*2",
        "4 formulas: agree 1, differ 3 (first 1).",
    ]
    assert pfmodel("verify", "m.xlsx", "--absolute", "1").exit_code == 0
    assert pfmodel("verify", "m.xlsx", "--relative", "-1").exit_code == 2


def test_a_first_difference_is_found_behind_offset_and_in_a_spill_that_grew():
    save({"A1": 2, "B1": "=OFFSET(A1,0,0)", "C1": "=B1"}, {"B1": 3.0, "C1": 3.0})
    assert "S!B1: stored 3, computed 2" in pfmodel("verify", "m.xlsx").stdout
    save({"A1": "~=_xlfn.SEQUENCE(2)"}, {"A1": 1.0})
    assert "S!A2: stored nothing, computed 2" in pfmodel("verify", "m.xlsx").stdout


def test_volatile_cells_are_held_so_that_what_they_feed_is_compared():
    cells = {"A1": "=RAND()", "A2": "=now", "B1": "=A1+A2", "C1": '="NOW()"'}
    stored = {"A1": 0.25, "A2": 4e4, "B1": 40000.25, "C1": "NOW()"}
    save(cells, stored, {"now": "=TODAY()"})
    done = pfmodel("verify", "m.xlsx")
    assert done.exit_code == 0
    assert done.stdout.endswith("4 formulas: agree 2, differ 0, volatile 2.\n")
    save(cells, stored | {"B1": 1.0}, {"now": "=TODAY()"})
    assert "S!B1: stored 1, computed 40000.25" in pfmodel("verify", "m.xlsx").stdout


def test_what_cannot_be_compared_does_not_pass():
    save({"A1": "=1+1"}, {"A1": None})
    done = pfmodel("verify", "m.xlsx")
    assert (done.exit_code, done.stdout[:22]) == (1, "S!A1: No stored value.")
    save(MARKET, MARKET_VALUES)
    done = pfmodel("verify", "m.xlsx")
    assert done.exit_code == 1
    assert "add --keep-stored" in done.stdout
    assert done.stdout.endswith("agree 1, differ 0, not computed 3.\n")
    done = pfmodel("verify", "m.xlsx", "--keep-stored")
    assert done.exit_code == 0
    assert done.stdout.endswith("agree 2, differ 0, kept 2.\n")


@pytest.mark.parametrize("command", ["recalc", "run"])
def test_kept_cells_are_listed_and_keep_their_formulas(command):
    save(MARKET, MARKET_VALUES)
    done = pfmodel(command, "m.xlsx", "--keep-stored", "--set", "S!A2=3", "-o", "out.xlsx")
    assert done.exit_code == 0
    assert "S!C1: Kept as stored: it calls BDP" in done.stderr
    assert "S!E1: Kept as stored: it links to another workbook." in done.stderr
    out = Book.open(Path("out.xlsx"))
    assert (out.values[at("D1")], out.values[at("E1")]) == (150, 'a "b"')
    assert out.formulas[at("C1")].text == "BDP(B1)"


def test_a_kept_cell_whose_input_changed_is_not_computed_now_or_from_the_copy():
    save(MARKET | {"F1": "=BDP(C1)"}, MARKET_VALUES | {"F1": 7.0})
    assert recalculate(Path("m.xlsx"), None, {"S!A1": 2}, keep_stored=True).ok
    report = recalculate(Path("m.xlsx"), Path("out.xlsx"), {"S!A1": 3}, keep_stored=True)
    assert books.where(report.uncomputed) == ["S!C1", "S!D1", "S!F1"]
    assert books.where(report.kept) == ["S!E1"]
    assert report.cells[at("D1")] is CellError.NA
    [line] = report.lines()
    assert "out of date, as S!B1 has changed. That leaves 1 more cell not computed." in line
    again = recalculate(Path("out.xlsx"), None, keep_stored=True)
    assert "no stored value to keep" in again.lines()[0]


@pytest.mark.parametrize(("varied", "withheld"), [("A1", True), ("A2", False)])
def test_a_data_table_cannot_vary_the_input_of_a_kept_cell(varied, withheld):
    data = save(MARKET | {"H1": "=D1", "G2": [3, 4], "H2": [0, 0]}, MARKET_VALUES)
    data = books.data_table(data, "H2:H3", f'dt2D="0" dtr="0" r1="{varied}"')
    _, report = recalculate_bytes(data, keep_stored=True)
    assert report.cells[at("H3")] == (CellError.NA if withheld else 200)
    assert ("the data table at S!H2 varies its inputs" in "".join(report.lines())) is withheld


def test_spills_and_names_from_outside_are_kept_but_a_misspelt_call_is_not():
    def prepare(_, sheet):
        sheet.write_dynamic_array_formula("A1:A2", "=BDH(1)")

    cells = {"B1": "=SUM(_xlfn.ANCHORARRAY(A1))", "C1": "=far*2", "D1": "=PF_PRISE(1)"}
    data = save(cells, {"A1": -1.5, "A2": 4.0, "C1": 8.0}, {"far": "=[1]P!$A$1"}, prepare)
    _, report = recalculate_bytes(data, keep_stored=True)
    assert (report.cells[at("B1")], report.cells[at("C1")]) == (2.5, 8)
    assert books.where(report.kept) == ["S!A1", "S!C1"]
    assert books.where(report.uncomputed) == ["S!D1"]


def test_iterate_turns_iteration_on_in_the_copy_too():
    data = save({"A1": "=1+B1/2", "B1": "=A1"}, {"A1": 2.0, "B1": 2.0})
    refused = pfmodel("recalc", "m.xlsx")
    assert (refused.exit_code, "add --iterate" in refused.stderr) == (1, True)
    assert pfmodel("recalc", "m.xlsx", "--iterate", "-o", "out.xlsx").exit_code == 0
    assert Book.open(Path("out.xlsx")).iterates
    assert pfmodel("verify", "m.xlsx", "--iterate").exit_code == 0
    bare = books.edit(data, "<calcPr [^>]*>", "", "xl/workbook.xml")
    assert recalculate_bytes(bare, iterate=True)[1].cells[at("A1")] == pytest.approx(2, abs=0.01)


def test_a_circle_that_differs_is_listed():
    save({"A1": "=1+B1/2", "B1": "=A1"}, {"A1": 9.0, "B1": 9.0})
    assert "S!A1: stored 9" in pfmodel("verify", "m.xlsx", "--iterate").stdout


def test_assert_golden_takes_both_options():
    save(MARKET | {"G1": "=1+G1/2"}, MARKET_VALUES | {"G1": 2.0})
    assert len(assert_golden("m.xlsx", keep_stored=True, iterate=True).kept) == 2
    with pytest.raises(AssertionError, match="iteration is off"):
        assert_golden("m.xlsx", keep_stored=True)


def test_one_cause_prints_once(monkeypatch):
    books.use_simple_functions(monkeypatch)
    cells = {"A1": -1, "B1": "=PF_TOTAL(A1)", "C1": "=B1>0", "C2": "=B1<9", "C3": "=A1>0"}
    save(cells, {}, {f"check_{n}": f"=S!$C${n}" for n in (1, 2, 3)})
    done = pfmodel("recalc", "m.xlsx")
    assert done.exit_code == 1
    assert done.stderr.splitlines() == [
        "S!B1: S!A1 is -1.0",
        "2 checks give errors too: check_1, check_2.",
        "S!C3: The check check_3 is FALSE.",
    ]
