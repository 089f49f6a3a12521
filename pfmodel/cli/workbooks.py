"""The commands that write and recalculate workbooks."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from pfmodel.cli.common import (
    FILE,
    TakesSettings,
    force_option,
    iterate_option,
    keep_stored_option,
    output,
    set_option,
    write_new,
)
from pfmodel.cli.report import finish, json_option

if TYPE_CHECKING:
    from pfmodel.workbook.recalc import Report


@click.command()
@output("Where to write the workbook.", default="pfmodel-demo.xlsx", show_default=True)
@force_option
@json_option
def demo(output: Path, force: bool, as_json: bool) -> None:
    """Write a worked example, recalculate it and print its results."""
    from pfmodel.templates import build
    from pfmodel.templates.built import built
    from pfmodel.workbook.recalc import recalculate

    write_new(output, built("templates/project.xlsx") or build("project"), force)
    to_try = [
        f"pfmodel recalc {_quoted(output)} --set target_irr=10% --set capex_per_kw=2200",
        "pfmodel new project --example australia-wind",
        "pfmodel addin install",
    ]
    finish(recalculate(output, None), output, as_json, to_try)


def _quoted(file: Path) -> str:
    return f'"{file}"' if " " in str(file) else str(file)


@click.command(cls=TakesSettings)
@click.argument("file", type=FILE)
@output("Where to write the copy, which may be FILE itself. Without it, nothing is written.")
@set_option
@click.option("--values-only", is_flag=True, help="Write values in place of the PF_ formulas.")
@keep_stored_option
@iterate_option
@json_option
def recalc(
    file: Path,
    output: Path | None,
    settings: dict[str, str],
    values_only: bool,
    as_json: bool,
    **flags: bool,
) -> None:
    """Recalculate a workbook without Excel, and print its results.

    The results are the names that begin out_. Long jobs are left to `pfmodel run`.
    """
    from pfmodel.workbook.stored_calls import refresh_file

    if values_only and (output is None or output.resolve() == file.resolve()):
        raise click.UsageError("--values-only drops formulas, so give -o with another file.")
    report = refresh_file(file, output, settings, values_only=values_only, **flags)
    _finish(report, file, output, as_json, changed=bool(settings))


@click.command(cls=TakesSettings)
@click.argument("file", type=FILE)
@output("Where to write the copy, which may be FILE itself. Without it, nothing is written.")
@set_option
@keep_stored_option
@iterate_option
@json_option
def run(
    file: Path, output: Path | None, settings: dict[str, str], as_json: bool, **flags: bool
) -> None:
    """Run a workbook's long jobs, and then do as recalc does.

    On a workbook with no long job, the two commands are the same.
    """
    from pfmodel.workbook.stored_calls import refresh_file

    report = refresh_file(file, output, settings, long_jobs=True, **flags)
    _finish(report, file, output, as_json, changed=True)


def _finish(
    report: "Report", file: Path, output: Path | None, as_json: bool, *, changed: bool
) -> None:
    latest = _quoted(output or file)
    to_try = [
        f"pfmodel recalc {latest} --json    (every result)",
        f"pfmodel names {latest}    (what --set takes)",
    ]
    if "out_llcr" in report.outputs:
        to_try.append(f"pfmodel audit {latest} -o audit.xlsx    (the model in plain formulas)")
    finish(report, output, as_json, to_try if report.outputs else ())
    if changed and output is None:
        click.echo("Nothing was saved. To keep these results, add -o FILE.", err=True)
