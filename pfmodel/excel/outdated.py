"""What we tell the user of an add-in that is older than this Python's pfmodel."""

from collections.abc import Sequence

from pfmodel.functions.cells import Block, Grid

REINSTALL = "The add-in is older than pfmodel. Close Excel, and run: pfmodel addin install"
# A model with these tables shows them with PF_LINES and PF_LOANS, which that add-in lacks.
_NEWER_TABLES = ("lines", "loans")


def with_advice(name: str, arguments: Sequence[Block], rows: Grid) -> Grid:
    """An explanation, led by the advice if its model needs the new add-in."""
    if name != "PF_EXPLAIN" or not any(each.rows[0][0] in _NEWER_TABLES for each in arguments[1:]):
        return rows
    return [[f"{REINSTALL}. {cell}" for cell in row] for row in rows]
