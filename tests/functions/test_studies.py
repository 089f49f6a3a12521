from pytest import approx

from pfmodel.functions.cells import Block, CellError, Place
from tests.cells import run, value
from tests.projects import BASE, BASE_PRICE

NO_PPA = {"target_dscr": 2.0, "target_irr": 0.14}


def test_a_table_of_cases_reads_either_way_round():
    across = [
        ["", "Target IRR", "gearing"],
        ["=1+1", "10%", None],
        [None, None, None],
        ["B", 0.2, 0],
    ]
    down = [list(column) for column in zip(*across, strict=True)]
    rows = run("PF_REVENUE_QUALITY", BASE, across).rows
    assert rows == run("PF_REVENUE_QUALITY", BASE, down).rows
    assert [row[:2] for row in rows[:2]] == [["case", "entry_cost"], ["=1+1", approx(BASE_PRICE)]]
    assert rows[2][rows[0].index("min_dscr")] is CellError.NA


def test_a_bad_cell_of_a_table_is_named():
    terms = Block([["case", "gearing"], ["A", 65.0]], Place("Terms", 3, 1))
    assert value("PF_WHY", "pf_revenue_quality", BASE, terms).startswith("Terms!C5: gearing is 65")


def test_a_case_that_fails_fails_alone():
    outcome = run("PF_ENTRY_COSTS", BASE, [["input", "Short", "Long"], ["life_years", 5, 25]])
    assert [row[1] for row in outcome.rows[1:]] == [CellError.NUM, approx(BASE_PRICE)]
    assert outcome.problems[0].startswith("case Short: debt_tenor_years is 18")


def test_no_bankable_cover_is_an_error_with_a_plain_statement():
    found = dict(run("PF_LEAST_COVER", BASE, NO_PPA, 0.95).rows)
    assert found["least_cover"] is CellError.NUM
    assert found["finding"].startswith("No cover from 0% to 100%")


def test_overrides_follow_the_optional_arguments():
    arguments = [BASE, "capex_per_kw", "debt", 50e6, None, None, "gearing", 0.5]
    assert value("PF_BREAK_EVEN", *arguments) == approx(1000)
    assert value("PF_WHY", "PF_BREAK_EVEN", *arguments) == ""


def test_monte_carlo_reports_the_cases_that_it_leaves_out():
    risks = [["Input", "Distribution", "a", "b"], ["tax_rate", "uniform", -0.1, 0.3]]
    outcome = run("PF_MONTE_CARLO", BASE, risks, ["ppa_price", "debt"], 100, 1)
    assert outcome.rows[:3] == [
        ["statistic", "ppa_price", "debt", "debt_is"],
        ["cases", 75, 75, "sized again"],
        ["missing", 25, 25, "sized again"],
    ]
    assert outcome.problems[0].startswith("25 cases failed")
