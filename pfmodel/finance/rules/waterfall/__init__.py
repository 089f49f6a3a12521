"""Where each period's cash goes, once the price and the debt are fixed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, repeat
from typing import TypeVar

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.rules.covenants import is_test_date
from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.rules.earnings import Earnings
from pfmodel.finance.rules.facilities import Facilities
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.operations import Operations
from pfmodel.finance.rules.sponsors import ShareholderLoan
from pfmodel.finance.rules.tax import TaxAccount
from pfmodel.finance.rules.waterfall import steps
from pfmodel.finance.rules.waterfall.books import Books, JuniorDue, Offer, Owed, Period, Rules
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
    books = _opening_books(case, facilities, debt, lent)
    account, unlevered = TaxAccount(case.tax_rules, earnings), None
    if deal.sizing.cfads_basis == "unlevered_tax":
        unlevered = TaxAccount(case.tax_rules, earnings)
    draws = facilities is not None and bool(facilities.later)
    after_tax = _steps_after_tax(deal, debt, lent, draws)
    # Otherwise each senior loan keeps to its schedule.
    may_change = deal.may_sweep or deal.sizes_later_loans_apart
    cases = () if deal.cases is None else deal.cases
    record = Record((len(earnings.cash), *np.broadcast_shapes(earnings.cash.shape[1:], cases)))
    record.keep(case.timeline.start, "dsra", books.dsra)

    for period in _periods(case, earnings, facilities, debt, lent):
        cash = steps.open_period(period, books)
        steps.fall_due(period, books)
        cash = steps.pay_tax(cash, period, books, account, unlevered)
        for step in after_tax:
            cash = step(cash, period, books)
        withheld = books.withheld_on_interest + books.withheld_on_dividends
        books.to_equity = added((cash, *(owed.paid for owed in books.shareholders))) - withheld
        books.to_equity = books.to_equity - books.owners_tax
        record.keep_books(period.row, books, with_seniors=may_change)
    return record.settlement(None if may_change else debt.loans[:seniors], books)


def _steps_after_tax(
    deal: Deal, debt: Debt, lent: Sequence[ShareholderLoan], draws: bool
) -> list[Step]:
    """In order, without those that the project has no use for."""
    gates = deal.follows_term_sheet
    pays_fees = deal.refinancing.refinance_fee_treatment == "paid" and is_flow(debt.senior.fees)
    wanted: list[tuple[Step, object]] = [
        (steps.draw_loans, draws and not gates),
        (steps.pay_debt_service, True),
        (steps.pay_refinancing_fees, pays_fees and not gates),
        (steps.use_retained_cash, deal.owners.distribution_limit != "none"),
        (steps.settle_reserve, deal.has_debt),
        (steps.check_covenants, deal.has_debt),
        (steps.draw_loans, draws and gates),
        (steps.pay_refinancing_fees, pays_fees and gates),
        (steps.pay_junior_loans, is_flow(debt.junior.service)),
        (steps.sweep, deal.may_sweep),
        (steps.trap, deal.has_debt and (gates or deal.covenants.lockup_dscr is not None)),
        (steps.pay_shareholder_loans, lent),
        (steps.pay_dividends, deal.has_equity_rules),
    ]
    return [step for step, is_wanted in wanted if is_wanted]


def _opening_books(
    case: Operations, facilities: Facilities | None, debt: Debt, lent: Sequence[ShareholderLoan]
) -> Books:
    deal, timeline = case.deal, case.timeline
    rules = Rules(
        has_gates=deal.follows_term_sheet,
        owners_pay_tax=deal.owners_pay_tax,
        draws_reserve=deal.reserves.shortfall_funding == "reserves",
        holds_cash=deal.reserves.dsra_funding == "cash",
        shortens=deal.covenants.sweep_application == "shorten" and deal.may_sweep,
        covenants=deal.covenants,
        capital_cost=case.assets.cost,
        limits_dividends=deal.owners.distribution_limit == "retained_earnings",
        dividend_withholding=deal.owners.dividend_withholding,
        interest_withholding=deal.owners.interest_withholding,
    )
    books = Books(rules)
    if facilities is not None:
        books.unswept = [1.0] * facilities.seniors
        books.fee_write_offs = [0.0] * facilities.seniors
        books.is_running = [float(loan.at_close) for loan in facilities.loans]
        books.borrowed = [0.0] * len(facilities.loans)
        books.juniors = [Owed() for _ in facilities.loans[facilities.seniors :]]
    books.balance = (debt.senior.balance + timeline.zero)[timeline.start]
    books.dsra = (debt.dsra + timeline.zero)[timeline.start]
    if not rules.holds_cash:
        books.letter_limit = (debt.reserve + timeline.zero)[timeline.start]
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

    def by_period(loan: Schedule) -> Iterator[Schedule]:
        return map(Schedule, *map(each, loan))

    count = facilities.seniors if facilities else 0
    seniors, juniors, offers = debt.offered[:count], [], []
    for place, loan in enumerate(facilities.loans if facilities else ()):
        assert facilities is not None
        schedule, regearing = debt.offered[place], facilities.regearing
        if place >= count:
            juniors.append(
                map(JuniorDue, by_period(schedule), loan.rate, each(debt.credits.get(place, 0.0)))
            )
        if not loan.at_close:
            replaces = regearing.old if regearing and regearing.new == place else None
            offer = partial(Offer, place, replaces)
            fee, written_off = loan.terms.upfront_fee, facilities.fee_written_off(loan)
            amount = schedule.balance * loan.at_draw
            offers.append(map(offer, amount, repeat(fee), each(written_off)))
    fee_terms = []
    if facilities and facilities.deducts_fees and is_flow(debt.senior.fees):
        for weights in map(facilities.fee_periods, facilities.loans[:count]):
            fee_terms.append(zip(weights, ratio(1.0, still_to_come(weights), 0.0), strict=True))
    rolled_up = added(total(loan.building_interest) for loan in lent) * case.assets.rates
    first_costs = debt.first_fees_written_off + debt.interest_depreciation + rolled_up
    window = timeline.window(deal.covenants.covenant_test_months)
    columns: dict[str, Iterable[object]] = {
        "row": range(rows),
        "is_last": (row == len(timeline.times) - 1 for row in range(rows)),
        "is_test_date": is_test_date(deal).ravel().tolist(),
        "window": map(window.size_at, range(rows)),
        "earned": own(earnings.cash),
        "outside": own(earnings.cash_outside),
        "credits_outside": own(earnings.untaxed_outside),
        "taxable": own(earnings.taxable),
        "written_off": each(first_costs + timeline.zero),
        "untaxed": own(earnings.untaxed),
        "seniors": by_loan([by_period(loan) for loan in seniors]),
        "senior_openings": by_loan([each(opening(loan.balance)) for loan in seniors]),
        "juniors": by_loan(juniors),
        "offers": by_loan(offers),
        "shareholder_terms": by_loan([zip(loan.rate, loan.floor, strict=True) for loan in lent]),
        "reserves": by_loan([each(reserve) for reserve in debt.reserves[:count]]),
        "held_back": each(debt.held_back),
        "reserve_rate": each(deal.reserve_rate),
        "letter_fee": each(deal.reserves.letter_of_credit_fee * timeline.accrual),
        "letter_rate": each(facilities.annual_rate * timeline.accrual if facilities else 0.0),
        "sweep_share": each(timeline.by_period(deal.covenants.cash_sweep) + timeline.zero),
        "fee_terms": by_loan(fee_terms),
    }
    periods = map(Period._make, zip(*(columns[name] for name in Period._fields), strict=False))
    return islice(periods, timeline.start + 1, None)
