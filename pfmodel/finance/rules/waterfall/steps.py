"""The steps of the waterfall. Each takes the cash left by the one before, and gives what it leaves.

Cash below zero is a shortfall, which equity meets at the end.
"""

from pfmodel.finance.rules.covenants import fails_covenant, in_default
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.tax import TaxAccount
from pfmodel.finance.rules.waterfall.books import Books, Period
from pfmodel.values.arrays import Amount, added, choose, larger, ratio, smaller


def open_period(period: Period, books: Books) -> Amount:
    """The period's own cash, with what was trapped and the interest on all that is held."""
    in_hand = books.trapped + books.retained_cash
    if books.rules.holds_cash:
        books.reserve_interest = (in_hand + books.dsra) * period.reserve_rate
    else:
        books.reserve_interest = in_hand * period.reserve_rate
        books.letter_costs = (
            books.letter_limit * period.letter_fee - books.dsra * period.letter_rate
        )
    return period.earned + period.outside + period.drawn + books.trapped + books.reserve_interest


def fall_due(period: Period, books: Books) -> None:
    """Work out what each loan is owed in this period, after any earlier sweeps."""
    books.seniors, kept = [], []
    books.opening_debt = books.balance
    for loan, opening, share in zip(
        period.seniors, period.senior_openings, books.unswept, strict=True
    ):
        service, left = loan.service * share, share
        if books.rules.shortens:
            owed = (opening + loan.interest) * share
            service = smaller(loan.service, owed)
            left = choose(
                loan.balance > 0,
                ratio(owed - service, opening + loan.interest - loan.service, 1.0),
                1.0,
            )
        books.seniors.append(
            Schedule(service, loan.interest * share, loan.balance * left, loan.fees * left)
        )
        kept.append(left)
    books.unswept = kept
    if books.seniors:
        books.service, books.interest, books.balance, books.fees = map(
            added, zip(*books.seniors, strict=True)
        )
    books.fees_written_off = books.fee_write_off * period.fee_weight
    books.fee_write_off = books.fee_write_off + books.fees * period.fee_spread
    for owed_to, (rate, _) in zip(books.shareholders, period.shareholder_terms, strict=True):
        owed_to.interest = owed_to.balance * rate
        owed_to.balance = owed_to.balance + owed_to.interest
        owed_to.rolled_up = owed_to.rolled_up + owed_to.interest


def pay_tax(cash: Amount, period: Period, books: Books, account: TaxAccount) -> Amount:
    interest = books.interest + period.junior_interest
    for owed in books.shareholders:
        interest = interest + owed.interest
    income = period.taxable + books.reserve_interest - interest - books.fees_written_off
    income = income - books.letter_costs
    bill = account.settle(period.row, income, interest)
    books.tax, books.credits, books.credits_outside, _ = bill
    books.cfads = account.rules.cfads(period.earned, bill)
    paid = bill.tax - bill.credits - bill.credits_outside
    if books.rules.limits_dividends:
        books.retained_earnings = books.retained_earnings + income + period.untaxed - paid
    return cash - paid


def pay_debt_service(cash: Amount, period: Period, books: Books) -> Amount:
    return cash - books.service - books.fees * books.rules.pays_fees - books.letter_costs


def use_retained_cash(cash: Amount, period: Period, books: Books) -> Amount:
    used = smaller(larger(-cash, 0.0), books.retained_cash)
    books.retained_cash = books.retained_cash - used
    return cash + used


def settle_reserve(cash: Amount, period: Period, books: Books) -> Amount:
    """Top up the DSRA or repay the letter of credit; or in a shortfall, draw on it."""
    rules, target = books.rules, period.reserve
    if period.seniors:
        scheduled = added(loan.balance for loan in period.seniors)
        left = ratio(books.balance, scheduled, 1.0)
        target = (
            smaller(target, left * larger(target, scheduled)) if rules.shortens else target * left
        )
    floor, ceiling = (0.0, target) if rules.holds_cash else (-target, 0.0)
    held, books.letter_limit = cash + books.dsra, -floor
    if rules.draws_reserve:
        books.dsra_drawn = smaller(larger(-cash, 0.0), larger(books.dsra - floor, 0.0))
        books.unpaid = larger(floor - held, 0.0)
        books.dsra = smaller(larger(held, floor), ceiling)
    else:
        books.dsra = ceiling
    return held - books.dsra


