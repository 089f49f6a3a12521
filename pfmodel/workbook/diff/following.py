"""Whether a formula is the same, once its references have followed their cells."""

import re

from pfmodel.functions.cells import Place
from pfmodel.workbook.diff.formulas import meaning
from pfmodel.workbook.diff.layout import Layout
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.references import is_relative, parse_area
from pfmodel.xlsx.scanner import Kind, Token, unquote

_CORNER = re.compile(r"(\$?)([A-Za-z]*)(\$?)([0-9]*)")


def formula_changed(layout: Layout, after: Book, was: Place, place: Place) -> bool:
    before = layout.before
    old, new = before.formulas.get(was), after.formulas.get(place)
    if old is None or new is None:
        return old is not new
    if (old.form, layout.area(old.own_area)) != (new.form, new.own_area):
        return True
    if table := before.data_tables.get(was):
        other = after.data_tables.get(place)
        inputs = [
            at and (layout.place(at) or "gone") for at in (table.row_input, table.column_input)
        ]
        if not other or inputs != [other.row_input, other.column_input]:
            return True
    if layout.still and old == new:
        return False
    return followed(layout, old.text, old.offset, was.sheet) != meaning(new.text, new.offset)


def followed(
    layout: Layout, text: str, offset: tuple[int, int] = (0, 0), home: str | None = None
) -> str:
    """The meaning that `text` should now have. A defined name has no `home` sheet."""
    return meaning(text, offset, None if layout.still else lambda at: _follow(layout, at, home))


def _follow(layout: Layout, token: Token, home: str | None) -> Token:
    kind, prefix, body = token
    sheet = home
    if prefix:
        spelled = unquote(prefix)
        sheet = layout.before.find_sheet(spelled)
        ends = [layout.before.find_sheet(each) or each for each in spelled.split(":")]
        title = ":".join(layout.sheets[e].sheet if e in layout.sheets else e for e in ends)
        prefix = "'" + title.replace("'", "''") + "'!"
    # A name's relative reference is an offset from whichever cell uses it.
    fixed = kind is Kind.REFERENCE and (home is not None or not is_relative(body))
    if fixed and sheet and (old := parse_area(sheet, body)):
        new = layout.area(old)
        if new is None:
            body = "(deleted)"  # Equal to nothing, so that a new #REF! is reported.
        elif new[1:] != old[1:]:
            corners = (new.corner, Place(sheet, new.bottom, new.right))
            body = ":".join(map(_respelled, body.split(":"), corners))
    return Token(kind, prefix, body)


def _respelled(corner: str, place: Place) -> str:
    """The address of `place`, with the parts and the dollars that `corner` has."""

    def spell(old: re.Match[str]) -> str:
        letters = place.address.rstrip("0123456789") if old[2] else ""
        return f"{old[1]}{letters}{old[3]}{place.row + 1 if old[4] else ''}"

    return _CORNER.sub(spell, corner, count=1)
