"""Every choice has a type that mypy can check, and users still see plain words."""

from typing import get_args

import pytest

from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.inputs.classes import Method
from pfmodel.finance.inputs.loans import Repayment
from pfmodel.finance.inputs.project import Project

CHOICES = [each for each in INPUTS if each.choices]
FIELDS = [field for table in INPUTS.tables for field in table.fields if field.choices]


def test_each_convention_is_annotated_with_its_own_words():
    annotated = {name: get_args(words) for name, words in Project.__annotations__.items()}
    assert annotated == {
        each.name: each.choices
        for each in CHOICES
        if not any({*each.choices} <= {*enum} for enum in (Repayment, Method))
    }


@pytest.mark.parametrize("declared", CHOICES + FIELDS, ids=lambda each: each.name)
def test_a_choice_is_read_as_a_plain_string(declared):
    for word in declared.choices:
        read = declared.read(word.upper())
        assert (type(read), read) == (str, word)
