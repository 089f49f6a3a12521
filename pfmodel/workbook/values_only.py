"""A copy for someone without the add-in: values in place of the formulas that call it."""

from pfmodel.functions.cells import Place
from pfmodel.workbook.links import callers, drop_add_in_links, our_calls
from pfmodel.workbook.notice import NOTICE, VALUES_ONLY
from pfmodel.workbook.recalc import Report
from pfmodel.workbook.recalc.graph import Graph
from pfmodel.workbook.recalc.reads import reads_of
from pfmodel.workbook.recalc.resolve import Site, area_of, name_area
from pfmodel.xlsx import stored
from pfmodel.xlsx.book import Book, Form, Name
from pfmodel.xlsx.package import Package
from pfmodel.xlsx.patch import Patch
from pfmodel.xlsx.references import absolute
from pfmodel.xlsx.scanner import Call, Node, render, scan
from pfmodel.xlsx.structure import Draft

_LONGEST_LITERAL = 255


def values_only(data: bytes, report: Report) -> bytes:
    """`data`, which `report` is the recalculation of, with no call or link to the add-in."""
    book = Book(Package(data))
    names = {name for name, text in book.names.items() if our_calls(text)}
    frozen = set(callers(book))
    if names:
        frozen |= {at for at in book.formulas if names.intersection(reads_of(book, at).names)}
        names |= {name for name in book.names if names.intersection(reads_of(book, name).names)}
    if frozen and book.data_tables:
        # A what-if table over values would show the same figure in every case.
        frozen |= book.data_tables.keys() & Graph(book, {}).downstream(frozen).keys()

    patch = Patch()
    for anchor in frozen:
        patch.constants |= {at: book.values.get(at) for at in book.formulas[anchor].area.places()}
    if frozen and (name := book.find_name(NOTICE)) and (notice := name_area(book, name)):
        frozen |= book.formulas.keys() & {notice.corner}
        patch.constants[notice.corner] = VALUES_ONLY
        # The banners' stored text must agree, as nothing is calculated on opening.
        patch.results |= {
            at: VALUES_ONLY
            for at, formula in book.formulas.items()
            if NOTICE in formula.text and book.values.get(at) == book.values.get(notice.corner)
        }
    for place, formula in book.formulas.items():
        if place not in frozen and "ANCHORARRAY" in formula.text.upper():
            patch.formulas[place] = _without_spills(book, formula.scan(), place, frozen)
    draft = Draft(book, patch)
    draft.set_names(
        {
            name: _without_spills(book, scan(text), name, frozen)
            for name, text in book.names.items()
            if "ANCHORARRAY" in text.upper()
        }
        | {name: _literal(report, name) for name in names}
    )
    for sheet in {place.sheet for place in frozen}:
        _remove_formulas(draft, sheet, frozen)
    draft.drop_calculation_order()
    drop_add_in_links(draft)
    return draft.pack()


def _without_spills(book: Book, nodes: list[Node], site: Site, frozen: set[Place]) -> str:
    """`A1#` becomes the range that A1 filled, since a value does not spill."""

    def replace(node: Node) -> str | None:
        if isinstance(node, Call) and node.name == "ANCHORARRAY":
            area = area_of(book, node.arguments[0], site)
            if area and area.corner in frozen and book.formulas[area.corner].form is Form.SPILL:
                return absolute(book.formulas[area.corner].area)
        return None

    return render(nodes, replace)


def _literal(report: Report, name: Name) -> str:
    value = report.names.get(str(name))
    if isinstance(value, str) and len(value) <= _LONGEST_LITERAL:
        return '"' + value.replace('"', '""') + '"'
    return str(value).upper() if isinstance(value, bool | float) else "#N/A"


def _remove_formulas(draft: Draft, sheet: str, frozen: set[Place]) -> None:
    part = draft.book.sheets[sheet]
    for row, cells in stored.rows_of(draft.tree(part)):
        for column, cell in stored.cells_of(cells):
            if Place(sheet, row, column) in frozen:
                cell.remove(next(cell.iterchildren("{*}f")))
                cell.attrib.pop("cm", "")
    for table in draft.book.package.related(part, "table"):
        for formula in list(draft.tree(table).iter("{*}calculatedColumnFormula")):
            if our_calls(formula.text or ""):
                next(formula.iterancestors()).remove(formula)
