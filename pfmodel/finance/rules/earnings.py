"""What priced lines add up to, before tax and financing."""

from collections import defaultdict
from dataclasses import dataclass, fields

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.lines import Kind, Line, Per
from pfmodel.finance.rules.pricing import Priced
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import (
    Amount,
    FlowsOrZero,
    added,
    anywhere,
    is_flow,
    less,
    movement,
    opening,
    still_to_come,
)
from pfmodel.values.dates import DAYS_A_YEAR, MONTHS_A_YEAR


@dataclass(slots=True, eq=False)
class Earnings:
    """Each is linear in the lines, so the earnings of two sets of lines can be added.

    Anything that a project does not have is a plain zero.
    """

    ebitda: FlowsOrZero = 0.0
    # Before interest, fees and what the DSRA earns.
    taxable: FlowsOrZero = 0.0
    # Cash before tax: what CFADS counts, and the rest.
    cash: FlowsOrZero = 0.0
    cash_outside: FlowsOrZero = 0.0
    # Credits that can only be used against tax, in the same two parts.
    credits: FlowsOrZero = 0.0
    credits_outside: FlowsOrZero = 0.0
    # Credits that are paid in cash, and the part of them that is outside CFADS.
    untaxed: FlowsOrZero = 0.0
    untaxed_outside: FlowsOrZero = 0.0
    receivables: FlowsOrZero = 0.0
    payables: FlowsOrZero = 0.0
    om_reserve: FlowsOrZero = 0.0
    working_capital_fund: FlowsOrZero = 0.0

    def plus(self, other: "Earnings", times: Amount) -> "Earnings":
        sums = []
        for name in _FIELDS:
            own, more = getattr(self, name), getattr(other, name)
            sums.append(own + times * more if is_flow(more) else own)
        return Earnings(*sums)


_FIELDS = tuple(each.name for each in fields(Earnings))


def add_up(deal: Deal, priced: Priced) -> Earnings:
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
        untaxed=added(paid.values()),
        untaxed_outside=paid[False],
        receivables=_owed(deal, deal.working_capital.receivable_days, revenue[True]),
        payables=_owed(deal, deal.working_capital.payable_days, costs[True]),
    )
    if is_flow(tied_up := less(earnings.receivables, earnings.payables)):
        earnings.cash = earnings.cash - movement(tied_up)
    return earnings


def _owed(deal: Deal, days: Amount, flows: Amount) -> Amount:
    """What fell due in the last so many days. All is settled at the end of life."""
    if not (is_flow(flows) and anywhere(days)):
        return 0.0
    owed = deal.timeline.of_last(days * MONTHS_A_YEAR / DAYS_A_YEAR, flows)
    owed[len(deal.timeline.times) - 1 :] = 0
    return owed


def fund_working_capital(deal: Deal, earnings: Earnings, priced: Priced) -> None:
    """Hold cash from the start of operation for the first receivables, less their payables."""
    if deal.working_capital.initial_working_capital != "funded" or not anywhere(
        deal.working_capital.receivable_days
    ):
        return
    timeline, days = deal.timeline, deal.working_capital.receivable_days
    costs = added(
        flows for line, flows in priced.items() if _is_running_cost(line) and line.in_cfads
    )
    payables = _owed(deal, np.minimum(deal.working_capital.payable_days, days), costs)
    tied_up = earnings.receivables - payables + timeline.zero
    building_up = timeline.operating & (timeline.opening_age < days / DAYS_A_YEAR - MOMENT)
    released = movement(tied_up) * building_up
    fund = still_to_come(released) * (timeline.operating + timeline.at_start)
    earnings.working_capital_fund = fund
    earnings.cash = earnings.cash + released
    earnings.cash_outside = earnings.cash_outside - fund * timeline.at_start


def _is_running_cost(line: Line) -> bool:
    return line.kind is Kind.COST and line.per is not Per.END_OF_LIFE


def hold_om_reserve(deal: Deal, earnings: Earnings, priced: Priced) -> None:
    """Add the O&M reserve for these lines' costs: its balance, its cash and its interest."""
    if not anywhere(deal.reserves.om_reserve_months):
        return
    costs = (flows for line, flows in priced.items() if _is_running_cost(line))
    timeline = deal.timeline
    reserve = timeline.of_next(deal.reserves.om_reserve_months, added(costs, timeline.zero))
    interest = opening(reserve) * deal.reserve_rate
    earnings.om_reserve = reserve
    earnings.taxable = earnings.taxable + interest
    earnings.cash_outside = earnings.cash_outside + interest - movement(reserve)
