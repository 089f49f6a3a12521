"""Grants, limits on carried credits, and credits on one date or on part of the cost."""

import pytest
from pytest import approx

from pfmodel import InputError, SolveError, solve, sweep
from pfmodel.finance import capitalised
from tests.deals import random_credits
from tests.finance.test_floors import MWH, TERM_SHEET, said

M = 1e6
PLANT = {"capacity_mw": 100, "capacity_factor": 0.38, "life_years": 25, "total_capex": 200 * M}
TAXED = PLANT | {"tax_rate": 0.3, "depreciation_years": 20}
GRANTED = TAXED | {"target_irr": 0.09}
GRANTED |= {"lines": [{"name": "grant", "kind": "credit", "amount": 50 * M, "from_year": 0}]}


@pytest.mark.parametrize(
    ("terms", "base", "warns"),
    [
        ({}, 200 * M, True),
        ({"grant.basis_reduction": 0}, 200 * M, False),
        (TERM_SHEET, 150 * M, False),
        (TERM_SHEET | {"grant.basis_reduction": 0.5}, 175 * M, False),
    ],
)
def test_under_a_term_sheet_a_grant_comes_off_the_base(terms, base, warns):
    def annuity(years):
        return (1 - 1.09**-years) / 0.09

    price = (150 * M - 0.3 * base / 20 * annuity(20)) / (0.7 * MWH * annuity(25))
    assert solve(GRANTED | terms).ppa_price == approx(price)
    assert bool(said(GRANTED | terms, "still depreciated")) is warns


def test_a_grant_with_no_tax_gets_no_warning():
    assert not said(GRANTED | {"tax_rate": 0}, "still depreciated")


PTC = {"name": "ptc", "kind": "credit", "amount": 30, "per": "mwh", "to_year": 10, "carried": "yes"}
CARRIED = PLANT | {"life_years": 35, "total_capex": 180 * M, "fixed_om_per_mw": 4e4}
CARRIED |= {"ppa_price": 50, "inflation": 0.02, "tax_rate": 0.21, "depreciation_method": "macrs"}
CARRIED |= {"depreciation_years": 5, "loss_offset_limit": 0.8, "lines": [PTC]}
# A sweep takes the waterfall through its loop over periods.
SWEPT = {"gearing": 0.2, "debt_tenor_years": 10, "interest_rate": 0.05, "cash_sweep": 0.1}


@pytest.mark.parametrize("debt", [{}, SWEPT])
@pytest.mark.parametrize(("limit", "years"), [(0.75, 20), (1, 12), (0.5, None)])
def test_carried_credits_are_limited_and_expire(limit, years, debt):
    deal = CARRIED | debt | {"credit_offset_limit": limit, "credit_expiry_years": years}
    flow, vintages, used, left = solve(deal).cash_flow[1:], {}, [], []
    for year, tax in enumerate(flow.tax, 1):
        vintages[year] = 30 * MWH * 1.02 ** (year - 1) * (year <= 10)
        vintages = {made: v for made, v in vintages.items() if year - made <= (years or 99)}
        room = limit * tax
        for made, held in vintages.items():
            vintages[made], room = max(held - room, 0), max(room - held, 0)
        used.append(limit * tax - room)
        left.append(sum(vintages.values()))
    assert flow.credits.tolist() == approx(used, abs=1e-3)
    assert flow.credits_carried.tolist() == approx(left, abs=1e-3)
    assert said(deal, f"{flow.ptc.sum() - sum(used):,.0f} of the")


def test_credits_that_are_all_used_get_no_warning():
    assert not said(CARRIED | {"ptc.amount": 5}, "never used")


ITC = {"name": "ITC", "kind": "credit", "amount": 0.3, "per": "capex", "paid_after_months": 6}
BATTERY = {"name": "Battery pack", "kind": "capex", "amount": 50 * M}
CREDITED = PLANT | {"life_years": 5, "ppa_price": 200, "periods_per_year": 4}
CREDITED |= {"lines": [BATTERY, ITC]}


@pytest.mark.parametrize(
    ("terms", "row"),
    [
        ({}, 2),
        ({"itc.paid_after_months": 0}, 1),
        ({"itc.paid_after_months": 7}, 3),
        ({"itc.paid_after_months": 60}, 20),
        ({"actual.itc.paid_after_months": 15}, 5),
        ({"construction_months": 6}, 4),
        # A stub of a month, then quarters.
        ({"financial_close": "2026-11-30", "year_end_month": 12}, 3),
    ],
)
def test_a_credit_is_paid_whole_on_one_date(terms, row):
    paid = solve(CREDITED | terms).cash_flow.credits
    assert paid[paid != 0].to_dict() == approx({row: 75 * M})


