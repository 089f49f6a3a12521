"""The `project` template: one power project, from inputs to price, debt and returns."""

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import check_row
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE
from pfmodel.templates.kit.book import Book
from pfmodel.templates.kit.currency import starting_currency
from pfmodel.templates.kit.given import read_given
from pfmodel.templates.kit.guide import LIVE, STORED, WORKINGS, write_guide
from pfmodel.templates.kit.inputs import InputsSheet, fits_inputs
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.typical import ILLUSTRATIVE, TITLE, TYPICAL
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.cash_flow import CashFlow
from pfmodel.templates.project.changes import BASE, carried_scenarios
from pfmodel.templates.project.examples import EXAMPLE_LINES, EXAMPLES
from pfmodel.templates.project.lines import CASH_FLOW, STATEMENTS, preview
from pfmodel.templates.project.scenarios import FAILED, SAID, Scenarios
from pfmodel.templates.project.sensitivity import write_sensitivity
from pfmodel.templates.project.studies import write_studies
from pfmodel.templates.project.summary import write_summary
from pfmodel.templates.project.tables import WHOLE_CALL, Tables

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Type in the yellow cells. Leave the PPA price blank to find the price that "
         "earns the target equity IRR, or give a price to find the IRR."),
        ("2. Lines", "Optional. Your own revenue, cost, capex and credit lines, which add to those "
         "on Inputs; and curves, which give an input by date or calendar year. An input with both "
         "a curve and a value is refused."),
        ("3. Loans", "Optional. Senior, junior and shareholder loans, each by amount, share or "
         "cover, which add to those on Inputs."),
        ("4. Scenarios", "Name an input in a row, or a field such as insurance.amount, and "
         "give it another value in a scenario's column; a blank changes nothing. Their results "
         "stand side by side. The cell at the top chooses the one that all the later sheets show."),
        ("5. Summary", "Price, debt and returns, what limits the debt, and the checks. Warnings "
         "are in amber, and results that do not apply are left out. If an input "
         "is wrong, the results are error values, and the cause is in words here and on Inputs."),
        ("6. Cash flow", "The waterfall, cover, debt and reserves, year by year. Costs are "
         "positive. Lines that the project did not use come folded, and a red note names any that "
         "come into use. Your own lines and loans are listed by name at the foot of this sheet and "
         "the next two."),
        ("7. Statements", "Income statement, balance sheet and cash-flow statement, on the tax "
         "basis."),
        ("8. Periods", "The cash flow by quarter or other period, construction included, from the "
         "year that you choose."),
        ("9. Sensitivity", "The price, or the IRR at a given price, as two inputs vary. Debt is "
         "sized again in every case."),
        ("Advanced inputs", "Dates, construction, more loans, covenants and the rest are folded on "
         "Inputs. Left blank, they change nothing. Any that came filled are in sight."),
        ("Profiles", "Where a row has pale cells to its right, give one value for the whole life, "
         "or one for every year."),
        ("Linking to a result", "Use its name, as in =out_llcr or =out_equity_irr, and not its "
         "cell on Summary: the lists there close up as inputs change, so a cell may come to show "
         "another result. The Name Box lists the names."),
        ("Your own formulas", "=PF_IRR(inputs) gives the base case while Lines and Loans are "
         f"empty, and is refused after that. For the selected case, write {WHOLE_CALL}."),
        ("Recalculating", LIVE),
        ("Workings", WORKINGS),
    ],
    "Conventions": [
        ("Money", "Any one currency, in whole units; name it at the top of Inputs. Prices and "
         "costs are typed in year-1 money; a series and the cash flow are in the money of the "
         "day."),
        ("Timing", "With no construction, capital cost, fees, the first reserve and the debt fall "
         "at close. Construction is spent at the middle of its periods; all else falls at the "
         "ends of periods."),
        ("Actual case", "Changing an input sizes the debt again. To hold price and debt, put "
         "actual. before its name: at the foot of Inputs, in a scenario or in a curve. The actual_ "
         "inputs, a cost overrun and a delay hold them too. The checks of DSCR and gearing are on "
         "the plan."),
        ("CFADS", "Cash flow available for debt service: EBITDA less maintenance capex and, unless "
         "the basis is pre_tax, less tax. Credits are outside it unless their in_cfads is yes. The "
         "adjustment for own lines moves cash in or out of CFADS, and is not itself cash. The DSCR "
         "is CFADS ÷ senior debt service; the combined DSCR counts junior debt too."),
        ("Gearing", "Debt ÷ total uses, which include fees, interest during construction and the "
         "first balances of the debt service reserve account (DSRA), the O&M reserve and any "
         "working capital fund. With gearing_basis at capex, its limit and that check are on the "
         "capital cost. They leave out junior loans, and others sized after the main one."),
    ],
}
SHEETS = ("Guide", "Inputs", "Lines", "Loans", "Scenarios", "Summary", "Cash flow", "Statements",
          "Periods", "Sensitivity", "Workings")
