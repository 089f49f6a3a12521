"""The page of limits states the numbers that the code enforces, in this order."""

import re

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.lines import MAX_LINES
from pfmodel.finance.inputs.loans import MAX_LOANS
from pfmodel.finance.sweep import MAX_CASES
from pfmodel.functions import request
from pfmodel.market import limits as market
from pfmodel.studies import monte_carlo
from pfmodel.studies.covenants.settings import SETTINGS
from pfmodel.studies.covenants.stress import MAX_COVERS
from pfmodel.studies.merchant.dispatch import MAX_INTERVALS
from pfmodel.studies.merchant.inputs import VALUATION
from pfmodel.system.electricity import inputs as electricity
from pfmodel.system.electricity.market import MAX_PLANT_INTERVALS
from pfmodel.system.gas import inputs as gas
from pfmodel.system.gas.network import MOST_ROW_DAYS
from pfmodel.templates.kit.imported import MOST_HALF_HOURS
from pfmodel.values.series import MAX_VALUES
from pfmodel.values.tables import MAX_NAME
from pfmodel.workbook.stored_calls.convert import MOST_CELLS, MOST_COLUMNS
from pfmodel.xlsx import limits
from tests.docs.reference import DOCS

MB = 2**20
# fmt: off
ENFORCED = {
    "Workbooks": [
        limits.UNPACKED_BYTES / MB, limits.PARTS, limits.CELLS, limits.ARGUMENT_CELLS,
        MOST_CELLS, MOST_COLUMNS, MOST_HALF_HOURS,
    ],
    "Formulas": [
        limits.SECONDS, limits.MEMORY_BYTES / MB, limits.NESTING, limits.RANGE_CELLS,
        limits.GENERATED_CELLS, limits.ITERATIONS,
    ],
    "Projects and studies": [
        INPUTS["life_years"].high, INPUTS["construction_months"].high, MAX_LINES, MAX_LOANS,
        MAX_NAME, MAX_VALUES, request.MAX_CASES, MAX_CASES,
        monte_carlo.CASES.high, MAX_COVERS, SETTINGS["draws"].high,
        SETTINGS["paths"].high, VALUATION["paths"].high, MAX_INTERVALS,
    ],
    "Market files": [
        market.INTERVALS, market.FILE_BYTES / MB, market.TOTAL_BYTES / MB, market.FILES,
        market.NESTING, market.COLUMNS, market.CELLS, *market.YEARS,
    ],
    "Market models": [
        MAX_PLANT_INTERVALS, MOST_ROW_DAYS,
        *{each.SETTINGS["time_limit_seconds"].high for each in (electricity, gas)},
    ],
}
# fmt: on


def test_the_page_is_current():
    stated = {}
    for section in (DOCS / "limits.md").read_text("utf-8").split("\n## ")[1:]:
        last_column = " ".join(re.findall(r"([^|\n]*)\|$", section, re.MULTILINE))
        numbers = re.findall(r"\d+", last_column.replace(",", ""))
        stated[section.partition("\n")[0]] = list(map(int, numbers))
    assert stated == ENFORCED
