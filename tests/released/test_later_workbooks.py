"""Workbooks as later releases of a format wrote them. Never rebuild a released folder.

Release 2 is commit f59ad20. A template's first version is in the folder of its format.
"""

from pathlib import Path

import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from pfmodel.workbook.book import Book
from pfmodel.workbook.stored_calls import refresh
from tests.released.test_released import CHANGED, SLOW, near, stored

HERE = Path(__file__).parent
RAISED = CHANGED | {"example-tolled-battery": "total_capex"}
pytestmark = pytest.mark.slow


def each(pattern):
    paths = sorted(HERE.glob(pattern))
    return pytest.mark.parametrize("path", paths, ids=[f"{p.parent.name}/{p.stem}" for p in paths])


def results_in(book):
    return {name: value for name, value in stored(book).items() if name.startswith("out_")}


@each("release-*/*.xlsx")
def test_it_gives_its_stored_results_and_follows_an_input(path):
    book = Book.open(path)
    results = results_in(book)
    # The wording of an explanation may improve.
    results.pop("out_explanation", None)
    report = refresh(book.package, {}, long_jobs=True)[1]
    assert report.ok, report.lines()
    assert results
    assert {name: report.outputs[name] for name in results} == near(results, 1e-6)

    name, slow = RAISED.get(path.stem, "capex_per_kw"), path.stem in SLOW
    changed = refresh(book.package, {name: stored(book)[name] * 1.1}, long_jobs=not slow)[1]
    if slow:
        assert changed.names["check_up_to_date"] is False
    else:
        assert changed.ok, changed.lines()
        assert changed.outputs != near(report.outputs, 1e-4)


@each("release-*/project.xlsx")
def test_a_project_moves_to_todays_template(path, tmp_path):
    moved = tmp_path / "moved.xlsx"
    done = CliRunner().invoke(main, ["new", "project", "--from", str(path), "-o", str(moved)])
    assert (done.exit_code, "Not carried" in done.output) == (0, False)
    before, after = results_in(Book.open(path)), results_in(Book.open(moved))
    numbers = {name: value for name, value in before.items() if isinstance(value, float)}
    assert numbers
    assert {name: after[name] for name in numbers} == near(numbers, 1e-6)
