"""A first look at every formula: which call our functions, and which cannot be computed."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pfmodel.functions import table
from pfmodel.functions.cells import Cell, Place
from pfmodel.workbook.recalc import engine
from pfmodel.workbook.recalc.corrections.criteria import spells_errors
from pfmodel.workbook.recalc.corrections.intersection import ARRAY_ARGUMENTS, may_be_wrong
from pfmodel.workbook.recalc.corrections.names import needs_repair
from pfmodel.workbook.recalc.corrections.rows import WITH_ARRAYS, Corrections
from pfmodel.workbook.recalc.resolve import Site, is_external, is_ours, local_names, name_of
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    NestingError,
    ScanError,
    Token,
    only,
    render,
    scan,
    walk,
)

UNREADABLE = "its formula cannot be read"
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

    corrections: Corrections
    rewritable: list[Site] = field(default_factory=list)
    doubtful: list[Place] = field(default_factory=list)
    roaming: list[Site] = field(default_factory=list)
    obstacles: dict[Site, str] = field(default_factory=dict)


def survey(book: Book, settings: Iterable[Cell] = ()) -> Survey:
    found = Survey(Corrections(book, spells_errors(book, settings)))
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
            facts = known[key] = _examine(book, site, text, found.corrections)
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


def _examine(book: Book, site: Site, text: str, corrections: Corrections) -> _Facts:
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
    if_arrays = not functions.isdisjoint(WITH_ARRAYS)
    rewritable = (
        any(is_ours(c) or (c.name not in WITH_ARRAYS and corrections.rows(c)) for c in calls)
        or not functions.isdisjoint(GENERATORS)
        or needs_repair(book, nodes, site)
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
