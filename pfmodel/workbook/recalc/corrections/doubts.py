"""Arguments for which the engine is known to differ from Excel, and no other wording helps.

Each function gives a condition on the arguments `parts`, as a formula, or None if it cannot hold.
"""

from collections.abc import Sequence

from pfmodel.workbook.recalc.corrections.calls import PADDING
from pfmodel.xlsx.scanner import Call


def has_logicals(_: Call, parts: Sequence[str]) -> str | None:
    return f"OR({','.join(f'OR(ISLOGICAL({each}))' for each in parts[:2] if each)})"


def has_no_delimiter(_: Call, parts: Sequence[str]) -> str | None:
    tests = [f'OR(({each})&""="")' for each in parts[1:3] if each]
    return f"OR({','.join(tests)})" if tests else "TRUE"


def has_error(_: Call, parts: Sequence[str]) -> str | None:
    return f"OR(ISERROR({parts[0]}))"


def pads_with_error(call: Call, parts: Sequence[str]) -> str | None:
    padding = "".join(parts[PADDING[call.name] :])
    return f"OR(ISERROR({padding}))" if padding else None


def wraps_one_value(call: Call, parts: Sequence[str]) -> str | None:
    whole = f"{call.body}({parts[0]},1)"
    return f"AND(IFERROR(ROWS({parts[0]})*COLUMNS({parts[0]}),1)=1,OR(ISERROR({whole})))"


def seeks_nothing(_: Call, parts: Sequence[str]) -> str | None:
    return f"ABS({parts[5]})=2" if not parts[0] and "".join(parts[5:]) else None
