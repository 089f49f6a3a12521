"""Tax as it is levied, against cases worked by hand."""

import pytest
from pytest import approx

from pfmodel import solve
from tests.public_deals import line

# A sweep of nothing much sends a case through the waterfall, which has its own tax account.
BY_WATERFALL = {
    "debt_amount": 1e-9,
    "debt_tenor_years": 1,
    "interest_rate": 0,
    "cash_sweep": 0.5,
    "repayment": "annuity",
}


@pytest.fixture(params=[{}, BY_WATERFALL], ids=["by rows", "by waterfall"])
def taxed(request):
    """The operating periods of a project with these yearly sales, taxed at 50%."""

    def table(sales, *lines, capex=100, tax_class="none", **inputs):
        rows = [
            line("sales", "revenue", sales),
            line("plant", "capex", capex, depreciation=tax_class),
            *lines,
        ]
        project = {"life_years": len(sales), "tax_rate": 0.5, "lines": rows}
        flows = solve(project | request.param | inputs).cash_flow
        return {name: approx(list(row), abs=1e-7) for name, row in flows[flows.year > 0].items()}

    return table


@pytest.mark.parametrize(
    ("tax_class", "inputs", "expected"),
    [
        ("none", {}, [0] * 7),
        ("macrs 5", {}, [20, 32, 19.2, 11.52, 11.52, 5.76, 0]),
        ("macrs 15", {}, [5, 9.5, 8.55, 7.7, 6.93, 6.23, 56.09]),
        ("half_year 5", {}, [10, 20, 20, 20, 20, 10, 0]),
        ("straight_line 2.5", {}, [40, 40, 20, 0, 0, 0, 0]),
        ("diminishing_value 4", {}, [50, 25, 12.5, 6.25, 3.125, 1.5625, 1.5625]),
        ("macrs 5", {"bonus_depreciation": 0.5}, [60, 16, 9.6, 5.76, 5.76, 2.88, 0]),
        ("none", {"bonus_depreciation": 0.5}, [0] * 7),
        ("none", {"plant.bonus": 0.5}, [50] + [0] * 6),
        (
            None,
            {"depreciation_method": "macrs", "depreciation_years": 3},
            [33.33, 44.45, 14.81, 7.41, 0, 0, 0],
        ),
    ],
)
def test_classes(taxed, tax_class, inputs, expected):
    assert taxed([99] * 7, tax_class=tax_class, **inputs)["depreciation"] == expected


def test_later_capex_starts_its_class_when_it_is_spent(taxed):
    refit = line("refit", "capex", 100, from_year=3, depreciation="macrs 5")
    table = taxed([99] * 6, refit, bonus_depreciation=1)
    assert table["depreciation"] == [0, 0, 20, 32, 19.2, 28.8]


def test_macrs_follows_the_tax_year(taxed):
    calendar = {"financial_close": "2027-09-30", "year_end_month": 12, "periods_per_year": 2}
    table = taxed([99, 99], tax_class="macrs 5", **calendar)
    assert table["depreciation"] == [20, 16, 16, 12.8, 35.2]


def test_an_investment_credit_reduces_the_base(taxed):
    credit = line("ITC", "credit", 0.3, per="capex", to_year=1, basis_reduction=0.5)
    table = taxed([100, 100], credit, tax_class="straight_line 2")
    assert table["depreciation"] == [42.5, 42.5]
    assert table["cfads"] == [71.25, 71.25]
    assert table["equity_cash_flow"] == [101.25, 71.25]
    other = line("grid", "capex", 100, depreciation="straight_line 1")
    inputs = {"itc.depreciation": "straight_line 1", "tax_class": "straight_line 2"}
    assert taxed([500, 500], credit, other, **inputs)["depreciation"] == [120, 50]


def test_a_carried_credit_waits_for_the_main_tax(taxed):
    credit = line("PTC", "credit", 30, to_year=2, carried="yes")
    table = taxed([0, 50, 50, 100], credit, state_tax_rate=0.2)
    assert table["state_tax"] == [0, 10, 10, 20]
    assert table["tax"] == [0, 30, 30, 60]
    assert table["credits"] == [0, 20, 20, 20]
    assert table["credits_carried"] == [30, 40, 20, 0]
    assert table["cfads"] == [0, 20, 20, 40]
    counted = taxed([0, 50, 50, 100], credit | {"in_cfads": "yes"}, state_tax_rate=0.2)
    assert counted["cfads"] == [0, 40, 40, 60]


def test_a_holiday(taxed):
    assert taxed([10, 10, 10], tax_rate=[0, 0.1, 0.3])["tax"] == [0, 1, 3]


def test_losses_are_limited_or_expire(taxed):
    limited = taxed([-100, 50, 50, 50], loss_offset_limit=0.8)
    assert limited["tax"] == [0, 5, 5, 15]
    expiring = taxed([-100, -30, 20, 50, 50], loss_expiry_years=2)
    assert expiring["tax"] == [0, 0, 0, 10, 25]
    assert expiring["tax_losses_carried"] == [100, 130, 110, 0, 0]


def test_interest_over_the_cap_is_carried(taxed):
    loan = {"debt_amount": 80, "debt_tenor_years": 3, "interest_rate": 0.25, "repayment": "bond"}
    table = taxed([40, 40, 200], interest_cap=0.3, cash_sweep=0, lockup_dscr=1, **loan)
    assert table["interest_carried"] == [8, 16, 0]
    assert table["tax"] == [14, 14, 82]


@pytest.mark.parametrize(
    ("months", "expected"),
    [
        (0, [0, 0, 0, 20, 0, 0, 0, 40]),
        (5, [0, 0, 0, 0, 0, 20, 0, 40]),
        (13, [0, 0, 0, 0, 0, 0, 0, 60]),
    ],
)
def test_tax_is_paid_after_its_year(taxed, months, expected):
    assert taxed([40, 80], periods_per_year=4, tax_payment_months=months)["tax"] == expected


def test_the_tax_year_nets_its_seasons_and_ends_with_the_financial_year(taxed):
    halves = ["2027-06-30", "2027-12-31", "2028-06-30", "2028-12-31"]
    inputs = {"financial_close": "2026-12-31", "periods_per_year": 2, "tax_payment_months": 6}
    inputs["sales.amount"] = dict(zip(halves, [100, -40, 100, -40], strict=True))
    assert taxed([0, 0], **inputs)["tax"] == [0, 0, 30, 30]
    assert taxed([0, 0], year_end_month=6, **inputs)["tax"] == [0, 50, 0, 30]


@pytest.mark.parametrize(("rule", "tax"), [("over_tenor", [47.5, 47.5]), ("never", [50, 50])])
def test_fees_may_never_be_deducted(taxed, rule, tax):
    loan = {"debt_amount": 50, "debt_tenor_years": 2, "interest_rate": 0, "upfront_fee": 0.2}
    assert taxed([100, 100], fee_deduction=rule, **loan)["tax"] == tax
