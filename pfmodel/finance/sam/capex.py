"""SAM's capital costs, as a line for each class of depreciation, and its equipment reserves."""

from collections.abc import Iterator

import numpy as np

from pfmodel.finance.sam import basis
from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.incentives import Incentives
from pfmodel.finance.sam.rows import Row, profile, row


def capex_rows(case: Case, incentives: Incentives) -> list[Row]:
    cost, shares = basis.capitalised_cost(case), basis.allocation(case)
    if case.number("total_installed_cost") <= 0:
        case.refuse("total_installed_cost", "it must be above 0")
    if shares.min() < 0 or shares.sum() > 1 + 1e-9:
        case.refuse(
            "depr_alloc_macrs_5_percent",
            f"it and the other allocations add up to {shares.sum() * 100:g}%. They must be at "
            "most 100%, with none below 0",
        )
    moved = incentives.reduction_outside_lines
    rows = []
    for index, amount in enumerate((cost * shares - moved).tolist()):
        name = f"Capex on {basis.OURS[index].label}"
        rows += row(name, "capex", amount, **basis.class_fields(case, index))
    never = {
        "Capex not depreciated": cost * round(1 - shares.sum(), 12),
        "Capex written down by incentives": moved.sum(),
        "Debt closing costs": case.number("cost_debt_closing"),
    }
    for name, amount in never.items():
        rows += row(name, "capex", amount, depreciation="none")
    return rows + _replacement_rows(case)


def replacements(case: Case) -> Iterator[tuple[int, int, Values]]:
    """Each equipment reserve in use: its number, its interval, and its spending in year-1 money."""
    for number in (1, 2, 3):
        cost = case.number(f"equip{number}_reserve_cost") * case.number("system_capacity") * 1000
        interval = case.whole(f"equip{number}_reserve_freq")
        if cost and 0 < interval <= case.life:
            yield number, interval, np.where((case.ages + 1) % interval == 0, cost, 0.0)


def replacement_class(case: Case, tax: str) -> int:
    return case.whole(f"equip_reserve_depr_{tax}", 0, basis.CUSTOM)


def _replacement_rows(case: Case) -> list[Row]:
    spelt = basis.OURS[replacement_class(case, "fed")].spelt
    rows = []
    for number, interval, spending in replacements(case):
        # Always a profile: one amount of capex would be the total over the life.
        amounts = profile(spending)
        rows.append(
            {
                "name": f"Equipment replacement {number}",
                "kind": "capex",
                "amount": amounts if isinstance(amounts, list) else [amounts] * case.life,
                "escalation": case.share("inflation_rate"),
                "reserve_years": interval,
                **({"depreciation": spelt} if spelt else {}),
            }
        )
    return rows
