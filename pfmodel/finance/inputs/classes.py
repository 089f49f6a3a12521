"""Classes of depreciation, as a line names them: `macrs 5`, `straight_line 15` or `none`."""

import re
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from pfmodel.values.arrays import Amount
from pfmodel.values.kinds import MAX_YEARS
from pfmodel.values.parsing import name_key


class Method(StrEnum):
    STRAIGHT_LINE = "straight_line"
    DIMINISHING_VALUE = "diminishing_value"
    MACRS = "macrs"
    # Straight line by tax year, with half a year in the first.
    HALF_YEAR = "half_year"
    REMAINING_LIFE = "remaining_life"
    NONE = "none"
    # The project's depreciation_schedule.
    SCHEDULE = "schedule"


class TaxClass(NamedTuple):
    method: Method
    years: Amount = 0.0


# Each class with its share of the cost.
Classes: TypeAlias = tuple[tuple[Amount, TaxClass], ...]

# The methods that go with a number of years.
METHODS = (Method.STRAIGHT_LINE, Method.DIMINISHING_VALUE, Method.MACRS, Method.HALF_YEAR)

# Per cent of cost in each tax year, by the half-year convention: IRS Publication 946, Table A-1.
# fmt: off
MACRS = {
    3: (33.33, 44.45, 14.81, 7.41),
    5: (20.00, 32.00, 19.20, 11.52, 11.52, 5.76),
    7: (14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46),
    10: (10.00, 18.00, 14.40, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28),
    15: (5.00, 9.50, 8.55, 7.70, 6.93, 6.23, 5.90, 5.90, 5.91, 5.90, 5.91, 5.90, 5.91, 5.90, 5.91,
         2.95),
    20: (3.750, 7.219, 6.677, 6.177, 5.713, 5.285, 4.888, 4.522, 4.462, 4.461, 4.462, 4.461, 4.462,
         4.461, 4.462, 4.461, 4.462, 4.461, 4.462, 4.461, 2.231),
}
# fmt: on
MACRS_YEARS = "3, 5, 7, 10, 15 or 20"

_SPELT = {name_key(method): method for method in Method if method is not Method.SCHEDULE} | {
    "sl": Method.STRAIGHT_LINE,
    "dv": Method.DIMINISHING_VALUE,
    "decliningbalance": Method.DIMINISHING_VALUE,
    "nondepreciable": Method.NONE,
}
_YEARS = re.compile(r"(\d+(?:\.\d+)?)[ -]?(?:years?|yrs?|y\b)?", re.IGNORECASE)


def spell_class(typed: str) -> str:
    """The one spelling of a class, or a ValueError.

    >>> spell_class("5-year MACRS"), spell_class("Straight line 12.5")
    ('macrs 5', 'straight_line 12.5')
    """
    numbers = [float(each) for each in _YEARS.findall(typed)]
    method = _SPELT.get(name_key(_YEARS.sub("", typed)))
    if method is None or len(numbers) != (method in METHODS):
        raise ValueError(
            f"It must be none, remaining_life, or one of {', '.join(METHODS)} with its years, "
            "as in macrs 5."
        )
    if not numbers:
        return method.value
    if method is Method.MACRS and numbers[0] not in MACRS:
        raise ValueError(f"MACRS has classes of {MACRS_YEARS} years.")
    if not 0 < numbers[0] <= MAX_YEARS:
        raise ValueError(f"Its years must be above 0 and at most {MAX_YEARS}.")
    return f"{method} {numbers[0]:.12g}"


def tax_class(spelt: str) -> TaxClass:
    method, _, years = spelt.partition(" ")
    return TaxClass(Method(method), float(years or 0))
