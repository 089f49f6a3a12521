"""The worksheet function of the gas network."""

from dataclasses import fields
from typing import Any

from pfmodel.functions.cells import Block, Cell, Outcome
from pfmodel.functions.networks import locating, solved_once
from pfmodel.functions.request import read_request
from pfmodel.functions.series import chosen
from pfmodel.functions.tables import to_cell
from pfmodel.system.gas.inputs import SETTINGS, TABLES
from pfmodel.system.gas.results import GasResult, gas_network

SHOWN = ("summary", *(each.name for each in fields(GasResult)))


def gas(settings: Block, *arguments: Block) -> Outcome:
    blocks = {table.name: block for table, block in zip(TABLES, arguments, strict=False)}
    table_name, *overrides = arguments[len(TABLES) :]
    name = chosen(table_name, SHOWN, "a table")
    request = read_request(SETTINGS, settings, overrides)
    values = request.single("PF_GAS")
    with request.locating(), locating(blocks):
        return show(_solved(values, blocks), name)


def show(found: GasResult, name: str) -> Outcome:
    table = getattr(found, name)
    if table.index.name:
        table = table.reset_index(allow_duplicates=True)
    rows: list[list[Cell]] = [list(table.columns)]
    return Outcome(rows + [list(map(to_cell, row)) for row in table.itertuples(index=False)])


def _solved(settings: dict[str, Any], blocks: dict[str, Block]) -> GasResult:
    return solved_once(gas_network, settings, blocks)
