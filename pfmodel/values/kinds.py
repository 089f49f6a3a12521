"""Short ways to declare the common kinds of input."""

from dataclasses import replace
from typing import Any

from pfmodel.values.schema import DATE, RATE, Input

MAX_YEARS = 100

# What a profile has to cover.
LIFE, TENOR, PPA_TENOR = "life_years", "debt_tenor_years", "ppa_tenor_years"


def rate(name: str, label: str, help: str, high: float = 1, **rest: Any) -> Input:
    return Input(name, label, RATE, help, high=high, below_high=high == 1, **rest)


def share(name: str, label: str, help: str, **rest: Any) -> Input:
    return Input(name, label, RATE, help, high=1, **rest)


def cover(name: str, label: str, help: str, blank: str = "no limit", **rest: Any) -> Input:
    return Input(name, label, "x", help, low=1, high=20, blank=blank, **rest)


def years(name: str, label: str, help: str, **rest: Any) -> Input:
    return Input(
        name, label, "years", help, high=MAX_YEARS, above_low="default" not in rest, **rest
    )


def date(name: str, label: str, help: str, blank: str) -> Input:
    """From 1950 to 2199."""
    return Input(
        name, label, DATE, help, low=18_264, high=109_575, whole=True, blank=blank, structural=True
    )


def cost(name: str, label: str, unit: str, help: str, **rest: Any) -> Input:
    return Input(name, label, unit, help, default=0.0, profile=LIFE, **rest)


def choice(name: str, label: str, help: str, *choices: str, **rest: Any) -> Input:
    """The first of the `choices` is the default."""
    return Input(
        name, label, "", help, choices=choices, default=choices[0], structural=True, **rest
    )


def advanced(*inputs: Input) -> list[Input]:
    return [replace(each, advanced=True) for each in inputs]
