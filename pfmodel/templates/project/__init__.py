"""The `project` template: one power project, from inputs to price, debt and returns."""

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.project import check_row
from pfmodel.templates.kit.book import Book
from pfmodel.templates.kit.given import read_given
from pfmodel.templates.kit.guide import STORED, WORKINGS, write_guide
from pfmodel.templates.kit.inputs import InputsSheet, fits_inputs
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.typical import ILLUSTRATIVE, TITLE, TYPICAL
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.cash_flow import CashFlow
from pfmodel.templates.project.examples import EXAMPLE_LINES, EXAMPLES
from pfmodel.templates.project.lines import CASH_FLOW, STATEMENTS, preview
from pfmodel.templates.project.lines_sheet import LinesSheet
from pfmodel.templates.project.scenarios import Scenarios
from pfmodel.templates.project.sensitivity import write_sensitivity
from pfmodel.templates.project.summary import FAILED, write_summary

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Type in the yellow cells. Leave the PPA price blank to find the price that "
         "earns the target equity IRR, or give a price to find the IRR."),
        ("2. Lines", "Optional. Your own revenue, cost, capex and credit lines, which add to those "
         "on Inputs; and curves, which give an input by date or calendar year. An input with both "
         "a curve and a value is refused."),
        ("3. Scenarios", "Name an input in a row, or a line's field such as insurance.amount, and "
         "give it another value in a scenario's column; a blank changes nothing. Their results "
         "stand side by side. The cell at the top chooses the one that all the later sheets show."),
        ("4. Summary", "Price, debt and returns, what limits the debt, and the checks. If an input "
         "is wrong, the results are error values, and the cause is in words here and on Inputs."),
        ("5. Cash flow", "The waterfall, cover, debt and reserves, year by year. Costs are "
         "positive. Lines that the project did not use come folded, and a red note names any that "
         "come into use. Your own lines are listed by name at the foot of this sheet and the next "
         "two."),
        ("6. Statements", "Income statement, balance sheet and cash-flow statement, on the tax "
         "basis."),
        ("7. Periods", "The cash flow by quarter or other period, construction included, from the "
         "year that you choose."),
        ("8. Sensitivity", "The price, or the IRR at a given price, as two inputs vary. Debt is "
         "sized again in every case."),
        ("Advanced inputs", "Dates, construction, more loans, covenants and the rest are folded on "
         "Inputs. Left blank, they change nothing."),
        ("Profiles", "Where a row has pale cells to its right, give one value for the whole life, "
         "or one for every year."),
        ("Your own formulas", "inputs alone leaves out the sheet Lines. For the whole case, write "
         '=PF_IRR(inputs, "lines", lines, curve_names, curve_values, scenario_names, '
         "scenario_values)."),
        ("Recalculating", "The PF_ formulas need the pfmodel add-in. Without it they show values "
         "as stored, or errors once recalculated. To change an input with no add-in, run "
         "pfmodel recalc FILE -o NEW_FILE --set name=value."),
        ("Workings", WORKINGS),
    ],
    "Conventions": [
        ("Money", "Any one currency, in whole units. Prices and costs are typed in year-1 money; "
         "a series and the cash flow are in the money of the day."),
        ("Timing", "With no construction, capital cost, fees, the first reserve and the debt fall "
         "at close. Construction is spent at the middle of its periods; all else falls at the "
         "ends of periods."),
        ("Actual case", "The actual_ inputs, a cost overrun and a delay happen after close: price "
         "and debt stay as planned. The checks of DSCR and gearing are on the plan."),
        ("CFADS", "Cash flow available for debt service: EBITDA less maintenance capex and, unless "
         "the basis is pre_tax, less tax. Credits are outside it unless their in_cfads is yes. The "
         "adjustment for own lines moves cash in or out of CFADS, and is not itself cash. The DSCR "
         "is CFADS ÷ debt service."),
        ("Gearing", "Debt ÷ total uses, which include fees, interest during construction and the "
         "first balances of the debt service reserve account (DSRA) and the O&M reserve. With "
         "gearing_basis at capex, its limit and that check are on the capital cost."),
    ],
}
SHEETS = ("Guide", "Inputs", "Lines", "Scenarios", "Summary", "Cash flow", "Statements", "Periods",
          "Sensitivity", "Workings")
# fmt: on
_STATUS = (
    'IF(out_scenario="Base","","With the changes of scenario "&out_scenario&": ")&out_explanation'
)


def write(order: Order) -> bytes:
    values = order.values
    given = read_given(INPUTS, (TYPICAL if values is None else values).items())
    for name in given:
        check_row(given, name)
    if values is None:
        order = order.described(TITLE, ILLUSTRATIVE)
    book = Book(order.template, order.title or "Project finance model", order.stored)
    sheets = {name: book.sheet(name) for name in SHEETS}

    sections = {"This workbook": [("Its figures", order.about)], **GUIDE} if order.about else GUIDE
    if order.stored:
        sections = {
            heading: [(topic, STORED if topic == "Recalculating" else text) for topic, text in rows]
            for heading, rows in sections.items()
        }
    write_guide(sheets["Guide"], sections)
    plain = {name: value for name, value in given.items() if fits_inputs(name, value)}
    inputs = InputsSheet(sheets["Inputs"], INPUTS, plain, _STATUS, FAILED)
    workings = Workings(sheets["Workings"])
    own = LinesSheet(sheets["Lines"], inputs, workings, given, _STATUS, FAILED)
    # Made-up scenarios have no place beside someone's own figures.
    examples, shown = (EXAMPLES, EXAMPLE_LINES) if values is None else ({}, frozenset())
    scenarios = Scenarios(sheets["Scenarios"], inputs, own, workings, examples)
    unused, last_year = preview(given)
    flow = CashFlow(scenarios.case, workings, unused - shown, len(LINES_TABLE.rows(given)))
    for name, lines in (("Cash flow", CASH_FLOW), ("Statements", STATEMENTS)):
        flow.write_years(sheets[name], lines, last_year)
    flow.write_periods(sheets["Periods"])
    write_summary(sheets["Summary"], scenarios, flow, workings)
    write_sensitivity(sheets["Sensitivity"], scenarios.case, workings)
    return book.close()
