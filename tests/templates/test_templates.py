import io
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.cell_range import CellRange

from pfmodel.errors import FileError, InputError
from pfmodel.finance.inputs import INPUTS
from pfmodel.finance.outputs import RESULTS
from pfmodel.finance.solve import line, solve
from pfmodel.functions.cells import CellError, Place
from pfmodel.studies.papers import PAPERS
from pfmodel.templates import build, project
from pfmodel.templates.kit.book import Book
from pfmodel.templates.kit.inputs import InputsSheet
from pfmodel.templates.kit.order import Order
from pfmodel.templates.kit.typical import TITLE, TYPICAL
from pfmodel.templates.project import cash_flow, lines, scenarios
from pfmodel.templates.shipped import SHIPPED
from pfmodel.values.schema import DATE, Input, Schema
from pfmodel.workbook.headlines import headlines
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.xlsx.book import Book as Opened
from tests.templates.shipped import SHORT_LIFE, assert_current, project_to, template, write_csv
from tests.workbook import books

TEMPLATE = template("project")
SHOWN = [
    "Guide",
    "Inputs",
    "Lines",
    "Loans",
    "Scenarios",
    "Summary",
    "Cash flow",
    "Statements",
    "Periods",
    "Sensitivity",
]
CHARTS = {"revenue-quality": 1, "semi-merchant": 4, "shocks": 3, "entry-cost": 2, "sensitivity": 2}
# Slow to build. The demo's test builds the first, and test_golden.py recalculates the rest.
CHECKED_ELSEWHERE = {"project", *(paper.name for paper in PAPERS)}

COVENANTS = {"lockup_dscr": 1.15, "shortfall_funding": "reserves"}
DOWNSIDE = COVENANTS | {"actual.capacity_factor": 0.92 * 0.38}
DOWNSIDE |= {"delay_months": 4, "cost_overrun": 0.05}
LENDER = COVENANTS | {
    "periods_per_year": 4,
    "financial_close": "2030-06-30",
    "day_count": "actual/365",
    "construction_months": 18,
    "commitment_fee": 0.006,
    "output_uncertainty": 0.1,
    "p90_dscr": 1.2,
    "loan_2_share": 0.2,
    "loan_2_repayment": "bullet",
    "loan_2_interest_rate": 0.06,
    "loan_2_refinance_years": 5,
}


def parts(data):
    return {name: part.decode() for name, part in books.parts(data).items()}


def named(book, name):
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address]


def on_sheet(report, sheet):
    return [value for place, value in sorted(report.cells.items()) if place.sheet == sheet]


def across(report, sheet, name):
    """The figures in the row of a line."""
    sections = lines.STATEMENTS if sheet == "Statements" else lines.CASH_FLOW
    first = next(section for section, names in sections.items() if name in names)
    label = lines.LABELS.get((first, name), lines.SHOWN[name].label)
    row = max(at.row for at, v in report.cells.items() if at.sheet == sheet and v == label)
    places = (Place(sheet, row, cash_flow.YEAR_0 + year) for year in cash_flow.YEARS)
    return [report.cells[at] for at in places if report.cells.get(at, "") not in ("", " ")]


def assert_shows(report, values):
    """Every result and every yearly line is the engine's, added up here by pandas."""
    solved = solve(values)
    for name in RESULTS:
        wanted = getattr(solved, name)
        assert report.names[f"out_{name}"] == ("n/a" if wanted != wanted else pytest.approx(wanted))
    years = pd.DataFrame({n: lines.shown_line(solved, n) for n in lines.SHOWN}).groupby("year")
    yearly = years.sum()
    for names, take in ((lines.OPENING, years.head), (lines.CLOSING, years.tail)):
        yearly[list(names)] = take(1)[list(names)].to_numpy()
    counts_letter = values.get("conventions") == "term_sheet"
    service = yearly.debt_service + yearly.letter_of_credit_costs * counts_letter
    yearly["dscr"] = yearly.cfads / service.where(service > 0)
    service = service + yearly.junior_service - yearly.paid_from_credits
    yearly["combined_dscr"] = yearly.cfads / service.where(service > 0)
    for sheet, sections in (("Cash flow", lines.CASH_FLOW), ("Statements", lines.STATEMENTS)):
        for name in {name for names in sections.values() for name in names}:
            wanted = ["–" if value != value else value for value in yearly[name]]
            assert across(report, sheet, name) == pytest.approx(wanted, abs=1e-4), name
    return solved


