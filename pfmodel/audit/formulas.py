"""Turns the formula of a row into the formula of each of its cells."""

import re

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from pfmodel.audit.rows import Kind, Model, Row
from pfmodel.finance.inputs import INPUTS, LIST

# The columns of every sheet. The empty one before the periods is what the first of them opens on.
LABEL, UNIT, FIGURE, EMPTY, FIRST = range(5)
TOP = 6
TIMING = "Timing"
# The name of the numbers 1, 2, 3… that stand over the spending profile.
SPENDING_PARTS = "spending_parts"
_PROFILES = "Inputs that vary by year"

_OPTIONAL = re.compile(r"\*\(1[-+]\[([\w.]+)\?\]\)|([-+*/]?)\[([\w.]+)(?:-1)?\?\]")
_REFERENCE = re.compile(r"\[([\w.]+)(-1|\+1|:now|:before|:)?\]")
_LEADING_ZERO = re.compile(r"(^|[(,])0(?:\+|(?=-))")
# Stand for the letters of the column before, this one and the next.
_BEFORE, _NOW, _AFTER = "{0}", "{1}", "{2}"


def area(row: Row, sheet: str = "") -> str:
    """The cell of a figure, or all the periods of a row, as written on `sheet`."""
    number = TOP + row.place + 1
    if row.kind is Kind.FIGURE:
        return f"{_prefix(row, sheet)}${xl_col_to_name(FIGURE)}${number}"
    first, last = xl_col_to_name(FIRST), xl_col_to_name(FIRST + row.page.width - 1)
    return f"{_prefix(row, sheet)}${first}${number}:${last}${number}"


def pattern(model: Model, row: Row) -> str:
    """The row's formula, to be formatted with the letters of three neighbouring columns."""
    case, sheet = row.page.case, row.page.title

    def optional(term: re.Match[str]) -> str:
        key = term[1] or term[3]
        if model.find(case, key) or key in model.given:
            return term[0].replace("?", "")
        return "" if term[1] or term[2] else "0"

    def reference(found: re.Match[str]) -> str:
        key, part = found[1], found[2]
        target = model.find(case, key) or _input(model, key, whole=part == ":")
        if target is None:
            return key
        if target.kind is Kind.FIGURE or part == ":":
            return target.name or area(target, sheet)
        number = TOP + target.place + 1
        so_far = f"${xl_col_to_name(EMPTY)}{number}:"
        start = {None: _NOW, "-1": _BEFORE, "+1": _AFTER}
        start |= {":now": so_far + _NOW, ":before": so_far + _BEFORE}
        return f"{_prefix(target, sheet)}{start[part]}{number}"

    text = _LEADING_ZERO.sub(r"\1", _OPTIONAL.sub(optional, str(row.content)))
    return _REFERENCE.sub(reference, text)


def _prefix(row: Row, sheet: str) -> str:
    return "" if row.page.title == sheet else f"{quote_sheetname(row.page.title)}!"


def _input(model: Model, name: str, whole: bool) -> Row | None:
    """Note that an input is used. A profile by year gets a row that lays it out by period."""
    declared, value = INPUTS[name], model.value(name)
    if value is None:
        raise KeyError(f"{name} is blank, but a formula uses it.")
    model.used.add(name)
    if whole or declared.profile == LIST or not isinstance(value, tuple):
        return None
    page = model.pages[TIMING]
    if not any(row.label == _PROFILES for row in page.rows):
        page.heading(_PROFILES)
    label = declared.label if not name.startswith("loan_") else f"Loan {name[5]}: {declared.label}"
    formula = f"INDEX({name},1,MIN(MAX([year],1),COLUMNS({name})))"
    return page.row(name, label, declared.unit, formula)
