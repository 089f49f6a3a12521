"""Worksheet functions that work on the rows of a financier's own model."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from pfmodel.errors import InputError
from pfmodel.finance import schedules
from pfmodel.finance.rules.irr import chosen_root, flow_roots
from pfmodel.functions.cells import Block, Cell, Outcome, refusal
from pfmodel.functions.sculpting import (
    LOAN_START,
    MATERIAL,
    NEGATIVE_CFADS,
    NEGATIVE_PRINCIPAL,
    Convention,
    Conventions,
)
from pfmodel.functions.series import Series, schedule, span
from pfmodel.values.arrays import Flows
from pfmodel.values.dates import DAYS_A_YEAR
from pfmodel.values.schema import DATE, RATE, Input
from pfmodel.values.series import FIRST_YEAR, LAST_YEAR

EVERY = slice(None)


def _amounts(name: str, block: Block, low: float = -math.inf) -> Series:
    return Series(block, Input(name, "", "", "", low=low))


def _rates(name: str, block: Block, low: float = 0) -> Series:
    return Series(block, Input(name, "", RATE, "", low=low, high=1, below_high=name != "gearing"))


def _interest(block: Block) -> Series:
    return _rates("rate", block, low=-0.5)


def _flowing(amounts: Flows) -> slice:
    """A timeline without its padding, in which a model's rounding errors count as zero."""
    return span(abs(amounts) > 1e-9 * abs(amounts).max())


def _loan_terms(
    cash: Series, rate: Block, dscr: Block, changed: frozenset[Convention]
) -> schedules.Sculpting:
    """The periods of the loan, with its rate and DSCR in each."""
    cover = Series(dscr, Input("dscr", "", "x", "", low=1, high=20))
    flowing, stated = _flowing(cash.numbers(blank=0)), slice(0, len(cash))
    if len(cover) > 1:
        cover.check_length(cash)
        stated = span(cover.filled)
        if not cover.filled.any():
            raise refusal("dscr is blank or zero in every period.", dscr.origin)
    start = stated.start if LOAN_START in changed else max(flowing.start, stated.start)
    tenor = slice(start, min(flowing.stop, stated.stop))
    return schedules.Sculpting(
        tenor,
        _interest(rate).beside(cash, tenor),
        cover.beside(cash, tenor),
        counts_negative_cfads=NEGATIVE_CFADS in changed,
        always_pays_interest=NEGATIVE_PRINCIPAL in changed,
    )


def sculpt(cfads: Block, rate: Block, dscr: Block, *options: Block) -> Outcome:
    cash, conventions = _amounts("cfads", cfads), Conventions(*options)

    def debt_with(changed: frozenset[Convention]) -> float:
        loan = _loan_terms(cash, rate, dscr, changed)
        return loan.value(loan.service(cash.numbers(blank=0)))

    debt = debt_with(conventions.changed)
    return Outcome([[debt]], notes=tuple(conventions.notes(debt, debt_with, dscr)))


def sculpt_schedule(
    ebitda: Block,
    rate: Block,
    dscr: Block,
    tax_rate: Block,
    depreciation: Block,
    line: Block,
    opening_losses: Block,
    *options: Block,
) -> Outcome:
    cash, conventions = _amounts("ebitda", ebitda), Conventions(*options)
    loan = _loan_terms(cash, rate, dscr, conventions.changed)
    earnings, deductions = cash.numbers(blank=0), _amounts("depreciation", depreciation, low=0)
    # One number is a charge in each period of operation, and not in the timeline's padding.
    operating = _flowing(earnings)
    charged, tax_rates = np.zeros((2, len(cash)))
    during = operating if len(deductions) == 1 else EVERY
    charged[during] = deductions.beside(cash, during, blank=0)
    taxes = _rates("tax_rate", tax_rate)
    tax_rates[operating] = taxes.beside(cash, operating, blank=0 if len(taxes) == 1 else None)
    losses = _amounts("opening_losses", opening_losses, low=0).one(blank=0)
    after_tax = partial(schedules.sculpt_after_tax, earnings, charged, tax_rates, losses)
    debt, lines = after_tax(loan)
    notes = conventions.notes(
        debt, lambda changed: after_tax(_loan_terms(cash, rate, dscr, changed))[0], dscr
    )
    return Outcome(schedule(cash, line, lines, {"debt": debt}), notes=tuple(notes))


def _late_start(cash: Series, rate: Block, life: slice, value: float, held: float) -> Iterator[str]:
    """What it adds to an LLCR that zeros before the first cash flow are taken for padding."""
    zeros = slice(cash.used.start, life.start)
    # Without a rate of their own they are plainly no part of the loan.
    with suppress(InputError):
        earlier = (value - held) / np.prod(1 + _interest(rate).beside(cash, zeros)) + held
        if abs(value - earlier) > MATERIAL * abs(value):
            yield (
                f"The LLCR is at the start of the first period with CFADS. If the debt is owed "
                f"from the first zero before it, the LLCR is {earlier:.2f}x, not {value:.2f}x: "
                "give debt as a range of opening balances."
            )


