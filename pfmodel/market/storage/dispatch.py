"""The dispatch of a store, and what it comes to."""

import math
from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from pfmodel.market.storage.inputs import PERFECT, STORAGE
from pfmodel.market.storage.prices import HOURS_A_YEAR, Prices, read_prices
from pfmodel.market.storage.site import Site
from pfmodel.market.storage.strategies import day_ahead, with_foresight
from pfmodel.values.arrays import Flows


class StorageDispatch:
    """By interval: `mw` is the store's discharge, negative while it charges, and `margin` what it
    earns after wear and variable O&M. Beside a plant, that is what it adds to the plant's own.
    """

    def __init__(self, inputs: SimpleNamespace, prices: Prices) -> None:
        self._site = site = Site(inputs, prices)
        perfect = inputs.strategy == PERFECT
        self._moves, self._gap = with_foresight(site) if perfect else (day_ahead(site), math.nan)
        self.mw: Flows = site.mw(self._moves)
        self.margin: Flows = self._traded() - site.running_cost * site.hours * self.mw.clip(0)

    @property
    def stored_mwh(self) -> Flows:
        """At the end of each interval."""
        site = self._site
        least = site.inputs.min_state_of_charge * site.inputs.storage_hours * site.power
        return least + np.cumsum(self._moves).clip(0, site.room) * site.unit_mwh

    @property
    def export_mw(self) -> Flows:
        """Through the connection, with any plant's."""
        return self._site.export(self.mw)

    @cached_property
    def summary(self) -> dict[str, float]:
        """Over all the prices. Its `bound` is the most that any strategy could earn on them."""
        site, totals = self._site, self._totals()
        bound = totals["margin"] + self._gap
        if site.inputs.strategy != PERFECT:
            inputs = SimpleNamespace(**vars(site.inputs) | {"strategy": PERFECT})
            bound = StorageDispatch(inputs, site.prices).summary["bound"]
        return totals | {"bound": bound, "share_of_bound": _per(totals["margin"], bound)}

    def _alone(self) -> Flows:
        return self._site.export(np.zeros(len(self.mw)))

    def _traded(self) -> Flows:
        return self._site.paid(self.export_mw) - self._site.paid(self._alone())

    def _totals(self) -> dict[str, float]:
        site, inputs, mw, traded = self._site, self._site.inputs, self.mw, self._traded()
        sold, bought = (float(each.clip(0).sum() * site.hours) for each in (mw, -mw))
        sales, cost = float(traded[mw > 0].sum()), 0.0 - float(traded[mw < 0].sum())
        years, margin = site.prices.years, float(self.margin.sum())
        totals = {
            "margin": margin,
            "sales": sales,
            "charging_cost": cost,
            "wear": sold * inputs.wear_cost_per_mwh,
            "variable_om": sold * inputs.variable_om_per_mwh,
            "discharged_mwh": sold,
            "charged_mwh": bought,
            "cycles": sold / site.cycle_mwh,
            "discharge_price": _per(sales, sold),
            "charging_price": _per(cost, bought),
            "captured_spread": _per(sales, sold) - _per(cost, bought),
            "years": years,
            "margin_per_mw_year": margin / inputs.capacity_mw / years,
            "capacity_factor": sold / inputs.capacity_mw / years / HOURS_A_YEAR,
        }
        if site.plant is None:
            return totals
        alone, used = self._alone(), self.export_mw - mw
        return totals | {
            "plant_margin": float(site.paid(alone).sum()),
            "curtailed_mwh": float((site.plant - used).sum() * site.hours),
            "curtailment_saved_mwh": float((used - alone).sum() * site.hours),
        }


def _per(amount: float, unit: float) -> float:
    return amount / unit if unit else math.nan


def yearly_totals(inputs: Mapping[str, Any], prices: Prices) -> dict[str, float]:
    """The money, energy and cycles of a mean year, from checked inputs and with no bound."""
    totals = StorageDispatch(SimpleNamespace(**inputs), prices)._totals()
    ratios = ("_price", "_spread", "years", "_year", "_factor")
    return {
        name: total if name.endswith(ratios) else total / prices.years
        for name, total in totals.items()
    }


def prices_for(inputs: Mapping[str, Any], prices: Any, output: Any) -> Prices:
    return read_prices(prices, output, inputs["interval_minutes"], bool(inputs["plant_mw"]))


def storage_dispatch(
    inputs: Mapping[str, object], prices: Any, output: Any = None
) -> StorageDispatch:
    """Run a store against `prices`: numbers, a pandas Series or a Trace.

    With `plant_mw`, `output` is that plant's capacity factor, unless the Trace has it.

    >>> store = {"capacity_mw": 10, "storage_hours": 1, "round_trip_efficiency": 0.8}
    >>> run = storage_dispatch(store | {"interval_minutes": 60}, [20, 100, 90])
    >>> run.mw.tolist(), run.margin.tolist()
    ([-10.0, 8.0, 0.0], [-200.0, 800.0, 0.0])
    """
    given = STORAGE.complete(inputs)
    return StorageDispatch(SimpleNamespace(**given), prices_for(given, prices, output))
