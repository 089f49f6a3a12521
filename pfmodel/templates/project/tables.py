"""What a project has beside its Inputs: its own lines, its curves and its loans."""

from collections.abc import Mapping

from pfmodel.finance.inputs import INPUTS
from pfmodel.templates.kit.book import Sheet
from pfmodel.templates.kit.cases import is_of_a_case
from pfmodel.templates.kit.inputs import InputsSheet, key_of
from pfmodel.templates.kit.runs import Entry, under_dates, width_for
from pfmodel.templates.kit.trimmed import USUAL_YEARS, define_trimmed
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project import curves
from pfmodel.templates.project.lookup import Lookup
from pfmodel.templates.project.table_sheet import LINES_LAYOUT, LOANS_LAYOUT, TableSheet
from pfmodel.values.schema import Value
from pfmodel.values.series import Series

WHOLE_CALL = (
    '=PF_IRR(inputs, "lines", lines, "loans", loans, curve_names, curve_values, scenario_names, '
    "scenario_values)"
)
_CURVES_HELP = (
    "Name a row dates, and give it calendar years or period ends. Under it, pick an input such as "
    "merchant_price or actual.merchant_price, give its values in the money of the day, and leave "
    "it blank on Inputs. A series needs financial_close."
)


class Tables:
    """`arguments` follow `inputs` in every call. No call may be made while `fault` has words."""

    def __init__(
        self,
        sheets: Mapping[str, Sheet],
        inputs: InputsSheet,
        workings: Workings,
        values: Mapping[str, Value],
    ) -> None:
        lines, of_lines = LINES_LAYOUT.entries(values)
        loans, of_loans = LOANS_LAYOUT.entries(values)
        rows = _curves(values, of_lines | of_loans)
        width = width_for([*lines, *rows])
        on_lines = TableSheet(sheets["Lines"], workings, LINES_LAYOUT, lines, width)
        on_loans = TableSheet(sheets["Loans"], workings, LOANS_LAYOUT, loans, width_for(loans))
        self.sheets, self.lines, self.loans = (on_lines, on_loans), on_lines.table, on_loans.table
        top = self.lines.bottom + 2
        on_lines.note(top, _CURVES_HELP, 28)
        self.curves = curves.Curves(on_lines.runs, workings, top + 1, rows)
        on_lines.print_to(self.curves.bottom, rows)
        on_loans.print_to(self.loans.bottom)

        # The row `also_pass` takes two cells.
        parts = [inputs.first_years(n) for n in (1, 2, USUAL_YEARS)]
        define_trimmed(workings, {"inputs": parts}, idle=inputs.call_to_use)
        tables = self.lines, self.loans
        self.pairs = ",".join(table.arguments for table in tables)
        self.arguments = f"{self.pairs},{curves.ARGUMENTS}"
        self.lookup = Lookup(inputs, tables, workings)
        typed = "+".join(each.typed for each in (*tables, self.curves))
        self.typed = workings.value("Cells typed on Lines and Loans", typed)
        filled = "&".join(f'IF({each.typed}=0,"","{each.name}"&CHAR(10))' for each in tables)
        inputs.also_pass(f"{filled}&{self.curves.listed}", WHOLE_CALL)

        headings = on_lines.sheet.area(top, 0, 2, on_lines.runs.left + width)
        fault = _misnamed(inputs, self.curves.fault(self.lookup))
        fault = on_loans.stray(self.loans.bottom, "0", fault)
        fault = on_lines.stray(self.curves.bottom, f"COUNTA({headings})+{self.curves.typed}", fault)
        self.fault = workings.value("Fault in what is typed", fault)


def _curves(values: Mapping[str, Value], fields: Mapping[str, Value]) -> list[Entry]:
    """Each series that is no field of a table, and the `fields` that their tables cannot hold."""
    dated = {
        name: value
        for name, value in values.items()
        if isinstance(value, Series) and ("." not in name or INPUTS.planned(name) != name)
    }
    # Profiles first, since a row under dates is a series.
    named = sorted({**dated, **fields}.items(), key=lambda each: isinstance(each[1], Series))
    return list(under_dates((Entry(n, unit=INPUTS[n].unit), value) for n, value in named))


def _misnamed(inputs: InputsSheet, otherwise: str) -> str:
    """The checks read the plan's inputs from their own rows, so none may be typed in another."""
    keys = key_of(inputs.case_names)
    return (
        f'IF(SUMPRODUCT(({keys}<>"")*(1-{is_of_a_case(keys)}))>0,"A name at the foot of '
        f'{inputs.sheet.name} must start with actual. or lender.",{otherwise})'
    )
