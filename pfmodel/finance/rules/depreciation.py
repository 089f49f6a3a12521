"""Tax depreciation. Whatever is depreciable and is left at the end of life is written off then."""

from functools import lru_cache

import numpy as np

from pfmodel.finance.deal import Deal
from pfmodel.finance.inputs.classes import MACRS, Classes, Method, TaxClass
from pfmodel.finance.inputs.declaring import listed
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    added,
    anywhere,
    movement,
    opening,
    ratio,
    read_only,
    running,
    total,
)
from pfmodel.values.arrays import still_to_come as later


def depreciation_rates(deal: Deal, classes: Classes, bonus: Amount, row: int) -> Flows:
    """The share written off in each period, of a cost that is in use from the start of `row`.

        to date = (1 − bonus) × Σ class's share × its share to date + bonus × first tax year gone

    The classes are those of docs/reference/tax.md. MACRS is from IRS Publication 946.
    """
    parts = [share * _written_off(deal, tax_class, row) for share, tax_class in classes]
    to_date = sum(parts[1:], parts[0])
    to_date[-1] = sum(share for share, each in classes if each.method is not Method.NONE)
    if anywhere(bonus):
        to_date = to_date + bonus * (np.minimum(deal.timeline.tax_years_since(row), 1) - to_date)
    return movement(to_date)


def depreciation_of(
    deal: Deal, spending: Flows, classes: Classes, bonus: Amount, first: int
) -> Flows:
    """Of capex in operation. Each amount starts when it is spent, but not before row `first`."""
    length = deal.timeline.length
    if first > deal.timeline.start + 1:
        waiting = total(spending[: first + 1])
        spending = spending.copy()
        spending[:first], spending[first] = 0, waiting
    if classes[0][1].method is Method.REMAINING_LIFE and not anywhere(bonus):
        return running(ratio(spending, later(length) + length, 0.0)) * length
    written_off = deal.timeline.zero
    for row in np.flatnonzero(spending.reshape(len(spending), -1).any(axis=1)).tolist():
        written_off = written_off + spending[row] * depreciation_rates(deal, classes, bonus, row)
    return written_off


def _written_off(deal: Deal, tax_class: TaxClass, row: int) -> Flows:
    """The share of one class that has been written off by the end of each period."""
    timeline, (method, years) = deal.timeline, tax_class
    begun = timeline.opening_age[row]
    age = timeline.age if row == timeline.start + 1 else np.maximum(timeline.age - begun, 0.0)
    match method:
        case Method.STRAIGHT_LINE:
            return np.minimum(age / years, 1.0)
        case Method.REMAINING_LIFE:
            return age / (timeline.life_years - begun)
        case Method.DIMINISHING_VALUE:
            yearly = np.minimum(deal.tax.diminishing_value_factor / years, 1.0)
            whole_years = np.floor(age + MOMENT)
            return 1 - (1 - yearly) ** whole_years * (1 - yearly * (age - whole_years))
        case Method.NONE:
            return timeline.zero
    tax_years = timeline.tax_years_since(row)
    if method is Method.SCHEDULE:
        return _by_table(tax_years, listed(deal.tax.depreciation_schedule))
    if method is Method.MACRS:
        lives = (life for life in MACRS if anywhere(years == life))
        return added((years == life) * _by_table(tax_years, MACRS[life]) for life in lives)
    # Each tax year's share is spread evenly through it, the last half year's too.
    whole_years, part = np.divmod(tax_years, 1)
    before, after = (np.clip((whole_years + half) / years, 0, 1) for half in (-0.5, 0.5))
    return before + part * (after - before)


def _by_table(tax_years: Flows, shares: tuple[float, ...]) -> Flows:
    return np.interp(tax_years, *_to_date(shares))


@lru_cache(maxsize=64)
def _to_date(shares: tuple[float, ...]) -> tuple[Flows, Flows]:
    to_date = np.cumsum([0, *shares])
    return read_only(np.arange(len(to_date), dtype=float)), read_only(to_date / to_date[-1])


def write_off(spending: Flows, during: Flows | Flags) -> Flows:
    """Spread each amount over the periods that come after it, in proportion to `during`."""
    return opening(running(ratio(spending, later(during * 1.0), 0.0))) * during
