"""Short ways to declare the common kinds of input."""

from dataclasses import replace
from typing import TypedDict, Unpack

from pfmodel.values.input import Spellings
from pfmodel.values.schema import DATE, RATE, Input

MAX_YEARS = 100

# What a profile has to cover.
LIFE, TENOR, PPA_TENOR = "life_years", "debt_tenor_years", "ppa_tenor_years"


class Options(TypedDict, total=False):
    """The fields of `Input` that a kind leaves open."""

    low: float
    above_low: bool
    default: float
    blank: str
    required: bool
    whole: bool
    profile: str | None
    structural: bool
    advanced: bool


def rate(name: str, label: str, help: str, high: float = 1, **rest: Unpack[Options]) -> Input:
    return Input(name, label, RATE, help, high=high, below_high=high == 1, **rest)


def share(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    return Input(name, label, RATE, help, high=1, **rest)


def cover(
    name: str, label: str, help: str, blank: str = "no limit", profile: str | None = None
) -> Input:
    return Input(name, label, "x", help, low=1, high=20, blank=blank, profile=profile)


def years(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    rest["above_low"] = "default" not in rest
    return Input(name, label, "years", help, high=MAX_YEARS, **rest)


def date(name: str, label: str, help: str, blank: str) -> Input:
    """From 1950 to 2199."""
    return Input(
        name, label, DATE, help, low=18_264, high=109_575, whole=True, blank=blank, structural=True
    )


def cost(name: str, label: str, unit: str, help: str, low: float = 0) -> Input:
    return Input(name, label, unit, help, low=low, default=0.0, profile=LIFE)


def choice(name: str, label: str, help: str, *choices: str, also_spelt: Spellings = ()) -> Input:
    """The first of the `choices` is the default. Members of an enum become plain words."""
    words = tuple(map(str, choices))
    return Input(
        name,
        label,
        "",
        help,
        choices=words,
        default=words[0],
        structural=True,
        also_spelt=also_spelt,
    )


def advanced(*inputs: Input) -> list[Input]:
    return [replace(each, advanced=True) for each in inputs]
