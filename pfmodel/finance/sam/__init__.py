"""SAM's Single Owner inputs, turned into the engine's. Nothing in the engine knows of SAM."""

from collections.abc import Mapping

import numpy as np

from pfmodel.errors import InputError, SolveError
from pfmodel.finance.sam import debt
from pfmodel.finance.sam.capex import capex_rows
from pfmodel.finance.sam.case import Case
from pfmodel.finance.sam.costs import cost_rows
from pfmodel.finance.sam.energy import plant_inputs, read_energy
from pfmodel.finance.sam.incentives import Incentives
from pfmodel.finance.sam.revenue import price_inputs, revenue_rows
from pfmodel.finance.sam.rows import Row, tidy
from pfmodel.finance.sam.tax import tax_inputs, tax_rows
from pfmodel.finance.solve import Result, line, solve

__all__ = ["from_sam"]


def from_sam(mapping: Mapping[str, object]) -> dict[str, object]:
    """Inputs for `solve`, from PySAM's `Singleowner` `export()` or from SAM's flat JSON.

    Raises InputError, which names every setting in use that cannot be honoured.
    """
    case = Case(mapping)
    with np.errstate(all="ignore"):
        energy = read_energy(case)
        incentives = Incentives(case, energy.sold)
        lines = [
            *capex_rows(case, incentives),
            *revenue_rows(case, energy, incentives.revenue),
            *cost_rows(case, energy),
            *incentives.rows,
            *tax_rows(case, incentives),
        ]
        inputs = {
            **plant_inputs(case, energy),
            "life_years": case.life,
            "inflation": tidy(case.share("inflation_rate")),
            **price_inputs(case),
            **tax_inputs(case),
            **debt.debt_inputs(case),
        }
        inputs |= debt.reserve_inputs(case, inputs, lines)
    is_capped = debt.debt_cap(case) > 0
    case.raise_faults()
    if is_capped:
        om_reserve = _first_om_reserve(inputs, lines)
        inputs |= debt.cap_inputs(case, incentives.grants, om_reserve)
    inputs["lines"] = lines
    if (result := _tried(inputs)) is not None and "target_dscr" in inputs:
        debt.check_sizing(case, inputs, result)
    case.raise_faults()
    return inputs


def _tried(inputs: dict[str, object]) -> Result | None:
    try:
        return solve(inputs)
    except InputError as error:
        message = f"This SAM case gives inputs that pfmodel refuses. {error}"
        raise InputError(message, *error.names) from None
    except SolveError:
        # The inputs are sound, and `solve` will say why they have no answer.
        return None


def _first_om_reserve(inputs: dict[str, object], lines: list[Row]) -> float:
    """It rests on neither the price nor the debt, so any that are sure to solve will do."""
    result = _tried(inputs | {"lines": lines, "ppa_price": 0, "max_gearing": 0})
    assert result is not None
    return float(line(result, "om_reserve")[0])
