"""Depreciation and income tax."""

import numpy as np

from pfmodel.finance.inputs.project import DEPRECIATION_CLASSES, Project
from pfmodel.finance.timeline import MOMENT
from pfmodel.values.arrays import (
    Amount,
    Flags,
    Flows,
    accumulate,
    anywhere,
    movement,
    opening,
    ratio,
    running,
    still_to_come,
)


def tax_paid(taxable_income: Flows, tax_rate: Amount, carry_forward: bool) -> Flows:
    """Tax in each period. Losses are refunded, or carried forward with no time limit."""
    if not carry_forward:
        return taxable_income * tax_rate
    return movement(_taxed_to_date(running(taxable_income))) * tax_rate


def losses_carried(taxable_income: Flows) -> Flows:
    """The pool of unused losses at the end of each period."""
    to_date = running(taxable_income)
    return _taxed_to_date(to_date) - to_date


def _taxed_to_date(income_to_date: Flows) -> Flows:
    # With a pool of losses, the income taxed so far is the highest that income to date has been.
    return accumulate(np.maximum, np.maximum(income_to_date, 0.0))


def write_off(spending: Flows, during: Flags) -> Flows:
    """Spread each amount evenly over the periods of `during` that come after it."""
    periods_left = still_to_come(during.astype(float))
    return opening(running(ratio(spending, periods_left, 0.0))) * during


def _written_off(project: Project, suffix: str) -> Flows:
    """The share of one class of capex that has been written off by the end of each period."""
    age, years = project.timeline.age, project.span(f"depreciation_years{suffix}")
    if not suffix and project.depreciation_schedule is not None:
        to_date = np.cumsum([0, *project.listed("depreciation_schedule")])
        return np.interp(age, np.arange(len(to_date)), to_date / to_date[-1])
    if project[f"depreciation_method{suffix}"] == "straight_line":
        return np.minimum(age / years, 1.0)
    yearly = np.minimum(project.diminishing_value_factor / years, 1.0)
    whole_years = np.floor(age + MOMENT)
    return 1 - (1 - yearly) ** whole_years * (1 - yearly * (age - whole_years))


def depreciation_rates(project: Project) -> Flows:
    """The share of capex written off in each period. What is left at the end of life goes then."""
    to_date: Amount = 0.0
    first_class: Amount = 1.0
    for number in DEPRECIATION_CLASSES:
        share = project[f"depreciation_share_{number}"]
        if anywhere(share):
            to_date = to_date + share * _written_off(project, f"_{number}")
            first_class = first_class - share
    to_date = to_date + first_class * _written_off(project, "")
    to_date[-1] = 1
    return movement(to_date)


def maintenance_written_off(spending: Flows) -> Flows:
    """Each amount is spread over the rest of the life, starting in the period that it is spent."""
    periods_left = np.arange(len(spending), 0, -1).reshape(-1, *[1] * (spending.ndim - 1))
    return running(spending / periods_left)
