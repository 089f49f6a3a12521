"""Each rule of a term sheet on a deal that is plain enough for algebra, and its warning."""

import numpy as np
import pytest
from pytest import approx

import pfmodel
from pfmodel.errors import InputError
from pfmodel.templates.project.deals import DEALS
from tests.term_sheets.deals import without
from tests.term_sheets.test_programme import DISCOUNT, FIRST_CFADS, HYDRO, REGEARED, WIND, WORTH

SIMPLE = {"conventions": "simple"}
REVENUE = 100 * 8760 * 0.38 * 60
# In years 6 to 25, and what 1 in each of them is worth after year 5.
GROWTH, LATER = 1.02 ** np.arange(5, 25), 1.06 ** -np.arange(1, 21)
SOLAR = dict(DEALS["us-solar"].values)
MEZZANINE = {"name": "mezz", "kind": "junior", "dscr": 1.1, "interest_rate": 0.1}


def said(deal):
    return " ".join(pfmodel.solve(deal).warnings)


@pytest.mark.parametrize("conventions", ["simple", "term_sheet"])
class TestUnderEitherConvention:
    def test_a_longer_loan_does_not_lengthen_the_llcr(self, conventions):
        row = {"name": "b", "amount": 1, "interest_rate": 0.06, "tenor_years": 28}
        deal = WIND | {"conventions": conventions, "target_llcr": 1.6, "loans": [row]}
        result = pfmodel.solve(deal)
        assert (result.debt, result.llcr) == approx((WORTH / 1.6, 1.6))

    def test_nor_does_one_that_is_not_drawn_yet(self, conventions):
        assert pfmodel.solve(REGEARED | {"conventions": conventions}).llcr == approx(1.35)

    def test_what_a_longer_loan_still_owes_comes_off_the_debt(self, conventions):
        row = {"name": "b", "amount": 2e7, "interest_rate": 0.06, "tenor_years": 28}
        deal = WIND | {"conventions": conventions, "loans": [row | {"repayment": "bond"}]}
        result = pfmodel.solve(deal)
        assert result.llcr == approx(WORTH / (result.debt - 2e7 * DISCOUNT[-1]))

    def test_a_balloon_is_tested_in_the_lenders_case(self, conventions):
        deal = WIND | {
            "conventions": conventions,
            "debt_tenor_years": 20,
            "repayment": "annuity",
            "sizing_years": 5,
            "ppa_tenor_years": 6,
            "merchant_price": 60,
            "merchant_haircut": 0.5,
            "merchant_dscr": 2,
        }
        allowed = np.append(FIRST_CFADS / 1.35, [(REVENUE / 2 - 4e6) / 2] * 14) * GROWTH[:15]
        assert f"can refinance only {allowed @ LATER[:15]:,.0f} of" in said(deal)
        assert "no effect" not in said(deal)

    def test_the_cover_at_the_floor_is_a_result(self, conventions):
        floored = {"ppa_cover": 0, "merchant_price": 65, "merchant_dscr": 2, "inflation": 0}
        deal = WIND | floored | {"conventions": conventions, "revenue_floor": 12e6}
        result = pfmodel.solve(deal)
        assert result.min_dscr_floor == approx((12e6 - 4e6) / (result.debt / DISCOUNT.sum()))
        assert f"At the floor the DSCR is {result.min_dscr_floor:.2f}x" in said(deal)

    def test_cfads_may_be_after_the_tax_that_no_debt_would_leave(self, conventions):
        taxed = {"tax_rate": 0.3, "depreciation_years": 30, "cfads_basis": "unlevered_tax"}
        deal = WIND | taxed | {"conventions": conventions}
        cfads = FIRST_CFADS * 1.02 ** np.arange(15) * 0.7 + 0.3 * 180e6 / 30
        # A sweep takes the deal through the waterfall's loop.
        for more in ({}, {"cash_sweep": 0.1}):
            result = pfmodel.solve(deal | more)
            assert result.debt == approx(cfads @ DISCOUNT / 1.35)
            flow = result.cash_flow
            assert flow.cfads[1:16].to_numpy() == approx(cfads)
            assert (flow.ebitda - flow.tax + flow.cfads_adjustment).to_numpy() == approx(flow.cfads)


