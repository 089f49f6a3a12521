"""Where each period's cash goes, once the price and the debt are fixed.

In order: tax, debt service and fees, the DSRA, any sweep, trapped cash, equity. A period that falls
short uses trapped cash first, then the DSRA or equity.
"""

from dataclasses import dataclass, fields

import numpy as np

from pfmodel.finance.funding.debt import Debt
from pfmodel.finance.inputs import TENOR
from pfmodel.finance.plant.earnings import Earnings
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.plant.tax import TaxAccount, TaxBill
from pfmodel.values.arrays import Amount, Flows, is_flow, ratio, still_to_come

# A cover ratio equal to its covenant passes, whatever the rounding.
ROUNDING = 1e-9


@dataclass(slots=True, eq=False)
class Settlement:
    """What happened in each period. The defaults are those of a project that keeps its schedule."""

    bill: TaxBill
    cfads: Flows
    dsra: Amount
    reserve_interest: Amount
    later_fees_written_off: Amount
    # The share of the scheduled debt that is still owed at the end of the period. An early
    # repayment cuts every later instalment of every loan alike.
    outstanding: Amount = 1.0
    swept: Amount = 0.0
    trapped: Amount = 0.0
    locked_up: Amount = 0.0
    dsra_drawn: Amount = 0.0
    # What was due and could not be met from the project's own cash and reserves.
    unpaid: Amount = 0.0
    # Debt service and equity's cash, for paths that have no ledger.
    service: Amount = 0.0
    to_equity: Amount = 0.0


def on_schedule(bill: TaxBill, cfads: Flows, debt: Debt) -> Settlement:
    """What `run_waterfall` gives when no rule comes into play, without its loop."""
    return Settlement(bill, cfads, debt.dsra, debt.dsra_interest, debt.later_fees_written_off)


def fails_covenant(cfads: Amount, service: Amount, covenant: Amount) -> Amount:
    return cfads < covenant * service * (1 - ROUNDING)


def run_waterfall(case: Operations, earnings: Earnings, debt: Debt) -> Settlement:
    """Settle every period in turn. With `Operations.swung` earnings, settle each of their paths."""
    project, timeline, rules = case.project, case.timeline, case.tax_rules
    zero = timeline.zero
    earned, outside = earnings.cash, earnings.cash_outside
    outside = outside if is_flow(outside) else zero
    # What is deducted whatever is swept.
    fixed = debt.first_fees_written_off + debt.interest_depreciation + zero
    service, interest, balance = debt.service + zero, debt.interest + zero, debt.balance + zero
    fees, dsra_target = debt.refinancing_fees + zero, debt.dsra + zero
    pays_fees = project.refinance_fee_treatment == "paid"
    live = timeline.within(project.span(TENOR)) * timeline.fullness
    fee_write_off_rate = ratio(1.0, still_to_come(live), 0.0) * (project.fee_deduction != "never")
    sweep_share = timeline.by_period(project.cash_sweep) + zero
    window = timeline.periods_in(project.covenant_test_months)
    draws_dsra = project.shortfall_funding == "reserves"

    rows = len(earned)
    shape = np.broadcast_shapes(earned.shape[1:], () if project.cases is None else project.cases)
    shape = (rows, *shape)
    bills = TaxBill(*np.zeros((len(TaxBill._fields), *shape)))
    out = Settlement(bills, *(np.zeros(shape) for _ in fields(Settlement)[1:]))
    out.outstanding[:] = outstanding = 1.0
    out.dsra[timeline.start] = dsra = dsra_target[timeline.start]
    paid, taxes = out.service, TaxAccount(rules, earnings)
    trapped = fee_write_off = failed = passed = locked = zero[0]

    for row in range(timeline.start + 1, rows):
        paid[row], fee = outstanding * service[row], outstanding * fees[row]
        on_reserves = (dsra + trapped) * project.reserve_rate[row]
        written_off, charged = fee_write_off * live[row], outstanding * interest[row]
        taxable = earnings.taxable[row] - fixed[row] - charged + on_reserves - written_off
        bill = taxes.settle(row, taxable, charged)
        out.cfads[row] = rules.cfads(earned[row], bill)

        cash = earned[row] + outside[row] - bill.tax + bill.credits + bill.credits_outside
        cash = cash - paid[row] - fee * pays_fees + trapped + on_reserves
        held, target = cash + dsra, outstanding * dsra_target[row]
        if draws_dsra:
            out.dsra_drawn[row] = np.minimum(np.maximum(-cash, 0.0), dsra)
            out.unpaid[row] = np.maximum(-held, 0.0)
        dsra = np.minimum(np.maximum(held, 0.0), target) if draws_dsra else target
        spare, owed = np.maximum(held - target, 0.0), outstanding * balance[row]

        if project.lockup_dscr is not None:
            tested = slice(max(row + 1 - window, 0), row + 1)
            fails = fails_covenant(
                out.cfads[tested].sum(0), paid[tested].sum(0), project.lockup_dscr
            )
            failed, passed = (failed + 1) * fails, (passed + 1) * ~fails
            stays = locked * (passed < project.release_after_periods)
            locked = np.maximum(failed >= project.lockup_after_periods, stays) * (owed > 0)
        swept = np.minimum(
            spare * np.maximum(sweep_share[row], locked * project.lockup_sweep), owed
        )
        trapped = (spare - swept) * locked * (swept < owed)
        outstanding = outstanding * (1 - ratio(swept, owed, 0.0))
        fee_write_off = fee_write_off + fee * fee_write_off_rate[row]

        bills.tax[row], bills.credits[row], bills.credits_outside[row] = bill
        out.reserve_interest[row] = on_reserves
        out.later_fees_written_off[row] = written_off
        out.dsra[row], out.trapped[row], out.locked_up[row] = dsra, trapped, locked
        out.swept[row], out.outstanding[row] = swept, outstanding
        out.to_equity[row] = held - dsra - swept - trapped
    return out
