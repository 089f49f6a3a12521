"""A line that a user named keeps its name when a later release adds a result like it."""

import pytest

import pfmodel
from pfmodel.functions.cells import Block
from pfmodel.functions.table import call


@pytest.mark.parametrize("name", ["certificate_revenue", "Certificate revenue", "Support received"])
def test_an_own_line_keeps_its_name(name):
    lines = [{"name": name, "kind": "revenue", "amount": 7}]
    flows = pfmodel.solve({"life_years": 1, "total_capex": 5, "lines": lines}).cash_flow
    assert flows[name].tolist() == [0, 7]
    inputs = Block([["life_years", 1.0], ["total_capex", 5.0]])
    table = Block([["lines"]]), Block([["name", "kind", "amount"], [name, "revenue", 7.0]])
    assert call("PF_RESULT", [inputs, Block([[name]]), *table]).rows == [[0, 7]]
    rows = call("PF_CASHFLOW", [inputs, *table]).rows
    assert [row[1:] for row in rows if row[0].lower() == name.lower()] == [[0, 7]]
