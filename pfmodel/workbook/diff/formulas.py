"""Formulas as the user sees them, and apart from the ways in which a file may spell them."""

from collections.abc import Callable, Sequence

from pfmodel.functions.cells import Place
from pfmodel.xlsx.book import Book, Form
from pfmodel.xlsx.scanner import (
    Call,
    Kind,
    Node,
    ScanError,
    Token,
    plain_name,
    render,
    scan,
    unquote,
)


def formula_text(book: Book, place: Place) -> str | None:
    formula = book.formulas.get(place)
    if formula is None:
        return None
    if formula.form is Form.DATA_TABLE:
        table = book.data_tables.get(place)
        inputs = (table.row_input, table.column_input) if table else ()
        text = f"=TABLE({','.join(each.address if each else '' for each in inputs)})"
    else:
        try:
            text = f"={render(formula.scan())}"
        except ScanError:
            text = f"={formula.text}"
    if formula.form is Form.ORDINARY:
        return text
    return (
        f"{text} (spills)"
        if formula.form is Form.SPILL
        else f"{{{text}}} in {formula.area.address}"
    )


def meaning(
    text: str, offset: tuple[int, int] = (0, 0), follow: Callable[[Token], Token] | None = None
) -> str:
    """The same for formulas that differ only in case, spacing, quotes or the add-in's path."""
    try:
        return _plain(scan(text, *offset), follow)
    except ScanError:
        return f"{text} {offset}"


def _plain(nodes: Sequence[Node], follow: Callable[[Token], Token] | None) -> str:
    parts = []
    for index, piece in enumerate(nodes):
        node = follow(piece) if follow and isinstance(piece, Token) else piece
        prefix = f"'{unquote(node.prefix).upper()}'!" if node.prefix else ""
        if isinstance(node, Call):
            owner = "" if node.name.startswith("PF_") else prefix
            arguments = ",".join(_plain(each, follow) for each in node.arguments)
            parts.append(f"{owner}{node.name}({arguments})")
        elif node.kind is Kind.SPACE:
            # Between two ranges, a space is the operator that takes their overlap.
            inside = 0 < index < len(nodes) - 1
            if inside and _is_operand(nodes[index - 1]) and _is_operand(nodes[index + 1]):
                parts.append(" ")
        elif node.kind is Kind.NUMBER:
            parts.append(repr(float(node.body)))
        elif node.kind in (Kind.TEXT, Kind.OTHER):
            parts.append(prefix + node.body)
        else:
            parts.append(prefix + plain_name(node.body))
    return "".join(parts)


def _is_operand(node: Node) -> bool:
    return isinstance(node, Call) or node.kind is not Kind.OTHER
