"""No cell of a workbook that Excel saved silently differs, unless the manual says why."""

import re

import pytest

from tests.conftest import ROOT
from tests.workbook.excel_saved import compare

pytestmark = pytest.mark.slow

# The manual's table of differences is the only one. Its rows begin with a workbook and its cells.
MANUAL = (ROOT / "docs" / "evidence/validation.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| `([^`]+\.xlsx)` \| ([^|]+) \|", MANUAL, re.MULTILINE)


def documented(name):
    listings = (cells for workbook, cells in ROWS if workbook == name)
    return {cell for cells in listings for cell in re.findall("`([^`]+![^`]+)`", cells)}


def check(path, reword=str):
    """The counts of formulas and of those listed, once the rest are known to be accounted for."""
    found = compare(path, reword)
    assert found.differing.keys() == documented(path.name), (path.name, found.differing)
    return found.formulas, found.listed


@pytest.fixture
def folder(shared):
    return shared / "reference" / "excel-saved"


def test_ironcalc(folder):
    counts = [check(path) for path in sorted((folder / "ironcalc").glob("*.xlsx"))]
    assert len(counts) == 124
    assert tuple(map(sum, zip(*counts, strict=True))) == (24_393, 29)


def test_ozzit(folder):
    def unambiguous(formula):
        return formula.replace('"1/7/2026"', '"2026-07-01"')

    assert check(folder / "ozzit.xlsx", unambiguous) == (18_343, 72)


def test_decc(folder, monkeypatch):
    monkeypatch.setenv("PFMODEL_TIME_LIMIT", "3600")  # Its speed is a matter for the benchmark.
    assert check(folder / "decc-2050.xlsx") == (121_580, 0)
