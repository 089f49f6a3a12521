"""The lines of the cash flow that come from the plant, and from the timeline."""

from collections import defaultdict
from collections.abc import Iterable
from typing import get_args

from pfmodel.finance.funding.waterfall.record import Settlement
from pfmodel.finance.inputs.lines import Kind
from pfmodel.finance.inputs.named import Cost
from pfmodel.finance.plant.assets import invests
from pfmodel.finance.plant.operations import Operations
from pfmodel.finance.plant.pricing import CLAWBACK, PAYMENTS
from pfmodel.finance.plant.shorthand import (
    CERTIFICATES,
    DECOMMISSIONING,
    HEDGE,
    MERCHANT,
    PPA,
    TERMINAL_VALUE,
)
from pfmodel.values.arrays import Amount, Flows, added, is_flow, less, movement

_REVENUE = (PPA, MERCHANT, HEDGE, CERTIFICATES, "other_revenue", PAYMENTS, CLAWBACK)
_COSTS = get_args(Cost)


class Operating:
    def __init__(self, case: Operations, price: Amount, settled: Settlement) -> None:
        self.project, self.timeline = case.project, case.timeline
        self.case, self.price, self.settled = case, price, settled
        self._zero = self.timeline.zero
        self._operate(price)

    def _full(self, flows: Amount) -> Flows:
        """Flows for something that may be a plain zero."""
        if type(flows) is float and not flows:
            return self._zero
        return flows if is_flow(flows) and flows.ndim == self._zero.ndim else flows + self._zero

    def sum(self, parts: Iterable[Flows]) -> Flows:
        return added((part for part in parts if part is not self._zero), self._zero)

    def _movement(self, balance: Flows) -> Flows:
        return balance if balance is self._zero else movement(balance)

    def _operate(self, price: Amount) -> None:
        case, full = self.case, self._full
        self.priced, self.earnings = case.lines(price), case.earnings(price)
        headed: defaultdict[str, Flows] = defaultdict(lambda: self._zero)
        for line, flows in self.priced.items():
            if not (invests(line) or line.carried):
                headed[line.heading] = self.sum((headed[line.heading], flows))
        self.energy = case.output.sold
        self.ppa_revenue, self.merchant_revenue = headed[PPA], headed[MERCHANT]
        self.other_revenue, self.other_costs = headed["other_revenue"], headed["other_costs"]
        self.hedge_settlement, self.certificate_revenue = headed[HEDGE], headed[CERTIFICATES]
        self.support_payments, self._clawed = headed[PAYMENTS], headed[CLAWBACK]
        self.revenue = self.sum(headed[heading] for heading in _REVENUE)
        self.fixed_om, self.variable_om = headed["fixed_om"], headed["variable_om"]
        self.fuel_costs, self.carbon_costs = headed["fuel_costs"], headed["carbon_costs"]
        self.ancillary_costs = headed["ancillary_costs"]
        self.operating_costs = self.sum(headed[heading] for heading in _COSTS)
        self.ebitda = self.revenue - self.operating_costs
        self.decommissioning, self.terminal_value = headed[DECOMMISSIONING], headed[TERMINAL_VALUE]

        self.receivables = full(self.earnings.receivables)
        self.payables = full(self.earnings.payables)
        tied_up = full(less(self.earnings.receivables, self.earnings.payables))
        self.working_capital_movement = self._movement(tied_up)
        self.capital_spending = case.assets.spending
        self.maintenance = full(added((case.assets.upkeep, case.assets.upkeep_outside)))
        self.maintenance_reserve = full(case.assets.reserve)
        self.maintenance_reserve_movement = self._movement(self.maintenance_reserve)
        self.om_reserve = full(self.earnings.om_reserve)
        self.om_reserve_movement = self._movement(self.om_reserve)

        self.grants = full(case.assets.grants)
        self.working_capital_fund = full(self.earnings.working_capital_fund)
        self.working_capital_fund_movement = self._movement(self.working_capital_fund)

        bill = self.settled.bill
        self.tax, self.cfads = bill.tax, self.settled.cfads
        self._credits_used = full(added((bill.credits, bill.credits_outside)))
        self.credits = self.sum((headed["credits"], self._credits_used))

    @property
    def support_clawback(self) -> Flows:
        return -self._clawed

    @property
    def cfads_adjustment(self) -> Flows:
        adjustment = self._zero + self.settled.bill.credits
        for line in self.project.own_lines:
            flows = self.priced[line] * self.timeline.operating
            if line.kind is Kind.CREDIT:
                adjustment = adjustment + flows * (line.in_cfads and not line.carried)
            elif not line.in_cfads:
                adjustment = adjustment + (-flows if line.kind is Kind.REVENUE else flows)
        return adjustment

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
