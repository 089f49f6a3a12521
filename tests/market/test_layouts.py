"""Numbered hours, typical years, units in titles, and rows that share a time. All synthetic."""

import pandas as pd
import pytest

from pfmodel import PfmodelError, read_trace


def read(tmp_path, text, **options):
    (path := tmp_path / "data.csv").write_text(text, "utf-8")
    return read_trace(path, **options)


def numbered(heading, days):
    rows = [[day, number] for day, numbers in days.items() for number in numbers]
    return [["Date", heading, "Price"], *([*row, at] for at, row in enumerate(rows))]


DAY = list(range(1, 25))


@pytest.mark.parametrize(
    ("heading", "before", "day", "after", "numbers", "minutes"),
    [
        ("Hour", "2024-03-30", "2024-03-31", "2024-04-01", range(1, 24), 60),
        ("Hour", "2024-03-30", "2024-03-31", "2024-04-01", [1, 2, *range(4, 25)], 60),
        ("Hour", "2024-10-26", "2024-10-27", "2024-10-28", range(1, 26), 60),
        ("Hour", "2024-10-26", "2024-10-27", "2024-10-28", [1, 2, 3, *range(3, 25)], 60),
        ("Settlement Period", "2024-03-30", "2024-03-31", "2024-04-01", range(1, 47), 30),
        ("Settlement Period", "2024-10-26", "2024-10-27", "2024-10-28", range(1, 51), 30),
    ],
)
def test_numbers_across_both_changes(heading, before, day, after, numbers, minutes):
    whole = range(1, 1440 // minutes + 1)
    rows = numbered(heading, {before: whole, day: numbers, after: whole})
    found = read_trace(rows, time_zone="Europe/Madrid").regular(minutes).price
    assert found.tolist() == list(range(len(rows) - 1))
    in_summer = pd.Timedelta(hours=int(before > "2024-06"))
    assert found.index[0] == pd.Timestamp(before) - in_summer
    with pytest.raises(PfmodelError, match=r"[Ss]et time_zone"):
        read_trace(rows)


@pytest.mark.parametrize("numbers", [range(24), DAY])
def test_hours_from_zero_or_from_one(numbers):
    found = read_trace(numbered("Hour", {"2024-01-05": numbers})).regular(60).price
    assert found[pd.Timestamp("2024-01-05 07:00")] == 7


def test_part_of_a_day_does_not_show_where_its_numbers_start():
    rows = numbered("Hour", {"2024-01-05": [5, 6]})
    with pytest.raises(PfmodelError, match="Set stamp"):
        read_trace(rows)
    assert read_trace(rows, stamp="end").intervals.index[0].hour == 4


def test_a_column_of_hours_beside_whole_times_is_passed_over():
    rows = [["start", "hour", "price"], *([f"2024-01-05 00:{m}0", 0, m] for m in (0, 3))]
    assert read_trace(rows).intervals.minutes.tolist() == [30, 30]


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
def test_true_ends_across_both_changes(first):
    ends = pd.date_range(first, periods=60, freq="h", tz="America/Chicago")
    rows = [["end", "price"], *([f"{each:%Y-%m-%d %H:%M}", at] for at, each in enumerate(ends))]
    found = read_trace(rows, time_zone="America/Chicago").regular(60).price
    assert found.tolist() == list(range(60))


def test_a_typical_year_has_no_daylight_saving(tmp_path):
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    lines = [f'"{t:%b} {t.day}, {t:%I:%M %p}",{1000 * t.hour}' for t in hours]
    text = "\n".join(["Time stamp,System power generated | (kW)", *lines])
    found = read(tmp_path, text, year=2023, time_zone="America/Denver").regular(60).output_mw
    assert found.index[0] == pd.Timestamp("2023-01-01")
    assert found.tolist() == pytest.approx(hours.hour.tolist())
    assert "put in 2001" in " ".join(read(tmp_path, text).notes)
    assert read(tmp_path, text, year=2024).gaps.start.tolist() == [pd.Timestamp("2024-02-29")]


def test_year_moves_a_typical_year_and_not_prices():
    farm = [
        ["PVsyst"],
        ["date", "E_Grid (kW)"],
        ["1990-05-01 00:00", 1000],
        ["1990-05-01 01:00", 3000],
    ]
    prices = [["start", "price"], ["2023-05-01 00:00", 1], ["2023-05-01 01:00", 2]]
    assert len(read_trace([farm, prices], year=2023).intervals) == 2
    assert len(read_trace([farm, prices], year=2024).intervals) == 4


@pytest.mark.parametrize(
    ("title", "heading", "megawatts"),
    [
        ("All values in kW", "Output", 4),
        ("Units:,kWh", "Output", 8),
        ("All values in kW", "Output (MW)", 4000),
        ("Capacity in kW: 5000", "Output", 4000),
        ("Demand in GW", "Output", 4000),
        ("Farm in WA", "Output", 4000),
        ("Farm", "Output [W]", 0.004),
        ("Farm", "Output \uff08W\uff09", 0.004),
        ("OUTPUT IN KW", "Output", 4),
        ("Farm", "output_w", 0.004),
        ("Farm", "Output (kWac)", 4),
        ("Farm", "Wind W", 4000),
    ],
)
def test_units(tmp_path, title, heading, megawatts):
    text = f"{title}\nstart,{heading}\n2024-01-05 00:00,4000\n2024-01-05 00:30,4000\n"
    assert read(tmp_path, text).intervals.output_mw.iloc[0] == pytest.approx(megawatts)


def test_prices_that_a_title_gives_per_kwh_are_refused(tmp_path):
    with pytest.raises(PfmodelError, match="must be per MWh"):
        read(tmp_path, "Prices in c/kWh\nstart,price\n2024-01-05 00:00,4\n2024-01-05 00:30,4\n")


@pytest.mark.parametrize("title", ["All times are in UTC", "Time zone:,UTC"])
def test_the_zone_of_a_title(tmp_path, title):
    (path := tmp_path / "farm.csv").write_text(
        f"{title}\nstart,cf\n2024-01-05 00:00,0.5\n2024-01-05 00:30,0.5\n", "utf-8"
    )
    prices = [["SETTLEMENTDATE", "RRP"], ["2024-01-05 10:30", 1], ["2024-01-05 11:00", 2]]
    assert len(read_trace([path, prices]).intervals) == 2


def test_the_time_of_a_download_is_not_the_zone_of_its_data(tmp_path):
    text = "Time: 09:00 GMT\nstart,price\n2024-01-05 00:00,4\n2024-01-05 00:30,4\n"
    assert read(tmp_path, text).notes == ()


def test_a_unit_in_a_title_is_not_for_fractions(tmp_path):
    text = "Units: MW\nstart,Demand,Wind\n2024-01-05 00:00,900,0.5\n2024-01-05 00:30,900,0.25\n"
    assert read(tmp_path, text).intervals.output.tolist() == [0.5, 0.25]


def test_parts_of_a_date_with_no_rows(tmp_path):
    with pytest.raises(PfmodelError, match="No price"):
        read(tmp_path, "Month,Day,Hour,Output (W)\n")


def test_hours_and_minutes_in_columns_of_their_own():
    rows = [["Year", "Month", "Day", "Hour", "Minute", "Price"]]
    rows += [[2024, 1, 5, n // 2, 30 * (n % 2), n] for n in range(48)]
    assert read_trace(rows).regular(30).price[pd.Timestamp("2024-01-05 03:30")] == 7


def test_ninja_states_the_size_of_its_plant(tmp_path):
    text = (
        "# Renewables.ninja Wind\n# Units: time in UTC, electricity in kW\n"
        '# {"params": {"capacity": "2000", "height": "80"}}\n'
        "time,electricity\n2024-01-05 00:00,500\n2024-01-05 01:00,1000\n"
    )
    assert read(tmp_path, text).intervals.output.tolist() == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize("heading", ["Price Version", "Price ID", "Price Area", "Price setter"])
def test_a_heading_about_prices_is_not_the_price(heading):
    with pytest.raises(PfmodelError, match="No price"):
        read_trace([["start", heading], ["2024-01-05 00:00", 1], ["2024-01-05 00:30", 1]])


def test_a_sum_of_units_is_missing_where_one_is():
    rows = [["SETTLEMENTDATE", "DUID", "SCADAVALUE"]]
    rows += [[f"2024-01-05 00:{m}", "A", 10] for m in (10, 15, 20, 25)]
    rows += [[f"2024-01-05 00:{m}", "B", 5] for m in (10, 15, 25)]
    trace = read_trace(rows, unit="A, B, a", capacity_mw=30)
    assert trace.intervals.output.tolist() == pytest.approx([0.5] * 3)
    assert len(trace.gaps) == 1
    rows[0][2] = "Output (%)"
    with pytest.raises(PfmodelError, match="must be in MW"):
        read_trace(rows, unit="A,B")


def test_an_intervention_in_one_interval():
    rows = [
        ["SETTLEMENTDATE", "INTERVENTION", "RRP", "TOTALDEMAND"],
        ["2024-01-05 00:05", 0, 10, 1000],
        ["2024-01-05 00:05", 1, 99, 900],
        ["2024-01-05 00:10", 0, 20, 1100],
    ]
    found = read_trace(rows).intervals
    assert (found.price.tolist(), found.demand.tolist()) == ([10, 20], [900, 1100])


@pytest.mark.parametrize(
    "where", ["Kind=b; Run=2", {"kind": "B", "run": 2}, ["Kind=b", "Run=2"], ("Kind=b;Run=2",)]
)
def test_where(where):
    rows = [["start", "Kind", "Run", "price"]]
    for time in ("00:00", "00:30"):
        rows += [[f"2024-01-05 {time}", k, r, ord(k) * r] for k in "ab" for r in (1, 2)]
    assert read_trace(rows, where=where).intervals.price.tolist() == [196, 196]


def test_a_missing_time_in_a_dataframe_is_refused():
    times = pd.array(["2024-01-05 00:00", None], dtype="string")
    with pytest.raises(PfmodelError, match="row 2: A blank"):
        read_trace(pd.DataFrame({"start": times, "price": [1, 2]}))


def test_hours_and_minutes_beside_whole_times_are_passed_over():
    rows = [["Date", "Hour", "Minute", "Price"]]
    rows += [[f"2024-01-05 00:{m:02}", 0, m, m] for m in (0, 30)]
    assert read_trace(rows, stamp="start").regular(30).price.tolist() == [0, 30]
