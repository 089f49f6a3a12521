"""The limits on debt that rest on its balance or its interest: the LLCR, FFO and EBITDA."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.funding.cover import most_debt
from pfmodel.finance.funding.debt import Facilities
from pfmodel.finance.funding.loans import Schedule
from pfmodel.values.arrays import Amount, Flows

CREDIT_LIMITS = ("target_llcr", "min_ffo_to_interest", "min_ffo_to_debt", "max_debt_to_ebitda")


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
    project, timeline = facilities.project, facilities.timeline
    zero, in_time = timeline.zero, facilities.main.test.in_time
    tested_years = in_time[timeline.year_starts]
    by_agency = project.ffo_basis == "after_interest_and_tax"
    ebitda = timeline.yearly(standing.ebitda)
    # An agency's FFO is after interest too, which is counted with what the debt needs.
    ffo = ebitda - timeline.yearly(standing.tax if by_agency else standing.upkeep)

    def needs(name: str, loans: Schedule) -> Flows:
        """What a limit asks of each year."""
        interest = timeline.yearly(loans.interest + zero)
        opening_debt = timeline.at_year_starts(loans.balance + zero)
        if name == "max_debt_to_ebitda":
            return opening_debt / project[name]
        if name == "min_ffo_to_interest":
            return interest * project[name]
        return opening_debt * project[name] + interest * by_agency

    def limit(name: str) -> Amount:
        if name == "target_llcr":
            cover = facilities.value_to_come(standing.cfads * facilities.live) / project[name]
            return most_debt((cover - ahead.balance)[:-1], unit.balance[:-1] * in_time[1:])
        earned = ebitda if name == "max_debt_to_ebitda" else ffo
        with np.errstate(divide="ignore", invalid="ignore"):
            most = most_debt(earned - needs(name, ahead), needs(name, unit) * tested_years)
        return np.where(project[name] > 0, most, 0.0)[()]

    return {name: limit(name) for name in CREDIT_LIMITS if project[name] is not None}
