"""The check of the planned DSCR against a target that is one number, a profile or a series."""

from pfmodel.finance.inputs.loans import PREFIXES
from pfmodel.finance.outputs import TIMES
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.spill import NOT_APPLICABLE
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project import curves
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.cash_flow import MAX_PERIODS, YEARS, CashFlow
from pfmodel.templates.project.seniors import Seniors
from pfmodel.values.series import LAST_YEAR, MAX_VALUES

_TARGET = "target_dscr"


def cover_check(case: Case, seniors: Seniors, flow: CashFlow, workings: Workings) -> Check:
    """The lowest planned DSCR, as it is tested, against its target.

    If that varies, it is the year nearest to its target.
    """
    by_year = workings.value("The target DSCR varies", case.has_profile(_TARGET))
    call = case.planned('"tested_dscr"')
    dscr = workings.at(workings.spill("Planned DSCR", f'IF({by_year},{call},"")'), 0, MAX_PERIODS)
    target = seniors.target
    # MIN passes over the text in a cell, so a cover that is left out plays no part.
    covers = f"{case['merchant_dscr']},{case['regear_dscr']},{seniors.further_cover}"
    others = workings.value("The lowest other cover", f'IF(COUNT({covers})=0,"",MIN({covers}))')
    margin, tightest = _tightest(case, flow, workings, by_year, dscr, others)
    found = f"IF({by_year},{margin}+{tightest},out_min_dscr_lender)"
    wanted = f'IF({by_year},{tightest},IF({target}="",1,MIN({target},{others})))'
    # A bond's principal is not meant to come from one period's cash.
    bond = ",".join(f'{case[f"{loan}repayment"]}="bond"' for loan in PREFIXES)
    skip = workings.value(
        "No DSCR to check", f'OR(out_senior_debt=0,AND({target}="",OR({bond},{seniors.has_bond})))'
    )
    return Check(
        "dscr",
        "The planned DSCR meets its target, or 1.00x",
        TIMES,
        f'IF({skip},"{NOT_APPLICABLE}",{found})',
        f'IF({skip},"{NOT_APPLICABLE}",{wanted})',
        f"IF({skip},TRUE,{{found}}>={{wanted}}-1E-6)",
    )


def _tightest(
    case: Case, flow: CashFlow, workings: Workings, varies: str, dscr: str, others: str
) -> tuple[str, str]:
    """Formulas for the least margin of a test over its target, and for that target.

    A test is held to the lowest target in the years that it looks back on. A year's last test
    looks back on fewer of them than its first, and so is checked apart.
    """
    count, years = len(YEARS) - 1, flow.periods("year")
    typed = workings.at(_yearly_targets(case, flow, workings, varies), 0, count)
    numbers = workings.at(flow.year_numbers, 1, count)
    period = f"12/MAX(1,N({case['periods_per_year']}))"

    months = f"N({case.in_force('sizing_test_months')})"

    def least(label: str, in_year: str, ratios: str) -> tuple[str, str]:
        """`in_year` is how many months of the tests, at the least, are in their own year."""
        back = workings.value(f"{label}: years back", f"ROUNDUP(MAX(0,{months}-{in_year})/12,0)")
        lowest = f'_xlfn.MINIFS({typed},{numbers},">="&({numbers}-{back}),{numbers},"<="&{numbers})'

        def spill(what: str, formula: str) -> str:
            row = workings.spill(f"{label}: {what}", f'IF({varies},{formula},"")')
            return workings.at(row, 0, count)

        targets, found = spill("target", lowest), spill("DSCR", ratios)
        lower = f'IF({others}="",{targets},IF({targets}<{others},{targets},{others}))'
        margins = spill("margin", f'IF(ISNUMBER({found}),{found}-{lower},"")')
        margin = workings.value(f"{label}: least", f"IF(COUNT({margins})=0,1E99,MIN({margins}))")
        return margin, f"MIN(INDEX({targets},MATCH({margin},{margins},0)),{others})"

    tested = f'COUNTIFS({years},{numbers},{dscr},">-1E99")>0'
    every = least("Every test", period, f'IF({tested},_xlfn.MINIFS({dscr},{years},{numbers}),"")')
    ends = f'COUNTIF({years},"<="&{numbers})+0*{flow.last_year}'
    # A financial year may be a stub.
    whole = f'IF({case["year_end_month"]}="",12,{period})'
    last = least("Last test", whole, f'IF({numbers}>{flow.last_year},"",INDEX({dscr},1,{ends}))')
    return f"MIN({every[0]},{last[0]})", f"IF({every[0]}<={last[0]},{every[1]},{last[1]})"


def _yearly_targets(case: Case, flow: CashFlow, workings: Workings, varies: str) -> int:
    """Writes a row, from year 1, of the lowest target that holds at any time in each year."""
    curve, profile = case.curve_row(_TARGET), case.inputs.profile(_TARGET)
    above = workings.value("Its row of dates", case.tables.curves.dates_over(curve))
    keys, run = (f"INDEX({curves.VALUES},{row},0)" for row in (above, curve))
    dated = workings.value("It is a series", f"IF({above}>0,COUNTA({keys})>0,FALSE)")
    typed = f'IF({curve}>0,IF({run}="","",{run}),IF({profile}="","",{profile}))'
    first = workings.spill("Target DSCR, as typed", f'IF({varies},IFERROR(1*{typed},""),"")')
    as_dates = f'IFERROR(IF(1*{keys}>{LAST_YEAR},1*{keys},DATE(1*{keys},12,31)),"")'
    ends_row = workings.spill("Its periods end", f'IF({dated},{as_dates},"")')
    values, ends = (workings.at(row, 0, MAX_VALUES + 1) for row in (first, ends_row))

    count = len(YEARS) - 1
    start, end = (flow.over_years("period_end", year, count) for year in (0, 1))
    reach = f'_xlfn.MINIFS({ends},{ends},">="&{end})'
    last = workings.at(workings.spill("The last in each year", f'IF({dated},{reach},"")'), 0, count)
    within = f'_xlfn.MINIFS({values},{ends},">"&{start},{ends},"<="&{last})'
    # A financial year straddles two operating years. Before the first is a label, which is text.
    own, before = (workings.at(first, offset, count) for offset in (0, -1))
    lower = f"IF(ISNUMBER({before})*(1-ISNUMBER({own})*({own}<{before})),{before},{own})"
    by_year = f'IF({case["year_end_month"]}="",{own},{lower})'
    return workings.spill("Target DSCR by year", f'IF({varies},IF({dated},{within},{by_year}),"")')
