"""How a workbook holds stored calls.

A hidden sheet has a row for each call, with its formula as text, and a row for each range that the
calls read. Each row has a native formula for whether it is up to date. To their right lie blocks
of values: the calls' last results, and what the ranges held then. Names tie it all to the user's
cells, so that Excel follows inserted rows and renamed sheets for us. The first row lists the calls
that spill, since some programs save a spill as an array of a fixed size.
"""

import re
from dataclasses import dataclass

from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.frozen import fixed_arrays, frozen_spills, is_template_spill
from pfmodel.xlsx.book import Book, Name
from pfmodel.xlsx.packed import loose
from pfmodel.xlsx.scanner import Call, Kind, Node, ScanError, render, scan

SHEET = "pfmodel_store"
KEY, FORMULA, PACE, FRESH, BLOCKS = range(5)
LONG = "long job"
SPILLS = "Rows that spill:"
UP_TO_DATE = Name("check_up_to_date", None)
# Each is followed by the number of its row.
RESULT, INPUT, SEEN = "pfmodel_result_", "pfmodel_input_", "pfmodel_seen_"

# The whole formula of a cell that shows a stored result.
_HOLDER = re.compile(
    rf"(?:IF\([^,]+,)?(?:_xlfn\.SINGLE\()?({RESULT}\d+)\)?(?:,NA\(\)\))?", re.IGNORECASE
)


@dataclass(frozen=True)
class StoredCall:
    result: Name
    holder: Place
    formula: str
    long: bool


def seen(name: Name) -> Name:
    """The block that holds an input's values at the last run."""
    return Name(name.name.replace(INPUT, SEEN), None)


def has_store(book: Book) -> bool:
    return any(name.name.startswith(RESULT) for name in book.names)


def records(book: Book) -> dict[Name, tuple[str, bool]]:
    """Each row of the hidden sheet by its name: its text, and whether it is for a long job."""
    if has_store(book) and SHEET not in book.sheets:
        raise book.package.refuse(f"has lost its hidden sheet {SHEET}, which held its formulas.")
    return {
        Name(str(key), None): (
            str(book.values.get(at._replace(column=FORMULA))),
            book.values.get(at._replace(column=PACE)) == LONG,
        )
        for at, key in loose(book.values).items()
        if at.sheet == SHEET and at.column == KEY and at.row
    }


def read_calls(book: Book) -> list[StoredCall]:
    """The stored calls that a cell still shows. One that was typed over is left alone."""
    rows = records(book)
    calls: dict[Name, StoredCall] = {}
    for place, formula in book.formulas.items():
        if RESULT not in formula.text.lower():
            continue
        found = _HOLDER.fullmatch(formula.text)
        if not found:
            raise book.package.refuse(
                f"uses a stored result inside the formula in {place}. Leave the result in a cell "
                "of its own, and refer to that cell."
            )
        result = Name(found[1].lower(), None)
        if result in calls:
            raise book.package.refuse(
                f"has the same stored call in {calls[result].holder} and {place}. A copy would "
                "not follow its own inputs: type a PF_ formula there instead."
            )
        try:
            text, long = rows[result]
            calls[result] = StoredCall(result, place, _restored(book, text), long)
        except (KeyError, ScanError):
            raise book.package.refuse(
                f"has lost the formula stored for {place}: the sheet {SHEET} or a name that "
                "begins pfmodel_ was changed."
            ) from None
    return list(calls.values())


def frozen(book: Book) -> list[Place]:
    """The spills that now have a fixed size: a template's own, and those of stored calls."""
    listed = str(book.values.get(Place(SHEET, 0, FORMULA), "")).removeprefix(SPILLS).split()
    fixed = set(fixed_arrays(book))
    return frozen_spills(book) + [
        call.holder
        for call in read_calls(book)
        if call.holder in fixed
        and (
            call.result.name.removeprefix(RESULT) in listed
            or is_template_spill(book, call.holder, call.formula)
        )
    ]


def _restored(book: Book, text: str) -> str:
    def replace(node: Node) -> str | None:
        if isinstance(node, Call) or node.kind is not Kind.NAME or not node.body.startswith(INPUT):
            return None
        return book.names[Name(node.body, None)]

    return render(scan(text), replace)
