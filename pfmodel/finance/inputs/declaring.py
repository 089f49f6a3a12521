"""How a deal's inputs are declared: once, as the typed fields of a frozen class of terms.

A field's name is the input's name, and its declaration holds all of its rules. The engine reads
`deal.reserves.dsra_months`, so mypy refuses a name that is not declared. A choice takes its words
from its `Literal`, of which the first is the default.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Literal, TypeAlias, TypeVar, Unpack, dataclass_transform, get_args

import numpy as np

from pfmodel.values import kinds
from pfmodel.values.input import Input, Profile
from pfmodel.values.kinds import Options
from pfmodel.values.records import frozen

Switch: TypeAlias = Literal["no", "yes"]
# A row of shares or weights, which may have only one.
Listed: TypeAlias = Profile | float
BOTH_CASES = ("actual", "lender")

Declaring = TypeVar("Declaring")
# The inputs of each class of terms.
DECLARED: dict[type, list[Input]] = {}


class Section(StrEnum):
    """The headings of the template and the manual, in their order."""

    PLANT = "Plant"
    COSTS = "Costs"
    REVENUE = "Revenue"
    DEBT = "Debt"
    TAX = "Tax"
    EQUITY = "Equity"
    TIMELINE = "Timeline"
    CONSTRUCTION = "Construction funding"
    SIZING = "Lender's sizing"
    PRICING = "Pricing and refinancing"
    SECOND_LOAN = "Second loan"
    THIRD_LOAN = "Third loan"
    WATERFALL = "Waterfall"
    DISTRIBUTIONS = "Distributions and value"
    WORKING_CAPITAL = "Working capital and closure"
    FUEL = "Fuel and carbon"
    STORAGE = "Storage"
    SUPPORT = "Revenue support"
    NEGATIVE_PRICES = "Negative prices"
    HEDGE = "Fixed-volume swap"
    CERTIFICATES = "Certificates"
    ACTUAL = "Actual case, with price and debt held"


@dataclass(frozen=True)
class _Field:
    """An input of some kind, until its class gives it a name and the class's own options."""

    kind: Callable[..., Input]
    arguments: tuple[str, ...]
    options: dict[str, Any]


@dataclass_transform(frozen_default=True)
def terms(
    section: Section, cases: tuple[str, ...] = ()
) -> Callable[[type[Declaring]], type[Declaring]]:
    """Make a class of terms. Its inputs are advanced, are listed in `section` and may differ in
    `cases`, unless they say otherwise.
    """

    def declare(cls: type[Declaring]) -> type[Declaring]:
        DECLARED[cls] = []
        for name, annotation in cls.__annotations__.items():
            field: _Field = getattr(cls, name)
            words = get_args(annotation) if field.kind is kinds.choice else ()
            options = {"section": section, "cases": cases, "advanced": True} | field.options
            declared = field.kind(name, *field.arguments, *words, **options)
            DECLARED[cls].append(replace(declared, section=str(declared.section)))
            default = declared.default
            setattr(cls, name, np.float64(default) if isinstance(default, float) else default)
        return frozen(cls)

    return declare


# Each of these stands where the field's value will be, so its type is that of any value.


def number(
    label: str,
    unit: str,
    help: str,
    high: float = np.inf,
    options: tuple[int, ...] = (),
    **rest: Unpack[Options],
) -> Any:
    return _Field(Input, (label, unit, help), {"high": high, "options": options, **rest})


def rate(label: str, help: str, high: float = 1, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.rate, (label, help), {"high": high, **rest})


def share(label: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.share, (label, help), {**rest})


def cover(label: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.cover, (label, help), {**rest})


def years(label: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.years, (label, help), {**rest})


def date(label: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.date, (label, help), {**rest})


def cost(label: str, unit: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.cost, (label, unit, help), {**rest})


def choice(label: str, help: str, **rest: Unpack[Options]) -> Any:
    return _Field(kinds.choice, (label, help), {**rest})


def listed(value: Listed | None) -> tuple[float, ...]:
    """A row of shares or weights. Left out, it has one part."""
    return value if isinstance(value, tuple) else (1.0 if value is None else float(value),)
