"""Five public deals against their sources' results.

Where an IRR differs, the source's conventions are applied to our rows by plain arithmetic, which
must then give the source's figure.
"""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from pfmodel import solve
from tests.public_deals import AUSTRALIA, DEALS, FRANCE, SOURCES, line, portfolio

AUSTRALIAN, FRENCH, INDIAN, NREL, BATTERIES = DEALS
BP = 1e-4


@cache
def solved(name):
    """Our result, its operating periods, and the source's results."""
    result = solve(DEALS[name])
    flows = result.cash_flow
    return result, flows[flows.year > 0].reset_index(drop=True), SOURCES[name]["results"]


def irr(flows, years=None):
    years = np.arange(len(flows)) if years is None else np.asarray(years)
    return brentq(lambda rate: (np.asarray(flows) / (1 + rate) ** years).sum(), 0, 0.5)


def after_losses(profits):
    """What is taxable in each period when losses are carried forward."""
    return np.diff(np.maximum.accumulate(np.r_[0, np.cumsum(profits)]))


def evenly(amount, periods, of):
    return np.where(np.arange(of) < periods, amount / periods, 0)


@pytest.mark.parametrize("name", [AUSTRALIAN, FRENCH, INDIAN, NREL])
def test_debt_is_within_a_thousandth(name):
    result, _, theirs = solved(name)
    assert result.debt == approx(theirs["debt"], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "starts"),
    [
        (
            AUSTRALIAN,
            [
                "Construction is one period",
                "A balloon of",
                "The lender's case can refinance only",
                "Merchant revenue is sized",
                "Loan documents would not allow this: the letter",
            ],
        ),
        (FRENCH, []),
        (INDIAN, ["The DSCR is under 1 in 8 periods", "There is a shortfall in 8 periods"]),
        (NREL, []),
        (BATTERIES, ["There is a shortfall in 5 periods", "Merchant revenue is sized at"]),
    ],
)
def test_warnings(name, starts):
    warnings = solved(name)[0].warnings
    assert len(warnings) == len(starts)
    assert all(map(str.startswith, warnings, starts))


def test_australia_earns_and_covers_as_its_source():
    result, rows, theirs = solved(AUSTRALIAN)
    assert list(rows.ebitda) == approx(theirs["ebitda"])
    assert result.min_tested_dscr == approx(1.35)
    # The source's debt is a little over its own limit, which is all of the gap in debt.
    assert result.debt == approx(theirs["debt"] * theirs["min_dscr_years_1_5"] / 1.35, rel=1e-6)
    # Its ratios take the fee off CFADS, and the letter of credit lapses a year before the balloon.
    cover = (rows.cfads - rows.letter_of_credit_costs * (rows.year < 5)) / rows.debt_service
    assert cover[:5].mean() == approx(theirs["mean_dscr_years_1_5"], abs=5e-5)


def test_australias_balloon_differs_by_the_fee_that_its_source_never_pays():
    result, rows, theirs = solved(AUSTRALIAN)
    fees = (rows.letter_of_credit_costs[:5] * 1.065 ** np.arange(4, -1, -1)).sum()
    assert result.balloon - fees == approx(theirs["balloon"], rel=5e-5)


def test_australias_irr_is_traced_to_a_balloon_that_bears_no_interest():
    result, rows, theirs = solved(AUSTRALIAN)
    years, ebitda = result.cash_flow.years_from_close[1:], rows.ebitda.to_numpy()
    building_interest = 0.065 * result.debt
    cost = result.capex + building_interest
    owed, interest = result.debt, np.zeros(35)
    for year in range(5):
        interest[year] = 0.065 * owed
        owed += interest[year] - ebitda[year]
    profit = ebitda - evenly(cost, 20, of=35)
    cash = ebitda - 0.3 * after_losses(profit - interest)
    # The balloon overdraws the bank account, free of interest, until later cash fills it.
    paid = after_losses(np.r_[np.zeros(4), -owed, cash[5:]])
    assert irr(np.r_[result.debt - cost, paid], years) == approx(theirs["equity_irr"], abs=BP / 100)

    unlevered = np.r_[-cost, ebitda - 0.3 * after_losses(profit)]
    assert irr(unlevered, years) == approx(theirs["project_irr"], abs=BP / 100)
    cfads = (cash - rows.letter_of_credit_costs * (rows.year < 5))[:25]
    llcr = (cfads / 1.065 ** rows.year[:25]).sum() / result.debt
    assert llcr == approx(theirs["llcr"], abs=5e-5)


