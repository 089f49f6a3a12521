"""Where each period's cash goes, once the price and the debt are fixed."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, repeat
from typing import TypeVar

import numpy as np

from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.funding.loans import Schedule
from pfmodel.finance.funding.sponsors import ShareholderLoan
from pfmodel.finance.funding.waterfall import steps
from pfmodel.finance.funding.waterfall.books import Books, Owed, Period, Rules
from pfmodel.finance.funding.waterfall.record import Record, Settlement
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.earnings import Earnings
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.plant.tax import TaxAccount
from pfmodel.values.arrays import (
    Amount,
    added,
    is_flow,
    opening,
    ratio,
    still_to_come,
    total,
)

Each = TypeVar("Each")
Step = Callable[[Amount, Period, Books], Amount]


def run_waterfall(
    case: Operations,
    earnings: Earnings,
    facilities: Facilities | None,
    debt: Debt,
    lent: Sequence[ShareholderLoan],
) -> Settlement:
    """Settle every period in turn. With `Operations.swung` earnings, settle each of their paths."""
    project, seniors = case.project, facilities.seniors if facilities else 0
    books, account = _opening_books(case, debt, seniors, lent), TaxAccount(case.tax_rules, earnings)
    after_tax, sweeps = _steps_after_tax(project, debt, lent), project.may_sweep
    cases = () if project.cases is None else project.cases
    record = Record((len(earnings.cash), *np.broadcast_shapes(earnings.cash.shape[1:], cases)))
    record.keep(case.timeline.start, "dsra", books.dsra)

    for period in _periods(case, earnings, facilities, debt, lent):
        cash = steps.open_period(period, books)
        steps.fall_due(period, books)
        cash = steps.pay_tax(cash, period, books, account)
        for step in after_tax:
            cash = step(cash, period, books)
        withheld = books.withheld_on_interest + books.withheld_on_dividends
        books.to_equity = added((cash, *(owed.paid for owed in books.shareholders))) - withheld
        record.keep_books(period.row, books, with_seniors=sweeps)
    return record.settlement(debt.loans[:seniors] if not sweeps else None, seniors, len(lent))


def _steps_after_tax(project: Project, debt: Debt, lent: Sequence[ShareholderLoan]) -> list[Step]:
    """In order, without those that the project has no use for."""
    locks = project.lockup_dscr is not None and project.has_debt
    wanted: dict[Step, object] = {
        steps.pay_debt_service: True,
        steps.use_retained_cash: project.distribution_limit != "none",
        steps.settle_reserve: project.has_debt,
        steps.pay_junior_loans: is_flow(debt.junior.service),
        steps.check_lock_up: locks,
        steps.sweep: project.may_sweep,
        steps.trap: locks,
        steps.pay_shareholder_loans: lent,
        steps.pay_dividends: project.has_equity_rules,
    }
    return [step for step, is_wanted in wanted.items() if is_wanted]


def _opening_books(
    case: Operations, debt: Debt, seniors: int, lent: Sequence[ShareholderLoan]
) -> Books:
    project, timeline = case.project, case.timeline
    rules = Rules(
        pays_fees=project.refinance_fee_treatment == "paid",
        draws_reserve=project.shortfall_funding == "reserves",
        holds_cash=project.dsra_funding == "cash",
        shortens=project.sweep_application == "shorten" and project.may_sweep,
        lockup_dscr=project.lockup_dscr,
        window=timeline.periods_in(project.covenant_test_months),
        lockup_after=project.lockup_after_periods,
        release_after=project.release_after_periods,
        lockup_sweep=project.lockup_sweep,
        limits_dividends=project.distribution_limit == "retained_earnings",
        dividend_withholding=project.dividend_withholding,
        interest_withholding=project.interest_withholding,
    )
    books = Books(rules, unswept=[1.0] * seniors)
    first_reserve = (debt.reserve + timeline.zero)[timeline.start]
    books.dsra, books.letter_limit = (
        (first_reserve, 0.0) if rules.holds_cash else (0.0, first_reserve)
    )
    books.retained_earnings = total(case.assets.grants + timeline.zero)
    for loan in lent:
        rolled_up = total(loan.building_interest)
        books.shareholders.append(Owed(total(loan.drawn) + rolled_up, rolled_up))
    return books


def _periods(
    case: Operations,
    earnings: Earnings,
    facilities: Facilities | None,
    debt: Debt,
    lent: Sequence[ShareholderLoan],
) -> Iterator[Period]:
    """The periods of operation that `earnings` cover."""
    project, timeline, rows = case.project, case.timeline, len(earnings.cash)

    def each(flows: Amount) -> Iterator[Amount]:
        return iter(flows) if is_flow(flows) and flows.ndim == timeline.zero.ndim else repeat(flows)

    def own(flows: Amount) -> Iterator[Amount]:
        return iter(flows) if is_flow(flows) else repeat(flows)

    def by_loan(loans: Sequence[Iterator[Each]]) -> Iterator[tuple[Each, ...]]:
        return zip(*loans, strict=False) if loans else repeat(())

    seniors = debt.loans[: facilities.seniors] if facilities else ()
    weight = (
        facilities.live * timeline.fullness
        if facilities and facilities.deducts_fees
        else timeline.zero
    )
    rolled_up = added(total(loan.building_interest) for loan in lent) * case.assets.rates
    written_off = (
        debt.first_fees_written_off + debt.interest_depreciation + rolled_up + timeline.zero
    )
    periods = map(
        Period,
        range(rows),
        (row == len(timeline.times) - 1 for row in range(rows)),
        own(earnings.cash),
        own(earnings.cash_outside),
        each(debt.later_drawn - debt.later_fees),
        map(np.subtract, earnings.taxable, written_off),
        own(earnings.untaxed),
        by_loan([map(Schedule, *map(each, loan)) for loan in seniors]),
        by_loan([each(opening(loan.balance)) for loan in seniors]),
        each(debt.junior.service),
        each(debt.junior.interest),
        by_loan([zip(loan.rate, loan.floor, strict=True) for loan in lent]),
        each(debt.reserve),
        each(project.reserve_rate),
        each(project.letter_of_credit_fee * timeline.accrual),
        each(facilities.annual_rate * timeline.accrual if facilities else 0.0),
        each(project.by_period("cash_sweep") + timeline.zero),
        each(weight),
        each(ratio(1.0, still_to_come(weight), 0.0)),
    )
    return islice(periods, timeline.start + 1, None)
