"""`pfmodel diff`, and the helper for golden workbooks."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from pfmodel.testing import assert_golden
from pfmodel.workbook.diff import compare
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.workbook.books import build, data_table, edit

MODEL = {"Model!A1": ["Price", "Revenue"], "Model!B1": ["$/MWh", "$"], "Model!C2": "=C1*10"}
NAMES = {"price": "=Model!$C$1", "out_revenue": "=Model!$C$2", "block": "=Model!$A$1:$C$2"}


def changes(before, after, **options):
    books = (Book(Package(x if isinstance(x, bytes) else build(x))) for x in (before, after))
    return compare(*books, **options).changes


def diff(*arguments):
    return CliRunner().invoke(main, ["diff", *arguments], catch_exceptions=False)


@pytest.fixture
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, price in (("a.xlsx", 50), ("b.xlsx", 55)):
        Path(name).write_bytes(recalculate_bytes(build(MODEL | {"Model!C1": price}, NAMES))[0])


@pytest.mark.parametrize(
    ("before", "after", "kinds"),
    [
        (1e9, 1e9 + 0.9, []),
        (1e9, 1e9 + 1.1, ["value"]),
        (0, 9e-7, []),
        (0, 2e-6, ["value"]),
        ("a", "A", ["value"]),
        (1, "1", ["type"]),
        (1, True, ["type"]),
        (None, 0, ["added"]),
        (0, None, ["removed"]),
        ("=B1", 777, ["formula"]),
        ("=B1", "=$B1", ["formula"]),
        ("=B1", "~=B1", ["formula"]),
        ('="a"', '="A"', ["formula"]),
        ("=SUM(B1:B2 B2)", "=SUM(B1:B2,B2)", ["formula"]),
        ("=sum( 'S'!b1 , 1.0 ) + 2", "=SUM(S!B1,1)+2", []),
        ("=[1]!PF_PRICE(B1)", "=_xludf.PF_PRICE(B1)", []),
        ("=[1]S!B1", "=S!B1", ["formula"]),
    ],
)
def test_one_cell(before, after, kinds):
    assert [each.kind for each in changes({"A1": before}, {"A1": after})] == kinds


def test_errors():
    good, bad = (recalculate_bytes(build({"A1": "=1/B1", "B1": n}))[0] for n in (1, 0))
    assert str(changes(good, bad)[0]) == "S!A1: error 1 -> #DIV/0!"
    assert not changes(bad, bad)


def test_a_formula_with_no_stored_value_does_not_equal_itself():
    data = edit(build({"A1": "=1+1"}), "<v>777</v>", "<v/>")
    assert [each.kind for each in changes(data, data)] == ["no stored value"]


def test_a_shared_formula_equals_its_copies_and_a_data_table_shows_its_input():
    data = build({"B1": "=A1", "B2": "=A2", "D2": 0})
    shared = edit(data, "<f>A1</f>", '<f t="shared" ref="B1:B2" si="0">A1</f>')
    assert not changes(data, edit(shared, "<f>A2</f>", '<f t="shared" si="0"/>'))
    (change,) = changes(*(data_table(data, "D2:D2", f'r1="{at}"') for at in ("A1", "A2")))
    assert change.detail == "formula {=TABLE(,A1)} in D2 -> {=TABLE(,A2)} in D2"


def test_sheets_and_names():
    found = changes(build({"Old!A1": 1}, {"n": "=S!$A$1"}), build({"New!A1": 2}, {"N": "=S!$A$2"}))
    assert list(map(str, found)) == [
        "New: sheet added",
        "Old: sheet removed",
        "N: name =S!$A$1 -> =S!$A$2",
    ]


def test_labels_pass_over_units_and_keep_to_their_own_table():
    labels = {"A1": "Energy sold", "C1": "MWh", "F1": "A note", "H1": "Debt service"}
    found = changes(labels | {"D1": 1, "E1": 1, "I1": 1}, labels | {"D1": 2, "E1": 2, "I1": 2})
    assert [each.label for each in found] == ["Energy sold", "Energy sold", "Debt service"]


def test_a_short_label_far_from_a_heading_is_no_unit():
    labels = {"A1": "Returns", "I1": "PLCR"}
    (found,) = changes(labels | {"N1": 1}, labels | {"N1": 2})
    assert found.label == "PLCR"


@pytest.mark.usefixtures("_files")
class TestFiles:
    def test_text_is_as_the_manual_shows(self):
        done = diff("a.xlsx", "b.xlsx")
        assert done.exit_code == 1
        assert f"```\n{done.stdout}```" in (Path(__file__).parents[2] / "docs/ci.md").read_text(
            "utf-8"
        )

    def test_json(self):
        report = json.loads(diff("a.xlsx", "b.xlsx", "--format", "json").stdout)
        assert not report["equal"]
        assert list(report["changes"][0].values())[:7] == [
            "value",
            "Model",
            "C1",
            "price",
            "Price",
            50,
            55,
        ]

    def test_junit_survives_any_text(self):
        Path("c.xlsx").write_bytes(build(MODEL | {"Model!C1": "<\x1b&é"}, NAMES))
        assert diff("a.xlsx", "c.xlsx", "--format", "junit", "-o", "d.xml").exit_code == 1
        (suite,) = ElementTree.parse("d.xml").getroot()
        assert (suite.get("tests"), suite.get("failures")) == ("3", "2")
        assert suite[0][0].get("message") == r'type 50 -> "<\x1b&é"'

    @pytest.mark.parametrize(
        ("options", "status"),
        [
            ("--relative 0.1", 0),
            ("--absolute 49", 1),
            ("--absolute 50", 0),
            ("--ignore price", 1),
            ("--ignore PRICE --ignore Model!C2:C9", 0),
            ("--ignore model", 0),
            ("--ignore prize", 2),
            ("--relative 5", 2),
            ("--absolute nan", 2),
            ("-o a.xlsx", 2),
        ],
    )
    def test_exit_status(self, options, status):
        assert diff("a.xlsx", "b.xlsx", *options.split()).exit_code == status

    def test_a_missing_file_is_refused(self):
        done = diff("a.xlsx", "none.xlsx")
        assert (done.exit_code, "none.xlsx does not exist" in done.stderr) == (2, True)

    def test_golden(self):
        assert assert_golden("a.xlsx").outputs == {"out_revenue": 500}
        assert_golden("a.xlsx", "b.xlsx", settings={"price": 55})
        with pytest.raises(AssertionError, match='out_revenue "Revenue": 550 -> 500'):
            assert_golden("a.xlsx", "b.xlsx")

    def test_golden_fails_on_stale_values_and_on_cells_that_were_never_computed(self):
        Path("stale.xlsx").write_bytes(build({"A1": "=1+1"}))
        with pytest.raises(AssertionError, match="777 -> 2"):
            assert_golden("stale.xlsx")
        Path("other.xlsx").write_bytes(recalculate_bytes(build({"A1": "=BDP(1)"}))[0])
        with pytest.raises(AssertionError, match="S!A1: Not computed"):
            assert_golden("other.xlsx")