def test_what_australias_building_interest_would_cost():
    result = solved(AUSTRALIAN)[0]
    assert result.interest_during_construction == 0
    charged = solve(AUSTRALIA | {"lines": [line("Interest", "capex", 0.065 * result.debt)]})
    assert (result.equity_irr - charged.equity_irr) / BP == approx(36, abs=0.5)


def test_france_repays_as_its_source():
    _, rows, theirs = solved(FRENCH)
    assert list(rows.debt_service) == approx(theirs["debt_service"], abs=0.01)
    assert solve(FRANCE | {"max_gearing": None}).debt == approx(theirs["dscr_capacity"], rel=1e-6)


def test_frances_irr_is_traced_to_its_building_interest_and_a_depreciated_reserve():
    result, rows, theirs = solved(FRENCH)
    # The source's terms: interest and the fee are paid in the first half-year, the reserve in the
    # second, and all three are written off with the plant, the reserve as a round sum.
    costs = 744_555 + result.financing_fees
    profit = rows.ebitda - evenly(result.capex + costs + 1_570_000, 40, of=50)
    tax = 0.25 * after_losses(profit - rows.interest)
    half = (result.capex - result.debt) / 2
    flows = np.r_[
        -half - costs, -half - result.initial_dsra, rows.equity_cash_flow + rows.tax - tax
    ]
    years = np.arange(52) / 2
    assert list(flows) == approx(theirs["equity_cash_flow"], abs=1)
    assert irr(flows, years) == approx(theirs["equity_irr"], abs=BP / 100)

    cover = ((rows.ebitda - tax) / rows.debt_service)[:32]
    assert (cover.min(), cover.mean()) == approx((theirs["min_dscr"], theirs["mean_dscr"]))
    unlevered = np.r_[[-result.capex / 2] * 2, rows.ebitda - 0.25 * after_losses(profit)]
    assert irr(unlevered, years) == approx(theirs["project_irr"], abs=BP / 100)


def test_india_has_its_sources_cover_and_project_irr():
    result, _, theirs = solved(INDIAN)
    assert result.min_dscr == approx(theirs["min_dscr"])
    assert result.project_irr == approx(theirs["project_irr"], abs=BP / 100)


def test_indias_irr_is_traced_to_fees_and_building_interest_that_nobody_pays():
    result, rows, theirs = solved(INDIAN)
    years = result.cash_flow.years_from_close[1:]
    building_interest = 0.09 / 4 * result.debt * np.arange(4) / 4
    profit = rows.ebitda - rows.interest - evenly(result.capex, 100, of=120)
    # That interest is a tax loss brought into operation, and the fee is never deducted.
    cfads = rows.ebitda - 0.25 * after_losses(np.r_[-building_interest, profit])[4:]
    flows = np.r_[[(result.debt - result.capex) / 4] * 4, cfads - rows.debt_service]
    assert irr(flows, years) == approx(theirs["equity_irr"], abs=BP / 100)
    assert (cfads / rows.debt_service)[:60].mean() == approx(theirs["mean_dscr"])

    flows[:4] -= building_interest
    flows[0] -= result.financing_fees
    assert irr(flows, years) == approx(0.05743, abs=BP / 10)
    assert result.equity_irr == approx(irr(flows, years), abs=5 * BP)


def test_crest():
    result, _, theirs = solved(NREL)
    assert result.debt == approx(theirs["debt"])
    assert result.equity_irr == approx(theirs["equity_irr"], abs=5 * BP)


