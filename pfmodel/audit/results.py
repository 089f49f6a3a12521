"""The results, each named as the engine's with `out_` before it, and the checks."""

from pfmodel.audit.debt import loans
from pfmodel.audit.rows import CHECK, Model, Page
from pfmodel.finance.outputs import RESULTS

TOLERANCE = 1e-7
# AND takes a limited number of arguments.
_TESTS_AT_ONCE = 60


def _lowest(key: str) -> str:
    return f"IF(COUNT([{key}:])>0,MIN([{key}:]),NA())"


def _with_debt(formula: str) -> str:
    return f"IF([debt]>0,{formula},NA())"


def _per_mwh(key: str, over: str = "indexed") -> str:
    value = f"SUMPRODUCT([{key}:],[discount:])/SUMPRODUCT([{over}:],[discount:])"
    return f"IF(SUM([{over}:])>0,{value},NA())"


def results(model: Model, case: str, lender: str) -> None:
    """A result that cannot apply to the project, such as a DSCR with no debt, is left out."""
    about = f"Of the {case} case, with the price and the debt held." if case != "plan" else ""
    page = model.page("Results", about or "With the price and the debt held.", case, 0)

    def total(*keys: str) -> str:
        return "+".join(f"SUM([{key}:])" for key in keys if page.has(key)) or "0"

    borrows = page.has("debt")
    tax = "average_tax" if page.has("average_tax") else "tax_rate" * model.has("tax_rate")
    after_tax = f"(1-[{tax}])" if tax else "1"
    debt_cost = f"[out_gearing]*SUMIFS([debt_rate:],[n:],1)*{after_tax}+" * borrows
    formulas = {
        "debt": "[debt?]",
        "gearing": "[out_debt]/[out_total_uses]",
        "equity_irr": "[equity_irr]",
        "binding_constraint": "[test.binding]" if borrows else '"none"',
        "project_irr": "[project_irr]",
        "wacc": f"{debt_cost}(1-[out_gearing])*[cost_of_equity]",
        "wacc_pre_tax": f"[out_wacc]/{after_tax}" if tax else "[out_wacc]",
        "payback_years": "IF(SUM([equity_cash_flow:])>=0,MAX([paid_back:]),NA())",
        "capex": total("capital_spending"),
        "financing_fees": total("upfront_fees", "commitment_fees"),
        "initial_dsra": total("first_dsra"),
        "interest_during_construction": total("construction_interest"),
        "total_uses": "[out_capex]+[out_financing_fees]+[out_interest_during_construction]"
        "+[out_initial_dsra]+[out_initial_om_reserve]",
        "initial_om_reserve": total("first_om_reserve"),
        "equity": total("equity_invested"),
        "periods_locked_up": total("locked_up"),
        "periods_in_default": total("in_default"),
    }
    if page.has("energy"):
        formulas |= _price_parts(page)
    if page.has("capacity"):
        formulas["cap_price"] = _per_mwh("margin", "capacity")
    if page.has("ppa_revenue") or model.has("ppa_price"):
        varies = model.varies("ppa_price")
        formulas["ppa_price"] = "SUMIFS([ppa_price:],[n:],1)" if varies else "[ppa_price]"
    if model.has("target_irr"):
        formulas["npv"] = "SUMPRODUCT([to_equity:],[discount:])"
    if borrows:
        formulas |= _cover(model, lender)
    page.heading("Results")
    for name, output in RESULTS.items():
        if name in formulas:
            key = f"out_{name}"
            page.figure(key, output.label, output.unit, formulas[name], name=key, note=key)


def _price_parts(page: Page) -> dict[str, str]:
    parts = {
        f"price_{part}": _per_mwh(f"for_{part}")
        if page.has(f"for_{part}")
        else "0*[out_levelised_price]"
        for part in ("operations", "debt", "tax")
    }
    rest = "[out_levelised_price]" + "".join(f"-[out_{name}]" for name in parts)
    return parts | {"levelised_price": _per_mwh("revenue"), "price_equity": rest}


