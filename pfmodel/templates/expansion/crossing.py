"""A project as a plant of an expansion's workbook, and that plant's results as a project's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pfmodel.errors import InputError, PfmodelError
from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.market.reader.columns import words
from pfmodel.system.electricity.inputs import PLANTS
from pfmodel.system.electricity.merchant import Merchant
from pfmodel.system.electricity.projects import at_market_prices, candidate
from pfmodel.system.electricity.solve import expansion
from pfmodel.system.electricity.traces import Traces
from pfmodel.templates.expansion.market import Market, market_for, traces_of, with_tables
from pfmodel.templates.kit.market_tables import Sourced
from pfmodel.templates.kit.order import Order
from pfmodel.values.missing import is_missing
from pfmodel.values.parsing import name_key, suggestion
from pfmodel.workbook.recalc import Report
from pfmodel.workbook.recalc.resolve import name_area
from pfmodel.workbook.stored_calls import layout, refresh
from pfmodel.workbook.stored_calls.convert import MOST_COLUMNS
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import Area

UNNAMED = "Project"
# What a replaced row keeps: where the plant is and what limits it, but not what it costs.
_KEPT = ("plant", "region", "technology", "capacity_mw", "max_new_mw", "availability")
_KEPT_BY_STORES = ("storage_mwh", "max_new_mwh", "cycles_per_year")
# Where its name does not say, a plant that burns nothing is the first whose limit it is within.
_MOST_CAPACITY_FACTOR = {"solar": 0.3, "wind": 0.6}
_FLAT = "project_availability"
_TRIAL_INTERVALS, _TRIAL_HOURS, _TRIALS, _SETTLED = 2200, (1, 2, 3, 4, 6, 12, 24), 3, 1e-4
_SOLVE = "Solve it with: pfmodel run FILE -o FILE"


def market_with_plant(
    project_inputs: Mapping[str, Any], plant: str | None, market: Market | None = None
) -> Market:
    """The market, or the sample, with the project in place of that plant or beside the rest.

    Its `notes` say what was assumed.
    """
    market = market or market_for(Order("expansion"), None)
    market.check()
    name, project = (plant or "").strip() or UNNAMED, Merchant(project_inputs)
    table, notes = market.tables["plants"], list[str]()
    rows = table.cells.to_dict("records")
    at = next((n for n, r in enumerate(rows) if name_key(str(r["plant"])) == name_key(name)), None)
    if at is None:
        hint = suggestion(name, [str(row["plant"]) for row in rows]) if plant else ""
        notes.append(f"The project is added to Plants as {name}, since none has that name.{hint}")
        market, place = _placed(market, name, project, notes)
        at, rows = len(rows), [*rows, place]
    else:
        rows[at] = place = _kept(rows[at], project, notes)
    name = place["plant"]

    def costed(costs: Mapping[str, float]) -> Market:
        cells = pd.DataFrame([*rows[:at], {**place, **costs}, *rows[at + 1 :]])
        source = f"{table.source} The costs of {name} are a project's.".strip()
        return with_tables(market, [], plants=Sourced(cells, source))

    costs = candidate(project_inputs)
    costed(costs).check()
    # What financing adds to a cost can turn on the market's prices and on how much the plant runs.
    for _ in range(_TRIALS):
        if (tried := _tried(costed(costs), name, project_inputs)) is None:
            break
        before, costs = costs, candidate(tried) | _own_fuel(costs)
        if all(abs(costs[key] - was) <= _SETTLED * max(was, 1) for key, was in before.items()):
            break
    notes += [
        f"{name} costs {costs['annual_cost_per_mw']:,.0f} per MW a year, and "
        f"{costs['variable_om_per_mwh']:,.2f} per MWh before fuel, carbon and charging. That earns "
        "its target_irr with no PPA, after tax, debt, construction and degradation.",
        "The market's year is taken as the project's first, in the same money. Its carbon price "
        "and gas prices hold, and availability is before outages, auxiliary load and losses.",
    ]
    return with_tables(costed(costs), notes)


def _own_fuel(costs: Mapping[str, float]) -> dict[str, float]:
    """A gas node's price may change, so the row keeps the project's for when it has none."""
    return {name: costs[name] for name in ("fuel_price",) if name in costs}


def _kept(row: Mapping[str, Any], project: Merchant, notes: list[str]) -> dict[str, Any]:
    row = {name: cell for name, cell in row.items() if not is_missing(cell)}
    name = row["plant"]
    if project.is_store != ("round_trip_efficiency" in row):
        raise InputError(f"Only one of {name} and the project is a store. Name another plant.")
    if bool(project.heat_rate) != bool(row.get("heat_rate")):
        raise InputError(f"Only one of {name} and the project burns fuel. Name another plant.")
    kept = {key: row[key] for key in (*_KEPT, *_KEPT_BY_STORES, "gas_node") if key in row}
    said = ", ".join(f"{key} ({cell})" for key, cell in kept.items() if key != "plant")
    notes.append(f"{name} takes the project's costs and losses, and keeps its {said}.")
    return kept


def _placed(
    market: Market, name: str, project: Merchant, notes: list[str]
) -> tuple[Market, dict[str, Any]]:
    """A new row's region and availability, from its name or else from its capacity factor."""
    table = market.tables["traces"]
    traces, factor = Traces(table.cells, None), project.first_year("capacity_factor")
    region = next((r for r in traces.regions if words(r) <= words(name)), traces.regions[0])
    place = {"plant": name, "region": region}
    said = f"It is taken to be in {region}"
    if not (project.is_store or project.heat_rate):
        own = traces_of(traces, region)
        kind = next((k for k, most in _MOST_CAPACITY_FACTOR.items() if factor <= most), None)
        named = [each for each in own if (words(each) - words(region)) & words(name)]
        if best := next(iter(named or [each for each in own if kind in words(each)]), None):
            mean = traces.availability(best).mean()
            said += f", and to follow {best}, whose mean of {mean:.1%} replaces its"
        elif table.cells.shape[1] >= MOST_COLUMNS:
            raise InputError("No trace is like the project's output. Name a plant to replace.")
        else:
            best = _FLAT
            flat = replace(table, cells=table.cells.assign(**{_FLAT: factor}))
            market = with_tables(market, [], traces=flat)
            said += ", and, as no trace is like it, to be always available at its"
        said += f" capacity factor of {factor:.1%}"
        place["availability"] = best
    notes.append(f"{said}. Change that on Plants, or name a plant to replace.")
    return market, place


