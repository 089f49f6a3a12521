"""The stochastic DCF: paths of years drawn from the sampled ones, after tax and with no debt."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance.rules.tax import tax_paid
from pfmodel.market.hedges import forward_prices
from pfmodel.market.synthetic import DAYS
from pfmodel.values.arrays import Flows, movement

WEEK = 7
_QUARTER_STARTS = (0, 90, 181, 273)


@dataclass(frozen=True)
class Days:
    """Sampled years by days: each plant's margin, and the payout on one MW of each hedge."""

    turbine: Flows
    wind: Flows
    cap: Flows
    swap: Flows


@dataclass(frozen=True)
class Business:
    """Which plants it owns, and the MW of hedges that it sells."""

    turbine: bool = False
    wind: bool = False
    caps: float = 0.0
    swaps: float = 0.0


class Paths:
    """Cash flows are years by paths, in year-1 money. Every business meets the same paths."""

    def __init__(self, inputs: SimpleNamespace, days: Days, rng: np.random.Generator) -> None:
        if inputs.tax_rate and inputs.depreciation_years is None:
            raise InputError("depreciation_years is needed with tax.", "depreciation_years")
        self.inputs, self.days = inputs, days
        life = int(inputs.life_years)
        drawn = rng.integers(len(days.cap), size=(life + 1, int(inputs.paths)))
        self.years = drawn[1:]

        def sold_at(payouts: Flows, premium: float, tracking: float) -> Flows:
            yearly = payouts.sum(axis=1)
            return forward_prices(yearly[drawn], yearly.mean(), premium, tracking)

        # For one MW and a whole year.
        self.cap_sales = sold_at(days.cap, inputs.cap_premium, inputs.cap_tracking)
        self.swap_sales = sold_at(days.swap, inputs.swap_premium, inputs.swap_tracking)
        age = np.arange(1, life + 1)[:, None]
        self._index = (1 + inputs.inflation) ** (age - 1)
        self._discount = (1 + inputs.discount_rate) ** -age.astype(float)
        written_off = np.minimum(age / (inputs.depreciation_years or life), 1.0)
        written_off[-1] = 1
        self._depreciation = movement(written_off)

    def entry_cost(self, business: Business) -> float:
        return business.turbine * self.inputs.turbine_capex + business.wind * self.inputs.wind_capex

    def _spot_cash(self, business: Business) -> Flows:
        """Sampled years by days: all the cash before tax except what the hedges were sold for."""
        inputs, days = self.inputs, self.days
        turbine = days.turbine - inputs.turbine_fixed_cost / DAYS
        wind = days.wind - inputs.wind_fixed_om_per_mw * inputs.wind_mw / DAYS
        payouts = business.caps * days.cap + business.swaps * days.swap
        return business.turbine * turbine + business.wind * wind - payouts

    def _sales(self, business: Business) -> Flows:
        return business.caps * self.cap_sales + business.swaps * self.swap_sales

    def before_tax(self, business: Business) -> Flows:
        return self._spot_cash(business).sum(axis=1)[self.years] + self._sales(business)

    def after_tax(self, business: Business) -> Flows:
        cash = self.before_tax(business)
        taxable = cash * self._index - self.entry_cost(business) * self._depreciation
        return cash - tax_paid(taxable, self.inputs.tax_rate, carry_forward=True) / self._index

    def value(self, business: Business) -> Flows:
        """One present value for each path."""
        return (self.after_tax(business) * self._index * self._discount).sum(axis=0)

    def worst_week(self, business: Business) -> float:
        """The least cash before tax in any seven days running, on any path."""
        weeks = np.lib.stride_tricks.sliding_window_view(self._spot_cash(business), WEEK, axis=1)
        least = weeks.sum(axis=2).min(axis=1)
        return float((least[self.years] + self._sales(business) * WEEK / DAYS).min())

    def worst_quarter(self, business: Business) -> float:
        quarters = np.add.reduceat(self._spot_cash(business), _QUARTER_STARTS, axis=1)
        shares = np.diff([*_QUARTER_STARTS, DAYS]) / DAYS
        return float((quarters[self.years] + self._sales(business)[..., None] * shares).min())
