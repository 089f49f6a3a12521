"""The check of the planned DSCR against a target that is one number, a profile or a series."""

from pfmodel.finance.inputs.loans import PREFIXES
from pfmodel.finance.outputs import TIMES
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.spill import NOT_APPLICABLE
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project import curves
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.cash_flow import MAX_PERIODS, YEARS, CashFlow
from pfmodel.values.series import LAST_YEAR, MAX_VALUES

_TARGET = "target_dscr"


def cover_check(case: Case, flow: CashFlow, workings: Workings) -> Check:
    """The lowest planned DSCR against its target or, if that varies, the year nearest to it."""
    by_year = workings.value("The target DSCR varies", case.has_profile(_TARGET))
    call = case.planned('"dscr"')
    dscr = workings.at(workings.spill("Planned DSCR", f'IF({by_year},{call},"")'), 0, MAX_PERIODS)
    target, merchant, years = case[_TARGET], case["merchant_dscr"], flow.periods("year")
    first = _yearly_targets(case, flow, workings, by_year)
    # MIN passes over the text in a cell, so a merchant DSCR that is left out plays no part.
    row = workings.row(
        "DSCR over its target, from year 1",
        (
            f'IF({by_year},IF(COUNTIFS({years},{y},{dscr},">-1E99")=0,"",'
            f'_xlfn.MINIFS({dscr},{years},{y})-MIN({workings.at(first, y - 1)},{merchant})),"")'
            for y in YEARS[1:]
        ),
    )
    margins, targets = (workings.at(each, 0, len(YEARS) - 1) for each in (row, first))
    tightest = f"MIN(INDEX({targets},MATCH(MIN({margins}),{margins},0)),{merchant})"
    found = f"IF({by_year},MIN({margins})+{tightest},out_min_dscr_lender)"
    wanted = f'IF({by_year},{tightest},IF({target}="",1,MIN({target},{merchant})))'
    # A bond's principal is not meant to come from one period's cash.
    bond = ",".join(f'{case[f"{loan}repayment"]}="bond"' for loan in PREFIXES)
    skip = workings.value("No DSCR to check", f'OR(out_debt=0,AND({target}="",OR({bond})))')
    return Check(
        "dscr",
        "The planned DSCR meets its target, or 1.00x",
        TIMES,
        f'IF({skip},"{NOT_APPLICABLE}",{found})',
        f'IF({skip},"{NOT_APPLICABLE}",{wanted})',
        f"IF({skip},TRUE,{{found}}>={{wanted}}-1E-6)",
    )


def _yearly_targets(case: Case, flow: CashFlow, workings: Workings, varies: str) -> int:
    """Writes a row, from year 1, of the lowest target that holds at any time in each year."""
    curve, profile = case.curve_row(_TARGET), case.inputs.profile(_TARGET)
    above = workings.value("Its row of dates", case.lines.curves.dates_over(curve))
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