def _tried(market: Market, name: str, inputs: Mapping[str, Any]) -> dict[str, Any] | None:
    """The project after a quick solve. None if that fails, or does not build it."""
    hours = Traces(market.tables["traces"].cells, market.settings.get("resolution_hours"))
    step, total = hours.calendar.hours.max(), hours.calendar.hours.sum()
    fitting = [each for each in (step, *_TRIAL_HOURS) if round(each * 60) % round(step * 60) == 0]
    resolution = next((each for each in fitting if total / each <= _TRIAL_INTERVALS), 24)
    settings = {**market.settings, "resolution_hours": float(resolution)}
    try:
        return expansion(**market.arguments | {"settings": settings}).project_inputs(name, inputs)
    except PfmodelError:
        return None


def project_inputs(
    book: Book, plant: str | None, base: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """`base` with the output and prices of a plant of a solved expansion, and notes on that."""
    name = book.find_name("plants_table")
    if not (name and (area := name_area(book, name))):
        raise book.package.refuse("is not a workbook of the expansion template.")
    if not layout.has_store(book):
        raise book.package.refuse(f"holds no solved expansion. {_SOLVE}")
    # Its saved checks may be older than an edit, so they are worked out again.
    report = refresh(book.package, {}, long_jobs=False, keep_stored=True)[1]
    if report.names.get(layout.UP_TO_DATE.name) is not True:
        raise book.package.refuse(f"has changed since it was solved. {_SOLVE}")
    plants = PLANTS.read(_frame(report.cells, area))
    values, notes = at_market_prices(plants, _results(book, report), plant, base)
    if report.names.get("traces_are_synthetic"):
        notes.append("The expansion's traces are synthetic, so these prices are no real market's.")
    if (warned := report.names.get("out_warnings")) not in (None, "No warnings."):
        notes.append(f"The expansion warns: {warned}")
    return values, notes


def _frame(cells: Mapping[Place, Cell], area: Area) -> pd.DataFrame:
    headings, *rows = (
        [cells.get(Place(area.sheet, row, column)) for column in range(area.left, area.right + 1)]
        for row in range(area.top, area.bottom + 1)
    )
    return pd.DataFrame(rows, columns=pd.Index(headings, dtype=object), dtype=object)


def _results(book: Book, report: Report) -> pd.DataFrame:
    """The stored table of plants. The template's own call is on Workings, with no overrides."""
    for call in layout.read_calls(book):
        own = call.holder.sheet == "Workings" and "PF_EXPANSION(" in call.formula
        if own and '"plants")' in call.formula and (area := name_area(book, call.result)):
            table = _frame(book.values, area)
            if {"plant", "revenue"} <= {*table}:
                table = table.set_index("plant").drop(columns=["region", "technology"])
                return table.map(lambda c: None if isinstance(c, CellError) else c).astype(float)
    raise book.package.refuse(f"did not solve. {report.names.get('out_status')}")
