"""Lines, each against a case worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel import InputError, solve
from pfmodel.finance.inputs.lines import MAX_LINES
from tests.projects import BASE, without
from tests.public_deals import line

# 1,000 MWh a year, sold for 100,000; it costs 200,000 to build.
PLANT = {
    "capacity_mw": 2,
    "capacity_factor": 500 / 8760,
    "life_years": 4,
    "total_capex": 200_000,
    "ppa_price": 100,
}
LOAN = {"target_dscr": 2, "debt_tenor_years": 2, "interest_rate": 0}


def flows(name, *lines, **inputs):
    return solve(PLANT | inputs | {"lines": list(lines)}).cash_flow[name].tolist()


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"amount": 100}, [100, 110, 121, 133.1]),
        ({"amount": 100, "escalation": 0}, [100] * 4),
        ({"amount": 100, "escalation": -0.5, "from_year": 2, "to_year": 3}, [0, 50, 25, 0]),
        ({"amount": 100, "escalation": [0, 0.1, 0, 1 / 11]}, [100, 110, 110, 120]),
        ({"amount": 100, "per": "mw"}, [200, 220, 242, 266.2]),
        ({"amount": 1, "per": "mwh", "from_year": 4}, [0, 0, 0, 1331]),
        ({"amount": 0.01, "per": "revenue"}, [1000, 1100, 1210, 1331]),
        ({"amount": 0.01, "per": "capex"}, [2000] * 4),
        ({"amount": 0.01, "per": "capex", "escalation": 0.5}, [2000, 3000, 4500, 6750]),
        ({"amount": [10, 20], "to_year": 2}, [10, 22, 0, 0]),
    ],
)
@pytest.mark.parametrize("periods", [1, 4])
def test_a_cost_line(fields, expected, periods):
    inputs = {"inflation": 0.1, "periods_per_year": periods}
    table = solve(PLANT | inputs | {"lines": [{"name": "x", "kind": "cost", **fields}]}).cash_flow
    by_year = table.groupby("year")[["x", "other_costs", "operating_costs"]].sum()
    for name in by_year:
        assert by_year[name].tolist() == approx([0, *expected])


@pytest.mark.parametrize(
    ("named", "own"),
    [
        ({"fixed_om_per_mw": 40_000}, line("x", "cost", 40_000, per="mw")),
        ({"variable_om_per_mwh": 3}, line("x", "cost", 3, per="mwh")),
        ({"ancillary_cost_share": 0.02}, line("x", "cost", 0.02, per="revenue")),
        (
            {"maintenance_capex": 1e6},
            line("x", "capex", [1e6] * 25, escalation=0.025, depreciation="remaining_life"),
        ),
        ({"capex_per_kw": 1600}, line("x", "capex", 1.6e6, per="mw")),
    ],
)
def test_a_named_input_is_shorthand_for_a_line(named, own):
    base = without(BASE, *named) | {
        "periods_per_year": 2,
        "construction_months": 14,
        "receivable_days": 30,
        "payable_days": 40,
        "contingency": 0.1,
        "om_reserve_months": 3,
    }
    short, long = solve(base | named), solve(base | {"lines": [own]})
    for name in ("ppa_price", "debt", "project_irr", "total_uses", "cap_price"):
        assert getattr(long, name) == approx(getattr(short, name), rel=1e-9)


def test_shares_of_revenue_build_on_each_other():
    lines = (
        line("toll", "revenue", 20_000),
        line("bonus", "revenue", 0.5, per="revenue"),
        line("royalty", "cost", 0.1, per="revenue"),
    )
    assert flows("revenue", *lines)[1] == approx(180_000)
    assert flows("royalty", *lines)[1] == approx(18_000)


def test_a_royalty_is_grossed_up_in_a_solved_price():
    deal = without(PLANT, "ppa_price") | {"life_years": 1, "target_irr": 0.1}
    result = solve(deal | {"lines": [line("royalty", "cost", 0.2, per="revenue")]})
    assert result.ppa_price == approx(220 / 0.8)


@pytest.mark.parametrize(
    ("fields", "service"),
    [
        ({"contracted": "yes"}, 140_000 / 2),
        ({}, 100_000 / 2 + 40_000 * 0.75 / 3),
        ({"contracted": "yes", "in_cfads": "no"}, 100_000 / 2),
    ],
)
def test_lenders_count_revenue_by_its_terms(fields, service):
    terms = LOAN | {"merchant_dscr": 3, "merchant_haircut": 0.25}
    result = solve(PLANT | terms | {"lines": [line("x", "revenue", 40_000, **fields)]})
    assert result.debt == approx(2 * service)
    assert result.cash_flow.equity_cash_flow[1] == approx(140_000 - service)


def test_capex_in_construction_and_in_operation():
    lines = (
        line("grid", "capex", 50_000),
        line("fee", "capex", 0.1, per="capex"),
        line("grant", "credit", 0.2, per="capex", from_year=0),
        line("insurance", "cost", 0.01, per="capex"),
        line("refit", "capex", 6_000, from_year=2, to_year=3),
        line("extension", "capex", 1_000, from_year=4, in_cfads="no"),
    )
    inputs = {"contingency": 0.2, "inflation": 0.1, "price_escalation": 0}
    table = solve(PLANT | inputs | {"lines": lines}).cash_flow
    built = 250_000 * 1.2 * 1.1
    assert table.capital_spending[0] == approx(built * 0.8)
    assert table.insurance[1] == approx(built / 100)
    assert table.maintenance.tolist() == approx([0, 0, 3000, 3000, 1000])
    assert (table.ebitda - table.cfads).tolist() == approx([0, 0, 3000, 3000, 0])
    assert table.cfads_adjustment.tolist() == approx([0, 0, 0, 0, 1000])


def test_each_replacement_is_saved_for_over_its_own_years():
    lines = (
        line("gearbox", "capex", 900, from_year=3, reserve_years=3),
        line("blades", "capex", 400, from_year=4),
    )
    saved = flows("maintenance_reserve", *lines, maintenance_reserve_years=2)
    assert saved == approx([0, 300, 600, 200, 0])


def test_the_om_reserve_is_funded_held_and_released():
    inputs = {"om_reserve_months": 6, "reserve_interest_rate": 0.1, "gearing": 0.5} | LOAN
    result = solve(PLANT | inputs | {"lines": [line("x", "cost", [1000, 2000, 4000, 4000])]})
    table = result.cash_flow
    assert table.om_reserve.tolist() == approx([500, 1000, 2000, 2000, 0])
    assert table.reserve_interest.tolist() == approx([0, 50, 100, 200, 200])
    assert table.cfads.tolist() == approx(table.ebitda.tolist())
    assert (result.total_uses, result.debt) == approx((200_500, 100_250))
    assert table.equity_cash_flow[4] == approx(96_000 + 2000 + 200)


def test_a_terminal_value_is_taxed_and_is_outside_cfads():
    inputs = {"terminal_value": 1000, "inflation": 0.1, "price_escalation": 0, "tax_rate": 0.3}
    table = solve(PLANT | inputs | {"depreciation_years": 4, "cfads_basis": "pre_tax"}).cash_flow
    assert table.cfads[4] == approx(100_000)
    assert table.equity_cash_flow[4] - table.equity_cash_flow[3] == approx(1331 * 0.7)


@pytest.mark.parametrize(
    ("terms", "debt"),
    [
        ({"debt_amount": 77_000}, 77_000),
        ({"gearing": 0.4, "gearing_basis": "capex"}, 80_000),
        ({"max_gearing": 0.4, "gearing_basis": "capex"}, 80_000),
    ],
)
def test_debt_by_amount_or_on_capex_alone(terms, debt):
    result = solve(PLANT | LOAN | {"upfront_fee": 0.1} | terms)
    assert (result.debt, result.total_uses) == approx((debt, 200_000 + debt / 10))


def test_whole_rows_need_no_plant():
    rows = [
        line("build", "capex", 100),
        line("sales", "revenue", [70, 80], escalation=0),
        line("opex", "cost", [10, 14], escalation=0),
    ]
    result = solve({"life_years": 2, "lines": rows, "target_irr": 0.1})
    assert result.npv == approx(-100 + 60 / 1.1 + 66 / 1.21)
    assert np.isnan(result.ppa_price)


def test_a_field_works_wherever_an_input_does():
    deal = PLANT | {"target_irr": 0, "lines": [line("Land lease", "cost", 1000, to_year=2)]}
    assert solve(deal | {"land lease.amount": 3000}).npv == approx(194_000)
    assert solve(deal | {"Land_Lease.to_year": None}).npv == approx(196_000)
    assert pfmodel.sweep(deal, **{"land_lease.amount": [0.0, 500.0]}).npv.tolist() == approx(
        [200_000, 199_000]
    )
    ranges = {"land_lease.amount": (0.5, 2, "times"), "ppa_price": (99, 101)}
    assert pfmodel.tornado(deal, ranges, "npv").swing.tolist() == approx([8000, 3000])
    assert pfmodel.break_even(deal, "land_lease.amount", "npv", 190_000) == approx(5000)
    drawn = pfmodel.monte_carlo(deal, {"land_lease.amount": ("uniform", 0, 9000)}, 20, 1)
    assert drawn.npv.tolist() == approx((200_000 - 2 * drawn["land_lease.amount"]).tolist())


def test_a_dataframe_is_a_table():
    frame = pd.DataFrame([line("a", "cost", 5), line("b", "cost", 7, to_year=1)])
    assert solve(PLANT | {"lines": frame}).cash_flow.other_costs.tolist() == [0, 12, 5, 5, 5]


def test_a_line_does_not_hide_a_result_of_the_same_name():
    table = solve(PLANT | {"lines": [line("Tax", "cost", 5)]}).cash_flow
    assert (table["tax"][1], table["Tax (line)"][1]) == (0, 5)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (line("b", "gift", 1), r'row 2 \("b"\): kind is "gift". It must be revenue, cost'),
        (line("A", "cost", 1), r'row 2 \("A"\): row 1 has that name already'),
        (line("", "cost", 1), "row 2: it has no name"),
        (line("b", "cost", None), r'row 2 \("b"\): amount is needed'),
        (line("b", "cost", 1, escalaton=0), "row 2.*not a field. Did you mean escalation"),
        (line("b", "cost", [1, 2]), "row 2.*values for 2 years, but needs 4"),
        (line("b", "cost", [1, None, 2, 3]), "row 2.*Value 2 of amount is blank"),
        (line("b", "cost", {2027: 1, 2028: 1, 2030: 1}), "row 2.*no value for 2029"),
        (line("b", "cost", 3, per="revenue"), "row 2.*means 300% of revenue"),
        (line("b", "cost", 1, from_year=3, to_year=2), "row 2.*before year 3"),
        (line("b", "cost", 1, from_year=0), "row 2.*operation starts in year 1"),
        (line("b", "capex", 1, to_year=2), "row 2.*needs a from_year"),
        (line("b", "capex", 1, from_year=3, to_year=9), "row 2.*after the end of life"),
        (line("b", "capex", 1, per="mwh"), "row 2.*in all, per mw"),
        (line("b", "capex", 1, depreciation="macrs 6"), "row 2.*MACRS has classes"),
        (line("b", "credit", -1, carried="yes"), "row 2.*cannot be negative"),
        (line("b", "credit", 3e5, from_year=0), "less grants, is -100,000"),
        (line("b", "credit", 0.6, per="capex", basis_reduction=1), "more off the depreciable"),
        (line("actual", "cost", 1), "row 2.*cannot be a name"),
    ],
)
def test_a_bad_line_gives_its_row_and_the_cause(bad, message):
    with pytest.raises(InputError, match=message):
        solve(PLANT | {"financial_close": "2026-12-31", "lines": [line("a", "cost", 1), bad]})


def test_a_field_of_no_line_is_refused():
    with pytest.raises(InputError, match=r'no line named "insurence"\. Did you mean insurance'):
        solve(PLANT | {"lines": [line("insurance", "cost", 1)], "insurence.amount": 2})


def test_the_limit_on_lines():
    many = [line(f"cost {number}", "cost", 1) for number in range(MAX_LINES + 1)]
    assert flows("other_costs", *many[1:])[1] == MAX_LINES
    with pytest.raises(InputError, match=f"At most {MAX_LINES}"):
        flows("other_costs", *many)
