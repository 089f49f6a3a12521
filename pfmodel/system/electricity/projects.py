"""From a project to a plant of the market, and from the market's results back to the project."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pfmodel.errors import InputError, PfmodelError
from pfmodel.finance.solve import solve
from pfmodel.market.reader.table import listed
from pfmodel.system.electricity.merchant import (
    LOSSES,
    NO_PPA,
    PRICES,
    Merchant,
    energy_sold,
    planned,
)
from pfmodel.values.parsing import name_key, suggestion

# The cost of running is measured between the project's output and this share of it.
_LESS = 0.9
_LEAST_MW, _NEAR_TARGET = 1e-6, 5e-4


def candidate(inputs: Mapping[str, Any]) -> dict[str, float]:
    """A project's costs and losses, as the columns of a new plant of `expansion`.

    Add its name, its region and any availability. The revenue that earns `target_irr` with no PPA
    is split into a cost for each MWh and a cost for each MW, so that both bear tax and financing.
    """
    plant = Merchant(inputs)
    project, losses = plant.project, {name: plant.first_year(name) for name in LOSSES}
    prices = {name: plant.first_year(name) for name in PRICES if name in project.given}
    if not (factor := plant.first_year("capacity_factor")):
        raise InputError("capacity_factor must be above 0 in the first year.", "capacity_factor")
    price, price_of_less = (
        plant.entry_price({**prices, "capacity_factor": factor * share}) for share in (1, _LESS)
    )
    marginal = (price - _LESS * price_of_less) / (1 - _LESS)
    per_unit = plant.heat_rate, plant.emissions_intensity, 1 / project.costs.round_trip_efficiency
    # The market adds these at its own prices.
    bought = sum(prices.get(name, 0) * used for name, used in zip(PRICES, per_unit, strict=True))
    bought /= losses["loss_factor"]
    # A market's costs are not negative, so a subsidy above them comes off the annual cost.
    variable = max(0.0, round(float(marginal - bought), 4))
    annual = (price - bought - variable) * factor * energy_sold(losses)
    if annual <= 0:
        raise InputError(
            "The project earns its target_irr with no margin over its running costs, so a market "
            "would build it without limit. Check its own revenue lines and credits."
        )
    row = {"annual_cost_per_mw": annual, "variable_om_per_mwh": variable, **losses}
    if plant.heat_rate:
        row |= {"heat_rate": plant.heat_rate, "fuel_price": prices.get("fuel_price", 0.0)}
        row["emissions_intensity"] = plant.emissions_intensity
    if plant.is_store:
        row |= {name: project.named(name) for name in ("round_trip_efficiency", "storage_hours")}
    return {name: float(value) for name, value in row.items()}


def at_market_prices(
    plants: pd.DataFrame, results: pd.DataFrame, name: str | None, inputs: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The project's inputs as the plant of this name, and notes on what has changed.

    `plants` is the table as it was read, and `results` the table of that name, indexed by plant.
    """
    name = _running(results, name)
    row, result = plants.set_index("plant").loc[name], results.loc[name]
    plant = Merchant(inputs)
    _check_alike(plant, name, row)
    changes = _market_inputs(plant, row, result)
    notes = [
        f"The output and prices are those of {name} in the expansion, with no PPA. They are taken "
        "to be in the project's year-1 money, and the same in real terms in every year.",
        "Set: " + ", ".join(_change(plant, *each) for each in changes.items()) + ".",
    ]
    if cleared := [each for each in plant.dropped if each not in changes]:
        notes.append(f"Cleared: {', '.join(cleared)}.")
    values = plant.values | changes
    return values, [*notes, *_differences(plant, name, row, changes), *_return(values, result)]


def _running(results: pd.DataFrame, name: str | None) -> str:
    built = results.index[results.new_mw > _LEAST_MW]
    offer = f"It builds {listed(built, 40) or 'nothing'}."
    if name is None:
        raise InputError(f"Name the expansion's plant that the project is. {offer}", "plant")
    found = {name_key(each): each for each in results.index}.get(name_key(name))
    if found is None:
        hint = suggestion(name, results.index)
        raise InputError(f'"{name[:60]}" is not a plant of the expansion.{hint} {offer}', "plant")
    if min(results.capacity_mw[found], results.energy_mwh[found]) <= _LEAST_MW:
        raise InputError(
            f"The expansion does not build or run {found}, so it has no output or price. {offer}",
            "plant",
        )
    return str(found)


