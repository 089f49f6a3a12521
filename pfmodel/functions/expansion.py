"""The worksheet function of the electricity market. All its tables come from one solve."""

from typing import Any

import pandas as pd

from pfmodel.functions.cells import Block, Outcome
from pfmodel.functions.declared.expansion import TABLE_NAMES
from pfmodel.functions.networks import locating, solved_once
from pfmodel.functions.request import read_request
from pfmodel.functions.series import chosen
from pfmodel.functions.tables import spill, to_cell
from pfmodel.system.electricity import solve
from pfmodel.system.electricity.inputs import SETTINGS
from pfmodel.system.electricity.results import RESULTS, Expansion
from pfmodel.values.dates import to_serial

TABLES = ("plants", "traces", "interconnectors", "energy_limits", "gas_prices", "regions")
SHOWN = (*TABLE_NAMES, *RESULTS)


def expansion(settings: Block, *arguments: Block) -> Outcome:
    blocks = dict(zip(TABLES, arguments, strict=False))
    table_name, *overrides = arguments[len(TABLES) :]
    name = chosen(table_name, SHOWN, "a table or a result")
    request = read_request(SETTINGS, settings, overrides)
    values = {key: v for key, v in request.single("PF_EXPANSION").items() if v is not None}
    week_start: Any = values.pop("week_start", None)
    with request.locating(), locating(blocks):
        return show(_solved(values, blocks), name, week_start)


def show(found: Expansion, name: str, week_start: Any) -> Outcome:
    if name in RESULTS:
        return Outcome([[to_cell(found.summary.value[name])]])
    if name == "warnings":
        return Outcome([[said] for said in found.warnings or ["No warnings."]])
    table = found.week_from(week_start) if name == "week" else getattr(found, name)
    if isinstance(table.index, pd.DatetimeIndex):
        days = pd.Index([to_serial(time) for time in table.index.to_pydatetime()], name="time")
        table = table.set_axis(days)
    return spill(table)


def _solved(settings: dict[str, Any], blocks: dict[str, Block]) -> Expansion:
    return solved_once(solve.expansion, settings, blocks)
