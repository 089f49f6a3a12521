"""The table of lines, and series under a row of dates. Expected values are worked by hand."""

import pytest
from pytest import approx

from pfmodel.functions.cells import Block, CellError, Place
from tests.cells import column, rows, run, value

N = None
# 438,000 MWh a year from 2027 to 2029, with no debt, tax or inflation.
PLANT = {
    "capacity_mw": 100,
    "capacity_factor": 0.5,
    "life_years": 3,
    "capex_per_kw": 400,
    "ppa_price": 50,
    "financial_close": "2026-12-31",
}
REVENUE = 438_000 * 50
HEAD = ["name", "kind", "amount"]
YEARS = [2027, 2028, 2029]


def grid(lines, sheet="L"):
    return Block(rows([(line[0], line[1:]) for line in lines]), Place(sheet, 0, 0))


def inputs(*lines):
    """PLANT without its price in rows 1 to 5, then `lines`."""
    return grid([*([k, v] for k, v in PLANT.items() if k != "ppa_price"), *lines], "I")


def flows(name, *arguments):
    outcome = run("PF_RESULT", arguments[0], name, *arguments[1:])
    assert outcome.problems == ()
    return outcome.rows[0][1:]


@pytest.mark.parametrize(
    "table",
    [
        [[*HEAD, *YEARS], ["rent", "cost", N, 1, 2, 3]],
        [[*HEAD, N, "CY2026", "CY2027", "CY2028", "CY2029"], ["rent", "cost", N, N, 9, 1, 2, 3]],
        [[*HEAD, 46752, "2028-12-31", 47483], ["rent", "cost", N, 1, 2, 3]],
        [[*HEAD, 1, 2, 3], ["rent", "cost", N, 1, 2, 3]],
        [[*HEAD, "Year 2", "Year 3"], ["rent", "cost", 1, 2, 3]],
        [HEAD, ["rent", "cost", 1, 2, 3]],
        [HEAD, ["rent", "cost", N, 1, 2, 3]],
        [HEAD, ["dates", N, *YEARS], ["rent", "cost", 1, 2, 3]],
        [HEAD, ["dates", N, N, *YEARS], [N], ["rent", "cost", N, 1, 2, 3]],
        [HEAD, ["dates", N, 2040, 2041], ["dates"], ["rent", "cost", 1, 2, 3]],
        [[N], ["Kind", "Name", "Unit", *YEARS, "Notes"], ["Opex", "rent", "$", 1, 2, 3, "lease"]],
    ],
)
def test_layouts_of_a_row(table):
    assert flows("rent", PLANT, "lines", grid(table)) == approx([1, 2, 3])


@pytest.mark.parametrize("table", [[HEAD], [HEAD, [N]], [[N, N], [N, ""]]])
def test_a_table_with_no_rows_is_no_lines(table):
    assert flows("ebitda", PLANT, "lines", grid(table)) == approx([REVENUE] * 3)


@pytest.mark.parametrize(
    ("per", "yearly"), [("per MWh", 4380), ("$/MW/yr", 1), ("% of revenue", REVENUE / 100)]
)
def test_spellings_of_per(per, yearly):
    table = grid([[*HEAD, "Per"], ["rent", "cost", 0.01, per]])
    assert flows("rent", PLANT, "lines", table) == approx([yearly] * 3)


@pytest.mark.parametrize(
    ("table", "start"),
    [
        ([HEAD, [N], ["a", "cots", 1]], 'L!B3: lines, row 1 ("a"): kind is "cots"'),
        ([HEAD, ["a", "cost", 1], ["A", "cost", 2]], 'L!A3: lines, row 2 ("A"): row 1 has that'),
        ([HEAD, [N, "cost", 1]], "L!A2: lines, row 1: it has no name"),
        ([HEAD, ["a", N, 1]], 'L!B2: lines, row 1 ("a"): kind is needed'),
        ([HEAD, ["a", "cost", 1, CellError.NA]], 'L!D2: lines, row 1 ("a"): amount is #N/A'),
        ([HEAD, [CellError.REF, "cost", 1]], "L!A2: lines, row 1: name is #REF!"),
        ([[*HEAD, "colour"], ["a", "cost", 1]], 'L!D1: lines: "colour" is not a field'),
        ([[*HEAD, "Kind"]], "L!D1: lines: kind heads two columns"),
        ([[*HEAD, "per"], ["a", "cost", 1, "per kW"]], 'L!D2: lines, row 1 ("a"): per is'),
        ([[*HEAD, "from_year"], ["a", "cost", 1, 0]], 'L!D2: lines, row 1 ("a"): from_year is 0'),
        ([[*HEAD, *YEARS], ["a", "cost", N, 1, N, 3]], 'L!E2: lines, row 1 ("a"): amount has no'),
        ([[*HEAD, *YEARS], ["a", "cost", 5, 1, 2, 3]], 'L!C2: lines, row 1 ("a"): amount is given'),
        ([[*HEAD, 1, 2, 3], ["a", "cost", 5, 1, 2, 3]], 'L!C2: lines, row 1 ("a"): amount is giv'),
        ([[*HEAD, 1, 2, 3], ["a", "cost", N, 1]], 'L!D2: lines, row 1 ("a"): amount has a value'),
        ([[*HEAD, 0, 1, 2]], 'L!D1: lines: the heading "0" is over year 1'),
        ([[*HEAD, "FY27", "FY28"]], 'L!D1: Among the dates, "FY27" is a financial year'),
        ([[*HEAD, 2027], ["a", "cost", N, 1, 2]], 'L!E2: lines, row 1 ("a"): a value of amount'),
        (
            [HEAD, ["a", "cost", 1, 2, 3], ["b", "cost", N, 2, 3, 4]],
            'L!C3: lines, row 2 ("b"): Value 1 of amount is blank',
        ),
    ],
)
def test_a_fault_gives_its_cell_its_row_and_its_cause(table, start):
    assert value("PF_EXPLAIN", PLANT, "lines", grid(table)).startswith(start)


