"""The table of corrections. For each row, a test fails once formulon no longer needs it."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from pfmodel.workbook.recalc.corrections import calls, criteria, doubts, subtotals
from pfmodel.workbook.recalc.corrections.intersection import ARRAY_ARGUMENTS
from pfmodel.workbook.recalc.resolve import Site
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.scanner import Call, Node, render


class Mended(NamedTuple):
    """A fault that is not one function's. `module`, in this package, mends it."""

    name: str
    module: str


class Reworded(NamedTuple):
    """Calls that are put another way, or refused. `concerns` spares most calls the work."""

    name: str
    functions: Collection[str]
    reword: Callable[[calls.Use], str | None]
    concerns: Callable[[Call], bool] = bool


class Doubted(NamedTuple):
    """Calls that are listed as not computed when `condition` holds of their arguments."""

    name: str
    functions: Collection[str]
    condition: Callable[[calls.Use], str | None]
    given: str
    concerns: Callable[[Call], bool] = bool


MENDED = (
    Mended("table order", "tables"),
    Mended("table as a range", "tables"),
    Mended("relative name", "names"),
    Mended("name as a reference", "names"),
    Mended("subtotal of a name", "names"),
    Mended("whole columns through a name", "names"),
    Mended("name through INDIRECT", "names"),
    Mended("question mark", "names"),
    Mended("optional parameter", "names"),
    Mended("variable named as a function", "names"),
    Mended("stretched sum range", "names"),
    Mended("spill as a range", "spills"),
    Mended("spill of one value", "spills"),
    Mended("array argument", "intersection"),
    Mended("array constant", "intersection"),
    Mended("second condition", "intersection"),
    Mended("precision as displayed", "precision"),
)
_TEXT_PARTS = ("TEXTAFTER", "TEXTBEFORE")
REWORDED = (
    Reworded("argument left out", calls.DEFAULTS, calls.with_defaults, calls.leaves_out),
    Reworded("union of flows", ("IRR", "MIRR"), calls.stacked_union),
    Reworded("positions of a computed range", ("ROW", "COLUMN"), calls.counted_positions),
    Reworded("text of a formula", ("FORMULATEXT",), calls.original_formula),
    Reworded("one value at a time", calls.ONE_AT_A_TIME, calls.mapped, calls.may_have_several),
    Reworded("zero sought", calls.FIRST_LINE, calls.zero_is_not_blank, calls.may_seek_zero),
    Reworded("padding with #N/A", calls.PADDING, calls.default_padding),
    Reworded("blank if not found", _TEXT_PARTS, calls.blank_as_text),
    Reworded("several offsets", ("OFFSET",), calls.refuse_several_offsets),
    Reworded("error as a criterion", criteria.POSITIONS, criteria.as_errors),
)
DOUBTED = (
    Doubted("logical matrix", ("GROWTH", "MMULT"), doubts.has_logicals, "logical values"),
    Doubted("no delimiter", ("TEXTSPLIT",), doubts.has_no_delimiter, "an empty delimiter"),
    Doubted("text of an error", ("VALUETOTEXT",), doubts.has_error, "an error"),
    Doubted("padding with an error", calls.PADDING, doubts.pads_with_error, "an error to pad with"),
    Doubted("one value to wrap", ("WRAPCOLS", "WRAPROWS"), doubts.wraps_one_value, "one value"),
    Doubted(
        "nothing sought", ("XLOOKUP",), doubts.seeks_nothing, "nothing to seek", calls.leaves_out
    ),
    Doubted(
        "blank found",
        ("XLOOKUP", "XMATCH"),
        doubts.finds_a_blank,
        "a number for which an empty cell is found",
    ),
    Doubted(
        "hidden rows",
        subtotals.FIRST_RANGE,
        subtotals.covers_hidden_row,
        "a computed range with hidden rows",
        subtotals.has_computed_range,
    ),
    Doubted("all but an error", criteria.POSITIONS, criteria.meets_error, "an error's name"),
)
# These are wrong only where a formula works on arrays.
WITH_ARRAYS = ("COLUMN", "OFFSET", "ROW")


class Corrections:
    """The rows that concern one workbook. `spelt`: some text in it spells an error."""

    def __init__(self, book: Book, spelt: bool) -> None:
        self._book = book
        self._rows: dict[str, list[Reworded | Doubted]] = {}
        rows: list[Reworded | Doubted] = [*REWORDED, *DOUBTED]
        for row in rows:
            if spelt or row.functions is not criteria.POSITIONS:
                for function in row.functions:
                    self._rows.setdefault(function, []).append(row)

    def rows(self, call: Call) -> list[Reworded | Doubted]:
        return [row for row in self._rows.get(call.name, ()) if row.concerns(call)]

    def reworded(self, nodes: Sequence[Node], site: Site, arrays: bool) -> str:
        """`arrays` says whether ranges are worked on whole here, as with Ctrl+Shift+Enter."""

        def reword(node: Node) -> str | None:
            if not isinstance(node, Call):
                return None
            given = node.arguments
            every = arrays or node.name == "SUMPRODUCT"
            whole = ARRAY_ARGUMENTS.get(node.name, ())
            parts = [self.reworded(each, site, every or i in whole) for i, each in enumerate(given)]
            use = calls.Use(self._book, site, node, parts, arrays)
            for row in self.rows(node):
                if isinstance(row, Reworded) and (text := row.reword(use)):
                    return text
            return use.text({})

        return render(nodes, reword)
