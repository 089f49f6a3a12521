"""Files with a row for each month, as the history of a stress test. All are synthetic but one."""

import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import pfmodel
from pfmodel.cli import main
from pfmodel.templates.kit.imported import monthly_history

MONTHS = pd.period_range("2009-01", periods=180, freq="M")
FACTORS, PRICES = [0.2, 0.3, 0.45] * 60, [31.5, -4.25, 1200.0, 60.0] * 45
TABLE = pd.DataFrame(
    {"month": MONTHS.astype(str), "capacity_factor": FACTORS, "capture_price": PRICES}
)
HOURS = 24 * MONTHS.days_in_month


@pytest.fixture
def read(tmp_path):
    def read(*tables, csv=None, **options):
        files = [tmp_path / f"{number}.csv" for number in range(len(tables))]
        for table, file in zip(tables, files, strict=True):
            table.to_csv(file, index=False, **csv or {})
        return monthly_history(files, options)

    return read


def assert_as_written(imported):
    pd.testing.assert_frame_equal(imported.table, TABLE, check_dtype=False)


def with_output(heading, values, **more):
    return TABLE.drop(columns="capacity_factor").assign(**{heading: values}, **more)


@pytest.mark.parametrize(
    "form", ["%b-%y", "%B %Y", "%Y%m", "%m/%Y", "01/%m/%Y", "%m/1/%y", "%d/%m/%Y"]
)
def test_spellings_of_a_month(read, form):
    assert_as_written(
        read(TABLE.assign(month=MONTHS.strftime(form)), csv={"sep": ";", "decimal": ","})
    )


def test_a_workbook_with_dates_under_a_title(tmp_path):
    TABLE.assign(month=MONTHS.to_timestamp()).to_excel(tmp_path / "a.xlsx", index=False, startrow=2)
    assert_as_written(monthly_history([tmp_path / "a.xlsx"], {}))


def test_a_date_that_ends_its_month(read):
    ends = TABLE.assign(month=(MONTHS + 1).to_timestamp()).rename(columns={"month": "period_end"})
    assert_as_written(read(ends))


def test_output_in_other_units(read):
    factors = TABLE.capacity_factor
    assert_as_written(read(with_output("CF (%)", 100 * factors)))
    assert_as_written(read(with_output("mean_output_mw", 80 * factors), capacity_mw=80))
    sizes = pd.Series(range(100, 280))
    energy = factors * HOURS * sizes / 1000
    assert_as_written(read(with_output("wind_energy_gwh", energy, wind_capacity_mw=sizes)))


def test_files_are_joined_and_rows_chosen(read):
    assert_as_written(read(TABLE[100:], TABLE[:110]))
    both = pd.concat([TABLE.assign(farm="A", capture_price=1), TABLE.assign(farm="B")])
    assert_as_written(read(both, where="farm=B"))
    assert_as_written(read(both.rename(columns={"farm": "region"}), region="B"))


def test_what_is_left_out_or_unused_is_told(read):
    table = TABLE.assign(
        **{"complete (%)": [50] + [100] * 179, "capture_price": [*PRICES[:-1], None]}
    )
    imported = read(table, minutes=30)
    assert imported.table.month.tolist() == TABLE.month[1:-1].tolist()
    for said in ("complete: 2009-01.", "or price: 2023-12.", "are months: minutes."):
        assert said in " ".join(imported.notes)


@pytest.mark.parametrize(
    ("tables", "options", "cause"),
    [
        ([TABLE.rename(columns={"capture_price": "mean_price"})], {}, "Set price_column"),
        ([TABLE.rename(columns={"capture_price": "capture_rate"})], {}, "Set price_column"),
        ([TABLE.rename(columns={"capture_price": "DWP (c/kWh)"})], {}, "per MWh"),
        ([TABLE.assign(solar_cf=0.2)], {}, "one of capacity_factor, solar_cf"),
        ([TABLE], {"price_column": "spot"}, 'no column is headed "spot"'),
        ([with_output("cf", 35.0)], {}, "line 2: .* not a share"),
        ([with_output("output_mw", 35.0, solar_capacity_mw=99)], {}, "Set capacity_mw"),
        ([with_output("output_gwh", 350.0)], {"capacity_mw": 100}, "470% of"),
        ([TABLE.replace("2009-03", "2009-13")], {}, 'line 4: "2009-13"'),
        ([TABLE, TABLE.assign(capture_price=5)], {}, "0.csv, line 2 and 1.csv, line 2 disagree"),
        ([TABLE], {"where": "farm=A"}, "no column"),
        ([TABLE], {"for_files": {"0.csv": {"decimal": "comma"}}}, "share their options"),
    ],
)
def test_nothing_is_guessed(read, tables, options, cause):
    with pytest.raises(pfmodel.InputError, match=cause):
        read(*tables, **options)


def test_the_market_commands_table_is_the_same_history_as_its_intervals(tmp_path):
    times = pd.date_range("2022-01-01", "2024-01-05", freq="h")
    hours = pd.DataFrame({"interval_start": times, "price": times.hour * times.month - 9.0})
    # A column of months beside the times does not make the rows months.
    hours = hours.assign(month=times.strftime("%Y-%m"), capacity_factor=times.day / 40)
    hours.to_csv(tmp_path / "hours.csv", index=False)
    printed = CliRunner().invoke(main, ["market", "--csv", str(tmp_path / "hours.csv")]).stdout
    (tmp_path / "months.csv").write_text(printed)
    tables = [monthly_history([tmp_path / name], {}).table for name in ("hours.csv", "months.csv")]
    assert tables[0].shape == (24, 5)
    pd.testing.assert_frame_equal(*tables)


def test_south_australia(shared):
    files = [shared / "data/sa1_wind_monthly_2010_2024.csv.gz"]
    with pytest.raises(pfmodel.InputError, match="several columns"):
        monthly_history(files, {})
    for part, output, count, first in (
        ("wind", "energy_gwh", 156, ["2010-01", approx(112_100 / 481 / 744), 151.54]),
        ("semisched_wind", "mean_mw", 60, ["2020-01", approx(557.26 / 1660), 67.65]),
    ):
        named = {"price_column": f"{part}_dwp_aud_per_mwh", "output_column": f"{part}_{output}"}
        table = monthly_history(files, named).table
        assert (len(table), table.iloc[0].tolist()) == (count, first)
