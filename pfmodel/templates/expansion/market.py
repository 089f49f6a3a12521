"""The market that the template starts with: the user's tables, and the samples that fit them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader.columns import words
from pfmodel.market.reader.table import listed
from pfmodel.system.electricity import inputs
from pfmodel.system.electricity.market import read_market
from pfmodel.system.electricity.sample import sample_market
from pfmodel.system.electricity.traces import Traces
from pfmodel.system.tables import TableError
from pfmodel.templates.kit.carried import Carried
from pfmodel.templates.kit.market_tables import ILLUSTRATIVE, Sourced, given_tables, placing
from pfmodel.templates.kit.order import Order
from pfmodel.values.parsing import name_key
from pfmodel.workbook.stored_calls.convert import MOST_COLUMNS
from pfmodel.xlsx.references import ROWS, Area

TIME_LIMIT = 600


@dataclass(frozen=True)
class Market:
    """`tables` has the traces too. `notes` say what stands in for what the user did not give."""

    settings: Mapping[str, Any]
    tables: Mapping[str, Sourced]
    notes: tuple[str, ...] = ()

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `pfmodel.expansion`."""
        return {"settings": self.settings} | {name: t.cells for name, t in self.tables.items()}

    def check(self) -> None:
        with placing(self.tables):
            read_market(**self.arguments)


def market_shipped() -> dict[str, Any]:
    """The sample market's first quarter, so that the workbook is small and solves in seconds."""
    sample = sample_market()
    return sample | {"traces": sample["traces"][sample["traces"].time.dt.quarter == 1]}


def market_for(order: Order, settings: Mapping[str, Any] | None) -> Market:
    """From the order's files, its earlier workbook and the sample, in that order."""
    shipped = market_shipped()
    typical = shipped.pop("settings") | {"time_limit_seconds": TIME_LIMIT}
    samples = {name: Sourced(cells, ILLUSTRATIVE) for name, cells in shipped.items()}
    samples["traces"] = Sourced(shipped["traces"])
    given = given_tables(order, inputs.TABLES, samples)
    if order.carried and (traces := _carried_traces(order.carried)):
        given.setdefault("traces", traces)
    if order.history is None:
        return Market(typical if settings is None else settings, samples | given)
    notes: list[str] = []
    tables = _filled(given, samples, notes)
    if settings is None:
        # The sample's carbon price and reliability standard are no part of another market.
        settings = {name: typical[name] for name in ("value_of_reliability", "time_limit_seconds")}
        notes.append(
            f"value_of_reliability is {typical['value_of_reliability']:,.0f}, which is "
            "illustrative, and there is no carbon price. Type your own on Inputs."
        )
    market = Market(settings, tables, tuple(notes))
    market.check()
    return market


def _carried_traces(carried: Carried) -> Sourced | None:
    if (sheet := carried.book.find_sheet("Traces")) is None:
        return None
    top = Area(sheet, 0, 0, 0, MOST_COLUMNS - 1)
    carried.read.append(top)
    headings = [carried.book.values.get(place) for place in top.places()]
    if top.corner in carried.book.formulas or "(synthetic)" in str(headings[0]):
        headings[0] = "time"
    cells = pd.DataFrame(carried.rows(top._replace(top=1, bottom=ROWS - 1)), columns=headings)
    return Sourced(cells.loc[:, cells.columns.notna() | cells.notna().any().to_numpy()])


def _filled(
    given: Mapping[str, Sourced], samples: Mapping[str, Sourced], notes: list[str]
) -> dict[str, Sourced]:
    """A sample table of an earlier workbook stays only where a new one would."""
    tables = {name: table for name, table in given.items() if not table.illustrative}
    if "traces" not in tables:
        tables["traces"] = samples["traces"]
        _check_plants_fit(tables)
        notes.append("The traces are the sample's, and synthetic.")
    traces, own = Traces(tables["traces"].cells, None), Traces(samples["traces"].cells, None)
    same_regions = {*map(name_key, traces.regions)} == {*own.regions}
    standing = ["interconnectors"] * same_regions
    if "plants" not in tables and same_regions and {*own.names} <= {*traces.names}:
        standing += ["plants", "energy_limits"]
    elif "plants" not in tables:
        tables["plants"] = Sourced(_candidates(traces, samples["plants"].cells), ILLUSTRATIVE)
        notes.append(
            "The plants are illustrative: no existing plant, and new gas, batteries, wind and "
            "solar at the sample's costs, where the traces allow. Type your own on Plants."
        )
    if standing := [name for name in standing if name not in tables]:
        tables |= {name: samples[name] for name in standing}
        notes.append(f"These tables are the sample's, and illustrative: {listed(standing)}.")
    if "interconnectors" not in tables and len(traces.regions) > 1:
        notes.append("There are no interconnectors, so each region stands alone.")
    return tables


def _check_plants_fit(tables: Mapping[str, Sourced]) -> None:
    if "plants" not in tables:
        return
    try:
        with placing(tables):
            plants = inputs.PLANTS.read(tables["plants"].cells)
        traces = Traces(tables["traces"].cells, None)
        inputs.PLANTS.positions(plants, "region", traces.regions, "one of their regions")
        inputs.PLANTS.positions(plants, "availability", traces.names, "one of their columns")
    except TableError as error:
        said = f"No file has traces, and the sample's do not fit these plants. {error}"
        raise InputError(said) from None


def traces_of(traces: Traces, region: str) -> list[str]:
    """The availabilities that are headed with a region's name; all, if there is no other region."""
    others = [name for name in traces.names if "demand" not in words(name)]
    return [name for name in others if words(region) <= words(name) or len(traces.regions) == 1]


def _candidates(traces: Traces, sample: pd.DataFrame) -> pd.DataFrame:
    kinds = sample[sample.plant.str.startswith("North new")].drop(columns="gas_node")
    rows = []
    for region in traces.regions:
        for row in kinds.to_dict("records"):
            kind = row["technology"].lower()
            row |= {"plant": f"{region} new {kind}", "region": region}
            if pd.isna(row["availability"]):
                rows.append(row)
            elif fits := [name for name in traces_of(traces, region) if kind in words(name)]:
                rows.append(row | {"availability": fits[0]})
    return pd.DataFrame(rows)


def with_tables(market: Market, notes: list[str], **tables: Sourced) -> Market:
    return replace(market, tables={**market.tables, **tables}, notes=(*market.notes, *notes))
