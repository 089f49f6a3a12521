"""The commands that write and recalculate workbooks."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from pfmodel.cli.market import reader_options, with_flags
from pfmodel.errors import FileError, InputError

if TYPE_CHECKING:
    from pfmodel.templates.kit.imported import Imported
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


def _on_a_mac() -> bool:
    return sys.platform == "darwin"


def _imported(template: str, files: tuple[Path, ...], options: dict[str, Any]) -> "Imported":
    from pfmodel.market.reader import read_trace
    from pfmodel.templates import history_maker

    make = history_maker(template)
    try:
        return make(read_trace(files, **options), [file.name for file in files])
    except InputError as error:
        raise InputError(with_flags(str(error))) from None


def _sam_inputs(file: Path) -> tuple[dict[str, Any], str]:
    from pfmodel.finance.sam import from_sam
    from pfmodel.finance.sam.file import MAX_BYTES, parse_case
    from pfmodel.xlsx.files import read_file

    case = parse_case(read_file(file, MAX_BYTES), str(file))
    try:
        return from_sam(case), f"The inputs are from a SAM Single Owner case, {file.name}."
    except InputError as error:
        raise InputError(f"{file}: {error}", *error.names) from None


# By the file's ending. Each gives a project's inputs, and a sentence on where they are from.
_SOURCES = {".json": _sam_inputs}


def _inputs_from(file: Path) -> tuple[dict[str, Any], str]:
    if (read := _SOURCES.get(file.suffix.lower())) is None:
        raise FileError(
            f"--from takes a .json file of SAM's inputs, and {file} is not one. In SAM, choose "
            "Generate code, then JSON for inputs."
        )
    return read(file)


@click.command()
@click.argument("template", required=False)
@click.argument("more", nargs=-1, type=FILE, metavar="[--history FILE...]")
@output("Where to write the workbook.  [default: TEMPLATE.xlsx]")
@force_option
@click.option(
    "--no-udf/--live",
    default=None,
    help="Store the PF_ calls, as Excel on a Mac needs, or keep them as live formulas.  "
    "[default: stored on a Mac, live elsewhere]",
)
@click.option(
    "--from",
    "source",
    type=FILE,
    metavar="FILE",
    help="Fill the project template from a SAM Single Owner case, saved as JSON.",
)
@click.option(
    "--history",
    multiple=True,
    type=FILE,
    metavar="FILE...",
    help="Market data for covenant-risk or merchant. The options below say how to read it.",
)
@reader_options
def new(
    template: str | None,
    more: tuple[Path, ...],
    output: Path | None,
    force: bool,
    no_udf: bool | None,
    source: Path | None,
    history: tuple[Path, ...],
    **options: Any,
) -> None:
    """Write a workbook to start from. With no TEMPLATE, list them."""
    from pfmodel.templates import TEMPLATES, build

    if more and not history:
        raise click.UsageError(f"Put --history before market data, or -o before {more[0]}.")
    if not history and any(value is not None for value in options.values()):
        raise click.UsageError("The options for reading market data need --history FILE.")
    if source is not None and template != "project":
        raise click.UsageError("--from goes with the project template: new project --from FILE.")
    if template is None:
        if history:
            raise click.UsageError("Name the template before --history.")
        width = max(map(len, TEMPLATES))
        for name, each in TEMPLATES.items():
            click.echo(f"{name:<{width}}  {each.description}")
        return
    output = output or Path(f"{template}.xlsx")
    imported = _imported(template, history + more, options) if history else None
    values, about = (None, None) if source is None else _inputs_from(source)
    if no_udf is None:
        no_udf = _on_a_mac()
    write_new(output, build(template, values, about=about, no_udf=no_udf, history=imported), force)
    for note in imported.notes if imported else ():
        click.echo(with_flags(note), err=True)
    click.echo(f"Wrote {output}")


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
