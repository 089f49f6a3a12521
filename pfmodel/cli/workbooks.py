"""The commands that write and recalculate workbooks."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pfmodel.cli.common import (
    FILE,
    TakesSettings,
    finish,
    force_option,
    iterate_option,
    keep_stored_option,
    output,
    set_option,
    write_new,
)

if TYPE_CHECKING:
    from pfmodel.workbook.recalc import Report


@click.command()
@output("Where to write the workbook.", default="pfmodel-demo.xlsx", show_default=True)
@force_option
def demo(output: Path, force: bool) -> None:
    """Write a worked example, recalculate it and print its results."""
    from pfmodel.templates import build
    from pfmodel.workbook.recalc import recalculate

    write_new(output, build("project"), force)
    finish(recalculate(output, None), output)


@click.command(cls=TakesSettings)
@click.argument("file", type=FILE)
@output("Where to write the copy, which may be FILE itself. Without it, nothing is written.")
@set_option
@click.option("--values-only", is_flag=True, help="Write values in place of the PF_ formulas.")
@keep_stored_option
@iterate_option
def recalc(
    file: Path, output: Path | None, settings: dict[str, str], values_only: bool, **flags: bool
) -> None:
    """Recalculate a workbook without Excel, and print its results.

    The results are the names that begin out_. Long jobs are left to `pfmodel run`.
    """
    from pfmodel.workbook.stored_calls import refresh_file

    if values_only and (output is None or output.resolve() == file.resolve()):
        raise click.UsageError("--values-only drops formulas, so give -o with another file.")
    report = refresh_file(file, output, settings, values_only=values_only, **flags)
    _finish(report, output, bool(settings))


@click.command(cls=TakesSettings)
@click.argument("file", type=FILE)
@output("Where to write the copy, which may be FILE itself. Without it, nothing is written.")
@set_option
@keep_stored_option
@iterate_option
def run(file: Path, output: Path | None, settings: dict[str, str], **flags: bool) -> None:
    """Run a workbook's long jobs, and then do as recalc does.

    On a workbook with no long job, the two commands are the same.
    """
    from pfmodel.workbook.stored_calls import refresh_file

    _finish(refresh_file(file, output, settings, long_jobs=True, **flags), output, changed=True)


def _finish(report: "Report", output: Path | None, changed: bool) -> None:
    finish(report, output)
    if changed and output is None:
        click.echo("Nothing was saved. To keep these results, add -o FILE.", err=True)
