"""What one edit to the project template asks of Python."""

import pytest

from pfmodel.workbook.recalc.settings import read_settings
from pfmodel.workbook.source import _Calls
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.templates.shipped import project_to


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["Base", "Sweep"])
def test_no_case_is_solved_twice_and_empty_columns_are_not_sent(scenario):
    book = Book(Package(project_to(0)))
    found = _Calls(book, read_settings(book, {"scenario": scenario}))
    found.run()
    assert len(found.arguments) == 13
    for inputs, *others in found.arguments.values():
        # Names and values, and one blank to show that no profile follows.
        assert {len(row) for row in inputs.rows} == {3}
        # The empty tables come as headings and one blank row.
        assert sum(len(row) for block in others for row in block.rows) < 150