def compared(report, name):
    """A result of Base and of each scenario."""
    row = scenarios.COMPARE + 1 + scenarios.COMPARED.index(name)
    columns = (scenarios.BASE, *scenarios.SCENARIOS)
    return [report.cells[Place("Scenarios", row, column)] for column in columns]


def on_scenarios(row, column):
    return f"Scenarios!{Place('Scenarios', row, column).address}"


def table(report, index):
    """The body of a sensitivity table."""
    top = 7 + 10 * index
    return [
        [report.cells[Place("Sensitivity", top + r, 2 + c)] for c in range(5)] for r in range(5)
    ]


@pytest.fixture(scope="module")
def book():
    return openpyxl.load_workbook(io.BytesIO(project_to(1)))


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(at, marks=[pytest.mark.slow] * ("example-" in at))
        for at in SHIPPED
        if Path(at).stem not in CHECKED_ELSEWHERE
    ],
)
def test_the_shipped_workbook_is_current(path):
    assert_current(path, SHIPPED[path]())


def test_writing_is_reproducible_and_a_title_stays_text():
    data = project.write(Order("project", {"capacity_mw": 5}, "=1+1 & Co"))
    assert data == project.write(Order("project", {"capacity_mw": 5}, "=1+1 & Co"))
    xml = parts(data)
    assert "2025-01-01T00:00:00Z" in xml["docProps/core.xml"]
    assert "<t>=1+1 &amp; Co</t>" in xml["xl/sharedStrings.xml"]
    assert not any("<f>1+1" in part for part in xml.values())
    assert "=1+1 &amp;&amp; Co</oddHeader>" in xml["xl/worksheets/sheet1.xml"]
    assert "illustrative" not in xml["xl/sharedStrings.xml"]


@pytest.mark.parametrize(
    ("name", "values", "error", "message"),
    [
        ("projct", None, FileError, "Did you mean project"),
        ("project", {"capacity": 5}, InputError, "Did you mean capacity_"),
        ("project", {"target_irr": 8}, InputError, "800%"),
        ("project", {"inflation": [0.02] * 101}, InputError, "101 values; 100 fit"),
    ],
)
def test_refusals(name, values, error, message):
    with pytest.raises(error, match=message):
        build(name, values)


def test_names(book):
    rows = {row[0].value: row for row in named(book, "inputs") if row[0].value}
    del rows["also_pass"]
    assert set(rows) == {each.name for each in INPUTS}
    for name, row in rows.items():
        assert named(book, name) is row[1]
        assert [cell.value for cell in row[1:]] == [TYPICAL.get(name)] + [None] * 99
    shown = {name for name in RESULTS if named(book, f"out_{name}").parent.title == "Summary"}
    assert shown == set(list(RESULTS)[:5])
    assert named(book, "scenario").value == "Base"
    assert not {each.name for each in INPUTS if each.advanced and each.name in TYPICAL}
    assert named(book, "conventions").value == "term_sheet"
    assert not book["Inputs"].row_dimensions[named(book, "conventions").row].hidden
    assert named(book, "financial_close").number_format == "yyyy-mm-dd"
    marks = [book.defined_names[name] for name in ("pfmodel_template", "pfmodel_format")]
    assert [(mark.value, mark.hidden) for mark in marks] == [('"project"', True), ("1", True)]


