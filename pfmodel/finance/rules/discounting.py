"""When the owners' cash flows count, and what they are worth at close."""

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.values.arrays import Amount, Flows


def equity_times(deal: Deal) -> tuple[float, ...]:
    """When each row's cash flow counts for returns, in years."""
    times = deal.timeline.times
    return (times[1], *times[1:]) if deal.owners.equity_timing == "first_year" else times


def toward_target(deal: Deal) -> Amount:
    """The share of each row's cash flow on which a solved price meets `target_irr`."""
    years, timeline = deal.owners.target_irr_years, deal.timeline
    if years is None:
        return 1.0
    return timeline.share_between(0, years) + ~timeline.operating


def equity_discount(deal: Deal, rate: Amount) -> Flows:
    """(1 + rate) ^ −years, for a yearly `rate`. With dates, a year is 365 days, as in XIRR."""
    return np.exp(-np.log1p(rate) * deal.timeline.column(np.array(equity_times(deal))))
