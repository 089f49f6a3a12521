"""Puts changes in the order in which a reviewer reads them: causes, and then effects."""

from collections.abc import Iterable, Iterator

from pfmodel.workbook.diff.change import Change
from pfmodel.workbook.diff.formulas import meaning
from pfmodel.xlsx.references import parse_area

TITLES = {
    "input": "Inputs",
    "formula": "Formulas and names",
    "headline": "Headline results",
    "structure": "Sheets, rows and columns",
    "result": "Other results",
}


def sections(changes: tuple[Change, ...]) -> Iterator[tuple[str, list[Change]]]:
    for role, title in TITLES.items():
        if found := [change for change in changes if change.role == role]:
            if role in ("input", "result"):
                found.sort(key=lambda change: not change.name)
            yield title, found


def grouped(changes: Iterable[Change]) -> Iterator[tuple[Change, int]]:
    """One change and a count for each formula that was filled along a row."""
    run: list[Change] = []
    for change in changes:
        if run and not _continues(run[-1], change):
            yield _joined(run)
            run = []
        run.append(change)
    if run:
        yield _joined(run)


def _joined(run: list[Change]) -> tuple[Change, int]:
    if len(run) == 1:
        return run[0], 1
    return run[0]._replace(cell=f"{run[0].cell}:{run[-1].cell}"), len(run)


def _continues(last: Change, change: Change) -> bool:
    if not (last.kind == change.kind == "formula" and last.sheet == change.sheet):
        return False
    a, b = parse_area("", last.cell or ""), parse_area("", change.cell or "")
    if not (a and b) or (a.top, a.left + 1) != (b.top, b.left):
        return False
    return all(
        meaning(str(left or ""), (0, 1)) == meaning(str(right or ""))
        for left, right in ((last.before, change.before), (last.after, change.after))
    )
