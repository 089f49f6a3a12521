import pytest

from pfmodel.functions.cells import CellError
from tests.cells import column, run

STORE = {"capacity_mw": 10, "storage_hours": 1, "round_trip_efficiency": 0.8}
HOURLY = STORE | {"interval_minutes": 60}
SITE = {"plant_mw": 30, "connection_mw": 20}


def test_mw_lines_up_with_padded_prices():
    assert run("PF_STORAGE", HOURLY, column([None, 20, 100, None])).rows == column(["", -10, 8, ""])


def test_a_hybrid_takes_output_beside_the_prices():
    assert run("PF_STORAGE", HOURLY | SITE, [[50, 1], [40, 0]]).rows == column([-10, 8])


@pytest.mark.parametrize(("site", "output", "margin"), [({}, None, 0), (SITE, 1, 320)])
def test_a_table_with_times_needs_no_interval(site, output, margin):
    table = [
        ["interval_start", "price", "capacity_factor"],
        ["2024-01-01 00:00", 50, output],
        ["2024-01-01 01:00", 40, output and 0],
    ]
    assert dict(run("PF_STORAGE_SUMMARY", STORE | site, table).rows)["margin"] == margin


def test_a_batterys_lines_are_a_table_that_a_deal_takes():
    deal = {"capacity_mw": 10, "life_years": 3}
    ageing = {"capacity_fade": 0.1, "augment_below": 0.85, "augmentation_cost_per_kwh": 50}
    battery = STORE | deal | ageing | {"interval_minutes": 720, "strategy": "perfect_foresight"}
    lines = run("PF_BATTERY", battery, column([20, 100] * 365)).rows
    [flows] = run("PF_RESULT", deal | {"total_capex": 1}, "cfads", "lines", lines).rows
    year = 10 * (100 - 20 / 0.8) * 365
    assert flows[1:] == pytest.approx([year, 0.9 * year - 0.19 * 10_000 * 50, year])


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("PF_STORAGE", (HOURLY, [20, None, 100]), "prices is blank"),
        ("PF_STORAGE", (HOURLY, [[50, 1], [40, 0]]), "plant_mw is needed"),
        ("PF_STORAGE", (HOURLY | SITE, [[50, 1], [40, 0], [None, 1]]), "prices is blank"),
        ("PF_STORAGE_SUMMARY", (HOURLY | {"storage_hours": 0}, [1, 2]), "Inputs!B2"),
        ("PF_BATTERY", (HOURLY | {"life_years": 1}, "synthetic"), "half-hourly"),
        ("PF_BATTERY", (HOURLY | {"life_years": 1}, [1, 2]), "whole years"),
    ],
)
def test_a_failure_has_its_cause(name, arguments, cause):
    outcome = run(name, *arguments)
    assert outcome.rows == [[CellError.VALUE]]
    assert cause in outcome.problems[0]
