"""Energy, revenue and costs: the plant before it is financed."""

import numpy as np

from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.tax import depreciation_rates, maintenance_written_off, tax_paid
from pfmodel.finance.timeline import MONTHS_A_YEAR
from pfmodel.values.arrays import (
    Amount,
    Flows,
    anywhere,
    movement,
    opening,
    ratio,
    running,
    trailing,
)
from pfmodel.values.dates import DAYS_A_YEAR

HOURS_A_YEAR = 8760
KW_PER_MW = KG_PER_TONNE = 1000
GJ_PER_MWH = 3.6


def capital_cost(project: Project) -> Amount:
    cost = project.total_capex
    if cost is None:
        per_kw = project.capex_per_kw + project.storage_hours * project.storage_capex_per_kwh
        cost = project.capacity_mw * KW_PER_MW * per_kw
    return cost * (1 + project.contingency)


class Operations:
    """One operating case: the plan, or with `actual` the case that the actual inputs describe.

    `output` and `merchant` multiply its energy and its merchant price. Revenue is linear in the PPA
    price, which may not be known yet, so a `_base` is at a price of 0 and a `_unit` is what each
    unit of price adds.
    """

    def __init__(
        self, project: Project, output: Amount = 1.0, merchant: Amount = 1.0, actual: bool = False
    ) -> None:
        self.project, self.timeline, self._actual = project, project.timeline, actual
        self._indexed = project.index_first_year == "yes"
        self.cost_index = self.timeline.index(project.inflation, self._indexed)
        self._zero = 0 * self.timeline.length
        self._sell(output, merchant)
        self._spend()
        self._invest()

        self.ebitda_base = self.merchant_revenue * (1 - self.ancillary_share) - self._costs
        self.ebitda_unit = self.ppa_unit * (1 - self.ancillary_share)
        earned = self.ebitda_base - self.decommissioning
        self.taxable_base = earned - self.depreciation + self.maintenance_reserve_interest
        self.cash_base = earned - self.maintenance - movement(self.maintenance_reserve)
        self.cash_unit = self.ebitda_unit
        self.has_working_capital = anywhere(project.receivable_days + project.payable_days)
        if self.has_working_capital:
            tied_up = self.receivables(0.0) - self.payables(0.0)
            per_revenue = self._owed("receivable") - self._owed("payable") * self.ancillary_share
            self.cash_base = self.cash_base - movement(tied_up)
            self.cash_unit = self.cash_unit - movement(self.ppa_unit * per_revenue)

    def _input(self, name: str, planned: Amount = None) -> Amount:
        """An input by period. One of the actual case is `planned` wherever it is not in use."""
        value = self.project[name]
        if planned is not None and (value is None or not self._actual):
            return planned
        return self.timeline.by_period(value)

    def _price_index(self, escalation: Amount) -> Flows:
        if escalation is None:
            return self.cost_index
        return self.timeline.index(escalation, self._indexed)

    def _sell(self, output: Amount, merchant: Amount) -> None:
        project, timeline, each = self.project, self.timeline, self._input
        fall = project.degradation
        self.sent_out = (
            project.capacity_mw
            * HOURS_A_YEAR
            * each("capacity_factor")
            * (1 - each("auxiliary_load"))
            * (1 - each("forced_outage_rate"))
            * (each("actual_output", 1.0) * output)
            * timeline.length
            * timeline.index(tuple(-part for part in fall) if isinstance(fall, tuple) else -fall)
        )
        if project.seasonal_output is not None:
            self.sent_out = self.sent_out * timeline.seasons(project.seasonal_output)
        if anywhere(delay := each("delay_months", 0.0)):
            periods_run = (timeline.age - delay / MONTHS_A_YEAR) * timeline.periods_per_year
            self.sent_out = self.sent_out * np.clip(periods_run, 0, 1)
        self.energy = self.sent_out * each("actual_loss_factor", each("loss_factor"))

        self.price_index = self._price_index(project.price_escalation)
        # PPA revenue at a price of 1, or at the profile itself where the price is a profile.
        self.ppa_unit = self.energy * (
            project.cover * self.price_index * each("actual_ppa_factor", 1.0)
        )
        if isinstance(project.ppa_price, tuple):
            self.ppa_unit = self.ppa_unit * each("ppa_price")
        self.merchant_revenue = self._zero
        if project.merchant_price is not None:
            price = each("actual_merchant_price", each("merchant_price")) * merchant
            index = self._price_index(project.merchant_escalation)
            self.merchant_revenue = self.energy * ((1 - project.cover) * index * price)

    def _spend(self) -> None:
        project, each = self.project, self._input
        yearly = self.timeline.length * self.cost_index
        om = each("actual_om", 1.0)
        per_mw = each("fixed_om_per_mw") * om + each("connection_cost_per_mw")
        self.fixed_om = project.capacity_mw * per_mw * yearly
        self.maintenance = each("maintenance_capex") * yearly

        def priced(price: Amount, energy: Flows) -> Flows:
            return price * self.cost_index * energy if anywhere(price) else self._zero

        heat_rate = 0.0 if project.heat_rate is None else project.heat_rate
        if project.thermal_efficiency is not None:
            heat_rate = GJ_PER_MWH / project.thermal_efficiency
        tonnes_per_gj = (project.combustion_emissions + project.fugitive_emissions) / KG_PER_TONNE
        charging = each("charging_price") / project.round_trip_efficiency
        self.variable_om = priced(each("variable_om_per_mwh") * om, self.energy)
        self.fuel_costs = priced(each("fuel_price") * heat_rate + charging, self.sent_out)
        self.carbon_costs = priced(each("carbon_price") * heat_rate * tonnes_per_gj, self.sent_out)
        self.ancillary_by_energy = priced(each("ancillary_cost_per_mwh"), self.energy)
        self.ancillary_share = each("ancillary_cost_share")
        self._costs = (
            self.fuel_costs
            + self.carbon_costs
            + self.ancillary_by_energy
            + self.variable_om
            + self.fixed_om
        )

    def _invest(self) -> None:
        project, timeline = self.project, self.timeline
        self.capex = capital_cost(project) * (1 + self._input("cost_overrun", 0.0))
        self.capital_spending = self.capex * timeline.spending(project.listed("spending_profile"))
        self.depreciation_rates = depreciation_rates(project)
        self.depreciation = self.capex * self.depreciation_rates
        if anywhere(self.maintenance):
            self.depreciation = self.depreciation + maintenance_written_off(self.maintenance)
        self.decommissioning = project.decommissioning_cost * self.cost_index[-1] * timeline.at_end
        self.reserve_rate = self._input("reserve_interest_rate") * timeline.accrual
        self.maintenance_reserve = self.maintenance_reserve_interest = self._zero
        if periods := int(project.maintenance_reserve_years) * timeline.periods_per_year:
            # Early spending has fewer periods in which to be saved for.
            saving_periods = np.minimum(timeline.age * timeline.periods_per_year, periods)
            instalments = ratio(self.maintenance, np.rint(saving_periods), 0.0)
            saved = trailing(instalments[::-1], periods)[::-1] * timeline.operating
            self.maintenance_reserve = np.maximum(running(saved - self.maintenance), 0.0)
            self.maintenance_reserve_interest = (
                opening(self.maintenance_reserve) * self.reserve_rate
            )

    def _owed(self, kind: str) -> Flows:
        """The share of a period's flow that is owed at its end; none at the end of life."""
        periods = self.project[f"{kind}_days"] / DAYS_A_YEAR * self.timeline.periods_per_year
        return periods * (1 - self.timeline.at_end)

    def revenue(self, price: Amount) -> Flows:
        return self.merchant_revenue + price * self.ppa_unit

    def operating_costs(self, price: Amount) -> Flows:
        return self._costs + self.ancillary_share * self.revenue(price)

    def ebitda(self, price: Amount) -> Flows:
        return self.ebitda_base + price * self.ebitda_unit

    def receivables(self, price: Amount) -> Flows:
        if not self.has_working_capital:
            return self._zero
        return self.revenue(price) * self._owed("receivable")

    def payables(self, price: Amount) -> Flows:
        if not self.has_working_capital:
            return self._zero
        return self.operating_costs(price) * self._owed("payable")

    def swing(self, price: Amount, output: Flows, spot: Flows) -> tuple[Flows, Flows]:
        """The change in pre-tax CFADS and in EBITDA, when energy is `output` times this case's and
        merchant revenue is `spot` times. They cover the first rows, by paths, by cases.
        """

        def first(flows: Amount) -> Flows:
            return (flows + self._zero)[: len(output), None]

        revenue = first(price * self.ppa_unit) * (output - 1)
        revenue = revenue + first(self.merchant_revenue) * (spot - 1)
        costs = first(self._costs - self.fixed_om) * (output - 1)
        costs = costs + first(self.ancillary_share) * revenue
        if not self.has_working_capital:
            return revenue - costs, revenue - costs
        tied_up = revenue * first(self._owed("receivable")) - costs * first(self._owed("payable"))
        return revenue - costs - movement(tied_up), revenue - costs

    def tax_and_cfads(self, price: Amount, deductions: Amount) -> tuple[Flows, Flows]:
        """`deductions` are what financing takes off taxable income."""
        project, earned = self.project, price * self.ebitda_unit
        taxable = self.taxable_base + earned - deductions
        tax = tax_paid(taxable, project.tax_rate, project.tax_losses == "carry_forward")
        cash = self.cash_base + (price * self.cash_unit if self.has_working_capital else earned)
        return tax, cash - tax if project.cfads_basis == "post_tax" else cash
