"""The command that compares two workbooks."""

from pathlib import Path

import click

from pfmodel.cli.common import FILE, output
from pfmodel.errors import FileError


@click.command()
@click.argument("before", type=FILE)
@click.argument("after", type=FILE)
@click.option("--relative", type=float, help="Tolerance, as a fraction.  [default: 1e-9]")
@click.option("--absolute", type=float, help="Tolerance, in a cell's own units.  [default: 1e-6]")
@click.option(
    "--ignore", multiple=True, metavar="CELLS", help="Pass over a name, a sheet or Sheet!A1:B9."
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "junit", "html"]),
    default="text",
    show_default=True,
    help="The form of the report.",
)
@click.option("--all", "every", is_flag=True, help="Print every change, not only the first 50.")
@output("Write the whole report here, and print the text.")
def diff(
    before: Path,
    after: Path,
    relative: float | None,
    absolute: float | None,
    ignore: tuple[str, ...],
    form: str,
    every: bool,
    output: Path | None,
) -> None:
    """Compare two workbooks' stored values and formulas. Exit with 1 if they differ."""
    from pfmodel.workbook.diff import ABSOLUTE, RELATIVE, compare
    from pfmodel.xlsx.book import Book
    from pfmodel.xlsx.files import write_atomic

    if output and output.suffix.lower().startswith(".xls"):
        raise FileError(f"{output} is a workbook's name. The report is text, HTML, JSON or XML.")
    found = compare(
        Book.open(before),
        Book.open(after),
        relative=RELATIVE if relative is None else relative,
        absolute=ABSOLUTE if absolute is None else absolute,
        ignore=ignore,
    )
    report = {
        "text": lambda: found.text(None),
        "json": found.json,
        "junit": found.junit,
        "html": found.html,
    }[form]
    if output:
        if output.exists() and any(output.samefile(each) for each in (before, after)):
            raise FileError(f"{output} is one of the workbooks. Choose another name.")
        write_atomic(output, f"{report()}\n".encode())
    if output or form == "text":
        click.echo(found.text(None) if every else found.text())
    else:
        click.echo(report().encode())  # As bytes, so that it is UTF-8 on any console.
    if found.changes:
        raise SystemExit(1)
