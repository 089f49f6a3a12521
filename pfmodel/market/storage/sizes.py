"""The best size of a store."""

from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from pfmodel import progress
from pfmodel.errors import InputError
from pfmodel.market.storage.dispatch import prices_for, yearly_totals
from pfmodel.market.storage.inputs import SIZES

if TYPE_CHECKING:
    import pandas as pd

MOST_SIZES = 400


def storage_sizes(
    inputs: Mapping[str, object], prices: Any, powers: Any, hours: Any, output: Any = None
) -> "pd.DataFrame":
    """A mean year for each of `powers` with each of `hours`. `best` marks the highest margin less
    annual cost, unless none pays.
    """
    import pandas as pd

    given = SIZES.complete(inputs)
    sizes = list(product(_each("capacity_mw", powers, given), _each("storage_hours", hours, given)))
    if len(sizes) > MOST_SIZES:
        raise InputError(f"There are {len(sizes):,} sizes. A table takes at most {MOST_SIZES}.")
    series, rows = prices_for(given, prices, output), []
    with progress.steps(len(sizes), "Sizing storage") as advance:
        for power, length in sizes:
            size = {"capacity_mw": power, "storage_hours": length}
            with progress.reporting_to(lambda *_: None):
                year = yearly_totals(given | size, series)
            cost = power * (given["annual_cost_per_mw"] + length * given["annual_cost_per_mwh"])
            money = {"margin": year["margin"], "annual_cost": cost, "net": year["margin"] - cost}
            duty = {
                name: year[name] for name in ("cycles", "curtailment_saved_mwh") if name in year
            }
            rows.append(size | money | duty)
            advance(1)
    table = pd.DataFrame(rows)
    return table.assign(best=(table.index == table.net.idxmax()) & (table.net > 0))


def _each(name: str, typed: Any, given: Mapping[str, Any]) -> list[Any]:
    values = [SIZES[name].read(each) for each in np.asarray(typed, dtype=object).ravel()]
    values = [each for each in values if each is not None] or [given[name]]
    if values == [None]:
        raise InputError(f"Give at least one {name} to try.", name)
    return values
