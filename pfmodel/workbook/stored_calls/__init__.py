"""Stored calls: PF_ formulas that run on request, for a Mac and for long jobs. See `layout`."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pfmodel.workbook.recalc import Finding, Report, recalculate_book, recalculate_package
from pfmodel.workbook.recalc.frozen import thawed
from pfmodel.workbook.recalc.iteration import with_iteration
from pfmodel.workbook.recalc.settings import Setting
from pfmodel.workbook.stored_calls.layout import RESULT, frozen, read_calls
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.files import check_writable, write_atomic
from pfmodel.xlsx.package import Package

if TYPE_CHECKING:
    from pfmodel.workbook.stored_calls.solving import Solution

__all__ = ["refresh", "refresh_file", "refresh_package", "store"]

_MAY_BE_CUT = (
    "If its long job ran at that fixed size, the stored result may be cut off. Compute it again "
    "with: pfmodel run FILE -o FILE"
)


def store(book: Book, long_jobs: Collection[str] = (), *, everything: bool = True) -> "Solution":
    """Store and run all calls, or only those to the functions in `long_jobs`."""
    from pfmodel.workbook.stored_calls.convert import convert
    from pfmodel.workbook.stored_calls.solving import solve

    book, _ = thawed(book, frozen(book))
    return solve(convert(book, long_jobs, everything), {}, long_jobs=True)


def refresh(
    package: Package,
    settings: Mapping[str, Setting],
    *,
    long_jobs: bool,
    keep_stored: bool = False,
    iterate: bool = False,
) -> tuple[bytes, Report]:
    """Recalculate a workbook with any stored calls in it, the `long_jobs` too if asked."""
    package = with_iteration(package) if iterate else package
    if not _has_store(package):
        return recalculate_book(Book(package), settings, keep_stored)
    from pfmodel.workbook.stored_calls.solving import solve

    book = Book(package)
    book, restored = thawed(book, frozen(book))
    if restored and not long_jobs:
        long = {call.holder for call in read_calls(book) if call.long}
        restored += tuple(Finding(each.cell, _MAY_BE_CUT) for each in restored if each.cell in long)
    solution = solve(book, settings, long_jobs, keep_stored)
    return solution.data, replace(solution.report, arrays=restored + solution.report.arrays)


def refresh_package(
    package: Package,
    target: Path | None,
    settings: Mapping[str, Setting],
    *,
    long_jobs: bool = False,
    values_only: bool = False,
    keep_stored: bool = False,
    iterate: bool = False,
) -> Report:
    """As `refresh`, and write the workbook to `target`, unless that is None."""
    package = with_iteration(package) if iterate else package
    if not (values_only or _has_store(package)):
        return recalculate_package(package, target, settings, keep_stored)
    if target is not None:
        check_writable(target)
    data, report = refresh(package, settings, long_jobs=long_jobs, keep_stored=keep_stored)
    if values_only:
        from pfmodel.workbook.values_only import values_only as freeze

        data = freeze(data, report)
    if target is not None:
        write_atomic(target, data)
    return report


def refresh_file(
    source: Path, target: Path | None, settings: Mapping[str, Setting], **options: bool
) -> Report:
    """As `refresh_package`, from one file to another."""
    return refresh_package(Package.open(source), target, settings, **options)


def _has_store(package: Package) -> bool:
    return RESULT.encode() in package.parts[package.main]
