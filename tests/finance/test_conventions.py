"""Inputs are typed fields that mypy can check, and users still see plain words."""

import pytest

from pfmodel.finance.inputs import INPUTS

CHOICES = [each for each in INPUTS if each.choices]
FIELDS = [field for table in INPUTS.tables for field in table.fields if field.choices]
MISSPELT = """
from pfmodel.finance.headings import Heading
from pfmodel.finance.model import Model

def rule(model: Model) -> None:
    print(model.deal.reserves.dsra_months, model.cash_flow.debt_balance, Heading.TAX)
    print(model.deal.reserves.dsra_monhts)
    print(model.cash_flow.debt_balanse)
    print(model.journal.total(Heading.TAXX))
    print(model.deal.tax.tax_losses == "refunded")
    model.deal.reserves.dsra_months = 3.0
"""


@pytest.mark.slow
def test_mypy_refuses_a_misspelt_input_line_or_choice_and_a_change_to_a_deal(tmp_path):
    api = pytest.importorskip("mypy.api")
    (path := tmp_path / "rule.py").write_text(MISSPELT)
    errors = [line for line in api.run([str(path)])[0].splitlines() if ": error:" in line]
    assert [int(error.partition("rule.py:")[2].split(":")[0]) for error in errors] == [
        7,
        8,
        9,
        10,
        11,
    ]


def test_an_input_needs_and_rivals_only_inputs_that_exist():
    named = {name for each in INPUTS for name in (*each.needs, *each.rivals, each.within) if name}
    assert len(named) > 30
    assert {name for name in named if INPUTS.named(name) is None} == set()


@pytest.mark.parametrize("declared", CHOICES + FIELDS, ids=lambda each: each.name)
def test_a_choice_is_read_as_a_plain_string(declared):
    for word in declared.choices:
        read = declared.read(word.upper())
        assert (type(read), read) == (str, word)
