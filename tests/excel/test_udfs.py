"""The functions as xlwings calls them, with arguments in the forms that COM delivers."""

import pytest
from pytest import approx

from pfmodel.functions.table import FUNCTIONS
from tests.cells import rows
from tests.excel.com_bridge import MISSING, com_error, started
from tests.projects import BASE, BASE_PRICE, SAM_CASES


def value2(inputs):
    return tuple(map(tuple, rows(inputs)))


def test_every_function_of_the_table_is_registered_with_its_help(bridge):
    registered = bridge.registered()
    assert set(registered) == {*FUNCTIONS, "compute", "load"}
    for name, function in FUNCTIONS.items():
        assert registered[name]["ret"]["doc"] == function.help
        assert registered[name]["args"][0]["doc"] == function.arguments[0].help


def test_the_first_call_loads_only_what_it_needs():
    with started() as fresh:
        assert fresh.call("PF_PRICE", value2(BASE)) == approx(BASE_PRICE)
        slow = {
            "pandas",
            "scipy",
            "openpyxl",
            "formulon",
            "wasmtime",
            "highspy",
            "matplotlib",
            "tqdm",
        }
        assert not slow & fresh.loaded()
        assert (
            fresh.call("PF_TORNADO", value2(BASE), (("tax_rate", 0.2, 0.3),), "debt")[1][1] == 0.2
        )


def test_the_sam_cases(bridge):
    functions = {"PF_PRICE": "ppa_price", "PF_GEARING": "gearing", "PF_DSCR": "min_dscr"}
    for case in SAM_CASES:
        inputs, expected = value2(case["inputs"]), case["expected"]
        for function, name in functions.items():
            assert bridge.call(function, inputs) == approx(expected[name], rel=1e-6)
        assert bridge.call("PF_RESULT", inputs, "debt") == approx(expected["debt"], rel=1e-6)
        assert bridge.call("PF_IRR", inputs) == approx(expected["equity_irr"], abs=1e-6)


def test_rows_and_columns_keep_their_direction(bridge):
    gearing = [value2(BASE), "gearing"]
    assert bridge.call("PF_GEARING", *gearing, ((0.4, 0.5),)) == approx([0.4, 0.5])
    assert bridge.call("PF_GEARING", *gearing, ((0.4,), (0.5,))) == [approx([0.4]), approx([0.5])]


def test_tables_spill(bridge):
    assert bridge.call("PF_SUMMARY", value2(BASE))[0] == ["PPA price", approx(BASE_PRICE)]
    assert bridge.call("PF_CASHFLOW", value2(BASE))[0] == ["Year", *range(26)]


@pytest.mark.parametrize("blank", [None, "", MISSING])
def test_a_blank_override_leaves_the_input_out(bridge, blank):
    inputs = value2(BASE | {"ppa_price": 60})
    assert bridge.call("PF_PRICE", inputs, "ppa_price", blank) == approx(BASE_PRICE)


@pytest.mark.parametrize(
    ("number", "text"), [(2042, "#N/A"), (2045, "#SPILL!"), (2051, "#UNKNOWN!")]
)
def test_an_error_cell_is_never_taken_for_a_blank_or_a_number(bridge, number, text):
    inputs = (*value2(BASE), ("ancillary_cost_per_mwh", com_error(number)))
    assert bridge.call("PF_PRICE", inputs) == "#VALUE!"
    said = bridge.call("PF_EXPLAIN", inputs, "\x013\t2\tWind farm")
    assert said == f"'Wind farm'!C17: ancillary_cost_per_mwh is {text}."
