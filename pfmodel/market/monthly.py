"""A trace's statistics by calendar month."""

import numpy as np
import pandas as pd

from pfmodel.market.hedges import cap_payout
from pfmodel.market.options import STRIKE, number
from pfmodel.market.trace import Trace
from pfmodel.values.arrays import Flows


def monthly_statistics(trace: Trace, strike: float = STRIKE) -> pd.DataFrame:
    """A row for each month that has data, weighted by time. `strike` is that of the price cap.

    Each figure is over the time that has the values it needs, and `complete` is the share of the
    month that has both price and output, or whichever the trace holds.
    """
    strike, intervals = number("strike", strike), trace.intervals
    first, last = intervals.index[[0, -1]].to_numpy("datetime64[M]")
    months = np.arange(first, last + 3)
    bounds = months.astype("datetime64[m]").astype(np.int64)
    rows, month, minutes = trace._cut(bounds)
    firsts = np.flatnonzero(np.append(True, month[1:] > month[:-1]))
    values = {name: intervals[name].to_numpy()[rows] for name in intervals}

    def total(weights: Flows) -> Flows:
        return np.add.reduceat(weights, firsts)

    def mean(of: Flows, by: Flows | float = 1.0) -> Flows:
        weights = minutes * by
        amounts = of * weights
        missing = np.isnan(amounts)
        weights[missing] = amounts[missing] = 0
        sums = total(weights)
        return total(amounts) / np.where(sums > 0, sums, np.nan)

    price, output = values.get("price"), values.get("output", values.get("output_mw"))
    table = {"month": months[month[firsts]].astype(str)}
    if price is not None:
        table["mean_price"] = mean(price)
        negative = np.where(np.isnan(price), np.nan, price < 0)
    if output is not None:
        table["capacity_factor" if "output" in values else "mean_output_mw"] = mean(output)
    if price is not None and output is not None:
        table["capture_price"] = mean(price, output)
        table["negative_output_share"] = mean(negative, output)
        table["positive_capture_price"] = mean(price, output * (1 - negative))
    if price is not None:
        table["cap_payout"] = mean(cap_payout(price, strike))
        table["negative_share"] = mean(negative)
    used = [each for each in (price, output) if each is not None]
    if not used:
        used, table["mean_demand_mw"] = [values["demand"]], mean(values["demand"])
    known = ~np.isnan(used)
    table["complete"] = total(minutes * known.all(axis=0)) / np.diff(bounds)[month[firsts]]
    return pd.DataFrame(table)[total(known.sum(axis=0)) > 0].reset_index(drop=True)
