"""The command that turns market data into monthly statistics, or prints a price curve."""

import csv
import math
import re
import sys
from pathlib import Path
from typing import Any

import click

from pfmodel.cli.common import FILE, aligned
from pfmodel.errors import InputError
from pfmodel.market.options import HELP, STRIKE, is_share

_REAL = (
    "A series is in the money of the day, so give this one merchant_escalation and a "
    "price_base_date. `pfmodel new project --traces` indexes it for you."
)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str) -> str:
    """Advice to set an option, in the command's spelling of it."""
    return re.sub(rf"(?<=[Ss]et )({'|'.join(HELP)})\b", lambda name: _flag(name[0]), message)


def _by_file(_: Any, __: Any, given: tuple[tuple[str, str], ...]) -> dict[str, Any] | None:
    found: dict[str, dict[str, Any]] = {}
    for file, setting in given:
        name, _, value = setting.partition("=")
        if not value.strip():
            raise click.BadParameter(f'"{setting}" is not of the form NAME=VALUE.')
        own = found.setdefault(file, {})
        own[name] = f"{own[name]};{value}" if name in own else value
    return found or None


def reader_options(command: Any) -> Any:
    command = click.option(
        "--for",
        "for_files",
        nargs=2,
        multiple=True,
        callback=_by_file,
        metavar="FILE NAME=VALUE",
        help="An option for one file, or a pattern of them, such as: --for farm.csv stamp=end",
    )(command)
    for name, help in reversed(HELP.items()):
        many = {"multiple": True, "callback": lambda _, __, given: given or None}
        more: dict[str, Any] = many if name == "where" else {}
        command = click.option(_flag(name), help=help, **more)(command)
    return command


def _shown(name: str, value: Any, as_csv: bool) -> str:
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return ""
    if as_csv:
        return f"{value:.12g}"
    if name == "complete":  # Rounded down, so that only a whole month shows 100%.
        value = math.floor(value * 1000) / 1000
    return f"{value:.1%}" if is_share(name) else f"{value:,.2f}"


@click.command()
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with shares as fractions.")
@click.option("--strike", default=STRIKE, show_default=True, help="The price cap's strike.")
@reader_options
def market(files: tuple[Path, ...], as_csv: bool, strike: float, **options: Any) -> None:
    """Print monthly statistics of price and output from market data.

    Reads the files of market operators and yield tools, and any CSV or .xlsx with a time column,
    zipped or not. Gaps and assumptions are reported on standard error. A price curve by year,
    quarter or month is printed as the series that it makes.
    """
    import pandas as pd

    from pfmodel.market.curves import read_market
    from pfmodel.market.monthly import monthly_statistics

    try:
        trace, curve = read_market(files, options)
    except InputError as error:
        raise InputError(with_flags(str(error))) from None
    if trace is not None and curve is not None:
        raise InputError("One of the files is a price curve. Give it alone to print it.")
    if trace is not None:
        table, notes = monthly_statistics(trace, strike), trace.remarks()
    elif curve is not None:
        keys, notes = list(map(str, curve.prices)), list(curve.notes)
        period = "year" if keys[0].isdigit() else "period_end"
        price = "real_merchant_price" if curve.real else "merchant_price"
        if curve.base:
            price = f"merchant_price (real {curve.base:%b %Y})"
        table = pd.DataFrame({period: keys, price: curve.prices.values()})
        if curve.real:
            notes.append(_REAL)
    rows = [list(table.columns)]
    rows += [[_shown(name, row[name], as_csv) for name in row] for row in table.to_dict("records")]
    if as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
    else:
        click.echo(aligned(rows))
    for line in notes:
        click.echo(with_flags(line), err=True)
