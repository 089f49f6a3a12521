"""A workbook's `out_` results as lines of text."""

from collections.abc import Mapping

from pfmodel.finance.outputs import COUNT, MONEY, RATE, RESULTS, TIMES
from pfmodel.functions.cells import Cell, CellError

_FORMATS = {RATE: "{:z.2%}", TIMES: "{:.2f}x", MONEY: "{:z,.0f}", COUNT: "{:.0f}"}
_FORMATS |= dict.fromkeys(("count", "MW", "MWh"), "{:z,.0f}")
_ALWAYS = ("ppa_price", "debt", "gearing", "min_dscr", "equity_irr")
# fmt: off
_GROUPED = (
    *_ALWAYS, "binding_constraint", "average_dscr", "min_dscr_lender", "min_dscr_p90",
    "min_dscr_p99", "min_dscr_floor", "llcr", "min_llcr", "plcr", "ffo_to_interest", "ffo_to_debt",
    "debt_to_ebitda", "periods_locked_up", "periods_in_default", "capex", "financing_fees",
    "interest_during_construction", "initial_dsra", "total_uses", "equity",
)
# fmt: on
_ORDER = {f"out_{name}": n for n, name in enumerate(dict.fromkeys((*_GROUPED, *RESULTS)))}


def headlines(outputs: Mapping[str, Cell]) -> list[str]:
    """One aligned line for each result, the engine's own first and in their units.

    But for the five that lead, those of the engine's are left out that do not apply, or that only
    repeat the price's error.
    """
    price = outputs.get("out_ppa_price")
    idle = ("n/a", price) if isinstance(price, CellError) else ("n/a",)
    names = [
        name
        for name, value in outputs.items()
        if not (value in idle and _ORDER.get(name, 0) >= len(_ALWAYS))
    ]
    names.sort(key=lambda name: -1 if name == "out_scenario" else _ORDER.get(name, len(_ORDER)))
    width = max(map(len, names), default=0)
    return [f"{name:<{width}}  {shown(name, outputs[name])}" for name in names]


def shown(name: str, value: Cell) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if name not in _ORDER:
        return f"{value:,.0f}" if abs(value) >= 1e6 else f"{value:,.6g}"
    return in_unit(value, RESULTS[name.removeprefix("out_")].unit)


def in_unit(value: float, unit: str) -> str:
    if unit == "millions":
        return f"{value / 1e6:z,.1f}"
    return _FORMATS.get(unit, "{:,.2f}").format(value)
