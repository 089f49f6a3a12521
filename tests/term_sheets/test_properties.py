"""What must hold of any deal under `term_sheet`, when it is changed a little or goes badly."""

import datetime as dt
from functools import cache

import numpy as np
import pytest

import pfmodel
from tests.term_sheets.data import in_operation, periods
from tests.term_sheets.deals import as_at_close, term_sheet_deal, with_loans, without

COUNT, QUICK = 200, 4


def seeds(fits=lambda deal: True):
    found = [seed for seed in range(COUNT) if fits(term_sheet_deal(seed))]
    return [*found[:QUICK], *(pytest.param(n, marks=pytest.mark.slow) for n in found[QUICK:])]


@cache
def priced(seed):
    """The deal with its price held, so that a change shows in the IRR."""
    deal = term_sheet_deal(seed)
    return deal | {"ppa_price": pfmodel.solve(deal).ppa_price}


def near(value, **tolerance):
    return pytest.approx(value, nan_ok=True, **tolerance)


def last_repayment(deal, result):
    """The years of operation by the last period's end that is within the tenor."""
    age = periods(result).age
    return age[age < deal["debt_tenor_years"] + 1e-7].max()


def repayments(deal, result):
    return (periods(result).age < deal["debt_tenor_years"] + 1e-7).sum()


def starts_with_stub(deal, result):
    return periods(result).length[0] < 1 / deal["periods_per_year"] - 1e-7


def first_tax_year(result):
    rows = periods(result)
    return rows.length[rows.year == 0].sum()


def blocked(result):
    return (in_operation(result, "locked_up") + in_operation(result, "in_default")) > 0


@pytest.mark.parametrize("seed", seeds(lambda deal: "financial_close" in deal))
def test_a_day_later_changes_little_unless_the_terms_jump(seed):
    deal = priced(seed)
    later = deal | {"financial_close": deal["financial_close"] + dt.timedelta(days=1)}
    one, other = pfmodel.solve(deal), pfmodel.solve(later)
    # From the 1st of a month to the 2nd is two thirtieths of it.
    debt, irr = 0.01, 0.0015

    # A term that ends a day short of a period's end loses that period: a repayment, or grace.
    moved = last_repayment(later, other) - last_repayment(deal, one)
    if abs(moved) > 0.02:
        debt += 2 * abs(moved) / deal["debt_tenor_years"]
        irr += 0.02 * abs(moved)
    # A loan for the whole life gains or loses a repayment, and a test, in a last stub.
    elif repayments(later, other) != repayments(deal, one):
        debt, irr = debt + 1 / deal["debt_tenor_years"], irr + 0.005
    # A first period that ceases to be whole drops out of the tests.
    if starts_with_stub(deal, one) != starts_with_stub(later, other):
        debt += 0.01
    # A first tax year counts in full, however short it is.
    by_tax_year = deal.get("depreciation_method") == "macrs" or "tax_payment_months" in deal
    if by_tax_year and abs(first_tax_year(other) - first_tax_year(one)) > 0.5:
        debt, irr = debt + 0.03, irr + 0.01
    # A covenant that is missed holds equity's cash back, but does not size the debt.
    if blocked(one).sum() != blocked(other).sum():
        irr += 0.01

    assert other.debt == near(one.debt, rel=debt, abs=1)
    assert other.equity_irr == near(one.equity_irr, abs=irr)


@pytest.mark.parametrize("seed", seeds())
def test_a_further_loan_of_1_changes_next_to_nothing(seed):
    deal, rng = priced(seed), np.random.default_rng([seed, 12])
    before = pfmodel.solve(deal)
    life = deal["life_years"]
    for kind, tenor in (("senior", life), ("senior", None), ("junior", None)):
        row = {
            "name": "token",
            "kind": kind,
            "amount": 1,
            "interest_rate": 0.06,
            "tenor_years": tenor or int(rng.integers(2, life + 1)),
            "repayment": str(rng.choice(["sculpted", "annuity", "equal_principal"])),
        }
        after = pfmodel.solve(with_loans(deal, [*deal.get("loans", ()), row]))
        # While anything is owed the covenants are tested, so a lock-up may outlast the main loan.
        irr = 1e-5 if blocked(after).sum() == blocked(before).sum() else 1e-3
        assert after.debt == near(before.debt, rel=1e-4, abs=2), row
        assert after.later_debt == near(before.later_debt, abs=1e-4 * before.capex), row
        assert after.equity_irr == near(before.equity_irr, abs=irr), row
        if before.debt > 1e6:
            assert after.llcr == near(before.llcr, rel=1e-4), row