def test_a_unit_that_is_only_a_note_is_flagged():
    said = value("PF_EXPLAIN", PLANT, "lines", grid([[*HEAD, "unit"], ["a", "cost", 2, "$/MWh"]]))
    assert 'Warning: L!D2: lines, row 1 ("a"): the unit "$/MWh" is only a note' in said


RENT = grid([[*HEAD, "to_year"], ["rent", "cost", 100, 2]])


def test_fields_as_inputs_and_overrides():
    assert flows("rent", PLANT | {"rent.escalation": 0.1}, "lines", RENT) == approx([100, 110, 0])
    assert flows("rent", PLANT, "Rent.To year", "", "lines", RENT) == [100, 100, 100]
    assert flows("rent", PLANT | {"rent.to_year": None}, "lines", RENT) == [100, 100, 0]
    scenario = column(["rent.to_year", "rent.amount"]), column([None, 7])
    assert flows("rent", PLANT, "lines", RENT, *scenario) == [7, 7, 0]


def test_a_field_given_apart_is_blamed_in_its_own_cell():
    said = value("PF_EXPLAIN", PLANT | {"rent.from_year": 0}, "lines", RENT)
    assert said.startswith("Inputs!B7: lines, row 1")


def test_one_table_only_and_only_as_a_pair():
    assert "lines is overridden twice" in value("PF_EXPLAIN", PLANT, "lines", RENT, "lines", RENT)
    assert 'as the pair "lines", table' in value("PF_EXPLAIN", PLANT | {"lines": "A1:C3"})


def test_studies_take_the_table_and_its_fields():
    # Undiscounted, the rent is paid twice.
    plant, before = PLANT | {"target_irr": 0}, 3 * REVENUE - 40e6
    ends = approx([before - 20, before - 600])
    assert run("PF_RESULT", plant, "npv", "lines", RENT, "rent.amount", [10, 300]).rows == [ends]
    assert (
        run("PF_TORNADO", plant, ["rent.amount", 10, 300], "npv", "lines", RENT).rows[1][3:5]
        == ends
    )
    found = value("PF_BREAK_EVEN", plant, "rent.amount", "npv", before - 600, N, N, "lines", RENT)
    assert found == approx(300)
    draws = ["rent.amount", "uniform", 0, 1e6]
    table = run("PF_MONTE_CARLO", plant, draws, "npv", 200, 1, N, "lines", RENT).rows
    assert {row[0]: row[1] for row in table}["mean"] == approx(before - 1e6, rel=1e-4)


@pytest.mark.parametrize(
    "lines",
    [
        [["dates", *YEARS], ["ppa_price", 10, 20, 30], ["inflation", 0.05]],
        [["Dates", N, 2026, *YEARS], ["ppa_price", N, 99, 10, 20, 30], ["inflation", 0.05]],
        [["dates", 2040, 2041], ["dates", 46752, 47118, "2029-12-31"], ["ppa_price", 10, 20, 30]],
        [["dates", 2040, 2041], ["dates"], ["ppa_price", 10, 20, 30]],
    ],
)
def test_series_in_the_inputs(lines):
    assert flows("revenue", inputs(*lines)) == approx([4_380_000, 8_760_000, 13_140_000])


def test_series_in_a_scenario():
    scenario = column(["dates", "ppa_price"]), [[2026, *YEARS], [99, 10, 20, 30]]
    assert flows("revenue", PLANT, *scenario) == approx([4_380_000, 8_760_000, 13_140_000])


@pytest.mark.parametrize(
    ("lines", "start"),
    [
        (
            [["dates", N, *YEARS], ["ppa_price", N, 1, N, 3]],
            "I!D7: ppa_price has no value for 2028",
        ),
        ([["dates", N, *YEARS], ["ppa_price", N, 1, "x", 3]], 'I!D7: Value 2 of ppa_price is "x"'),
        ([["dates", N, *YEARS], ["ppa_price", 5, 1, 2, 3]], "I!B7: ppa_price is given both"),
        ([["dates", *YEARS], ["ppa_price", 1, 2, 3, 4]], "I!E7: A value of ppa_price has no date"),
        ([["dates", *YEARS], ["spending_profile", 0.5, 0.5]], "I!B7: spending_profile cannot be"),
        ([["dates", 2027, 2027]], 'I!C6: Among the dates, "2027" is not later'),
        ([["dates", 2027, N, 2029]], "I!C6: Among the dates, a blank is a gap"),
        ([["dates", 2027, 47118]], 'I!C6: Among the dates, "47118" mixes years and dates'),
        ([["dates", 2027, CellError.NA]], 'I!C6: Among the dates, "#N/A"'),
        ([["dates", *YEARS], ["Year", 1, 2, 3]], "I!A7: This heading of years is under a row"),
    ],
)
def test_a_bad_series_gives_its_cell(lines, start):
    assert value("PF_EXPLAIN", inputs(*lines)).startswith(start)