def pay_junior_loans(cash: Amount, period: Period, books: Books) -> Amount:
    return cash - period.junior_service


def check_covenants(cash: Amount, period: Period, books: Books) -> Amount:
    rules, covenants = books.rules, books.rules.covenants
    books.history.append((books.cfads, books.service))
    cfads, service = map(added, zip(*books.history[-period.window :], strict=True))
    failed = in_default(covenants, cfads, service, books.unpaid, rules.capital_cost)
    books.in_default = choose(failed & (books.opening_debt > 0), 1.0, 0.0)
    if covenants.lockup_dscr is None:
        return cash
    fails = choose(fails_covenant(cfads, service, covenants.lockup_dscr), 1.0, 0.0)
    books.tests_failed = (books.tests_failed + 1) * fails
    books.tests_passed = (books.tests_passed + 1) * (1.0 - fails)
    stays = choose(books.tests_passed < covenants.release_after_periods, books.locked_up, 0.0)
    locked = choose(books.tests_failed >= covenants.lockup_after_periods, 1.0, stays)
    books.locked_up = choose(books.balance > 0, locked, 0.0)
    return cash


def sweep(cash: Amount, period: Period, books: Books) -> Amount:
    """Repay every senior loan early by the same share. A new loan's proceeds are not swept."""
    share = larger(period.sweep_share, books.locked_up * books.rules.covenants.lockup_sweep)
    books.swept = smaller(larger(cash - period.drawn, 0.0) * share, books.balance)
    left = 1 - ratio(books.swept, books.balance, 0.0)
    for place, (loan, scheduled) in enumerate(zip(books.seniors, period.seniors, strict=True)):
        books.seniors[place] = loan._replace(balance=loan.balance * left)
        books.unswept[place] = choose(scheduled.balance > 0, books.unswept[place] * left, 1.0)
    books.balance = books.balance * left
    return cash - books.swept


def trap(cash: Amount, period: Period, books: Books) -> Amount:
    books.trapped = choose(books.balance > 0, larger(cash, 0.0) * books.locked_up, 0.0)
    return cash - books.trapped


def pay_shareholder_loans(cash: Amount, period: Period, books: Books) -> Amount:
    """Interest on every loan, then principal. What cannot be paid stays in the balance."""
    interest: Amount = 0.0
    for owed in books.shareholders:
        owed.paid = smaller(larger(cash, 0.0), larger(owed.rolled_up, 0.0))
        owed.rolled_up, owed.balance = owed.rolled_up - owed.paid, owed.balance - owed.paid
        cash, interest = cash - owed.paid, interest + owed.paid
    for owed, (_, floor) in zip(books.shareholders, period.shareholder_terms, strict=True):
        principal = smaller(larger(cash, 0.0), larger(owed.balance - floor, 0.0))
        owed.balance, owed.paid, cash = (
            owed.balance - principal,
            owed.paid + principal,
            cash - principal,
        )
    books.withheld_on_interest = interest * books.rules.interest_withholding
    return cash


def pay_dividends(cash: Amount, period: Period, books: Books) -> Amount:
    """Gives what shares get before withholding. Held cash is returned as capital at the end."""
    dividend = larger(cash, 0.0)
    if books.rules.limits_dividends:
        cash = cash + books.retained_cash
        spare = larger(cash, 0.0)
        dividend = smaller(spare, larger(books.retained_earnings, 0.0))
        books.retained_earnings = books.retained_earnings - dividend
        books.retained_cash = (spare - dividend) * (not period.is_last)
        cash = cash - books.retained_cash
    books.withheld_on_dividends = dividend * books.rules.dividend_withholding
    return cash
