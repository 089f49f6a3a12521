"""What someone without the add-in sees, whether or not their program calculates on opening."""

import re

import pytest

from pfmodel.functions.cells import CellError, Place
from pfmodel.templates import TEMPLATES
from pfmodel.workbook.links import callers
from pfmodel.workbook.notice import NOT_CALCULATED, NOTHING, VALUES_ONLY
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.on_opening import CALCULATION_ID
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.structure import Draft
from tests.templates.kinds import KINDS, written
from tests.templates.shipped import write_csv
from tests.workbook import books

MAIN = "xl/workbook.xml"
TRUSTED = f'<calcPr calcId="{CALCULATION_ID}"/>'
# Data from the first row on, with no results.
_PASTED = {"merchant": ["History"], "expansion": ["Traces"], "battery": ["Prices"]}
# The last is a range with a computed end, which is reported to be calculated on opening.
_VOLATILE = re.compile(
    r"\b(OFFSET|INDIRECT|NOW|TODAY|RAND\w*|CELL|INFO)\(|:INDEX\(|\):", re.IGNORECASE
)


def settings(data):
    return re.search("<calcPr[^>]*>", books.parts(data)[MAIN].decode())[0]


def banners(values):
    """Those of the sheets that have one."""
    return {
        value
        for at, value in values.items()
        if at[1:] == (2, 0) and at.sheet not in ("Workings", "pfmodel_store")
    }


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_asks_for_a_calculation_on_opening(kind):
    assert settings(written(kind)) == TRUSTED


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name == "project")) for name in TEMPLATES],
)
def test_no_call_depends_on_anything_volatile_and_every_banner_is_blank(name):
    book = Book(Package(written(name)))
    texts = {at: each.text for at, each in book.formulas.items()} | book.names
    graph = Graph(book, {})
    upstream = {site for call in callers(book) for site in graph.upstream(call)}
    bare = {site: re.sub('"[^"]*"', "", texts[site]) for site in upstream}
    assert {site: text for site, text in bare.items() if _VOLATILE.search(text)} == {}
    read = book.sheets.keys() - {"pfmodel_store", *_PASTED.get(name, ())}
    assert {book.values.get(Place(sheet, 2, 0)) for sheet in read} == {NOTHING}


@pytest.mark.parametrize("formula", ['=BDP("x")', "~=_xlfn.SEQUENCE(3)"])
def test_excel_must_calculate_what_we_could_not_store(formula):
    data = books.build({"A1": formula, "A2": "in the way"})
    data = books.edit(data, "<calcPr[^>]*>", TRUSTED, MAIN)
    assert 'fullCalcOnLoad="1"' in settings(recalculate_bytes(data)[0])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", TRUSTED),
        ('<calcPr calcId="999999" fullCalcOnLoad="1"/>', '<calcPr calcId="999999"/>'),
        ('<calcPr calcId="0" iterate="1"/>', f'<calcPr calcId="{CALCULATION_ID}" iterate="1"/>'),
    ],
)
def test_other_settings_of_calculation_stay(before, after):
    data = books.edit(books.build({"A1": "=1+1"}), "<calcPr[^>]*>", before, MAIN)
    assert settings(recalculate_bytes(data)[0]) == after


@pytest.mark.parametrize("error", [CellError.NAME, CellError.NA, CellError.REF])
def test_the_banner_shows_once_the_calls_do_not_answer(error):
    book = Book(Package(written("shocks")))
    failing = Draft(book, Patch(formulas=dict.fromkeys(callers(book), error.value))).pack()
    assert banners(recalculate_bytes(failing)[1].cells) == {NOT_CALCULATED}


def test_a_bad_input_is_not_blamed_on_the_add_in():
    report = recalculate_bytes(written("shocks"), {"capacity_factor": "7"})[1]
    assert report.problems
    assert banners(report.cells) == {NOTHING}


def test_a_values_only_copy_says_so_whether_or_not_it_is_calculated():
    data = written("values only")
    assert banners(Book(Package(data)).values) == {VALUES_ONLY}
    assert banners(recalculate_bytes(data)[1].cells) == {VALUES_ONLY}


def test_the_audit_workbook_says_when_it_is_no_longer_as_solved():
    assert banners(Book(Package(written("audit"))).values) == {NOTHING}
    [words] = banners(recalculate_bytes(written("audit"), {"capacity_factor": "30%"})[1].cells)
    assert words.startswith("NOT AS SOLVED")


@pytest.mark.slow
def test_libreoffice_shows_stored_results_or_else_the_banner(libreoffice, tmp_path):
    parts = books.parts(written("shocks"))
    # With no stored values it has to calculate every formula.
    emptied = {
        name: re.sub(rb"(</f>)<v[^>]*>[^<]*</v>", rb"\1", part) for name, part in parts.items()
    }
    (tmp_path / "kept.xlsx").write_bytes(written("shocks"))
    (tmp_path / "lost.xlsx").write_bytes(books.pack(emptied))
    write_csv(libreoffice, tmp_path, ["kept.xlsx", "lost.xlsx"], as_shown=True)
    for sheet in set(Book(Package(written("shocks"))).sheets) - {"Workings"}:
        kept, lost = (
            (tmp_path / f"{name}-{sheet}.csv").read_text("utf-8") for name in ("kept", "lost")
        )
        assert "#NAME?" not in kept
        assert NOT_CALCULATED not in kept
        assert NOT_CALCULATED in lost