def _check_alike(plant: Merchant, name: str, row: pd.Series) -> None:
    if plant.is_store != pd.notna(row.round_trip_efficiency):
        store, other = ("The project", name) if plant.is_store else (name, "the project")
        raise InputError(f"{store} is a store, and {other} is not.", "storage_hours")
    if (row.heat_rate or row.emissions_intensity) and not plant.heat_rate:
        raise InputError(f"{name} burns fuel, and the project has no heat_rate.", "heat_rate")


def _market_inputs(plant: Merchant, row: pd.Series, result: pd.Series) -> dict[str, float]:
    given, energy = plant.project.given, result.energy_mwh
    sent_out = energy / row.loss_factor
    # From the year's energy, since a market's year may have 8,784 hours and a project's has not.
    factor = energy / result.capacity_mw / energy_sold(row)
    price = result.revenue / energy
    if factor > 1:
        costs = result.running_cost + result.carbon_cost + result.charging_cost
        factor, price = 1.0, (costs + (result.revenue - costs) * factor) / energy
    found = {"capacity_factor": factor, "merchant_price": price, **NO_PPA}
    neutral = {name: plant.first_year(name) for name in LOSSES if name not in given}
    found |= {name: row[name] for name, value in neutral.items() if row[name] != value}
    # A price that the market does not have for this plant stays the project's.
    found |= {name: plant.first_year(name) for name in PRICES if name in given}
    if row.heat_rate:
        fuel = result.running_cost - row.variable_om_per_mwh * energy
        found["fuel_price"] = round(fuel / sent_out / row.heat_rate, 9)
    if row.emissions_intensity:
        found["carbon_price"] = round(result.carbon_cost / result.emissions_t, 9)
        if not plant.emissions_intensity:
            found["combustion_emissions"] = 1000 * row.emissions_intensity / plant.heat_rate
    if plant.is_store:
        found["charging_price"] = result.charging_cost / sent_out * row.round_trip_efficiency
    return {name: float(value) for name, value in found.items()}


def _change(plant: Merchant, name: str, value: float) -> str:
    was = plant.project.given.get(name)
    before = "blank" if was is None else f"{was:.4g}" if isinstance(was, float) else "by year"
    return f"{name} {value:.4g} (was {before})"


def _differences(
    plant: Merchant, name: str, row: pd.Series, changes: Mapping[str, float]
) -> Iterator[str]:
    own = {each: plant.first_year(each) for each in LOSSES} | {"heat_rate": plant.heat_rate}
    if plant.emissions_intensity:
        own["emissions_intensity"] = plant.emissions_intensity
    if plant.is_store:
        own |= {
            each: plant.project.named(each) for each in ("round_trip_efficiency", "storage_hours")
        }
    for each, value in own.items():
        if each not in changes and not abs(row[each] - value) < 1e-6:
            theirs = "none" if pd.isna(row[each]) else f"{row[each]:.4g}"
            yield f"The project keeps its own {each} of {value:.4g}. {name} ran with {theirs}."


def _return(values: Mapping[str, Any], result: pd.Series) -> Iterator[str]:
    try:
        earned, target = solve(planned(values)).equity_irr, values.get("target_irr")
    except PfmodelError as error:
        yield f"At these prices the project does not solve: {error}"
        return
    shown = f"{earned:.2%}" if earned == earned else "no IRR"
    yield f"As planned, equity earns {shown}" + (
        f", for a target of {target:.2%}." if target else "."
    )
    if not target or abs(earned - target) <= _NEAR_TARGET:
        return
    if result.new_mw <= _LEAST_MW:
        yield "The expansion builds none of this plant, so its prices need not pay for it."
    else:
        yield (
            "The target is met only if the plant's costs in the expansion are this project's, and "
            "no limit holds its build. If so, cost the plant again from these new inputs and "
            "solve once more: the project's costs depend on how much it runs."
        )
