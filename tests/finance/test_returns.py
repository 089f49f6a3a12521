"""What equity earns and is worth, and a price that meets its target by a stated year."""

import numpy as np
import pytest
from pytest import approx

from pfmodel import InputError, solve, sweep
from pfmodel.audit import uncalculated
from pfmodel.finance.rules.irr import investor_irr
from tests.audit import audits

WIND = {
    "capacity_mw": 100,
    "capacity_factor": 0.3,
    "life_years": 25,
    "capex_per_kw": 1400,
    "fixed_om_per_mw": 20_000,
    "inflation": 0.025,
    "ppa_price": 60,
    "target_dscr": 1.35,
    "debt_tenor_years": 15,
    "interest_rate": 0.06,
    "target_irr": 0.09,
}
BUILT = WIND | {"periods_per_year": 4, "construction_months": 24, "dsra_months": 6}
DATED = {"financial_close": "2026-12-31"}
# It costs 1,000 and sells 876 MWh a year.
SMALL = {"capacity_mw": 1, "capacity_factor": 0.1, "life_years": 10, "total_capex": 1000}


def said(result, words):
    return [warning for warning in result.warnings if words in warning]


def paying(*flows):
    """A deal with no debt and no tax, whose owners get these flows."""
    later = np.array(flows[1:], float)
    lines = [
        {"name": kind + "s in all", "kind": kind, "amount": (sign * later).clip(0).tolist()}
        for kind, sign in (("revenue", 1), ("cost", -1))
    ]
    return {"life_years": len(later), "total_capex": -flows[0], "lines": lines}


@pytest.mark.parametrize("more", [{}, DATED, DATED | {"valuation_rate": 0.07}])
def test_equity_to_come_is_valued_at_each_periods_end(more):
    result = solve(BUILT | more)
    table, rate = result.cash_flow, more.get("valuation_rate", 0.09)
    ends = np.arange(len(table)) / 4
    if more:
        ends = (table.period_end - table.period_end[0]).dt.days.to_numpy() / 365
    flows, times = table.equity_cash_flow.to_numpy(), table.years_from_close.to_numpy()
    assert times[8] < ends[8]
    wanted = [
        sum(flows[row + 1 :] / (1 + rate) ** (times[row + 1 :] - end))
        for row, end in enumerate(ends)
    ]
    assert table.equity_to_come.tolist() == approx(wanted)
    assert result.equity_value == approx(wanted[8])


def test_a_large_payment_on_the_valuation_date_is_named():
    held = WIND | {"valuation_years": 6}
    regeared = held | {"refinance_years": 6, "regear_dscr": 1.35, "regear_tenor_years": 18}
    result = solve(regeared)
    paid = result.cash_flow.equity_cash_flow[6]
    (warning,) = said(result, "equity_value leaves out")
    assert f"{paid:,.0f} that equity receives" in warning
    assert solve(regeared | {"valuation_years": 6 - 1e-7}).equity_value == approx(
        result.equity_value + paid
    )
    assert not said(solve(held), "equity_value")
    warned = sweep(regeared, valuation_years=[0, 5, 5.9, 6]).warnings.map(str)
    assert warned.str.contains("equity_value").tolist() == [False, False, False, True]


def test_so_is_a_large_call_on_equity():
    result = solve(paying(-100, 200, -50, 110) | {"valuation_years": 2, "valuation_rate": 0.1})
    (warning,) = said(result, "leaves out 50 that equity pays in")
    assert "With it, the value is 50." in warning


def test_a_loss_is_told_in_money():
    result = solve(paying(-100, -20, -20, 1))
    assert result.equity_irr == approx(max(np.roots([-100, -20, -20, 1]).real) - 1)
    assert said(result, "never gets its money back: it pays in 140 and receives 1.")
    assert not said(solve(paying(-100, 50, 50)), "money back")
    assert not said(solve(SMALL | {"target_irr": 0}), "money back")


@pytest.mark.parametrize(
    ("other", "warns"), [(-0.9, False), (-0.255, False), (-0.245, True), (0.02, True)]
)
def test_another_root_is_named_unless_it_is_noise(other, warns):
    flows = -100 * np.poly([1.1, 1 + other])
    result = solve(paying(*flows))
    assert result.equity_irr == approx(0.1)
    assert bool(said(result, f"several rates ({other:.2%}, 10.00%)")) is warns
    batch = np.column_stack([flows, [-100, 0, 121]])
    assert investor_irr(batch, (0.0, 1.0, 2.0)).rivals.tolist() == [warns, 0]


def test_two_roots_too_close_for_the_grid_are_named():
    assert said(solve(paying(*-100 * np.poly([1.1001, 1.1]))), "several rates (10.00%, 10.01%)")


def annuity(rate, periods):
    return (1 - (1 + rate) ** -periods) / rate


@pytest.mark.parametrize("per_year", [1, 4])
def test_a_price_meets_its_target_by_the_year_given(per_year):
    deal, years = SMALL | {"target_irr": 0.1, "periods_per_year": per_year}, np.array([1, 4, 10])
    wanted = 1000 / (876 / per_year * annuity(1.1 ** (1 / per_year) - 1, years * per_year))
    assert sweep(deal, target_irr_years=years.tolist()).ppa_price.tolist() == approx(wanted)
    result = solve(deal | {"target_irr_years": 4})
    assert result.ppa_price == approx(wanted[1])
    # The years after it are all gain.
    assert result.npv == approx(1000 * (annuity(0.1, 10) / annuity(0.1, 4) - 1))
    assert result.equity_irr > 0.1


def test_debt_that_is_still_owed_by_then_is_not_counted():
    loan = {"gearing": 0.5, "interest_rate": 0.05, "debt_tenor_years": 8, "repayment": "annuity"}
    result = solve(SMALL | loan | {"target_irr": 0.1, "target_irr_years": 4})
    assert result.ppa_price * 876 == approx(500 / annuity(0.05, 8) + 500 / annuity(0.1, 4))


def test_a_target_year_needs_a_price_to_solve_for_within_the_life():
    assert said(solve(WIND | {"target_irr_years": 20}), "no PPA price is solved for")
    with pytest.raises(InputError, match="target_irr_years"):
        solve(SMALL | {"target_irr": 0.1, "target_irr_years": 11})


@pytest.mark.slow
def test_the_audit_workbook_agrees(libreoffice, tmp_path):
    short = BUILT | {"life_years": 8, "debt_tenor_years": 6, "max_gearing": 0.6}
    solved = {name: v for name, v in short.items() if name != "ppa_price"} | {"target_irr_years": 5}
    deals = {
        "undated": solved,
        "dated": short | DATED | {"valuation_rate": 0.07},
        "straddling": solved | {"financial_close": "2027-02-10", "year_end_month": 6},
        "first year": solved
        | {"construction_months": 0, "periods_per_year": 1, "equity_timing": "first_year"},
    }
    books = {name: uncalculated(deal) for name, deal in deals.items()}
    for name, cells in audits.calculate(libreoffice, tmp_path, books).items():
        assert ("check_price" in cells) is (name != "dated")
        assert not audits.failed_checks(cells), name
        assert not audits.differences(cells, deals[name], solve(deals[name])), name
