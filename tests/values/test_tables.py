import pytest

from pfmodel.finance.inputs import INPUTS


@pytest.mark.parametrize("blank", [None, "", "  ", []])
@pytest.mark.parametrize("table", ["lines", "loans"])
def test_a_blank_table_is_left_out(table, blank):
    assert INPUTS.read([(table, blank)]) == {}
