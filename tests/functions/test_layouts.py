"""Inputs as people lay them out: the cases in data/projects.json that have a `sheet_layout`."""

import json
from pathlib import Path

import pytest
from pytest import approx

import pfmodel
from pfmodel.finance.inputs import INPUTS
from pfmodel.functions.cells import Block, CellError, Place
from tests.cells import rows, run, value
from tests.projects import BASE, BASE_PRICE

CASES = json.loads((Path(__file__).parents[1] / "data/projects.json").read_text("utf-8"))
LABELS = {c["sheet_layout"]: c["right"] for c in CASES if c["title"] == "Label in place of a name"}
OFFERED = ["Capital cost", "Min DSCR", "Cost of equity", "Cost of debt"]


def case(title):
    return next(each for each in CASES if each["title"].startswith(title))


def sheet(lines):
    return Block(rows([(line[0], list(line[1:])) for line in lines]), Place("S", 0, 0))


def relabelled(label, name):
    return {label if key == name else key: typed for key, typed in BASE.items()}


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *((label, name) for label, name in LABELS.items() if label not in OFFERED),
        ("Capital cost ($/kW)", "capex_per_kw"),
        ("Fixed O&M [EUR/MW-yr]", "fixed_om_per_mw"),
        ("Interest rate (%)", "interest_rate"),
        ("Debt tenor (yrs)", "debt_tenor_years"),
    ],
)
def test_a_label_is_taken(label, name):
    assert value("PF_PRICE", relabelled(label, name)) == approx(BASE_PRICE)
    assert pfmodel.solve(relabelled(label, name)).ppa_price == approx(BASE_PRICE)


@pytest.mark.parametrize(
    ("label", "offer"),
    [
        *((label, f"Did you mean {LABELS[label]}") for label in OFFERED),
        ("Capital cost", "capex_per_kw (per kW) or total_capex (money)?"),
        ("Capacity (kW)", "capacity_mw (MW)? Units are never converted."),
        ("Capital cost ($m)", "Units are never converted."),
        ("Capital cost (k$/kW)", "Units are never converted."),
        ("Fixed O&M ($/kW/yr)", "Units are never converted."),
        ("Inflation (bp)", "Units are never converted."),
        ("Fixed O&M", 'as in "Fixed O&M (per MW a year)"'),
        ("Construction", 'as in "Construction (months)"'),
        ("Grace period", "grace_years, loan_2_grace_years or loan_3_grace_years?"),
        ("rent.escalaton", "Did you mean escalation?"),
    ],
)
def test_a_doubtful_label_is_refused_with_what_it_may_mean(label, offer):
    said = value("PF_EXPLAIN", BASE | {label: 1})
    assert said.startswith(f'Inputs!A15: "{label}" is not an input.')
    assert offer in said


@pytest.mark.parametrize("label", ["Cost of land", "Turbine count", "Sponsor"])
def test_nothing_far_fetched_is_offered(label):
    assert value("PF_EXPLAIN", BASE | {label: 1}).endswith("is not an input.")


def test_no_label_stands_for_another_input():
    for each in INPUTS:
        assert INPUTS[each.name.replace("_", " ").title()] is each
        typed = f"{each.label} ({each.unit})" if each.unit else each.label
        if sum(other.label == each.label for other in INPUTS) == 1:
            assert INPUTS[typed] is each


def test_a_case_may_be_called_by_a_label():
    table = [["Input", "Fixed gearing"], ["capex_per_kw", 1600]]
    assert run("PF_ENTRY_COSTS", BASE, table).rows[1][0] == "Fixed gearing"


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("index_first_year", 1, "yes"),
        ("index_first_year", 0.0, "no"),
        ("index_first_year", True, "yes"),
        ("day_count", "Act/360", "actual/360"),
        ("periods_per_year", "Quarterly", 4),
        ("periods_per_year", "Semi-annual", 2),
        ("year_end_month", "June", 6),
        ("year_end_month", "SEP", 9),
    ],
)
def test_spellings(name, typed, meant):
    dated = BASE | {"financial_close": "2026-12-31"}
    assert INPUTS[name].read(typed) == meant
    assert (
        value("PF_PRICE", dated | {name: typed}) == pfmodel.solve(dated | {name: meant}).ppa_price
    )


@pytest.mark.parametrize(
    ("name", "typed", "allowed"),
    [
        ("index_first_year", -1, "no or yes"),
        ("index_first_year", 2, "no or yes"),
        ("repayment", 1, "sculpted"),
        ("day_count", "Act/Act", "30/360"),
        ("periods_per_year", "Biannual", "1, 2, 4 or 12"),
    ],
)
def test_a_doubtful_spelling_is_refused(name, typed, allowed):
    assert f"It must be {allowed}" in value("PF_EXPLAIN", BASE | {name: typed})


