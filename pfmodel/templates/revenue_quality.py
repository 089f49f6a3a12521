"""The `revenue-quality` template: what the counterparty and the cover do to the entry cost."""

from typing import Any

from pfmodel.finance.outputs import PRICE, RATE, TIMES
from pfmodel.studies.papers import SURVEY
from pfmodel.templates.kit import charts
from pfmodel.templates.kit.blocks import PRICE_PARTS, Figure
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import HEADLINE_ROWS, Column
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.typical import WITH_SPREAD

TERMS = ("gearing", "credit_spread", "target_irr")
SPARE_ROWS, SPARE_COLUMNS = 3, 4

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project. Give its interest rate as swap_rate and credit_spread, since "
         "the terms replace the spread. Its PPA price, cover and tenor are not used."),
        ("2. Settings", "A row of financing terms for each case. They start as the survey of "
         "Australian investors in Gohdes et al. (2022): replace them with today's."),
        ("3. Results", "Each case's entry cost, what it pays for, and the WACC."),
    ],
    "Method": [
        ("Entry cost", "The one price, on all energy for the whole life, that earns the case's "
         "target IRR."),
        ("Gearing", "A case that gives a gearing drops the project's other limits on debt. So look "
         "at its minimum DSCR, which is red when under 1.00x."),
    ],
}
# fmt: on


def write(order: Order) -> bytes:
    study = Study(order, ["Results"], WITH_SPREAD)
    study.form.heading(
        "Financing terms",
        "From Gohdes et al. (2022). Head a spare column with any input's name. A blank cell takes "
        "the project's value, and a row with no terms is left out.",
    )
    rows: list[Any] = [[case, *(terms[name] for name in TERMS)] for case, terms in SURVEY.items()]
    headings = ["case", *TERMS, *[""] * SPARE_COLUMNS]
    if isinstance(rate := (study.form.deal or {}).get("interest_rate"), float):
        # The deal's one rate is taken to be that of the first case, and the others differ from it.
        at, first = headings.index("credit_spread"), next(iter(SURVEY.values()))["credit_spread"]
        headings[at] = "interest_rate"
        for row in rows:
            row[at] = round(max(0, rate + row[at] - first), 8)
    top = study.form.table(
        "terms",
        headings,
        rows,
        SPARE_ROWS,
        typed_headings=True,
        unit=lambda row, column: RATE if 0 < column <= len(TERMS) else "",
    )
    spill = study.spill("PF_REVENUE_QUALITY", "inputs,terms", study.form.row - top)

    (page,) = study.pages
    page.row += HEADLINE_ROWS
    meaning = '"Each entry cost is the one price that earns that case\'s target IRR."'
    page.status(spill.why, f"{meaning}&{spill.debt_is()}")
    columns = [
        Column("case", "Case"),
        Column("entry_cost", "Entry cost", PRICE),
        *(Column(name, label, PRICE) for name, label in PRICE_PARTS.items()),
        Column("gearing", "Gearing", RATE),
        Column("min_dscr", "Minimum DSCR", TIMES),
        Column("wacc", "Post-tax WACC", RATE),
        Column("wacc_pre_tax", "Pre-tax WACC", RATE),
    ]
    table = page.table("Entry cost and what it pays for, per MWh", spill, columns)
    table.flag("min_dscr", "{min_dscr}<1")
    parts = {label: table[name] for name, label in PRICE_PARTS.items()}
    page.charts({"Entry cost, per MWh": charts.stacked_chart(page.sheet, table["case"], parts)}, 20)

    costs = table["entry_cost"]
    cheapest = f"INDEX({table['case']},MATCH(MIN({costs}),{costs},0))"
    with page.at_top():
        page.headlines(
            Figure("cheapest_case", "Cheapest case", "", cheapest),
            Figure("lowest_entry_cost", "Lowest entry cost, per MWh", PRICE, f"MIN({costs})"),
            Figure("highest_entry_cost", "Highest entry cost, per MWh", PRICE, f"MAX({costs})"),
            Figure("lowest_wacc", "Lowest WACC", RATE, f"MIN({table['wacc']})"),
        )
    return study.close(GUIDE)
