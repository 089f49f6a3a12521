"""The `pfmodel` command. Each command imports what it needs, so that all of them start quickly.

Exit status: 0 done; 1 done, but a function or a check failed; 2 the input was refused;
130 interrupted; 141 the output's pipe was closed.
"""

import contextlib
import errno
import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from pfmodel import __version__
from pfmodel.cli.wildcards import allow_wildcards
from pfmodel.errors import PfmodelError


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def main(self, *args: Any, **options: Any) -> Any:
        # On Windows, click would take `-o case[1].xlsx` as a pattern, and overwrite case1.xlsx.
        return super().main(*args, **{"windows_expand_args": False, **options})

    def invoke(self, ctx: click.Context) -> Any:
        # A console with a legacy code page must not turn a message into a crash.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            try:
                return super().invoke(ctx)
            finally:
                if sys.stdout:
                    sys.stdout.flush()  # At exit, a failure here would print a traceback.
        except PfmodelError as error:
            raise Refusal(str(error)) from None
        except MemoryError:
            raise Refusal("There is not enough memory for this job.") from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            raise SystemExit(130) from None
        except OSError as error:
            if error.filename:
                raise Refusal(f"{error.filename} cannot be used: {error.strerror}.") from None
            _discard_output()
            # Windows reports a closed pipe as an invalid argument.
            if error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL):
                raise SystemExit(141) from None
            raise Refusal(f"The system refused: {error.strerror or error}.") from None


def _discard_output() -> None:
    """Send what is left in the buffer nowhere, or Python would try to write it again at exit."""
    with contextlib.suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pfmodel")
def main() -> None:
    """Project finance for power plants, in Excel or without it."""


def _register() -> None:
    """Add each command of this package's modules, unless it belongs to a group of its own."""
    modules = [import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    found = [
        each
        for module in modules
        for each in vars(module).values()
        if isinstance(each, click.Command)
    ]
    nested = [
        each
        for group in found
        if isinstance(group, click.Group)
        for each in group.commands.values()
    ]
    for command in found:
        allow_wildcards(command)
        if command not in nested:
            main.add_command(command)


_register()
