"""Criteria that spell an error, as in `COUNTIF(A:A,"#N/A")`. The engine takes them for text."""

import re
from collections.abc import Iterable, Sequence

from pfmodel.functions.cells import Cell
from pfmodel.workbook.recalc.corrections.calls import Use
from pfmodel.workbook.recalc.resolve import area_of
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.packed import loose
from pfmodel.xlsx.scanner import Call
from pfmodel.xlsx.stored import CLASSIC_ERRORS

_PAIRS = range(2, 255, 2)
# The positions of each function's criteria. The range that one tests comes just before it.
POSITIONS: dict[str, Sequence[int]] = {
    "AVERAGEIF": (1,),
    "AVERAGEIFS": _PAIRS,
    "COUNTIF": (1,),
    "COUNTIFS": range(1, 255, 2),
    "MAXIFS": _PAIRS,
    "MINIFS": _PAIRS,
    "SUMIF": (1,),
    "SUMIFS": _PAIRS,
}
_ERRORS = sorted(CLASSIC_ERRORS)
_SPELT = re.compile(rf'"(=|<>)?({"|".join(map(re.escape, _ERRORS))})"', re.IGNORECASE)


def spells_errors(book: Book, settings: Iterable[Cell]) -> bool:
    """Whether any text in the workbook does. Few have one, and the rest are spared the work."""
    typed = (
        v for at, v in loose(book.values).items() if type(v) is str and at not in book.formulas
    )
    texts = [f'"{each}"' for each in (*typed, *settings) if isinstance(each, str) and "#" in each]
    texts += [each.text for each in book.formulas.values() if "#" in each.text]
    return any(map(_SPELT.search, [*texts, *book.names.values()]))


def as_errors(use: Use) -> str | None:
    changes = {}
    for index in _positions(use.call):
        part = use.parts[index].strip()
        area = area_of(use.book, use.call.arguments[index], use.site)
        if (spelt := _SPELT.fullmatch(part)) and spelt[1] != "<>":
            changes[index] = spelt[2].upper()
        elif area and area.size == 1:
            cases = ",".join(f'"{error}",{error},"={error}",{error}' for error in _ERRORS)
            changes[index] = f"IF(ISTEXT({part}),_xlfn.SWITCH({part},{cases},{part}),{part})"
    return use.text(changes)


def meets_error(use: Use) -> str | None:
    """A condition: a criterion still spells an error, and its range holds that error."""
    call, parts = use.call, use.parts
    signs = '{"","=","<>"}'
    tests = [
        f'IF(SUM(IFERROR(--(_xlfn.TOCOL({parts[index]})={signs}&"{error}"),0)),'
        f"COUNTIF({parts[index - 1]},{error}),0)"
        for index in _positions(call)
        for error in _ERRORS
        if not parts[index].startswith('"') or error in parts[index].upper()
    ]
    return f"{'+'.join(tests)}>0" if tests else None


def _positions(call: Call) -> list[int]:
    return [index for index in range(len(call.arguments)) if index in POSITIONS[call.name]]
