"""The engine's debt under `term_sheet`, against a programme that is written from the manual."""

from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from tests.term_sheets.deals import term_sheet_deal
from tests.term_sheets.programme import RATIOS, RULE_5, TARGET, compare

COUNT, QUICK = 500, 12
SEEDS = [pytest.param(n, marks=pytest.mark.slow) if n >= QUICK else n for n in range(COUNT)]

WIND = {
    "conventions": "term_sheet",
    "capacity_mw": 100,
    "capacity_factor": 0.38,
    "life_years": 30,
    "capex_per_kw": 1800,
    "fixed_om_per_mw": 40_000,
    "ppa_price": 60,
    "inflation": 0.02,
    "target_dscr": 1.35,
    "debt_tenor_years": 15,
    "interest_rate": 0.06,
}
REGEARED = WIND | {"refinance_years": 5, "regear_dscr": 1.35, "regear_tenor_years": 20}
HYDRO = {
    "conventions": "term_sheet",
    "capacity_mw": 10,
    "capacity_factor": 0.5,
    "life_years": 10,
    "total_capex": 20e6,
    "ppa_price": 60,
    "periods_per_year": 2,
    "seasonal_output": [4, 1],
    "target_dscr": 1.3,
    "debt_tenor_years": 8,
    "interest_rate": 0.08,
}
FIRST_CFADS = 100 * 8760 * 0.38 * 60 - 100 * 40_000
DISCOUNT = 1.06 ** -np.arange(1, 16)
WORTH = FIRST_CFADS * 1.02 ** np.arange(15) @ DISCOUNT


def most(deal, name="main"):
    return next(loan.most for loan in compare(deal)[-1] if loan.name == name)


class TestTheProgrammeItself:
    @pytest.mark.parametrize(
        ("terms", "amount"),
        [
            ({}, WORTH / 1.35),
            ({"repayment": "annuity"}, FIRST_CFADS / 1.35 * DISCOUNT.sum()),
            ({"repayment": "equal_principal"}, FIRST_CFADS / 1.35 / (0.06 + 1 / 15)),
            ({"repayment": "bond", "sizing_years": 5, "target_dscr": 2}, FIRST_CFADS / 2 / 0.06),
            ({"target_llcr": 1.6}, WORTH / 1.6),
            ({"max_gearing": 0.5}, 90e6),
            ({"max_debt_to_ebitda": 6}, FIRST_CFADS * 6),
            ({"min_ffo_to_debt": 0.2}, FIRST_CFADS / 0.2),
            ({"min_ffo_to_interest": 3}, FIRST_CFADS / 3 / 0.06),
        ],
    )
    def test_a_plain_deal_is_as_algebra_has_it(self, terms, amount):
        assert most(WIND | terms) == pytest.approx(amount, rel=1e-9)

    def test_a_junior_loan_takes_the_cover_that_is_left(self):
        row = {"name": "b", "kind": "junior", "dscr": 1.1, "interest_rate": 0.06}
        assert most(WIND | {"loans": [row]}, "b") == pytest.approx(WORTH / 1.1 - WORTH / 1.35)

    def test_a_thin_season_pays_interest_only(self):
        assert most(HYDRO) == pytest.approx(11_910_046, abs=1)

    def test_a_season_with_no_cash_for_its_interest_repays_nothing(self):
        """The wet half ends each year, so it may repay all that the year's cover leaves."""
        owed = 0.0
        for _ in range(8):
            owed = (owed + 10 * 8760 * 0.5 * 60 / 1.3) / 1.08
        assert most(HYDRO | {"seasonal_output": [1, 30]}) == pytest.approx(owed, rel=2e-4)

    def test_a_longer_loan_does_not_lengthen_the_llcr(self):
        row = {"name": "b", "amount": 1, "interest_rate": 0.06, "tenor_years": 28}
        deal = WIND | {"target_llcr": 1.6, "loans": [row | {"repayment": "annuity"}]}
        assert most(deal) == pytest.approx(WORTH / 1.6, abs=1)

    def test_a_regearing_keeps_the_cover_at_p99(self):
        limits = {"output_uncertainty": 0.12, "p99_dscr": 1.0, "max_gearing": 0.7}
        assert most(REGEARED | limits, "regearing") == pytest.approx(62.4e6, abs=0.05e6)

    def test_a_regearing_is_sized_on_the_actual_case(self):
        deal = REGEARED | {"actual_output": 0.8}
        assert most(deal, "regearing") == pytest.approx(27.2e6, abs=0.05e6)


class Outcome(NamedTuple):
    debt: float
    debt_as_at_close: float
    loans: list


@cache
def outcome(seed):
    result, at_close, loans = compare(term_sheet_deal(seed))
    return Outcome(result.debt, at_close.debt, loans)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_loan_is_near_the_most_and_keeps_its_limits(seed):
    found = outcome(seed)
    faults = []
    for loan in found.loans:
        sizes = f"{loan.name} is {loan.amount:,.0f}, and the most is {loan.most:,.0f}"
        if loan.amount > loan.most + loan.tolerance:
            faults.append(f"too much: {sizes}")
        # The engine keeps its cover even, where the programme bunches payments early in each test.
        if loan.gap > TARGET and not loan.gap_to(loan.most_if_even) <= TARGET:
            faults.append(f"{loan.gap:.1%} too little: {sizes}, by {loan.binding}")
        faults += [f"{loan.name} passes {name} by {by:,.0f}" for name, by in loan.broken.items()]
        if loan.repaid_by_equity > loan.tolerance:
            faults.append(f"{loan.name} repays {loan.repaid_by_equity:,.0f} with no cash for it")
    assert not faults
    # No sweep, covenant, shareholder loan, later loan or actual case changes the debt at close.
    assert found.debt == pytest.approx(found.debt_as_at_close, rel=1e-6, abs=1)


@pytest.mark.slow
def test_bunching_is_seldom_worth_more_than_the_target():
    gaps = [loan.gap for found in map(outcome, range(COUNT)) for loan in found.loans]
    assert np.mean(np.array(gaps) > TARGET) < 0.025


@pytest.mark.slow
def test_the_seeds_are_varied():
    solved = list(map(outcome, range(COUNT)))
    loans = [loan for found in solved for loan in found.loans]
    binds = Counter(name for loan in loans for name in loan.binding)
    covers = "target_dscr", "dscr", "regear_dscr", "p90_dscr", "p99_dscr"
    assert min(binds[name] for name in (*covers, *RATIOS, "max_gearing", RULE_5)) >= 10, binds
    lent = Counter(loan.name for loan in loans if loan.most > 1e6)
    assert min(lent[name] for name in ("notes", "mezzanine", "later", "regearing")) >= 15, lent
    assert lent["main"] >= 0.95 * len(solved)
