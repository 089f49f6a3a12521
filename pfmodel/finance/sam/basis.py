"""SAM's depreciable base: how cost is shared among classes, and what incentives take off it."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.inputs.classes import MACRS
from pfmodel.finance.sam.case import Case, Values
from pfmodel.finance.sam.rows import tidy
from pfmodel.finance.sam.settings import CLASSES


class Class(NamedTuple):
    label: str
    # As a line names it. None: the project's depreciation_schedule.
    spelt: str | None


OURS = (
    Class("5-year MACRS", "macrs 5"),
    Class("15-year MACRS", "macrs 15"),
    Class("5-year straight line", "half_year 5"),
    Class("15-year straight line", "half_year 15"),
    Class("20-year straight line", "half_year 20"),
    Class("39-year straight line", "half_year 39"),
    Class("custom schedule", None),
)
CUSTOM = len(OURS) - 1


def capitalised_cost(case: Case) -> float:
    """The costs of the debt, and the reserves, are no part of it."""
    parts = ("total_installed_cost", "construction_financing_cost", "cost_other_financing")
    return sum(map(case.number, parts))


def allocation(case: Case) -> Values:
    return np.array([case.share(f"depr_alloc_{each}_percent") for each in CLASSES])


def flags(case: Case, prefix: str) -> Values:
    """1 for each class that is ticked."""
    return np.array([float(case.flag(f"{prefix}_{each}")) for each in CLASSES])


def bonus(case: Case, tax: str) -> Values:
    return case.share(f"depr_bonus_{tax}") * flags(case, f"depr_bonus_{tax}")


def in_proportion(values: Values) -> Values:
    return values / values.sum() if values.sum() > 0 else np.zeros_like(values)


def grant_shares(case: Case, tax: str) -> Values:
    """How a grant comes off the classes: off all in proportion, or off the first alone."""
    if case.flag(f"depr_{tax}bas_method"):
        return in_proportion(allocation(case))
    return np.eye(len(CLASSES))[0]


def class_fields(case: Case, index: int) -> dict[str, object]:
    """A class and its federal bonus, as the fields of a line."""
    fields = {"depreciation": OURS[index].spelt, "bonus": tidy(bonus(case, "fed")[index])}
    return {name: value for name, value in fields.items() if value}


def schedule(case: Case, index: int) -> Values:
    """The share of a class that is deducted in each year of the life."""
    if index == CUSTOM:
        shares = case.padded(case.values("depr_custom_schedule") / 100)
        if shares.min() < 0 or shares.sum() > 1 + 1e-9:
            case.refuse(
                "depr_custom_schedule",
                f"it adds up to {shares.sum() * 100:g}%. It must be at most 100%, with no year "
                "below 0",
            )
        return shares
    method, _, length = CLASSES[index].partition("_")
    years = int(length)
    if method == "macrs":
        return case.padded(np.array(MACRS[years]) / 100)
    return case.padded(np.array([0.5, *[1.0] * (years - 1), 0.5]) / years)
