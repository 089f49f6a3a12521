"""The table of loans, reserves, sweeps and equity, against cases worked by hand."""

import pytest
from pytest import approx

import pfmodel
from pfmodel import InputError, solve
from tests.projects import BASE, without
from tests.public_deals import line


def deal(sales, *loans, capex=1000, **inputs):
    lines = [
        line("sales", "revenue", sales, contracted="yes"),
        line("plant", "capex", capex, depreciation=f"straight_line {len(sales)}"),
    ]
    return {"life_years": len(sales), "lines": lines, "loans": list(loans)} | inputs


def loan(name, rate=0.0, tenor=2, **terms):
    return {"name": name, "interest_rate": rate, "tenor_years": tenor, **terms}


def row(result, name):
    return approx(result.cash_flow[name].tolist(), abs=1e-7)


def test_the_named_loans_are_shorthand_for_rows():
    shared = {"construction_months": 9, "periods_per_year": 2, "upfront_fee": 0.02}
    shared |= {
        "dsra_months": 6,
        "refinance_fee": 0.01,
        "cash_sweep": 0.2,
        "cfads_basis": "post_tax",
    }
    named = {"loan_2_share": 0.3, "loan_2_interest_rate": 0.05, "loan_2_repayment": "bullet"}
    named |= {"loan_2_refinance_years": 5, "grace_years": 1, "max_gearing": 0.7}
    rows = [
        loan("A", 0.06, 18, dscr=1.35, grace_years=1, max_gearing=0.7),
        loan("B", 0.05, 18, share=0.3, repayment="bullet", refinance_years=5),
    ]
    short = solve(BASE | shared | named)
    plain = without(BASE, "target_dscr", "debt_tenor_years", "interest_rate")
    long = solve(plain | shared | {"loans": rows})
    assert (long.ppa_price, long.debt, long.llcr) == approx(
        (short.ppa_price, short.debt, short.llcr)
    )
    assert row(long, "B.balance") == short.cash_flow.loan_2_balance.tolist()


def test_a_loan_by_amount_ranks_ahead_of_one_by_cover():
    fixed = loan("agency", 0.1, amount=100, repayment="equal_principal")
    result = solve(deal([400, 400], loan("bank", dscr=2), fixed))
    assert row(result, "agency.service") == [0, 60, 55]
    assert row(result, "bank.service") == [0, 140, 145]
    assert (result.debt, result.min_dscr) == approx((385, 2))
    capped = solve(deal([400, 400], loan("bank", dscr=2, max_gearing=0.3), fixed))
    assert capped.debt == approx(300)


def test_loans_by_amount_alone():
    result = solve(deal([100, 300], loan("a", amount=40), loan("b", tenor=1, amount=10)))
    assert row(result, "debt_service") == [0, 20, 30]
    assert result.binding_constraint == "a.amount"


@pytest.mark.parametrize(
    ("terms", "junior"),
    [
        ({"dscr": 1.25}, 120 / 1.2 + 120 / 1.44),
        ({"dscr": 1.25, "max_gearing": 0.5}, 100),
        ({"dscr": 1.25, "repayment": "bullet"}, 100),
        ({"share": 0.2}, 100),
        ({"amount": 77}, 77),
    ],
)
def test_a_junior_loan(terms, junior):
    result = solve(
        deal([400, 400], loan("bank", dscr=2), loan("mezz", 0.2, kind="junior", **terms))
    )
    assert (result.senior_debt, result.junior_debt) == approx((400, junior))
    assert (result.min_dscr, result.equity) == approx((2, 600 - junior))
    assert result.cash_flow.junior_interest[1] == approx(junior / 5)


def test_the_cap_on_all_debt_counts_every_loans_fee_as_a_use():
    loans = (
        loan("bank", dscr=2, upfront_fee=0.05),
        loan("mezz", kind="junior", max_gearing=0.6, upfront_fee=0.1),
    )
    result = solve(deal([400, 400], *loans))
    assert result.junior_debt == approx((0.6 * 1020 - 400) / (1 - 0.06))
    assert result.gearing == approx(0.6)


def test_a_loan_drawn_in_operation_is_paid_to_equity():
    later = loan("term", 0.1, dscr=2, drawn_after_years=1, upfront_fee=0.1)
    result = solve(deal([50, 220, 242], later, tax_rate=0))
    assert (result.debt, result.later_debt, result.llcr) == approx((0, 200, 2))
    assert row(result, "equity_cash_flow") == [-1000, 230, 110, 121]
    assert row(result, "fees_written_off") == [0, 0, 10, 10]


def test_regearing_takes_all_the_debt_to_the_new_cover():
    terms = {"target_dscr": 2, "debt_tenor_years": 3, "interest_rate": 0, "refinance_years": 2}
    terms |= {"regear_dscr": 1.25, "regear_tenor_years": 2, "refinance_fee": 0.1}
    result = solve(deal([100] * 4, **terms))
    assert row(result, "debt_service") == [0, 50, 50, 80, 80]
    assert row(result, "debt_balance") == [150, 100, 160, 80, 0]
    assert result.cash_flow.equity_cash_flow[2] == approx(50 + 110 - 16)
    assert not any("DSCR is under" in each for each in result.warnings)


ANNUITY = loan("bank", tenor=4, amount=400, repayment="annuity")


@pytest.mark.parametrize(
    ("rule", "service"), [("pro_rata", [100, 50, 50, 50]), ("shorten", [100, 100, 50, 0])]
)
def test_a_sweep_cuts_the_payments_or_the_tenor(rule, service):
    result = solve(deal([250] * 4, ANNUITY, cash_sweep=[1, 0, 0, 0], sweep_application=rule))
    assert row(result, "debt_service") == [0, *service]


