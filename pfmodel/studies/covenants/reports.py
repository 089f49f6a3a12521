"""The four reports of a stress test. Each has a row for each level of cover.

`history` is a table with the columns month, capacity_factor and capture_price, as `pfmodel market`
gives it. `merchant_terms` are as for `semi_merchant`.
"""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.finance.inputs import SIZING_INPUTS
from pfmodel.finance.model import Model
from pfmodel.finance.rules.irr import investor_irr
from pfmodel.progress import steps
from pfmodel.studies.cases import Inputs
from pfmodel.studies.covenants.stress import Stress, Years
from pfmodel.studies.covenants.years import yearly
from pfmodel.studies.debt_basis import DEBT_IS, HELD, NO_DEBT, borrows
from pfmodel.studies.revenue_mix import LEVELS
from pfmodel.values.arrays import Flows, ratio

Cover = float | Iterable[float]

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
MOST_GEARING = 0.99
# They leave the frontier's gearing within 0.01 points, on the safe side.
HALVINGS = 14
_OF_COVENANTS = re.compile("lockup|locked_up|default|worst_year")


def _table(stress: Stress, plan: Model, columns: dict[str, Any], years: slice) -> pd.DataFrame:
    """`years` are the operating years that the report is about."""
    prices = {"merchant_price": stress.merchant_price(years), "history_price": stress.history.price}
    columns = columns | prices
    covers = len(stress.cover)
    # With no senior debt there is no covenant, and a rate of zero would read as one that is met.
    if not np.all(is_tested := plan.funding.senior_debt > 0):
        for name in filter(_OF_COVENANTS.search, list(columns)):
            columns[name] = np.where(is_tested, columns[name], np.nan)
    whole = {name: np.broadcast_to(values, covers) for name, values in columns.items()}
    # Each level of cover has its own debt, which no draw changes.
    debt_is = np.where(np.broadcast_to(borrows(plan.funding), covers), HELD, NO_DEBT)
    return pd.DataFrame({"ppa_cover": stress.cover, **whole, DEBT_IS: debt_is})


def _mean(by_year_and_path: Flows) -> Flows:
    return by_year_and_path.mean(axis=(0, 1))


def _rate(name: str, happened: Flows) -> dict[str, Flows]:
    """The share of years in which something happened. Its standard error is that between paths,
    since the years of one path are not independent.
    """
    shares = happened.mean(axis=0)
    error = shares.std(axis=0, ddof=1) / np.sqrt(len(shares))
    return {f"{name}_rate": shares.mean(axis=0), f"{name}_error": error}


def _planned(stress: Stress, plan: Model, flows: Flows) -> Flows:
    """The plan's total in each tested year."""
    return yearly(plan.timeline, flows)[stress.tested(plan)]


def _percentiles(name: str, values: Flows) -> dict[str, Flows]:
    found = np.nanpercentile(values, PERCENTILES, axis=0)
    return {f"{name}_{rank}pct": row for rank, row in zip(PERCENTILES, found, strict=True)}


def _spread_of_dscr(tests: Flows) -> dict[str, Flows]:
    """`tests` are NaN where no debt is served, which may be all of those at some level of cover."""
    has_tests = ~np.isnan(tests).all(axis=0)
    tests = np.where(has_tests, tests, 0.0)
    spread = {
        "dscr_mean": np.nanmean(tests, axis=0),
        "dscr_deviation": np.nanstd(tests, axis=0, ddof=1),
        **_percentiles("dscr", tests),
    }
    return {name: np.where(has_tests, values, np.nan) for name, values in spread.items()}


def _distress(stress: Stress, plan: Model, years: Years) -> dict[str, Flows]:
    """The paper's measure: a year with a lock-up loses its distributions; a default costs more."""
    cash_flow, timeline = plan.cash_flow, plan.timeline
    # A lock-up stops what is paid on shareholder loans too.
    lost = (
        np.maximum(cash_flow.accounts.cash_to_equity, 0)
        * timeline.operating
        * _mean(years.locked_up)
    )
    penalty = stress.settings["default_cost"] * plan.funding.equity * _mean(years.defaulted)
    cost = (lost + penalty * timeline.length) * (cash_flow.opening_debt > 0)
    with np.errstate(all="ignore"):
        after = investor_irr(
            cash_flow.accounts.cash_to_equity - cost, timeline.times, plan.deal.owners.target_irr
        )
    return {
        "distress_cost": _planned(stress, plan, cost).mean(axis=0),
        "equity_irr": plan.returns.equity_irr,
        "irr_after_distress": after.rate,
    }


def covenant_risk(
    inputs: Inputs, merchant_terms: Inputs, history: Any, settings: Inputs, cover: Cover = LEVELS
) -> pd.DataFrame:
    """The spread of revenue and DSCR in a year, how often it locks up or defaults, and the cost."""
    stress = Stress(inputs, merchant_terms, history, settings, cover)
    plan = stress.plan()
    years = stress.years(plan)
    tests = years.dscr.reshape(-1, len(stress.cover))
    # Each year against its own plan, in the money of the first that is tested.
    planned = _planned(stress, plan, plan.cash_flow.revenue)
    revenue = (ratio(years.revenue, planned[:, None], 1.0) * planned[0]).reshape(
        -1, len(stress.cover)
    )
    by_year = years.locked_up.mean(axis=1)
    columns = {
        "gearing": plan.funding.gearing,
        "min_dscr": plan.cover.min_dscr,
        "revenue_mean": revenue.mean(axis=0),
        "revenue_deviation": revenue.std(axis=0, ddof=1),
        **_rate("lockup", years.locked_up),
        **_rate("default", years.defaulted),
        **_distress(stress, plan, years),
        **_spread_of_dscr(tests),
        "worst_year": by_year.argmax(axis=0) + stress.tested(plan).start + 1,
        "worst_year_lockup_rate": by_year.max(axis=0),
    }
    return _table(stress, plan, columns, stress.tested(plan))


