"""The cash flow of a solved project, line by line."""

from functools import cached_property

import numpy as np

from pfmodel.finance.funding.debt import Debt, Facilities
from pfmodel.finance.funding.waterfall import ROUNDING, Settlement, fails_covenant
from pfmodel.finance.inputs.project import LOANS
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.plant.tax import losses_carried
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import Amount, Flows, is_flow, movement, opening, ratio, trailing


def cover(cfads: Flows, service: Flows, interest: Flows) -> Flows:
    """The DSCR. A sculpted loan is paid nothing from negative CFADS, which is then set against the
    interest that it fails to pay, rather than passed over.
    """
    return ratio(cfads, np.where(service > 0, service, interest * (cfads < 0)))


class Ledger:
    """Has an attribute for each line of the cash flow. Costs are positive numbers."""

    def __init__(
        self,
        case: Operations,
        price: Amount,
        facilities: Facilities | None,
        debt: Debt,
        settled: Settlement,
    ) -> None:
        self.project, self.timeline = case.project, case.timeline
        self.case, self.facilities, self.debt, self.settled = case, facilities, debt, settled
        self._zero = 0 * self.timeline.length
        self._operate(price)
        self._borrow()
        self.cash_to_equity = (
            self.ebitda
            - self.working_capital_movement
            - self.maintenance
            - self.maintenance_reserve_movement
            - self.decommissioning
            - self.commitment_fees
            - self.construction_interest
            - self.refinancing_fees
            - self.cash_swept
            - self.trapped_cash_movement
            - self.capital_spending
            - self.upfront_fees
            + self.debt_drawn
            - self.tax
            - self.debt_service
            + self.reserve_interest
            - self.dsra_movement
        )

    def _full(self, flows: Amount) -> Flows:
        """Flows for something that may be a plain zero."""
        return flows if is_flow(flows) and flows.ndim == self._zero.ndim else flows + self._zero

    def _operate(self, price: Amount) -> None:
        case = self.case
        self.energy = case.energy
        self.ppa_revenue, self.merchant_revenue = price * case.ppa_unit, case.merchant_revenue
        self.revenue = self.ppa_revenue + self.merchant_revenue
        self.fixed_om, self.variable_om = case.fixed_om, case.variable_om
        self.fuel_costs, self.carbon_costs = case.fuel_costs, case.carbon_costs
        self.operating_costs = case.operating_costs(price)
        self.ebitda = self.revenue - self.operating_costs
        self.receivables, self.payables = case.receivables(price), case.payables(price)
        self.working_capital_movement = movement(self.receivables - self.payables)
        self.maintenance, self.maintenance_reserve = case.maintenance, case.maintenance_reserve
        self.maintenance_reserve_movement = movement(self.maintenance_reserve)
        self.capital_spending, self.decommissioning = case.capital_spending, case.decommissioning
        self.tax, self.cfads = self.settled.tax, self.settled.cfads

    def _borrow(self) -> None:
        debt, settled, timeline, full = self.debt, self.settled, self.timeline, self._full
        self._unswept = settled.outstanding
        if is_flow(settled.outstanding):
            self._unswept = opening(settled.outstanding) + timeline.at_close
        self.debt_drawn = movement(full(debt.drawn))
        self.upfront_fees = debt.upfront_fee * timeline.at_close
        self.commitment_fees = full(debt.commitment_fees)
        self.construction_interest = full(debt.construction_interest)
        self.debt_service = full(self._as_swept(debt.service))
        self.interest = full(self._as_swept(debt.interest))
        self.principal = self.debt_service - self.interest
        self.cash_swept = full(settled.swept)
        fees, paid = (
            full(self._as_swept(debt.refinancing_fees)),
            self.project.refinance_fee_treatment,
        )
        self.refinancing_fees = fees if paid == "paid" else self._zero
        self.fees_capitalised = self._zero if paid == "paid" else fees
        self.fees_written_off = full(debt.first_fees_written_off + settled.later_fees_written_off)
        self.dsra_balance, self.dsra_drawn = full(settled.dsra), full(settled.dsra_drawn)
        self.dsra_movement = movement(self.dsra_balance)
        self.trapped_cash, self.locked_up = full(settled.trapped), full(settled.locked_up)
        self.trapped_cash_movement = movement(self.trapped_cash)
        self.reserve_interest = settled.reserve_interest + self.case.maintenance_reserve_interest

    def _as_swept(self, scheduled: Amount) -> Amount:
        return scheduled * self._unswept if is_flow(self._unswept) else scheduled

    def _closing(self, scheduled: Amount, share: Amount = 1.0) -> Flows:
        left = scheduled * self.settled.outstanding
        return np.where(self.timeline.operating, left, share * self.debt.drawn) + self._zero

    def __getattr__(self, name: str) -> Flows:
        """The lines of each loan, such as `loan_2_balance` and `loan_2_service`."""
        word, _, rest = name.partition("_")
        number, _, kind = rest.partition("_")
        if word != "loan" or kind not in ("balance", "service"):
            raise AttributeError(name)
        for index, loan in enumerate(self.facilities.loans if self.facilities else ()):
            if loan.prefix == LOANS[int(number) - 1]:
                if kind == "service":
                    return self._as_swept(self.debt.services[index])
                return self._closing(self.debt.balances[index], loan.share)
        return self._zero

    @cached_property
    def debt_balance(self) -> Flows:
        return self._closing(self.debt.balance)

    @property
    def opening_debt(self) -> Flows:
        return opening(self.debt_balance)

    @property
    def ancillary_costs(self) -> Flows:
        return self.case.ancillary_by_energy + self.case.ancillary_share * self.revenue

    @cached_property
    def equity_cash_flow(self) -> Flows:
        """With the outlay at close moved to where `equity_timing` puts it."""
        if self.project.equity_timing == "close":
            return self.cash_to_equity
        moved = self.cash_to_equity.copy()
        moved[1] += moved[0]
        moved[0] = 0
        return moved

    @cached_property
    def equity_invested(self) -> Flows:
        return -self.cash_to_equity * ~self.timeline.operating

    @cached_property
    def distributions(self) -> Flows:
        return np.maximum(self.cash_to_equity, 0) * self.timeline.operating

    @cached_property
    def shortfall(self) -> Flows:
        return np.maximum(-self.cash_to_equity, 0) * self.timeline.operating

    @cached_property
    def dscr(self) -> Flows:
        return cover(self.cfads, self.debt_service, self.interest)

    @cached_property
    def _tested(self) -> tuple[Flows, Flows]:
        window = self.timeline.periods_in(self.project.covenant_test_months)
        return trailing(self.cfads, window), trailing(self.debt_service, window)

    @property
    def covenant_dscr(self) -> Flows:
        return np.where(self.opening_debt > 0, ratio(*self._tested), np.nan)

    @cached_property
    def in_default(self) -> Flows:
        failed = self.settled.unpaid > ROUNDING * self.case.capex
        if self.project.default_dscr is not None:
            failed = failed | fails_covenant(*self._tested, self.project.default_dscr)
        if not np.any(failed):
            return self._zero
        return (failed & (self.opening_debt > 0) & self.timeline.operating) * 1.0

    @cached_property
    def loan_life_cover(self) -> Flows:
        if self.facilities is None:
            return self._zero + np.nan
        to_come = self.facilities.value_to_come(self.cfads * self.facilities.live)
        return ratio(opening(to_come), self.opening_debt * self.timeline.operating)

    @cached_property
    def depreciation(self) -> Flows:
        return self.case.depreciation + self.debt.interest_depreciation

    @cached_property
    def taxable_income(self) -> Flows:
        deductions = self.depreciation + self.interest + self.fees_written_off
        return self.ebitda + self.reserve_interest - self.decommissioning - deductions

    @property
    def tax_losses_carried(self) -> Flows:
        return losses_carried(self.taxable_income) * (self.project.tax_losses == "carry_forward")

    @property
    def year(self) -> Flows:
        return np.ceil(self.timeline.age - MOMENT)

    @property
    def period_end(self) -> Flows:
        return self.timeline.end_date

    @property
    def cash_flow_date(self) -> Flows:
        return self.timeline.cash_date

    @property
    def years_from_close(self) -> Flows:
        return self.timeline.time
