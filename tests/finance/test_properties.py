"""What holds for any project, checked on seeded random ones with plain loops."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.finance import solver
from pfmodel.finance.inputs.cases import ACTUAL_INPUTS
from pfmodel.finance.outputs import RESULTS
from tests.projects import BASE, random_bank_project, random_project, without

seeds = pytest.mark.parametrize("seed", range(80))


@seeds
def test_the_books_balance(seed):
    inputs = random_project(seed)
    result = pfmodel.solve(inputs)
    flow = result.cash_flow
    cent = {"abs": 1e-9 * result.total_uses}

    capex = inputs["capacity_mw"] * 1000 * inputs["capex_per_kw"]
    uses = capex + result.debt * inputs["upfront_fee"] + flow.dsra_balance[0]
    assert result.debt - flow.equity_cash_flow[0] == approx(uses)

    balance, losses, reserve = result.debt, 0, flow.dsra_balance[0]
    for year in flow[1:].itertuples():
        balance += year.fees_capitalised - year.principal
        assert year.debt_balance == approx(balance, **cent)

        income = year.ebitda + year.reserve_interest - year.interest
        income -= year.depreciation + year.fees_written_off + losses
        if inputs["tax_losses"] == "carry_forward":
            income, losses = max(income, 0), max(-income, 0)
        assert year.tax == approx(income * inputs["tax_rate"], **cent)

        cash_in = reserve + year.revenue + year.reserve_interest
        costs = year.operating_costs + year.maintenance + year.tax
        to_lenders = year.interest + year.principal + year.refinancing_fees
        reserve = cash_in - costs - to_lenders - year.equity_cash_flow
        assert year.dsra_balance == approx(reserve, **cent)
    assert (balance, reserve) == approx((0, 0), **cent)
    assert flow.depreciation.sum() == approx(capex + flow.maintenance.sum())


@seeds
def test_the_solved_price_returns_the_target_irr(seed):
    inputs = random_project(seed)
    solved = pfmodel.solve(inputs)
    again = pfmodel.solve(without(inputs, "target_irr") | {"ppa_price": solved.ppa_price})
    assert again.equity_irr == approx(inputs["target_irr"], abs=1e-8)
    assert again.debt == approx(solved.debt, rel=1e-8)
    flows = again.cash_flow.equity_cash_flow
    npv = sum(flow / (1 + inputs["target_irr"]) ** year for year, flow in flows.items())
    assert npv == approx(0, abs=1e-8 * again.total_uses)


@seeds
def test_debt_meets_its_limits_and_one_of_them_binds(seed):
    inputs = random_project(seed)
    result = pfmodel.solve(inputs)
    if "gearing" in inputs:
        assert result.gearing == approx(inputs["gearing"])
        return
    room = {
        "target_dscr": result.min_dscr - inputs["target_dscr"],
        "max_gearing": inputs["max_gearing"] - result.gearing,
    }
    assert min(room.values()) == approx(0, abs=1e-9)
    assert room[result.binding_constraint] == approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_the_bracketing_fallback_finds_the_same_price(seed, monkeypatch):
    expected = pfmodel.solve(random_project(seed)).ppa_price
    monkeypatch.setattr(solver, "JOINT_PASSES", 1)
    assert pfmodel.solve(random_project(seed)).ppa_price == approx(expected, rel=1e-8)


def test_an_unsettled_solve_is_an_error(monkeypatch):
    monkeypatch.setattr(solver, "MAX_PASSES", 2)
    with pytest.raises(pfmodel.SolveError, match="did not settle"):
        pfmodel.solve(BASE | {"ppa_price": 50, "cfads_basis": "post_tax"})


def assert_same_as_one_by_one(inputs, arrays):
    table = pfmodel.sweep(inputs, **arrays)
    assert len(table) == len(next(iter(arrays.values())))
    for case, row in table.iterrows():
        try:
            alone = pfmodel.solve(inputs | {name: values[case] for name, values in arrays.items()})
        except pfmodel.PfmodelError as error:
            expected = str(error)
        else:
            expected = ""
        assert row.error == expected
        if expected:
            assert math.isnan(row.debt)
            continue
        assert row.binding_constraint == alone.binding_constraint
        for name in RESULTS.keys() - {"binding_constraint"}:
            assert row[name] == approx(getattr(alone, name), rel=1e-7, abs=1e-7, nan_ok=True), name
        assert row.warnings.count(". ") == " ".join(alone.warnings).count(". ")
    return table


@pytest.mark.parametrize("seed", range(16))
def test_a_sweep_equals_its_cases(seed):
    rng, inputs = np.random.default_rng(seed), random_project(seed)
    count = 80 if seed < 4 else 8
    arrays = {
        "capex_per_kw": rng.uniform(1000, 3000, count),
        "debt_tenor_years": rng.integers(4, inputs["life_years"] + 1, count),
        "tax_rate": rng.uniform(0, 0.4, count),
        "ppa_price" if seed % 2 else "target_irr": rng.uniform(0.06, 0.15, count)
        * 700 ** (seed % 2),
    }
    assert_same_as_one_by_one(inputs, arrays)


@pytest.mark.parametrize("seed", range(4))
def test_any_one_number_can_be_swept(seed):
    inputs = random_project(seed)
    for name, value in inputs.items():
        if isinstance(value, float):
            assert_same_as_one_by_one(inputs, {name: [value, value * 0.9]})


@pytest.mark.parametrize("seed", range(20))
def test_a_sweep_of_a_bank_model_equals_its_cases(seed):
    inputs = random_bank_project(seed)
    numbers = [name for name, value in inputs.items() if isinstance(value, float)]
    varied = np.random.default_rng(seed).choice(numbers, 3, replace=False).tolist()
    assert_same_as_one_by_one(inputs, {name: [inputs[name], inputs[name] * 0.8] for name in varied})


@pytest.mark.parametrize("seed", range(100))
def test_the_accounts_balance_and_no_reserve_goes_negative(seed):
    result = pfmodel.solve(random_bank_project(seed))
    flow, cent = result.cash_flow, 1e-8 * result.total_uses
    assert flow.total_assets.to_numpy() == approx(flow.total_funding.to_numpy(), abs=cent)
    assert flow.net_cash_flow.cumsum().to_numpy() == approx(flow.cash_balance.to_numpy(), abs=cent)
    assert flow.total_assets.iloc[-1] == approx(0, abs=cent)
    held = ["dsra_balance", "maintenance_reserve", "trapped_cash", "cash_balance", "cash_swept"]
    loans = ["loan_1_balance", "loan_2_balance", "loan_3_balance"]
    assert flow[held + loans + ["debt_service", "loan_1_service"]].min(axis=None) >= 0
    assert flow[loans].sum(axis=1).to_numpy() == approx(flow.debt_balance.to_numpy(), abs=cent)
    assert flow.distributions[flow.trapped_cash > 0].sum() == approx(0, abs=cent)


@pytest.mark.parametrize("seed", range(30))
def test_the_waterfall_agrees_with_the_schedule_when_no_rule_applies(seed):
    rules = ("shortfall_funding", "lockup_dscr", "lockup_sweep", "cash_sweep")
    inputs = without(random_bank_project(seed), *rules, *ACTUAL_INPUTS)
    scheduled = pfmodel.solve(inputs)
    assert scheduled.equity_irr == approx(inputs["target_irr"])
    run = pfmodel.solve(inputs | {"actual_output": 1})
    pd.testing.assert_frame_equal(run.cash_flow, scheduled.cash_flow, atol=1e-9 * run.total_uses)


def test_a_sweep_mixes_shapes_and_marks_its_failures():
    table = assert_same_as_one_by_one(
        BASE,
        {
            "life_years": [25, 30, 10, 25, 25, 25, 25],
            "repayment": ["annuity", "sculpted", "sculpted", "junk", "sculpted", None, None],
            "ppa_price": [None, "55", 50, 50, 80, math.nan, None],
            "loss_factor": [1, 0.9, 1, 1, 1, 1, [0.95] * 25],
        },
    )
    assert (table.error != "").tolist() == [False, False, True, True, True, True, False]


def test_a_sweep_takes_series_ranges_single_values_and_nothing():
    table = pfmodel.sweep(
        BASE,
        capex_per_kw=pd.Series([1600, 3200], index=[7, 3]),
        capacity_mw=range(1, 3),
        gearing=0.5,
    )
    assert table.debt.tolist() == approx([0.8e6, 3.2e6])
    assert pfmodel.sweep(BASE, capex_per_kw=[]).empty


def test_unequal_arrays_are_refused():
    with pytest.raises(pfmodel.InputError, match="tax_rate has 1, inflation has 2"):
        pfmodel.sweep(BASE, tax_rate=[0.1], inflation=[0.1, 0.2])
