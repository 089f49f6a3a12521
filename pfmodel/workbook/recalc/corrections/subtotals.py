"""SUBTOTAL and AGGREGATE, which pass over hidden rows only in an address."""

import re
from functools import lru_cache

from pfmodel.workbook.recalc.corrections.calls import Use
from pfmodel.workbook.recalc.resolve import may_be_reference, sheets_of
from pfmodel.xlsx.scanner import Call, Kind, Node, Token, only, walk

# The position of each one's first range.
FIRST_RANGE = {"AGGREGATE": 2, "SUBTOTAL": 1}
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')


def has_computed_range(call: Call) -> bool:
    return any(map(_is_computed, call.arguments[FIRST_RANGE[call.name] :]))


def covers_hidden_row(use: Use) -> str | None:
    """A condition: a computed range spans a row that is hidden on a sheet that it names."""
    book, tests = use.book, []
    if _counts_hidden(use):
        return None
    for index in range(FIRST_RANGE[use.call.name], len(use.parts)):
        given, part = use.call.arguments[index], use.parts[index]
        sheets = {sheet for node in walk(given) for sheet in sheets_of(book, node, use.site.sheet)}
        parts = [book.package.parts[book.sheets[sheet]] for sheet in sheets]
        if _is_computed(given) and (runs := [run for each in parts for run in _hidden(each)]):
            firsts, lasts = (",".join(map(str, each)) for each in zip(*runs, strict=True))
            top = f"MIN(ROW(INDEX({part},1,1)))"
            tests.append(f"IFERROR(SUM(({{{lasts}}}>={top})*({{{firsts}}}<{top}+ROWS({part}))),1)")
    return f"{'+'.join(tests)}>0" if tests else None


def _counts_hidden(use: Use) -> bool:
    """Whether the call plainly asks for hidden rows too. Filtered rows never count in SUBTOTAL."""
    if use.call.name == "AGGREGATE":
        return use.parts[1] in ("0", "2", "4", "6")
    filters = any(b"filterColumn" in part for part in use.book.package.parts.values())
    return use.parts[0].isdigit() and int(use.parts[0]) < 100 and not filters


def _is_computed(nodes: list[Node]) -> bool:
    node = only(nodes)
    return may_be_reference(nodes) and not (isinstance(node, Token) and node.kind is Kind.REFERENCE)


@lru_cache(maxsize=4)
def _hidden(sheet: bytes) -> list[tuple[int, int]]:
    """The first and last row of each run of hidden rows."""
    rows = set(map(int, _HIDDEN_ROW.findall(sheet)))
    firsts = sorted(row for row in rows if row - 1 not in rows)
    return list(zip(firsts, sorted(row for row in rows if row + 1 not in rows), strict=True))
