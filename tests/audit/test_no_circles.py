"""No cell rests on itself, even through a branch of an IF that LibreOffice does not take."""

from graphlib import TopologicalSorter

import pytest

from pfmodel.audit.build import lay_out
from pfmodel.audit.formulas import _RESOLVED, patterns, resolve
from pfmodel.audit.rows import Kind, Row
from pfmodel.finance.solve import read_inputs
from tests.audit.term_sheet_deals import RULES
from tests.deals import random_gated


def columns(part, now):
    if part.startswith(":+"):
        return range(now, now + int(part[2:]) + 1)
    spans = {":now": range(now + 1), ":before": range(now)}
    return spans[part] if part in spans else [now + int(part or 0)]


def precedents(deal):
    """Of each cell, by its row and column. A whole row, or a figure, has no column."""
    graph = {}
    for row in patterns(lay_out(read_inputs(deal))[0]):
        text, targets = resolve(row)
        pairs = zip(targets, _RESOLVED.findall(text), strict=True)
        pairs = [(target, part) for target, part in pairs if isinstance(target, Row)]
        places = [None] if row.kind is Kind.FIGURE else range(row.columns)
        graph[row, None] = [(row, at) for at in places]
        for now in places:
            graph[row, now] = [
                (target, at)
                for target, part in pairs
                for at in (
                    [None] if target.kind is Kind.FIGURE or part == ":" else columns(part, now)
                )
            ]
    return graph


@pytest.mark.slow
def test_no_cell_rests_on_itself():
    for deal in (*RULES.values(), *map(random_gated, range(12))):
        graph = precedents(deal)
        # Sorting raises on a circle.
        assert set(TopologicalSorter(graph).static_order()) >= graph.keys()
