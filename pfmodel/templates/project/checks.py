"""Checks of the engine's results, in native formulas on the cash flow."""

from pfmodel.finance.outputs import MONEY, RATE
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.inputs import key_of
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.cash_flow import CashFlow
from pfmodel.templates.project.cover import cover_check

# Totals are rounded to four places.
_SAME_MONEY = "ABS({found}-{wanted})<=1E-3+1E-8*MAX(ABS({wanted}),out_total_uses)"
# fmt: off
USES = ("capital_spending", "upfront_fees", "commitment_fees", "construction_interest")
CASH_IN = ("revenue", "credits", "terminal_value", "reserve_interest", "debt_drawn",
           "equity_invested", "shortfall")
CASH_OUT = ("operating_costs", "working_capital_movement", "maintenance",
            "maintenance_reserve_movement", "tax", "debt_service", "refinancing_fees",
            "dsra_movement", "cash_swept", "trapped_cash_movement", "decommissioning", *USES,
            "om_reserve_movement", "distributions")
ASSETS = ("fixed_assets", "unamortised_fees", "receivables", "cash_balance")
FUNDING = ("payables", "debt_balance", "share_capital", "retained_earnings")
# fmt: on


def project_checks(case: Case, flow: CashFlow, workings: Workings) -> list[Check]:
    def total(*names: str) -> str:
        return "+".join(map(flow.total, names))

    uses = f"{total(*USES)}+{flow.in_year('dsra_balance', 0)}+{flow.in_year('om_reserve', 0)}"
    limit = case["max_gearing"]
    on_capex = workings.value(
        "The limit is on capex", f'AND({limit}<>"",{key_of(case["gearing_basis"])}="capex")'
    )
    # An overrun does not fall on every line alike, and actual costs move the O&M reserve.
    may_differ = f"OR(N({case['cost_overrun']})<>0,N({case['om_reserve_months']})>0)"
    planned = case.planned(f'IF({on_capex},"capex","total_uses")')
    basis = workings.value(
        "Planned uses, or capex",
        f"IF({may_differ},{planned},IF({on_capex},{total('capital_spending')},{uses}))",
    )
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
        cover_check(case, flow, workings),
        Check("gearing", "Planned gearing is within its limit", RATE,
              f"{total('debt_drawn')}/{basis}", f'IF({limit}="",1,{limit})',
              "{found}<={wanted}+1E-9+1E-3/out_total_uses"),
    ]
    # fmt: on