def _cover(model: Model, lender: str) -> dict[str, str]:
    formulas = {
        "min_dscr": _lowest("dscr"),
        "average_dscr": _with_debt("SUM([covering:])/SUM([debt_service:])"),
        "llcr": _with_debt("SUMIFS([loan_life:],[n:],1)/[debt]"),
        "plcr": _with_debt("SUMIFS([project_life:],[n:],1)/[debt]"),
        "min_llcr": _lowest("loan_life_cover"),
        "min_dscr_lender": _lowest(f"{lender}.dscr"),
        "ffo_to_interest": _lowest("interest_cover"),
        "ffo_to_debt": _lowest("ffo_cover"),
        "debt_to_ebitda": "IF(MIN([ebitda_cover:])>0,1/MIN([ebitda_cover:]),NA())",
    }
    if model.has("output_uncertainty"):
        formulas |= {f"min_dscr_{level}": _lowest(f"{level}.dscr") for level in ("p90", "p99")}
    return formulas


def _check(page: Page, name: str, label: str, formula: str) -> None:
    page.figure(f"check_{name}", label, CHECK, formula, f"check_{name}", f"check_{name}")


def _small(amount: str) -> str:
    return f"{amount}<[tolerance]*[out_total_uses]"


def checks(model: Model, case: str) -> None:
    """Call it last, once every input that fixes the layout is known."""
    page = model.page("Checks", "Every check is a live formula.", "", 0)
    page.heading("Tolerance")
    page.figure(
        "tolerance",
        "Of a ratio, or as a share of total uses",
        "tolerance",
        f"{TOLERANCE:.0E}",
        "tolerance",
    )
    page.case = case
    if page.has("test.plan_uses"):
        page.heading("The solved figures meet their conditions. Changing an input upsets these")
    if page.has("test.plan_value"):
        value = _small("ABS(SUM([test.plan_value:]))")
        _check(page, "price", "At this price, the plan's equity IRR is target_irr", value)
    if page.has("debt"):
        _check(page, "limit_met", "The debt reaches a limit", "[test.headroom]<[tolerance]")
        _check(page, "limits_kept", "It breaks no limit", "[test.headroom]>-[tolerance]")
    if page.has("repayments"):
        gap = _small("MAX([test.sculpting_gap:])")
        _check(page, "sculpting", "Debt service follows the cash flow that sizes it", gap)
    if page.has("drawdowns"):
        gap = _small("MAX([test.drawdown_gap:])")
        _check(page, "drawdowns", "Debt is drawn as construction_funding says", gap)

    page.heading("The model adds up. These hold when an input changes")
    if page.has("debt"):
        left = "+".join(
            f"ABS(SUMIFS([{which}{loan}_balance:],[n:],[{loan}_n]))"
            for loan in loans(model)
            for which in (("", ".") if page.has("unswept") else ("",))
        )
        within = ",".join(f"[{loan}_n]<=[life]" for loan in loans(model))
        _check(
            page,
            "debt_repaid",
            "Every loan is repaid within its tenor",
            f"AND({_small(left)},{within})",
        )
    gap = _small("ABS([out_debt]+[out_equity]-[out_total_uses])")
    _check(page, "sources_and_uses", "Sources equal uses", gap)
    _check(
        page,
        "balance_sheet",
        "The balance sheet balances in every period",
        _small("MAX([imbalance:])"),
    )
    _check(
        page, "cash", "The cash-flow statement explains the cash held", _small("MAX([cash_gap:])")
    )
    for key in ("equity", "project"):
        searched = f"COUNT([{key}_npv:])=COUNT([trial:])"
        zero = f"IF(ISNA([{key}_irr]),{searched},ABS([{key}_miss])<[tolerance])"
        _check(page, f"{key}_irr", f"NPV is zero at the {key} IRR, if there is one", zero)
    _check_layout(model, page)


def _check_layout(model: Model, page: Page) -> None:
    # The text is that of a choice, and never a line's name.
    same = [
        f'[{name}]="{value}"' if isinstance(value, str) else f"[{name}]={value:.12g}"
        for name, value in model.layout.items()
    ]
    if len(same) > _TESTS_AT_ONCE:
        batches = [same[at : at + _TESTS_AT_ONCE] for at in range(0, len(same), _TESTS_AT_ONCE)]
        same = [f"[layout_{number}]" for number in range(len(batches))]
        for number, batch in enumerate(batches):
            label = f"Inputs that fix the layout, part {number + 1}"
            page.figure(f"layout_{number}", label, CHECK, f"AND({','.join(batch)})")
    label = "The inputs that fix the layout are unchanged"
    _check(page, "layout", label, f"AND({','.join(same)})")
