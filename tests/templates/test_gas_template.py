"""PF_GAS, and the template that holds it as a long job."""

import pytest
from click.testing import CliRunner

from pfmodel import gas_network
from pfmodel.cli import main
from pfmodel.functions import gas
from pfmodel.functions.cells import CellError
from pfmodel.functions.table import FUNCTIONS
from pfmodel.system.gas import sample
from pfmodel.templates.gas import BURN_ROWS
from tests.cells import run
from tests.templates.shipped import stored, template


def test_tables_share_one_solve_until_an_input_changes(monkeypatch):
    solves = []
    monkeypatch.setattr(
        gas, "gas_network", lambda *a, **k: solves.append(a) or gas_network(*a, **k)
    )
    given = [*FUNCTIONS["PF_GAS"].example.arguments, None, None, None]

    def table(name, scale):
        return run("PF_GAS", *given, name, "demand_scale", scale).rows

    assert table("prices", 2) == [["node", "price"], ["Well", 4], ["Town", 5]]
    assert table("Daily flows", 2) == [["day", "Main"], [1, 20]]
    assert len(solves) == 1
    assert table("prices", 4)[2] == ["Town", 12]
    assert table("price", 4) == [[CellError.VALUE]]


def command(name, folder, *settings):
    """The command's result, and the values of the names in the workbook that it wrote."""
    arguments = [name, str(template("gas")), "-o", str(folder / "out.xlsx")]
    result = CliRunner().invoke(main, arguments + [f"--set={each}" for each in settings])
    return result, stored((folder / "out.xlsx").read_bytes())[1]


def test_run_takes_a_new_scale_a_spare_row_and_a_gas_burn(tmp_path):
    field = {"field": "Imports", "node": "Sydney", "capacity": 50, "cost": 3}
    typed = [f"fields_11_{key}={value}" for key, value in field.items()]
    typed += ["'Gas burn'!A7=2", "'Gas burn'!B7=Hobart", "'Gas burn'!D7=20"]
    result, names = command("run", tmp_path, "demand_scale=1.2", "days=30", *typed)
    tables = sample.tables() | {"gas_burn": [{"day": 2, "node": "Hobart", "tj": 20}]}
    tables["fields"].append(field)
    wanted = gas_network(sample.SETTINGS | {"demand_scale": 1.2, "days": 30}, **tables)
    assert result.exit_code == 0, result.output
    assert names["out_welfare"] == pytest.approx(wanted.welfare, rel=1e-10)
    assert names["check_up_to_date"] is names["check_gas_burn_fits"] is True


def test_recalc_solves_nothing_and_marks_the_results_stale(tmp_path, monkeypatch):
    monkeypatch.setattr(gas, "_solved", None)
    overflow = f"'Gas burn'!A{7 + BURN_ROWS}=1"
    result, names = command("recalc", tmp_path, "demand_scale=1.2", overflow)
    assert result.exit_code == 1
    assert names["check_up_to_date"] is False
    assert names["check_gas_burn_fits"] is False
    assert "PF_" not in result.output
    shipped = gas_network(sample.SETTINGS, **sample.tables())
    assert names["out_welfare"] == pytest.approx(shipped.welfare)


def test_a_misspelt_node_is_told_with_its_cell(tmp_path):
    result, names = command("run", tmp_path, "demand_2_node=Sidney")
    assert result.exit_code == 1
    assert names["out_welfare"] is CellError.VALUE
    assert names["out_status"].startswith("Settings!B")
    assert '"Sidney" is not one of the nodes. Did you mean Sydney?' in names["out_status"]
