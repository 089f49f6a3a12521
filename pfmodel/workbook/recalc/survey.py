"""A first look at every formula: which call our functions, and which cannot be computed."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pfmodel.functions import table
from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc import engine
from pfmodel.workbook.recalc.intersection import ARRAY_ARGUMENTS, may_be_wrong
from pfmodel.workbook.recalc.resolve import Site, is_external, name_of
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.references import is_relative, parse_area
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    NestingError,
    Node,
    ScanError,
    Token,
    only,
    plain_name,
    render,
    scan,
    walk,
)

UNREADABLE = "its formula cannot be read"
WANTS_REFERENCE = frozenset(
    ("AREAS", "CELL", "COLUMN", "FORMULATEXT", "ISFORMULA", "ISREF", "OFFSET", "ROW", "SHEET")
)
_REWRITTEN = {"ADDRESS", "ANCHORARRAY", "FORMULATEXT", "INDIRECT", "IRR", "LOOKUP", "MIRR"}
# The arguments that give the rows and columns of the array that a function makes.
GENERATORS = {
    "EXPAND": (1, 2),
    "MAKEARRAY": (0, 1),
    "MUNIT": (0, 0),
    "RANDARRAY": (0, 1),
    "SEQUENCE": (0, 1),
}
_SYNTAX = {"", "SINGLE", "ANCHORARRAY", "_TRO_ALL", "_TRO_LEADING", "_TRO_TRAILING"}
# A cell, but not an absolute corner of a range: those show the shapes of SUMIF's ranges.
_CELL = re.compile(
    r"(?<![^-+*/^&=<>,(:! ])(?!\$\w+\$\d+:|(?<=:)\$\w+\$)\$?[A-W]?[A-Z]{1,2}\$?[1-9]\d{0,5}"
    r"(?![^-+*/^&=<>,): ])"
)
_PLAIN_CELL_FACTS = {'"address"', '"col"', '"contents"', '"row"', '"type"'}


class UnsupportedError(Exception):
    """A call cannot be computed away from its cell. The message says why."""


class _Facts(NamedTuple):
    obstacle: str | None = None
    functions: frozenset[str] = frozenset()
    rewritable: bool = False
    if_arrays: bool = False  # Rewritable too, if the formula works on arrays.
    doubtful: bool = False


@dataclass
class Survey:
    """`rewritable` formulas may need changing before the engine loads them, and `doubtful` ones
    after. `roaming` ones choose what to read as they run.
    """

    rewritable: list[Site] = field(default_factory=list)
    doubtful: list[Place] = field(default_factory=list)
    roaming: list[Site] = field(default_factory=list)
    obstacles: dict[Site, str] = field(default_factory=dict)


def is_ours(node: Node) -> bool:
    """Whether `node` calls one of our functions, under whatever path to the add-in."""
    return isinstance(node, Call) and node.name in table.FUNCTIONS


def local_names(call: Call) -> list[str]:
    """The names that a LET or a LAMBDA introduces."""
    step = {"LET": 2, "LAMBDA": 1}.get(call.name)
    declared = call.arguments[:-1:step] if step else []
    return [plain_name(render(each).strip(" []\r\n")) for each in declared]


def survey(book: Book) -> Survey:
    found = Survey()
    texts: dict[Site, str] = dict(iter(book.names.items()))
    for place, formula in book.formulas.items():
        if formula.form is not Form.DATA_TABLE:
            texts[place] = formula.text
        elif place not in book.data_tables:
            found.obstacles[place] = "its data table has lost its input cell"
    known: dict[tuple[str, str | None], _Facts] = {}
    for site, text in texts.items():
        # Formulas that differ only in the cells that they read are examined once.
        key = (_CELL.sub("A1", text), site.sheet)
        facts = known.get(key)
        if facts is None or facts.obstacle:
            facts = known[key] = _examine(book, site, text)
        ordinary = isinstance(site, Place) and book.formulas[site].form is Form.ORDINARY
        if facts.obstacle:
            found.obstacles[site] = facts.obstacle
        elif facts.rewritable or (facts.if_arrays and not ordinary):
            found.rewritable.append(site)
        if facts.doubtful and ordinary and isinstance(site, Place):
            found.doubtful.append(site)
        if not facts.functions.isdisjoint(("OFFSET", "INDIRECT")):
            found.roaming.append(site)
    return found


def _is_fixed(book: Book, name: Name) -> bool:
    """Whether `name` is simply an absolute reference, which the engine needs no help with."""
    try:
        node = only(scan(book.names[name]))
    except ScanError:
        return False
    if not isinstance(node, Token) or node.kind is not Kind.REFERENCE or is_relative(node.body):
        return False
    area = parse_area("", node.body)
    return not (area and area.is_whole)


def _may_stretch(call: Call) -> bool:
    """Whether `call` may be a SUMIF whose two ranges differ in shape."""
    if call.name not in ("SUMIF", "AVERAGEIF") or len(call.arguments) != 3:
        return False
    shapes = set()
    for node in map(only, call.arguments[::2]):
        area = parse_area("", node.body) if isinstance(node, Token) else None
        if node is None or area is None or is_relative(node.body):
            return True
        shapes.add((area.height, area.width))
    return len(shapes) > 1


def _examine(book: Book, site: Site, text: str) -> _Facts:
    try:
        nodes = list(walk(scan(text)))
    except NestingError as error:
        raise book.package.refuse(f"has a formula in {site} that is refused: {error}.") from None
    except ScanError as error:
        return _Facts(f"{UNREADABLE}: {error}")
    calls = [node for node in nodes if isinstance(node, Call)]
    if any(node.prefix and is_external(book, node) for node in nodes if isinstance(node, Token)):
        return _Facts("it links to another workbook")
    variables = [name for call in calls for name in local_names(call)]
    for call in calls:
        if obstacle := _obstacle(book, site, call, variables):
            return _Facts(obstacle)
    functions = frozenset(call.name for call in calls)
    names = {name for node in nodes if (name := name_of(book, node, site.sheet))}
    if_arrays = not functions.isdisjoint(("ROW", "COLUMN", "OFFSET"))
    rewritable = (
        any(is_ours(call) or call.name in _REWRITTEN or _may_stretch(call) for call in calls)
        or not functions.isdisjoint(GENERATORS)
        or not all(_is_fixed(book, name) for name in names)
        or bool(names and functions & WANTS_REFERENCE)
        or (if_arrays and not functions.isdisjoint(("SUMPRODUCT", *ARRAY_ARGUMENTS)))
    )
    doubtful = any(may_be_wrong(book, node, site.sheet) for node in nodes)
    return _Facts(None, functions, rewritable, if_arrays, doubtful)


def _obstacle(book: Book, site: Site, call: Call, variables: Sequence[str]) -> str | None:
    name = call.name
    if name in _SYNTAX or is_ours(call) or name in variables or name_of(book, call, site.sheet):
        return None
    if name.startswith("PF_"):
        nearest = difflib.get_close_matches(name, table.FUNCTIONS, 1)
        hint = f" (the nearest is {nearest[0]})" if nearest else ""
        return f"it calls {name}, which is not a pfmodel function{hint}"
    if call.prefix or "_XLL." in call.body.upper() or not engine.computes(name):
        return f"it calls {name}, which needs Excel, a macro or another add-in"
    if name == "SHEETS" and not render(call.arguments[0]).strip():
        return "it calls SHEETS(), which would count the sheets added for recalculating"
    if name in ("CELL", "INFO"):
        topic = only(call.arguments[0])
        plain = isinstance(topic, Token) and topic.kind is Kind.TEXT and len(call.arguments) == 2
        if not (topic and plain and topic.body.lower() in _PLAIN_CELL_FACTS):
            return f"it calls {name}({render(call.arguments[0])}), which only Excel can answer"
    return None
