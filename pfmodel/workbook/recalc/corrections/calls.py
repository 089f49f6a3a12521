"""Other wordings of calls, which the engine gets right. Each gives None to leave a call alone."""

from collections.abc import Sequence
from typing import NamedTuple

from pfmodel.workbook.recalc.resolve import (
    Site,
    UnsupportedError,
    area_of,
    is_ours,
    may_be_reference,
    name_area,
)
from pfmodel.workbook.recalc.scratch import quoted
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

ELEMENTWISE = {"", "ABS", "COLUMN", "IF", "INT", "MONTH", "ROUND", "ROW", "TRANSPOSE", "YEAR"}
# What an argument means when it is left out, by its position from zero.
DEFAULTS = {
    "ADDRESS": {2: "1", 3: "TRUE"},
    "RANDARRAY": {0: "1", 1: "1", 2: "0", 3: "1", 4: "FALSE"},
    "SEQUENCE": {0: "1", 1: "1", 2: "1", 3: "1"},
    "TEXTAFTER": {2: "1"},
    "TEXTBEFORE": {2: "1"},
}
# The argument for which Excel gives one result to each value, and the engine does not.
ONE_AT_A_TIME = {"HLOOKUP": 2, "LOOKUP": 0, "NPV": 0, "VLOOKUP": 2}
FIRST_LINE = {"VLOOKUP": "0,1", "HLOOKUP": "1,0"}  # As INDEX takes it.
PADDING = {"EXPAND": 3, "WRAPCOLS": 2, "WRAPROWS": 2}


class Use(NamedTuple):
    """A call where it stands. `parts` are its arguments, already corrected, and `arrays` says
    whether ranges are worked on whole there, as with Ctrl+Shift+Enter.
    """

    book: Book
    site: Site
    call: Call
    parts: list[str]
    arrays: bool

    def text(self, changes: dict[int, str]) -> str:
        """The call, with other arguments at some positions."""
        parts = (changes.get(index, part) for index, part in enumerate(self.parts))
        return f"{self.call.prefix}{self.call.body}({','.join(parts)})"


def leaves_out(call: Call) -> bool:
    return not all(map(solid, call.arguments))


def with_defaults(use: Use) -> str | None:
    defaults = DEFAULTS[use.call.name]
    return use.text({i: each.strip() or defaults.get(i, "") for i, each in enumerate(use.parts)})


def stacked_union(use: Use) -> str | None:
    first = only(use.call.arguments[0])
    if not isinstance(first, Call) or first.body:
        return None
    columns = (f"_xlfn.TOCOL({render(each)},1)" for each in first.arguments)
    return use.text({0: f"_xlfn.VSTACK({','.join(columns)})"})


def counted_positions(use: Use) -> str | None:
    """ROW or COLUMN of a reference that a function works out, with no call of ours to repeat."""
    calls = [node for node in walk(use.call.arguments[0]) if isinstance(node, Call)]
    if not use.arrays or not calls or any(map(is_ours, calls)):
        return None
    name, reference = use.call.name, use.parts[0]
    size, start = f"{name}S({reference})", f"{name}(INDEX({reference},1,1))"
    shape = f"{size},1" if name == "ROW" else f"1,{size}"
    return f"IF({size}=1,{start},_xlfn.SEQUENCE({shape},{start}))"


def original_formula(use: Use) -> str | None:
    area = area_of(use.book, use.call.arguments[0], use.site)
    if area and area.size == 1 and (formula := use.book.formulas.get(area.corner)) and formula.text:
        text = f"={render(formula.scan(), _as_shown)}"
        return quoted(f"{{{text}}}" if formula.form is Form.ARRAY else text)
    return None


def may_have_several(call: Call) -> bool:
    """Whether the argument in ONE_AT_A_TIME is more than a number, a cell or a MATCH."""
    position = ONE_AT_A_TIME[call.name]
    for node in (node for each in call.arguments[position : position + 1] for node in each):
        if isinstance(node, Call):
            if node.name != "MATCH":
                return True
        elif node.kind is Kind.NAME or ":" in node.body or node.body[:1] == "{":
            return True
    return False


