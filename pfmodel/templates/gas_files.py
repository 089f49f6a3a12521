"""The tables of the `gas` template: a user's, and the samples that fit them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.reader.table import listed
from pfmodel.system.gas import inputs, sample
from pfmodel.system.gas.network import read
from pfmodel.templates.kit.imported import Imported
from pfmodel.templates.kit.market_files import open_files
from pfmodel.templates.kit.market_tables import (
    ILLUSTRATIVE,
    MarketTables,
    Sourced,
    given_tables,
    placing,
)
from pfmodel.templates.kit.order import Order
from pfmodel.values.parsing import name_key

_PAPER = (
    "From Simshauser and Gilmore (2024), as read in the Guide; max_reverse and the Surat link are "
    "illustrative."
)
_NETWORK = {"nodes", "pipelines"}


def imported(files: Sequence[Path], options: Mapping[str, Any]) -> Imported:
    """Whatever tables the files hold. Of the `options` of `read_trace`, only `decimal` applies."""
    opened = open_files(files, options, inputs.TABLES, inputs.SHAPES.name)
    for _, table, _ in opened.timed:
        raise table.refuse(f"it is none of the tables {listed(t.name for t in inputs.TABLES)}.")
    if _NETWORK.isdisjoint(opened.tables):
        opened.notes.append(
            "The files have no pipelines, so the other tables stay. Any of the sample's are "
            "illustrative, and Results lists them."
        )
    return MarketTables(pd.DataFrame(), opened.notes, opened.tables)


def network_for(order: Order) -> dict[str, Sourced]:
    """From the order's files, its earlier workbook and the sample, in that order."""
    samples = {
        name: Sourced(pd.DataFrame(rows), _PAPER if name == "pipelines" else ILLUSTRATIVE)
        for name, rows in sample.tables().items()
    }
    tables = samples | given_tables(order, inputs.TABLES, samples, inputs.SHAPES.name)
    if not isinstance(order.history, MarketTables):
        return tables
    if not _NETWORK.isdisjoint(order.history.tables):
        tables = {name: table for name, table in tables.items() if not table.illustrative}
        if missing := [name for name in ("pipelines", "fields") if name not in tables]:
            raise InputError(f"A network of your own needs a table of {' and '.join(missing)} too.")
        ends = tables["pipelines"].rows(["from_node", "to_node"])
        nodes = {name_key(str(node)): node for row in ends for node in row if node is not None}
        from_ends = Sourced(pd.DataFrame({"node": [*nodes.values()]}), "The ends of the pipelines.")
        tables.setdefault("nodes", from_ends)
    cells = {t.name: tables[t.name].cells if t.name in tables else None for t in inputs.TABLES}
    with placing(tables):
        read(sample.SETTINGS if order.values is None else order.values, cells)
    return tables
