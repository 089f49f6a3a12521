"""The template that holds PF_EXPANSION as a long job."""

import pandas as pd
import pytest
from click.testing import CliRunner

import pfmodel
from pfmodel.cli import main
from pfmodel.functions import expansion
from pfmodel.templates.expansion import market_shipped, write
from pfmodel.templates.kit.order import Order
from pfmodel.workbook.recalc import recalculate_bytes
from tests.templates.shipped import stored, template

RESULTS = ("Results", "Details", "Prices", "Series", "Gas burn")


class Done:
    """A command on the template, and the workbook that it wrote."""

    def __init__(self, command, folder, *settings):
        target = folder / "out.xlsx"
        arguments = [command, str(template("expansion")), "-o", str(target)]
        self.result = CliRunner().invoke(main, arguments + [f"--set={each}" for each in settings])
        self.cells, self.names = stored(target.read_bytes())

    def __getitem__(self, name):
        return self.names[name]

    def numbers(self, sheet, column):
        return [
            value
            for at, value in sorted(self.cells.items())
            if at.sheet == sheet and at.column == column and isinstance(value, float)
        ]


def test_run_takes_a_new_scale_a_spare_row_and_longer_traces(tmp_path):
    market = market_shipped()
    plant = {"plant": "Biomass", "region": "south", "capacity_mw": 300, "variable_om_per_mwh": 20}
    market["plants"] = pd.concat([market["plants"], pd.DataFrame([plant])])
    market["settings"] |= {"demand_scale": 1.2, "resolution_hours": 12}
    last = ["2030-04-01", *[9000, 0.1, 0] * 3]
    market["traces"].loc[540] = [pd.Timestamp(last[0]), *last[1:]]
    typed = [f"plants_40_{name}={value}" for name, value in plant.items()]
    typed += [f"Traces!{at}542={value}" for at, value in zip("ABCDEFGHIJ", last, strict=True)]
    done = Done("run", tmp_path, "demand_scale=1.2", "resolution_hours=12", *typed)
    wanted = pfmodel.expansion(**market)
    assert done.result.exit_code == 0, done.result.output
    assert done["out_total_cost"] == pytest.approx(wanted.total_cost, rel=1e-9)
    assert done["out_intervals"] == 90 * 2 + 1
    assert done.numbers("Prices", 3) == pytest.approx(wanted.prices.south.tolist())
    assert done.numbers("Series", 1) == pytest.approx(wanted.flows["North link"].tolist())
    assert done.numbers("Gas burn", 3) == pytest.approx(wanted.gas.tj.tolist())
    captured = wanted.plants.capture_price.dropna().tolist()
    assert done.numbers("Details", 8)[-len(captured) :] == pytest.approx(captured)


def test_recalc_solves_nothing_marks_the_results_stale_and_sees_long_pastes(tmp_path, monkeypatch):
    monkeypatch.setattr(expansion, "_solved", None)
    past = {"plants": "Plants!A47", "traces": "Traces!AA1", "interconnectors": "Settings!A17"}
    done = Done("recalc", tmp_path, "demand_scale=1.2", *(f"{at}=1" for at in past.values()))
    assert done.result.exit_code == 1
    assert done["check_up_to_date"] is False
    assert [done[f"check_{name}_fits"] for name in (*past, "regions")] == [False] * 3 + [True]
    assert done["out_status"].startswith("The Plants table has entries below")
    assert done["out_intervals"] == 540


@pytest.fixture(scope="module")
def live():
    """With its calls not stored, it takes one recalculation rather than two."""
    return write(Order("expansion"))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"plants_2_region": "centrl"}, 'Plants!B8: Row 2 of plants: "centrl" is not a region'),
        (
            {"energy_limits_30_plant": "North coal", "energy_limits_30_min_mwh": 1e6}
            | {"carbon_cap": 500},
            "The carbon_cap is 500 t a year, but emissions are at least 899,500 t more",
        ),
        ({"time_limit_seconds": 1e-6}, "Raise time_limit_seconds"),
        ({"Plants!V7": "Stray"}, "The Plants table has entries below or beside"),
    ],
)
def test_a_failure_shows_its_cause_and_no_number(live, settings, cause):
    _, report = recalculate_bytes(live, settings | {"resolution_hours": 24})
    assert not report.ok
    assert cause in report.names["out_status"]
    shown = [value for at, value in report.cells.items() if at.sheet in RESULTS]
    assert shown.count(report.names["out_status"]) == 4  # All but Details.
    assert not [value for value in shown if isinstance(value, float)]