def test_one_loan_that_grows_is_warned_of_by_name():
    shared = {"loan_2_share": 0.5, "loan_2_interest_rate": 0.07, "loan_2_tenor_years": 7}
    deal = WIND | SIMPLE | shared | {"inflation": 0}
    assert (pfmodel.solve(deal).cash_flow.principal >= 0).all()
    assert 'interest is added to "Loan 1"' in said(deal)


def test_the_thin_half_is_named_as_sizing_the_loan():
    deal = HYDRO | SIMPLE | {"seasonal_output": [9, 1], "negative_principal": "forbidden"}
    assert "One period sizes the loan: year 1, period 2." in said(deal)


class TestSeasons:
    def test_a_thin_season_pays_its_interest_and_calls_on_no_equity(self):
        result = pfmodel.solve(HYDRO)
        flow = result.cash_flow
        assert 0.998 * 11_910_046 < result.debt <= 11_910_046
        assert result.min_tested_dscr == approx(1.3)
        assert flow.principal[2] == approx(0, abs=1e-3)
        assert flow.principal.min() > -1e-3
        assert not flow.shortfall.any()
        level = HYDRO | SIMPLE | {"negative_principal": "forbidden", "sizing_test_months": 12}
        assert "equity repays principal in a thin season" in said(level)

    @pytest.mark.parametrize("seasons", [[3, 1], [1, 3]])
    def test_the_reserve_holds_back_its_next_top_up(self, seasons):
        deal = HYDRO | {"seasonal_output": seasons, "interest_rate": 0.03, "dsra_months": 6}
        flow = pfmodel.solve(deal).cash_flow
        wet, dry = np.array([0.75, 0.25]) * 10 * 8760 * 0.5 * 60
        before_dry = 1 if seasons[0] == 3 else 0
        assert flow.dsra_balance[before_dry] == approx(wet / 1.3 - (dry - dry / 1.3))
        assert flow.shortfall.max() == approx(0, abs=1e-3)
        assert "equity refills a reserve" in said(deal | SIMPLE)

    def test_a_slack_llcr_is_not_set_by_the_last_quarter(self):
        deal = WIND | {"periods_per_year": 4, "seasonal_output": [1.15, 1.1, 0.95, 0.8]}
        assert pfmodel.solve(deal | {"target_llcr": 1.3}).debt == approx(pfmodel.solve(deal).debt)
        annuity = deal | {"target_llcr": 1.35, "repayment": "annuity", "inflation": 0}
        assert "The LLCR sets the debt in its last year" in said(annuity)


