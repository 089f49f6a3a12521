"""The illustrative settings that the sensitivity study starts from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pfmodel.finance.inputs.lines import LINES_TABLE
from pfmodel.templates.kit.form import Typed
from pfmodel.values.schema import Value
from pfmodel.values.tables import row_key

Rows = list[list[Typed]]


@dataclass(frozen=True)
class Start:
    break_even: str | None
    result: str | None
    ranges: Rows
    risks: Rows
    correlations: Rows
    reported: tuple[str, ...] = ("equity_irr", "min_dscr", "npv")


_OUTPUT: list[Typed] = ["actual_output", "normal", 1, 0.06]
_COSTS: Rows = [
    ["cost_overrun", "pert", -0.03, 0.02, 0.15],
    ["actual_om", "triangular", 0.9, 1, 1.25],
]
TYPICAL_START = Start(
    "actual_merchant_price",
    "equity_irr",
    [
        ["actual.capacity_factor", 0.92, 1.08, "times"],
        ["actual.merchant_price", 0.8, 1.2, "times"],
        ["actual.fixed_om_per_mw", 0.8, 1.2, "times"],
        ["capex_per_kw", 0.9, 1.1, "times"],
        ["interest_rate", 0.05, 0.07],
        ["inflation", 0.02, 0.03],
        ["target_dscr", 1.25, 1.45],
    ],
    [_OUTPUT, ["actual_merchant_price", "lognormal", 75, 15], *_COSTS],
    [["actual_output", "actual_merchant_price", -0.3]],
)

# Each way, as a share of the deal's own value.
_OPERATING = {
    "capacity_factor": 0.08,
    "merchant_price": 0.2,
    "fuel_price": 0.2,
    "fixed_om_per_mw": 0.2,
}
_CAPITAL = {"capex_per_kw": 0.1, "total_capex": 0.1}
# Each way, in the input's own unit, and the least that it may come to.
_STEPS = {
    "interest_rate": (0.01, 0),
    "swap_rate": (0.01, 0),
    "inflation": (0.005, 0),
    "target_dscr": (0.1, 1),
}
_LINES_VARIED = 4


def fitted_start(deal: Mapping[str, Value]) -> Start:
    """Settings that vary only what this deal has, about its own values."""
    # What happens after close cannot move a price that is solved for.
    solved = {"target_irr", "capacity_factor"} <= deal.keys() and "ppa_price" not in deal
    risks: Rows = [_OUTPUT, *_COSTS]
    correlations: Rows = []
    if "merchant_price" in deal:
        risks.insert(1, ["actual.merchant_price", "lognormal", 1, 0.2, None, "times"])
        correlations.append(["actual_output", "actual.merchant_price", -0.3])
    if "capacity_factor" not in deal:
        risks, correlations = _COSTS, []
    borrows = not deal.keys().isdisjoint(("debt_tenor_years", "loans"))
    return Start(
        "actual_output" if borrows and "capacity_factor" in deal else None,
        None,
        list(_ranges(deal, "" if solved else "actual.")),
        risks,
        correlations,
        ("equity_irr", "min_dscr" if borrows else "project_irr", "npv"),
    )


def _ranges(deal: Mapping[str, Value], after_close: str) -> Iterator[list[Typed]]:
    shares = {after_close + name: share for name, share in _OPERATING.items() if deal.get(name)}
    shares |= {name: share for name, share in _CAPITAL.items() if deal.get(name)}
    for line in LINES_TABLE.rows(deal)[:_LINES_VARIED]:
        operating = dict(line.fields).get("kind") in ("revenue", "cost")
        shares[f"{after_close * operating}{row_key(line.name)}.amount"] = 0.1
    for name, share in shares.items():
        yield [name, 1 - share, 1 + share, "times"]
    for name, (step, least) in _STEPS.items():
        if isinstance(value := deal.get(name), float):
            yield [name, round(max(least, value - step), 8), round(value + step, 8)]
