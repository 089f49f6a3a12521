"""The tables and traces of the expansion and gas templates, from files."""

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.templates import build, gas_files
from pfmodel.templates.expansion import files, market_shipped, prepared, write
from pfmodel.templates.kit.carried import Carried
from pfmodel.templates.kit.order import Order
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.xlsx.book import Book
from tests.templates.shipped import stored, template

PLANTS = "plant,region,annual_cost_per_mw,variable_om_per_mwh\nGas,a,100000,80.5\n"


def saved(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return [folder / f"{name}.csv" for name in texts]


def hours(count=24, step="h", start="2030-01-01", heading="time", **columns):
    times = pd.date_range(start, periods=count, freq=step)
    return pd.DataFrame({heading: times, **columns}).to_csv(index=False)


def aemo(region, step, count, demand):
    ends = pd.date_range("2024-01-01", periods=count + 1, freq=step)[1:]
    table = {"REGION": region, "SETTLEMENTDATE": ends.strftime("%Y/%m/%d %H:%M:%S")}
    table |= {"TOTALDEMAND": demand, "RRP": 50.0, "PERIODTYPE": "TRADE"}
    return pd.DataFrame(table).to_csv(index=False)


def market_of(paths, **options):
    order, notes = prepared(Order("expansion", history=files.imported(paths, options)))
    return order.history.market, " ".join([*order.history.notes, *notes])


def test_aemo_files_of_two_steps_become_regions_with_illustrative_plant(tmp_path):
    fine = [*range(100, 106)] * 48
    paths = saved(tmp_path, a=aemo("SA1", "30min", 96, 7.5), b=aemo("NSW1", "5min", 288, fine))
    market, notes = market_of(paths)
    traces = market.tables["traces"].cells
    assert traces.time.tolist() == pd.date_range("2024", periods=48, freq="30min").tolist()
    assert traces.drop(columns="time").drop_duplicates().to_dict("records") == [
        {"sa1_demand": 7.5, "nsw1_demand": 102.5}
    ]
    assert {*market.tables["plants"].cells.region} == {"sa1", "nsw1"}
    assert {*market.tables} == {"traces", "plants"}
    for said in ("plants are illustrative", "each region stands alone", "Only the time that all"):
        assert said in notes


def test_units_zones_long_steps_and_gaps_are_heeded(tmp_path):
    utc = hours(72, start="2029-12-31 23:00", heading="start (UTC)", **{"A load (GW)": range(72)})
    wind = [0.5] * 30 + [None] + [0.25] * 41
    local = hours(72, heading="start (UTC+1)", a_wind_cf=wind)
    market, notes = market_of(saved(tmp_path, load=utc, wind=local))
    traces = market.tables["traces"].cells.set_index("time")
    assert traces.loc["2030-01-01 05:00"].tolist() == [6000, 0.5]
    assert "2030-01-02" not in traces.index.strftime("%F")
    assert "days with one are left out: 1. The first gap is in a_wind_cf" in notes
    shipped = market_shipped()["traces"]
    market, notes = market_of(saved(tmp_path, sample=shipped.to_csv(index=False)))
    read = market.tables["traces"].cells[shipped.columns]
    pd.testing.assert_frame_equal(read, shipped, check_dtype=False)
    assert "illustrative: interconnectors, plants, energy_limits" in notes


def test_tables_are_known_by_their_headings_in_a_workbook_or_european_text(tmp_path):
    book = openpyxl.Workbook()
    for rows in (
        [["Our links"], [], ["Interconnector", "From", "To", "Forward MW"], ["AB", "a", "b", 1.25]],
        [["region", "reliability_standard"], ["b", "0.002%"]],
        [["plant", "max_mwh"], ["Gas", 1e6]],
    ):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "more.xlsx")
    (tmp_path / "p.csv").write_text(PLANTS.replace(",", ";").replace(".", ","), "utf-16")
    paths = saved(tmp_path, t=hours(a_demand=5, b_demand=1), g="node,price\nTown,9\n")
    market, _ = market_of([*paths, tmp_path / "more.xlsx", tmp_path / "p.csv"])
    del market.tables["traces"]
    assert {name: table.rows(table.cells.columns) for name, table in market.tables.items()} == {
        "plants": [["Gas", "a", 100_000, 80.5]],
        "interconnectors": [["AB", "a", "b", 1.25]],
        "regions": [["b", 0.00002]],
        "energy_limits": [["Gas", 1e6]],
        "gas_prices": [["Town", 9]],
    }


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"p": PLANTS}, "No file has traces, and the sample's do not fit these plants"),
        ({"p": PLANTS + "\nCoal,b,1,1\n", "t": hours(a_demand=5)}, "p.csv, line 4: Row 2 of plan"),
        ({"p": PLANTS.replace("80.5", "-")}, 'line 2: "-" under "variable_om_per_mwh" is not a'),
        ({"p": PLANTS.replace("_per_mw,", ",")}, "Did you mean annual_cost_per_mw?"),
        ({"p": PLANTS, "q": PLANTS}, "a second table of plants"),
        ({"p": "name,size\nGas,1\n"}, "no headings that this template knows"),
        ({"t": hours(price=5)}, "no column of demand or availability"),
        (
            {"t": hours(a_demand=5), "u": hours(start="2031", b_demand=5)},
            "start or the end|no time",
        ),
        ({"t": hours(a_demand=5), "u": hours(a_demand=6)}, "disagree: a_demand"),
        ({"e": "plant,max_mwh\nDam,5\n"}, 'e.csv, line 2: Row 1 of energy_limits: "Dam" is not'),
    ],
)
def test_files_that_do_not_make_a_market_are_refused(tmp_path, texts, cause):
    with pytest.raises(pfmodel.InputError, match=cause):
        market_of(saved(tmp_path, **texts))


