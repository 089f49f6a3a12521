"""The conventions of the building blocks, and what PF_WHY says that they cost."""

import pytest
from pytest import approx

from tests.cells import run, value
from tests.projects import sample_case

LATE = [0, 100, 100, 100], 0.06, [1.3] * 4
NEGATIVE = [100, 100, -150, 100, 100], 0.06, 1.3


@pytest.mark.parametrize(
    ("title", "arguments", "options", "note"),
    [
        (
            "PF_SCULPT starts the loan late",
            LATE,
            ["first_dscr"],
            'With loan_start at "first_dscr" the debt is 193.98, not 205.62.',
        ),
        (
            "PF_SCULPT passes over negative CFADS",
            NEGATIVE,
            [None, "counted"],
            'With negative_cfads at "counted" the debt is 162.56, not 259.44.',
        ),
    ],
)
def test_a_default_stays_and_its_cost_is_told(title, arguments, options, note):
    case = sample_case(title)
    for name, more in (("PF_SCULPT", []), ("PF_SCULPT_SCHEDULE", [0, 0, "debt", 0])):
        assert value(name, *arguments, *more) == approx(case["got"], abs=5e-5)
        assert value(name, *arguments, *more, *options) == approx(case["right"], abs=5e-5)
        why = run("PF_WHY", name, *arguments, *more)
        assert note in why.rows[0][0]
        assert not why.problems


def test_there_is_no_note_where_nothing_is_lost_or_the_default_is_typed():
    assert value("PF_WHY", "PF_SCULPT", [0, 100, 100], 0.06, 1.3) == ""
    assert value("PF_WHY", "PF_SCULPT", *NEGATIVE, None, "ignored", "allowed") == ""
    assert "is not a negative_cfads" in value("PF_WHY", "PF_SCULPT", *NEGATIVE, None, "yes")


def test_a_loan_that_always_pays_its_interest():
    # The first period pays the interest on 100, though the rest would repay 200.
    terms = [10, 110, 121], 0.1, 1
    options = 0, None, None, "forbidden"
    assert value("PF_SCULPT", *terms) == approx(210 / 1.1)
    assert "the debt is 100, not 190.91." in value("PF_WHY", "PF_SCULPT", *terms)
    assert run("PF_SCULPT_SCHEDULE", *terms, 0, 0, "principal", *options).rows == [
        approx([0, 0, 100])
    ]
    # Interest takes all of the first period's EBITDA, so no tax is due in it.
    taxed = [10, 500, 500], 0.1, 1, 0.5, 0, "debt"
    assert value("PF_SCULPT_SCHEDULE", *taxed, *options) == approx(100)


def test_the_llcr_says_when_it_passes_over_zeros():
    assert value("PF_LLCR", [0, 121], 0.1, 100) == approx(1.1)
    assert "the LLCR is 1.00x, not 1.10x" in value("PF_WHY", "PF_LLCR", [0, 121], 0.1, 100)
    assert run("PF_LLCR", [0, 121], 0.1, [100, 110]).rows == [approx([1, 1])]
    assert value("PF_WHY", "PF_LLCR", [None, 121], 0.1, 100) == ""
