"""Checks of the engine's results, in native formulas on the cash flow."""

from pfmodel.finance.outputs import MONEY, RATE
from pfmodel.templates.kit.blocks import Check
from pfmodel.templates.kit.inputs import key_of
from pfmodel.templates.kit.workings import Workings
from pfmodel.templates.project.case import Case
from pfmodel.templates.project.cash_flow import CashFlow
from pfmodel.templates.project.cover import cover_check
from pfmodel.templates.project.seniors import Seniors

# Totals are rounded to four places.
_SAME_MONEY = "ABS({found}-{wanted})<=1E-3+1E-8*MAX(ABS({wanted}),out_total_uses)"
# fmt: off
USES = ("capital_spending", "upfront_fees", "commitment_fees", "construction_interest")
RESERVES = ("dsra_balance", "om_reserve", "working_capital_fund")
CASH_IN = ("revenue", "credits", "terminal_value", "reserve_interest", "debt_drawn",
           "junior_drawn", "equity_invested", "shortfall", "owners_tax")
CASH_OUT = ("operating_costs", "working_capital_movement", "working_capital_fund_movement",
            "maintenance", "maintenance_reserve_movement", "tax", "debt_service",
            "refinancing_fees", "letter_of_credit_costs", "dsra_movement", "junior_service",
            "cash_swept", "trapped_cash_movement", "decommissioning", *USES,
            "om_reserve_movement", "shareholder_service", "distributions")
ASSETS = ("fixed_assets", "unamortised_fees", "receivables", "cash_balance")
FUNDING = ("payables", "debt_balance", "letter_of_credit_drawn", "junior_balance",
           "shareholder_balance", "share_capital", "retained_earnings")
# fmt: on


def project_checks(case: Case, flow: CashFlow, workings: Workings) -> list[Check]:
    def total(*names: str) -> str:
        return "+".join(map(flow.total, names))

    def at_close(*names: str) -> str:
        return "+".join(flow.in_year(name, 0) for name in names)

    seniors, uses = Seniors(case, workings), at_close(*USES, *RESERVES)
    # Already moved by equity_timing, so the same times serve for either.
    equity, years = flow.periods("equity_cash_flow"), flow.periods("years_from_close")
    present = f"{equity}/(1+out_equity_irr)^{years}"
    assets, funding = ("+".join(map(flow.periods, names)) for names in (ASSETS, FUNDING))
    gap = workings.value("Largest imbalance", f"SUMPRODUCT(MAX(ABS({assets}-({funding}))))")
    # fmt: off
    return [
        Check("sources_equal_uses", "Sources equal uses", MONEY,
              at_close("debt_drawn", "junior_drawn", "equity_invested"), uses, _SAME_MONEY),
        Check("debt_repaid", "Principal and sweeps repay all that is borrowed", MONEY,
              f'{total("principal", "cash_swept", "junior_service")}-{total("junior_interest")}',
              total("debt_drawn", "junior_drawn", "fees_capitalised"), _SAME_MONEY),
        Check("cash_conserved", "Cash paid out equals cash received", MONEY,
              total(*CASH_OUT), total(*CASH_IN), _SAME_MONEY),
        Check("balance_sheet", "The balance sheet balances in every period (its peak is shown)",
              MONEY, f"SUMPRODUCT(MAX({assets}))+0*out_debt",
              f"SUMPRODUCT(MAX({funding}))+0*out_debt",
              f"{gap}<=1E-8*{{wanted}}"),
        Check("equity_irr", "Discounted at the IRR, what equity gets equals what it pays in", MONEY,
              f"SUMPRODUCT(({equity}>0)*{present})", f"-SUMPRODUCT(({equity}<0)*{present})",
              "ABS({found}-{wanted})<=1E-6*{wanted}"),
        cover_check(case, seniors, flow, workings),
        _gearing_check(case, seniors, flow, workings, uses),
    ]
    # fmt: on


def _gearing_check(
    case: Case, seniors: Seniors, flow: CashFlow, workings: Workings, uses: str
) -> Check:
    """The limit is on the main loan, those that are shares with it, and those ahead of it."""
    limit = seniors.max_gearing
    on_capex = workings.value(
        "The limit is on capex", f'AND({limit}<>"",{key_of(case["gearing_basis"])}="capex")'
    )
    # An overrun does not fall on every line alike, and actual figures move the first reserves.
    moved = (f"N({case[n]})<>0" for n in ("cost_overrun", "om_reserve_months", "receivable_days"))
    may_differ = workings.value("Uses may differ", f"OR({','.join(moved)},{case.names_actual})")
    which = workings.value("The limit is on", f'IF({on_capex},"capex","total_uses")')
    as_shown = f"IF({on_capex},{flow.total('capital_spending')},{uses})"
    # Apart from the call, which would otherwise run again whenever Cash flow is calculated.
    planned = workings.spill("Planned uses, or capex", f'IF({may_differ},{case.planned(which)},"")')
    basis = workings.row("Uses, or capex", [f"IF({may_differ},{workings.at(planned)},{as_shown})"])
    further = workings.row(
        "Further senior loans, at close",
        [f'IF({name}="",0,{flow.own.drawn_at_close(name)})' for name in seniors.further_names],
    )
    outside = workings.at(further, 0, len(seniors.further_names))
    return Check(
        "gearing",
        "Planned gearing is within its limit",
        RATE,
        f"({flow.in_year('debt_drawn', 0)}-SUM({outside}))/{workings.at(basis)}",
        f'IF({limit}="",1,{limit})',
        "{found}<={wanted}+1E-9+1E-3/out_total_uses",
    )
