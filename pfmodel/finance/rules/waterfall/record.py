"""What the waterfall did, gathered from each period's books into flows."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from pfmodel.finance.rules.covenants import (
    covered_service,
    fails_covenant,
    in_default,
    is_test_date,
)
from pfmodel.finance.rules.debt import Debt
from pfmodel.finance.rules.loans import Schedule, together
from pfmodel.finance.rules.operations import Operations
from pfmodel.finance.rules.tax import TaxBill
from pfmodel.finance.rules.waterfall.books import Books
from pfmodel.finance.rules.waterfall.steps import owners_tax
from pfmodel.values.arrays import (
    Amount,
    Flows,
    FlowsOrZero,
    added,
    anywhere,
    is_flow,
    opening,
)


@dataclass(slots=True, eq=False)
class Settlement:
    """What happened in each period. The defaults are those of a project that keeps its schedule.

    Most are the fields of `Books` of the same name, and are a plain zero if they never move.
    """

    bill: TaxBill
    cfads: Flows
    # The lenders' loans as they are paid: the senior and the junior ones together, and each.
    senior: Schedule
    junior: Schedule
    loans: Sequence[Schedule]
    # What is drawn on each in operation, and the fees on all of it.
    drawings: Sequence[FlowsOrZero]
    drawing_fees: Amount
    dsra: Amount
    reserve_interest: Amount
    letter_costs: Amount
    fees_written_off: Amount
    owners_tax: Amount = 0.0
    junior_arrears: Amount = 0.0
    pledged: Amount = 0.0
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


def on_schedule(
    case: Operations, price: Amount, taxed: tuple[TaxBill, Flows], debt: Debt
) -> Settlement | None:
    """What happens if no rule of the waterfall comes into play; or None if a covenant brings one.

    It needs no loop over the periods.
    """
    deal, timeline, (bill, cfads) = case.deal, case.timeline, taxed
    settled = Settlement(
        bill,
        cfads,
        debt.senior,
        debt.junior,
        debt.loans,
        debt.drawings,
        drawing_fees=debt.later_fees,
        dsra=debt.dsra,
        reserve_interest=debt.dsra_interest,
        letter_costs=debt.letter_fees,
        fees_written_off=debt.later_fees_written_off,
        pledged=debt.pledged,
    )
    if deal.owners_pay_tax:
        credits = case.earnings(price).untaxed_outside - debt.pledged
        settled.owners_tax = owners_tax(bill, credits)
    covenants, senior = deal.covenants, debt.senior
    has_covenants = covenants.lockup_dscr is not None or covenants.default_dscr is not None
    if not (has_covenants and is_flow(senior.service)):
        return settled
    window, is_tested = timeline.window(covenants.covenant_test_months), is_test_date(deal)
    service = covered_service(deal, senior.service, debt.letter_fees)
    tested = window.totals(cfads), window.totals(service)
    if anywhere(fails_covenant(*tested, covenants.lockup_dscr) & is_tested & (senior.balance > 0)):
        return None
    failed = in_default(covenants, *tested, 0.0, case.assets.cost)
    settled.in_default = (failed & is_tested & (opening(senior.balance) > 0)) * 1.0
    return None if deal.follows_term_sheet and anywhere(settled.in_default) else settled


_RECORDED = (
    *("tax", "credits", "credits_outside", "cfads", "service", "interest", "balance", "fees"),
    *("dsra", "reserve_interest", "letter_costs", "fees_written_off", "swept", "trapped"),
    *("retained_cash", "locked_up", "dsra_drawn", "unpaid", "withheld_on_interest"),
    *("withheld_on_dividends", "to_equity", "in_default", "owners_tax", "drawing_fees", "pledged"),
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
        for kind, loans in (("junior", books.juniors), ("shareholder", books.shareholders)):
            for place, owed in enumerate(loans):
                self.keep(row, (kind, place, "service"), owed.paid)
                self.keep(row, (kind, place, "interest"), owed.interest)
                self.keep(row, (kind, place, "balance"), owed.balance)
        self.keep(row, "junior_arrears", added(owed.rolled_up for owed in books.juniors))
        for place, drawn in books.drawings.items():
            self.keep(row, ("drawn", place), drawn)

    def _schedules(self, kind: str, count: int) -> list[Schedule]:
        return [
            Schedule(*(self._flows.get((kind, place, name), 0.0) for name in Schedule._fields))
            for place in range(count)
        ]

    def settlement(self, seniors: Sequence[Schedule] | None, books: Books) -> Settlement:
        """The `seniors` are as recorded, unless they are given."""
        flows = {name: self._flows.get(name, 0.0) for name in (*_RECORDED, "junior_arrears")}
        zero = np.zeros(self._shape)
        for name in ("service", "locked_up", "in_default", "unpaid", "to_equity"):
            flows[name] = flows[name] + zero
        bill = TaxBill(*(flows.pop(name) + zero for name in ("tax", "credits", "credits_outside")))
        senior = Schedule(*(flows.pop(name) for name in Schedule._fields))
        if seniors is None:
            seniors = self._schedules("senior", len(books.unswept))
        juniors = self._schedules("junior", len(books.juniors))
        return Settlement(
            bill,
            flows.pop("cfads") + zero,
            senior,
            together(juniors),
            [*seniors, *juniors],
            [self._flows.get(("drawn", place), 0.0) for place in range(len(books.is_running))],
            shareholders=self._schedules("shareholder", len(books.shareholders)),
            **flows,
        )
