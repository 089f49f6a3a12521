"""One table's price, output and demand, each in its standard unit."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pfmodel.market import limits
from pfmodel.market.reader.columns import ENERGY, FACTOR, POWER, Chooser, capacity_column, words
from pfmodel.market.reader.filters import choose_runs, refuse_mixed_rows
from pfmodel.market.reader.layouts import gather_times
from pfmodel.market.reader.numbers import read_numbers
from pfmodel.market.reader.table import Table, quoted
from pfmodel.market.reader.timing import Timing, read_timing, time_column
from pfmodel.market.reader.titles import state_unit, stated_size
from pfmodel.market.stamps import Minutes
from pfmodel.values.arrays import Flags, Flows

# Meters read a little over a plant's rating, and a little under zero when it is idle.
OVERRUN = 0.1
_PER_KWH = re.compile(r"(?i)\bprices?\b.*(/|per) ?kwh")
_TOTAL = re.compile(r"((grand )?totals?|sum|average|mean):?", re.IGNORECASE)


@dataclass
class Piece:
    """`table` is kept without its cells, to name the place of each of the `lines`."""

    table: Table
    lines: Minutes
    timing: Timing
    values: dict[str, Flows]
    # The unit whose output this is, if it is one of several that are summed.
    unit: str | None = None


def _megawatts(heading: str, values: Flows, lengths: Minutes) -> Flows:
    for unit in sorted(words(heading)):
        if unit in POWER:
            return values * POWER[unit]
        if unit in ENERGY:
            return values * ENERGY[unit] * 60 / lengths
    return values


def _output(
    table: Table, at: int, values: Flows, capacity: Flows | float | None, lengths: Minutes
) -> tuple[str, Flows]:
    heading, name = table.headings[at], "output"
    marks, peak = words(heading), np.nanmax(values, initial=0)
    if marks & FACTOR:
        if "%" in marks and not table.cells[at].map(str).str.contains("%").any():
            if 0 < peak <= 1 + OVERRUN:
                cause = "may hold fractions or percentages. Take % from the heading, or add it to"
                raise table.refuse(f"{quoted(heading)} {cause} the cells.")
            values = values / 100
    elif not marks & {*POWER, *ENERGY, "scadavalue"} and peak <= 1 + OVERRUN:
        if capacity is not None and peak > 0:
            cause = "may be a capacity factor already. Add MW to it, or leave out capacity_mw."
            raise table.refuse(f"the heading {quoted(heading)} {cause}")
        table.notes.append(f"{quoted(heading)} is taken as a capacity factor.")
    elif capacity is None:
        name, values = "output_mw", _megawatts(heading, values, lengths)
        table.notes.append("Output is in MW. For a capacity factor, set capacity_mw.")
    else:
        values = _megawatts(heading, values, lengths) / np.where(capacity > 0, capacity, np.nan)
    if name == "output" and (wild := (values > 1 + OVERRUN) | (values < -OVERRUN)).any():
        cause = f"is a capacity factor of {values[wild.argmax()]:.0%}. Check its unit and capacity."
        raise table.refuse_cell(at, table.cells.index[wild.argmax()], cause)
    if (values < 0).any():
        table.notes.append("Output below zero, which is the plant's own use, counts as none.")
    return name, np.maximum(values, 0)


def _lacking(cells: pd.DataFrame, columns: list[int]) -> Flags:
    return np.logical_and.reduce([pd.isna(cells[at].array) for at in columns])


def _drop_rows_without_data(table: Table, columns: list[int], time: int) -> None:
    """Drop totals, remarks, and headings that come again in joined downloads."""
    cells = table.cells
    if cells[columns[0]].dtype.kind not in "fiu":
        again = cells.loc[cells[time] == table.headings[time], columns]
        headings = [table.headings[at] for at in columns]
        same = [
            line for line, *row in again.itertuples() if [str(c).strip() for c in row] == headings
        ]
        cells = cells.drop(same)
    while len(cells) and _TOTAL.fullmatch(
        str(next(c for c in cells.iloc[-1] if pd.notna(c))).strip()
    ):
        table.notes.append(f"{table.place(cells.index[-1])} is a total, and is left out.")
        cells = cells.iloc[:-1]
    if (empty := _lacking(cells, columns)).any():
        # A blank row keeps its place among the times, unless it is a remark.
        timed = cells.loc[empty, time].map(str).str.match(r"[\s']*(\d|[A-Za-z]{3,9},? \d.*\d:\d)")
        cells = cells.drop(timed.index[~timed.astype(bool)])
    table.cells = cells


def _check_per_mwh(table: Table, heading: str) -> None:
    titled = "mwh" not in heading.lower() and _PER_KWH.search(table.title)
    if titled or "kwh" in heading.lower():
        raise table.refuse(f"{quoted(heading)} must be per MWh.")


def _check_summable(table: Table, at: int, values: Flows) -> None:
    marks = words(heading := table.headings[at])
    in_power = marks & {*POWER, *ENERGY, "scadavalue"} or np.nanmax(values, initial=0) > 1 + OVERRUN
    if marks & FACTOR or not in_power:
        raise table.refuse(f"{quoted(heading)} must be in MW for units to be summed.", "unit")


def read_piece(table: Table, chooser: Chooser, summed: bool = False) -> Piece | None:
    """None if the table has nothing that was asked for. `summed`: its unit is one of several."""
    options = chooser.options
    if not (columns := chooser.columns(table)):
        return None
    gather_times(table, options)
    if (lines := _lacking(table.cells, [*columns.values()]).nonzero()[0]).size:
        empty = table.cells.iloc[lines].isna().all(axis=1)
        table.cells = table.cells.drop(empty.index[empty])
    time = time_column(table, options)
    _drop_rows_without_data(table, list(columns.values()), time[0])
    chooser.keep_rows(table)
    choose_runs(table, columns, time[0])
    if len(table.cells) > limits.INTERVALS:
        raise table.refuse(f"it passes the limit of {limits.INTERVALS:,} intervals.")
    if "price" in columns:
        chooser.check_currency(table, columns["price"])
        _check_per_mwh(table, table.headings[columns["price"]])
    rating = None
    if "output" in columns and options.capacity_mw is None and not summed:
        rating = capacity_column(table, columns["output"])
    wanted = [*columns.values(), *([] if rating is None else [rating])]
    numbers = read_numbers(table, wanted, options.decimal)
    missing = {at: np.isnan(numbers[at]) for at in columns.values()}
    for at in (at for at in missing if missing[at].all()):
        table.notes.append(f"{table.label} has no values under {quoted(table.headings[at])}.")
    blank = np.logical_and.reduce(list(missing.values()))
    if blank.all():
        return None
    for name, at in columns.items():
        # A title's unit is not for a column that may hold fractions.
        sized = np.nanmax(numbers[at], initial=0) > 1 + OVERRUN or table.source.output_unit
        if name != "price" and sized:
            state_unit(table, name, at)
    refuse_mixed_rows(table, [at for at in time if at is not None], columns.values())
    timing = read_timing(table, time, options, blank)
    values = {name: numbers[at] for name, at in columns.items()}
    if "demand" in values:
        heading = table.headings[columns["demand"]]
        values["demand"] = _megawatts(heading, values["demand"], timing.lengths)
    if "output" in values:
        if summed:
            _check_summable(table, columns["output"], values["output"])
        size = options.capacity_mw or stated_size(table)
        capacity = size if rating is None else numbers[rating]
        name, output = _output(
            table, columns["output"], values.pop("output"), capacity, timing.lengths
        )
        values[name] = output
    lines, unit = table.cells.index.to_numpy(), options.unit if summed else None
    return Piece(replace(table, cells=pd.DataFrame()), lines, timing, values, unit)
