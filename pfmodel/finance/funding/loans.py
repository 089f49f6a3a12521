"""A loan's terms, and its schedule once the amount or the payments are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfmodel.finance.inputs.project import Project
from pfmodel.finance.timeline import MOMENT, Timeline
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    accumulate,
    following,
    opening,
    ratio,
    still_to_come,
    weighted,
)

_PARTS_OF_A_RATE = ("swap_rate", "credit_spread")


@dataclass(frozen=True, eq=False)
class Loan:
    timeline: Timeline
    # What the names of its inputs start with, and its share of the debt.
    prefix: str
    share: Amount
    repayment: str
    # The periods from the start of operation to the last repayment, and those with principal.
    live: Flags
    amortising: Flags
    # The yearly rate in each period. It runs on past the tenor, to discount project-life cover.
    annual_rate: Flows
    # The fee per unit of balance refinanced at the end of each period; None if there is none.
    refinancing_fee: Flows | None
    capitalises_fee: bool

    @cached_property
    def rate(self) -> Flows:
        """Interest for the period on each unit of opening balance."""
        return self.annual_rate * (self.timeline.accrual * self.timeline.operating)

    @cached_property
    def uplift(self) -> Amount:
        """What a capitalised fee multiplies the closing balance by."""
        if self.refinancing_fee is None or not self.capitalises_fee:
            return 1.0
        return 1 + self.refinancing_fee

    @cached_property
    def discount(self) -> Flows:
        """The debt at the start of operation that one unit of service in each period repays."""
        return self.uplift / accumulate(np.multiply, (1 + self.rate) * self.uplift)

    @cached_property
    def _to_balance(self) -> Flows:
        return self.uplift / self.discount

    def capacity(self, service: Flows) -> Amount:
        """The loan that `service` repays."""
        return weighted(service, self.discount)

    def balance(self, service: Flows) -> Flows:
        """The closing balances of the loan that `service` repays; fully drawn before operation."""
        return still_to_come(service * self.discount) * self._to_balance

    def fees(self, balance: Flows) -> Flows:
        """Refinancing fees, given closing balances."""
        if self.refinancing_fee is None:
            return 0 * balance
        return balance * self.refinancing_fee / self.uplift

    @cached_property
    def unit_service(self) -> Flows:
        """The fixed service on a loan of 1. Payments are reset when the rate or the balance is.

        For a sculpted loan, that is only the interest of its grace period.
        """
        due = self.amortising * self.timeline.fullness
        later = still_to_come(due)
        repaid = ratio(due, later + due, 0.0)
        if self.repayment not in ("equal_principal", "sculpted"):
            rate = self.annual_rate / self.timeline.periods_per_year
            repaid = np.where(abs(rate) > 1e-14, _annuity_principal(rate, due, later), repaid)
        closing = accumulate(np.multiply, (1 - repaid) * self.uplift)
        fixed = self.live & ~self.amortising if self.repayment == "sculpted" else self.live
        return opening(closing) * (self.rate + repaid) * fixed


def _annuity_principal(rate: Flows, due: Flows, later: Flows) -> Flows:
    """The share of its opening balance that an annuity repays, where `due` of a level payment falls
    in this period and `later` in the rest. Only a last stub leaves a fraction in that.
    """
    whole = np.floor(later + MOMENT)
    stub = np.maximum(later - whole, 0.0)
    discounting = -(whole * np.log1p(rate) + np.log1p(rate * stub))
    worth_of_later = -np.expm1(discounting) / rate
    return ratio(due * np.exp(discounting), due + worth_of_later, 0.0)


def arrange(project: Project) -> list[Loan]:
    """The project's loans. The first takes the share of the debt that the others leave."""
    others = {loan: project[f"{loan}share"] for loan in project.loans[1:]}
    shares = {"": 1.0 - sum(others.values()), **others}
    return [_loan(project, prefix, share) for prefix, share in shares.items()]


def _loan(project: Project, prefix: str, share: Amount) -> Loan:
    timeline, age = project.timeline, project.timeline.age

    def term(name: str) -> Amount:
        return timeline.by_period(project[prefix + name])

    def completed(years: Amount) -> Flows:
        """How many spans of `years` have ended before each period does."""
        return np.maximum(np.ceil(age / years - MOMENT) - 1, 0)

    rate = term("interest_rate")
    if rate is None:
        rate = sum(0.0 if term(part) is None else term(part) for part in _PARTS_OF_A_RATE)
    rate = rate * np.ones_like(age)
    if project.margin_step_years is not None:
        rate = rate + project.margin_step * completed(project.margin_step_years)

    tenor, every, fee = project[project.tenor_name(prefix)], term("refinance_years"), None
    live = timeline.within(tenor)
    if every is not None:
        # At the last period's end that is not after the legal tenor.
        due = timeline.operating & (following(completed(every)) > completed(every))
        fee = project.refinance_fee * (due & following(live))
        later = project.refinance_rate if term("refinance_rate") is None else term("refinance_rate")
        if later is not None:
            rate = np.where((completed(every) > 0) & (every < tenor), later, rate)

    repayment, interest_only = term("repayment"), term("grace_years")
    if repayment in ("bullet", "bond"):
        until = (timeline.opening_age * live).max(axis=0)
        if repayment == "bullet" and every is not None:
            until = np.minimum(until, every)
        interest_only = np.maximum(interest_only, until)
    return Loan(
        timeline=timeline,
        prefix=prefix,
        share=share,
        repayment=repayment,
        live=live,
        amortising=live & (age > interest_only + MOMENT),
        annual_rate=rate,
        refinancing_fee=fee,
        capitalises_fee=project.refinance_fee_treatment == "capitalised",
    )