@pytest.mark.parametrize(
    ("lines", "cell", "cause"),
    [
        ([list(BASE), list(BASE.values())], "A1", "TRANSPOSE"),
        ([[k, None, v] for k, v in BASE.items()], "B1", "The column beside the names is blank"),
        ([[None, k, v] for k, v in BASE.items()], "B1", "not in the first column"),
        ([["Input", "Base", "Low"], *([k, v, v] for k, v in BASE.items())], "C2", "pick one"),
        ([["maintenance_capex", None, None, 5e6], *BASE.items()], "B1", "type 0"),
        ([["Year", 2027, 2028], *BASE.items()], "A1", 'rename the row "dates"'),
        ([["repaymnt", "annuity"], *BASE.items()], "A1", "Did you mean repayment?"),
    ],
)
def test_a_refused_layout_is_named(lines, cell, cause):
    said = value("PF_EXPLAIN", sheet(lines))
    assert said.startswith(f"S!{cell}: ")
    assert cause in said


@pytest.mark.parametrize(
    "heading", [["Item", "Base"], ["Costs", "Value"], ["Year", 1, 2, 3], ["Input", 2027, 2028]]
)
def test_a_heading_is_passed_over(heading):
    inputs = sheet([heading, *BASE.items()])
    assert value("PF_PRICE", inputs) == approx(BASE_PRICE)
    assert "heading" not in value("PF_EXPLAIN", inputs)


CURVE = [60 + 2 * year for year in range(30)]
MERCHANT = BASE | {
    "financial_close": "2026-12-31",
    "construction_months": 24,
    "ppa_price": 50,
    "ppa_cover": 0.5,
    "merchant_escalation": 0,
    "cfads_basis": "post_tax",
    "tax_losses": "carry_forward",
}


def under(name, spell, inputs):
    years = [spell(year) for year in range(2027, 2057)]
    return sheet([[name, *years], *inputs.items(), ["merchant_price", *CURVE]])


@pytest.mark.parametrize("spell", ["CY{}".format, int])
def test_a_calendar_heading_is_read_from_year_1_and_flagged(spell):
    inputs = under("Input", spell, MERCHANT)
    assert value("PF_IRR", inputs) == approx(case("A calendar-year curve")["got"]["irr"])
    said = value("PF_EXPLAIN", inputs)
    assert "Warning: S!A1: " in said
    assert "first value of merchant_price is for year 1" in said
    assert 'rename the row "dates"' in said
    assert "heading" not in value("PF_EXPLAIN", inputs, "merchant_price", 60)


def test_renamed_dates_it_starts_in_the_year_of_operation():
    right = case("A calendar-year curve")["right"]["irr"]
    assert value("PF_IRR", under("dates", "CY{}".format, MERCHANT)) == approx(right)


def test_a_calendar_heading_that_cannot_mislead_is_not_flagged():
    inputs = under("Input", int, MERCHANT | {"construction_months": 0, "inflation": 0})
    assert "heading" not in value("PF_EXPLAIN", inputs)
    assert "heading" in value("PF_EXPLAIN", inputs, "construction_months", 6)
    assert "heading" in value("PF_EXPLAIN", inputs, "inflation", 0.02)


def test_flow_irr_takes_years_as_years():
    flows, years = [-100, 30, 40, 50], [2025, 2026, 2027, 2028]
    assert value("PF_FLOW_IRR", flows, years) == approx(case("PF_FLOW_IRR takes")["right"])
    assert value("PF_FLOW_ROOTS", flows, years) == approx(case("PF_FLOW_IRR takes")["right"])
    assert value("PF_FLOW_IRR", [-100, 121], [2025, 2027]) == approx(0.1)
    assert value("PF_FLOW_IRR", [-100, 100 * 1.1**6], [1, 2191]) == approx(0.1)
    assert value("PF_FLOW_IRR", flows, [2025, 2025, 2026, 2026]) is CellError.VALUE
    assert value("PF_FLOW_IRR", flows, [2025, 46023, 46388, 46753]) is CellError.VALUE
    assert value("PF_FLOW_IRR", flows, [0, 1, 2, 3]) is CellError.VALUE


def test_zeros_for_construction_years_are_flagged():
    inputs = BASE | {"fixed_om_per_mw": [0, 0, *[40000] * 25], "construction_months": 24}
    assert "fixed_om_per_mw" in value("PF_EXPLAIN", inputs).partition("Warning: ")[2]
