"""SAM's loan and its reserves."""

from pfmodel.finance.sam import basis
from pfmodel.finance.sam.case import Case
from pfmodel.finance.sam.revenue import solves_price
from pfmodel.finance.sam.rows import Row, tidy
from pfmodel.finance.solve import Result, line


def debt_inputs(case: Case) -> dict[str, object]:
    """All but the cap on debt that is sized by DSCR."""
    tenor = case.whole("term_tenor")
    by_dscr = case.flag("debt_option")
    if not tenor or not (by_dscr or case.number("debt_percent")):
        return {}
    if tenor > case.life:
        case.refuse("term_tenor", f"it is {tenor}, and analysis_period is only {case.life}")
    inputs: dict[str, object] = {
        "debt_tenor_years": tenor,
        "interest_rate": tidy(case.share("term_int_rate")),
        "cfads_basis": "pre_tax",
    }
    if fee := case.share("cost_debt_fee"):
        inputs |= {"upfront_fee": tidy(fee), "fee_deduction": "never"}
    if months := case.number("dscr_reserve_months"):
        inputs["dsra_months"] = months
    if by_dscr:
        return inputs | {"repayment": "sculpted", "target_dscr": case.number("dscr")}
    return inputs | _percent_debt(case, tenor, fee)


def _percent_debt(case: Case, tenor: int, fee: float) -> dict[str, object]:
    # SAM's share is of uses with an estimate of the fee, which falls a little short of the fee.
    share = case.share("debt_percent")
    of_other_uses = share * (1 + share * fee)
    inputs: dict[str, object] = {
        "repayment": "equal_principal" if case.flag("payment_option") else "annuity",
        "gearing": tidy(of_other_uses / (1 + of_other_uses * fee)),
    }
    if grace := case.whole("loan_moratorium"):
        inputs["grace_years"] = grace
    if grace >= tenor:
        case.refuse("loan_moratorium", "it must be shorter than term_tenor, or nothing is repaid")
    if tenor == 1 and case.number("dscr_reserve_months"):
        case.refuse("term_tenor", "SAM never releases the reserve of a one-year loan. Lengthen it")
    return inputs


def reserve_inputs(case: Case, inputs: dict[str, object], lines: list[Row]) -> dict[str, object]:
    """Only for reserves that the rest of the `inputs` and the `lines` give something to hold."""
    reserves: dict[str, object] = {}
    months = case.number("months_working_reserve")
    if months and any(each["kind"] == "cost" for each in lines):
        reserves["om_reserve_months"] = months
    saves = any("reserve_years" in each for each in lines)
    rate = case.share("reserves_interest")
    if rate and (reserves or saves or "dsra_months" in inputs):
        reserves["reserve_interest_rate"] = tidy(rate)
    return reserves


def debt_cap(case: Case) -> float:
    """SAM's greatest share of debt, or 0 for none."""
    capped = case.flag("debt_option") and case.flag("dscr_limit_debt_fraction")
    if not (capped and case.whole("term_tenor")):
        return 0
    if (share := case.share("dscr_maximum_debt_fraction")) <= 0:
        case.refuse("dscr_maximum_debt_fraction", "it must be above 0")
    return share


def cap_inputs(case: Case, grants: float, om_reserve: float) -> dict[str, object]:
    share = debt_cap(case)
    if solves_price(case):
        return {"max_gearing": tidy(min(share, 1))}
    # With no price to search for, SAM makes one pass, and caps debt on its first estimate of the
    # cost. That has no DSRA, and has the fee on the installed cost in place of the debt.
    capex = basis.capitalised_cost(case) + case.number("cost_debt_closing") - grants
    fee = case.share("cost_debt_fee") * case.number("total_installed_cost")
    of_capex = share * (capex + fee + om_reserve) / capex
    return {"max_gearing": tidy(min(of_capex, 1)), "gearing_basis": "capex"}


def check_sizing(case: Case, inputs: dict[str, object], result: Result) -> None:
    """Refuse the two outcomes of sizing by DSCR in which the engine would not follow SAM."""
    within = line(result, "cfads")[1 : case.whole("term_tenor") + 1]
    if short := [year for year, cfads in enumerate(within, 1) if cfads < 0]:
        case.refuse(
            "debt_option",
            f"CFADS is negative in year {short[0]}, where sizing by DSCR gives SAM a negative debt "
            "service. Shorten term_tenor, raise the price, or set it to 0 and give debt_percent",
        )
    if inputs.get("max_gearing") == 1 and result.binding_constraint == "max_gearing":
        case.refuse("dscr_maximum_debt_fraction", "it lets debt pass the capital cost. Lower it")
