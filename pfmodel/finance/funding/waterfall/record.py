"""What the waterfall did, gathered from each period's books into flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from pfmodel.finance.funding.debt import Debt
from pfmodel.finance.funding.loans import Schedule
from pfmodel.finance.funding.waterfall.books import Books
from pfmodel.finance.plant.tax import TaxBill
from pfmodel.values.arrays import Amount, Flows, FlowsOrZero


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
    dsra_drawn: Amount = 0.0
    unpaid: FlowsOrZero = 0.0
    withheld_on_interest: Amount = 0.0
    withheld_on_dividends: Amount = 0.0
    to_equity: FlowsOrZero = 0.0
    # For each shareholder loan: what is paid on it, its interest in operation, and its balance.
    shareholders: Sequence[Schedule] = ()


def on_schedule(bill: TaxBill, cfads: Flows, debt: Debt, seniors: int) -> Settlement:
    """What `run_waterfall` gives when no rule comes into play, without its loop."""
    reserve = debt.dsra, debt.dsra_interest, debt.letter_fees
    loans = debt.loans[:seniors]
    return Settlement(bill, cfads, debt.senior, loans, *reserve, debt.later_fees_written_off)


_RECORDED = (
    *("tax", "credits", "credits_outside", "cfads", "service", "interest", "balance", "fees"),
    *("dsra", "reserve_interest", "letter_costs", "fees_written_off", "swept", "trapped"),
    *("retained_cash", "locked_up", "dsra_drawn", "unpaid", "withheld_on_interest"),
    *("withheld_on_dividends", "to_equity"),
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
        for name in ("service", "locked_up", "unpaid", "to_equity"):
            flows[name] = flows[name] + zero
        bill = TaxBill(*(flows.pop(name) + zero for name in TaxBill._fields))
        senior = Schedule(*(flows.pop(name) for name in Schedule._fields))
        if seniors is None:
            seniors = [self._schedule("senior", place) for place in range(count)]
        owed = [self._schedule("shareholder", place) for place in range(lent)]
        return Settlement(
            bill, flows.pop("cfads") + zero, senior, seniors, shareholders=owed, **flows
        )
