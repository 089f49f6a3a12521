"""Synthetic price curves, as consultants lay them out."""

from datetime import date, datetime

import openpyxl
import pytest
from click.testing import CliRunner
from pytest import approx

from pfmodel import solve
from pfmodel.cli import main
from pfmodel.errors import InputError
from pfmodel.market.curves import read_market

QUARTERS = {date(2027, 3, 31): 70, date(2027, 6, 30): 68, date(2027, 9, 30): 66}
MONTHS = {date(2027, 1, 31): 70, date(2027, 2, 28): 68, date(2027, 3, 31): 66}
YEARS = {2027: 70, 2028: 68, 2029: 66}
TO_JUNE = {date(year, 6, 30): price for year, price in YEARS.items()}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "curve.csv").write_text(text.replace(" | ", "\n"), "utf-8")
        return read_market([tmp_path / "curve.csv"], options)[1]

    return read


@pytest.mark.parametrize("layout", ["long", "wide", "xlsx"])
@pytest.mark.parametrize(
    ("title", "labels", "prices"),
    [
        ("", "2027,2028,2029", YEARS),
        ("", "CY27,Cal 2028,2029F", YEARS),
        ("", "01/01/2027,01/01/2028,01/01/2029", YEARS),
        ("", "2027-12-31,2028-12-31,2029-12-31", YEARS),
        ("Years end in June", "FY27,FY2028,FY28/29", TO_JUNE),
        ("Financial years ending 30 June", "2026-27,2027-28,2028-29", TO_JUNE),
        ("Year to June", "2027,2028,2029", TO_JUNE),
        ("", "Jun-27,Jun-28,Jun-29", TO_JUNE),
        ("", "2027 Q1,2027Q2,2027-Q3", QUARTERS),
        ("", "Q1 2027,Q2-27,3Q27", QUARTERS),
        ("YE June", "Q3 FY27,Q4 FY27,FY28 Q1", QUARTERS),
        ("", "Mar-27,Jun-27,Sep-27", QUARTERS),
        ("", "2027-03-01,2027-06-01,2027-09-01", QUARTERS),
        ("", "1/1/2027,4/1/2027,7/1/2027", QUARTERS),
        ("", "31/03/2027,30/06/2027,30/09/2027", QUARTERS),
        ("", "Jan-27,Feb-27,March 2027", MONTHS),
        ("", "2027-01,2027-02,2027-03", MONTHS),
        ("", "01.01.2027,01.02.2027,01.03.2027", MONTHS),
    ],
)
def test_labels(read, tmp_path, layout, title, labels, prices):
    rows = [["Period", *labels.split(",")], ["Price", "70", "68", "66"]]
    rows = [[title], *(rows if layout == "wide" else zip(*rows, strict=True))]
    if layout == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None, *map(as_cell, row)])
        book.save(tmp_path / "curve.xlsx")
        curve = read_market([tmp_path / "curve.xlsx"], {})[1]
    else:
        curve = read("\n".join(map(",".join, rows)))
    assert (curve.prices, curve.real) == (prices, False)


def as_cell(text):
    return (
        int(text)
        if text.isdigit()
        else datetime.fromisoformat(text)
        if text.count("-") == 2
        else text
    )


CASES = "Prices in $/MWh | Year,Low,Central,High | 2027,1,70,99 | 2028,1,68,99 | 2029,1,66,99"
STACKED = "Year,Case,Price | 2027,Low,1 | 2027,Mid,70 | 2028,Low,1 | 2028,Mid,68 | 2029,Mid,66"


