"""The lines of the cash flow that are more than one heading. Costs are positive numbers."""

from typing import NamedTuple

import numpy as np

from pfmodel.finance.headings import OPERATING_COSTS, SALES, Heading
from pfmodel.finance.inputs.lines import Kind
from pfmodel.finance.inputs.loans import Terms
from pfmodel.finance.journal import Account
from pfmodel.finance.journal.accounts import Accounts
from pfmodel.values.arrays import Flows, movement, opening, ratio, running
from pfmodel.values.records import cached_property


class LoanFlows(NamedTuple):
    """One loan. A shareholder loan's service is what is paid on it, before withholding."""

    terms: Terms
    drawn: Flows
    service: Flows
    interest: Flows
    balance: Flows


class CashFlow:
    """`principal` and the lines of `debt` are the senior loans'."""

    def __init__(self, accounts: Accounts) -> None:
        self.accounts, self.timeline = accounts, accounts.timeline
        self._journal, self._total = accounts.journal, accounts.journal.total

    @property
    def year(self) -> Flows:
        return self.timeline.column(self.timeline.year + 1.0) * self.timeline.operating

    @property
    def period_end(self) -> Flows:
        return self.timeline.end_date

    @property
    def cash_flow_date(self) -> Flows:
        return self.timeline.cash_date

    @property
    def years_from_close(self) -> Flows:
        return self.timeline.time

    @property
    def energy(self) -> Flows:
        return self.accounts.case.output.sold

    @cached_property
    def revenue(self) -> Flows:
        return self._total(*SALES) - self._total(Heading.SUPPORT_CLAWBACK)

    @cached_property
    def operating_costs(self) -> Flows:
        return self._total(*OPERATING_COSTS)

    @cached_property
    def ebitda(self) -> Flows:
        return self.revenue - self.operating_costs

    @property
    def capital_spending(self) -> Flows:
        return self._total(Heading.CONSTRUCTION_CAPEX) - self._total(Heading.GRANTS)

    @property
    def cfads(self) -> Flows:
        return self.accounts.settled.cfads

    @property
    def cfads_adjustment(self) -> Flows:
        accounts = self.accounts
        bill = accounts.settled.bill
        adjustment = self.timeline.zero + bill.credits
        if accounts.deal.sizing.cfads_basis == "unlevered_tax":
            adjustment = self.cfads - accounts.earnings.cash + bill.tax
        for line in accounts.deal.own_lines:
            flows = accounts.priced[line] * self.timeline.operating
            if line.kind is Kind.CREDIT:
                adjustment = adjustment + flows * (line.in_cfads and not line.carried)
            elif not line.in_cfads:
                adjustment = adjustment + (-flows if line.kind is Kind.REVENUE else flows)
        return adjustment

    @cached_property
    def principal(self) -> Flows:
        return self._total(Heading.DEBT_SERVICE) - self._total(Heading.INTEREST)

    @cached_property
    def debt_balance(self) -> Flows:
        return self._journal.owed(Account.SENIOR_DEBT)

    @cached_property
    def opening_debt(self) -> Flows:
        return opening(self.debt_balance)

    @property
    def junior_balance(self) -> Flows:
        return self._journal.owed(Account.JUNIOR_DEBT)

    @property
    def junior_arrears(self) -> Flows:
        return self.accounts.settled.junior_arrears + self.timeline.zero

    @property
    def paid_from_credits(self) -> Flows:
        return self.accounts.settled.pledged + self.timeline.zero

    @property
    def shareholder_balance(self) -> Flows:
        return self._journal.owed(Account.SHAREHOLDER_LOANS)

    @property
    def letter_of_credit_drawn(self) -> Flows:
        return self._journal.owed(Account.LETTER_OF_CREDIT)

    @property
    def dsra_drawn(self) -> Flows:
        return self.accounts.settled.dsra_drawn + self.timeline.zero

    @property
    def dsra_balance(self) -> Flows:
        return self._journal.balance(Account.DSRA)

    @property
    def maintenance_reserve(self) -> Flows:
        return self._journal.balance(Account.MAINTENANCE_RESERVE)

    @property
    def om_reserve(self) -> Flows:
        return self._journal.balance(Account.OM_RESERVE)

    @property
    def working_capital_fund(self) -> Flows:
        return self._journal.balance(Account.WORKING_CAPITAL_FUND)

    @property
    def trapped_cash(self) -> Flows:
        return self._journal.balance(Account.TRAPPED_CASH)

    @property
    def equity_invested(self) -> Flows:
        return self._total(Heading.SHARES_ISSUED, Heading.SHAREHOLDER_DRAWN)

    @property
    def withholding_tax(self) -> Flows:
        return self.accounts.withheld + self.timeline.zero

    @cached_property
    def equity_cash_flow(self) -> Flows:
        return self._as_timed(self.accounts.cash_to_equity)

    @cached_property
    def shareholder_loan_cash_flow(self) -> Flows:
        paid = self._total(Heading.SHAREHOLDER_SERVICE) - self.accounts.settled.withheld_on_interest
        return self._as_timed(paid - self._total(Heading.SHAREHOLDER_DRAWN))

    @property
    def share_cash_flow(self) -> Flows:
        return self.equity_cash_flow - self.shareholder_loan_cash_flow

    def _as_timed(self, flows: Flows) -> Flows:
        """With the outlay at close moved to where `equity_timing` puts it."""
        if self.accounts.deal.owners.equity_timing == "close":
            return flows
        moved = flows.copy()
        moved[1] += moved[0]
        moved[0] = 0
        return moved

    @cached_property
    def drawn_before_operation(self) -> Flows:
        return movement(self.accounts.debt.building.drawn + self.timeline.zero)

    @cached_property
    def lenders_loans(self) -> list[LoanFlows]:
        """In the order of `Facilities.loans`."""
        accounts, operating, zero = self.accounts, self.timeline.operating, self.timeline.zero
        debt, settled, found = accounts.debt, accounts.settled, []
        for place, loan in enumerate(accounts.facilities.loans if accounts.facilities else ()):
            drawn, paid = settled.drawings[place] + zero, settled.loans[place]
            if loan.at_close:
                drawn = self.drawn_before_operation * ratio(debt.amounts[place], debt.amount, 0.0)
            balance = np.where(operating, paid.balance, running(drawn))
            found.append(
                LoanFlows(loan.terms, drawn, paid.service + zero, paid.interest + zero, balance)
            )
        return found

    @cached_property
    def loans(self) -> list[LoanFlows]:
        """The lenders' loans, and then the shareholders'. A regeared loan runs on as one."""
        accounts, operating, zero = self.accounts, self.timeline.operating, self.timeline.zero
        settled, found = accounts.settled, list(self.lenders_loans)
        if accounts.facilities and (regearing := accounts.facilities.regearing):
            old, new = found[regearing.old], found.pop(regearing.new)
            found[regearing.old] = LoanFlows(old.terms, *map(np.add, old[1:], new[1:]))
        for lent, owed in zip(accounts.lent, settled.shareholders, strict=True):
            building = running(lent.drawn + lent.building_interest)
            balance = np.where(operating, owed.balance, building)
            interest = lent.building_interest + owed.interest
            found.append(LoanFlows(lent.terms, lent.drawn, owed.service + zero, interest, balance))
        return found
