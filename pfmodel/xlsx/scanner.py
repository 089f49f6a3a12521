"""The formula scanner: finds the calls, references and names in a formula as a file stores it.

It knows nothing of precedence or of what a function does. Joining the pieces again gives back
the formula, so a caller can replace one piece and leave the rest as it was.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from pfmodel.xlsx import limits
from pfmodel.xlsx.references import parse_area, shift


class ScanError(ValueError):
    """A formula's brackets or quotes do not match."""


class NestingError(ScanError):
    """A formula is nested beyond the limit."""


class Kind(Enum):
    TEXT = "text"
    NUMBER = "number"
    REFERENCE = "reference"
    NAME = "name"
    TABLE = "table"
    SPACE = "space"
    OTHER = "other"


class Token(NamedTuple):
    """`prefix` is the sheet or workbook before `body`, with its quotes and its `!`."""

    kind: Kind
    prefix: str
    body: str


@dataclass(eq=False)
class Call:
    """A function with its arguments, or plain brackets if `body` is empty."""

    prefix: str
    body: str
    arguments: list[list["Node"]]

    def __post_init__(self) -> None:
        self.name = plain_name(self.body)


Node: TypeAlias = Token | Call

_STRING = r'"(?:[^"]|"")*+"'
# Letters, digits, _ . \ ? and all beyond ASCII. Said the other way round, it is slow to compile.
_LETTER = r"[^\x00-\-/:->@\[\]^`{-\xa0]"
_CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*+\])*+\]"
_SHEETS = rf"(?!{_CELL}:){_LETTER}++:{_LETTER}++|{_LETTER}++"
_PIECE = re.compile(
    rf"""(?P<mark>[(),])
    |(?P<text>{_STRING})
    |(?P<space>\s+)
    |(?P<prefix>(?:'(?:[^']|'')++'|\[[^\[\]]++\](?:{_SHEETS})?|{_SHEETS}|\#REF)!)?
     (?:(?P<reference>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}
            |\$?[0-9]{{1,7}}:\$?[0-9]{{1,7}})(?!{_LETTER}|[(\[!])
       |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-]?[0-9]+)?)
       |(?P<call>{_LETTER}++)\(
       |(?P<table>{_LETTER}*+{_BRACKETS})
       |(?P<name>{_LETTER}++)
       |(?P<other>\{{(?:{_STRING}|[^"}}])*+\}}|\#N/A|\#[A-Z/0_]+[!?]|[^"'\[\]{{}}(),]))""",
    re.VERBOSE | re.DOTALL,
)
_KINDS = {kind.value: kind for kind in Kind}
_STORAGE_PREFIX = re.compile(r"^(?:_XL(?:FN|WS|UDF|L|PM|OP)\.)+")


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """`name` in upper case, without the `_xlfn.` and the like that files put before it."""
    return _STORAGE_PREFIX.sub("", name.upper())


def unquote(prefix: str) -> str:
    """The sheet or workbook that a token's prefix names."""
    return prefix[1:-2].replace("''", "'") if prefix.startswith("'") else prefix[:-1]


def scan(formula: str, rows: int = 0, columns: int = 0) -> list[Node]:
    """The pieces of `formula`, with relative references moved by `rows` and `columns`."""
    top: list[Node] = []
    current = top
    open_calls: list[Call] = []
    position = 0
    while position < len(formula):
        piece = _PIECE.match(formula, position)
        if piece is None:
            raise ScanError(f"a quote or bracket at character {position + 1} has no partner")
        position = piece.end()
        group = piece.lastgroup or ""
        prefix, body = piece["prefix"] or "", piece[group]
        if group == "call" or body == "(":
            call = Call(prefix, body.rstrip("("), [[]])
            current.append(call)
            open_calls.append(call)
            current = call.arguments[0]
            if len(open_calls) > limits.NESTING:
                raise NestingError(f"it is nested more than {limits.NESTING} deep")
        elif body == ")":
            if not open_calls:
                raise ScanError(f"the bracket at character {position} closes nothing")
            open_calls.pop()
            current = open_calls[-1].arguments[-1] if open_calls else top
        elif body == "," and open_calls:
            current = []
            open_calls[-1].arguments.append(current)
        else:
            kind = _KINDS.get(group, Kind.OTHER)
            if kind is Kind.REFERENCE:
                if parse_area("", body) is None:  # Beyond the grid, as in ZZZ1.
                    kind = Kind.NAME
                elif rows or columns:
                    body = shift(body, rows, columns)
            current.append(Token(kind, prefix, body))
    if open_calls:
        raise ScanError("a bracket is not closed")
    return top


def render(nodes: Sequence[Node], replace: Callable[[Node], str | None] | None = None) -> str:
    """The formula text of `nodes`. Where `replace` gives text for a piece, that text is used."""
    parts = []
    for node in nodes:
        text = replace(node) if replace else None
        if text is None:
            text = node.prefix + node.body
            if isinstance(node, Call):
                text += arguments_text(node, replace)
        parts.append(text)
    return "".join(parts)


def arguments_text(node: Node, replace: Callable[[Node], str | None] | None = None) -> str:
    """The brackets and arguments that follow the name of `node`, if it is a call."""
    if not isinstance(node, Call):
        return ""
    return f"({','.join([render(each, replace) for each in node.arguments])})"


def walk(nodes: Sequence[Node]) -> Iterator[Node]:
    """Every piece at every depth, in no set order."""
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        yield node
        if isinstance(node, Call):
            for argument in node.arguments:
                waiting.extend(argument)


def solid(nodes: Sequence[Node]) -> list[Node]:
    """`nodes` without spaces."""
    return [node for node in nodes if isinstance(node, Call) or node.kind is not Kind.SPACE]


def only(nodes: Sequence[Node]) -> Node | None:
    """The one piece that `nodes` consists of, apart from spaces and brackets around it."""
    pieces = solid(nodes)
    if len(pieces) != 1:
        return None
    node = pieces[0]
    if isinstance(node, Call) and not node.body and len(node.arguments) == 1:
        return only(node.arguments[0])
    return node
