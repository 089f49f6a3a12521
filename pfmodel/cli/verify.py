"""The command that checks a recalculation against the values that a workbook stores."""

import math
from pathlib import Path

import click

from pfmodel.cli.common import FILE, iterate_option, keep_stored_option


def _tolerance(_: click.Context, __: click.Parameter, value: float) -> float:
    if not 0 <= value < math.inf:
        raise click.BadParameter(f"{value:g} is not a tolerance. Give 0 or more, such as 1e-6.")
    return value


@click.command()
@click.argument("file", type=FILE)
@keep_stored_option
@iterate_option
@click.option(
    "--relative",
    default=1e-9,
    show_default=True,
    callback=_tolerance,
    help="Tolerance, as a fraction.",
)
@click.option(
    "--absolute",
    default=1e-6,
    show_default=True,
    callback=_tolerance,
    help="Tolerance, in a cell's own units.",
)
@click.option("--all", "every", is_flag=True, help="List every cell, not only the first few.")
def verify(
    file: Path, keep_stored: bool, iterate: bool, relative: float, absolute: float, every: bool
) -> None:
    """Check a recalculation against the stored values.

    Prints the first cells at which they part, and writes nothing. Exits with 1 if a formula
    differs, is not computed or has no stored value.
    """
    from pfmodel.workbook import verify as verifying
    from pfmodel.xlsx.book import Book

    found = verifying.verify(Book.open(file), relative, absolute, keep_stored, iterate)
    click.echo("\n".join(found.lines(None) if every else found.lines()))
    if not found.ok:
        raise SystemExit(1)