def llcr(cfads: Block, rate: Block, debt: Block, reserve: Block) -> Outcome:
    cash, owed = _amounts("cfads", cfads), _amounts("debt", debt)
    flows = cash.numbers(blank=0)
    if len(owed) > 1:
        owed.check_length(cash)
    balances = owed.beside(cash, EVERY, blank=0)
    # A repaid loan often shows a rounding error, which is no balance to cover.
    outstanding = balances > 1e-9 * abs(balances).max()
    if balances.min() < -1e-9 * abs(balances).max() or not outstanding.any():
        raise refusal("debt must be above zero, and never negative.", debt.origin)
    life = span(outstanding) if len(owed) > 1 else _flowing(flows)
    held = _amounts("reserve", reserve, low=0).beside(cash, life, blank=0)
    values = (
        schedules.value_from_each_period(flows[life], _interest(rate).beside(cash, life)) + held
    )
    if len(owed) == 1:
        if not len(values):
            return Outcome([[0.0]])
        cover = float(values[0] / balances[0])
        notes = _late_start(cash, rate, life, cover, held[0] / balances[0])
        return Outcome([[cover]], notes=tuple(notes))
    cells: list[Cell] = [""] * len(cash)
    for period in np.flatnonzero(outstanding):
        cells[period] = float(values[period - life.start] / balances[period])
    return Outcome(cash.shaped(cells))


def tax(taxable_income: Block, tax_rate: Block, opening_losses: Block, line: Block) -> Outcome:
    timeline = _amounts("taxable_income", taxable_income)
    income, rates = timeline.numbers(blank=0), np.zeros(len(timeline))
    earning = span(income != 0)
    rates[earning] = _rates("tax_rate", tax_rate).beside(timeline, earning)
    losses = _amounts("opening_losses", opening_losses, low=0).one(blank=0)
    return Outcome(schedule(timeline, line, schedules.tax_with_losses(income, rates, losses), {}))


def idc(spending: Block, rate: Block, gearing: Block, line: Block, flags: Block) -> Outcome:
    timeline = _amounts("spending", spending, low=0)
    spent = timeline.numbers(blank=0)
    building, flagged = _flowing(spent), Series(flags, Input("flags", "", "", "", high=1))
    if flagged.numbers(blank=0).any():
        flagged.check_length(timeline)
        stated = span(flagged.numbers(blank=0) > 0)
        if building.stop and (building.start < stated.start or building.stop > stated.stop):
            raise refusal("There is spending outside the flags of construction.", flags.origin)
        building = stated
    rates = _interest(rate).beside(timeline, building)
    shares = _rates("gearing", gearing).beside(timeline, building)
    lines = {
        name: np.pad(flows, (building.start, len(spent) - building.stop))
        for name, flows in schedules.construction_loan(spent[building], rates, shares).items()
    }
    return Outcome(schedule(timeline, line, lines, {"debt": lines["drawdown"].sum()}))


def _roots(flows: Series, dates: Block) -> list[tuple[float, bool]]:
    amounts = flows.numbers(blank=0)
    paid = np.flatnonzero(amounts)
    days = Series(dates, Input("dates", "", DATE, "", low=1))
    if len(days) == 1 and not days.filled[0] and dates.origin is None:
        return flow_roots(amounts[paid], paid.astype(float))
    days.check_length(flows)
    return flow_roots(amounts[paid], _in_years(days, paid.tolist()))


def _in_years(dates: Series, positions: list[int]) -> Flows:
    """When each flow falls, from day numbers or from calendar years."""
    typed = np.array([dates.number(at) for at in positions])
    if len(typed) > 2 and typed[0] - positions[0] in (0, 1) and np.ptp(typed - positions) == 0:
        cause = "dates holds period numbers. Leave it out, and the IRR is for each period."
        raise refusal(cause, dates.block.origin)
    years = (typed >= FIRST_YEAR) & (typed <= LAST_YEAR)
    # A count of days from the first flow passes through the numbers that years have.
    if not years.any() or typed.min() < FIRST_YEAR:
        return np.floor(typed) / DAYS_A_YEAR  # Whole days, as in XIRR.
    if not years.all():
        at = dates.place(positions[int(years.argmax())])
        raise refusal("dates mixes calendar years and dates. Use one or the other.", at)
    if len(set(typed)) < len(typed):
        cause = "dates has a year twice. For flows within a year, give their dates."
        raise refusal(cause, dates.block.origin)
    return typed


def flow_irr(flows: Block, dates: Block) -> Outcome:
    return Outcome([[chosen_root(_roots(_amounts("flows", flows), dates))]])


def flow_roots_of(flows: Block, dates: Block) -> Outcome:
    series = _amounts("flows", flows)
    return Outcome(series.shaped([rate for rate, _ in _roots(series, dates)]))
