"""The worksheet function that solves gas and electricity by turns."""

from typing import Any

from pfmodel.errors import InputError
from pfmodel.functions import expansion, gas
from pfmodel.functions.cells import Block, Outcome
from pfmodel.functions.declared.turns import ARGUMENTS
from pfmodel.functions.networks import locating, solved_once
from pfmodel.functions.request import Request, read_request
from pfmodel.functions.series import Series, chosen
from pfmodel.system import turns
from pfmodel.system.electricity import inputs as power_inputs
from pfmodel.system.gas import inputs as gas_inputs

_GAS_TABLES = [each.name for each in gas_inputs.TABLES if each is not gas_inputs.GAS_BURN]
_SHOWN = (
    "summary",
    *(f"power_{name}" for name in expansion.SHOWN),
    *(f"gas_{name}" for name in gas.SHOWN),
)


def gas_and_power(*arguments: Block) -> Outcome:
    given = {each.name: block for each, block in zip(ARGUMENTS, arguments, strict=True)}
    name = chosen(given["table_name"], _SHOWN, "a table or a result")
    power = read_request(power_inputs.SETTINGS, given["power_settings"], ())
    network = read_request(gas_inputs.SETTINGS, given["gas_settings"], ())
    settings: dict[str, Any] = {"power": _filled(power), "gas": _filled(network)}
    week_start = settings["power"].pop("week_start", None)
    for limit in (turns.TOLERANCE, turns.MOST_TURNS):
        default: Any = limit.default
        settings[limit.name] = Series(given[limit.name], limit).one(blank=default)
    tables = {each: given[each] for each in (*expansion.TABLES, *_GAS_TABLES)}
    try:
        with locating(tables):
            return _show(solved_once(_solve, settings, tables), name, week_start)
    except InputError as error:
        about_gas = any(each in gas_inputs.SETTINGS for each in error.names)
        raise (network if about_gas else power).locate(error) from None


def _filled(request: Request) -> dict[str, Any]:
    return {name: value for name, value in request.values.items() if value is not None}


def _solve(settings: dict[str, Any], **tables: Any) -> turns.Agreement:
    market = {"settings": settings["power"]} | {name: tables[name] for name in expansion.TABLES}
    network = {"settings": settings["gas"]} | {name: tables[name] for name in _GAS_TABLES}
    return turns.gas_and_power(market, network, settings["tolerance"], settings["most_turns"])


def _show(found: turns.Agreement, name: str, week_start: Any) -> Outcome:
    model, _, table = name.partition("_")
    if model == "power":
        return expansion.show(found.power, table, week_start)
    if model == "gas":
        return gas.show(found.gas, table)
    return Outcome([["Turns", float(found.turns)], ["Gap, per GJ", found.gap]])