# fmt: on
_STATUS = f'IF(out_scenario="Base","","With the changes of scenario "&out_scenario&": ")&{SAID}'


def write(order: Order) -> bytes:
    typical = order.values is None
    given = read_given(INPUTS, (TYPICAL if order.values is None else order.values).items())
    if typical:
        order = order.described(TITLE, ILLUSTRATIVE)
    for name in given:
        check_row(given, name)
    book = Book(order.template, order.title or "Project finance model", order.stored)
    book.carried, book.has_currency = order.carried, True
    sheets = {name: book.sheet(name) for name in SHEETS}

    plain = {name: value for name, value in given.items() if fits_inputs(INPUTS, name, value)}
    inputs = InputsSheet(sheets["Inputs"], INPUTS, plain, _STATUS, FAILED, elsewhere=True)
    workings = Workings(sheets["Workings"])
    tables = Tables(sheets, inputs, workings, given)
    for each in tables.sheets:
        each.status(_STATUS, FAILED)
    # Made-up scenarios have no place beside someone's own figures.
    typed = (EXAMPLES if typical else order.scenarios), BASE
    if order.carried:
        typed = carried_scenarios(order.carried)
    scenarios = Scenarios(sheets["Scenarios"], inputs, tables, workings, *typed)
    inputs.ask_currency(starting_currency(order))
    inputs.warn(scenarios.explanation)
    unused, last_year = preview(given)
    if typical:
        unused -= EXAMPLE_LINES
    for scenario in order.scenarios:
        unused &= preview({**given, **scenario.changes})[0]
    counts = (len(table.rows(given)) for table in (LINES_TABLE, LOANS_TABLE))
    flow = CashFlow(scenarios.case, workings, unused, *counts)
    for name, lines in (("Cash flow", CASH_FLOW), ("Statements", STATEMENTS)):
        flow.write_years(sheets[name], lines, last_year)
    flow.write_periods(sheets["Periods"])
    write_summary(sheets["Summary"], scenarios, flow, workings, "capacity_factor" in given)
    write_sensitivity(sheets["Sensitivity"], scenarios.case, workings)
    if order.history:
        from pfmodel.templates.project.traces import Traced, write_traces

        assert isinstance(order.history, Traced)
        write_traces(book.sheet("Traces"), order.history, order.traced)
    guides = write_studies(order, scenarios, workings, given) if order.studies else {}
    write_guide(sheets["Guide"], {**_guide(order), **guides})
    return book.close()


def _guide(order: Order) -> dict[str, list[tuple[str, str]]]:
    sections = {"This workbook": [("Its figures", order.about)], **GUIDE} if order.about else GUIDE
    if not order.stored:
        return sections
    return {
        heading: [(topic, STORED if topic == "Recalculating" else text) for topic, text in rows]
        for heading, rows in sections.items()
    }
