"""The studies' sheets against the Python studies, and against the model solved directly."""

import io

import openpyxl
import pytest

import pfmodel
from pfmodel.errors import InputError
from pfmodel.functions.cells import CellError
from pfmodel.studies import papers, technologies
from pfmodel.templates import build, semi_merchant, sensitivity, shocks
from pfmodel.templates.kit.cover import MERCHANT_TERMS
from pfmodel.templates.kit.typical import WITH_SPREAD
from tests.templates.shipped import ROOT, recalculated, rows, stored, template

STUDIES = ("revenue-quality", "semi-merchant", "shocks", "entry-cost", "sensitivity")
approx = pytest.approx


def golden(name):
    """The stored value of each out_ name."""
    _, names = stored((ROOT / "workbooks" / f"{name}.xlsx").read_bytes())
    return {name: value for name, value in names.items() if name.startswith("out_")}


def test_revenue_quality_takes_a_new_case_and_a_new_column():
    case = {"terms_10_case": "=Mine", "terms_10_target_irr": 0.11}
    report = recalculated(
        "revenue-quality", **case, **{"Settings!E6": "tax_rate", "Settings!E16": 0.2}
    )
    assert report.lines() == []
    mine = pfmodel.solve(WITH_SPREAD | {"target_irr": 0.11, "tax_rate": 0.2})
    names = ("ppa_price", "price_operations", "price_debt", "price_tax", "price_equity", "gearing")
    names += ("min_dscr", "wacc", "wacc_pre_tax")
    assert rows(report, "Results", "=Mine") == [approx([getattr(mine, name) for name in names])]
    costs = pfmodel.revenue_quality(WITH_SPREAD).entry_cost
    assert report.names["out_cheapest_case"] == costs.idxmin()
    assert report.names["out_highest_entry_cost"] == approx(costs.max())


def test_the_least_cover_put_back_as_the_chosen_one_is_just_bankable():
    least = stored(template("semi-merchant").read_bytes())[1]["out_least_cover"]
    names = recalculated("semi-merchant", cover=least).names
    assert names["out_gearing"] == approx(0.6)
    assert "MISSES" not in names["out_verdict"]
    assert names["out_cfd_mw"] == approx(1000 * least)
    assert names["out_banker_merchant_price"] == approx(0.8 * 92)


def test_no_bankable_cover_is_said_and_the_rest_still_stands():
    report = recalculated("semi-merchant", min_gearing=0.95, weighting=None)
    assert not report.ok
    assert report.names["out_finding"].startswith("No cover from 0% to 100% meets")
    assert report.names["out_least_cover"] == report.names["out_cfd_mw"] == CellError.NUM
    assert "gearing MISSES" in report.names["out_verdict"]
    terms = MERCHANT_TERMS
    level = pfmodel.bankability_frontier(semi_merchant.PROJECT, terms).iloc[15]
    wanted = [level[column.key] for column in semi_merchant.FRONTIER[1:]]
    assert rows(report, "Frontier", 0.75) == [approx(wanted)]
    assert report.names["out_gearing"] == approx(level.gearing)


def test_the_bridge_leads_from_the_plan_to_all_shocks_across_zero():
    report = recalculated("shocks", shock_delay_months=None, shock_actual_om=0.5)
    assert report.lines() == []
    table = pfmodel.shocks(shocks.PROJECT, shocks.SIZES | {"delay_months": None, "actual_om": 0.5})
    for case, row in table.iterrows():
        wanted = [[row[column.key] for column in t[1:]] for t in (shocks.YEAR_ONE, shocks.LIFE)]
        assert rows(report, "Results", case) == [approx(each) for each in wanted]
    assert report.names["out_write_down"] == approx(table.write_down["All together"])

    def drawn(name):
        return rows(report, "Workings", f"Chart: {name}")

    plan, overrun, end = table.cash[["Plan", "Cost overrun", "All together"]] / 1e6
    assert plan > 0 > overrun
    assert [part[1] for part in drawn("Fall")] == approx([plan, overrun])
    assert drawn("level")[0][4:6] == approx([end, end])
    assert [part[5] for part in drawn("Total")] == approx([0, end])
    assert drawn("Rise")[1][3] == approx(-table.bridge["Actual O&M"] / 1e6)


