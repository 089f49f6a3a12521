"""In a workbook that counts days from 1904, no day number may reach a function."""

import pytest

from pfmodel.workbook.recalc.dated import call_in_1904
from tests.cells import block
from tests.projects import BASE

DATED = BASE | {"financial_close": "2026-12-31"}
YEARS, DAYS = list(range(2027, 2052)), list(range(46752, 46752 + 25 * 366, 365))[:25]


def said(*arguments):
    return call_in_1904("PF_EXPLAIN", [block(each) for each in arguments]).rows[0][0]


def table(dates):
    return [["name", "kind", *dates], ["lease", "cost", *[1] * 25]]


@pytest.mark.parametrize(
    "arguments",
    [
        (BASE | {"Financial close (date)": 46387},),
        (DATED, "price_base_date", 46387),
        (DATED | {"dates": DAYS, "maintenance_capex": [1] * 25},),
        (DATED, "lines", table(DAYS)),
    ],
)
def test_day_numbers_are_refused(arguments):
    assert "1904 date system" in said(*arguments)


def test_calendar_years_are_safe():
    assert said(DATED, "lines", table(YEARS)).startswith("Equity earns")
