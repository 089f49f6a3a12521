"""The cash that is held back, so that the debt service reserve never calls on equity."""

import numpy as np

from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.timeline import Timeline
from pfmodel.values.arrays import Flows, following


def held_back(timeline: Timeline, debt: Debt, cash: Flows) -> Flows:
    """What the reserve holds above its target, for top-ups that a thin season could not make.

    Looking up to a year ahead, in money:

        needed = max(target, next period's needed − its spare cash)
    """
    paid = debt.senior.service + debt.junior.service - debt.pledged
    spare = np.maximum(cash - paid + debt.later_drawn - debt.later_fees, 0.0)
    needed = target = debt.reserve + timeline.zero
    for _ in range(timeline.periods_per_year):
        needed = np.maximum(target, following(needed - spare))
    return (needed - target) * (timeline.operating + timeline.at_start)
