"""What a recalculation prints for a person, for a pipe and for a program."""

import json

import pytest
from click.testing import CliRunner

import pfmodel
from pfmodel.cli import main, report
from pfmodel.finance.outputs import RESULTS
from pfmodel.templates.kit.typical import TYPICAL
from pfmodel.workbook.summary import summarise
from tests.conftest import ROOT
from tests.templates.shipped import stored, template
from tests.workbook import books

# Merchant revenue with no DSCR of its own is warned of.
DEAL = TYPICAL | {"ppa_cover": 0.8, "merchant_price": 60}


@pytest.fixture
def file(tmp_path):
    cells = {f"A{n}": name for n, name in enumerate(DEAL, 1)}
    cells |= {f"B{n}": value for n, value in enumerate(DEAL.values(), 1)}
    inputs, names = f"A1:B{len(DEAL)}", {"out_explanation": "=S!$E$1"}
    cells["E1"] = f"=PF_EXPLAIN({inputs})"
    for n, name in enumerate([*list(RESULTS)[:12], "ffo_to_debt", "binding_constraint"], 1):
        cells[f"D{n}"], names[f"out_{name}"] = f'=PF_RESULT({inputs},"{name}")', f"=S!$D${n}"
    (tmp_path / "deal.xlsx").write_bytes(books.build(cells, names=names))
    return str(tmp_path / "deal.xlsx")


def printed(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_a_terminal_gets_labels_warnings_and_what_to_try(file, monkeypatch):
    monkeypatch.setattr(report, "on_a_terminal", lambda: True)
    text = " ".join(printed("recalc", file).stdout.split())
    assert f"PPA price, per MWh {pfmodel.solve(DEAL).ppa_price:.2f}" in text
    assert "Debt is set by Target DSCR" in text
    assert "Warning: Merchant revenue is sized at the contracted DSCR" in text
    assert "Next, try: pfmodel" in text
    assert "out_" not in text.replace(file, "")


def test_a_pipe_gets_the_names(file):
    text = printed("recalc", file).stdout
    assert ["out_binding_constraint", "target_dscr"] in map(str.split, text.splitlines())
    assert "Next" not in text


def test_a_program_gets_json_alone(file, tmp_path):
    copy = str(tmp_path / "copy.xlsx")
    answer, result = (
        json.loads(printed("run", file, "--json", "-o", copy).stdout),
        pfmodel.solve(DEAL),
    )
    assert answer["results"]["out_debt"] == pytest.approx(result.debt, rel=1e-12)
    assert (answer["ok"], answer["written"], answer["warnings"]) == (True, copy, [*result.warnings])


def test_json_has_no_number_for_a_failure(file):
    done = printed("recalc", file, "--json", "--set", "S!B2=high")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["ok"], answer["results"]["out_debt"]) == (1, False, None)
    assert "capacity_factor" in answer["failures"][0]


def test_a_study_on_synthetic_data_is_a_warning():
    said = "SYNTHETIC HISTORY: made-up months, not market data. Put your own on the History sheet."
    summary = summarise({"out_lockup_rate": 0.125, "out_history": said, "out_status": "ok"}, {})
    assert (summary.figures, summary.warnings) == ([("Lockup rate", "12.50%")], [said])


def test_a_study_is_shown_by_the_headlines_on_its_sheets():
    cells, names = stored(template("sensitivity").read_bytes())
    outputs = {name: value for name, value in names.items() if name.startswith("out_")}
    figures = summarise(outputs, cells).figures
    at = figures.index(("The spread of Equity IRR", ""))
    assert figures[at + 1] == ("  Mean", f"{names['out_mean']:.2%}")
    assert ("  Widest swing", "Capital cost") in figures
    assert ("  Minimum DSCR, its target", "1.00x") in figures


def test_a_plain_template_is_the_one_that_ships(tmp_path):
    assert printed("new", "project", "-o", str(tmp_path / "new.xlsx"), "--live").exit_code == 0
    assert (tmp_path / "new.xlsx").read_bytes() == (ROOT / "templates/project.xlsx").read_bytes()
