"""What the programme takes as given from the engine. Nothing else here reaches inside a result.

Schedules, fees and uses are the public results of the deal solved again with its price held:
once as it stands at close, and once with its later loans. Every row is a period of operation.
"""

from typing import NamedTuple

import numpy as np

import pfmodel
from pfmodel.finance.rules.lenders_case import LendersCases
from pfmodel.finance.rules.operations import Deductions
from pfmodel.finance.solve import line


class Periods(NamedTuple):
    # Years of operation by the period's end, and in it.
    age: np.ndarray
    length: np.ndarray
    # The share of a year's interest that it bears, and its financial year.
    accrual: np.ndarray
    year: np.ndarray


class Case(NamedTuple):
    cfads: np.ndarray
    ebitda: np.ndarray
    maintenance: np.ndarray
    tax: np.ndarray
    # CFADS after the tax that is paid, whatever the `cfads_basis`.
    after_tax: np.ndarray
    merchant_share: np.ndarray


def periods(result):
    timeline = result._model.timeline
    rows = timeline.age, timeline.length, timeline.accrual, timeline.year
    return Periods(*(np.array(row)[timeline.start + 1 :] for row in rows))


def in_operation(result, name):
    """A line of the cash flow, without the rows of close and construction."""
    return np.array(line(result, name))[result._model.timeline.start + 1 :]


class Solved:
    """A deal that keeps to its schedules, as the engine has it."""

    def __init__(self, deal, result):
        self.deal, self.result = deal, result
        self._model = self.result._model
        self._first = self._model.timeline.start + 1
        self.periods = periods(self.result)
        self.letter_fee = in_operation(self.result, "letter_of_credit_costs")

    def balances(self, prefix):
        """What a loan owes at the start of each period, and at the end of the last."""
        return self._scheduled(prefix, "balance")[self._first - 1 :]

    def service(self, prefix):
        return self._scheduled(prefix, "service")[self._first :]

    def _scheduled(self, prefix, part):
        """A junior loan's own lines have any arrears in them, which its schedule has not."""
        accounts = self._model.accounts
        for loan, schedule in zip(accounts.facilities.loans, accounts.debt.loans, strict=True):
            if loan.terms.kind == "junior" and prefix == f"{loan.terms.name}.":
                return getattr(schedule, part)
        return np.array(line(self.result, prefix + part))

    def own_case(self):
        """The plan, or the actual case if the deal has one."""
        return self._rows(self._model.case, 0.0)

    def lenders_cases(self, levels, extra_interest):
        """That case with the lender's changes, at each level of output. `extra_interest` is what
        the lender's rates add to the interest that is deducted.
        """
        changes = {
            name.replace("lender.", "actual."): value
            for name, value in self.deal.items()
            if name.startswith("lender.")
        }
        project = self._model.project
        if not project.has_actual_case:
            terms = project.lender
        elif changes:
            terms = pfmodel.solve(self.deal | changes)._model.project.actual
        else:
            terms = project.actual
        extra = np.concatenate([np.zeros(self._first), extra_interest])
        return {
            level: self._rows(LendersCases(self._model.case, terms).at(level), extra)
            for level in levels
        }

    def _rows(self, operations, extra):
        price, taken = self._model.solution.price, self._model.accounts.debt.deductions
        deductions = Deductions(taken.total + extra, taken.interest + extra)
        with np.errstate(all="ignore"):
            bill, cfads = operations.tax_and_cfads(price, deductions)
            earnings, share = operations.earnings(price), operations.merchant_share(price)
        maintenance = np.array(line(self.result, "maintenance"))
        after_tax = earnings.cash - bill.tax + bill.credits + bill.credits_outside
        rows = cfads, earnings.ebitda, maintenance, bill.tax, after_tax, share
        return Case(*((row + 0 * cfads)[self._first :] for row in rows))