@pytest.mark.parametrize(
    ("settings", "terms"),
    [
        ({}, technologies.PROJECT_FINANCE),
        ({"financing": "Corporate"}, technologies.CORPORATE_FINANCE),
        (
            {"financing": "own", "gearing": 0, "target_irr": 0.07},
            {"gearing": 0, "target_irr": 0.07},
        ),
    ],
)
def test_entry_costs_follow_the_financing(settings, terms):
    report = recalculated("entry-cost", **settings, gas_turbine_fuel_price=20)
    assert report.lines() == []
    plant = technologies.TECHNOLOGIES["Gas turbine"] | {"fuel_price": 20}
    gas = pfmodel.solve(technologies.ILLUSTRATIVE_ECONOMY | terms | plant)
    firsts = [row[0] for row in rows(report, "Results", "Gas turbine")]
    assert firsts == approx([gas.ppa_price, gas.cap_price])
    assert rows(report, "Settings", "fuel_price")[0][-1].startswith("ILLUSTRATIVE")


def test_sensitivities():
    report = recalculated("sensitivity", cases=200, seed=7, result_1=None, result_2="Min DSCR")
    assert report.lines() == []
    names, project = report.names, sensitivity.PROJECT
    actual = pfmodel.solve(project | {"actual_merchant_price": names["out_break_even"]})
    assert actual.min_dscr == approx(1)
    ends = [pfmodel.solve(project | {"interest_rate": rate}).equity_irr for rate in (0.05, 0.07)]
    assert rows(report, "Tornado", "Interest rate")[0][2:4] == approx(ends)
    risks = {name: rest for name, *rest in sensitivity.TYPICAL_START.risks}
    cases = pfmodel.monte_carlo(project, risks, 200, 7, sensitivity.TYPICAL_START.correlations)
    assert rows(report, "Monte Carlo", "Mean")[1:] == [
        approx([cases.min_dscr.mean(), cases.npv.mean(), ""])
    ]
    assert names["out_percentile_10"] == approx(cases.min_dscr.quantile(0.1))
    assert rows(report, "Tornado", "Actual: Capacity factor")[0][-1] == "held"
    assert rows(report, "Tornado", "Interest rate")[0][-1] == "sized again"
    assert any(str(each).endswith("Debt is: held.") for each in report.cells.values())
    assert (names["unit_tornado"], names["unit_result_1"]) == ("%", "x")


def test_break_even_can_be_left_out():
    report = recalculated("sensitivity", break_even_input=None, cases=10)
    assert report.ok
    assert report.names["out_break_even"] == "n/a"


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        *((name, {"tax_rate": 30}, "which means 3,000%") for name in STUDIES),
        ("entry-cost", {"financing": "bank"}, "financing must be project, corporate or own"),
        ("shocks", {"shock_curtailment": 5}, "Settings!B11"),
    ],
)
def test_a_bad_input_leaves_no_result_and_says_why(name, settings, cause):
    report = recalculated(name, **settings)
    assert not report.ok
    assert cause in report.names["out_status"]
    assert all(isinstance(v, CellError) or cause in v for v in report.outputs.values())
    pages = {at.sheet for at in report.cells} - {"Guide", "Settings", "Workings"}
    assert {at.sheet for at, value in report.cells.items() if cause in str(value)} >= pages


def test_a_case_that_fails_does_not_drop_out_of_the_headlines():
    report = recalculated("revenue-quality", terms_3_target_irr=None, target_irr=None)
    assert "Merchant" in report.names["out_status"]
    assert report.names["out_highest_entry_cost"] == CellError.NUM


def test_values_may_name_settings_but_nothing_else():
    with pytest.raises(InputError, match="Did you mean shock_cost_overrun"):
        build("shocks", {"shock_cost_overun": 0.1})
    with pytest.raises(InputError, match="500%"):
        build("shocks", {"shock_cost_overrun": 5})


def test_stored_calls_give_the_same_results():
    data = build("entry-cost", no_udf=True)
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert not [c for row in book["Workings"].values for c in row if str(c).startswith("=PF_")]
    report = recalculated(data, financing="corporate")
    assert report.lines() == []
    assert report.outputs == approx(golden("simshauser-gilmore-2024-corporate"))


def test_the_golden_workbooks_hold_the_papers_cases():
    # Published prices and the IRR, within the tolerances of docs/evidence/papers.md.
    assert golden("gohdes-2022-revenue-quality")["out_highest_entry_cost"] == approx(77.4, rel=0.03)
    assert golden("gohdes-2023-semi-merchant")["out_equity_irr"] == approx(0.093, abs=0.005)
    assert golden("gohdes-2025-frontier")["out_merchant_entry_cost"] == approx(111.8, rel=0.03)
    hit = pfmodel.shocks(papers.GOHDES_2023.inputs | papers.COVENANT_2023, papers.SHOCKS_2023)
    assert golden("gohdes-2023-shocks")["out_equity_irr"] == approx(hit.equity_irr.iloc[-1])
