"""Checks of the engine's results, in native formulas on the cash flow."""

from pfmodel.finance.inputs.project import ACTUAL_INPUTS, LOANS
from pfmodel.finance.outputs import MONEY, RATE, TIMES
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.spill import NOT_APPLICABLE
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.cash_flow import MAX_PERIODS, YEARS, CashFlow

# Totals are rounded to four places.
_SAME_MONEY = "ABS({found}-{wanted})<=1E-3+1E-8*MAX(ABS({wanted}),out_total_uses)"
# fmt: off
USES = ("capital_spending", "upfront_fees", "commitment_fees", "construction_interest")
CASH_IN = ("revenue", "reserve_interest", "debt_drawn", "equity_invested", "shortfall")
CASH_OUT = ("operating_costs", "working_capital_movement", "maintenance",
            "maintenance_reserve_movement", "tax", "debt_service", "refinancing_fees",
            "dsra_movement", "cash_swept", "trapped_cash_movement", "decommissioning", *USES,
            "distributions")
ASSETS = ("fixed_assets", "unamortised_fees", "receivables", "cash_balance")
FUNDING = ("payables", "debt_balance", "share_capital", "retained_earnings")
# fmt: on


def project_checks(case: Case, flow: CashFlow, workings: Workings) -> list[Check]:
    def total(*names: str) -> str:
        return "+".join(map(flow.total, names))

    uses = f"{total(*USES)}+{flow.in_year('dsra_balance', 0)}"
    overrun, limit = f"N({case['cost_overrun']})", case["max_gearing"]
    planned_uses = f"{uses}-{total('capital_spending')}*{overrun}/(1+{overrun})"
    # Already moved by equity_timing, so the same times serve for either.
    equity, years = flow.periods("equity_cash_flow"), flow.periods("years_from_close")
    present = f"{equity}/(1+out_equity_irr)^{years}"
    assets, funding = ("+".join(map(flow.periods, names)) for names in (ASSETS, FUNDING))
    gap = workings.value("Largest imbalance", f"SUMPRODUCT(MAX(ABS({assets}-({funding}))))")
    # fmt: off
    return [
        Check("sources_equal_uses", "Sources equal uses", MONEY,
              total("debt_drawn", "equity_invested"), uses, _SAME_MONEY),
        Check("debt_repaid", "Principal and sweeps repay all that is borrowed", MONEY,
              total("principal", "cash_swept"), total("debt_drawn", "fees_capitalised"),
              _SAME_MONEY),
        Check("cash_conserved", "Cash paid out equals cash received", MONEY,
              total(*CASH_OUT), total(*CASH_IN), _SAME_MONEY),
        Check("balance_sheet", "The balance sheet balances in every period (its peak is shown)",
              MONEY, f"SUMPRODUCT(MAX({assets}))+0*out_debt",
              f"SUMPRODUCT(MAX({funding}))+0*out_debt",
              f"{gap}<=1E-8*{{wanted}}"),
        Check("equity_irr", "Discounted at the IRR, what equity gets equals what it pays in", MONEY,
              f"SUMPRODUCT(({equity}>0)*{present})", f"-SUMPRODUCT(({equity}<0)*{present})",
              "ABS({found}-{wanted})<=1E-6*{wanted}"),
        _cover(case, flow, workings),
        Check("gearing", "Planned gearing is within its limit", RATE,
              f"{total('debt_drawn')}/({planned_uses})", f'IF({limit}="",1,{limit})',
              "{found}<={wanted}+1E-9+1E-3/out_total_uses"),
    ]
    # fmt: on


def _cover(case: Case, flow: CashFlow, workings: Workings) -> Check:
    """The lowest planned DSCR against its target or, for a profile, the year nearest to it."""
    by_year = workings.value("The target DSCR is a profile", case.has_profile("target_dscr"))
    as_planned = ",".join(f'"{name}",""' for name in sorted(ACTUAL_INPUTS))
    call = case.call("PF_RESULT", '"dscr"', overrides=as_planned)
    dscr = workings.at(workings.spill("Planned DSCR", f'IF({by_year},{call},"")'), 0, MAX_PERIODS)
    target, merchant, years = case["target_dscr"], case["merchant_dscr"], flow.periods("year")
    # MIN passes over the text in a cell, so a merchant DSCR that is left out plays no part.
    row = workings.row(
        "DSCR over its target, from year 1",
        (
            f'IF({by_year},IF(COUNTIFS({years},{y},{dscr},">-1E99")=0,"",'
            f"_xlfn.MINIFS({dscr},{years},{y})"
            f'-MIN({case.inputs.in_year("target_dscr", y)},{merchant})),"")'
            for y in YEARS[1:]
        ),
    )
    margins, targets = workings.at(row, 0, len(YEARS) - 1), case.inputs.profile("target_dscr")
    tightest = f"MIN(INDEX({targets},MATCH(MIN({margins}),{margins},0)),{merchant})"
    found = f"IF({by_year},MIN({margins})+{tightest},out_min_dscr_lender)"
    wanted = f'IF({by_year},{tightest},IF({target}="",1,MIN({target},{merchant})))'
    # A bond's principal is not meant to come from one period's cash.
    bond = ",".join(f'{case[f"{loan}repayment"]}="bond"' for loan in LOANS)
    skip = workings.value("No DSCR to check", f'OR(out_debt=0,AND({target}="",OR({bond})))')
    return Check(
        "dscr",
        "The planned DSCR meets its target, or 1.00x",
        TIMES,
        f'IF({skip},"{NOT_APPLICABLE}",{found})',
        f'IF({skip},"{NOT_APPLICABLE}",{wanted})',
        f"IF({skip},TRUE,{{found}}>={{wanted}}-1E-6)",
    )
