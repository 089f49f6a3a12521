"""Excel's "Set precision as displayed", which the engine ignores."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from pfmodel.functions.cells import Cell, Place
from pfmodel.workbook.recalc.resolve import UnsupportedError
from pfmodel.xlsx import stored
from pfmodel.xlsx.book import Book, Form

_BUILT_IN = {
    **dict.fromkeys((1, 3, 5, 6, 37, 38, 41, 42), "0"),
    **dict.fromkeys((2, 4, 7, 8, 39, 40, 43, 44), "0.00"),
    **dict.fromkeys((11, 48), "0.0E+0"),
    **dict.fromkeys((12, 13), "?/?"),
    9: "0%",
    10: "0.00%",
}
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[[^\]<>=]*\]')
_DIGITS = re.compile(r"(?:[0#?,]*[0#?])?(?:\.([0#?]*))?(,*)")


class Precision:
    """`formats` holds the number format of each cell that has one, if the option is on."""

    def __init__(self, book: Book) -> None:
        self._book, package = book, book.package
        self.formats: dict[Place, str] = {}
        if b"fullPrecision" not in package.parts[package.main]:
            return
        options = package.xml(package.main).iterfind("{*}calcPr")
        if any(each.get("fullPrecision") in ("0", "false") for each in options):
            self._read_formats()

    def formula(self, place: Place, text: str) -> str:
        """The formula `text` of `place`, rounded as the cell shows it."""
        formula = self._book.formulas[place]
        found = {_decimals(self.formats.get(each, "")) for each in formula.area.places()}
        if found == {(None, None)}:
            return text
        above, below = found.pop()
        if found or above is None or below is None or formula.form is Form.DATA_TABLE:
            raise UnsupportedError("precision is as displayed, and its cells are rounded unalike")
        decimals = above if above == below else f"IF(({text})<0,{below},{above})"
        return f"IF(ISNUMBER({text}),ROUND({text},{decimals}),{text})"

    def value(self, place: Place, value: Cell) -> Cell:
        """What Excel keeps of a number that is typed into `place`."""
        if not isinstance(value, float) or place not in self.formats:
            return value
        try:
            decimals = _decimals(self.formats[place])[value < 0]
        except UnsupportedError as error:
            raise self._book.package.refuse(f"cannot take a value in {place}: {error}.") from None
        if decimals is None:
            return value
        step = Decimal(1).scaleb(-decimals)
        return float(Decimal(repr(value)).quantize(step, ROUND_HALF_UP, Context(prec=999)))

    def _read_formats(self) -> None:
        package, codes = self._book.package, {}
        for root in map(package.xml, package.related(package.main, "styles")):
            known = {str(number): code for number, code in _BUILT_IN.items()}
            for each in root.iterfind("{*}numFmts/{*}numFmt"):
                known[each.get("numFmtId", "")] = each.get("formatCode", "")
            for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                codes[str(index)] = known.get(style.get("numFmtId", ""))
        for sheet, part in self._book.sheets.items():
            for row, element in stored.rows_of(package.xml(part)):
                for column, cell in stored.cells_of(element):
                    if code := codes.get(cell.get("s", "0")):
                        self.formats[Place(sheet, row, column)] = code


def _decimals(code: str) -> tuple[int | None, int | None]:
    """The decimals that a format keeps of a positive and of a negative number. None is all."""
    found: list[int | None] = []
    for section in _DECORATION.sub("", code).lower().split(";")[:2]:
        if re.search("general|[ymdhs]", section) or not re.search("[0#?]", section):
            found.append(None)
        elif (digits := _DIGITS.fullmatch(re.sub(r"[^0#?.,/e\[]", "", section))) is None:
            raise UnsupportedError(f"precision is as displayed, and its format is {code}")
        else:
            found.append(len(digits[1] or "") + 2 * section.count("%") - 3 * len(digits[2]))
    return found[0], found[-1]
