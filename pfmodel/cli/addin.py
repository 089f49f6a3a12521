"""The commands that build, install and check the add-in."""

import os
from pathlib import Path

import click

from pfmodel.cli.common import force_option, output
from pfmodel.errors import FileError


@click.group()
def addin() -> None:
    """Build, install or remove the Excel add-in."""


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
def doctor() -> None:
    """Check the add-in's installation, and say how to mend it."""
    from pfmodel.excel.addin.doctor import examine
    from pfmodel.excel.addin.machine import this_machine

    failed = False
    for finding in examine(this_machine()):
        click.echo(f"{finding.state:<6}{finding.subject:<17}{finding.text}")
        if finding.remedy:
            click.echo(f"{'':<23}{finding.remedy}")
        failed |= finding.state == "FAIL"
    if failed:
        raise SystemExit(1)
