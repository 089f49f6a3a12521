"""The `project` template: one power project, from inputs to price, debt and returns."""

from pfmodel.finance.inputs import INPUTS, LIFE
from pfmodel.templates.kit.book import Book
from pfmodel.templates.kit.guide import STORED, WORKINGS, write_guide
from pfmodel.templates.kit.inputs import InputsSheet
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.typical import ILLUSTRATIVE, TITLE, TYPICAL
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.cash_flow import CashFlow
from pfmodel.templates.project.examples import EXAMPLE_LINES, EXAMPLES
from pfmodel.templates.project.lines import CASH_FLOW, STATEMENTS, unused_lines
from pfmodel.templates.project.scenarios import Scenarios
from pfmodel.templates.project.sensitivity import write_sensitivity
from pfmodel.templates.project.summary import FAILED, write_summary

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Type in the yellow cells. Leave the PPA price blank to find the price that "
         "earns the target equity IRR, or give a price to find the IRR."),
        ("2. Scenarios", "Name an input in a row, and give it another value in a scenario's "
         "column; a blank changes nothing. Their results stand side by side. The cell at the top "
         "chooses the one that all the later sheets show."),
        ("3. Summary", "Price, debt and returns, what limits the debt, and the checks. If an input "
         "is wrong, the results are error values, and the cause is in words here and on Inputs."),
        ("4. Cash flow", "The waterfall, cover, debt and reserves, year by year. Costs are "
         "positive. Lines that the project did not use come folded, and a red note names any that "
         "come into use."),
        ("5. Statements", "Income statement, balance sheet and cash-flow statement, on the tax "
         "basis."),
        ("6. Periods", "The cash flow by quarter or other period, construction included, from the "
         "year that you choose."),
        ("7. Sensitivity", "The price, or the IRR at a given price, as two inputs vary. Debt is "
         "sized again in every case."),
        ("Advanced inputs", "Dates, construction, more loans, covenants and the rest are folded on "
         "Inputs. Left blank, they change nothing."),
        ("Profiles", "Where a row has pale cells to its right, give one value for the whole life, "
         "or one for every year."),
        ("Recalculating", "The PF_ formulas need the pfmodel add-in. Without it they show values "
         "as stored, or errors once recalculated. To change an input with no add-in, run "
         "pfmodel recalc FILE -o NEW_FILE --set name=value."),
        ("Workings", WORKINGS),
    ],
    "Conventions": [
        ("Money", "Any one currency, in whole units. Prices and costs are typed in year-1 money; "
         "the cash flow is nominal."),
        ("Timing", "With no construction, capital cost, fees, the first reserve and the debt fall "
         "at close. Construction is spent at the middle of its periods; all else falls at the "
         "ends of periods."),
        ("Actual case", "The actual_ inputs, a cost overrun and a delay happen after close: price "
         "and debt stay as planned. The checks of DSCR and gearing are on the plan."),
        ("CFADS", "Cash flow available for debt service: EBITDA less maintenance capex and, unless "
         "the basis is pre_tax, less tax. The DSCR is CFADS ÷ debt service."),
        ("Gearing", "Debt ÷ total uses, which include fees, interest during construction and the "
         "first balance of the debt service reserve account (DSRA)."),
    ],
}
SHEETS = ("Guide", "Inputs", "Scenarios", "Summary", "Cash flow", "Statements", "Periods",
          "Sensitivity", "Workings")
# fmt: on
_STATUS = (
    'IF(out_scenario="Base","","With the changes of scenario "&out_scenario&": ")&out_explanation'
)


def write(order: Order) -> bytes:
    values = order.values
    given = INPUTS.read((TYPICAL if values is None else values).items())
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
    inputs = InputsSheet(sheets["Inputs"], INPUTS, given, _STATUS, FAILED)
    workings = Workings(sheets["Workings"])
    # Made-up scenarios have no place beside someone's own figures.
    examples, shown = (EXAMPLES, EXAMPLE_LINES) if values is None else ({}, frozenset())
    scenarios = Scenarios(sheets["Scenarios"], inputs, workings, examples)
    flow = CashFlow(scenarios.case, workings, unused_lines(given) - shown)
    life = given.get(LIFE)
    for name, lines in (("Cash flow", CASH_FLOW), ("Statements", STATEMENTS)):
        flow.write_years(sheets[name], lines, int(life) if isinstance(life, float) else 30)
    flow.write_periods(sheets["Periods"])
    write_summary(sheets["Summary"], scenarios, flow, workings)
    write_sensitivity(sheets["Sensitivity"], scenarios.case, workings)
    return book.close()
