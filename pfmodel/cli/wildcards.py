"""Wildcards in lists of files to read, which Windows' shells leave to the program."""

import glob
import os
from pathlib import Path

import click


def _matches(path: Path) -> list[Path]:
    if os.access(path, os.F_OK):
        return [path]
    # Brackets are common in the names of copies, so only * and ? are wild.
    found = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    return [Path(each) for each in sorted(found)] or [path]


def _expand(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    return tuple(each for path in paths for each in _matches(path))


def allow_wildcards(command: click.Command) -> None:
    """Expand them in each of the command's parameters that takes many files."""
    for parameter in command.params:
        if isinstance(parameter.type, click.Path) and (parameter.multiple or parameter.nargs < 0):
            parameter.callback = parameter.callback or _expand
