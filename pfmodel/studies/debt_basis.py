"""What becomes of the debt when a study varies an input: held as at close, or set afresh."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pfmodel.errors import PfmodelError
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.cases import ACTUAL, is_actual
from pfmodel.finance.inputs.loans import Rank, Terms
from pfmodel.finance.inputs.project import Project, check_row

# The heading under which a study says so, after its other columns or rows.
DEBT_IS = "debt_is"
HELD, SIZED_AGAIN, MIXED, NO_DEBT = "held", "sized again", "mixed", "none"
BY_AMOUNT, BY_GEARING = "fixed by amount", "fixed by gearing"


def debt_basis(values: Mapping[str, Any], varied: Collection[str] = ()) -> str:
    """What becomes of the debt as the inputs named in `varied` move. `values` is any one case."""
    basis, held = _sizing(values, varied), [is_actual(name) for name in varied]
    if basis == NO_DEBT or not any(held):
        return basis
    return HELD if all(held) else MIXED


def _sizing(values: Mapping[str, Any], varied: Collection[str]) -> str:
    try:
        with np.errstate(all="ignore"):
            project = Project({name: v for name, v in values.items() if v is not None}, None)
    except PfmodelError:
        # The study reports the fault itself.
        return SIZED_AGAIN
    fixed_by = project.fixed_by
    lent = [loan for loan in project.loans if loan.kind is not Rank.SHAREHOLDER]
    if fixed_by and project[fixed_by] == 0 and fixed_by not in varied:
        lent = [loan for loan in lent if not loan.is_main]
    if not lent:
        return NO_DEBT
    if any(not fixed_by if loan.is_main else _has_limits(loan) for loan in lent):
        return SIZED_AGAIN
    return BY_GEARING if fixed_by == "gearing" else BY_AMOUNT


def _has_limits(loan: Terms) -> bool:
    return loan.amount is None and (loan.dscr is not None or loan.max_gearing is not None)


def held_name(values: Mapping[str, Any], name: str) -> str | None:
    """The input that changes `name` after close, with the debt held, if there is one."""
    held = ACTUAL.name_for(name)
    if held not in INPUTS:
        return None
    try:
        check_row(values, held)
    except PfmodelError:
        return None
    return held