def crest_by_its_conventions(reserves=True, write_off=True, credit=True):
    """Equity's cash before and after tax, and the DSCRs, with each convention of CREST's or not."""
    result, rows, _ = solved(NREL)
    year, dsra = rows.year.to_numpy(), result.initial_dsra
    om_reserve, earned = result.initial_om_reserve, rows.reserve_interest
    saved = rows.dsra_movement + rows.om_reserve_movement + rows.maintenance_reserve_movement
    if reserves:
        # The O&M reserve is half of the mean year's costs throughout, the DSRA is released a year
        # late, inverters are saved for over nine years, and interest is on average balances.
        om_reserve = rows.operating_costs.mean() / 2
        saving = np.r_[[517_000 / 9] * 9, 0, [539_000 / 9] * 9, np.zeros(6)] - rows.maintenance
        saved = saving - dsra * (year == 19) - om_reserve * (year == 25)
        earned = 0.02 * (dsra + om_reserve + saved.cumsum() - saved / 2)
    # Its lender's fee is on the debt before the grant is netted off.
    funding = result.financing_fees + reserves * 0.03 * 0.45 * 6_500 + dsra + om_reserve
    deducted = rows.depreciation + rows.fees_written_off
    if write_off:
        # The fee and the reserves take the bonus too. Half of what is left of them and of building
        # interest is written off over 20 years, and its 15-year table is rounded.
        twenty = np.r_[0.025, [0.05] * 19, 0.025, np.zeros(4)]
        rounded = np.r_[0.0333, [0.0667] * 10, [0.0666] * 4, 0.0333]
        rounding = np.r_[rounded - np.r_[0.5, np.ones(14), 0.5] / 15, np.zeros(9)]
        deducted = rows.depreciation + funding / 2 * (year == 1) + (funding - 68_750) / 4 * twenty
        deducted += 1_050_000 / 2 * rounding
    # The credit is cut by the grant's share of all costs, before tax.
    credits = rows.PTC * (1 - credit * 10_000 / (5_568_750 + funding))
    taxable = after_losses(rows.ebitda + earned - rows.interest - deducted)
    federal = 0.35 * (1 - 0.085) * taxable
    tax = 0.085 * taxable + after_losses(federal - credits)
    cfads = rows.ebitda + earned - saved - rows.maintenance
    before_tax = np.r_[result.debt - result.capex - funding, cfads - rows.debt_service]
    return before_tax, before_tax - np.r_[0, tax], (cfads / rows.debt_service)[:18]


def test_crests_irr_is_traced_to_its_reserves_write_offs_and_credit():
    theirs = solved(NREL)[2]
    before_tax, after_tax, cover = crest_by_its_conventions()
    assert list(after_tax) == approx(theirs["equity_cash_flow"], abs=1)
    assert irr(after_tax) == approx(theirs["equity_irr"], abs=BP / 100)
    assert irr(before_tax) == approx(theirs["pre_tax_equity_irr"], abs=BP / 100)
    assert (cover.min(), cover.mean()) == approx((theirs["min_dscr"], theirs["mean_dscr"]))


def test_crests_conventions_partly_offset_each_other():
    result, rows, _ = solved(NREL)
    ours = crest_by_its_conventions(False, False, False)[1]
    assert list(ours[1:]) == approx(list(rows.equity_cash_flow))
    steps = [(True, False, False), (True, True, False), (True, True, True)]
    rates = [result.equity_irr, *(irr(crest_by_its_conventions(*step)[1]) for step in steps)]
    assert list(np.diff(rates) / BP) == approx([-7.9, 5.5, -0.1], abs=0.05)


def test_the_portfolio_matches_its_source_row_by_row():
    result, rows, theirs = solved(BATTERIES)
    published, theirs = theirs["published"], theirs["recalculated"]
    assert (result.senior_debt, result.junior_debt) == approx((theirs["senior"], theirs["junior"]))
    assert list(rows.ebitda) == approx(theirs["ebitda"][:22])
    assert [result.capex, *rows.maintenance[1:]] == approx(theirs["capex"][:22])
    assert list(rows.equity_cash_flow) == approx(theirs["equity_cash_flow"][:22], abs=1e-3)
    assert result.equity_irr == approx(theirs["equity_irr"], abs=BP / 100)
    assert result.project_irr == approx(published["project_irr"], abs=BP / 2)
    assert (result.min_dscr, result.min_combined_dscr) == approx((1.35, 1.2))


def test_the_portfolios_capacity_price_for_11_percent():
    price = brentq(lambda price: solve(portfolio(price)).equity_irr - 0.11, 10, 12, xtol=1e-6)
    assert price == approx(solved(BATTERIES)[2]["published"]["capacity_price_for_11pct"], abs=5e-5)


@pytest.mark.parametrize("basis", ["capex", "total_uses"])
@pytest.mark.parametrize(
    ("year", "in_cfads", "cost"), [(2, "no", 160), (3, "no", 100), (2, "yes", 100)]
)
def test_a_later_loan_is_geared_on_what_was_built_before_it(basis, year, in_cfads, cost):
    lines = [
        line("sales", "revenue", 100),
        line("first stage", "capex", 100),
        line("second stage", "capex", 60, from_year=year, in_cfads=in_cfads),
    ]
    loan = {"name": "bank", "dscr": 1.2, "max_gearing": 0.5, "interest_rate": 0.05}
    loan |= {"tenor_years": 5, "drawn_after_years": 2}
    result = solve({"life_years": 10, "gearing_basis": basis, "lines": lines, "loans": [loan]})
    assert result.senior_debt == approx(cost / 2)
