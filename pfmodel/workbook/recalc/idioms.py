"""Rewords, in the working copy, idioms of financial models that the engine gets wrong.

It takes only the first of `ROW(INDIRECT("1:5"))` in arithmetic, looks up one value at a time,
refuses `IRR((A1,C1:F1))`, and reads an argument left out of ADDRESS as zero. FORMULATEXT would
show the working copy's formulas.
"""

from collections.abc import Sequence

from pfmodel.workbook.recalc.intersection import ARRAY_ARGUMENTS
from pfmodel.workbook.recalc.resolve import Site, area_of, name_area
from pfmodel.workbook.recalc.scratch import quoted
from pfmodel.workbook.recalc.survey import UnsupportedError, is_ours
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    Token,
    arguments_text,
    only,
    render,
    solid,
    walk,
)

_ADDRESS_DEFAULTS = {2: "1", 3: "TRUE"}
ELEMENTWISE = {"", "ABS", "COLUMN", "IF", "INT", "MONTH", "ROUND", "ROW", "TRANSPOSE", "YEAR"}


def reworded(book: Book, nodes: Sequence[Node], site: Site, arrays: bool) -> str:
    """`arrays` says whether ranges are worked on whole here, as with Ctrl+Shift+Enter."""

    def reword(node: Node) -> str | None:
        if not isinstance(node, Call):
            return None
        name, given = node.name, node.arguments
        whole = range(len(given)) if name == "SUMPRODUCT" else ARRAY_ARGUMENTS.get(name, ())
        parts = [reworded(book, each, site, arrays or i in whole) for i, each in enumerate(given)]
        first = only(given[0])
        if name == "ADDRESS":
            parts = [each.strip() or _ADDRESS_DEFAULTS.get(i, "") for i, each in enumerate(parts)]
        elif name in ("IRR", "MIRR") and isinstance(first, Call) and not first.body:
            columns = (f"_xlfn.TOCOL({render(each)},1)" for each in first.arguments)
            parts[0] = f"_xlfn.VSTACK({','.join(columns)})"
        elif name in ("ROW", "COLUMN") and arrays and _is_computed(given[0]):
            size, start = f"{name}S({parts[0]})", f"{name}(INDEX({parts[0]},1,1))"
            shape = f"{size},1" if name == "ROW" else f"1,{size}"
            return f"IF({size}=1,{start},_xlfn.SEQUENCE({shape},{start}))"
        elif name == "FORMULATEXT" and (area := area_of(book, given[0], site)):
            if area.size == 1 and (formula := book.formulas.get(area.corner)) and formula.text:
                text = f"={render(formula.scan(), _as_shown)}"
                return quoted(f"{{{text}}}" if formula.form is Form.ARRAY else text)
        elif name == "LOOKUP" and _is_several(book, given[0], site, arrays):
            one = f"LOOKUP({','.join(['_xlpm.sought_', *parts[1:]])})"
            return f"_xlfn.MAP({parts[0]},_xlfn.LAMBDA(_xlpm.sought_,{one}))"
        elif name == "OFFSET" and any(_is_several(book, each, site, arrays) for each in given[1:]):
            raise UnsupportedError("it gives OFFSET several positions or sizes at once")
        return f"{node.prefix}{node.body}({','.join(parts)})"

    return render(nodes, reword)


def check_indirect(book: Book, nodes: Sequence[Node], site: Site) -> None:
    for call in walk(nodes):
        text = only(call.arguments[0]) if isinstance(call, Call) and call.name == "INDIRECT" else 0
        if isinstance(text, Token) and text.kind is Kind.TEXT:
            name = book.find_name(text.body[1:-1], site.sheet)
            if name and not name_area(book, name):
                raise UnsupportedError(f"it gives INDIRECT the name {name}, which is a formula")


def _as_shown(node: Node) -> str | None:
    """`node` without what only a file puts before it."""
    if isinstance(node, Token):
        return node.body[6:] if node.body.startswith("_xlpm.") else None
    if node.name in ("SINGLE", "ANCHORARRAY"):
        inner = render(node.arguments[0], _as_shown)
        return f"@{inner}" if node.name == "SINGLE" else f"{inner}#"
    if is_ours(node) or node.body.startswith("_xl"):
        return node.name + arguments_text(node, _as_shown)
    return None


def _is_computed(nodes: Sequence[Node]) -> bool:
    """Whether a function works out the reference `nodes`, with no call of ours to repeat."""
    calls = [node for node in walk(nodes) if isinstance(node, Call)]
    return bool(calls) and not any(map(is_ours, calls))


def _is_several(book: Book, nodes: Sequence[Node], site: Site, arrays: bool) -> bool:
    """Whether `nodes` plainly give an array: arithmetic on ranges, or on their row numbers."""
    for node in solid(nodes):
        if isinstance(node, Call):
            if node.name in ELEMENTWISE and any(
                _is_several(book, each, site, arrays) for each in node.arguments
            ):
                return True
        elif node.body[:1] == "{" or (
            arrays and (area := area_of(book, [node], site)) and area.size > 1
        ):
            return True
    return False
