"""The lines of the cash flow that come from loans of every kind."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.funding.loans import Schedule
from pfmodel.finance.funding.sponsors import ShareholderLoan
from pfmodel.finance.funding.waterfall.record import Settlement
from pfmodel.finance.inputs.loans import PREFIXES, Rank, Terms
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.results.operating import Operating
from pfmodel.values.arrays import Amount, Flows, is_flow, movement, opening, ratio, running


class LoanFlows(NamedTuple):
    """One loan. A shareholder loan's service is what is paid on it, before withholding."""

    terms: Terms
    drawn: Flows
    service: Flows
    interest: Flows
    balance: Flows


class Borrowing(Operating):
    """`interest`, `principal`, `debt_service` and the `debt_` lines are the senior loans'."""

    def __init__(
        self,
        case: Operations,
        price: Amount,
        facilities: Facilities | None,
        debt: Debt,
        lent: list[ShareholderLoan],
        settled: Settlement,
    ) -> None:
        super().__init__(case, price, settled)
        self.facilities, self.debt, self.lent = facilities, debt, lent
        full, senior, timeline = self._full, settled.senior, self.timeline
        self.drawn_before_operation = movement(full(debt.building.drawn))
        self.all_drawn = self.sum((self.drawn_before_operation, full(debt.later_drawn)))
        self.upfront_fees = self.sum((debt.upfront_fee * timeline.at_close, full(debt.later_fees)))
        self.commitment_fees = full(debt.building.commitment_fees)
        self.construction_interest = full(debt.building.interest)
        self.debt_service, self.interest = full(senior.service), full(senior.interest)
        self.principal = self.debt_service - self.interest
        self.junior_service, self.junior_interest = (
            full(debt.junior.service),
            full(debt.junior.interest),
        )
        self.cash_swept = full(settled.swept)
        pays_fees = self.project.refinance_fee_treatment == "paid"
        self.refinancing_fees = full(senior.fees) if pays_fees else self._zero
        self.fees_capitalised = self._zero if pays_fees else full(senior.fees)
        self.letter_of_credit_costs = full(settled.letter_costs)
        # The cash in the DSRA, or less than nothing by what is drawn on a letter of credit.
        self._reserve, self.dsra_drawn = full(settled.dsra), full(settled.dsra_drawn)
        self.dsra_movement = self._movement(self._reserve)
        holds_cash = self.project.dsra_funding == "cash"
        self.dsra_balance = self._reserve if holds_cash else self._zero
        self.letter_of_credit_drawn = self._zero if holds_cash else -self._reserve

    @property
    def fees_written_off(self) -> Flows:
        return self._full(self.debt.first_fees_written_off + self.settled.fees_written_off)

    @cached_property
    def loans(self) -> list[LoanFlows]:
        """The lenders' loans in the order in which they were sized, then the shareholders'."""
        debt, full, operating, found = self.debt, self._full, self.timeline.operating, []
        schedules = [*self.settled.seniors, *debt.loans[len(self.settled.seniors) :]]
        arranged = self.facilities.loans if self.facilities else ()
        for loan, amount, paid in zip(arranged, debt.amounts, schedules, strict=True):
            drawn = amount * loan.at_draw
            if loan.terms.drawn_after_years is None:
                drawn = self.drawn_before_operation * ratio(amount, debt.amount, 0.0)
            balance = np.where(operating, paid.balance, running(drawn)) + self._zero
            found.append(
                LoanFlows(loan.terms, drawn, full(paid.service), full(paid.interest), balance)
            )
        owed: Schedule
        for lent, owed in zip(self.lent, self.settled.shareholders, strict=True):
            balance = np.where(
                operating, owed.balance, running(lent.drawn + lent.building_interest)
            )
            interest = lent.building_interest + owed.interest
            found.append(LoanFlows(lent.terms, lent.drawn, full(owed.service), interest, balance))
        return found

    def _of_kind(self, kind: Rank, part: str) -> Flows:
        if not any(terms.kind is kind for terms in self.project.loans):
            return self._zero
        return self.sum(getattr(loan, part) for loan in self.loans if loan.terms.kind is kind)

    def __getattr__(self, name: str) -> Flows:
        """The lines of each named loan, such as `loan_2_balance` and `loan_2_service`."""
        word, _, rest = name.partition("_")
        number, _, part = rest.partition("_")
        if word != "loan" or part not in ("balance", "service"):
            raise AttributeError(name)
        prefix = PREFIXES[int(number) - 1]
        return self.sum(getattr(loan, part) for loan in self.loans if loan.terms.prefix == prefix)

    @cached_property
    def debt_drawn(self) -> Flows:
        has_juniors = is_flow(self.debt.junior.service)
        return self._of_kind(Rank.SENIOR, "drawn") if has_juniors else self.all_drawn

    @cached_property
    def debt_balance(self) -> Flows:
        before = running(self.debt_drawn) if self.timeline.start else self.debt_drawn
        return np.where(self.timeline.operating, self.settled.senior.balance, before) + self._zero

    @cached_property
    def opening_debt(self) -> Flows:
        return opening(self.debt_balance)

    @property
    def junior_drawn(self) -> Flows:
        return self._of_kind(Rank.JUNIOR, "drawn")

    @property
    def junior_balance(self) -> Flows:
        return self._of_kind(Rank.JUNIOR, "balance")

    @property
    def shareholder_drawn(self) -> Flows:
        return self._of_kind(Rank.SHAREHOLDER, "drawn")

    @property
    def shareholder_interest(self) -> Flows:
        return self._of_kind(Rank.SHAREHOLDER, "interest")

    @property
    def shareholder_service(self) -> Flows:
        return self._of_kind(Rank.SHAREHOLDER, "service")

    @property
    def shareholder_balance(self) -> Flows:
        return self._of_kind(Rank.SHAREHOLDER, "balance")