def test_a_letter_of_credit_costs_a_fee_and_is_drawn_and_repaid():
    terms = {"dsra_months": 6, "dsra_funding": "letter_of_credit", "letter_of_credit_fee": 0.02}
    result = solve(deal([200, 71, 200, 200], ANNUITY, shortfall_funding="reserves", **terms))
    assert result.total_uses == approx(1000)
    assert row(result, "letter_of_credit_costs") == [0, 1, 1, 1, 1]
    assert row(result, "letter_of_credit_drawn") == [0, 0, 30, 0, 0]
    assert row(result, "equity_cash_flow") == [-600, 99, 0, 69, 99]
    assert (result.periods_in_default, result.cash_flow.cfads[1]) == (0, 200)


def test_a_shareholder_loan_rolls_up_what_it_cannot_be_paid():
    lent = loan("parent", 0.1, 3, kind="shareholder", share=0.5)
    result = solve(deal([20, 383, 1330], lent, interest_withholding=0.1, dividend_withholding=0.2))
    assert row(result, "shareholder_balance") == [500, 530, 200, 0]
    assert row(result, "withholding_tax") == [0, 2, 8.3, 2 + 222]
    assert row(result, "share_cash_flow") == [-500, 0, 0, 888]
    assert result.share_irr == approx((888 / 500) ** (1 / 3) - 1)
    assert row(result, "equity_cash_flow") == [-1000, 18, 374.7, 1106]
    assert solve(deal([20, 383, 1330], lent)).shareholder_loan_irr == approx(0.1)


def test_its_interest_is_deducted_and_accrues_in_construction():
    lent = loan("parent", 0.1, 1, kind="shareholder", amount=500)
    result = solve(deal([2000], lent, construction_months=12, tax_rate=0.5))
    assert row(result, "shareholder_interest") == [0, 25, 52.5]
    assert result.cash_flow.tax[2] == approx((2000 - 1025 - 52.5) / 2)


def test_a_bullet_shareholder_loan_lets_dividends_through():
    lent = loan("parent", 0.1, kind="shareholder", share=0.5, repayment="bullet")
    assert row(solve(deal([300, 900], lent)), "distributions") == [0, 250, 350]


def test_distributions_wait_for_retained_earnings():
    rules = {"distribution_limit": "retained_earnings", "dividend_withholding": 0.1}
    result = solve(deal([400, 800], reserve_interest_rate=0.05, **rules))
    assert row(result, "trapped_cash") == [0, 400, 0]
    assert row(result, "equity_cash_flow") == [-1000, 0, 1220 - 22]


def test_a_price_is_solved_through_all_of_equitys_rules():
    plant = {"capacity_mw": 1, "capacity_factor": 1000 / 8760, "life_years": 1, "target_irr": 0.1}
    assert solve(plant | {"total_capex": 1000, "dividend_withholding": 0.2}).ppa_price == approx(
        1.375
    )


def test_the_value_of_equity_to_a_later_buyer():
    held = deal([100, 110, 242], valuation_rate=0.1)
    assert row(solve(held), "equity_to_come") == [400 / 1.1, 300, 220, 0]
    assert solve(held | {"valuation_years": 1}).equity_value == approx(300)
    assert solve(held | {"valuation_years": 2.5}).equity_value == approx(242 / 1.1**0.5)
    dated = held | {"financial_close": "2028-12-31", "valuation_date": "2031-10-19"}
    assert solve(dated).equity_value == approx(242 / 1.1 ** (73 / 365))


def test_a_loans_fields_are_inputs():
    held = deal([400, 400], loan("bank", dscr=2), loan("mezz", kind="junior", dscr=1.25))
    assert pfmodel.sweep(held, **{"mezz.dscr": [1.0, 1.6]}).junior_debt.tolist() == approx(
        [400, 100]
    )
    assert solve(held | {"mezz.kind": "senior"}).senior_debt == approx(640)
    dear = solve(held | {"actual.mezz.interest_rate": 0.1})
    assert row(dear, "junior_service") == [0, 144, 132]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (loan("b", kind="junior"), r'row 2 \("b"\): amount is needed, or a share, or a dscr'),
        (loan("b", amount=1, dscr=2), "row 2.*amount and dscr are both given"),
        (loan("b", None, amount=1), "row 2.*interest_rate is needed"),
        (loan("b", 0, None, amount=1), "row 2.*tenor_years is needed"),
        (loan("b", 0, 3, amount=1), "row 2.*to year 3, beyond life_years"),
        (loan("b", 0, 1.5, amount=1), "row 2.*not a whole number of periods"),
        (loan("b", kind="shareholder", dscr=2), "row 2.*does not apply to a shareholder loan"),
        (loan("b", 0, 1, share=0.2, drawn_after_years=1), "row 2.*drawn together"),
        (loan("b", share=1), "leaving no first loan"),
        (loan("sales", amount=1), "row 2.*that of a line too"),
        (loan("b", kind="equity"), 'row 2.*kind is "equity"'),
    ],
)
def test_a_bad_loan_gives_its_row_and_the_cause(bad, message):
    with pytest.raises(InputError, match=message):
        solve(deal([400, 400], loan("a", dscr=2), bad))


def test_sponsors_cannot_lend_more_than_they_put_in():
    with pytest.raises(pfmodel.SolveError, match="more than the 1,000 that sponsors put in"):
        solve(deal([400, 400], loan("parent", kind="shareholder", amount=1001)))


def test_a_second_senior_loan_that_passes_the_cap_is_pointed_out():
    loans = loan("a", dscr=2, max_gearing=0.3), loan("b", dscr=1.6)
    (warning,) = solve(deal([400, 400], *loans)).warnings[:1]
    assert warning.startswith("Senior gearing is 50.0%")
    assert warning.endswith("Set b.max_gearing.")
