"""A store, any plant beside it and their connection: what they can do, and what it earns."""

import math
from types import SimpleNamespace

import numpy as np

from pfmodel.errors import InputError
from pfmodel.market.storage.optimum import Offers
from pfmodel.market.storage.prices import MINUTES_A_DAY, Prices
from pfmodel.values.arrays import Flags, Flows


class Site:
    """A move is a change in what is stored, in units of one interval at full `power`."""

    def __init__(self, inputs: SimpleNamespace, prices: Prices) -> None:
        _check(inputs)
        self.inputs, self.prices, self.hours = inputs, prices, prices.minutes / 60
        self.efficiency = inputs.round_trip_efficiency
        self.power = inputs.capacity_mw * (1 - inputs.forced_outage_rate)
        self.unit_mwh = self.power * self.hours
        usable = inputs.max_state_of_charge - inputs.min_state_of_charge
        self.room = inputs.storage_hours * usable / self.hours
        self.cycle_mwh = inputs.capacity_mw * inputs.storage_hours
        self.most_a_year = (inputs.cycles_per_year or math.inf) * self.cycle_mwh / self.unit_mwh
        self.export_limit = inputs.connection_mw or math.inf
        self.import_limit = self.export_limit if inputs.grid_charging == "yes" else 0.0
        self.charging_loss_factor = inputs.charging_loss_factor or inputs.loss_factor
        self.running_cost = inputs.wear_cost_per_mwh + inputs.variable_om_per_mwh
        self.plant = None if prices.output is None else prices.output * inputs.plant_mw

    def in_service(self, first: int, count: int) -> Flags:
        if not (days := self.inputs.planned_outage_days):
            return np.ones(count, dtype=bool)
        since = np.arange(first, first + count) * self.prices.minutes / MINUTES_A_DAY
        return (self.prices.first_day + since - (self.inputs.planned_outage_day - 1)) % 365 >= days

    def offers(self, price: Flows, plant: Flows | None, first: int = 0) -> Offers:
        """At these prices and MW of the plant, from interval `first`."""
        power = self.power * self.in_service(first, len(price))
        cost = price * self.charging_loss_factor / self.efficiency
        sale = price * self.inputs.loss_factor - self.running_cost
        down = np.minimum(power, self.export_limit)
        if plant is None:
            prices, mw = [cost, sale], [down * self.efficiency, down]
        else:
            up, paid = np.minimum(power, plant + self.import_limit), price >= 0
            # At a positive price, what would be spilt is stored first, and for nothing. At a
            # negative one the plant stops, so the store is paid to import before it uses the plant.
            spilt = np.maximum(plant - self.export_limit, 0)
            first_up = np.minimum(up, np.where(paid, spilt, self.import_limit))
            # Discharge beyond the room on the connection only displaces the plant.
            first_down = np.minimum(down, np.maximum(self.export_limit - plant * paid, 0))
            displacing = np.minimum(sale, -self.running_cost)
            prices = [np.minimum(cost, 0), np.maximum(cost, 0), sale, displacing]
            stored = [first_up * self.efficiency, (up - first_up) * self.efficiency]
            mw = [*stored, first_down, down - first_down]
        return Offers(np.stack(prices, axis=1), np.stack(mw, axis=1) / self.power)

    def mw(self, moves: Flows) -> Flows:
        return np.where(moves > 0, moves / self.efficiency, moves) * -self.power + 0.0

    def export(self, mw: Flows) -> Flows:
        """MW through the connection. The plant gives all it can, or at a loss as little."""
        if self.plant is None:
            return mw
        most, least = np.minimum(self.plant + mw, self.export_limit), mw.clip(-self.import_limit)
        return np.where(self.prices.price >= 0, most, least)

    def paid(self, export: Flows) -> Flows:
        losses = np.where(export > 0, self.inputs.loss_factor, self.charging_loss_factor)
        return export * losses * self.prices.price * self.hours


def _check(inputs: SimpleNamespace) -> None:
    if inputs.min_state_of_charge >= inputs.max_state_of_charge:
        names = "min_state_of_charge", "max_state_of_charge"
        raise InputError("min_state_of_charge must be below max_state_of_charge.", *names)
    if inputs.planned_outage_days and not inputs.planned_outage_day:
        cause = "planned_outage_day is needed with planned_outage_days."
        raise InputError(cause, "planned_outage_day")
    if inputs.grid_charging == "no" and not inputs.plant_mw:
        cause = "grid_charging is no, so plant_mw is needed: there is nothing else to charge from."
        raise InputError(cause, "grid_charging", "plant_mw")
    if inputs.plant_mw and inputs.charging_loss_factor not in (None, inputs.loss_factor):
        cause = "A hybrid has one loss factor, at its connection. Clear charging_loss_factor."
        raise InputError(cause, "charging_loss_factor")
