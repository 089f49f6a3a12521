"""Whether a fresh value agrees with a stored one, and which formulas read those that do not."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

from pfmodel.functions.cells import Cell, CellError, Place
from pfmodel.workbook.recalc.reads import Reads
from pfmodel.xlsx.references import Area
from pfmodel.xlsx.stored import CLASSIC_ERRORS, same


def agrees(stored: Cell, fresh: Cell, relative: float, absolute: float) -> bool:
    if isinstance(stored, float) and isinstance(fresh, float):
        return math.isclose(stored, fresh, rel_tol=relative, abs_tol=absolute)
    if stored is CellError.VALUE and isinstance(fresh, CellError):
        # A file holds #SPILL! and the other newer errors as #VALUE!.
        return fresh is stored or fresh.value not in CLASSIC_ERRORS
    return same(stored, fresh)


class CellSet:
    """Cells, arranged so that a range can be searched for them quickly."""

    def __init__(self, places: Iterable[Place]) -> None:
        self._places = sorted(places)
        self._rows: dict[str, dict[int, list[int]]] = defaultdict(dict)
        for sheet, row, column in self._places:
            self._rows[sheet].setdefault(column, []).append(row)

    def first_in(self, areas: Iterable[Area]) -> Place | None:
        for area in areas:
            columns, span = self._rows[area.sheet], range(area.left, area.right + 1)
            for column in span if len(span) < len(columns) else columns:
                rows = columns.get(column, []) if column in span else []
                index = bisect_left(rows, area.top)
                if index < len(rows) and rows[index] <= area.bottom:
                    return Place(area.sheet, rows[index], column)
        return None

    def first_within_reach(self, reads: Reads) -> Place | None:
        """One of the cells that a formula reads, or may read through OFFSET or INDIRECT."""
        found = self.first_in([*reads.areas, *reads.possible])
        return found or (self._places[0] if reads.anything and self._places else None)
