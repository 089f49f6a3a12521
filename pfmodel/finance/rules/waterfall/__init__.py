"""Where each period's cash goes, once the price and the debt are fixed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, repeat
from typing import TypeVar

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.debt import Debt, Facilities
from pfmodel.finance.rules.earnings import Earnings
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.operations import Operations
from pfmodel.finance.rules.sponsors import ShareholderLoan
from pfmodel.finance.rules.tax import TaxAccount
from pfmodel.finance.rules.waterfall import steps
from pfmodel.finance.rules.waterfall.books import Books, Owed, Period, Rules
from pfmodel.finance.rules.waterfall.record import Record, Settlement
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
    deal, seniors = case.deal, facilities.seniors if facilities else 0
    books, account = _opening_books(case, debt, seniors, lent), TaxAccount(case.tax_rules, earnings)
    after_tax, sweeps = _steps_after_tax(deal, debt, lent), deal.may_sweep
    cases = () if deal.cases is None else deal.cases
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


def _steps_after_tax(deal: Deal, debt: Debt, lent: Sequence[ShareholderLoan]) -> list[Step]:
    """In order, without those that the project has no use for."""
    locks = deal.covenants.lockup_dscr is not None and deal.has_debt
    wanted: dict[Step, object] = {
        steps.pay_debt_service: True,
        steps.use_retained_cash: deal.owners.distribution_limit != "none",
        steps.settle_reserve: deal.has_debt,
        steps.pay_junior_loans: is_flow(debt.junior.service),
        steps.check_covenants: deal.has_debt,
        steps.sweep: deal.may_sweep,
        steps.trap: locks,
        steps.pay_shareholder_loans: lent,
        steps.pay_dividends: deal.has_equity_rules,
    }
    return [step for step, is_wanted in wanted.items() if is_wanted]


def _opening_books(
    case: Operations, debt: Debt, seniors: int, lent: Sequence[ShareholderLoan]
) -> Books:
    deal, timeline = case.deal, case.timeline
    rules = Rules(
        pays_fees=deal.refinancing.refinance_fee_treatment == "paid",
        draws_reserve=deal.reserves.shortfall_funding == "reserves",
        holds_cash=deal.reserves.dsra_funding == "cash",
        shortens=deal.covenants.sweep_application == "shorten" and deal.may_sweep,
        covenants=deal.covenants,
        capital_cost=case.assets.cost,
        limits_dividends=deal.owners.distribution_limit == "retained_earnings",
        dividend_withholding=deal.owners.dividend_withholding,
        interest_withholding=deal.owners.interest_withholding,
    )
    books = Books(rules, unswept=[1.0] * seniors)
    books.balance = (debt.senior.balance + timeline.zero)[timeline.start]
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
    deal, timeline, rows = case.deal, case.timeline, len(earnings.cash)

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
    window = timeline.window(deal.covenants.covenant_test_months)
    columns: dict[str, Iterable[object]] = {
        "row": range(rows),
        "is_last": (row == len(timeline.times) - 1 for row in range(rows)),
        "window": map(window.size_at, range(rows)),
        "earned": own(earnings.cash),
        "outside": own(earnings.cash_outside),
        "drawn": each(debt.later_drawn - debt.later_fees),
        "taxable": map(np.subtract, earnings.taxable, written_off),
        "untaxed": own(earnings.untaxed),
        "seniors": by_loan([map(Schedule, *map(each, loan)) for loan in seniors]),
        "senior_openings": by_loan([each(opening(loan.balance)) for loan in seniors]),
        "junior_service": each(debt.junior.service),
        "junior_interest": each(debt.junior.interest),
        "shareholder_terms": by_loan([zip(loan.rate, loan.floor, strict=True) for loan in lent]),
        "reserve": each(debt.reserve),
        "reserve_rate": each(deal.reserve_rate),
        "letter_fee": each(deal.reserves.letter_of_credit_fee * timeline.accrual),
        "letter_rate": each(facilities.annual_rate * timeline.accrual if facilities else 0.0),
        "sweep_share": each(timeline.by_period(deal.covenants.cash_sweep) + timeline.zero),
        "fee_weight": each(weight),
        "fee_spread": each(ratio(1.0, still_to_come(weight), 0.0)),
    }
    periods = map(Period._make, zip(*(columns[name] for name in Period._fields), strict=False))
    return islice(periods, timeline.start + 1, None)
