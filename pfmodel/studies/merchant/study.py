"""The whole study, as tables. Money is that of year 1, and PoE95 is exceeded 95% of the time."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.market.hedges import cap_payout
from pfmodel.market.synthetic import DAYS, HOURS, INTERVALS, Years
from pfmodel.progress import steps
from pfmodel.studies.merchant.dispatch import Turbine
from pfmodel.studies.merchant.history import read_history
from pfmodel.studies.merchant.inputs import VALUATION, read
from pfmodel.studies.merchant.scaling import scaled_years
from pfmodel.studies.merchant.valuation import Business, Days, Paths
from pfmodel.values.arrays import Flows, ratio

TABLES = ("values", "effect", "distribution", "hedges", "prices", "years")
# The hedge curve runs from no swaps to the wind farm's whole capacity.
HEDGE_STEPS = 50
# Units × years in one pass of the dynamic programme, which bounds its memory.
FORESIGHT_UNITS = 600


def _exceeded(values: Flows, percent: float) -> float:
    return float(np.percentile(values, 100 - percent))


def _sharpe(poe50: Any, poe95: Any) -> Any:
    """The modified Sharpe ratio, which is better lower."""
    return ratio(poe50 - poe95, poe50)


def _daily(by_interval: Flows) -> Flows:
    return by_interval.reshape(*by_interval.shape[:-1], DAYS, -1).sum(axis=-1)


class MerchantStudy:
    """Each of `TABLES` is an attribute: a DataFrame that is worked out when it is first used."""

    def __init__(self, inputs: Mapping[str, object], history: Any) -> None:
        self._inputs = given = read(VALUATION, inputs)
        self._history, self._days_unused = read_history(history)
        sampling, outages, drawing = np.random.default_rng(int(given.seed)).spawn(3)
        self._sampled = scaled_years(self._history, given, sampling)
        self._turbine = Turbine(given, HOURS * 60)
        price, runs, self._available, margins = self._sampled.price, [], [], []
        with steps(len(price), "Dispatch") as advance:
            for year in price:
                self._available.append(self._turbine.availability(INTERVALS, outages))
                run = self._turbine.run(year, self._turbine.by_rule(year, self._available[-1]))
                margins.append(_daily(run.margin))
                runs.append((run.energy, run.starts, run.hours, run.fuel, run.margin.sum()))
                advance(1)
        self._runs = pd.DataFrame(runs, columns=["energy", "starts", "hours", "fuel", "margin"])

        self._wind_mw = self._sampled.output * given.wind_mw
        if given.wind_stops_at_a_loss == "yes":
            self._wind_mw *= price >= given.wind_variable_om_per_mwh
        days = Days(
            turbine=np.array(margins),
            wind=_daily(self._wind_mw * (price - given.wind_variable_om_per_mwh)) * HOURS,
            cap=_daily(cap_payout(price, given.cap_strike)) * HOURS,
            swap=_daily(price) * HOURS,
        )
        self._paths = Paths(given, days, drawing)
        caps, swaps = given.portfolio_caps_mw, given.portfolio_swaps_mw
        self._businesses = {
            "turbine": Business(turbine=True, caps=given.turbine_caps_mw),
            "wind": Business(wind=True, swaps=given.wind_swaps_mw),
            "portfolio": Business(
                turbine=True,
                wind=True,
                caps=given.turbine_caps_mw if caps is None else caps,
                swaps=given.wind_swaps_mw if swaps is None else swaps,
            ),
        }

    def _for_each(self, figures: Callable[[Business], Any]) -> dict[str, Any]:
        return {name: figures(business) for name, business in self._businesses.items()}

    @cached_property
    def values(self) -> pd.DataFrame:
        """The value and the yearly cash flow of each business, and what joining them adds."""
        paths = self._paths

        def figures(business: Business) -> dict[str, float]:
            value, cash = paths.value(business), paths.after_tax(business)
            return {
                "value_mean": value.mean(),
                "value_poe5": _exceeded(value, 5),
                "value_poe95": _exceeded(value, 95),
                "capex": paths.entry_cost(business),
                "gap_to_entry_cost": value.mean() - paths.entry_cost(business),
                "cash_flow_mean": cash.mean(),
                **{f"cash_flow_poe{rank}": _exceeded(cash, rank) for rank in (5, 50, 95)},
                "pre_tax_cash_flow_mean": paths.before_tax(business).mean(),
                "worst_week": paths.worst_week(business),
                "worst_quarter": paths.worst_quarter(business),
            }

        table = pd.DataFrame(self._for_each(figures)).rename_axis("figure")
        table.insert(2, "sum_of_parts", table.turbine + table.wind)
        rows = (table.loc[f"cash_flow_poe{rank}"].to_numpy() for rank in (50, 95))
        table.loc["modified_sharpe"] = _sharpe(*rows)
        return table.assign(portfolio_effect=table.portfolio - table.sum_of_parts)

    @cached_property
    def effect(self) -> pd.DataFrame:
        """The gain in mean value. Cash before tax adds up, so it has only these two parts."""
        joined, means = self._businesses["portfolio"], self.values.loc["value_mean"]
        apart = Business(turbine=True, caps=joined.caps), Business(wind=True, swaps=joined.swaps)
        rehedged = sum(self._paths.value(business).mean() for business in apart)
        parts = {
            "changed_hedges": rehedged - means.sum_of_parts,
            "pooled_tax": means.portfolio - rehedged,
            "total": means.portfolio_effect,
        }
        return pd.Series(parts).rename_axis("part").to_frame("value")

    @cached_property
    def distribution(self) -> pd.DataFrame:
        """The value of each business that is exceeded on each share of paths."""
        chances = np.array([0.99, *np.arange(19, 0, -1) / 20, 0.01])
        values = self._for_each(lambda each: np.quantile(self._paths.value(each), 1 - chances))
        return pd.DataFrame(values, pd.Index(chances, name="exceeded"))

    @cached_property
    def hedges(self) -> pd.DataFrame:
        """Cash flow against the swaps sold, and the price captured by that many MW of output."""
        volumes = np.linspace(0, self._inputs.wind_mw, HEDGE_STEPS + 1)
        table = pd.DataFrame(index=pd.Index(volumes, name="swaps_mw"))
        for name in ("wind", "portfolio"):
            cash = (
                self._paths.after_tax(replace(self._businesses[name], swaps=mw)) for mw in volumes
            )
            poe50, poe95 = np.array([np.percentile(flows, [50, 5]) for flows in cash]).T
            sharpe = _sharpe(poe50, poe95)
            best = np.arange(len(volumes)) == np.nan_to_num(sharpe, nan=np.inf).argmin()
            table[f"{name}_poe50"], table[f"{name}_poe95"] = poe50, poe95
            table[f"{name}_sharpe"], table[f"{name}_best"] = sharpe, best & ~np.isnan(sharpe)
        price, first_mw = self._sampled.price, (np.minimum(self._wind_mw, mw) for mw in volumes)
        energy, earned = np.array([(mw.sum(), np.vdot(mw, price)) for mw in first_mw]).T
        table["average_capture_price"] = ratio(earned, energy)
        table["marginal_capture_price"] = ratio(
            np.diff(earned, prepend=0), np.diff(energy, prepend=0)
        )
        return table

    def _yearly(self, years: Years) -> pd.DataFrame:
        price, strike = years.price, self._inputs.cap_strike
        mean = price.mean(axis=1)
        capture = ratio((price * years.output).sum(axis=1), years.output.sum(axis=1))
        return pd.DataFrame(
            {
                "mean_price": mean,
                "deviation_within_year": price.std(axis=1),
                "cap_payout": cap_payout(price, strike).mean(axis=1),
                "spikes": (price > strike).sum(axis=1),
                "negative_share": (price < 0).mean(axis=1),
                "capacity_factor": years.output.mean(axis=1),
                "capture_price": capture,
                "capture_rate": ratio(capture, mean),
            }
        )

    @cached_property
    def prices(self) -> pd.DataFrame:
        """The synthetic years beside the history's."""

        def figures(years: Years, unused: float) -> dict[str, float]:
            table = self._yearly(years)
            mean = table.pop("mean_price")
            return {
                "years": len(years),
                "days_unused": unused,
                "mean_price": mean.mean(),
                "deviation_between_years": mean.std(),
                "poe5_price": _exceeded(mean, 5),
                "poe95_price": _exceeded(mean, 95),
                "highest_year": mean.max(),
                "lowest_year": mean.min(),
                **table.mean(),
            }

        both = {
            "history": figures(self._history, self._days_unused),
            "synthetic": figures(self._sampled, 0),
        }
        return pd.DataFrame(both).rename_axis("figure")

    @cached_property
    def years(self) -> pd.DataFrame:
        """Each synthetic year: its prices, and the turbine's duty, margin and bounds."""
        turbine, price, best = self._turbine, self._sampled.price, []
        size = FORESIGHT_UNITS // int(self._inputs.units)
        with steps(len(price), "Perfect foresight") as advance:
            for first in range(0, len(price), size):
                some = slice(first, first + size)
                on = turbine.with_foresight(price[some], np.array(self._available[some]))
                best += [
                    turbine.run(*year).margin.sum() for year in zip(price[some], on, strict=True)
                ]
                advance(len(on))
        table = self._yearly(self._sampled).join(self._runs)
        table = table.assign(
            best_margin=best, frictionless_margin=turbine.frictionless_margin(price)
        )
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="year"))


def merchant_study(inputs: Mapping[str, object], history: Any) -> MerchantStudy:
    """Value a gas turbine, a wind farm and the two together, on years sampled from `history`.

    That is a trace of price and output, anything that `read_trace` takes, or "synthetic".
    """
    return MerchantStudy(inputs, history)
