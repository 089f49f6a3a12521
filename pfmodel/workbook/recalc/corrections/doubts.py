"""Arguments for which the engine is known to differ from Excel, and no other wording helps.

Each function gives a condition on the arguments, as a formula, or None if it cannot hold.
"""

from pfmodel.workbook.recalc.corrections.calls import PADDING, Use


def has_logicals(use: Use) -> str | None:
    return f"OR({','.join(f'OR(ISLOGICAL({each}))' for each in use.parts[:2] if each)})"


def has_no_delimiter(use: Use) -> str | None:
    tests = [f'OR(({each})&""="")' for each in use.parts[1:3] if each]
    return f"OR({','.join(tests)})" if tests else "TRUE"


def has_error(use: Use) -> str | None:
    return f"OR(ISERROR({use.parts[0]}))"


def pads_with_error(use: Use) -> str | None:
    padding = "".join(use.parts[PADDING[use.call.name] :])
    return f"OR(ISERROR({padding}))" if padding else None


def wraps_one_value(use: Use) -> str | None:
    whole = f"{use.call.body}({use.parts[0]},1)"
    return f"AND(IFERROR(ROWS({use.parts[0]})*COLUMNS({use.parts[0]}),1)=1,OR(ISERROR({whole})))"


def seeks_nothing(use: Use) -> str | None:
    return f"ABS({use.parts[5]})=2" if not use.parts[0] and "".join(use.parts[5:]) else None


def finds_a_blank(use: Use) -> str | None:
    """XLOOKUP and XMATCH take an empty cell for 0, whether they seek that or the nearest number."""
    if len(use.parts) < 2 or not all(use.parts[:2]):
        return None
    sought, among, *rest = use.parts
    modes = rest[2:] if use.call.name == "XLOOKUP" else rest
    found = f"_xlfn.XLOOKUP({','.join([sought, among, among, '1', *modes])})"
    return f'OR(ISNUMBER({sought})*IFERROR({found}&""="",FALSE))'
