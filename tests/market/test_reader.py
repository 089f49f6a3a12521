import datetime as dt
import gzip
import io
import random
import zipfile

import openpyxl
import pandas as pd
import pytest

from pfmodel import PfmodelError, read_trace
from pfmodel.market import limits
from pfmodel.market.reader import delimited
from tests.market.samples import ROWS, prices, starts, text

CLEAN = pd.DataFrame(
    {"minutes": 60, "price": [-20.5, 1300.5, 40, 60], "output": [0.25, 0.75, 0.5, 0.125]},
    pd.date_range("2024-01-31 22:00", periods=4, freq="h", unit="s", name="interval_start"),
)


@pytest.fixture
def read(tmp_path):
    def run(*files, **options):
        paths = [tmp_path / f"{n}.csv" for n in range(len(files))]
        for path, data in zip(paths, files, strict=True):
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        return read_trace(paths, **options)

    return run


def assert_clean(trace):
    pd.testing.assert_frame_equal(trace.intervals, CLEAN, check_freq=False)


def retimed(change):
    return [ROWS[0], *([change(dt.datetime.fromisoformat(t)), *rest] for t, *rest in ROWS[1:])]


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name.replace("_", ".")), content)
    return data.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Synthetic data"])
    sheet = book.create_sheet("Data")
    for row in [["Title"], [], *retimed(lambda time: time)]:
        sheet.append([None, *row])
    book.save(data := io.BytesIO())
    return data.getvalue()