def slack_limits(deal, result):
    """Limits that the deal does not have, each 2% short of what its results show."""
    agency = "agency_" * (deal.get("ffo_basis") == "after_interest_and_tax")
    base = result.capex if deal.get("gearing_basis") == "capex" else result.total_uses
    limits = {
        "target_llcr": (result.min_llcr / 1.02, 1, 20),
        "min_ffo_to_interest": (getattr(result, f"{agency}ffo_to_interest") / 1.02, 1, 20),
        "min_ffo_to_debt": (getattr(result, f"{agency}ffo_to_debt") / 1.02, 0.001, 1),
        "max_debt_to_ebitda": (result.debt_to_ebitda * 1.02, 0, 50),
        "max_gearing": (result.senior_debt / base * 1.02, 0, 1),
        # Each must hold on the plan too, whose tax may be the higher in a period.
        "p90_dscr": (min(result.min_dscr_p90, result.min_tested_dscr) / 1.02, 1, 20),
        "p99_dscr": (min(result.min_dscr_p99, result.min_tested_dscr) / 1.02, 1, 20),
    }
    return {
        name: value
        for name, (value, least, most) in limits.items()
        if name not in deal and least <= value <= most
    }


@pytest.mark.parametrize("seed", seeds(lambda deal: "target_dscr" in deal))
def test_a_slack_limit_changes_little(seed):
    # The results are on the plan and the whole tenor, so the limits must be tested there too.
    deal = without(as_at_close(priced(seed)), "lender.", "merchant_haircut", "sizing_years")
    deal = {"output_uncertainty": 0.06} | deal
    before = pfmodel.solve(deal)
    limits = slack_limits(deal, before)
    assert limits
    for name, value in limits.items():
        after = pfmodel.solve(deal | {name: value})
        # Less debt can bring tax into the loan's last period, and so miss the LLCR there after all.
        if name == "target_llcr" and after.debt < before.debt * 0.995:
            assert "The LLCR sets the debt in its last year" in " ".join(after.warnings)
            continue
        assert after.debt == near(before.debt, rel=0.005), (name, value)
        assert after.equity_irr == near(before.equity_irr, abs=0.001), (name, value)


def blocks():
    """Some seeds do not bring a rule into play, so these tests take several, and count."""
    ranges = [range(first, min(first + 20, COUNT)) for first in range(QUICK, COUNT, 20)]
    return [range(QUICK), *(pytest.param(each, marks=pytest.mark.slow) for each in ranges)]


@pytest.mark.parametrize("block", blocks(), ids=str)
def test_less_cash_in_every_period_is_never_worth_more(block):
    tried = 0
    for seed in block:
        # Less tax, paid late, would leave the periods that pay it with more.
        deal = without(priced(seed), "actual_", "tax_payment_months")
        before = pfmodel.solve(deal)
        for downside in (
            {"actual_output": 0.98},
            {"actual_output": 0.8},
            {"actual.fixed_om_per_mw": deal["fixed_om_per_mw"] * 1.3},
        ):
            after = pfmodel.solve(deal | downside)
            if (in_operation(after, "cfads") <= in_operation(before, "cfads") + 1e-3).all():
                tried += 1
                assert after.npv <= before.npv + 1, (seed, downside)
    assert tried >= len(block)


@pytest.mark.parametrize("block", blocks(), ids=str)
def test_nothing_is_drawn_or_paid_behind_the_seniors_in_a_lock_up_or_default(block):
    tried = 0
    for seed in block:
        deal, rng = priced(seed), np.random.default_rng([seed, 13])
        # Bad years that span the dates on which later loans are drawn.
        output = np.ones(deal["life_years"])
        output[rng.integers(1, 4) : rng.integers(6, 10)] = rng.uniform(0.45, 0.7)
        covenants = ({"lockup_dscr": 1.15}, {"default_dscr": 1.05})[seed % 2]
        result = pfmodel.solve(covenants | deal | {"actual_output": output.tolist()})
        # The last period of life winds everything up.
        stopped = blocked(result)[:-1]
        tried += stopped.any()
        for name in (
            *("debt_drawn", "junior_drawn"),
            *("distributions", "junior_service", "shareholder_service"),
        ):
            assert in_operation(result, name)[:-1][stopped] == near(0, abs=0.01), (seed, name)
    assert tried >= len(block) / 2
