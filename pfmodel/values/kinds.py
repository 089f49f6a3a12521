"""Short ways to declare the common kinds of input."""

from dataclasses import replace
from typing import TypedDict, Unpack

from pfmodel.values.input import Role, Spellings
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
    also_spelt: Spellings
    also_called: tuple[str, ...]
    unit_in_doubt: bool
    needs: tuple[str, ...]
    rivals: tuple[str, ...]
    whole_periods: bool
    within: str | None
    cases: tuple[str, ...]
    role: Role
    section: str


def rate(name: str, label: str, help: str, high: float = 1, **rest: Unpack[Options]) -> Input:
    return Input(name, label, RATE, help, high=high, below_high=high == 1, **rest)


def share(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    return Input(name, label, RATE, help, high=1, **rest)


def cover(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    return replace(Input(name, label, "x", help, low=1, high=20, blank="no limit"), **rest)


def years(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    rest["above_low"] = "default" not in rest
    return Input(name, label, "years", help, high=MAX_YEARS, **rest)


def date(name: str, label: str, help: str, **rest: Unpack[Options]) -> Input:
    """From 1950 to 2199."""
    day = Input(name, label, DATE, help, low=18_264, high=109_575, whole=True, structural=True)
    return replace(day, **rest)


def cost(name: str, label: str, unit: str, help: str, **rest: Unpack[Options]) -> Input:
    return replace(Input(name, label, unit, help, default=0.0, profile=LIFE), **rest)


def choice(name: str, label: str, help: str, *choices: str, **rest: Unpack[Options]) -> Input:
    """The first of the `choices` is the default. Members of an enum become plain words."""
    words = tuple(map(str, choices))
    word = Input(name, label, "", help, choices=words, default=words[0], structural=True)
    return replace(word, **rest)


def advanced(*inputs: Input) -> list[Input]:
    return [replace(each, advanced=True) for each in inputs]
