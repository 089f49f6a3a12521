"""What must hold for realistic deals that mix all the options. The examples are seeded."""

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import pfmodel
from tests.projects import without
from tests.public_deals import line

pytestmark = pytest.mark.slow
seeded = settings(
    max_examples=300, derandomize=True, database=None, deadline=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip


def between(low, high):
    return st.integers(0, 20).map(lambda step: low + (high - low) * step / 20)


def one_of(*choices):
    return st.sampled_from(choices)


def option(**inputs):
    """Inputs that are given together. The first names the option."""
    drawn = {n: v if isinstance(v, st.SearchStrategy) else st.just(v) for n, v in inputs.items()}
    return st.none() | st.fixed_dictionaries(drawn).map(lambda got: {n: got[n] for n in inputs})


CORE = st.fixed_dictionaries(
    {
        "capacity_mw": st.just(100),
        "capacity_factor": between(0.25, 0.42),
        "life_years": one_of(20, 25),
        "capex_per_kw": between(1400, 2400),
        "fixed_om_per_mw": between(20e3, 45e3),
        "inflation": between(0, 0.03),
        "ppa_price": between(50, 70),
        "merchant_price": between(35, 75),
        "ppa_cover": one_of(0.7, 0.95),
        "ppa_tenor_years": one_of(10, 20),
        "target_dscr": between(1.25, 1.6),
        "max_gearing": between(0.6, 0.8),
        "debt_tenor_years": one_of(12, 18),
        "interest_rate": between(0.04, 0.08),
        "tax_rate": between(0, 0.3),
        "depreciation_years": one_of(5, 20),
        "financial_close": one_of("2026-12-31", "2027-05-15"),
        "construction_months": one_of(0, 14),
        "upfront_fee": one_of(0, 0.02),
    }
)
OVERHAUL = [0] * 8 + [2e7] + [0] * 16
LOANS = (
    {"name": "agency", "amount": 1e7, "interest_rate": 0.03, "repayment": "equal_principal"},
    {"name": "club", "share": 0.2, "interest_rate": 0.055},
    {"name": "mezz", "kind": "junior", "dscr": 1.15, "max_gearing": 0.85, "interest_rate": 0.11},
    {"name": "parent", "kind": "shareholder", "share": 0.7, "interest_rate": 0.08},
)
LINES = (
    line("certificates", "revenue", 6, per="mwh", to_year=5),
    line("royalty", "cost", 0.02, per="revenue"),
    line("PTC", "credit", 10, per="mwh", to_year=10, carried="yes"),
    line("grant", "credit", 4e6, from_year=0),
)
# fmt: off
OPTIONS = st.tuples(
    option(periods_per_year=one_of(2, 4, 4)),
    option(year_end_month=one_of(6, 12)),
    option(seasonal_output=one_of([0.9, 1, 1.2, 0.9], [0.4, 1.4, 1.5, 0.7])),
    option(repayment=one_of("annuity", "equal_principal")),
    option(grace_years=1),
    option(receivable_days=one_of(30, 60)),
    option(payable_days=30),
    option(initial_working_capital="funded"),
    option(sizing_test_months=12),
    option(sizing_years=7),
    option(negative_principal="forbidden"),
    option(negative_cfads="counted"),
    option(capped_repayment="early"),
    option(gearing_basis="capex"),
    option(maintenance_capex=OVERHAUL),
    option(maintenance_reserve_years=5),
    option(merchant_dscr=2),
    option(merchant_haircut=0.2),
    option(p90_dscr=1.15, output_uncertainty=0.1),
    option(target_llcr=1.4),
    option(min_ffo_to_debt=0.07, ffo_basis="after_interest_and_tax"),
    option(**{"lender.fixed_om_per_mw": 5e4}),
    option(**{"lender.interest_rate": 0.085}),
    option(loan_2_share=0.3, loan_2_interest_rate=0.05, loan_2_tenor_years=one_of(7, 12),
           loan_2_repayment=one_of("annuity", "bullet")),
    option(loans=st.lists(one_of(*LOANS), min_size=1, unique_by=str)),
    option(lines=st.lists(one_of(*LINES), min_size=1, unique_by=str)),
    option(refinance_years=5, refinance_fee=0.01, regear_dscr=one_of(None, 1.2),
           refinance_fee_treatment=one_of("paid", "capitalised")),
    option(dsra_months=6, dsra_funding=one_of("cash", "letter_of_credit"),
           reserve_interest_rate=0.02, letter_of_credit_fee=0.02),
    option(om_reserve_months=3),
    option(tax_payment_months=6),
    option(interest_cap=0.3),
    option(cfads_basis="pre_tax"),
    option(construction_timing="period_end", construction_funding="equity_first"),
)
AFTER_CLOSE = st.tuples(
    option(cash_sweep=0.5, sweep_application=one_of("pro_rata", "shorten")),
    option(lockup_dscr=1.15, shortfall_funding="reserves", lockup_sweep=one_of(0, 1)),
    option(distribution_limit="retained_earnings"),
    option(dividend_withholding=0.1, interest_withholding=0.1),
    option(**{"actual.capacity_factor": 0.24, "actual.interest_rate": 0.09}),
    option(ppa_price=None, target_irr=0.09),
)
# fmt: on


def solved(core, *groups):
    deal = dict(core)
    for each in groups:
        for inputs in filter(None, each):
            deal |= inputs
    try:
        return deal, pfmodel.solve(deal)
    except pfmodel.SolveError as error:
        assert "check failed" not in str(error)  # noqa: PT017
        assert "did not settle" not in str(error)  # noqa: PT017
        return assume(False)


@seeded
@given(CORE, OPTIONS, AFTER_CLOSE)
def test_the_statements_balance(core, options, after_close):
    _, result = solved(core, options, after_close)
    flow, near = result.cash_flow, 1e-8 * result.total_uses
    assert flow.total_assets.to_numpy() == approx(flow.total_funding.to_numpy(), abs=near)
    change = np.diff(flow.cash_balance, prepend=0)
    assert flow.net_cash_flow.to_numpy() == approx(change, abs=near)
    assert flow[["debt_balance", "junior_balance", "cash_balance"]].iloc[-1].abs().max() < near
    assert flow[["debt_balance", "junior_balance", "cash_balance"]].min().min() > -near
    assert (flow.receivables <= flow.revenue.cumsum() + near).all()


@seeded
@given(CORE, OPTIONS)
def test_the_covenants_that_sized_the_debt_hold(core, options):
    deal, result = solved(core, options)
    # A loan by amount is not sized, and a regearing is sized to another cover.
    assume(LOANS[0] not in deal.get("loans", ()) and not deal.get("regear_dscr"))
    assume(result.senior_debt > 0)
    flow, slack = result.cash_flow, 1 - 1e-7
    periods = deal.get("periods_per_year", 1) if "sizing_test_months" in deal else 1
    cfads, service = (flow[name].rolling(periods).sum() for name in ("cfads", "debt_service"))
    tested = flow.tested_dscr.notna() & (service > 1e-3)
    if "grace_years" in deal and "repayment" not in deal and periods > 1:
        graced = (flow.year > 0).cumsum()
        tested &= (graced <= periods) | (graced >= 2 * periods)
    assert (cfads[tested] >= deal["target_dscr"] * service[tested] * slack).all()
    base = result.capex if "gearing_basis" in deal else result.total_uses
    assert result.senior_debt * slack <= deal["max_gearing"] * base
    if result.junior_debt > 1:
        assert result.debt * slack <= 0.85 * base
        combined = service + flow.junior_service.rolling(periods).sum()
        lent = tested & (flow.junior_service > 1e-3)
        assert (cfads[lent] >= 1.15 * combined[lent] * slack).all()
    if (
        "negative_principal" in deal
        and "repayment" not in deal
        and "lender.interest_rate" not in deal
    ):
        assert flow.principal.min() > -1e-8 * base
    if "sizing_years" not in deal and "lender.interest_rate" not in deal:
        assert result.min_llcr >= deal.get("target_llcr", -np.inf) * slack
        assert result.agency_ffo_to_debt >= deal.get("min_ffo_to_debt", -np.inf) * slack


@settings(seeded, max_examples=100)
@given(CORE, OPTIONS)
def test_no_option_takes_a_fifth_of_the_debt_without_a_warning_that_names_it(core, options):
    deal, result = solved(core, options)

    def first_debt(result):
        return result.senior_debt - result.later_debt

    for inputs in filter(None, options):
        try:
            plain = pfmodel.solve(without(deal, *inputs))
        except pfmodel.PfmodelError:
            continue
        if first_debt(result) < 0.8 * first_debt(plain):
            names = [*inputs, *(f'"{row["name"]}"' for row in inputs.get("loans", ()))]
            assert any(name in " ".join(result.warnings) for name in names), names
