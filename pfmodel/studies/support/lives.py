"""A deal with its debt sized on the plan, and then lived through drawn years."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from pfmodel.finance.checks import checked_model, checked_project
from pfmodel.finance.headings import Heading
from pfmodel.finance.model import Model
from pfmodel.finance.rules.discounting import equity_discount, equity_times, toward_target
from pfmodel.finance.rules.irr import investor_irr
from pfmodel.finance.rules.waterfall import run_waterfall
from pfmodel.values.arrays import Flags, Flows
from pfmodel.values.findings import Findings


def planned(values: Mapping[str, Any]) -> Model:
    findings = Findings(None)
    return checked_model(checked_project(values, findings), findings)


class Lives:
    """`multiples` are years by paths. Arrays here are rows by paths."""

    def __init__(self, plan: Model, multiples: Flows) -> None:
        self.plan, self._timeline = plan, plan.timeline
        rows = np.arange(len(self._timeline.times))
        year = np.searchsorted(self._timeline.year_starts, rows, side="right") - 1
        by_row = np.where(year[:, None] < 0, 1.0, multiples[year])
        support, earnings = plan.case.redrawn(plan.solution.price, by_row)
        self.support = support + np.zeros_like(by_row)
        self.settled = run_waterfall(
            plan.case, earnings, plan.facilities, plan.solution.debt, plan.accounts.lent
        )
        invested = plan.accounts.cash_to_equity * ~self._timeline.operating
        self.to_equity = self.settled.to_equity + invested[:, None]

    @property
    def npv(self) -> float:
        """Of equity at its hurdle and to any target_irr_years, as a mean over the paths."""
        project = self.plan.deal
        assert project.owners.target_irr is not None
        discount = equity_discount(project, project.owners.target_irr) * toward_target(project)
        return float(self.to_equity.mean(axis=1) @ discount)

    @property
    def expected_irr(self) -> float:
        """Of the mean cash flow, over the whole life."""
        project = self.plan.deal
        flows = self.to_equity.mean(axis=1)
        return float(investor_irr(flows, equity_times(project), project.owners.target_irr).rate)

    @property
    def irrs(self) -> Flows:
        """A life with no IRR never pays equity back. Left out, it would flatter the rest."""
        rates = investor_irr(self.to_equity, equity_times(self.plan.deal)).rate
        return np.nan_to_num(rates, nan=-1.0)

    def cost(self, rate: float) -> Flows:
        """The government's payments less its clawbacks on each path, discounted to close."""
        return (1 + rate) ** -self._timeline.time @ self.support

    @cached_property
    def _loan_years(self) -> Flags:
        return self._by_year(self.plan.journal.total(Heading.DEBT_SERVICE) > 0)

    def _by_year(self, happened: Any) -> Flags:
        return np.logical_or.reduceat(happened, self._timeline.year_starts, axis=0)

    def _in_loan_years(self, happened: Any) -> Flags:
        return self._by_year(happened + np.zeros_like(self.support) > 0)[self._loan_years]

    @property
    def locked_up(self) -> Flags:
        """By the loan's years and paths."""
        return self._in_loan_years(self.settled.locked_up)

    @property
    def in_default(self) -> Flags:
        """Debt service that the project's own cash could not pay, or a missed default_dscr."""
        return self._in_loan_years(self.settled.in_default)
