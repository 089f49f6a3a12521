"""How cover is tested when a loan is sized: on what window, and for how long."""

from dataclasses import dataclass
from typing import overload

import numpy as np

from pfmodel.finance.inputs.project import Project
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import Amount, Flags, Flows, Truth, following, ratio, trailing
from pfmodel.values.dates import MONTHS_A_YEAR

# A cover ratio equal to its covenant passes, whatever the rounding.
ROUNDING = 1e-9


def most_debt(allowed: Flows, per_unit_of_debt: Flows) -> Amount:
    """The most debt for which every period stays within what is `allowed`."""
    return ratio(np.maximum(allowed, 0.0), per_unit_of_debt, np.inf).min(axis=0)


def dscr(cfads: Flows, service: Flows, interest: Flows) -> Flows:
    """A sculpted loan is paid nothing from negative CFADS, which is then set against the interest
    that it fails to pay, rather than passed over.
    """
    return ratio(cfads, np.where(service > 0, service, interest * (cfads < 0)))


@overload
def fails_covenant(cfads: Flows, service: Flows, covenant: Amount) -> Flags: ...
@overload
def fails_covenant(cfads: Amount, service: Amount, covenant: Amount) -> Truth: ...
def fails_covenant(cfads: Amount, service: Amount, covenant: Amount) -> Truth:
    return cfads < covenant * service * (1 - ROUNDING)


@dataclass(frozen=True, eq=False)
class CoverTest:
    """Each test is on the `window` of periods that ends with one of `rows`."""

    window: int
    # The periods of the loan; those within `sizing_years`; and those that end a whole window.
    live: Flags
    in_time: Flags
    rows: Flags

    def totals(self, flows: Flows) -> Flows:
        return flows if self.window == 1 else trailing(flows * self.live, self.window)

    def most(self, allowed: Flows, per_unit_of_debt: Flows, but: Flags | None = None) -> Amount:
        rows = self.rows if but is None else self.rows & ~but
        return most_debt(self.totals(allowed), self.totals(per_unit_of_debt) * rows)

    def ratios(self, cfads: Flows, service: Flows, interest: Flows) -> Flows:
        """The DSCR of each test, and NaN elsewhere."""
        cover = dscr(self.totals(cfads), self.totals(service), self.totals(interest))
        return np.where(self.rows, cover, np.nan)

    def kept_within(self, allowed: Flows, payments: Flows) -> Flows:
        """`payments`, each cut by as much as the worst window that holds it needs."""
        share = np.clip(ratio(self.totals(allowed), self.totals(payments), 1.0), 0, 1)
        cut = later = (1 - share) * self.rows
        for _ in range(self.window - 1):
            later = following(later)
            cut = np.maximum(cut, later)
        return payments * (1 - cut)


def cover_test(project: Project, live: Flags, first_year: Amount, limited: bool) -> CoverTest:
    """For a loan that runs from `first_year`. Only a `limited` test heeds `sizing_years`."""
    timeline, months = project.timeline, project.sizing_test_months
    window = 1 if months is None else timeline.periods_in(months)
    in_time = rows = live
    if limited and project.sizing_years is not None:
        in_time = rows = live & timeline.within(first_year + project.sizing_years)
    if window > 1:
        # A loan that is shorter than the window is tested once, as a whole.
        whole = timeline.age - first_year >= months / MONTHS_A_YEAR - MOMENT
        rows = in_time & (whole | ~following(in_time))
    return CoverTest(window, live, in_time, rows)
