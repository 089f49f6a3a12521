"""The tables that a market's template starts with, and where each is from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pandas as pd

from pfmodel.errors import InputError
from pfmodel.system.tables import Table, TableError
from pfmodel.templates.kit.earlier import Earlier
from pfmodel.templates.kit.form import Typed
from pfmodel.templates.kit.imported import Imported
from pfmodel.templates.kit.order import Order
from pfmodel.values.missing import is_missing

ILLUSTRATIVE, CARRIED = "Illustrative.", "From an earlier workbook."


@dataclass(frozen=True)
class Sourced:
    """`source` is a sentence on where the cells are from. `place` names a row's line in a file."""

    cells: pd.DataFrame
    source: str = ""
    place: Callable[[int], str] | None = None

    @property
    def illustrative(self) -> bool:
        return self.source.startswith(ILLUSTRATIVE) or self.source.endswith(" are illustrative.")

    def rows(self, headings: Sequence[str]) -> list[list[Typed]]:
        cells = self.cells.reindex(columns=headings).to_numpy(object).tolist()
        return [[None if is_missing(cell) else cell for cell in row] for row in cells]


@dataclass(frozen=True)
class MarketTables(Imported):
    """By name, as the model's arguments are. `table` is the traces, if there are any."""

    tables: Mapping[str, Sourced]


def given_tables(
    order: Order, declared: Sequence[Table], samples: Mapping[str, Sourced], free: str = ""
) -> dict[str, Sourced]:
    """Those of the order's files, and else of its earlier workbook. `free` has its own columns."""
    earlier, found = Earlier(order.carried, order.template), {}
    for table in declared:
        if (area := earlier.area(name := table.name)) and order.carried:
            usual = [each.name for each in table.columns]
            headings, rows = earlier.table(name, usual, [], typed=name == free)
            had = Sourced(pd.DataFrame(list(rows), columns=list(headings), dtype=object))
            had = Sourced(had.cells.loc[:, had.cells.columns != ""], CARRIED * bool(rows))
            note = area.corner._replace(row=area.top - 1 - (name != free))
            # Only a note that is a formula knows whether its table has been edited.
            book = order.carried.book
            said = note in book.formulas and ILLUSTRATIVE in str(book.values.get(note))
            same = name in samples and samples[name].rows(usual) == had.rows(usual)
            source = samples[name].source if same else ILLUSTRATIVE if said else had.source
            found[name] = Sourced(had.cells, source)
    return found | dict(order.history.tables if isinstance(order.history, MarketTables) else {})


@contextmanager
def placing(tables: Mapping[str, Sourced]) -> Iterator[None]:
    """Lead a fault in one of the tables with its file and line, or say whose table it is."""
    try:
        yield
    except TableError as error:
        table = tables.get(error.table)
        if table and table.place and error.row is not None:
            raise InputError(f"{table.place(error.row)}: {error}") from None
        if table and table.illustrative:
            raise InputError(
                f"The sample's {error.table} do not fit your files, so give your own. {error}"
            ) from None
        raise
