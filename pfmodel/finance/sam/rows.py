"""Lines, written as plainly as their amounts allow."""

from typing import TypeAlias

import numpy as np

from pfmodel.finance.sam.case import Values

Row: TypeAlias = dict[str, object]


def tidy(value: float) -> float:
    """Without the dust of binary arithmetic, which would show on a sheet."""
    return float(f"{value:.14g}") + 0.0


def profile(values: Values) -> float | list[float]:
    """One number if every year's is the same."""
    tidied = [tidy(value) for value in values.tolist()]
    return tidied[0] if len(set(tidied)) == 1 else tidied


def row(name: str, kind: str, amount: float, **fields: object) -> list[Row]:
    """A line, or none if it comes to nothing."""
    return [{"name": name, "kind": kind, "amount": tidy(amount), **fields}] if amount else []


def yearly_row(name: str, kind: str, amounts: Values, **fields: object) -> list[Row]:
    """A line of amounts by operating year, in the money of the day."""
    years = np.flatnonzero(amounts).tolist()
    if not years:
        return []
    first, last = years[0], years[-1]
    amount = profile(amounts[first : last + 1])
    if isinstance(amount, list):
        amount = profile(amounts)
    else:
        fields |= {"from_year": first + 1} if first else {}
        fields |= {"to_year": last + 1} if last + 1 < len(amounts) else {}
    # A share of revenue is not escalated in any case.
    fixed = {} if fields.get("per") == "revenue" else {"escalation": 0.0}
    return [{"name": name, "kind": kind, "amount": amount, **fixed, **fields}]