def test_validation_agrees_with_each_input(book):
    rules = book["Inputs"].data_validations.dataValidation
    for each in INPUTS:
        cell = CellRange(named(book, each.name).coordinate)
        (rule,) = [rule for rule in rules if cell in rule.sqref]
        if few := each.choices or each.options:
            assert rule.formula1.strip('"').split(",") == list(map(str, few))
            continue
        low, high = float(rule.formula1), float(rule.formula2)
        assert rule.type == ("date" if each.unit == DATE else "whole" if each.whole else "decimal")
        assert each.allows(low)
        assert each.allows(high)
        assert low == -1e99 or not each.allows(low - 1e-6)
        assert high == 1e99 or not each.allows(high + 1e-6)


def test_any_schema_is_laid_out_with_unused_advanced_inputs_folded():
    inputs = [
        Input("spare", "Spare", "", "", advanced=True),
        Input("used", "Used", "", "", advanced=True),
        Input("demand", "Demand", "MW", "", profile="years"),
    ]
    kit = Book("trial", "Trial")
    values = {"used": 0.0, "demand": (1.0, 2.0, 3.0)}
    InputsSheet(kit.sheet("Inputs"), Schema({"All": inputs}), values, '""', "FALSE")
    book = openpyxl.load_workbook(io.BytesIO(kit.close()))
    rows = [book["Inputs"].row_dimensions[named(book, each.name).row] for each in inputs]
    assert [(row.outlineLevel, row.hidden) for row in rows] == [(1, True), (1, False), (0, False)]
    assert [named(book, "demand").offset(0, year).value for year in range(4)] == [1, 2, 3, None]


def test_every_line_has_a_place_and_only_unused_ones_are_folded(book):
    sheets = (lines.CASH_FLOW, lines.STATEMENTS, lines.PERIODS)
    assert {name for each in sheets for names in each.values() for name in names} == set(
        lines.SHOWN
    )
    sheet = book["Cash flow"]
    folded = {cell.value for cell in sheet["A"] if sheet.row_dimensions[cell.row].hidden}
    assert {"Carbon", "Decommissioning"} <= folded
    assert not {"Merchant revenue", "Cash swept", "Interest during construction"} & folded
    unused, _ = lines.preview(TYPICAL | {"decommissioning_cost": 1})
    assert "carbon_costs" in unused
    assert "decommissioning" not in unused
    assert "xl/metadata.xml" in parts(TEMPLATE.read_bytes())


@pytest.mark.slow
def test_the_lenders_case_drives_every_sheet_and_the_others_stand_beside_it():
    settings = SHORT_LIFE | {"scenario": "lender", "periods_from_year": 1, "periods_skipped": 2}
    _, report = recalculate_bytes(project_to(11), settings)
    assert report.lines() == []
    base = TYPICAL | SHORT_LIFE
    solved = assert_shows(report, base | LENDER)
    assert solved.binding_constraint == "p90_dscr"
    # Close, six quarters of construction, and the two that are skipped.
    assert across(report, "Periods", "cfads") == pytest.approx(line(solved, "cfads")[9:25])
    assert table(report, 0)[2][2] == pytest.approx(solved.ppa_price)
    for sheet in SHOWN[5:]:
        assert report.cells[Place(sheet, 0, 0)] == f"{sheet}: Lender"
    each = [solve(base | more) for more in ({}, LENDER, DOWNSIDE, {"cash_sweep": 0.5})]
    for name in ("ppa_price", "equity_irr", "min_dscr", "periods_locked_up"):
        assert compared(report, name) == pytest.approx([*(getattr(r, name) for r in each), ""])
    sizing = [report.cells[Place("Scenarios", scenarios.SIZING, at)] for at in scenarios.SCENARIOS]
    assert sizing == ["sized again", "held", "sized again", ""]


