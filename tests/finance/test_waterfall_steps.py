"""Each step of the waterfall, alone."""

import pytest
from pytest import approx

from pfmodel.finance.inputs.waterfall import Covenants
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.waterfall import steps
from pfmodel.finance.rules.waterfall.books import Books, Owed, Period, Rules

LOAN = Schedule(service=30.0, interest=10.0, balance=80.0)
DUE = Period(seniors=(LOAN,), senior_openings=(100.0,), reserves=(20.0,))


def test_trapped_cash_comes_back_with_its_interest():
    books = Books(trapped=10.0, dsra=90.0)
    assert steps.open_period(Period(earned=5.0, reserve_rate=0.1), books) == approx(25)


@pytest.mark.parametrize(("shortens", "due"), [(False, (15, 5, 40)), (True, (30, 5, 25))])
def test_what_falls_due_after_half_was_swept(shortens, due):
    books = Books(Rules(shortens=shortens), unswept=[0.5], is_running=[1.0])
    steps.fall_due(DUE, books)
    assert (books.service, books.interest, books.balance) == approx(due)


def test_a_refinancing_fee_is_paid_apart_from_debt_service():
    books = Books(service=30.0, fees=5.0)
    assert steps.pay_debt_service(100.0, DUE, books) == 70
    assert steps.pay_refinancing_fees(70.0, DUE, books) == 65


@pytest.mark.parametrize(
    ("draws", "cash", "left", "dsra", "unpaid"),
    [(True, 30, 20, 20, 0), (True, -4, 0, 6, 0), (True, -15, -5, 0, 5), (False, -4, -14, 20, 0)],
)
def test_the_reserve_is_topped_up_or_drawn(draws, cash, left, dsra, unpaid):
    books = Books(Rules(draws_reserve=draws), dsra=10.0, balance=80.0)
    assert (steps.settle_reserve(cash, DUE, books), books.dsra, books.unpaid) == (
        left,
        dsra,
        unpaid,
    )


def test_a_lock_up_starts_and_ends_on_runs_of_tests():
    books = Books(
        Rules(
            covenants=Covenants(lockup_dscr=1.2, lockup_after_periods=2, release_after_periods=2)
        ),
        service=10.0,
        balance=1.0,
    )
    locked = []
    for books.cfads in (11.0, 11.0, 12.0, 12.0):
        steps.check_covenants(0.0, DUE, books)
        locked.append(books.locked_up)
    assert locked == [0, 1, 1, 0]


def test_a_sweep_stops_at_the_balance_and_leaves_a_new_loans_proceeds():
    for drawn, left in ((0.0, 120), (180.0, 190)):
        books = Books(unswept=[1.0], seniors=[LOAN], balance=80.0, proceeds=drawn)
        assert steps.sweep(200.0, DUE._replace(sweep_share=0.5), books) == left


def test_cash_is_trapped_only_while_there_is_debt():
    assert steps.trap(5.0, DUE, Books(locked_up=1.0, balance=1.0)) == 0
    assert steps.trap(5.0, DUE, Books(locked_up=1.0)) == 5


def test_shareholders_get_all_their_interest_before_any_principal():
    books = Books(shareholders=[Owed(110.0, 10.0), Owed(55.0, 5.0)])
    period = Period(shareholder_terms=((0.1, 0.0), (0.1, 0.0)))
    assert steps.pay_shareholder_loans(20.0, period, books) == 0
    assert [owed.balance for owed in books.shareholders] == [95, 50]


def test_dividends_are_limited_and_held_cash_meets_a_shortfall():
    books = Books(Rules(limits_dividends=True), retained_earnings=3.0)
    assert steps.pay_dividends(10.0, DUE, books) == 3
    assert (steps.use_retained_cash(-9.0, DUE, books), books.retained_cash) == (-2, 0)
