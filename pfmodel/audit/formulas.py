"""Turns the formula of a row into the formula of each of its cells."""

import re

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from pfmodel.audit.rows import Kind, Model, Row
from pfmodel.audit.series import by_period
from pfmodel.errors import InputError

# The columns of every sheet. The empty one before the periods is what the first of them opens on.
LABEL, UNIT, FIGURE, EMPTY, FIRST = range(5)
TOP = 6
# Excel's limit, in characters.
_LONGEST = 8192

_OPTIONAL = re.compile(r"\*\(1[-+]\[([\w.]+)\?\]\)|([-+*/]?)\[([\w.]+)(?:-1)?\?\]")
_REFERENCE = re.compile(r"\[([\w.]+)(-1|\+1|:now|:before|:typed|:\+\d+|:)?\]")
_RESOLVED = re.compile(r"\[([^]]*)\]")
_LEADING_ZERO = re.compile(r"(^|[(,])0(?:\+|(?=-))")
# Stand for the letters of the column before, this one and the next.
_BEFORE, _NOW, _AFTER = "{0}", "{1}", "{2}"


def area(row: Row, sheet: str = "") -> str:
    """The cell of a figure, or all the periods of a row, as written on `sheet`."""
    number = TOP + row.place + 1
    if row.kind is Kind.FIGURE:
        return f"{_prefix(row, sheet)}${xl_col_to_name(FIGURE)}${number}"
    first, last = xl_col_to_name(FIRST), xl_col_to_name(FIRST + row.columns - 1)
    return f"{_prefix(row, sheet)}${first}${number}:${last}${number}"


def patterns(model: Model) -> dict[Row, str]:
    """The `pattern` of every row that has a formula, and of the rows that those call for."""
    found: dict[Row, str] = {}
    while rows := [
        row
        for page in model.sheets
        for row in page.rows
        if row.kind is not Kind.HEADING and isinstance(row.content, str) and row not in found
    ]:
        found |= {row: pattern(row) for row in rows}
    for row, formula in found.items():
        # The marks for columns are as long as any column's letters.
        if len(formula) >= _LONGEST:
            raise InputError(
                f'"{row.label}" adds up too many lines for one Excel formula. Merge some of them.',
                "lines",
            )
    return found


def resolve(row: Row) -> tuple[str, list[Row | str]]:
    """The row's formula with no names in its brackets, and the row or cell that each stands for."""
    model, case = row.page.model, row.page.case
    targets: list[Row | str] = []

    def optional(term: re.Match[str]) -> str:
        key = row.page.input(term[1] or term[3])
        if model.find(case, key) or key in model.given:
            return term[0].replace("?", "")
        return "" if term[1] or term[2] else "0"

    def reference(found: re.Match[str]) -> str:
        key, part = row.page.input(found[1]), found[2] or ""
        if part == ":typed":
            model.owner(key).used.add(key)
            targets.append(model.cell(key))
        else:
            targets.append(model.find(case, key) or _called_for(model, key) or model.cell(key))
        return f"[{part}]"

    text = _LEADING_ZERO.sub(r"\1", _OPTIONAL.sub(optional, str(row.content)))
    return _REFERENCE.sub(reference, text), targets


def pattern(row: Row) -> str:
    """The row's formula, to be formatted with the letters of the columns from the one before."""
    text, targets = resolve(row)
    sheet, remaining = row.page.title, iter(targets)

    def reference(found: re.Match[str]) -> str:
        target, part = next(remaining), found[1]
        if isinstance(target, str):
            return target
        if target.kind is Kind.FIGURE or part == ":":
            return target.name or area(target, sheet)
        number = TOP + target.place + 1
        so_far = f"${xl_col_to_name(EMPTY)}{number}:"
        start = {"": _NOW, "-1": _BEFORE, "+1": _AFTER}
        start |= {":now": so_far + _NOW, ":before": so_far + _BEFORE}
        if part.startswith(":+"):
            start[part] = f"{_NOW}{number}:{{{int(part[2:]) + 1}}}"
        return f"{_prefix(target, sheet)}{start[part]}{number}"

    return _RESOLVED.sub(reference, text)


def _prefix(row: Row, sheet: str) -> str:
    return "" if row.page.title == sheet else f"{quote_sheetname(row.page.title)}!"


def _called_for(model: Model, name: str) -> Row | None:
    """Write a row that was on offer, or note that an input is used. One that varies gets a row."""
    if name in model.offered:
        return model.offered[name]()
    if model.value(name) is None:
        raise KeyError(f"{name} is blank, but a formula uses it.")
    model.owner(name).used.add(name)
    return by_period(model, name) if model.varies(name) else None
