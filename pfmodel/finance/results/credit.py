"""The results that a lender looks at."""

from functools import cached_property

import numpy as np

from pfmodel.finance.funding.debt import Facilities
from pfmodel.finance.inputs.loans import Repayment
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.results.statements import Accounts
from pfmodel.finance.solver import Solution, Solver
from pfmodel.finance.timeline import Timeline
from pfmodel.values.arrays import (
    Amount,
    Flows,
    added,
    following,
    is_flow,
    lowest,
    opening,
    ratio,
    total,
    weighted,
)


class Credit:
    """A part of `Model`. Ratios are on the senior loans, unless their names say otherwise."""

    project: Project
    timeline: Timeline
    solver: Solver
    solution: Solution
    facilities: Facilities | None
    ledger: Accounts
    min_dscr: Amount

    @cached_property
    def binding_constraint(self) -> Amount:
        binding = np.array("none")
        if self.facilities is not None:
            size = self.solution.debt.layers[self.facilities.layers.index(self.facilities.main)]
            for name, limit in reversed(size.limits.items()):
                binding = np.where(limit == size.amount, name, binding)
        return binding[()]

    @cached_property
    def senior_debt(self) -> Amount:
        return added(
            self.solution.debt.amounts[: self.facilities.seniors if self.facilities else 0]
        )

    @property
    def junior_debt(self) -> Amount:
        return added(
            self.solution.debt.amounts[self.facilities.seniors if self.facilities else 0 :]
        )

    @property
    def later_debt(self) -> Amount:
        drawn = self.solution.debt.later_drawn
        return total(drawn) if is_flow(drawn) else 0.0

    @property
    def shareholder_loans(self) -> Amount:
        return total(self.ledger.shareholder_drawn)

    @cached_property
    def peak_debt(self) -> Amount:
        return self.ledger.sum((self.ledger.debt_balance, self.ledger.junior_balance)).max(axis=0)

    @cached_property
    def balloon(self) -> Amount:
        facilities, ledger, due = self.facilities, self.ledger, self.timeline.zero
        if facilities is None:
            return 0.0
        for place, loan in enumerate(facilities.loans):
            if loan.refinanced is not None:
                due = due + ledger.loans[place].balance * loan.refinanced
            if loan.terms.repayment in (Repayment.BULLET, Repayment.BOND):
                at_once = loan.amortising & (total(loan.amortising) == 1)
                due = due + opening(ledger.loans[place].balance) * at_once
        if self.project.sizing_years is not None:
            tested = facilities.test.in_time
            due = np.maximum(due, ledger.debt_balance * (tested & ~following(tested)))
        return due.max(axis=0)

    @cached_property
    def min_tested_dscr(self) -> Amount:
        tested = self.ledger.tested_dscr
        return self.min_dscr if tested is self.ledger.dscr else lowest(tested)

    @property
    def min_combined_dscr(self) -> Amount:
        combined = self.ledger.combined_dscr
        return self.min_dscr if combined is self.ledger.dscr else lowest(combined)

    @cached_property
    def average_dscr(self) -> Amount:
        ledger = self.ledger
        borrowing = (ledger.opening_debt > 0) & self.timeline.operating
        return ratio(total(ledger.cfads * borrowing), total(ledger.debt_service))

    def _life_cover(self, of_loan: bool) -> Amount:
        """CFADS to come over senior debt, when the main loan has been drawn."""
        facilities, ledger = self.ledger.facilities, self.ledger
        if facilities is None:
            return np.nan
        to_come = facilities.value_to_come(
            ledger.cfads * facilities.live if of_loan else ledger.cfads
        )
        drawn = facilities.main.lead.at_draw
        return ratio(weighted(to_come, drawn), weighted(ledger.debt_balance, drawn))

    @property
    def llcr(self) -> Amount:
        return self._life_cover(of_loan=True)

    @property
    def plcr(self) -> Amount:
        return self._life_cover(of_loan=False)

    @property
    def min_llcr(self) -> Amount:
        return lowest(self.ledger.loan_life_cover)

    def _min_dscr_at(self, level: str) -> Amount:
        lender = self.solver.lender
        if lender is None or (level != "p50" and self.project.output_uncertainty is None):
            return np.nan
        return lowest(lender.cover(level, self.solution.price, self.solution.debt))

    @cached_property
    def min_dscr_lender(self) -> Amount:
        return self._min_dscr_at("p50")

    @property
    def min_dscr_p90(self) -> Amount:
        return self._min_dscr_at("p90")

    @property
    def min_dscr_p99(self) -> Amount:
        return self._min_dscr_at("p99")

    @cached_property
    def _yearly(self) -> tuple[Flows, Flows, Flows, Flows]:
        """EBITDA, that less maintenance, that less tax instead, and interest."""
        ledger, yearly = self.ledger, self.timeline.yearly
        ebitda = yearly(ledger.ebitda)
        after_tax = ebitda - yearly(ledger.tax + self.timeline.zero)
        return ebitda, ebitda - yearly(ledger.maintenance), after_tax, yearly(ledger.interest)

    @cached_property
    def _yearly_debt(self) -> Flows:
        return self.timeline.at_year_starts(self.ledger.debt_balance)

    @property
    def ffo_to_interest(self) -> Amount:
        _, ffo, _, interest = self._yearly
        return lowest(ratio(ffo, interest))

    @property
    def ffo_to_debt(self) -> Amount:
        _, ffo, _, _ = self._yearly
        return lowest(ratio(ffo, self._yearly_debt))

    @property
    def agency_ffo_to_interest(self) -> Amount:
        _, _, after_tax, interest = self._yearly
        return lowest(ratio(after_tax, interest))

    @property
    def agency_ffo_to_debt(self) -> Amount:
        _, _, after_tax, interest = self._yearly
        return lowest(ratio(after_tax - interest, self._yearly_debt))

    @property
    def debt_to_ebitda(self) -> Amount:
        ebitda, *_ = self._yearly
        return ratio(1.0, lowest(ratio(ebitda, self._yearly_debt)))

    @property
    def periods_locked_up(self) -> Amount:
        return total(self.ledger.locked_up)

    @property
    def periods_in_default(self) -> Amount:
        return total(self.ledger.in_default)