@pytest.mark.parametrize(
    ("text", "options", "prices"),
    [
        (CASES, {"price_column": "central"}, YEARS),
        (STACKED, {"where": "case=mid"}, YEARS),
        (
            "Case,Unit,2027,2028,2029 | Low,$/MWh,1,1,1 | Mid,$/MWh,70,68,66",
            {"price_column": "mid"},
            YEARS,
        ),
        ("Year,Price,CPI | 2029,66,2 | 2028,68,2 | 2027,70,2 | 2026,,2 | Average,68,2", {}, YEARS),
        ("Year,Quarter,Price | 2026,4, | 2027,1,70 | 2027,2,68 | 2027,Q3,66", {}, QUARTERS),
        ("Year,Price | 2027,7.0E+01 | 2028,6.8E+01 | 2029,6.6E+01", {}, YEARS),
        ("Jahr;Preis (€/MWh) | 2027;70,5 | 2028;68,25", {}, {2027: 70.5, 2028: 68.25}),
        ("Period end,Price | 2027-04-01,70 | 2027-07-01,68 | 2027-10-01,66", {}, QUARTERS),
    ],
)
def test_layouts(read, text, options, prices):
    assert read(text, **options).prices == prices


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CASES, "Set price_column to one of Low, Central, High"),
        (STACKED, 'Set where to one of them, as in "Case=Low"'),
        ("Year,Price | FY27,70 | FY28,68", "line 2: .* nothing says when that ends"),
        ("Financial year,Price | 2027,70 | 2028,68", "nothing says when that ends"),
        ("Years end in June | Period,Price | Q1 2027,1 | Q2 2027,2", "calendar or a financial"),
        ("Year,Price | 2027,70 | 2029,68", "line 3: .* follows a period that has no price"),
        ("Year,Price | 2027,70 | 2028, | 2029,68", "follows a period that has no price"),
        ("Month,Price | Jan-27,1 | Feb-27,1 | May-27,1 | Jun-27,1", "beside a gap"),
        ("Month,Price | Jan-27,1 | Feb-27,1 | Mar-27,1 | Jun-27,1", "beside a gap"),
        ("Period,Price | Feb-27,1 | May-27,1 | Aug-27,1", "Set stamp"),
        ("Period,Price | 2027,70 | Q4 2027,68", "overlaps"),
        ("Year,Price | 2027,70 | 2028,68 | 2029-2035,60", "is not a year"),
        ("Year,Price | 2027,70 | 2028,tbc", "is not a number"),
        ("Year,Energy | 2027,70 | 2028,68", "no heading says that it is the curve's price"),
        ("Year,Price (c/kWh) | 2027,7 | 2028,6", "must be per MWh"),
        ("Real and nominal | Year,Price | 2027,7 | 2028,6", "both real and nominal"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("title", "heading", "real", "base"),
    [
        ("", "Price (real $/MWh)", True, None),
        ("", "Price (real 2025 $/MWh)", True, date(2025, 1, 1)),
        ("", "price_real_2025", True, date(2025, 1, 1)),
        ("", "Price (2024$/MWh)", True, date(2024, 1, 1)),
        ("", "Price ($2024/MWh)", True, date(2024, 1, 1)),
        ("All in June 2024 dollars", "Price", True, date(2024, 6, 1)),
        ("Outlook 2026 (in 2024 prices)", "Price", True, date(2024, 1, 1)),
        ("Real prices 2027-2050", "Price", True, None),
        ("Real FY25 dollars", "Price", True, None),
        ("Real 2025 and nominal", "Nominal price", False, None),
        ("Real-time prices 2027-2050", "Price ($/MWh)", False, None),
    ],
)
def test_money(read, title, heading, real, base):
    table = f"Year,{heading} | 2027,70 | 2028,68"
    for text in (f"{title} | {table}", f"{table} |  | {title}"):
        assert (read(text).real, read(text).base) == (real, base)


def test_a_project_earns_quarters_that_give_way_to_years(read):
    curve = read("Period,Price | Q1 2027,10 | Q2 2027,20 | H2 2027,30 | 2028,50")
    plant = {"capacity_mw": 1, "capacity_factor": 1, "capex_per_kw": 100, "life_years": 2}
    terms = {"financial_close": "2027-01-01", "periods_per_year": 4, "ppa_cover": 0}
    result = solve(plant | terms | {"merchant_price": curve.prices, "inflation": 0.1})
    prices = [0, 10, 20, 30, 30, 50, 50, 50, 50]
    assert result.cash_flow.merchant_revenue.tolist() == approx([2190 * each for each in prices])


def test_the_command_prints_what_it_can_read_again(read, tmp_path):
    curve = read("Quarter,Price (real June 2024) | 2027 Q1,70 | 2027 Q2,68 | 2027 Q3,66")
    printed = CliRunner().invoke(main, ["market", "--csv", str(tmp_path / "curve.csv")]).stdout
    again = read(printed)
    assert (again.prices, again.base) == (QUARTERS, curve.base) == (QUARTERS, date(2024, 6, 1))


def test_a_short_trace_across_a_month_is_no_curve(read):
    days = ("2024-01-31", "2024-02-01")
    rows = (f"{day},{hour},50" for day in days for hour in range(24))
    assert read(" | ".join(["Date,Hour beginning,Price", *rows])) is None
