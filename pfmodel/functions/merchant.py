"""The worksheet functions of a merchant gas turbine and wind farm."""

from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import blake2b
from typing import TYPE_CHECKING

from pfmodel.functions.cells import Block, Cell, Outcome, Place
from pfmodel.functions.hedges import prices_in
from pfmodel.functions.request import read_request
from pfmodel.functions.series import chosen
from pfmodel.functions.tables import spill
from pfmodel.studies.merchant import dispatch as commitment
from pfmodel.studies.merchant.inputs import DISPATCH, VALUATION
from pfmodel.values.schema import Value

if TYPE_CHECKING:
    from pfmodel.studies.merchant.study import MerchantStudy


def _dispatched(inputs: Block, prices: Block, overrides: tuple[Block, ...]) -> commitment.Dispatch:
    request, series = read_request(DISPATCH, inputs, overrides), prices_in(prices)
    values, numbers = request.single("Dispatch"), series.unbroken(series.used)
    with request.locating():
        return commitment.dispatch(values, numbers)


def dispatch(inputs: Block, prices: Block, *overrides: Block) -> Outcome:
    mw, series = _dispatched(inputs, prices, overrides).mw, prices_in(prices)
    cells: list[Cell] = [""] * len(series)
    cells[series.used] = mw.tolist()
    return Outcome(series.shaped(cells))


def dispatch_summary(inputs: Block, prices: Block, *overrides: Block) -> Outcome:
    run = _dispatched(inputs, prices, overrides)
    totals = {"energy": run.energy, "starts": run.starts, "hours": run.hours, "fuel": run.fuel}
    totals["margin"] = float(run.margin.sum())
    return Outcome([[name, total] for name, total in totals.items()])


@dataclass(frozen=True)
class _History:
    """Known by a digest of its cells, so that the cache need not keep years of them."""

    digest: bytes
    origin: Place | None
    # Emptied once it is read.
    blocks: list[Block] = field(compare=False)


@lru_cache(maxsize=1)
def _study(values: tuple[tuple[str, Value], ...], known: _History) -> "MerchantStudy":
    """A sheet shows several tables of one study."""
    from pfmodel.functions.market import trace_in
    from pfmodel.studies.merchant.history import SYNTHETIC, is_synthetic
    from pfmodel.studies.merchant.study import merchant_study

    history = known.blocks.pop()
    if history.shape == (1, 1) and is_synthetic(history.rows[0][0]):
        return merchant_study(dict(values), SYNTHETIC)
    return merchant_study(dict(values), trace_in(history, {}))


def merchant(inputs: Block, history: Block, table: Block, *overrides: Block) -> Outcome:
    from pfmodel.studies.merchant.study import TABLES

    request, name = read_request(VALUATION, inputs, overrides), chosen(table, TABLES, "a table")
    values = tuple(sorted(request.single("A study").items()))
    known = _History(blake2b(repr(history.rows).encode()).digest(), history.origin, [history])
    with request.locating():
        return spill(getattr(_study(values, known), name))
