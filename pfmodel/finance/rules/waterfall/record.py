"""What the waterfall did, gathered from each period's books into flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from pfmodel.finance.rules.covenants import fails_covenant, in_default
from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.rules.loans import Schedule
from pfmodel.finance.rules.operations import Operations
from pfmodel.finance.rules.tax import TaxBill
from pfmodel.finance.rules.waterfall.books import Books
from pfmodel.values.arrays import Amount, Flows, FlowsOrZero, anywhere, opening


@dataclass(slots=True, eq=False)
class Settlement:
    """What happened in each period. The defaults are those of a project that keeps its schedule.

    Most are the fields of `Books` of the same name, and are a plain zero if they never move.
    """

    bill: TaxBill
    cfads: Flows
    # The senior loans after any sweeps: together, and each.
    senior: Schedule
    seniors: Sequence[Schedule]
    dsra: Amount
    reserve_interest: Amount
    letter_costs: Amount
    fees_written_off: Amount
    swept: Amount = 0.0
    trapped: Amount = 0.0
    retained_cash: Amount = 0.0
    locked_up: FlowsOrZero = 0.0
    in_default: FlowsOrZero = 0.0
    dsra_drawn: Amount = 0.0
    unpaid: FlowsOrZero = 0.0
    withheld_on_interest: Amount = 0.0
    withheld_on_dividends: Amount = 0.0
    to_equity: FlowsOrZero = 0.0
    # For each shareholder loan: what is paid on it, its interest in operation, and its balance.
    shareholders: Sequence[Schedule] = ()


def as_scheduled(bill: TaxBill, cfads: Flows, debt: Debt, seniors: int) -> Settlement:
    """What happens if no rule of the waterfall comes into play."""
    return Settlement(
        bill,
        cfads,
        debt.senior,
        debt.loans[:seniors],
        dsra=debt.dsra,
        reserve_interest=debt.dsra_interest,
        letter_costs=debt.letter_fees,
        fees_written_off=debt.later_fees_written_off,
    )


def on_schedule(
    case: Operations, bill: TaxBill, cfads: Flows, debt: Debt, seniors: int
) -> Settlement | None:
    """The same with its covenants tested, and with no loop; or None if a lock-up would start."""
    settled, covenants = as_scheduled(bill, cfads, debt, seniors), case.deal.covenants
    if not seniors or (covenants.lockup_dscr is None and covenants.default_dscr is None):
        return settled
    timeline, senior = case.timeline, debt.senior
    window = timeline.window(covenants.covenant_test_months)
    tested = window.totals(cfads), window.totals(senior.service)
    owed = timeline.operating & (senior.balance > 0)
    if anywhere(fails_covenant(*tested, covenants.lockup_dscr) & owed):
        return None
    failed = in_default(covenants, *tested, 0.0, case.assets.cost)
    settled.in_default = (failed & timeline.operating & (opening(senior.balance) > 0)) * 1.0
    return settled


_RECORDED = (
    *("tax", "credits", "credits_outside", "cfads", "service", "interest", "balance", "fees"),
    *("dsra", "reserve_interest", "letter_costs", "fees_written_off", "swept", "trapped"),
    *("retained_cash", "locked_up", "dsra_drawn", "unpaid", "withheld_on_interest"),
    *("withheld_on_dividends", "to_equity", "in_default"),
)


_FIGURES = attrgetter(*_RECORDED)


class Record:
    """Gathers each period's figures into flows."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape
        self._flows: dict[object, Flows] = {}
        # One case's figures are stored a period at a time; a batch's only where they move.
        self._one_case = np.zeros((len(_RECORDED), *shape)) if len(shape) == 1 else None
        if self._one_case is not None:
            self._flows.update(zip(_RECORDED, self._one_case, strict=True))

    def keep(self, row: int, key: object, value: Amount) -> None:
        if type(value) is not float or value:
            if key not in self._flows:
                self._flows[key] = np.zeros(self._shape)
            self._flows[key][row] = value

    def keep_books(self, row: int, books: Books, with_seniors: bool) -> None:
        figures = _FIGURES(books)
        if self._one_case is not None:
            self._one_case[:, row] = figures
        else:
            for name, value in zip(_RECORDED, figures, strict=True):
                self.keep(row, name, value)
        for place, loan in enumerate(books.seniors if with_seniors else ()):
            for name, value in zip(Schedule._fields, loan, strict=True):
                self.keep(row, ("senior", place, name), value)
        for place, owed in enumerate(books.shareholders):
            for name, value in zip(
                Schedule._fields, (owed.paid, owed.interest, owed.balance), strict=False
            ):
                self.keep(row, ("shareholder", place, name), value)

    def _schedule(self, *key: object) -> Schedule:
        return Schedule(*(self._flows.get((*key, name), 0.0) for name in Schedule._fields))

    def settlement(self, seniors: Sequence[Schedule] | None, count: int, lent: int) -> Settlement:
        flows = {name: self._flows.get(name, 0.0) for name in _RECORDED}
        zero = np.zeros(self._shape)
        for name in ("service", "locked_up", "in_default", "unpaid", "to_equity"):
            flows[name] = flows[name] + zero
        bill = TaxBill(*(flows.pop(name) + zero for name in ("tax", "credits", "credits_outside")))
        senior = Schedule(*(flows.pop(name) for name in Schedule._fields))
        if seniors is None:
            seniors = [self._schedule("senior", place) for place in range(count)]
        owed = [self._schedule("shareholder", place) for place in range(lent)]
        return Settlement(
            bill, flows.pop("cfads") + zero, senior, seniors, shareholders=owed, **flows
        )