class TestRegearing:
    OWED = FIRST_CFADS * GROWTH[:10] @ LATER[:10] / 1.35

    def test_it_sculpts_the_main_loan_afresh(self):
        result = pfmodel.solve(REGEARED)
        new = FIRST_CFADS * GROWTH @ LATER / 1.35
        assert (result.debt, result.later_debt) == approx((WORTH / 1.35, new - self.OWED))
        assert result.cash_flow.loan_1_balance[5] == approx(new)
        assert result.balloon >= self.OWED

    def test_it_keeps_p99_and_passes_the_gearing_cap_with_a_warning(self):
        deal = REGEARED | {"output_uncertainty": 0.12, "p99_dscr": 1.0, "max_gearing": 0.7}
        result, low = pfmodel.solve(deal), REVENUE * (1 - 2.326348 * 0.12) - 4e6
        assert result.cash_flow.debt_balance[5] == approx(low * GROWTH @ LATER)
        assert result.min_dscr_p99 == approx(1)
        assert "above max_gearing" in said(deal)
        assert "has 0.88x, against a p99_dscr of 1.00x" in said(deal | SIMPLE)

    def test_it_is_sized_on_the_case_that_it_happens_in(self):
        deal = REGEARED | {"actual_output": 0.8}
        new = (REVENUE * 0.8 - 4e6) * GROWTH @ LATER / 1.35
        assert pfmodel.solve(deal).later_debt == approx(new - self.OWED)
        assert "a later loan is sized on the plan" in said(deal | SIMPLE)

    def test_it_lends_back_what_was_swept(self):
        flow = pfmodel.solve(REGEARED | {"cash_sweep": [0.5] * 4 + [0] * 11}).cash_flow
        assert flow.cash_swept.sum() > 5e6
        assert flow.debt_balance[5] == approx(FIRST_CFADS * GROWTH @ LATER / 1.35)

    @pytest.mark.parametrize(
        ("terms", "words"),
        [
            ({"actual_output": 0.8, "lockup_dscr": 1.1}, '"Regearing" is not drawn'),
            ({"actual_output": 0.8, "default_dscr": 1.05}, '"Regearing" is not drawn'),
            ({"regear_dscr": 2.5}, "The regearing comes to nothing"),
        ],
    )
    def test_where_it_does_not_go_ahead_the_old_loan_runs_on(self, terms, words):
        deal = REGEARED | terms | {"dsra_months": 6}
        result, never = pfmodel.solve(deal), pfmodel.solve(without(deal, "regear_"))
        assert result.later_debt == 0
        assert result.cash_flow.equity_cash_flow.to_numpy() == approx(
            never.cash_flow.equity_cash_flow
        )
        assert words in said(deal)

    def test_its_fee_comes_out_of_its_proceeds(self):
        terms = {"refinance_fee": 0.02, "periods_per_year": 4, "shortfall_funding": "reserves"}
        result = pfmodel.solve(REGEARED | terms)
        assert result.cash_flow.refinancing_fees[20] > (result.cash_flow.cfads / 1.35 * 0.35)[20]
        assert result.later_debt > 6e7
        assert result.periods_in_default == 0

    def test_a_junior_loan_of_nothing_does_not_hold_it(self):
        deal = REGEARED | {"loans": [MEZZANINE | {"dscr": 1.6}]}
        assert pfmodel.solve(deal).later_debt == approx(pfmodel.solve(REGEARED).later_debt)

    def test_a_mini_perms_balloon_is_what_is_owed_before_it(self):
        deal = REGEARED | {"sizing_years": 5, "regear_tenor_years": 5, "regear_dscr": 1}
        deal |= {"target_dscr": 3}
        result = pfmodel.solve(deal)
        assert result.later_debt > 1e7
        assert result.balloon == approx(self.OWED * 1.35 / 3)

    def test_the_cover_at_the_floor_counts_it_after_the_sizing_years(self):
        floored = {"ppa_cover": 0, "merchant_price": 60, "revenue_floor": 12e6, "sizing_years": 5}
        result = pfmodel.solve(REGEARED | floored | {"regear_dscr": 1.2})
        assert result.min_dscr_floor == approx(8e6 / (FIRST_CFADS / 1.2))

    def test_its_reserve_comes_out_of_its_proceeds(self):
        deal = REGEARED | {"target_dscr": 2.2, "periods_per_year": 4, "dsra_months": 6}
        held = pfmodel.solve(deal).cash_flow.dsra_balance
        never = pfmodel.solve(without(deal, "regear_")).cash_flow.dsra_balance
        assert held[:20].to_numpy() == approx(never[:20])
        assert held[20] == approx(FIRST_CFADS * GROWTH[0] / 1.35 / 2)


