"""Choosing among rows that share a time: by `where`, by the publisher's rule, or by AEMO's run."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from pfmodel.market.reader.columns import with_heading, words
from pfmodel.market.reader.table import Table, listed, quoted
from pfmodel.values.parsing import name_key

# Times that repeat more often than this are no change of the clocks, nor an overlap of downloads.
_REPEATED = 0.25
_PARTS_OF_AN_HOUR = {"interval", "minute", "quarter"}


def _names(cells: pd.Series) -> dict[object, str]:
    """Each distinct cell as it would be typed."""
    return {
        cell: " ".join(str(cell).split()).removesuffix(".0") for cell in cells.dropna().unique()
    }


class Filters:
    """Applies `where` to each table, and keeps what it met, to tell of a filter that took none."""

    def __init__(self) -> None:
        self._met: dict[tuple[str, str], set[str]] = {}

    def apply(self, table: Table, where: Mapping[str, str]) -> None:
        for heading, value in where.items():
            met = self._met.setdefault((heading, value), set())
            if (at := with_heading(table, name_key(heading))) is not None:
                names = _names(table.cells[at])
                met.update(names.values())
                own = [cell for cell, name in names.items() if name.lower() == value.lower()]
                table.cells = table.cells[table.cells[at].isin(own)]
        for heading, pattern in table.source.rows.items():
            at = with_heading(table, name_key(heading))
            if at is not None and name_key(heading) not in map(name_key, where):
                names = _names(table.cells[at])
                others = [cell for cell in names if not re.fullmatch(f"(?i){pattern}", names[cell])]
                if others and len(others) < len(names):
                    table.cells = table.cells[~table.cells[at].isin(others)]
                    left = listed(names[cell] for cell in others)
                    table.notes.append(f"Rows whose {heading} is {left} are left out.")

    def missing(self) -> str | None:
        for (heading, value), met in self._met.items():
            if not met:
                return f'where names "{heading}", but no column with values has that heading.'
            if value.lower() not in map(str.lower, met):
                return f'No row has "{value}" under "{heading}", only {listed(sorted(met))}.'
        return None


def choose_runs(table: Table, columns: Mapping[str, int], time: int) -> None:
    """When AEMO intervenes, run 0 sets the prices and run 1 is what the plant did."""
    if (at := with_heading(table, "intervention")) is None:
        return
    physical = pd.to_numeric(table.cells[at], errors="coerce") == 1
    if not physical.any():
        return
    cells = table.cells.copy()
    replaced = ~physical & cells[time].isin(cells.loc[physical, time])
    for name, column in columns.items():
        cells[column] = cells[column].mask(physical if name == "price" else replaced)
    table.cells = cells
    table.notes.append("In an intervention, prices are the pricing run's and MW the physical's.")


def refuse_mixed_rows(table: Table, times: list[int], values: Collection[int]) -> None:
    """Name the column that tells apart several series, if the rows hold more than one."""
    cells = table.cells
    # Most files end here, and a list counts far more quickly than pandas does.
    stamps = np.asarray(cells[times[0]].dropna()).tolist()
    if not stamps or stamps.count(stamps[0]) == 1:
        return
    first = cells[(cells[times] == cells[times].iloc[0]).all(axis=1)]
    if len(first) < 2 or all(first[at].nunique() < 2 for at in values):
        return
    labels = [at for at in cells if at not in (*times, *values) and first[at].nunique() > 1]
    # To keep one quarter of each hour would be no remedy.
    labels = [at for at in labels if not words(table.headings[at]) & _PARTS_OF_AN_HOUR]
    if labels and cells.duplicated(times).mean() > _REPEATED:
        at = min(labels, key=lambda at: (-first[at].nunique(), cells[at].nunique()))
        names = list(_names(cells[at]).values())
        if 2 * len(names) <= len(cells):
            heading = table.headings[at]
            raise table.refuse(
                f"each time has several rows, whose {quoted(heading)} is {listed(names, 24)}. "
                f'Set where to one of them, as in "{heading}={names[0]}".',
                "where",
            )
