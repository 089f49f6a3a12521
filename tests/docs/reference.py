"""The reference pages, written from the tables. `python -m tests.docs.reference` updates them."""

import re
from pathlib import Path

from pfmodel import solve
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE
from pfmodel.finance.outputs import LINES, RESULTS
from pfmodel.functions.table import FUNCTIONS
from pfmodel.market.storage.inputs import ANNUAL_COSTS
from pfmodel.studies.battery_inputs import BATTERY
from pfmodel.studies.covenants.settings import SETTINGS as STRESS_SETTINGS
from pfmodel.studies.distress import SHOCKS
from pfmodel.studies.merchant.inputs import DISPATCH, VALUATION
from pfmodel.studies.reproduce import figures
from pfmodel.studies.support.settings import SETTINGS as BID_SETTINGS
from pfmodel.system.electricity import inputs as electricity
from pfmodel.system.gas import inputs as gas
from pfmodel.system.tables import NAME
from pfmodel.values.schema import Schema
from tests.public_deals import DEALS, SOURCES

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
GENERATED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def title(page):
    return page.relative_to(DOCS.parent).as_posix()


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def if_blank(each):
    if each.required:
        return "required"
    if each.default is None:
        return each.blank
    return each.default if isinstance(each.default, str) else each.show(each.default)


def inputs(schema, level="##", but=()):
    return "\n".join(
        f"{level} {group}\n\n"
        + table(
            ["Name", "Unit", "Meaning", "Allowed", "If blank"],
            [
                [
                    f"`{each.name}`{' †' if each.profile else ''}",
                    each.unit,
                    f"{each.label}. {each.help}",
                    "a name" if each.unit == NAME or each.spelling else each.allowed,
                    if_blank(each),
                ]
                for each in members
            ],
        )
        for group, members in schema.groups.items()
        if group not in but
    )


def outputs(declared):
    rows = [[f"`{o.name}`", o.unit, f"{o.label}. {o.help}".strip()] for o in declared.values()]
    return table(["Name", "Unit", "Meaning"], rows)


def functions():
    return table(["Function", "Gives"], [[f"`{f.signature}`", f.help] for f in FUNCTIONS.values()])


def papers():
    return table(
        ["Paper", "Figure", "Published", "Ours", "Difference", ""], [f.shown() for f in figures()]
    )


# Each public deal's title, and why its IRR differs from ours.
GAPS = {
    "australia-solar-miniperm": (
        "Australian solar, mini-perm (AUD)",
        "The source pays its balloon from an interest-free overdraft, and its equity never pays "
        "the letter of credit's fee. Ours lacks its building interest; see below",
    ),
    "euro-solar-semiannual": (
        "French solar, half-yearly (EUR)",
        "The source pays 744,555 of building interest, all in the first half-year, where opening "
        "balances give 357,364. It also depreciates its reserve",
    ),
    "india-solar-quarterly": (
        "Indian solar, quarterly (INR)",
        "The source leaves the fee and building interest out of equity's cash. With them it gives "
        "5.743%, and the rest is when they are funded and deducted",
    ),
    "nrel-crest-solar": (
        "US solar (USD)",
        "The source's reserves and fee take off 7.9 bp, writing them off for tax adds 5.5, and a "
        "credit cut for the grant takes off 0.1",
    ),
    "us-battery-portfolio": ("US storage portfolio, two loans (USD thousands)", "None"),
}


def public_deal(name):
    source, theirs = SOURCES[name]["source"], SOURCES[name]["results"]
    theirs, ours = theirs.get("recalculated", theirs), solve(DEALS[name])
    credit = source["repo"]
    if source["commit"]:
        credit = f"[{credit}](https://github.com/{credit}/tree/{source['commit']})"
    debt = theirs.get("debt") or theirs["senior"] + theirs["junior"]
    deal, cause = GAPS[name]
    return [
        deal,
        credit,
        *(f"{each:,.0f}" for each in (debt, ours.senior_debt + ours.junior_debt)),
        *(f"{each:.3%}" for each in (theirs["equity_irr"], ours.equity_irr)),
        cause,
    ]


def public_deals():
    return table(
        ["Deal", "Source", "Their debt", "Ours", "Their equity IRR", "Ours", "Cause of the gap"],
        map(public_deal, DEALS),
    )


TABLES = {
    "deals": public_deals,
    "expansion": lambda: inputs(
        Schema(electricity.SETTINGS.groups | {t.name: t.columns for t in electricity.TABLES}), "###"
    ),
    "gas": lambda: inputs(
        Schema(gas.SETTINGS.groups | {t.name: t.columns for t in gas.TABLES}), "###"
    ),
    "papers": papers,
    "battery": lambda: inputs(Schema(BATTERY.groups | {"Table of sizes": ANNUAL_COSTS}), "###"),
    "dispatch": lambda: inputs(DISPATCH, "###"),
    "valuation": lambda: inputs(VALUATION, "###", but=("Commitment",)),
    "stress": lambda: inputs(STRESS_SETTINGS, "###"),
    "bid": lambda: inputs(BID_SETTINGS, "###"),
    "shocks": lambda: inputs(SHOCKS, "###"),
    "inputs": lambda: inputs(INPUTS),
    "fields": lambda: inputs(Schema({"Fields": LINES_TABLE.fields})),
    "loans": lambda: inputs(Schema({"Fields of a loan": LOANS_TABLE.fields}), "###"),
    "results": lambda: outputs(RESULTS),
    "lines": lambda: outputs(LINES),
    "functions": functions,
}


def current(page):
    text = page.read_text("utf-8")
    return GENERATED.sub(lambda match: f"{match[1]}\n{TABLES[match[2]]()}\n{match[3]}", text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(current(page), "utf-8", newline="\n")
