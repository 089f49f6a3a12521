"""The income statement, balance sheet and cash-flow statement.

They are on the tax basis: tax depreciation, tax as it is paid, and no provision for closure.
"""

from functools import cached_property

from pfmodel.finance.results.ledger import Ledger
from pfmodel.values.arrays import Flows, movement, running


class Accounts(Ledger):
    @cached_property
    def net_income(self) -> Flows:
        return self.taxable_income - self.tax + self.credits + self.grants

    @property
    def fixed_assets(self) -> Flows:
        rolled_up = self.shareholder_interest * ~self.timeline.operating
        return running(rolled_up - self.cash_from_investing - self.depreciation)

    @property
    def unamortised_fees(self) -> Flows:
        return running(self._fees_paid + self.fees_capitalised - self.fees_written_off)

    @property
    def cash_balance(self) -> Flows:
        reserves = self.dsra_balance + self.maintenance_reserve + self.om_reserve
        return reserves + self.working_capital_fund + self.trapped_cash

    @property
    def total_assets(self) -> Flows:
        return self.fixed_assets + self.unamortised_fees + self.receivables + self.cash_balance

    @property
    def share_capital(self) -> Flows:
        return running(self.equity_invested - self.shareholder_drawn + self.shortfall)

    @property
    def retained_earnings(self) -> Flows:
        return running(self.net_income - self.distributions)

    @property
    def total_funding(self) -> Flows:
        loans = self.debt_balance + self.junior_balance + self.shareholder_balance
        owed = self.payables + loans + self.letter_of_credit_drawn
        return owed + self.share_capital + self.retained_earnings

    @property
    def cash_from_operations(self) -> Flows:
        accrued = self.shareholder_interest * self.timeline.operating
        non_cash = self.depreciation + self.fees_written_off + accrued
        return self.net_income + non_cash - self.working_capital_movement

    @property
    def cash_from_investing(self) -> Flows:
        return -(
            self.capital_spending + self.grants + self.construction_interest + self.maintenance
        )

    @property
    def cash_from_financing(self) -> Flows:
        repaid = self.principal + self.cash_swept + self.junior_service - self.junior_interest
        drawn = self.all_drawn + movement(self.letter_of_credit_drawn)
        return drawn - repaid - self._fees_paid - self.paid_to_sponsors

    @property
    def net_cash_flow(self) -> Flows:
        return self.cash_from_operations + self.cash_from_investing + self.cash_from_financing

    @property
    def _fees_paid(self) -> Flows:
        return self.upfront_fees + self.commitment_fees + self.refinancing_fees
