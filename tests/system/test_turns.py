"""Gas and electricity by turns, on cases that can be followed by hand."""

import re

import pandas as pd
import pytest
from pytest import approx

import pfmodel
from pfmodel.functions.cells import Block, CellError, Place
from pfmodel.system import turns
from pfmodel.values.dates import to_serial
from tests.cells import cell, rows, run
from tests.system.expansion_markets import day, existing


def market(*rivals):
    """150 MW of demand. The turbine costs 10 × the gas price, and burns 0.24 TJ a day for a MW."""
    plants = [existing(f"Rival {cost}", mw, cost) for mw, cost in rivals]
    plants.append(existing("Turbine", 200, 0, heat_rate=10, gas_node="Town"))
    traces = day(2, a_demand=[150, 150])
    return {"settings": {"value_of_reliability": 1000}, "plants": plants, "traces": traces}


def network(*steps, **settings):
    """Homes take 5 TJ a day, and gas at Town costs 1 more than at the well."""
    pipe = {"pipeline": "Main", "from_node": "Well", "to_node": "Town", "max_flow": 99, "tariff": 1}
    return {
        "settings": {"burn_willingness_to_pay": 50, **settings},
        "nodes": ["Well", "Town"],
        "fields": [{"field": "Basin", "node": "Well", "capacity": q, "cost": c} for q, c in steps],
        "pipelines": [pipe],
        "demand": [{"segment": "Homes", "node": "Town", "quantity": 5, "willingness_to_pay": 90}],
    }


def test_they_agree_once_dearer_gas_has_cut_the_burn():
    """At 4 the turbine meets all demand, which lifts gas to 7. There it runs at 50 MW."""
    found = pfmodel.gas_and_power(market((100, 60)), network((8, 3), (50, 6), first_day=100))
    assert (found.turns, found.gap) == (2, approx(0))
    assert found.power.prices.a.tolist() == approx([70] * 4)
    assert found.gas.daily_flows.Main.to_dict() == approx({100: 17, 101: 17})


def test_the_middle_of_a_cycle_can_be_the_answer():
    """4 gives a burn of 36 and a price of 10, which gives none and 4. At 7 it is 12, and holds."""
    found = pfmodel.gas_and_power(market((100, 60), (50, 90)), network((8, 3), (20, 6), (50, 9)))
    assert found.turns == 3
    assert found.gas.prices.price.tolist() == approx([6, 7])
    assert found.power.gas.tj.tolist() == approx([12, 12])


def test_a_cycle_is_told_with_its_gap():
    """Under 6 the turbine burns enough to make gas 9. Over 6 it burns none, and gas is 4."""
    with pytest.raises(
        pfmodel.SolveError, match=r"after \d+ turns, gas prices go round in a cycle"
    ):
        pfmodel.gas_and_power(market((150, 60)), network((8, 3), (50, 8)))
    with pytest.raises(pfmodel.SolveError, match=r"after 1 turn\. The gap is 5 per GJ at Town"):
        pfmodel.gas_and_power(market((150, 60)), network((8, 3), (50, 8)), most_turns=1)


def test_a_burn_that_is_not_delivered_is_no_agreement():
    """The turbine must run, and wants 36 TJ a day of the 3 that are left."""
    with pytest.raises(pfmodel.SolveError, match="at Town burns 66 TJ that the network does not"):
        pfmodel.gas_and_power(market(), network((8, 3)))


@pytest.mark.parametrize(
    ("power", "gas", "cause"),
    [
        ({}, {"settings": {"days": 365}}, "days is 365, but the traces cover 2"),
        ({}, {"gas_burn": [{"day": 1, "node": "Town", "tj": 1}]}, "has a gas_burn"),
        ({"plants": [existing("Coal", 200, 30)]}, {}, "No plant has a gas_node"),
        ({"traces": day(3, a_demand=[1, 1]).drop([2, 3])}, {}, "with no gaps"),
    ],
)
def test_models_that_do_not_fit_are_refused(power, gas, cause):
    with pytest.raises(pfmodel.InputError, match=cause):
        pfmodel.gas_and_power(market() | power, network((50, 3)) | gas)


def on_sheet(power, gas, name=None, most_turns=None):
    """Each range is at A1 of a sheet of its own name."""

    def table(sheet, given):
        frame = pd.DataFrame(given).astype(object)
        body = frame.where(frame.notna(), None).to_numpy().tolist()
        return Block([list(frame), *([*map(cell, row)] for row in body)], Place(sheet, 0, 0))

    times = [to_serial(time.to_pydatetime()) for time in power["traces"].time]
    return (
        "PF_GAS_AND_POWER",
        Block(rows(power["settings"]), Place("Power", 0, 0)),
        table("Plants", power["plants"]),
        table("Traces", power["traces"].assign(time=times)),
        Block(rows(gas["settings"]), Place("Gas", 0, 0)),
        table("Nodes", {"node": gas["nodes"]}),
        *(table(each.title(), gas[each]) for each in ("fields", "pipelines", "demand")),
        name,
        *[None] * 7,
        most_turns,
    )


def test_a_sheet_reads_both_models_from_one_agreement(monkeypatch):
    calls, real = [], turns.gas_and_power
    monkeypatch.setattr(turns, "gas_and_power", lambda *a: calls.append(1) or real(*a))
    both = market((100, 60), (50, 90)), network((8, 3), (20, 6), (50, 9))
    assert run(*on_sheet(*both)).rows == [["Turns", 3], ["Gap, per GJ", approx(0)]]
    assert run(*on_sheet(*both, "gas_prices")).rows[1:] == [
        ["Well", approx(6)],
        ["Town", approx(7)],
    ]
    assert [row[-1] for row in run(*on_sheet(*both, "Power gas")).rows[1:]] == approx([12, 12])
    assert len(calls) == 1


STRAY = [existing("Coal", 100, 60), existing("Turbine", 200, 0, heat_rate=10, gas_node="Twon")]


@pytest.mark.parametrize(
    ("power", "gas", "most_turns", "said"),
    [
        ({}, {}, None, "gas prices go round in a cycle"),
        ({}, {}, 1, r"do not agree after 1 turn\. The gap is 5 per GJ at Town"),
        ({}, {}, 0.5, "most_turns"),
        ({}, {"settings": {"demand_scale": 1, "days": 365}}, None, "Gas!B2: days is 365"),
        ({}, {"settings": {"demand_scale": 1}}, None, "Gas!A1: burn_willingness_to_pay is blank"),
        ({"settings": {"demand_scale": 1}}, {}, None, "Power!A1: .*value_of_reliability"),
        (
            {"plants": STRAY},
            {},
            None,
            r'Plants!.3: Row 2 of plants: "Twon" is not one of the nodes',
        ),
    ],
)
def test_a_sheet_says_why_there_is_no_agreement(power, gas, most_turns, said):
    both = market((150, 60)) | power, network((8, 3), (50, 8)) | gas
    call = on_sheet(*both, "power_prices", most_turns)
    assert isinstance(run(*call).rows[0][0], CellError)
    assert re.search(said, run("PF_WHY", *call).rows[0][0])
