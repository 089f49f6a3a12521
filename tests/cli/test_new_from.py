"""`pfmodel new project --from case.json`."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from pfmodel import from_sam, solve
from pfmodel.cli import main
from pfmodel.finance.sam import file
from pfmodel.workbook.recalc import recalculate
from tests.sam_cases import flat, model, seeded


def pfmodel(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(data, name="case.json"):
    Path(name).write_bytes(data)
    result = pfmodel("new", "project", "--from", name)
    assert result.exit_code != 0
    assert not Path("project.xlsx").exists()
    return result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    assert file.parse_case('{"é": [1, 2.5]}'.encode(encoding), "x") == {"é": [1, 2.5]}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "case.json is empty"),
        (b'{"dscr": 1.3,\n "gen": [1,, 2]}', "line 2, column 12"),
        (b'{"dscr": 1.3, "gen": [1, 2', "ends too soon"),
        (b"[1]", "one JSON object"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"dscr": 1.3, "dscr": 1.4}', "dscr twice"),
        (b'{"capacity_mw": 100}', "not the inputs of SAM's Single Owner"),
        (b'{"ppa_price_input": [0.05, NaN], "ppa_soln_mode": 1}', "value 2 is NaN"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_file_is_refused_with_the_place(data, words):
    assert words in refusal(data)


def test_a_huge_file_is_refused(monkeypatch):
    monkeypatch.setattr(file, "MAX_BYTES", 2**20)
    assert "limit of 1 MB" in refusal(b" " * 2**21)


def test_a_case_with_no_output_says_how_to_add_it():
    case = {name: value for name, value in flat(model()).items() if name != "gen"}
    assert "add its gen" in refusal(json.dumps(case).encode())


def test_from_takes_json_and_the_project_template():
    assert "JSON for inputs" in refusal(b"", "case.sam")
    Path("case.json").write_text(json.dumps(model().export()), "utf-8")
    assert "project template" in pfmodel("new", "gas", "--from", "case.json").stderr


@pytest.mark.parametrize("make", [model, lambda: seeded(5)], ids=["default", "seeded"])
@pytest.mark.slow
def test_the_workbook_gives_the_cases_results(make):
    case = make().export()
    Path("case.json").write_text(json.dumps(case), "utf-16")
    made = pfmodel("new", "project", "--from", "case.json")
    assert made.exit_code == 0, made.stderr
    outputs, expected = recalculate(Path("project.xlsx"), None).outputs, solve(from_sam(case))
    for name in ("ppa_price", "debt", "equity_irr"):
        assert outputs[f"out_{name}"] == pytest.approx(getattr(expected, name), rel=1e-9)
