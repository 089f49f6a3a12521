"""The `semi-merchant` template: one level of PPA cover, the least that is bankable, and all."""

from dataclasses import replace
from functools import partial

from pfmodel.finance.outputs import MONEY, PRICE, RATE, TIMES
from pfmodel.studies.revenue_mix import LEVELS, MIN_GEARING, PRICING, TARGET_CAPACITY, WEIGHTING
from pfmodel.templates.kit import charts, styles
from pfmodel.templates.kit.blocks import Figure
from pfmodel.templates.kit.cover import COVER, write_terms
from pfmodel.templates.kit.form import Form
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.page import Column, Page
from pfmodel.templates.kit.study import Study
from pfmodel.templates.kit.typical import WITH_SPREAD

PROJECT = WITH_SPREAD | {"merchant_price": 92, "merchant_haircut": 0.2}
# What a solved price leaves of the hurdle.
_SLACK = "1E-8"

# fmt: off
GUIDE = {
    "How to use it": [
        ("1. Inputs", "Your project, on the terms that it would have if fully contracted. Its "
         "ppa_cover is not used. A blank PPA price is solved at full cover. A blank merchant price "
         "is the one at which a plant with no PPA just earns its own hurdle."),
        ("2. Settings", "The terms with no PPA at all, how they are blended, the cover to look at, "
         "and the gearing floor."),
        ("3. Cover", "The chosen cover in the banker's case and in equity's. Then the least cover "
         "that meets both the gearing floor and the hurdle, and the CfDs that it calls for."),
        ("4. Frontier", "Price, gearing, DSCR and IRR for 21 levels of cover."),
    ],
    "Method": [
        ("Blending", "Each term moves in a straight line from its value on Inputs to its merchant "
         "value, with the merchant share of volume, or of revenue over the PPA's tenor."),
        ("Two cases", "The banker's case cuts merchant prices by merchant_haircut, and sizes the "
         "debt. Equity earns on full prices."),
        ("Pricing", "It applies to the chosen cover alone. The least cover and the frontier always "
         "hold the PPA price."),
        ("No bankable cover", "The Cover sheet then says so in red, with the nearest miss. The "
         "least cover is #NUM!, and pfmodel recalc exits with status 1."),
    ],
}
FRONTIER = (
    Column("ppa_cover", "PPA cover", "level"),
    Column("contracted_share", "Contracted weight", RATE),
    Column("entry_cost", "Entry cost, per MWh", PRICE),
    Column("ppa_price", "PPA price,\nper MWh", PRICE),
    Column("levelised_price", "Average\nprice", PRICE),
    Column("debt", "Debt,\nmillions", styles.MILLIONS),
    Column("gearing", "Gearing", RATE),
    Column("min_dscr_lender", "Banker's\nDSCR", TIMES),
    Column("min_dscr", "Equity's\nDSCR", TIMES),
    Column("equity_irr", "Equity IRR", RATE),
    Column("target_irr", "Hurdle", RATE),
)
# fmt: on


def write(order: Order) -> bytes:
    study = Study(order, ["Cover", "Frontier"], PROJECT)
    _settings(study.form)
    _chosen(study, study.pages[0])
    _least(study, study.pages[0])
    _frontier(study, study.pages[1])
    return study.close(GUIDE)


def _settings(form: Form) -> None:
    write_terms(form)
    form.heading("Choices")
    form.setting(COVER, 0.75)
    form.setting(
        replace(WEIGHTING, help="The contracted share of revenue, or of volume."), "revenue"
    )
    held = "held: the price at full cover. solved: the price that earns the chosen cover's hurdle."
    form.setting(replace(PRICING, help=held), "held")
    form.setting(replace(MIN_GEARING, help="The least gearing that is acceptable."), 0.6)
    form.setting(replace(TARGET_CAPACITY, help="In MW, for the volume of CfDs to auction."), 1000)


