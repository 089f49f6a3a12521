"""A solved case in words, for PF_EXPLAIN."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import LENDER, is_actual
from pfmodel.functions.request import Request
from pfmodel.functions.solving import Table
from pfmodel.studies.debt_basis import SIZED_AGAIN, debt_basis, held_name, main_input, one_case
from pfmodel.values.series import Series

EXPLAINED = (
    *("ppa_price", "debt", "gearing", "min_dscr", "equity_irr", "binding_constraint"),
    *("senior_debt", "junior_debt", "later_debt", "min_combined_dscr", "min_tested_dscr"),
    *("balloon", "shareholder_loans", "shareholder_loan_irr", "share_irr"),
)
MOST_NAMED = 5


def explanations(request: Request, table: Table) -> list[str]:
    """The text for each case."""
    # Any case that has an answer shows how all of them are financed.
    solved = next((case for case in range(table.count) if case not in table.errors), 0)
    typed = {name: cells[solved] for name, cells in request.cases().items()}
    values = one_case(request.values, typed)
    which_case = list(_which_case(request, values))
    as_typed = {name: main_input(values, name) for name in ("target_dscr", "max_gearing")}

    def explained(case: int) -> str:
        results = {name: table.results[name][case] for name in EXPLAINED}
        binding = results["binding_constraint"]
        results["binding_constraint"] = as_typed.get(binding, binding)
        warnings = (f"Warning: {w}" for w in (*request.warnings, *table.warnings.get(case, ())))
        return " ".join((*_equity(results), *_debt(results), *which_case, *warnings))

    return [
        str(table.errors[case]) if case in table.errors else explained(case)
        for case in range(table.count)
    ]


def _equity(results: Mapping[str, Any]) -> Iterator[str]:
    irr, price = results["equity_irr"], results["ppa_price"]
    if math.isfinite(irr):
        at_price = f" at a PPA price of {price:,.2f} per MWh" if math.isfinite(price) else ""
        yield f"Equity earns {irr:.2%}{at_price}."
    if (lent := results["shareholder_loans"]) > 0:
        rates = {"they earn": results["shareholder_loan_irr"], "shares earn": results["share_irr"]}
        apart = " and ".join(f"{who} {r:.2%}" for who, r in rates.items() if math.isfinite(r))
        yield f"Equity includes shareholder loans of {lent:,.0f}{apart and ': '}{apart}."


def _debt(results: Mapping[str, Any]) -> Iterator[str]:
    debt, dscr, tested = results["debt"], results["min_dscr"], results["min_tested_dscr"]
    if results["junior_debt"] > 0 or results["later_debt"] > 0:
        yield from _layers(results)
    elif debt > 0:
        yield (
            f"Debt of {debt:,.0f} is set by {results['binding_constraint']}: gearing is "
            f"{results['gearing']:.1%} and the minimum DSCR is {dscr:.2f}x."
        )
    else:
        yield f"The project has no {'other ' * (results['shareholder_loans'] > 0)}debt."
    if abs(tested - dscr) >= 0.005:
        yield f"As tested for sizing, the minimum DSCR is {tested:.2f}x."
    if results["balloon"] >= 0.5:
        yield f"A balloon of {results['balloon']:,.0f} falls due at once, to repay or refinance."


def _layers(results: Mapping[str, Any]) -> Iterator[str]:
    """Debt that is not all senior, or not all drawn by the start of operation."""
    debt, senior, junior = results["debt"], results["senior_debt"], results["junior_debt"]
    if debt > 0:
        yield f"Debt of {debt:,.0f} funds construction: gearing is {results['gearing']:.1%}."
    if (later := results["later_debt"]) > 0:
        yield f"Debt of {later:,.0f} is drawn in operation, and is not in the gearing."
    if senior > 0:
        yield (
            f"Senior loans come to {senior:,.0f}, the main one is set by "
            f"{results['binding_constraint']}, and their minimum DSCR is "
            f"{results['min_dscr']:.2f}x."
        )
    if junior > 0:
        yield (
            f"Junior loans come to {junior:,.0f}, and the minimum combined DSCR is "
            f"{results['min_combined_dscr']:.2f}x."
        )


def _which_case(request: Request, values: Mapping[str, Any]) -> Iterator[str]:
    """Whether the debt is held or sized again, and on what."""

    def stated(name: str) -> str:
        is_one = isinstance(values[name], float) and name not in request.varied
        return f"{name} at {INPUTS[name].show(values[name])}" if is_one else name

    given = [name for name, value in values.items() if value is not None]
    if lenders := [stated(name) for name in given if LENDER.planned(name)]:
        yield f"The lender's case has {_listed(lenders)}."
    if actual := [stated(name) for name in given if is_actual(name)]:
        yield (
            f"This is an actual case, with {_listed(actual)}: the price and any debt are held as "
            "planned."
        )
    # A table that follows the inputs is a part of the plan, not a change to it.
    plan = {each.name: values[each.name] for each in INPUTS.tables if each.name in given}
    plan |= request.in_range
    held = {
        name: other
        for name in given
        if (name in request.varied or values[name] != INPUTS.value(plan, name))
        # So is a curve, which the template has to pass as it would a scenario.
        and not isinstance(values[name], Series)
        and (other := held_name(values, name))
        and other not in given
    }
    if held and debt_basis(values) == SIZED_AGAIN:
        yield (
            f"The debt is sized again for the change in {_listed(list(held))}. To hold it, "
            f"override {_listed(list(held.values()))} instead."
        )


def _listed(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMED + 1:
        names = [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
