"""What priced lines add up to, before tax and financing."""

from collections import defaultdict
from dataclasses import dataclass, fields

from pfmodel.finance.inputs.lines import Kind, Per
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.pricing import Priced
from pfmodel.values.arrays import Amount, added, anywhere, is_flow, less, movement, opening
from pfmodel.values.dates import DAYS_A_YEAR, MONTHS_A_YEAR


@dataclass(slots=True, eq=False)
class Earnings:
    """Each is linear in the lines, so the earnings of two sets of lines can be added.

    Anything that a project does not have is a plain zero.
    """

    ebitda: Amount = 0.0
    # Before interest, fees and what the DSRA earns.
    taxable: Amount = 0.0
    # Cash before tax: what CFADS counts, and the rest.
    cash: Amount = 0.0
    cash_outside: Amount = 0.0
    # Credits that can only be used against tax, in the same two parts.
    credits: Amount = 0.0
    credits_outside: Amount = 0.0
    receivables: Amount = 0.0
    payables: Amount = 0.0
    om_reserve: Amount = 0.0

    def plus(self, other: "Earnings", times: Amount) -> "Earnings":
        sums = []
        for name in _FIELDS:
            own, more = getattr(self, name), getattr(other, name)
            sums.append(own + times * more if is_flow(more) else own)
        return Earnings(*sums)


_FIELDS = tuple(each.name for each in fields(Earnings))


def add_up(project: Project, priced: Priced) -> Earnings:
    """Of every line but capex. The flows may be the first rows, with an axis of paths."""
    # By whether CFADS counts them.
    revenue, costs, closing, paid, carried = (defaultdict[bool, Amount](float) for _ in range(5))
    for line, flows in priced.items():
        if line.per is Per.END_OF_LIFE:
            sums, flows = closing, flows if line.kind is Kind.REVENUE else -flows
        elif line.kind is Kind.CREDIT:
            sums = carried if line.carried else paid
        else:
            sums = revenue if line.kind is Kind.REVENUE else costs
        sums[line.in_cfads] = added((sums[line.in_cfads], flows))
    inside, outside = less(revenue[True], costs[True]), less(revenue[False], costs[False])
    ebitda = added((inside, outside))
    earnings = Earnings(
        ebitda=ebitda,
        taxable=added((ebitda, *closing.values())),
        cash=added((inside, closing[True], paid[True])),
        cash_outside=added((outside, closing[False], paid[False])),
        credits=carried[True],
        credits_outside=carried[False],
        receivables=_owed(project, project.receivable_days, revenue[True]),
        payables=_owed(project, project.payable_days, costs[True]),
    )
    if is_flow(tied_up := less(earnings.receivables, earnings.payables)):
        earnings.cash = earnings.cash - movement(tied_up)
    return earnings


def _owed(project: Project, days: Amount, flows: Amount) -> Amount:
    """What fell due in the last so many days. All is settled at the end of life."""
    if not (is_flow(flows) and anywhere(days)):
        return 0.0
    owed = project.timeline.of_last(days * MONTHS_A_YEAR / DAYS_A_YEAR, flows)
    owed[len(project.timeline.times) - 1 :] = 0
    return owed


def hold_om_reserve(project: Project, earnings: Earnings, priced: Priced) -> None:
    """Add the O&M reserve for these lines' costs: its balance, its cash and its interest."""
    if not anywhere(project.om_reserve_months):
        return
    costs = (
        flows
        for line, flows in priced.items()
        if line.kind is Kind.COST and line.per is not Per.END_OF_LIFE
    )
    timeline = project.timeline
    reserve = timeline.of_next(project.om_reserve_months, added(costs, timeline.zero))
    interest = opening(reserve) * project.reserve_rate
    earnings.om_reserve = reserve
    earnings.taxable = earnings.taxable + interest
    earnings.cash_outside = earnings.cash_outside + interest - movement(reserve)
