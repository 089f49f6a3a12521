"""The notes and the Guide of the `expansion` template."""

from pfmodel.system.electricity import inputs
from pfmodel.templates.kit.inputs import note_for
from pfmodel.templates.kit.markets import SOLVE

TITLE = "Least-cost electricity market"
# Earlier workbooks have it whatever their data, so it is not carried.
OLD_TITLE = f"{TITLE}, with synthetic traces and illustrative costs"
METHOD = "The method follows Appendix I of Simshauser and Gilmore (2024)."
SYNTHETIC = "The traces are synthetic: these results are for no real market."
PARTLY = "Some of the traces are still the sample's, and synthetic."
OWN = "The traces are your own."
QUARTER = (
    "They are one summer quarter in steps of four hours, so that it solves in seconds. A study "
    "needs whole years."
)
TOO_WIDE = "Traces has columns to the right of its yellow ones. Leave out those that no plant uses."

# fmt: off
PRICES = "Each region's price per MWh, by the start of the interval."
SERIES = ("Choose a table in the yellow cell, and solve. Storage is in MWh at the end of the "
          "interval, and the rest in MW. Reverse flows and charging are negative.")
GAS_BURN = ("TJ burnt each day. Copy the table and paste its values over Gas burn in the gas "
            "template. Day 1 is the first day of the traces.")
NOTES = {
    "plants": "The Guide says what each column means.",
    "interconnectors": "Limits are in MW.",
    "energy_limits": "A blank year is each year, and a blank month the whole year.",
    "gas_prices": "Optional, per GJ. Paste the values of the gas template's Prices here.",
    "regions": "Optional. The regions themselves come from the headings of Traces.",
}
GUIDE = {
    "How to use it": [
        ("1. Inputs", "The scale of demand, reliability, carbon, the resolution and the time "
         "limit. A coarser resolution is faster, but hides peaks and undervalues storage."),
        ("2. Plants, Settings", "Plant, interconnectors and limits. Type in the spare rows, or "
         "insert rows within a table. An entry outside the yellow cells fails a check and stops "
         "the solve."),
        ("3. Traces", "Clear the sheet's contents, and paste your own at A1, headings included: "
         "any number of rows, and up to 26 columns. The first is the start of each interval, with "
         "no daylight saving. Each region has a column of MW headed like north_demand. The rest "
         "are availabilities from 0 to 1, which Plants names. Or take them, and any table, from "
         "files: pfmodel new expansion --traces FILE..."),
        ("4. Solve", f"{SOLVE} A solve that meets the time limit gives no results."),
        ("5. Results", "Results has the totals and charts, and Details each plant, region and "
         "interconnector. Prices and Series have every interval, and Gas burn every day."),
    ],
    "With the other templates": [
        ("From a project", "pfmodel new expansion --from THIS_FILE --from PROJECT --plant NAME "
         "gives that plant the project's costs and losses. Typing them by hand misses its "
         "degradation and its terms with no PPA."),
        ("To a project", "Solve. Then pfmodel new project --from PROJECT --from THIS_FILE --plant "
         "NAME gives the project that plant's output and prices. A plant that is built, and that "
         "no limit holds, then earns its target IRR."),
        ("Gas burn", "Give each gas plant a gas_node, solve, and paste the values of Gas burn over "
         "the gas template's. Take the Power rows out of its demand. Set its days to those of the "
         "traces, which must have no gaps, and start its shapes on the same date."),
        ("Gas prices", "Solve the gas template, and paste the values of its Prices over Gas prices "
         "on Settings. They replace fuel_price at each gas_node. Repeat until they settle, which "
         "they may not. In Python, pfmodel.gas_and_power does that, and says if they do not."),
    ],
    "Method": [
        ("Total cost", "The annual cost of new plant, running costs, the carbon price and unserved "
         "energy, in a mean year. Build and dispatch make it the least, with perfect foresight. "
         "The capital and fixed costs of existing plant are left out."),
        ("Price", "The cost of one more MWh in the region and interval. It is never negative. At "
         "these prices, new plant that no limit holds earns exactly its annual cost."),
        ("Capture price", "A plant's revenue over its output. A store's is before its charging."),
        ("Charts", "The week is the whole market's, read once an hour. Technologies after the "
         "seventh are drawn together if there are more than eight."),
    ],
    "The columns of Plants": [
        (each.name, f"{each.label}{f', {each.unit}' * (each.unit not in ('name', '%'))}. "
         f"{note_for(each)}")
        for each in inputs.PLANTS.columns
    ],
}
# fmt: on