def _chosen(study: Study, page: Page) -> None:
    spill = study.spill("PF_SEMI_MERCHANT", "inputs,merchant_terms,cover,weighting,pricing", 1)

    def figure(name: str, label: str, unit: str, column: str = "") -> Figure:
        return Figure(name, label, unit, spill.at(1, column or name))

    page.headlines(
        figure("cover", "PPA cover", RATE, "ppa_cover"),
        figure("gearing", "Gearing", RATE),
        figure("equity_irr", "Equity IRR", RATE),
        figure("hurdle", "Blended hurdle", RATE, "target_irr"),
        title="The chosen cover",
    )
    verdict = (
        f'"At this cover, gearing "&IF(out_gearing>=min_gearing-{_SLACK},"meets","MISSES")&'
        f'" the floor, and equity "&IF(ISNUMBER(out_equity_irr),IF(out_equity_irr>=out_hurdle-'
        f'{_SLACK},"meets its hurdle.","MISSES its hurdle."),"has no IRR.")'
    )
    page.status(spill.why, f"{verdict}&{spill.debt_is()}", "out_verdict")
    blended = spill.at(1, "merchant_haircut")
    haircut = f"IF(ISNUMBER({blended}),{blended},N(merchant_haircut))"
    spot = "Merchant price in year 1, per MWh"
    page.figures(
        {
            "Banker's case, which sizes the debt": [
                Figure("banker_merchant_price", spot, PRICE, f"out_merchant_price*(1-{haircut})"),
                figure("contracted_share", "Contracted weight in the blend", RATE),
                figure("min_dscr_lender", "Minimum DSCR", TIMES),
                figure("debt", "Debt", MONEY),
            ],
            "Equity's case, at full prices": [
                figure("merchant_price", spot, PRICE),
                figure("ppa_price", "PPA price, per MWh", PRICE),
                figure("min_dscr", "Minimum DSCR", TIMES),
                figure("levelised_price", "Average price, per MWh", PRICE),
            ],
        }
    )


def _least(study: Study, page: Page) -> None:
    arguments = "inputs,merchant_terms,min_gearing,weighting,target_capacity_mw"
    spill = study.spill("PF_LEAST_COVER", arguments, 8)
    page.heading("The least bankable cover")
    page.status(spill.why, spill.beside("finding"), "out_finding", "finding")
    page.headlines(
        Figure("least_cover", "Least cover", RATE, spill.beside("least_cover")),
        Figure("most_cover", "Most cover", RATE, spill.beside("most_cover")),
        Figure("cfd_mw", "CfDs to auction, MW", "MW", spill.beside("cfd_mw")),
    )
    at_least = {"gearing": "Gearing", "equity_irr": "Equity IRR", "hurdle": "Blended hurdle"}
    figures = [
        Figure(f"least_cover_{name}", label, RATE, spill.beside(name))
        for name, label in at_least.items()
    ]
    page.figures({"At the least cover": figures})


def _frontier(study: Study, page: Page) -> None:
    spill = study.spill("PF_FRONTIER", "inputs,merchant_terms,weighting", len(LEVELS))
    page.headlines(
        *(
            Figure(f"{name}_{column}", f"{label}, {name}", unit, spill.at(row, column))
            for column, label, unit in (
                ("entry_cost", "Entry cost per MWh", PRICE),
                ("gearing", "Gearing", RATE),
            )
            for name, row in (("merchant", 1), ("contracted", len(LEVELS)))
        )
    )
    page.status(
        spill.why,
        '"Red marks gearing under the floor, or an IRR under the hurdle. The entry cost is the one '
        "price on all energy that earns the hurdle on that level's terms.\"&" + spill.debt_is(),
    )
    table = page.table("The bankability frontier", spill, FRONTIER)
    table.flag("gearing", f"{{gearing}}<min_gearing-{_SLACK}")
    table.flag("equity_irr", f"{{equity_irr}}<{{target_irr}}-{_SLACK}")

    def lines(number: str, **labels: str) -> object:
        series = {
            label: study.workings.points(label, columns(name)) for name, label in labels.items()
        }
        return chart(series, y_axis={"num_format": number})

    def columns(name: str) -> list[str]:
        return ["min_gearing"] * len(LEVELS) if name == "floor" else table.cells(name)

    across = {"min": 0, "max": 1, "num_format": "0%"}
    chart = partial(charts.line_chart, page.sheet, "PPA cover", table["ppa_cover"], x_axis=across)
    gearing = lines("0%", gearing="Gearing", floor="Floor")
    dscr = lines('0.0"x"', min_dscr_lender="Banker's case", min_dscr="Equity's case")
    page.charts({"Gearing": gearing, "Minimum DSCR": dscr}, 14)
    price = lines("0", entry_cost="Entry cost", levelised_price="Average price earned")
    irr = lines("0.0%", equity_irr="Equity IRR", target_irr="Hurdle")
    page.charts({"Price, per MWh": price, "Equity IRR against the hurdle": irr}, 14)
