"""What the warnings share."""

import numpy as np

from pfmodel.finance.timeline import Timeline
from pfmodel.values.arrays import Flags

# Amounts under this share of total uses are rounding.
NEGLIGIBLE = 1e-9


def periods_named(timeline: Timeline, flags: Flags) -> str:
    rows = np.flatnonzero(flags)
    first = timeline.name(int(rows[0]))
    return first if len(rows) == 1 else f"{len(rows)} periods, starting with {first}"
