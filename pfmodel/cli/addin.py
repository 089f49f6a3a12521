"""The commands that build, install and check the add-in."""

import os
import sys
import time
from itertools import chain
from pathlib import Path

import click

from pfmodel import __version__
from pfmodel.cli.common import FILE, force_option, output
from pfmodel.errors import FileError


def _check_new(path: Path, suffix: str, force: bool) -> None:
    from pfmodel.xlsx.files import check_writable

    if path.suffix.lower() != suffix:
        raise FileError(f"{path} must end in {suffix}.")
    check_writable(path)
    if not force and os.access(path, os.F_OK):
        raise FileError(f"{path} exists already. Choose another name, or add --force.")


@click.group()
def addin() -> None:
    """Build, bundle, install or remove the Excel add-in."""


@addin.command()
@output("Where to write the add-in.", default="pfmodel.xlam", show_default=True)
@force_option
def build(output: Path, force: bool) -> None:
    """Write the add-in's file, on any system."""
    from pfmodel.excel.addin.build import build
    from pfmodel.excel.addin.install import holds
    from pfmodel.xlsx.files import check_writable, write_atomic

    if output.suffix.lower() != ".xlam":
        raise FileError(f"{output} must end in .xlam, or Excel will not load it.")
    check_writable(output)
    data = build()
    if not force and os.access(output, os.F_OK) and not holds(output, data):
        raise FileError(f"{output} exists already. Choose another name, or add --force.")
    write_atomic(output, data)
    click.echo(f"Wrote {output}")


@addin.command()
@click.argument("python", type=FILE, metavar="PYTHON.zip")
@output("Where to write the bundle.", default="pfmodel-windows.zip", show_default=True)
@force_option
def bundle(python: Path, output: Path, force: bool) -> None:
    """Write one zip that installs the add-in on Windows, with no Python or network there.

    PYTHON.zip is a zipped 64-bit CPython for Windows, such as python.org's embeddable package.
    """
    from pfmodel.excel.addin.bundle import bundle
    from pfmodel.xlsx.files import write_atomic

    _check_new(output, ".zip", force)
    if output.exists() and output.samefile(python):
        raise FileError(f"{output} is the Python to bundle. Choose another name.")
    write_atomic(output, bundle(python))
    click.echo(f"Wrote {output}\nOn Windows, unzip it and double-click Install.")


@addin.command()
def install() -> None:
    """Install the add-in for this user, to run with this Python."""
    from pfmodel.excel.addin.install import install
    from pfmodel.excel.addin.machine import this_machine

    machine = this_machine()
    install(machine)
    click.echo(f"Installed {machine.addin}\nIt runs {machine.interpreter}")
    click.echo("Restart Excel, and press Self-test on the pfmodel tab.")


@addin.command()
def remove() -> None:
    """Remove the add-in. Workbooks are left as they are."""
    from pfmodel.excel.addin.install import remove
    from pfmodel.excel.addin.machine import this_machine

    click.echo("Removed the add-in." if remove(this_machine()) else "The add-in is not installed.")


@click.command()
@click.option("--excel", is_flag=True, help="Also try it in a new Excel, and write a report.")
@output("Where --excel writes its report.  [default: pfmodel-report-DATE-TIME.txt]")
@force_option
def doctor(excel: bool, output: Path | None, force: bool) -> None:
    """Check the add-in's installation, and say how to mend it."""
    import platform

    from pfmodel.excel.addin import trial
    from pfmodel.excel.addin.doctor import examine
    from pfmodel.excel.addin.machine import this_machine
    from pfmodel.xlsx.files import write_atomic

    if output and not excel:
        raise click.UsageError("-o names the report that --excel writes.")
    report = output or Path(time.strftime("pfmodel-report-%Y%m%d-%H%M%S.txt"))
    if excel:
        _check_new(report, ".txt", force)
    machine, findings = this_machine(), []
    try:
        for finding in chain(examine(machine), trial.examine(machine) if excel else ()):
            click.echo(str(finding))
            findings.append(finding)
    finally:
        # Also after Ctrl+C, since how far a stuck Excel got is worth knowing.
        if excel:
            heading = f"pfmodel {__version__}, Python {sys.version}, {platform.platform()}"
            write_atomic(report, "\n".join([heading, *map(str, findings), ""]).encode())
            click.echo(f"Wrote {report.absolute()}")
    if any(finding.state == "FAIL" for finding in findings):
        raise SystemExit(1)
