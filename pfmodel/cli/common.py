"""Options and steps that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pfmodel.errors import FileError

FILE = click.Path(path_type=Path, readable=False)


class TakesSettings(click.Command):
    """A command with `--set`, which is easily left out before a second name=value."""

    allow_extra_args = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        extra = super().parse_args(ctx, args)
        if extra and not ctx.resilient_parsing:
            advice = (
                "Put --set before each name=value, with no space around the =."
                if any("=" in each for each in extra)
                else "Put -o before the file to write, and quotes around anything with spaces."
            )
            ctx.fail(f'"{" ".join(extra)}" was not expected. {advice}')
        return extra


def _settings(_: click.Context, __: click.Parameter, typed: tuple[str, ...]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for each in typed:
        name, equals, value = each.partition("=")
        if not equals or not name.strip():
            raise click.BadParameter(
                f'"{each}" is not of the form name=value, with no space at the =.'
            )
        if settings.setdefault(name.strip(), value) != value:
            raise click.BadParameter(f"{name} is set twice, with different values.")
    return settings


def output(help: str, **rest: Any) -> Callable[[Any], Any]:
    return click.option("-o", "--output", type=FILE, metavar="FILE", help=help, **rest)


set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_settings,
    help="Give a named cell, or Sheet!A1, a new value first, as in target_irr=9%, or a profile, "
    "as in capacity_factor=35%,34%,33%. Nothing after = clears it. May be repeated. "
    "`pfmodel names FILE` lists the names.",
)
keep_stored_option = click.option(
    "--keep-stored",
    is_flag=True,
    help="Take the stored values of links to other files, other add-ins and market data, and list "
    "them. One whose inputs have changed is not computed.",
)
iterate_option = click.option(
    "--iterate", is_flag=True, help="Turn iteration on, for a workbook with circular references."
)
force_option = click.option("--force", is_flag=True, help="Replace the file if it exists.")


def write_new(path: Path, data: bytes, force: bool) -> None:
    from pfmodel.xlsx.files import check_writable, write_atomic

    if path.suffix.lower() != ".xlsx":
        raise FileError(f"{path} must end in .xlsx, or Excel will not open it.")
    check_writable(path)
    if path.is_file() and not force and path.read_bytes() != data:
        raise FileError(f"{path} exists already. Choose another name, or add --force.")
    write_atomic(path, data)


def aligned(rows: list[list[str]], left: int = 1) -> str:
    """Rows as a table of text, with the first `left` columns set left and the rest right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if column < left else ">" for column in range(len(widths))]
    lines = ("  ".join(map("{:{}{}}".format, row, sides, widths)) for row in rows)
    return "\n".join(line.rstrip() for line in lines)
