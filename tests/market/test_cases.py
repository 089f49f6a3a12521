"""Small synthetic files in the layouts of many publishers, with their monthly figures."""

import csv
import io
import json

import openpyxl
import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from tests.conftest import ROOT

FOLDER = ROOT / "tests" / "data" / "market"
CASES = json.loads((FOLDER / "expected.json").read_text("utf-8"))
# What these files cannot say for themselves.
NEEDS = {
    "entsoe_generation_long.csv": ["--where", "Production Type=Wind Onshore"],
    "pvwatts_month_day_hour.csv": ["--year", "2031"],
}
CURVE = "curve_by_year.csv"


def names(case):
    return [case["file"]] if isinstance(case["file"], str) else case["file"]


def market(*arguments):
    return CliRunner().invoke(main, ["market", "--csv", *map(str, arguments)])


def check(case, files, options):
    done = market(*files, *options, *NEEDS.get(names(case)[0], []))
    assert done.exit_code == 0, done.output
    months = {row["month"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
    for column, expected in case["expected"].items():
        found = {month: float(row[column]) for month, row in months.items() if row[column]}
        decimals = 3 if column == "capture_price" else 6
        assert found == pytest.approx(expected, abs=0.51 * 10**-decimals), column


def over(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: names(case)[-1])


@over([case for case in CASES if case["file"] != CURVE])
def test_case(case):
    check(case, [FOLDER / name for name in names(case)], case["options"])


@over([case for case in CASES if "workaround" in case])
def test_the_options_that_were_once_needed_still_work(case):
    check(case, [FOLDER / name for name in names(case)], case["workaround"])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@over([case for case in CASES if names(case)[0].endswith(".csv") and case["file"] != CURVE])
def test_saved_again_by_a_spreadsheet(case, suffix, tmp_path):
    """Every row is padded to one width, and a CSV gains a byte-order mark and Windows' lines."""
    files = []
    for name in names(case):
        text = (FOLDER / name).read_text("utf-8")
        separator = ";" if text.count(";") > text.count(",") else ","
        rows = list(csv.reader(io.StringIO(text), delimiter=separator))
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
        files.append((tmp_path / name).with_suffix(suffix))
        if suffix == ".csv":
            with files[-1].open("w", encoding="utf-8-sig", newline="") as file:
                csv.writer(file, delimiter=separator).writerows(rows)
        else:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([as_cell(each) for each in row])
            book.save(files[-1])
    check(case, files, case["options"])


def as_cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def test_a_file_that_needs_a_filter_says_which():
    done = market(FOLDER / "entsoe_generation_long.csv")
    assert done.exit_code == 2
    assert '"Production Type" is Solar, Wind Onshore. Set --where' in done.output


def test_the_curve():
    (case,) = (each for each in CASES if each["file"] == CURVE)
    done = market(FOLDER / CURVE)
    headings, *rows = csv.reader(io.StringIO(done.stdout))
    assert (done.exit_code, headings) == (0, ["year", "real_merchant_price"])
    assert {year: float(price) for year, price in rows} == case["expected"][
        "merchant_price_by_year"
    ]
    assert "merchant_escalation" in done.stderr


@pytest.mark.parametrize("file", ["stamp_farm.csv", "*farm*", FOLDER / "stamp_farm.csv"])
def test_an_option_for_one_file(file):
    (case,) = (each for each in CASES if "stamp_farm.csv" in names(each))
    check(case, [FOLDER / name for name in names(case)], ["--for", file, "stamp=start"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--for", "other.csv", "stamp=end"], 'options for "other.csv"'),
        (["--for", "*", "stamp"], "NAME=VALUE"),
        (["--for", "*", "stmap=end"], '"stmap" is not an option'),
        (["--where", "DUID"], "HEADING=VALUE"),
        (["--unit", "FARM1", "--where", "Fuel=Wind"], 'where names "Fuel"'),
        (["--where", "DUID=FARM3"], "only FARM1, FARM2"),
        (["--unit", "FARM1,FARM3"], 'no unit "FARM3"'),
        (["--unit", "FARM1,FARM2", "--capacity-mw", "100"], "Together the units make"),
        (["--unit", "FARM1", "--time-column", "when"], 'No column is headed "when"'),
        (["--year", "24"], "year is 24"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(options, cause):
    done = market(FOLDER / "aemo_two_units.csv", *options)
    assert done.exit_code == 2
    assert cause in done.output
