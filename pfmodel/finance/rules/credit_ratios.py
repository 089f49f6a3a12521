"""The limits on debt that rest on its balance or its interest: the LLCR, FFO and EBITDA."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pfmodel.finance.rules.cover import most_debt
from pfmodel.finance.rules.debt import Facilities
from pfmodel.finance.rules.loans import Schedule
from pfmodel.values.arrays import Amount, Flows


class Standing(NamedTuple):
    """What the lender's case earns in each period."""

    cfads: Flows
    ebitda: Flows
    upkeep: Flows
    tax: Flows


def debt_by_ratios(
    facilities: Facilities, standing: Standing, unit: Schedule, ahead: Schedule
) -> dict[str, Amount]:
    """The most of `unit` that each limit allows, on top of the loans `ahead` of it."""
    deal, timeline = facilities.deal, facilities.timeline
    zero, in_time = timeline.zero, facilities.main.test.in_time
    tested_years = in_time[timeline.year_starts]
    by_agency = deal.sizing.ffo_basis == "after_interest_and_tax"
    ebitda = timeline.yearly(standing.ebitda)
    # An agency's FFO is after interest too, which is counted with what the debt needs.
    ffo = ebitda - timeline.yearly(standing.tax if by_agency else standing.upkeep)

    def interest(loans: Schedule) -> Flows:
        return timeline.yearly(loans.interest + zero)

    def owed(loans: Schedule) -> Flows:
        return timeline.at_year_starts(loans.balance + zero)

    def most(earned: Flows, needs: Callable[[Schedule], Flows], limit: Amount) -> Amount:
        with np.errstate(divide="ignore", invalid="ignore"):
            debt = most_debt(earned - needs(ahead), needs(unit) * tested_years)
        return np.where(limit > 0, debt, 0.0)[()]

    limits, sizing = {}, deal.sizing
    if sizing.target_llcr is not None:
        cover = facilities.value_to_come(standing.cfads * facilities.live) / sizing.target_llcr
        limits["target_llcr"] = most_debt(
            (cover - ahead.balance)[:-1], unit.balance[:-1] * in_time[1:]
        )
    if (times := sizing.min_ffo_to_interest) is not None:
        limits["min_ffo_to_interest"] = most(ffo, lambda loans: interest(loans) * times, times)
    if (share := sizing.min_ffo_to_debt) is not None:
        limits["min_ffo_to_debt"] = most(
            ffo, lambda loans: owed(loans) * share + interest(loans) * by_agency, share
        )
    if (multiple := sizing.max_debt_to_ebitda) is not None:
        limits["max_debt_to_ebitda"] = most(ebitda, lambda loans: owed(loans) / multiple, multiple)
    return limits