def gearing_frontier(
    inputs: Inputs, merchant_terms: Inputs, history: Any, settings: Inputs, cover: Cover = LEVELS
) -> pd.DataFrame:
    """The most debt that each level of cover carries at `max_breach_rate`, at the same prices."""
    stress = Stress(inputs, merchant_terms, history, settings, cover)
    allowed, sized = stress.needed("max_breach_rate"), stress.plan()
    if sized.deal.main_loan is None:
        raise InputError(
            "The frontier varies the main loan, but no senior loan is free to vary. Give one a "
            "dscr in place of its amount.",
            "loans",
        )
    # The DSCRs stay, since they shape a sculpted loan; a fixed gearing sets its size.
    unlimited = dict.fromkeys(name for name in SIZING_INPUTS if not name.endswith("dscr"))

    def breach_rate(plan: Model) -> Flows:
        with np.errstate(all="ignore"):
            years = stress.years(plan)
        technical = stress.settings["frontier_breach"] == "lockup"
        return _mean(years.locked_up if technical else years.defaulted)

    safe, unsafe = np.zeros(len(stress.cover)), np.full(len(stress.cover), MOST_GEARING)
    with steps(HALVINGS, "Gearing frontier") as advance:
        for _ in range(HALVINGS):
            middle = (safe + unsafe) / 2
            # With junior or shareholder loans, the sponsors' room can run out before the cover.
            plan, failed = stress.attempt(unlimited | {"gearing": middle})
            holds = ~failed & (breach_rate(plan) <= allowed)
            safe, unsafe = np.where(holds, middle, safe), np.where(holds, unsafe, middle)
            advance(1)
    plan = stress.plan(**unlimited | {"gearing": safe})
    columns = {
        "sized_gearing": sized.funding.gearing,
        "gearing": plan.funding.gearing,
        "debt": plan.funding.debt,
        "min_dscr": plan.cover.min_dscr,
        "breach_rate": breach_rate(plan),
        "equity_irr": plan.returns.equity_irr,
        "senior_debt": plan.funding.senior_debt,
    }
    return _table(stress, plan, columns, stress.tested(plan))


def severe_cases(
    inputs: Inputs, merchant_terms: Inputs, history: Any, settings: Inputs, cover: Cover = LEVELS
) -> pd.DataFrame:
    """The same years with lasting curtailment, with depressed prices, and with both."""
    stress = Stress(inputs, merchant_terms, history, settings, cover)
    output, price = (
        1 - stress.needed(name) for name in ("severe_curtailment", "severe_price_fall")
    )
    plan, columns = stress.plan(), dict[str, Flows]()
    for name, multiples in (
        ("curtailed", (output, 1)),
        ("depressed", (1, price)),
        ("both", (output, price)),
    ):
        years = stress.years(plan, *multiples)
        penalty = stress.settings["default_cost"] * plan.funding.equity * years.defaulted
        columns |= {
            f"{name}_lockup_rate": _mean(years.locked_up),
            f"{name}_default_rate": _mean(years.defaulted),
            f"{name}_equity_cash": _mean(years.to_equity - penalty),
        }
    planned = _planned(stress, plan, plan.accounts.cash_to_equity).mean(axis=0)
    return _table(stress, plan, {"planned_equity_cash": planned, **columns}, stress.tested(plan))


def whole_life(
    inputs: Inputs, merchant_terms: Inputs, history: Any, settings: Inputs, cover: Cover = LEVELS
) -> pd.DataFrame:
    """The spread of equity IRR over whole lives, with reserves and trapped cash carried along."""
    stress = Stress(inputs, merchant_terms, history, settings, cover)
    paths, plan = int(stress.needed("paths")), stress.plan()
    timeline, batches = plan.timeline, []
    before = plan.accounts.cash_to_equity * ~timeline.operating
    with steps(paths, "Whole lives") as advance, np.errstate(all="ignore"):
        for _, settled in stress.settle(plan, int(timeline.life_years), paths):
            flows = settled.to_equity + before[:, None]
            rates = investor_irr(flows.reshape(len(flows), -1), timeline.times).rate
            batches.append(
                (
                    rates.reshape(flows.shape[1:]),
                    (settled.locked_up * timeline.length[:, None]).sum(axis=0),
                    stress.defaulted(plan, settled).any(axis=0),
                )
            )
            advance(flows.shape[1])
    rates, locked, defaulted = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    # A life with no IRR never pays equity back. Left out, it would flatter the rest.
    lost, rates = np.isnan(rates), np.nan_to_num(rates, nan=-1.0)
    columns = {
        "equity_irr": plan.returns.equity_irr,
        "irr_mean": rates.mean(axis=0),
        "irr_deviation": rates.std(axis=0, ddof=1),
        **_percentiles("irr", rates),
        "no_irr_rate": lost.mean(axis=0),
        "years_locked_up": locked.mean(axis=0),
        **_rate("lockup", locked[None] > 0),
        **_rate("default", defaulted[None]),
    }
    return _table(stress, plan, columns, slice(None))
