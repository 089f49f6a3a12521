"""Takes the stored results out of the working copy, so that the engine cannot see them."""

import copy
import re
from collections import Counter
from collections.abc import Collection

from pfmodel.functions.cells import Place
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.patch import Patch

_VALUE = rb'<v(?: xml:space="preserve")?+>[^<]*+</v>'
# A formula's cell as Excel writes it. The groups leave out its type and its value.
_USUAL_CELL = re.compile(
    rb'(<c r="\w++"(?: s="\d++")?+)(?: t="\w++")?+((?: cm="\d++")?+)(?: vm="\d++")?+'
    rb'(><f(?:(?: [^<>/]*+)?>[^<]++</f>| t="(?:shared|dataTable)"[^<>/]*+/>))'
    rb"(?:%b|<v ?/>)?+(?=</c>)" % _VALUE
)
_SPILLED_CELL = re.compile(rb'(<c r="(\w++)"(?: s="\d++")?+)(?: t="\w++")?+>%b</c>' % _VALUE)


def parts_without_results(book: Book, patch: Patch, spared: Collection[Place]) -> dict[str, bytes]:
    """The sheets as `patch` changes them, with nothing stored in any cell that a formula fills.

    The cells in `spared`, and those to which `patch` gives a result, keep their values.
    """
    slow = {place.sheet for place in (*spared, *patch.results.keys() & book.formulas.keys())}
    counts = Counter(place.sheet for place in book.formulas)
    bare = {}
    for sheet in counts.keys() - slow:
        # Several times faster than parsing, but to be trusted only if it met every formula.
        pieces = _USUAL_CELL.split(book.package.parts[book.sheets[sheet]])
        if len(pieces) // 4 == counts[sheet]:
            bare[book.sheets[sheet]] = b"".join(pieces)
        else:
            slow.add(sheet)
    for anchor, formula in book.formulas.items():
        if anchor.sheet in slow or formula.form is not Form.ORDINARY:
            for place in formula.area.places():
                done = place == anchor and anchor.sheet not in slow
                if place in book.values and not done and place not in spared:
                    patch.results.setdefault(place, None)
    for sheet in counts.keys() - slow:
        bare[book.sheets[sheet]] = _cleared(bare[book.sheets[sheet]], sheet, patch)
    stripped = copy.copy(book)
    stripped.package = copy.copy(book.package)
    stripped.package.parts = book.package.parts | bare
    return bare | patch.parts(stripped)


def _cleared(part: bytes, sheet: str, patch: Patch) -> bytes:
    """Without the values that `patch` clears. Those in an unusual form are left for it to do."""
    wanted = {
        at.address.encode(): at
        for at, value in patch.results.items()
        if value is None and at.sheet == sheet
    }

    def cell(found: re.Match[bytes]) -> bytes:
        if found[2] not in wanted:
            return found[0]
        del patch.results[wanted.pop(found[2])]
        return found[1] + b"/>"

    return _SPILLED_CELL.sub(cell, part) if wanted else part
