"""Our calls in a workbook's formulas, and the links to the add-in that Excel saves with them."""

import re

from pfmodel.functions import table
from pfmodel.functions.cells import Place
from pfmodel.xlsx.book import Book, relationship_attribute
from pfmodel.xlsx.package import relationships_part
from pfmodel.xlsx.scanner import Call, Node, ScanError, arguments_text, render, scan, walk
from pfmodel.xlsx.structure import Draft

_LINK_NUMBER = re.compile(r"^('?)\[(\d+)\]")
_ADD_IN = re.compile(r"pfmodel[^/\\]*\.xlam$", re.IGNORECASE)
_FORMULA_TAGS = ("f", "formula", "formula1", "formula2", "definedName", "calculatedColumnFormula")


def our_calls(formula: str) -> list[Call]:
    if "PF_" not in formula.upper():
        return []
    try:
        nodes = walk(scan(formula))
    except ScanError:
        return []
    return [node for node in nodes if isinstance(node, Call) and node.name in table.FUNCTIONS]


def callers(book: Book) -> list[Place]:
    """The cells whose own formula calls one of our functions."""
    return [place for place, formula in book.formulas.items() if our_calls(formula.text)]


def is_linked(formula: str) -> bool:
    """Whether `formula` calls one of our functions by more than its name."""
    return any(call.prefix or call.body.upper() != call.name for call in our_calls(formula))


def mended(formula: str, numbers: dict[int, int] | None = None) -> str:
    """`formula` with our functions by their bare names, and other links given new `numbers`."""

    def renumber(link: re.Match[str]) -> str:
        return f"{link[1]}[{(numbers or {}).get(int(link[2]), link[2])}]"

    def replace(node: Node) -> str:
        if isinstance(node, Call) and node.name in table.FUNCTIONS:
            return node.name + arguments_text(node, replace)
        return _LINK_NUMBER.sub(renumber, node.prefix) + node.body + arguments_text(node, replace)

    try:
        return render(scan(formula), replace)
    except ScanError:
        return formula


def drop_add_in_links(draft: Draft) -> None:
    """Remove the links to our add-in. Links to other files stay, and move up in their list."""
    package = draft.book.package
    targets = package.relationships(package.main)
    numbers: dict[int, int] = {}
    entries = draft.main.findall("{*}externalReferences/{*}externalReference")
    for number, entry in enumerate(entries, 1):
        target = targets.get(entry.get(relationship_attribute(entry), ""))
        paths = relationships_part(target.part) if target else ""
        links = package.xml(paths) if paths in package.parts else ()
        if target and any(_ADD_IN.search(link.get("Target", "")) for link in links):
            draft.drop([target.part])
            holder = next(entry.iterancestors())
            holder.remove(entry)
            if not len(holder):
                draft.main.remove(holder)
        else:
            numbers[number] = len(numbers) + 1
    if len(numbers) == len(entries):
        return
    for part, data in list(draft.parts.items()):
        if part.endswith(".xml") and re.search(rb"\[\d+\]", data):
            for element in draft.tree(part).iter(*(f"{{*}}{tag}" for tag in _FORMULA_TAGS)):
                if element.text and "[" in element.text:
                    element.text = mended(element.text, numbers)
