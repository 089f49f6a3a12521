"""A project's inputs from market files, against plain sums over the same rows."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from pfmodel import solve
from pfmodel.errors import InputError
from pfmodel.templates.kit.book import Book
from pfmodel.templates.project.traces import imported, write_traces

DEAL = {
    "capacity_mw": 100,
    "capacity_factor": 0.4,
    "auxiliary_load": 0.01,
    "forced_outage_rate": 0.02,
    "capex_per_kw": 200,
    "life_years": 3,
    "inflation": 0.025,
    "ppa_cover": 0,
}
NOMINAL = "Year,Low,Central\n2031,1,70\n2032,1,68\n2033,1,66"
REAL = "Year,Price (real 2025 $/MWh)\n2031,70\n2032,68\n2033,66"


def synthetic(start="2023-01-01", end="2023-12-31 23:00"):
    times = pd.date_range(start, end, freq="h")
    output = 0.05 * times.month + 0.01 * times.hour
    price = 100 - 5 * times.hour - times.month
    return pd.DataFrame({"interval_start": times, "price": price, "capacity_factor": output})


@pytest.fixture
def traced(tmp_path):
    def traced(*contents, **options):
        files = [tmp_path / f"{number}.csv" for number in range(len(contents))]
        for file, each in zip(files, contents, strict=True):
            file.write_text(each if isinstance(each, str) else each.to_csv(index=False))
        return imported(files, options)

    return traced


def first_year(values):
    flows = solve(values).cash_flow
    return flows[flows.year == 1]


@pytest.mark.parametrize("plant", ["wind", "solar"])
@pytest.mark.parametrize(
    "terms",
    [{}, {"periods_per_year": 4, "financial_close": "2030-01-01", "construction_months": 6}],
)
def test_south_australia(shared, plant, terms):
    file = shared / "data" / "sa1_price_wind_30min_2024.csv.gz"
    rows = pd.read_csv(file, parse_dates=["interval_end"])
    price = rows.sa1_rrp_aud_per_mwh
    kept = rows[f"{plant}_cf_pu"].clip(lower=0).where(price >= 0, 0)
    values, _ = imported([file], {"output_column": plant}).applied(DEAL | terms)
    flows = first_year(values)
    assert flows.energy.sum() == approx(100 * 8760 * kept.mean(), rel=1e-12)
    assert flows.revenue.sum() == approx(100 * 8760 * (kept * price).mean(), rel=1e-12)
    if terms:
        quarters = kept.groupby((rows.interval_end - pd.Timedelta("30min")).dt.quarter).sum()
        assert list(flows.energy / flows.energy.sum()) == approx(
            list(quarters[[3, 4, 1, 2]] / kept.sum())
        )


def test_a_season_that_comes_twice_counts_once(traced):
    whole = synthetic()
    kept = whole.capacity_factor.where(whole.price >= 0, 0)
    values, _ = traced(synthetic("2022-07-20")).applied(DEAL)
    assert values["capacity_factor"] == approx(kept.mean())
    assert values["merchant_price"] == approx(np.average(whole.price, weights=kept))


def test_prices_alone_and_output_alone(traced):
    rows = synthetic()
    values, said = traced(rows.drop(columns="capacity_factor")).applied(DEAL)
    assert values == DEAL | {"merchant_price": approx(rows.price.mean())}
    assert "Wind and solar capture less" in said[0]
    values, _ = traced(rows.drop(columns="price")).applied(DEAL | {"merchant_price": 50})
    assert first_year(values).revenue.sum() == approx(50 * 100 * rows.capacity_factor.sum())


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ([synthetic(end="2023-11-10")], "no price with output for November, December"),
        ([synthetic().set_axis(["interval_start", "price", "Output MW"], axis=1)], "capacity_mw"),
        ([synthetic().assign(price=-1)], "no output at prices of zero or more"),
        ([synthetic().iloc[:, :2], synthetic("2001", "2001-12-31").iloc[:, ::2]], "set year"),
        ([NOMINAL, REAL], "all curves"),
        ([REAL.replace(" 2025", "")], "does not say of which year"),
    ],
)
def test_refusals(traced, contents, cause):
    with pytest.raises(InputError, match=cause):
        traced(*contents).applied(DEAL)


def test_what_would_hide_a_change_is_said(traced):
    terms = {"ppa_cover": 1, "ppa_price": 60, "loss_factor": 0.9, "actual.forced_outage_rate": 0.05}
    said = "\n".join(traced(synthetic()).applied(DEAL | terms)[1])
    assert "forced_outage_rate was 2%, and is 0%: output at the meter" in said
    assert "merchant_price is not used" in said
    assert "loss_factor still applies" in said
    assert "Check actual.forced_outage_rate" in said


def prices_earned(values):
    flows = solve(values).cash_flow.query("year > 0")
    return list(flows.revenue / flows.energy)


def test_a_nominal_curve_beside_a_trace_is_not_escalated(traced):
    found = traced(synthetic(), NOMINAL, price_column="central")
    values, _ = found.applied(DEAL | {"merchant_escalation": 0.03, "construction_months": 18})
    assert prices_earned(values) == approx([70, 68, 66])
    assert "covers January 2031 to December 2033" in found.applied(DEAL | {"life_years": 4})[1][-1]


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"price_base_date": "2028-01-01"},
        {"index_first_year": "yes"},
        {"construction_months": 7},
    ],
)
def test_a_real_curve_is_indexed_from_its_own_year_and_costs_from_theirs(traced, terms):
    deal = DEAL | terms
    values, _ = traced(REAL).applied(deal)
    assert prices_earned(values) == approx([70 * 1.025**6, 68 * 1.025**7, 66 * 1.025**8])
    assert values.get("price_base_date") == deal.get("price_base_date")


def test_the_sheet(traced):
    rows = synthetic()
    found, book = traced(rows, REAL), Book("project", "Wind", banner='" "')
    changes = found.applied(DEAL)[1]
    write_traces(book.sheet("Traces"), found, changes)
    sheet = openpyxl.load_workbook(io.BytesIO(book.close()))["Traces"]
    lines = {first: rest for first, *rest in sheet.iter_rows(values_only=True)}
    assert {"Read from 0.csv, 1.csv.", "2023-12", *changes} <= lines.keys()
    assert lines["Year"][:2] == approx([rows.price.mean(), rows.capacity_factor.mean()])
    assert lines["2033"][0] == 66