def test_a_share_of_one_line_has_its_contingency_and_overrun():
    deal = CREDITED | {"itc.share_of": "battery_pack", "contingency": 0.1, "cost_overrun": 0.2}
    assert solve(deal).cash_flow.credits.sum() == approx(0.3 * 50 * M * 1.1 * 1.2)


# One year of construction, with half of the debt drawn on average.
BUILT = CREDITED | {"life_years": 1, "periods_per_year": 1, "construction_months": 12}
BUILT |= {"target_dscr": 1.5, "debt_tenor_years": 1, "interest_rate": 0.1}
BUILT |= {"itc.with_interest": "yes", "itc.in_cfads": "yes"}


@pytest.mark.parametrize(("base", "part"), [(None, 1), ("Battery pack", 0.2)])
def test_a_credit_on_interest_is_solved_with_the_debt(base, part):
    deal = BUILT | {"itc.share_of": base}

    def debt(rate):
        # debt × (1 + rate) × 1.5 = revenue + 30% × part × (cost + debt × rate ÷ 2)
        return (200 * MWH + 0.3 * part * 250 * M) / (1.5 * (1 + rate) - 0.3 * part * rate / 2)

    rates = [0, 0.05, 0.1]
    assert sweep(deal, interest_rate=rates).debt.tolist() == approx([*map(debt, rates)], rel=1e-8)
    actual = solve(deal | {"actual.interest_rate": 0.2, "lender.fixed_om_per_mw": 0})
    assert actual.debt == approx(debt(0.1), rel=1e-8)
    credit = 0.3 * part * (250 * M + debt(0.1) * 0.2 / 2)
    assert actual.cash_flow.credits.sum() == approx(credit, rel=1e-8)


def test_interest_that_has_not_settled_is_refused(monkeypatch):
    monkeypatch.setattr(capitalised, "_MAX_PASSES", 1)
    with pytest.raises(SolveError, match="did not settle"):
        solve(BUILT)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_batch_gives_what_its_cases_do_alone(seed):
    deal, amounts = random_credits(seed), [0.1, 0.2]
    table = sweep(deal, **{"itc.amount": amounts})
    for name in ("ppa_price", "debt", "equity_irr"):
        alone = [getattr(solve(deal | {"itc.amount": each}), name) for each in amounts]
        assert table[name].tolist() == approx(alone, rel=1e-7, nan_ok=True)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"itc.paid_after_months": 61}, "after the end of life"),
        ({"itc.from_year": 2}, "before year 2"),
        ({"itc.to_year": 3}, "one amount, in one year"),
        ({"itc.amount": [0.1] * 5}, "one amount, in one year"),
        ({"itc.per": "mwh"}, "paid as it is earned"),
        ({"itc.from_year": 0}, "a credit in operation"),
        ({"itc.kind": "cost"}, "a credit in operation"),
        ({"itc.share_of": "battery"}, "Did you mean Battery pack"),
        ({"itc.share_of": "battery pack", "battery_pack.from_year": 2}, "spent in construction"),
        ({"battery_pack.share_of": "battery pack"}, "needs per to be capex"),
        (
            {"battery_pack.share_of": "battery pack", "battery_pack.per": "capex"}
            | {"battery_pack.amount": 0.1},
            "is a share of capex too",
        ),
        ({"battery_pack.with_interest": "yes"}, "for a credit whose per is capex"),
    ],
)
def test_fields_that_do_not_go_together_are_refused(terms, words):
    with pytest.raises(InputError, match=words):
        solve(CREDITED | terms)


@pytest.mark.parametrize(
    ("terms", "warns"),
    [
        ({}, True),
        ({"actual.itc.paid_after_months": 18}, False),
        ({"itc.amount": 0}, False),
        ({"itc.amount": 0, "tax_losses": "refund"}, True),
        ({"delay_months": 0}, False),
    ],
)
def test_a_delay_that_keeps_credits_or_refunds_is_warned_of(terms, warns):
    deal = CREDITED | {"tax_rate": 0.2, "depreciation_years": 5, "delay_months": 12} | terms
    assert bool(said(deal, "does not delay tax credits")) is warns


@pytest.mark.parametrize(
    ("terms", "warns"),
    [
        ({}, True),
        ({"actual.upkeep.amount": 4.8 * M}, False),
        ({"upkeep.amount": 1e4}, False),
        ({"actual_om": 1}, False),
    ],
)
def test_a_line_that_the_om_shock_misses_is_named(terms, warns):
    deal = PLANT | {"ppa_price": 80, "variable_om_per_mwh": 3, "actual_om": 1.2}
    deal |= {"lines": [{"name": "Upkeep", "kind": "cost", "amount": 4 * M}]}
    assert bool(said(deal | terms, 'not to "Upkeep"')) is warns
