"""The one table of a project's inputs. It drives validation, the template and the manual."""

from pfmodel.finance.inputs import contracts, debt, plant, returns, tax
from pfmodel.finance.inputs.cases import ACTUAL, LENDER
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE
from pfmodel.finance.inputs.words import WORDS
from pfmodel.values.kinds import LIFE, MAX_YEARS, PPA_TENOR, TENOR
from pfmodel.values.schema import LIST, Schema

__all__ = ["INPUTS", "LIFE", "LIST", "MAX_YEARS", "PPA_TENOR", "TENOR"]

INPUTS = Schema(
    {
        "Plant": plant.PLANT,
        "Costs": plant.COSTS,
        "Revenue": plant.REVENUE,
        "Debt": debt.DEBT,
        "Tax": tax.TAX,
        "Equity": returns.EQUITY,
        "Timeline": plant.TIMELINE,
        "Construction funding": debt.CONSTRUCTION,
        "Lender's sizing": debt.SIZING,
        "Pricing and refinancing": debt.PRICING,
        "Second loan": debt.other_loan(2),
        "Third loan": debt.other_loan(3),
        "Waterfall": returns.WATERFALL,
        "Distributions and value": returns.SPONSORS,
        "Working capital and closure": plant.WORKING_CAPITAL,
        "Fuel and carbon": plant.FUEL,
        "Storage": plant.STORAGE,
        "Revenue support": contracts.SUPPORT,
        "Negative prices": contracts.NEGATIVE_PRICES,
        "Fixed-volume swap": contracts.HEDGE,
        "Certificates": contracts.CERTIFICATES,
        "Actual case, with price and debt held": returns.ACTUAL,
    },
    tables=[LINES_TABLE, LOANS_TABLE],
    cases=[ACTUAL, LENDER],
    words=WORDS,
)