def mapped(use: Use) -> str | None:
    position = ONE_AT_A_TIME[use.call.name]
    given = use.call.arguments[position] if position < len(use.parts) else []
    # NPV gives a wrong number for an array, and not an error, so any that may be one is mapped.
    unknown = use.arrays and use.call.name == "NPV" and not area_of(use.book, given, use.site)
    if not (unknown or _is_several(use, given, ("ANCHORARRAY", "SEQUENCE") if use.arrays else ())):
        return None
    if position and _is_several(use, use.call.arguments[0]):
        raise UnsupportedError(f"it gives {use.call.name} several values and positions at once")
    parts = ["_xlpm.sought_" if at == position else part for at, part in enumerate(use.parts)]
    single = use._replace(parts=parts)
    one = (may_seek_zero(use.call) and zero_is_not_blank(single)) or single.text({})
    return f"_xlfn.MAP({use.parts[position]},_xlfn.LAMBDA(_xlpm.sought_,{one}))"


def may_seek_zero(call: Call) -> bool:
    """Whether VLOOKUP or HLOOKUP may be looking for exactly 0, or a blank, among cells."""
    if call.name not in FIRST_LINE or len(call.arguments) != 4:
        return False
    sought, table, _, sorted_ = call.arguments
    key = only(sought)
    is_text = isinstance(key, Token) and key.kind is Kind.TEXT
    return not is_text and may_be_reference(table) and render(sorted_).strip() not in ("TRUE", "1")


def zero_is_not_blank(use: Use) -> str | None:
    """The engine's lookups take an empty cell for the 0 that they seek. Its MATCH does not."""
    calls = (node.name for node in walk(use.call.arguments[0]) if isinstance(node, Call))
    if any(name.startswith("RAND") for name in calls):  # It cannot be worked out twice.
        return None
    sought, table, position, sorted_ = use.parts
    line = f"MATCH(0,INDEX({table},{FIRST_LINE[use.call.name]}),0)"
    cell = f"{line},{position}" if use.call.name == "VLOOKUP" else f"{position},{line}"
    zero = f"IF(({position})<1,#VALUE!,INDEX({table},{cell}))"
    return f"IF((({sought})=0)*NOT({sorted_.strip() or 0}),{zero},{use.text({})})"


def default_padding(use: Use) -> str | None:
    """#N/A is what these pad with anyway."""
    position = PADDING[use.call.name]
    if [each.strip().upper() for each in use.parts[position:]] in (["NA()"], ["#N/A"]):
        return use._replace(parts=use.parts[:position]).text({})
    return None


def blank_as_text(use: Use) -> str | None:
    area = area_of(use.book, use.call.arguments[5], use.site) if use.parts[5:] else None
    if area is None or area.size > 1:
        return None
    return use.text({5: f'IF(ISBLANK({use.parts[5]}),"",{use.parts[5]})'})


def refuse_several_offsets(use: Use) -> None:
    if any(_is_several(use, each) for each in use.call.arguments[1:]):
        raise UnsupportedError("it gives OFFSET several positions or sizes at once")


def refuse_indirect_formula(book: Book, nodes: Sequence[Node], site: Site) -> None:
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


def _is_several(use: Use, nodes: Sequence[Node], makers: Sequence[str] = ()) -> bool:
    """Whether `nodes` plainly give an array: arithmetic on ranges, on their row numbers, or on
    the results of the functions `makers`.
    """
    for node in solid(nodes):
        if isinstance(node, Call):
            inner = node.arguments if node.name in ELEMENTWISE else []
            if node.name in makers or any(_is_several(use, each, makers) for each in inner):
                return True
        elif node.body[:1] == "{" or (
            use.arrays and (area := area_of(use.book, [node], use.site)) and area.size > 1
        ):
            return True
    return False
