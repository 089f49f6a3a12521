"""A project into an expansion's workbook, and that workbook's prices back into the project."""

import io

import openpyxl
import pytest
from pytest import approx

import pfmodel
from pfmodel.system.electricity.sample import synthetic_traces
from pfmodel.templates import build
from pfmodel.templates.expansion import files
from pfmodel.templates.expansion.crossing import market_with_plant, project_inputs
from pfmodel.templates.expansion.market import market_for
from pfmodel.templates.kit.order import Order
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.system.expansion_markets import SETTINGS
from tests.system.test_projects import BATTERY, FIVE_BP, SOLAR, TURBINE, WIND

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Four synthetic weeks, for which the template makes up its candidates."""
    path = tmp_path_factory.mktemp("market") / "traces.csv"
    synthetic_traces({"a": (1000, 0.36, 0.27)}, 28, 4, seed=1).to_csv(path, index=False)
    return files.imported([path], {})


@pytest.fixture(scope="module")
def workbook(history):
    values = {"project": WIND | {"capex_per_kw": 1500}, "plant": "a new wind", "carbon_price": 40}
    return build("expansion", values, history=history)


@pytest.mark.parametrize(
    ("plant", "project"),
    [("a new solar", SOLAR), ("a new gas", TURBINE), ("a new battery", BATTERY)],
)
def test_a_replaced_plant_earns_its_target_at_the_first_solve(history, plant, project):
    market = market_for(Order("expansion", history=history), SETTINGS | {"carbon_price": 90})
    found = pfmodel.expansion(**market_with_plant(project, plant, market).arguments)
    assert found.plants.new_mw[plant] > 10
    earned = pfmodel.solve(found.project_inputs(plant, project)).equity_irr
    assert earned == approx(0.09, abs=FIVE_BP)


def test_the_round_trip_through_workbooks_earns_the_target(workbook):
    book = Book(Package(workbook))
    inputs, notes = project_inputs(book, "A new wind", WIND | {"capex_per_kw": 1500})
    assert pfmodel.solve(inputs).equity_irr == approx(0.09, abs=FIVE_BP)
    assert "As planned, equity earns 9.00%, for a target of 9.00%." in notes
    guide = [str(value) for at, value in book.values.items() if at.sheet == "Guide"]
    assert any(said.startswith("a new wind takes the project's costs") for said in guide)


@pytest.mark.parametrize(
    ("plant", "project", "region", "trace"),
    [
        (None, WIND, "north", "north_wind"),
        ("South solar park", WIND, "south", "south_solar"),
        ("Steam", WIND | {"capacity_factor": 0.9}, "north", "project_availability"),
    ],
)
def test_a_new_row_says_where_it_was_put(plant, project, region, trace):
    market = market_with_plant(project | {"capex_per_kw": 30_000}, plant)
    row = market.tables["plants"].cells.iloc[-1]
    assert (row.plant, row.region, row.availability) == (plant or "Project", region, trace)
    assert f"It is taken to be in {region}" in " ".join(market.notes)
    assert trace in market.tables["traces"].cells


def test_a_plant_of_another_kind_is_not_replaced():
    with pytest.raises(pfmodel.InputError, match="Only one of North new gas and the project burns"):
        market_with_plant(WIND, "north new gas")


def test_a_stale_workbook_is_refused_and_a_solved_one_lists_its_plants(workbook):
    with pytest.raises(pfmodel.InputError, match=r"Name the expansion's plant.*a new solar"):
        project_inputs(Book(Package(workbook)), None, WIND)
    book, edited = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    book["Plants"]["D7"] = 1
    book.save(edited)
    with pytest.raises(pfmodel.PfmodelError, match="has changed since it was solved"):
        project_inputs(Book(Package(edited.getvalue())), "a new wind", WIND)
