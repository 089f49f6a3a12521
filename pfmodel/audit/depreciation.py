"""Tax depreciation: each class, for construction and for capex in operation."""

from typing import NamedTuple

from pfmodel.audit.dates import MOMENT
from pfmodel.audit.lines import OwnLine, total
from pfmodel.audit.rows import NUMBER, TAX_YEARS, Model, Page
from pfmodel.audit.timing import periods_within
from pfmodel.finance.inputs.tax import DEPRECIATION_CLASSES
from pfmodel.finance.outputs import FLAG, MONEY, RATE

# Per cent of cost in each tax year: IRS Publication 946, Table A-1.
_MACRS = {
    3: "33.33 44.45 14.81 7.41",
    5: "20 32 19.2 11.52 11.52 5.76",
    7: "14.29 24.49 17.49 12.49 8.93 8.92 8.93 4.46",
    10: "10 18 14.4 11.52 9.22 7.37 6.55 6.55 6.56 6.55 3.28",
    15: "5 9.5 8.55 7.7 6.93 6.23 5.9 5.9 5.91 5.9 5.91 5.9 5.91 5.9 5.91 2.95",
    20: "3.75 7.219 6.677 6.177 5.713 5.285 4.888 4.522" + " 4.462 4.461" * 6 + " 2.231",
}
_BY_TAX_YEAR = ("macrs", "half_year", "schedule")


class TaxClass(NamedTuple):
    key: str
    label: str
    method: str
    # The input that holds its life.
    years: str
    # The term for its share of the cost; empty if it has all of it.
    share: str = ""


def _classes(model: Model, line: OwnLine | None) -> list[TaxClass]:
    if line and "depreciation" in line.fields:
        method, key = str(line.fields["depreciation"]), line.key
        own = TaxClass(f"{key}_class", line.label, method, f"{key}_tax_life")
        return [] if method == "none" else [own]

    def named(suffix: str, share: str) -> TaxClass:
        years = f"depreciation_years{suffix}"
        by_schedule = not suffix and model.has("depreciation_schedule")
        method = "schedule" if by_schedule else str(model.fixed(f"depreciation_method{suffix}"))
        years = years if model.has(years) else "life_years"
        return TaxClass(f"class{suffix}", f"Class {suffix[1:] or 1}", method, years, share)

    others = [
        f"_{number}"
        for number in DEPRECIATION_CLASSES
        if model.has(f"depreciation_share_{number}") and model.has(f"depreciation_years_{number}")
    ]
    rest = "".join(f"-[depreciation_share{suffix}]" for suffix in others)
    first = named("", f"(1{rest})*" if others else "")
    return [first, *(named(each, f"[depreciation_share{each}]*") for each in others)]


def _table(model: Model, each: TaxClass) -> str:
    """The row of its share in each tax year."""
    page, key = model.pages[TAX_YEARS], f"{each.key}_table"
    if not page.rows:
        page.width = int(model.number("life_years")) + 1
        page.heading("Share of cost written off")
        page.row("tax_year", "Tax year of the asset", NUMBER, "[tax_year-1]+1")
    if not page.has(key):
        if each.method == "half_year":
            share = f"MIN(([tax_year]-0.5)/[{each.years}],1)-SUM([{key}:before])"
        else:
            shares = (
                f"[{_macrs(model, each) if each.method == 'macrs' else 'depreciation_schedule'}]"
            )
            share = f"IF([tax_year]>COLUMNS({shares}),0,INDEX({shares},1,[tax_year])/SUM({shares}))"
        page.flow(key, each.label, share, RATE)
    return f"[{key}:]"


def _macrs(model: Model, each: TaxClass) -> str:
    model.fixed(each.years)
    years = int(model.number(each.years))
    shares = tuple(float(share) / 100 for share in _MACRS[years].split())
    return model.standard(f"macrs_{years}_table", f"MACRS, {years} years", shares)


def _diminished(each: TaxClass, age: str) -> str:
    """The share written off at an age. It has no IF or MIN of the age, which may be a row."""
    rate, whole = f"MIN([diminishing_value_factor]/[{each.years}],1)", f"INT({age}+{MOMENT})"
    # Excel refuses 0^0.
    return f"(1-(1-{rate}+({whole}=0))^{whole}*(1-{rate}*({age}-{whole})))"


def _from_start(model: Model, each: TaxClass) -> str:
    """The share written off to date, of what is in use from the start of operation."""
    if each.method in _BY_TAX_YEAR:
        table = _table(model, each)
        this = f"SUMIFS({table},[tax_year:],[year])*[year_gone]"
        return f'SUMIFS({table},[tax_year:],"<"&[year])+{this}'
    if each.method == "diminishing_value":
        return _diminished(each, "[age]")
    return f"MIN([age]/[{'life_years' if each.method == 'remaining_life' else each.years}],1)"


def _with_bonus(usual: str, bonus: str, first_year: str) -> str:
    return f"(1-[{bonus}])*({usual})+[{bonus}]*{first_year}" if bonus else usual


def is_written_off(line: OwnLine) -> bool:
    return line.fields.get("depreciation") != "none" or "bonus" in line.fields


