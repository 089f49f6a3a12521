"""Two-way tables of whichever is the unknown: the price, or the IRR at a given price."""

from dataclasses import replace

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import PRICE, RATE
from pfmodel.templates.kit import styles
from pfmodel.templates.kit.book import FIRST_ROW, Formula, Sheet
from pfmodel.templates.kit.currency import TYPED, with_currency
from pfmodel.templates.kit.two_way import SIZE, WIDTH, Axis, TwoWay, write_two_way
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import Case

_SHARES = (-0.1, -0.05, 0, 0.05, 0.1)
_POINTS = (-0.01, -0.005, 0, 0.005, 0.01)
_NOTE = "The yellow steps can be changed. Each case is solved afresh, with its debt sized again."


# What takes an input's place on an axis if the project gives that instead.
_INSTEAD = {"capex_per_kw": "total_capex", "interest_rate": "swap_rate"}
# A project may leave these out if it has lines of its own. An axis needs one of its inputs.
_NEEDS = {
    "capex_per_kw": (("capex_per_kw", "total_capex"), "the capital cost is all on Lines"),
    "capacity_factor": (("capacity_factor",), "there is no capacity factor"),
    "interest_rate": (("interest_rate", "swap_rate"), "there is no interest rate on Inputs"),
    "fixed_om_per_mw": (("capacity_mw",), "there is no capacity"),
}
_SHIFTED = {"inflation", "interest_rate", "target_irr"}


def _in_a_sentence(name: str) -> str:
    label = INPUTS[name].label
    return label[0].lower() + label[1:]


def _axis(case: Case, name: str) -> Axis:
    each, other = INPUTS[name], _INSTEAD.get(name)
    label = (
        f'"{each.label}"' if each.unit == RATE else f'"{each.label}, "&TRIM({TYPED}&" {each.unit}")'
    )
    quoted, base = f'"{name}"', f"N({case[name]})"
    if other:
        instead = f'{case[other]}<>""'
        quoted = f'IF({instead},"{other}",{quoted})'
        label = f'IF({instead},"{INPUTS[other].label}",{label})'
        base = f"IF({instead},{case[other]},{base})"
    if name in _SHIFTED:
        return Axis(quoted, label, each.unit, f"MAX({each.low},{base}+{{step}})", _POINTS, "points")
    value = f"{base}*(1+{{step}})"
    return Axis(
        quoted, label, each.unit, f"MIN(1,{value})" if each.unit == RATE else value, _SHARES
    )


def write_sensitivity(sheet: Sheet, case: Case, workings: Workings) -> None:
    def table(down: str, across: str, *causes: tuple[str, str]) -> TwoWay:
        # One value in place of a profile would be another project, not a step from this one.
        names = [down, across, *(_INSTEAD[name] for name in (down, across) if name in _INSTEAD)]
        profiles = [
            (case.has_profile(n), f"{_in_a_sentence(n)} is given year by year")
            for n in names
            if INPUTS[n].profile
        ]
        blanks = [
            (f'{"&".join(case[n] for n in needed)}=""', why)
            for name, (needed, why) in _NEEDS.items()
            if name in (down, across)
        ]
        unless = '""'
        for when, why in (*blanks, *profiles, *causes):
            unless = f'IF({when},"Not shown: {why}.",{unless})'
        return TwoWay(_axis(case, down), _axis(case, across), unless)

    sheet.start(sheet.book.title, (10, 21, *(13,) * SIZE))
    case.title(sheet)
    solving = workings.value(
        "The price is solved for",
        f'AND({case["ppa_price"]}="",{case["target_irr"]}<>"",{case["capacity_factor"]}<>"")',
    )
    result = workings.value("Result in the tables", f'IF({solving},"ppa_price","equity_irr")')
    heading = f'IF({solving},{with_currency(sheet.book, "PPA price, per MWh")},"Equity IRR")'
    interest = table("capex_per_kw", "interest_rate", ("out_debt=0", "there is no debt"))
    label = (
        f"{interest.across.label}&IF(N({case['loan_2_share']})+N({case['loan_3_share']})"
        f"+{case.tables.loans.typed}>0,"
        f'" on the first loan","")'
        f'&IF({case["refinance_rate"]}="",""," until the first refinancing")'
    )
    tables = {
        "capital cost and output": table("capex_per_kw", "capacity_factor"),
        "running costs and inflation": table("fixed_om_per_mw", "inflation"),
        "capital cost and interest rate": replace(
            interest, across=replace(interest.across, label=label)
        ),
        "output and target return": table(
            "capacity_factor",
            "target_irr",
            (f"NOT({solving})", "the target sets the price only when that is solved for"),
        ),
    }
    call, row = case.call("PF_RESULT", result, overrides="{overrides}"), FIRST_ROW
    as_rate = {"num_format": styles.number_format(RATE)}
    for subject, each in tables.items():
        body = write_two_way(sheet, workings, row, each, call, f'{heading}&", by {subject}"', PRICE)
        sheet.highlight(body, f"NOT({solving})", as_rate)
        row = body[2] + 2
    sheet.put(
        row, 0, Formula(f'IF(ISERROR(out_debt),"See the cause on Summary.","{_NOTE}")'), "note"
    )
    own = "A step changes that input alone: not your own lines and loans, or any actual. value."
    has_own = f"OR({case.tables.typed}>0,{case.names_actual})"
    sheet.put(row + 1, 0, Formula(f'IF({has_own},"{own}","")'), "note")
    sheet.print_setup(row + 1, WIDTH - 1)