def words_of(cells):
    return " ".join(value for value in cells.values() if isinstance(value, str))


@pytest.mark.slow
def test_tables_grow_and_the_sheets_name_their_files(tmp_path):
    plants = PLANTS + "".join(f"Gas {n},r{n % 9},{100_000 + n},80.5\n" for n in range(45))
    traces = hours(a_demand=100, **{f"r{n}_demand": 10 for n in range(9)})
    history = files.imported(saved(tmp_path, fleet=plants, load=traces), {})
    data = build("expansion", history=history)
    cells, names = stored(data)
    assert names["out_status"] == "ok"
    wanted = 190 * (100_000 + 8760 * 80.5) + 10 * sum(range(9))
    assert names["out_total_cost"] == approx(wanted)
    assert sum(value == "Gas 44" for at, value in cells.items() if at.sheet == "Details") == 1
    said = words_of(cells)
    assert "The traces are from load.csv." in said
    assert "From fleet.csv." in said
    assert "synthetic" not in said.lower()


@pytest.mark.slow
def test_the_sheets_stop_saying_synthetic_once_other_data_is_under_the_headings():
    live, sample = write(Order("expansion")), market_shipped()["traces"]

    def after(columns):
        pasted = {
            f"Traces!{letter}{row + 2}": float(value) * 0.9
            for letter, name in zip(columns, sample.columns[1:], strict=False)
            for row, value in enumerate(sample[name][:24])
        }
        changes = pasted | {"resolution_hours": 24, "plants_1_capacity_mw": 10}
        return words_of(recalculate_bytes(live, changes)[1].cells)

    assert "Some of the traces are still the sample's" in after("B")
    assert "synthetic" not in (said := after("BCDEFGHIJ")).lower()
    assert "These tables are illustrative: interconnectors, energy limits." in said


GAS = {
    "f": "field,node,capacity,cost\nBasin,Well,50,4\n",
    "p": "pipeline,from_node,to_node,max_flow,tariff\nMain,Well,Town,30,1\n",
    "d": "segment,node,quantity,willingness_to_pay,shape\nHomes,Town,10,12,cold\n",
    "s": "day,cold\n1,2\n",
}


@pytest.mark.slow
def test_a_gas_network_from_files_has_nothing_of_the_sample(tmp_path):
    cells, names = stored(build("gas", history=gas_files.imported(saved(tmp_path, **GAS), {})))
    assert names["out_welfare"] == approx(365 * 20_000 * (12 - 4 - 1))
    assert "illustrative" not in words_of(cells).lower()


def test_gas_tables_must_fit_those_that_stay(tmp_path):
    def network(*names):
        paths = saved(tmp_path, **{name: GAS[name] for name in names})
        return gas_files.network_for(Order("gas", history=gas_files.imported(paths, {})))

    with pytest.raises(pfmodel.InputError, match=r"f\.csv, line 2: Row 1 of fields"):
        network("f")
    with pytest.raises(pfmodel.InputError, match="needs a table of fields too"):
        network("p")
    with pytest.raises(pfmodel.InputError, match="The sample's demand do not fit your files"):
        network("s")


@pytest.mark.slow
def test_an_earlier_workbook_keeps_its_traces_and_takes_a_files_plants(tmp_path):
    plants = saved(tmp_path, p=PLANTS.replace(",a,", ",north,"))
    carried = Carried(Book.open(template("expansion")))
    order = Order("expansion", carried=carried, history=files.imported(plants, {}))
    tables = prepared(order)[0].history.market.tables
    assert tables["plants"].cells.plant.tolist() == ["Gas"]
    assert tables["traces"].cells.south_wind.equals(market_shipped()["traces"].south_wind)
    assert "energy_limits" not in tables
