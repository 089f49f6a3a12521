"""A recalculation's results, for whoever reads them: a person, a pipe or a program."""

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pfmodel.cli.common import aligned

if TYPE_CHECKING:
    from pfmodel.functions.cells import Cell
    from pfmodel.workbook.recalc import Report

CAUSES_SHOWN = 3
_WIDEST = 100

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the results, warnings and failures as JSON."
)


def on_a_terminal() -> bool:
    return bool(sys.stdout and sys.stdout.isatty())


def finish(
    report: "Report", written: Path | None, as_json: bool, to_try: Sequence[str] = ()
) -> None:
    """`to_try` are commands to suggest to a person."""
    from pfmodel.workbook.headlines import headlines
    from pfmodel.workbook.stored_calls.layout import UP_TO_DATE

    # Results that were stored for other inputs would pass for the answer.
    stale = any(str(UP_TO_DATE) in each.message for each in report.failed_checks)
    outputs = {} if stale else report.outputs
    if as_json:
        click.echo(_as_json(report, outputs, written))
    else:
        for line in _for_a_person(report, outputs) if on_a_terminal() else headlines(outputs):
            click.echo(line)
    for line in [*_in_brief(report.lines()), *report.notes(), *report.advice()]:
        click.echo(line, err=True)
    if written is not None and not as_json:
        click.echo(f"Wrote {written}")
    if not report.ok:
        raise SystemExit(1)
    if to_try and on_a_terminal() and not as_json:
        click.echo("\n".join(["", "Next, try:", *(f"  {each}" for each in to_try)]))


def _for_a_person(report: "Report", outputs: Mapping[str, "Cell"]) -> Iterator[str]:
    from pfmodel.workbook.summary import summarise

    if not outputs:
        return
    summary = summarise(outputs, report.cells)
    width = min(shutil.get_terminal_size().columns - 1, _WIDEST)
    if summary.figures:
        yield aligned([list(row) for row in summary.figures])
    for sentence in summary.remarks:
        yield "\n" + textwrap.fill(sentence, width)
    for warning in summary.warnings:
        yield "\n" + click.style(textwrap.fill(f"Warning: {warning}", width), "yellow", bold=True)
    yield ""


def _as_json(report: "Report", outputs: Mapping[str, "Cell"], written: Path | None) -> str:
    from pfmodel.workbook.summary import summarise

    def plain(value: "Cell") -> object:
        is_json = isinstance(value, bool | str) or (
            isinstance(value, float) and math.isfinite(value)
        )
        return value if is_json and value != "n/a" else None

    answer = {
        "ok": report.ok,
        "results": {name: plain(value) for name, value in outputs.items()},
        "warnings": summarise(outputs, {}).warnings,
        "failures": report.lines(),
        "notes": report.notes(),
        "written": written and str(written),
    }
    return json.dumps(answer, indent=2)


def _in_brief(lines: list[str]) -> Iterator[str]:
    """A table of cases can fail in new words for each case, which would bury the first cause."""
    for cell, group in groupby(lines, lambda line: line.partition(": ")[0]):
        causes = list(group)
        yield from causes[:CAUSES_SHOWN]
        if rest := causes[CAUSES_SHOWN:]:
            yield f"{cell}: and {len(rest):,} more."