SAVED = {
    "utf-16 with tabs": text(separator="\t").encode("utf-16"),
    "marked, with CRLF": text().replace("\n", "\r\n").encode("utf-8-sig"),
    "code page": ("Prix en €, été\n\n" + text()).encode("cp1252"),
    "decimal commas": text(separator=";").replace(".", ",").replace("1300", "1.300"),
    "typed numbers": text().replace("1300.5", '"$1,300.50"').replace("-20.5", "(20.5)"),
    "percentages": text().replace("0.25", "25%"),
    "titles": "Report,Prices\nExported,2024-03-01 09:00\n,,\n" + text().replace("\n", "\n\n"),
    "units and total": text([ROWS[0], ["", "$/MWh", "pu"], *ROWS[1:], ["Total", 1380, 1.625]]),
    "reversed": text([ROWS[0], *ROWS[:0:-1]]),
    "joined downloads": text(ROWS[:4]) + text([ROWS[0], *ROWS[2:]]),
    "midnight as 24:00": text().replace("02-01 00:00", "01-31 24:00"),
    "midnight left out": text().replace(" 00:00", ""),
    "date and time apart": text().replace(" ", ",").replace("interval_end", "date,time ending"),
    "day numbers": text(
        retimed(lambda t: f"{(t - dt.datetime(1899, 12, 30)) / dt.timedelta(1):.6f}")
    ),
    "gzip": gzip.compress(text().encode(), mtime=0),
    "zips in a zip": zipped(a_zip=zipped(a_csv=text()), readme_txt="Synthetic"),
    "workbook": workbook(),
} | {
    spelling: text(retimed(lambda time, s=spelling: time.strftime(s)), ";")
    for spelling in (
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%y %H:%M",
        "%B %d, %Y %H:%M",
        "%Y-%m-%dT%H:%M:%S+10:00",
    )
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_each_way_of_saving_gives_the_same_trace(read, data):
    assert_clean(read(data))


def test_rows_and_frames_read_as_files_do():
    frame = pd.DataFrame(retimed(lambda time: time)[1:], columns=ROWS[0])
    aware = frame.assign(interval_end=frame.interval_end.dt.tz_localize("Australia/Brisbane"))
    for source in (ROWS, frame, frame.set_index("interval_end"), aware, [ROWS, frame], CLEAN):
        assert_clean(read_trace(source))


REFUSED = [
    (text().replace("40.0", "forty"), 'line 4: "forty" under "price" is not a number'),
    (text().replace("40.0", "40,0"), "line 4: too many cells"),
    (text().replace("-20.5", "-20,5,1"), "line 2: too many cells"),
    (text().replace("40.0", '"40'), "line 4: a quotation mark"),
    (text().replace("0.5\n", "50\n"), "line 4: .* capacity factor of 5000%"),
    (text().replace("02-01 01", "02-30 01"), "line 4: .* not a date in the calendar"),
    (text().replace("2024-01-31", "31/01/2024"), "line 3: .* swapped"),
    (text() + "2024-02-01 01:00,41,0.5\n", "line 4 and 0.csv, line 6 disagree.* 40 and 41"),
    (text()[:-9], "line 5: .* cut off"),
    (text().replace("interval_end", "time"), "line 2: .* Set stamp"),
    (text().replace("price", "price c/kWh"), "must be per MWh"),
    (text().replace("capacity_factor", "rrp"), "Set price_column to one of price, rrp"),
    (text(prices("2024-02-01", 4, spelling="%d/%m/%Y %H:%M")), "line 2: .* Set day_first"),
    (text(prices("2024-02-01", 4, minutes=1440)), "1,440 minutes"),
    (text(prices("2024-02-01", 9)) + "2024-02-01 01:05,7\n", "line 11: .* 5 minutes after"),
    ("end;price\n2024-01-01 01:00;1.234\n2024-01-01 02:00;70\n", "line 2: .* Set decimal"),
    ("month,price\n2024-01,50\n", "--history"),
    (b"", "no headings"),
    (SAVED["gzip"][:-9], "cut off"),
    (SAVED["workbook"][:-99], "cut off"),
    (b"\xd0\xcf\x11\xe0", r"\.xls workbook, or is encrypted"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(read, data, cause):
    with pytest.raises(PfmodelError, match=cause):
        read(data)


def test_options_settle_what_is_ambiguous(read):
    data = "when;x\n01/02/2024 01:00;1.234\n"
    options = {"price_column": "x", "minutes": 60, "stamp": "end"}
    first = read(data, day_first=True, decimal="comma", **options).intervals
    second = read(data, day_first="no", decimal=".", **options).intervals
    assert first.price.to_dict() == {pd.Timestamp("2024-02-01"): 1234}
    assert second.price.to_dict() == {pd.Timestamp("2024-01-02"): 1.234}
    with pytest.raises(PfmodelError, match="Did you mean day_first"):
        read(data, dayfrist=True)
    with pytest.raises(PfmodelError, match='output_column is "hydro"'):
        read(text(), output_column="hydro")


@pytest.mark.parametrize("first", ["00:00", "00:30"])
def test_whole_days_show_which_edge_is_stamped(first):
    trace = read_trace(prices(f"2024-02-29 {first}", 48, heading="timestamp"))
    assert starts(trace)[::47] == ["29 00:00", "29 23:30"]
    assert "whole days" in trace.notes[0]


def test_intervals_may_change_length_and_a_gap_is_not_a_long_interval():
    rows = prices("2021-09-30 22:00", 5) + prices("2021-10-01 00:05", 24, 5)[1:]
    del rows[12:17]
    trace = read_trace(rows)
    assert trace.intervals.minutes.tolist() == [30] * 5 + [5] * 19
    gap = ["price", pd.Timestamp("2021-10-01 00:30"), pd.Timestamp("2021-10-01 00:55")]
    assert trace.gaps.values.tolist() == [gap]
    with pytest.raises(PfmodelError, match="first in that from 2021-10-01 00:30"):
        trace.regular()
    assert trace.regular(end="2021-10-01 00:30").price.tolist() == [0, 1, 2, 3, 4, 2.5]
    with pytest.raises(PfmodelError, match="overlap"):
        read_trace([rows, prices("2021-10-01 00:30", 3)])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("day", ["2024-04-07", "2024-10-06"])
def test_daylight_saving_days_are_put_in_standard_time(day, order):
    standard = pd.date_range(day, periods=10, freq="30min", tz="Australia/Brisbane")
    local = standard.tz_convert("Australia/Sydney").strftime("%Y-%m-%d %H:%M")
    rows = [["start", "price"], *[[time, n] for n, time in enumerate(local)][::order]]
    found = read_trace(rows, time_zone="Australia/Sydney").regular().price
    assert found.to_dict() == dict(zip(standard.tz_localize(None), range(10), strict=True))


def test_price_and_output_in_other_zones_and_lengths_are_joined_on_time():
    price = prices("2024-01-01 10:30", 4, heading="SETTLEMENTDATE")
    output = [["start (UTC)", "Generation MWh"], ["2024-01-01 00:00", 20], ["2024-01-01 01:00", 30]]
    trace = read_trace([price, output], capacity_mw=40)
    assert starts(trace)[0] == "01 10:00"
    assert trace.regular().values.tolist() == [[0, 0.5], [1, 0.5], [2, 0.75], [3, 0.75]]


AEMO = """C,SYNTHETIC
I,DISPATCH,PRICE,5,SETTLEMENTDATE,REGIONID,INTERVENTION,RRP
D,DISPATCH,PRICE,5,"2024/01/01 00:05:00",SA1,0,50
D,DISPATCH,PRICE,5,"2024/01/01 00:05:00",SA1,1,999
D,DISPATCH,PRICE,5,"2024/01/01 00:05:00",VIC1,0,40
I,DISPATCH,UNIT_SCADA,1,SETTLEMENTDATE,DUID,SCADAVALUE
D,DISPATCH,UNIT_SCADA,1,"2024/01/01 00:05:00",FARM1,30
D,DISPATCH,UNIT_SCADA,1,"2024/01/01 00:05:00",FARM2,1
C,"END OF REPORT",9
"""


@pytest.mark.parametrize("large", [0, 2**22])
def test_aemo_rows_give_one_region_and_unit_without_interventions(read, monkeypatch, large):
    monkeypatch.setattr(delimited, "_LARGE_BYTES", large)
    for data in (AEMO, AEMO.replace(",", ";").replace("\n", ";;\n")):
        trace = read(data, region="sa", unit="farm2", capacity_mw=4)
        assert trace.intervals.values.tolist() == [[5, 50, 0.25]]
    with pytest.raises(PfmodelError, match="one of SA1, VIC1"):
        read(AEMO)
    with pytest.raises(PfmodelError, match='no region "NSW1", only SA1, VIC1'):
        read(AEMO, region="NSW1", unit="FARM1")
    with pytest.raises(PfmodelError, match="cut off"):
        read(AEMO[:-25], region="SA1")


def test_files_of_different_regions_are_not_strung_together(read):
    files = [
        f"REGION,SETTLEMENTDATE,RRP\n{name},2024/0{n}/01 00:30:00,1\n"
        for n, name in ((1, "SA1"), (2, "VIC1"))
    ]
    with pytest.raises(PfmodelError, match="several regions"):
        read(*files, minutes=30)


@pytest.mark.parametrize("saved", ["gzip", "zips in a zip", "workbook", "reversed"])
@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 130), ("INTERVALS", 3)])
def test_limits(read, monkeypatch, saved, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(PfmodelError, match="limit"):
        read(SAVED[saved])


def test_junk_in_a_file_gives_our_error_or_only_true_values(read):
    """The junk holds no digit, sign or mark, so it cannot turn one value into another."""
    rng, junk = random.Random(0), [b"q", b'"', b"\n\n", b"\0", b"\xff", b"=", b"#", b"?\n", b"@"]
    files, outcomes = [text(), text(separator="\t"), SAVED["gzip"], SAVED["%d-%b-%y %H:%M"]], set()
    for _ in range(250):
        data = rng.choice(files)
        data = data.encode() if isinstance(data, str) else data
        at, piece = rng.randrange(len(data)), rng.choice(junk)
        if piece == b"\n\n":  # A break within a number would leave a shorter, valid one.
            at = data.rfind(b"\n", 0, at) + 1
        try:
            found = read(data[:at] + piece + data[at:]).intervals
        except PfmodelError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert ((found == CLEAN.loc[found.index, found.columns]) | found.isna()).all(axis=None)
    assert outcomes == {"read", "refused"}


def test_any_damage_gives_a_trace_or_our_error(read):
    rng, refused = random.Random(1), 0
    files = [each.encode() if isinstance(each, str) else each for each in (*SAVED.values(), AEMO)]
    for _ in range(300):
        data = bytearray(rng.choice(files))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 20])] = rng.choices(b'0129,;.:-/" \n\tTe%', k=1)
        try:
            intervals = read(bytes(data), region="SA1", unit="FARM1").intervals
        except PfmodelError:
            refused += 1
        else:
            assert intervals.index.is_unique
            assert intervals.minutes.between(5, 60).all()
    assert 0 < refused < 300