@pytest.mark.slow
def test_a_scenario_of_ones_own_with_an_actual_case_passes_the_checks_on_the_plan():
    base = {"life_years": 12, "debt_tenor_years": 3, "target_dscr": 1.3, "max_gearing": 0.15}
    base |= {"capex_per_kw": None, "total_capex": 3e8, "equity_timing": "first_year"}
    own = {"Fixed OM-per MW": 50_000, "actual_output": 0.6, "cost_overrun": -0.1}
    own |= {"cash_sweep": 0.2, "receivable_days": 30, "decommissioning_cost": 1e6}
    column = scenarios.SCENARIOS[-1]
    settings = base | {"scenario": "=1+1", on_scenarios(scenarios.HEADINGS, column): "=1+1"}
    for row, (name, value) in enumerate(own.items(), scenarios.FIRST_CHANGE + 20):
        settings |= {on_scenarios(row, scenarios.NAME): name, on_scenarios(row, column): value}
    data, report = recalculate_bytes(project_to(13), settings)
    assert report.lines() == []
    values = {k: v for k, v in (TYPICAL | base | own).items() if k != "fixed_om_per_mw"}
    solved = assert_shows(report, values)
    assert solved.min_dscr < 1.3
    assert solved.gearing > 0.15
    assert report.cells[Place("Summary", 0, 0)] == "Summary: =1+1"
    assert not any("<f>1+1" in part for part in parts(data).values())
    assert compared(report, "debt")[1:] == ["", "", "", pytest.approx(solved.debt)]
    # The tables step from the scenario's value, and from the total where there is no unit cost.
    cheaper = solve(values | {"Fixed OM-per MW": 45_000})
    assert table(report, 1)[0][2] == pytest.approx(cheaper.ppa_price)
    assert table(report, 0)[0][2] == pytest.approx(solve(values | {"total_capex": 2.7e8}).ppa_price)
    notice = report.cells[Place("Cash flow", 1, cash_flow.YEAR_0)]
    assert ": Tied up in working capital, Working capital fund released, Decommissioning" in notice


@pytest.mark.slow
def test_an_unknown_scenario_shows_no_result():
    _, report = recalculate_bytes(project_to(2), {"scenario": "L*"})
    assert not report.ok
    assert {report.names[f"out_{name}"] for name in RESULTS} == {CellError.NA}
    assert report.names["out_explanation"].startswith('scenario is "L*"')
    *errors, cause = headlines(report.outputs)[1:]
    assert ([line.split()[1] for line in errors], "must head" in cause) == (["#N/A"] * 5, True)
    for name in ("cfads", "debt_balance"):
        assert set(across(report, "Cash flow", name)) == {CellError.NA}
    spilled = [at for at, value in report.cells.items() if not isinstance(value, str)]
    assert max(at.column for at in spilled) < 2 * len(cash_flow.YEARS)


def test_printed_results_leave_out_what_does_not_apply():
    outputs = {"out_llcr": "n/a", "out_periods_locked_up": 2.0, "out_min_dscr": "n/a"}
    printed = headlines(outputs | {"out_scenario": "Base"})
    assert [each.split() for each in printed] == [
        ["out_scenario", "Base"],
        ["out_min_dscr", "n/a"],
        ["out_periods_locked_up", "2"],
    ]


def test_charts_and_print_setup(book):
    assert [len(chart.series) for chart in book["Summary"]._charts] == [2, 2, 1]
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == SHOWN
    for sheet in (book[name] for name in SHOWN):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert "$A$1:" in sheet.print_area
        assert sheet.oddHeader.left.text == TITLE
        assert sheet.oddFooter.right.text == "Page &P of &N"
    assert book["Cash flow"].print_title_cols == "$A:$C"


@pytest.mark.slow
def test_all_equity_at_a_given_price_with_no_target_over_a_longer_life():
    changes = {"gearing": 0, "ppa_price": 120, "target_irr": None, "life_years": 50}
    _, report = recalculate_bytes(TEMPLATE.read_bytes(), changes)
    assert report.lines() == []
    solved = assert_shows(report, TYPICAL | changes)
    assert {report.names[f"out_{name}"] for name in ("min_dscr", "llcr", "npv")} == {"n/a"}
    assert table(report, 0)[2][2] == pytest.approx(solved.equity_irr)
    assert table(report, 2) == table(report, 3) == [["n/a"] * 5] * 5


