"""Reading files that already have a row for each month."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from pfmodel.errors import InputError
from pfmodel.market.options import Options
from pfmodel.market.reader.columns import (
    ENERGY,
    FACTOR,
    POWER,
    QUANTITIES,
    Chooser,
    words,
)
from pfmodel.market.reader.filters import Filters
from pfmodel.market.reader.numbers import read_numbers
from pfmodel.market.reader.sources import Opener
from pfmodel.market.reader.table import Table, listed, quoted
from pfmodel.market.reader.titles import recognise, state_unit
from pfmodel.studies.covenants.month_names import is_month, month_column, read_months
from pfmodel.values.arrays import Flows
from pfmodel.values.parsing import name_key

_WEIGHTED = {"capture", "captured", "dwp", "vwap", "gwap"}
_OTHER_PRICE = {
    "positive",
    "negative",
    "rate",
    "ratio",
    "factor",
    "%",
    "load",
    "demand",
    "forecast",
}
_OUTPUT = {"output", "generation", "production", "energy", "wind", "solar", "pv"}
_NOT_OUTPUT = {"capacity", "demand", "load", "price", "per", "value", "curtailed", "curtailment"}
_NOT_OUTPUT |= {"forecast", "budget", "max", "min", "peak", "aud", "eur", "usd", "gbp", *_WEIGHTED}
_SHARES = ("negative_output_share", "complete")
_FOR_INTERVALS = ("demand_column", "minutes", "time_zone", "year")


def read_month_files(
    files: Sequence[Path], options: Options
) -> tuple[pd.DataFrame, list[str]] | None:
    """Months as `monthly_statistics` gives them, with notes. None if the files hold intervals."""
    opener = Opener(replace(options, time_column=options.time_column or "month"))
    tables = chain.from_iterable(map(opener.tables, files))
    try:
        first = next(tables, None)
    except InputError:  # The reader of intervals meets the same fault, and tells of it.
        return None
    if first is None or month_column(first, options) is None:
        return None
    reader = _Reader(options)
    parts = [reader.read(table) for table in chain([first], tables)]
    if cause := reader.filters.missing():
        raise InputError(cause, "where")
    if missing := reader.chooser.missing():
        raise InputError(*missing)
    notes = reader.notes
    if unused := [name for name in _FOR_INTERVALS if getattr(options, name) is not None]:
        notes.append(f"Not used, as the rows are months: {listed(unused)}.")
    for kind, seen in reader.chooser.seen.items():
        if (wanted := getattr(options, kind)) and not seen:
            notes.append(f'The data names no {kind}, so nothing shows that it is of "{wanted}".')
    months = pd.concat(parts).sort_values("month", kind="stable")
    months = months.drop_duplicates(months.columns.drop("place").tolist())
    if len(twice := months[months.month.duplicated(keep=False)]):
        raise InputError(
            f"{' and '.join(twice.place[:2])} disagree about {twice.month.iloc[0]}. Remove one "
            "or, if a column tells them apart, set where."
        )
    return months.drop(columns="place").reset_index(drop=True), list(dict.fromkeys(notes))


class _Reader:
    def __init__(self, options: Options) -> None:
        self.options, self.filters, self.chooser = options, Filters(), Chooser(options, False)
        self.notes: list[str] = []
        if len(options.units) > 1:
            raise InputError("Months cannot be summed over units. Set unit to one.", "unit")

    def read(self, table: Table) -> pd.DataFrame:
        recognise(table)
        if (time := month_column(table, self.options)) is None:
            raise table.refuse("its rows are not months, as the first table's are.")
        self.filters.apply(table, self.options.where or {})
        self.chooser.keep_rows(table)
        price, output = self._price(table), self._output(table)
        self.chooser.check_currency(table, price)
        columns = {"capture_price": price, "capacity_factor": output}
        keys = [name_key(re.sub(r"[(\[].*", "", heading)) for heading in table.headings]
        for name in ("positive_capture_price", *_SHARES):
            if name_key(name) in keys:
                columns[name] = keys.index(name_key(name))
        # A line of notes under the table has neither a month nor a value.
        valued = table.cells[list(columns.values())].notna().any(axis=1)
        table.cells = table.cells[valued | table.cells[time].map(is_month).astype(bool)]
        capacity = self._capacity(table, output)
        wanted = {*columns.values(), *([] if capacity is None else [capacity])}
        numbers = read_numbers(table, wanted, self.options.decimal)
        months = read_months(table, time, self.options)
        found = {name: numbers[at] for name, at in columns.items()}
        for name in found.keys() & set(_SHARES):
            found[name] = _share(table, columns[name], found[name])
        size = self.options.capacity_mw if capacity is None else numbers[capacity]
        found["capacity_factor"] = _factor(table, output, numbers[output], size, months)
        said = (quoted(table.headings[at]) for at in (price, output))
        table.notes.append("The capture price is {}, and output is {}.".format(*said))
        self.notes += table.notes
        places = [table.place(line) for line in table.cells.index]
        return pd.DataFrame({"month": months.astype(str), **found, "place": places})

    def _choose(self, table: Table, quantity: str, likely: list[int], what: str) -> int:
        """The column that is named, or else the only one whose heading leaves no doubt."""
        option = f"{quantity}_column"
        if typed := getattr(self.options, option):
            only = {f"{name}_column": "none" for name in QUANTITIES} | {option: typed}
            named = self.chooser.using(replace(self.options, **only)).columns(table)  # type: ignore[arg-type]
            if quantity in named:
                return named[quantity]
            cause = f'no column is headed "{typed}"'
        elif len(likely) == 1:
            return likely[0]
        else:
            cause = (
                f"{'several columns could be' if likely else 'no heading says that it is'} {what}"
            )
        choices = [table.headings[at] for at in likely] if likely and not typed else table.headings
        raise table.refuse(
            f"{cause}. Set {option} to one of {listed(filter(None, choices))}.", option
        )

    def _price(self, table: Table) -> int:
        likely = [
            at
            for at, marks in enumerate(map(words, table.headings))
            if marks & _WEIGHTED and not marks & _OTHER_PRICE
        ]
        at = self._choose(table, "price", likely, "the capture price, which is weighted by output")
        if words(table.headings[at]) & (ENERGY.keys() - {"mwh"}):
            raise table.refuse(f"{quoted(table.headings[at])} must be a price per MWh.")
        return at

    def _output(self, table: Table) -> int:
        marks = list(map(words, table.headings))
        factors = [
            at
            for at, each in enumerate(marks)
            if each & (FACTOR - {"%"}) and not each & _NOT_OUTPUT
        ]
        amounts = [
            at
            for at, each in enumerate(marks)
            if each & _OUTPUT
            and each & {*POWER, *ENERGY}
            and not each & _NOT_OUTPUT
            and not re.search("[/$€£]", table.headings[at])
        ]
        at = self._choose(table, "output", factors or amounts, "the output")
        state_unit(table, "output", at)
        return at

    def _capacity(self, table: Table, output: int) -> int | None:
        """The column of the MW behind the output, where one is needed and none is given."""
        own = words(table.headings[output])
        if not own & {*POWER, *ENERGY}:
            if self.options.capacity_mw is not None:
                table.notes.append("capacity_mw is not used, as the output is a capacity factor.")
            return None
        if self.options.capacity_mw is not None:
            table.notes.append(f"Capacity is {self.options.capacity_mw:g} MW in every month.")
            return None
        allowed = own - {*POWER, *ENERGY} | {"capacity", "mw", "installed", "registered"}
        marks = dict(enumerate(map(words, table.headings)))
        found = [at for at in marks if {"capacity", "mw"} <= marks[at] <= allowed and at != output]
        # The capacity of a part of the fleet has that part's name too.
        found = [at for at in found if not any(marks[at] & own < marks[b] & own for b in found)]
        if len(found) != 1:
            heading = quoted(table.headings[output])
            raise table.refuse(f"{heading} is no capacity factor. Set capacity_mw.", "capacity_mw")
        table.notes.append(f"Capacity is {quoted(table.headings[found[0]])}.")
        return found[0]


def _share(table: Table, at: int, values: Flows) -> Flows:
    """Under a heading in per cent, 35 is 35%; but a sheet holds a cell that shows 35% as 0.35."""
    signed = table.cells[at].astype(str).str.contains("%").any()
    if "%" in table.headings[at] and not signed:
        if (values > 1).any():
            values = values / 100
        else:
            table.notes.append(f"{quoted(table.headings[at])} is taken to hold fractions of 1.")
    if (wild := (values < 0) | (values > 1 + 1e-9)).any():
        cause = "is not a share from 0 to 1. If it is in per cent or MW, say so in the heading."
        raise table.refuser(at)(wild.argmax(), cause)
    return values


def _factor(
    table: Table, at: int, values: Flows, capacity: Flows | float | None, months: pd.PeriodIndex
) -> Flows:
    marks, hours = words(table.headings[at]), 24.0 * months.days_in_month.to_numpy()
    units = [POWER[unit] for unit in marks & POWER.keys()]
    units += [ENERGY[unit] / hours for unit in marks & ENERGY.keys()]
    if not units or capacity is None:
        return _share(table, at, values)
    if len(units) > 1:
        raise table.refuse(f"{quoted(table.headings[at])} states several units. Leave one.")
    with np.errstate(all="ignore"):
        factor = values * units[0] / capacity
    if (wild := (factor < 0) | (factor > 1)).any():
        cause = f"is {factor[wild][0]:.0%} of what the capacity could make. Check both units."
        raise table.refuser(at)(wild.argmax(), cause)
    return factor
