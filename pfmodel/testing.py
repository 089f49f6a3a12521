"""Tests of your own workbooks, for pytest or any other runner."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from pfmodel.workbook.diff import ABSOLUTE, RELATIVE, compare
from pfmodel.workbook.recalc import Report
from pfmodel.workbook.recalc.settings import Setting
from pfmodel.workbook.stored_calls import refresh
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package

__all__ = ["assert_golden"]


def assert_golden(
    workbook: str | PathLike[str],
    golden: str | PathLike[str] | None = None,
    *,
    settings: Mapping[str, Setting] | None = None,
    relative: float = RELATIVE,
    absolute: float = ABSOLUTE,
    ignore: Sequence[str] = (),
    keep_stored: bool = False,
    iterate: bool = False,
) -> Report:
    """Recalculate `workbook` in memory, and compare it with what is stored in `golden`.

    With no `golden`, the workbook is compared with its own stored values. `settings`,
    `keep_stored` and `iterate` are as for `pfmodel recalc`, and the rest as for `pfmodel diff`.
    Raises AssertionError if a cell differs, a call or check fails, or a cell cannot be computed.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    source = Book.open(Path(workbook))
    expected = source if golden is None else Book.open(Path(golden))
    data, report = refresh(
        source.package, settings or {}, long_jobs=False, keep_stored=keep_stored, iterate=iterate
    )
    fresh = Book(Package(data, str(workbook)))
    ignored = [ignore] if isinstance(ignore, str) else ignore
    found = compare(expected, fresh, relative=relative, absolute=absolute, ignore=ignored)
    lines = [] if report.ok else [f"{workbook} did not recalculate cleanly:", *report.lines()]
    if found.changes:
        lines += [f"{workbook} differs from {golden or 'its stored values'} (stored -> fresh):"]
        lines += [found.text()]
    if lines:
        raise AssertionError("\n".join(lines))
    return report
