"""The changes to a workbook's sheets, rows and columns, each given once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pfmodel.functions.cells import Place
from pfmodel.workbook.diff.change import Change, Held
from pfmodel.workbook.diff.formulas import formula_text
from pfmodel.workbook.diff.layout import Match
from pfmodel.xlsx.book import Book


def structure_changes(
    sheet: str, match: Match, books: tuple[Book, Book], lone: tuple[list[Place], list[Place]]
) -> Iterator[Change]:
    """`lone` has the filled cells of each book that have no place in the other."""
    if sheet != match.sheet:
        yield Change("sheet renamed", match.sheet, before=sheet, after=match.sheet)
    for noun, axis in (("rows", match.rows), ("columns", match.columns)):
        gone, come = _by_line(lone[0], sheet, noun), _by_line(lone[1], match.sheet, noun)
        for verb, old, new in axis.edits():
            held = [] if new else _held(books[0], (at for line in old for at in gone[line]))
            held += [] if old else _held(books[1], (at for line in new for at in come[line]))
            first, second = _address(old, noun), _address(new, noun)
            yield Change(
                f"{noun} {verb}", match.sheet, before=first, after=second, contents=tuple(held)
            )


def _by_line(places: list[Place], sheet: str, noun: str) -> dict[int, list[Place]]:
    lines = defaultdict(list)
    for at in places:
        if at.sheet == sheet:
            lines[at.row if noun == "rows" else at.column].append(at)
    return lines


def _held(book: Book, places: Iterable[Place]) -> list[Held]:
    return [Held(at.address, book.values.get(at), formula_text(book, at)) for at in sorted(places)]


def _address(lines: list[int], noun: str) -> str | None:
    if not lines:
        return None
    ends = (lines[0], lines[-1])
    return ":".join(str(n + 1) if noun == "rows" else Place("", 0, n).address[:-1] for n in ends)
