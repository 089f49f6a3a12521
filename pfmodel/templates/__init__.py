"""The one table of templates. It imports no writer until that is used, so reading it is instant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from pfmodel.errors import FileError
from pfmodel.templates.kit.order import Order

if TYPE_CHECKING:
    from pfmodel.market.trace import Trace
    from pfmodel.templates.kit.imported import Imported

__all__ = ["TEMPLATES", "Template", "build", "history_maker"]


@dataclass(frozen=True)
class Template:
    """Its writer is `write(order)` in the module of the same name, with _ for -."""

    description: str
    # Worksheet functions too slow to be live. Formulas that call them are always stored.
    long_jobs: tuple[str, ...] = ()
    # The function in `kit.imported` that turns market data into its history.
    history: str | None = None


TEMPLATES = {
    "project": Template("One project: PPA price, debt, cover and returns."),
    "revenue-quality": Template("Entry cost and WACC by counterparty and level of cover."),
    "semi-merchant": Template("A partly contracted plant: least cover and the frontier."),
    "shocks": Template("Shocks after close: cash, lock-up and write-down."),
    "entry-cost": Template("Entry cost and cap price by technology."),
    "sensitivity": Template("Tornado, break-even and Monte Carlo."),
    "covenant-risk": Template(
        "Lock-up and default risk by cover, from monthly history.",
        history="months",
    ),
    "merchant": Template(
        "Value a merchant gas turbine, a wind farm and the two together.",
        ("PF_MERCHANT",),
        history="half_hours",
    ),
    "expansion": Template(
        "Least-cost build and prices of an electricity market.",
        ("PF_EXPANSION",),
    ),
    "gas": Template("Flows and prices on a gas network.", ("PF_GAS",)),
}


def _template(name: str) -> Template:
    from pfmodel.values.parsing import suggestion

    if name not in TEMPLATES:
        raise FileError(
            f'"{name[:60]}" is not a template.{suggestion(name, TEMPLATES)} '
            f"The templates are: {', '.join(TEMPLATES)}."
        )
    return TEMPLATES[name]


def history_maker(name: str) -> "Callable[[Trace, Sequence[str]], Imported]":
    """What turns a trace, and the names of its files, into the `history` of a template."""
    if (maker := _template(name).history) is None:
        takers = " and ".join(key for key, each in TEMPLATES.items() if each.history)
        raise FileError(f"The {name} template takes no history. Only {takers} do.")
    return getattr(import_module(f"{__name__}.kit.imported"), maker)


def build(
    name: str,
    values: Mapping[str, object] | None = None,
    title: str | None = None,
    *,
    about: str | None = None,
    no_udf: bool = False,
    history: "Imported | None" = None,
) -> bytes:
    """The .xlsx file of a template, with its results stored. Equal arguments give equal bytes.

    `values` replace the typical inputs entirely, and `about` tells the guide where they are from.
    A value that is refused raises InputError; inputs with no solution give error values in cells.
    With `no_udf`, every call is stored, so that Excel needs none of our functions.
    `history` comes from the template's `history_maker`.
    """
    from pfmodel.workbook.recalc import recalculate_bytes
    from pfmodel.workbook.stored_calls import store
    from pfmodel.xlsx.book import Book
    from pfmodel.xlsx.package import Package

    long_jobs = _template(name).long_jobs
    order = Order(name, values, title, about, no_udf or bool(long_jobs), history)
    data = import_module(f"{__name__}.{name.replace('-', '_')}").write(order)
    if order.stored:
        return store(Book(Package(data)), long_jobs, everything=no_udf).data
    return recalculate_bytes(data)[0]
