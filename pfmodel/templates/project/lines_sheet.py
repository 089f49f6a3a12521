"""The sheet on which a project's own lines and its curves are typed."""

import math
from collections.abc import Mapping

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.inputs import InputsSheet
from pfmodel.templates.kit.runs import Entry, Runs, under_dates, width_for
from pfmodel.templates.kit.table import Layout, TableBlock
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project import curves
from pfmodel.templates.project.lookup import Lookup
from pfmodel.values.schema import Value
from pfmodel.values.series import Series

LAYOUT = Layout(
    LINES_TABLE,
    common=("kind", "per", "escalation", "from_year", "to_year", "depreciation"),
    least_rows=40,
    spare_rows=10,
)
_LINES_HELP = (
    "Optional. A line adds to what is on Inputs. For insurance at 0.5% of the capital cost, type "
    "the name insurance, the kind cost, per capex and the amount 0.5%. For a profile, leave amount "
    "blank and fill Year 1 on. For a series, name the row above it dates, and from Year 1 on give "
    "that row calendar years or the dates on which periods end. They hold until the next row "
    "named dates."
)
_CURVES_HELP = (
    "Name a row dates, and give it calendar years or period ends. Under it, pick an input such as "
    "merchant_price, give its values in the money of the day, and leave it blank on Inputs. A "
    "series needs financial_close."
)
_PRINTED_YEARS, _A_PAGE = 3, 12
# How far beyond the tables something that was pasted may have run.
_BEYOND = 500


class LinesSheet:
    """`arguments` follow `inputs` in every call. No call may be made while `fault` has words.

    `status` is a formula for the words at the top, shown as a fault when `failed` holds.
    """

    def __init__(
        self,
        sheet: Sheet,
        inputs: InputsSheet,
        workings: Workings,
        values: Mapping[str, Value],
        status: str,
        failed: str,
    ) -> None:
        lines, apart = LAYOUT.entries(values)
        dated = {n: v for n, v in values.items() if isinstance(v, Series) and "." not in n}
        # Profiles first, since a row under dates is a series.
        named = sorted((dated | apart).items(), key=lambda each: isinstance(each[1], Series))
        rows = list(under_dates((Entry(n, unit=INPUTS[n].unit), value) for n, value in named))
        runs = Runs(sheet, 1 + len(LAYOUT.fields), width_for([*lines, *rows]))
        across = runs.left + _PRINTED_YEARS

        sheet.start(sheet.book.title, ())
        sheet.raw.set_column(runs.left, runs.left + runs.width - 1, 11)
        sheet.put(FIRST_ROW, 0, Formula(status), "wrap wash", across=across)
        sheet.highlight((FIRST_ROW, 0, FIRST_ROW, across - 1), failed, styles.FAILED)
        sheet.put(FIRST_ROW + 1, 0, _LINES_HELP, "note wrap", across=across)
        for row in (FIRST_ROW, FIRST_ROW + 1):
            sheet.raw.set_row(row, 42)
        self.table = TableBlock(runs, workings, FIRST_ROW + 2, LAYOUT, lines)
        top = self.table.bottom + 2
        sheet.put(top, 0, _CURVES_HELP, "note wrap", across=across)
        sheet.raw.set_row(top, 28)
        self.curves = curves.Curves(runs, workings, top + 1, rows)
        sheet.raw.freeze_panes(0, 1)
        longest = max(_PRINTED_YEARS, *(len(each.run) for each in (*lines, *rows)))
        pages = 1 + math.ceil((longest - _PRINTED_YEARS) / _A_PAGE)
        sheet.print_setup(self.curves.bottom, runs.left + longest - 1, pages=(pages, 1))
        sheet.raw.repeat_columns(0)

        self.arguments = f"{self.table.arguments},{curves.ARGUMENTS}"
        self.lookup = Lookup(inputs, self.table, workings)
        self.typed = workings.value(
            "Cells typed on Lines", f"{self.table.typed}+{self.curves.typed}"
        )
        first, width = self.table.bottom - self.table.rows + 1, runs.left + runs.width
        everything = sheet.area(first, 0, self.curves.bottom - first + _BEYOND, width + _BEYOND)
        outside = f"COUNTA({everything})-COUNTA({sheet.area(top, 0, 2, width)})-{self.typed}"
        self.fault = workings.value(
            "Fault on Lines",
            f'IF({outside}>0,"Something on {sheet.name} is outside the yellow cells, where it '
            f'would not be used. Move it or clear it.",{self.curves.fault(self.lookup)})',
        )