class TestGates:
    def test_a_junior_loan_rolls_up_in_a_default_and_is_then_paid_first(self):
        bad = {"actual_output": [0.84] * 3 + [1] * 27, "default_dscr": 1.1, "loans": [MEZZANINE]}
        flow = pfmodel.solve(WIND | bad).cash_flow
        due = FIRST_CFADS * 1.02 ** np.arange(3) * (1 / 1.1 - 1 / 1.35)
        assert flow.in_default[1:5].tolist() == [1, 1, 1, 0]
        assert not flow[["junior_service", "distributions", "shortfall"]][1:4].any(axis=None)
        assert flow.junior_arrears[3] == approx(due @ [1.21, 1.1, 1])
        assert not flow.distributions[flow.junior_arrears > 1].any()
        assert flow.junior_balance.iloc[-1] == 0
        assert "junior lenders are paid in a lock-up or default" in said(WIND | bad | SIMPLE)

    def test_retained_cash_does_not_leave_in_a_default(self):
        limited = {"distribution_limit": "retained_earnings", "tax_rate": 0.3}
        bad = {"actual_output": [1] * 9 + [0.88] * 21, "default_dscr": 1.2}
        flow = pfmodel.solve(WIND | limited | bad | {"depreciation_years": 8}).cash_flow
        assert flow.trapped_cash[9] > 1e6
        assert flow.in_default[10] == 1
        assert flow.distributions[flow.in_default > 0].max() == approx(0, abs=1e-3)

    def test_a_loan_of_nothing_keeps_no_test_running(self):
        row = {"name": "b", "dscr": 1.4, "interest_rate": 0.06, "tenor_years": 20}
        overhaul = {"maintenance_capex": [0] * 15 + [5e7] + [0] * 14, "periods_per_year": 4}
        assert pfmodel.solve(WIND | overhaul | {"loans": [row]}).min_tested_dscr == approx(1.35)

    def test_a_stub_is_no_test(self):
        dated = {"financial_close": "2027-12-20", "year_end_month": 12, "periods_per_year": 4}
        seasonal = {"seasonal_output": [1.2, 1.2, 1.1, 0.5], "repayment": "annuity"}
        deal = WIND | dated | seasonal | {"default_dscr": 1.05}
        assert pfmodel.solve(deal).cash_flow.dscr[1] < 1
        assert pfmodel.solve(deal).periods_in_default == 0

    def test_a_letter_of_credits_fee_is_in_the_cover(self):
        letter = {"dsra_months": 6, "dsra_funding": "letter_of_credit"}
        deal = WIND | letter | {"letter_of_credit_fee": 0.02}
        result = pfmodel.solve(deal)
        assert (result.debt, result.min_dscr) == approx((WORTH / 1.35 / 1.01, 1.35))
        assert "outside the DSCR" in said(deal | SIMPLE)


class TestAParentsTax:
    def test_it_does_not_draw_the_reserve(self):
        result = pfmodel.solve(SOLAR | {"actual_output": 0.94})
        flow = result.cash_flow
        assert not flow.dsra_drawn.any()
        assert result.periods_in_default == 0
        assert flow.owners_tax.to_numpy() == approx(flow.tax - flow.credits)

    def test_its_refunds_do_not_pay_the_lenders(self):
        deal = SOLAR | {"actual_output": [0.5] * 3 + [1] * 32}
        flow = pfmodel.solve(deal).cash_flow
        assert flow.dsra_drawn.any()
        assert flow.in_default.any()
        assert flow.distributions[flow.in_default > 0].max() == approx(0, abs=1e-3)
        assert "a parent's tax and refunds" in said(deal | SIMPLE)


BUILT = WIND | {"construction_months": 24, "periods_per_year": 2, "upfront_fee": 0.02}


