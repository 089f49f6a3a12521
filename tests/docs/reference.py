"""The reference pages, written from the tables. `python -m tests.docs.reference` updates them."""

import re
from pathlib import Path

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.finance.inputs.loans import LOANS_TABLE
from pfmodel.finance.outputs import LINES, RESULTS
from pfmodel.functions.table import FUNCTIONS
from pfmodel.studies.covenants.settings import SETTINGS as STRESS_SETTINGS
from pfmodel.studies.distress import SHOCKS
from pfmodel.studies.merchant.inputs import DISPATCH, VALUATION
from pfmodel.studies.reproduce import figures
from pfmodel.system.electricity import inputs as electricity
from pfmodel.system.gas import inputs as gas
from pfmodel.system.tables import NAME
from pfmodel.values.schema import Schema

DOCS = Path(__file__).parents[2] / "docs"
GENERATED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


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


TABLES = {
    "expansion": lambda: inputs(
        Schema(electricity.SETTINGS.groups | {t.name: t.columns for t in electricity.TABLES}), "###"
    ),
    "gas": lambda: inputs(
        Schema(gas.SETTINGS.groups | {t.name: t.columns for t in gas.TABLES}), "###"
    ),
    "papers": papers,
    "dispatch": lambda: inputs(DISPATCH, "###"),
    "valuation": lambda: inputs(VALUATION, "###", but=("Commitment",)),
    "stress": lambda: inputs(STRESS_SETTINGS, "###"),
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
    for page in DOCS.glob("*.md"):
        page.write_text(current(page), "utf-8", newline="\n")