def rates(model: Model, line: OwnLine | None = None) -> str:
    """The row of the share of a line's construction, or the project's, that each period takes."""
    if line and not line.fields.keys() & {"depreciation", "bonus", "in_service_year"}:
        line = None
    page, key = model.pages["Assets"], f"{line.key}_rates" if line else "usual_rates"
    if page.has(key):
        return key
    bonus = "bonus_depreciation" * model.has("bonus_depreciation")
    if line and "bonus" in line.fields:
        bonus = f"{line.key}_bonus"
    if line and "in_service_year" in line.fields:
        page.heading(f"Share of construction written off: {line.label}")
        enters = f"IF([n]={_in_service(page, line)},1,0)"
        page.flow(f"{key}_enters", "Enters service", enters, FLAG)
        share = _from_each_period(page, line, key, f"{key}_enters", bonus, RATE)
        return page.flow(key, "In the period", share, RATE).key
    page.under("Share of construction written off")
    parts = []
    for each in _classes(model, line):
        if not page.has(each.key):
            to_date = f"IF([at_end]=1,1,{_from_start(model, each)})"
            page.row(each.key, f"{each.label}, to date", RATE, to_date)
        parts.append(f"{each.share}([{each.key}]-[{each.key}-1])")
    share = _with_bonus("+".join(parts) or "0", bonus, "IF([year]=1,[length]/[year_length],0)")
    label = f"{line.label}, in the period" if line else "In the period"
    page.flow(key, label, share, RATE)
    return key


def in_operation(page: Page, line: OwnLine, spent: str) -> None:
    """The row `_off` of a line: each amount is written off from the start of its own period."""
    key = line.key
    page.heading(f"Depreciation in operation: {line.label}")
    if "in_service_year" in line.fields:
        first = _in_service(page, line)
        waited = f"IF([n]<{first},0,IF([n]={first},SUM([{spent}:now]),[{spent}]))"
        spent = page.flow(f"{key}_entering", "Enters service", waited).key
    bonus = f"{key}_bonus" * ("bonus" in line.fields)
    page.flow(f"{key}_off", "Written off", _from_each_period(page, line, key, spent, bonus, MONEY))


def _in_service(page: Page, line: OwnLine) -> str:
    """The period in which its `in_service_year` starts, or else the last."""
    key = f"{line.key}_first_period"
    if not page.has(key):
        before = periods_within(page.model, f"([{line.key}_in_service_year]-1)")
        page.figure(key, "First period in service", NUMBER, f"MIN({before}+1,[life])")
    return f"[{key}]"


def _from_each_period(
    page: Page, line: OwnLine, key: str, spent: str, bonus: str, unit: str
) -> str:
    """What is written off of the row `spent`, with workings whose keys start with `key`."""
    classes = _classes(page.model, line)
    first_year = f"SUMIFS([{key}_pace:now],[year:now],[year])*[length]"
    if bonus or any(each.method in _BY_TAX_YEAR for each in classes):
        left = "([year_length]*(1-[year_gone])+[length])"
        page.row(f"{key}_pace", "Over what is left of its tax year", unit, f"[{spent}]/{left}")
    parts = []
    for each in classes:
        row = f"{key}_by_{each.key}"
        left = f"SUM([{spent}:])-SUM([{row}:before])"
        if each.method in _BY_TAX_YEAR:
            table = _table(page.model, each)
            by_year = f"SUMIFS([{spent}:],[year:],[year]+1-[tax_year:])"
            earlier = f"SUMPRODUCT({table}*([tax_year:]>1)*{by_year})*[length]/[year_length]"
            due = f"{earlier}+INDEX({table},1,1)*{first_year}"
        else:
            due = f"SUMPRODUCT([{spent}:now]*{_since_spent(each)})-SUM([{row}:before])"
        page.flow(row, f"By its class: {each.label}", f"IF([at_end]=1,{left},{due})", unit)
        parts.append(f"{each.share}[{row}]")
    return _with_bonus("+".join(parts) or "0", bonus, first_year)


def _since_spent(each: TaxClass) -> str:
    """For each period so far, the share of its spending that has been written off."""
    age = "([age]-[age_before:now])"
    if each.method == "diminishing_value":
        return _diminished(each, age)
    if each.method == "remaining_life":
        return f"{age}/([life_years]-[age_before:now])"
    return f"(({age}<[{each.years}])*({age}/[{each.years}]-1)+1)"


def of_construction(page: Page, lines: list[OwnLine]) -> None:
    """The cost that is `depreciable`, and the share of it that is `written_off` in each period."""
    model = page.model
    if not lines:
        page.alias("depreciable", "capex")
        page.alias("written_off", rates(model))
        return
    lines = list(filter(is_written_off, lines))
    parts = [f"[plant]*[{rates(model)}]"] if page.has("plant") else []
    parts += [f"[{line.key}_cost]*[{rates(model, line)}]" for line in lines]
    page.heading("Depreciation of construction")
    page.figure("depreciable", "Depreciable cost", MONEY, "[plant?]" + total(lines, part="_cost"))
    average = f"IF([depreciable]=0,0,({'+'.join(parts) or '0'})/[depreciable])"
    page.flow("written_off", "Share of it written off", average, RATE)


def reduce_basis(page: Page) -> None:
    """A credit may rest on output, so each case has its own reductions."""
    parts = []
    for line in filter(is_written_off, page.model.own("credit")):
        if "basis_reduction" in line.fields or (
            line.in_construction and page.model.follows_term_sheet
        ):
            reduction = f"SUM([{line.key}:])*[{line.key}_basis_reduction?]"
            page.figure(f"{line.key}_less", f"Off the base: {line.label}", MONEY, reduction)
            share = rates(page.model, line) if "depreciation" in line.fields else "written_off"
            parts.append(f"[{line.key}_less]*[{share}]")
    if parts:
        page.flow("basis_lost", "Depreciation lost to credits", "+".join(parts))
