"""Gas and electricity, solved by turns."""

from pfmodel.functions.declared import Argument, Example, Function, named


def _as_in(function: str, *names: str, optional: bool = False) -> list[Argument]:
    return [Argument(name, f"As in {function}.", optional) for name in names]


ARGUMENTS = (
    Argument("power_settings", "The settings of PF_EXPANSION."),
    *_as_in("PF_EXPANSION", "plants", "traces"),
    Argument("gas_settings", "The settings of PF_GAS, with burn_willingness_to_pay."),
    *_as_in("PF_GAS", "nodes", "fields", "pipelines", "demand"),
    Argument(
        "table_name",
        "summary (the default), or a table of PF_EXPANSION or PF_GAS after power_ or gas_.",
        optional=True,
    ),
    *_as_in("PF_EXPANSION", "interconnectors", "energy_limits", "regions", optional=True),
    Argument("gas_prices", "Columns node and price, to start from.", optional=True),
    *_as_in("PF_GAS", "storage", "shapes", optional=True),
    Argument("tolerance", "How far gas prices may differ, per GJ. 0.01 if blank.", optional=True),
    Argument("most_turns", "The most turns to take. 20 if blank.", optional=True),
)

# The turbine burns 12 TJ a day and homes 5, past the cheap 8. So gas at Town is 6, and 1 to ship.
_EXAMPLE = Example(
    (
        named(value_of_reliability=1000),
        [
            ["plant", "region", "capacity_mw", "heat_rate", "gas_node"],
            ["Turbine", "north", 200.0, 10.0, "Town"],
        ],
        [["time", "north_demand"], [47_484.0, 50.0], [47_484.5, 50.0]],
        named(burn_willingness_to_pay=50),
        [["node"], ["Well"], ["Town"]],
        [
            ["field", "node", "capacity", "cost"],
            ["Basin", "Well", 8.0, 3.0],
            ["Basin", "Well", 50.0, 6.0],
        ],
        [
            ["pipeline", "from_node", "to_node", "max_flow", "tariff"],
            ["Main", "Well", "Town", 99.0, 1.0],
        ],
        [["segment", "node", "quantity", "willingness_to_pay"], ["Homes", "Town", 5.0, 90.0]],
        "power_prices",
    ),
    10 * (6 + 1.0),
    at=(1, 1),
)

FUNCTIONS = [
    Function(
        "PF_GAS_AND_POWER",
        "turns.gas_and_power",
        "An electricity market and a gas network, solved by turns until they agree.",
        ARGUMENTS,
        _EXAMPLE,
    )
]