class TestConstruction:
    @pytest.mark.parametrize("funding", ["pro_rata", "equity_first"])
    @pytest.mark.parametrize("payer", ["loan", "equity"])
    def test_one_side_may_pay_all_the_interest(self, payer, funding):
        terms = {"construction_interest_paid_by": payer, "construction_funding": funding}
        result = pfmodel.solve(BUILT | terms | {"gearing": 0.6})
        flow = result.cash_flow[:5]
        others, interest = flow.capital_spending + flow.upfront_fees, flow.construction_interest
        rolled_up = interest * (payer == "loan")
        assert result.debt == approx(0.6 * others.sum() + rolled_up.sum())
        due = 0.6 * others.cumsum()
        if funding == "equity_first":
            due = np.maximum(others.cumsum() - 0.4 * others.sum(), 0)
        assert flow.debt_balance.to_numpy() == approx(due + rolled_up.cumsum())
        assert interest[1:].to_numpy() == approx(
            0.03 * (flow.opening_debt + flow.debt_balance)[1:] / 2
        )

    def test_a_gearing_cap_is_still_on_all_the_debt(self):
        deal = BUILT | {"construction_interest_paid_by": "loan", "max_gearing": 0.5}
        assert pfmodel.solve(deal).gearing == approx(0.5)

    @pytest.mark.parametrize("loans", [None, [MEZZANINE]])
    def test_debt_may_be_the_rest_of_a_fixed_equity(self, loans):
        deal = BUILT | {"equity_amount": 5e7, "dsra_months": 6, "loans": loans}
        result = pfmodel.solve(deal)
        assert (result.equity, result.binding_constraint) == (approx(5e7), "equity_amount")


CREDIT = {"name": "ITC", "kind": "credit", "amount": 0.2, "per": "capex"}
BRIDGE = {"name": "bridge", "kind": "junior", "share": 0.9, "interest_rate": 0.04}
BRIDGED = WIND | {
    "periods_per_year": 4,
    "lines": [CREDIT | {"paid_after_months": 6}],
    "loans": [BRIDGE | {"repaid_from": "ITC", "tenor_years": 1}],
}


@pytest.mark.parametrize("conventions", ["simple", "term_sheet"])
class TestABridgeLoan:
    def test_the_credit_repays_it_and_equity_is_not_called(self, conventions):
        result = pfmodel.solve(BRIDGED | {"conventions": conventions})
        flow, lent = result.cash_flow, 0.9 * 36e6
        assert flow["bridge.service"][:4].tolist() == approx([0, lent * 0.01, lent * 1.01, 0])
        assert not flow.shortfall.any()
        assert flow.combined_dscr[2] == approx(flow.cfads[2] / flow.debt_service[2])

    def test_a_lock_up_does_not_keep_the_credit_from_it(self, conventions):
        bad = {"actual_output": 0.8, "lockup_dscr": 1.1, "covenant_test_months": 3}
        flow = pfmodel.solve(BRIDGED | bad | {"conventions": conventions}).cash_flow
        assert flow.locked_up[2] == 1
        assert flow["bridge.service"][2] >= 0.9 * 36e6
        assert flow.distributions[2] == 0

    def test_a_late_credit_still_repays_it_before_the_parent_that_takes_the_tax(self, conventions):
        parent = {"tax_losses": "refund", "cfads_basis": "pre_tax", "conventions": conventions}
        late = BRIDGED | parent | {"actual.itc.paid_after_months": 18}
        flow = pfmodel.solve(late).cash_flow
        assert flow.junior_balance[6] == approx(0, abs=1e-3)
        assert flow.paid_from_credits[6] == approx(flow.junior_arrears[5] * 1.01)
        assert "falls due before the credit" in said(late)
        assert "paid_after_months" not in said(late)

    def test_what_a_smaller_credit_leaves_is_due_at_its_end(self, conventions):
        deal = BRIDGED | {"conventions": conventions, "actual.itc.amount": 0.17}
        flow = pfmodel.solve(deal).cash_flow
        assert flow["bridge.balance"][2:4].tolist() == approx([0.9 * 36e6 - 30.6e6] * 2)

    @pytest.mark.parametrize(
        ("change", "words"),
        [
            ({"bridge.repaid_from": "ITX"}, "no credit line has that name"),
            ({"itc.carried": "yes"}, "paid in cash"),
            ({"bridge.repayment": "annuity"}, "does not go with repaid_from"),
            ({"bridge.kind": "senior"}, "does not apply to a senior loan"),
        ],
    )
    def test_terms_that_make_no_sense_are_refused(self, conventions, change, words):
        with pytest.raises(InputError, match=words):
            pfmodel.solve(BRIDGED | change | {"conventions": conventions})