@pytest.mark.slow
def test_the_check_of_cover_has_the_window_that_the_conventions_give():
    # Early in year 3, a trailing year is mostly of year 2, and so under year 3's target.
    values = TYPICAL | {"life_years": 15, "debt_tenor_years": 4, "periods_per_year": 4}
    values |= {"target_dscr": (1.2, 1.2, 2, 2), "repayment": "sculpted"}
    _, report = recalculate_bytes(project_to(16, project.write(Order("project", values))))
    assert report.ok, report.lines()
    assert 1.2 < line(solve(values), "tested_dscr")[9] < 2


@pytest.mark.slow
def test_profiles_and_a_covenant_that_is_broken_in_one_year():
    values = TYPICAL | {"life_years": 15, "debt_tenor_years": 3, "repayment": "annuity"}
    values |= {"gearing": 0.2, "target_dscr": (1.1, 9, 1.1), "inflation": (0.02,) * 15}
    values |= {"periods_per_year": 2, "seasonal_output": (1.1, 0.9)}
    data = project.write(Order("project", values | {"actual_output": 0.9}))
    _, report = recalculate_bytes(project_to(16, data))
    assert not report.problems
    (failed,) = report.failed_checks
    assert failed.message == "The check check_dscr is FALSE."
    solved = solve(values)
    found, wanted = (report.cells[failed.cell._replace(column=column)] for column in (10, 12))
    assert (found, wanted) == pytest.approx((line(solved, "tested_dscr")[4], 9))
    assert across(report, "Cash flow", "debt_balance") == pytest.approx(
        line(solved, "debt_balance")[::2]
    )
    corner = solve(values | {"capex_per_kw": 1800, "capacity_factor": 0.418})
    assert table(report, 0)[0][4] == pytest.approx(corner.ppa_price)
    assert "Not shown: inflation is given year by year." in on_sheet(report, "Sensitivity")


def test_a_bad_input_leaves_no_number_and_says_why():
    _, report = recalculate_bytes(project_to(2), {"target_irr": 8})
    results = [report.names[f"out_{name}"] for name in RESULTS]
    assert all(isinstance(value, CellError) for value in results)
    for sheet in ("Summary", "Inputs"):
        assert any("which means 800%" in str(value) for value in on_sheet(report, sheet))
    shown = on_sheet(report, "Summary") + on_sheet(report, "Cash flow")
    shown += on_sheet(report, "Statements") + compared(report, "debt")
    assert [value for value in shown if isinstance(value, float | bool)] == [TYPICAL["max_gearing"]]
    assert table(report, 0) == [[CellError.VALUE] * 5] * 5


@pytest.mark.slow
def test_libreoffice_shows_the_stored_values_and_the_charts_are_there(libreoffice, tmp_path):
    write_csv(libreoffice, tmp_path, map(template, ["project", *CHARTS]), as_shown=True)
    for name, charts in CHARTS.items():
        study = Opened.open(template(name))
        assert sum(part.startswith("xl/charts/") for part in study.package.parts) == charts
        for sheet in list(study.sheets)[1:-1]:
            shown = (tmp_path / f"{name}-{sheet}.csv").read_text("utf-8")
            assert not re.search("#|Err:", shown), (name, sheet)

    text = {name: (tmp_path / f"project-{name}.csv").read_text("utf-8") for name in SHOWN}
    assert not [name for name in SHOWN if re.search("#|Err:", text[name])]
    price = f"{solve(TYPICAL).ppa_price:.2f}"
    assert text["Sensitivity"].count(price) >= 4
    assert text["Summary"].count("TRUE") == 9
    (dscr,) = [row for row in text["Cash flow"].splitlines() if row.startswith("DSCR,")]
    assert dscr.count("1.35x") == TYPICAL["debt_tenor_years"]
