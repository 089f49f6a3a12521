"""The add-in that release 7787c79 built, run in the VBA interpreter against today's Python."""

import re
from pathlib import Path

import pytest
from oletools.olevba import VBA_Parser
from pytest import approx

from pfmodel.excel import macros
from pfmodel.excel.addin import entry
from pfmodel.excel.outdated import REINSTALL
from pfmodel.functions.declared.project import ONE_YEAR
from tests.excel.test_wrappers import INPUTS, assert_known_answers
from tests.excel.vba_host import Excel


@pytest.fixture(scope="module")
def modules():
    parser = VBA_Parser(str(Path(__file__).with_name("pfmodel-7787c79.xlam")))
    return {
        name: re.sub(r"(?m)^Attribute .*\n", "", code.replace("\r", ""))
        for _, _, name, code in parser.extract_macros()
        if name != "Sheet1.cls"
    }


@pytest.fixture
def excel(monkeypatch, bridge, modules):
    excel = Excel(monkeypatch, bridge, modules=modules)
    excel.fill(1, ONE_YEAR)
    return excel


@pytest.mark.slow
def test_each_of_its_functions_gives_its_known_answer(excel, modules):
    names = re.findall(r"Public Function (\w+)", modules["PfFunctions.bas"])
    assert len(names) == 39
    assert_known_answers(excel, names)


def test_a_model_that_needs_newer_functions_says_to_reinstall(excel):
    assert excel.value(f"PF_PRICE({INPUTS})") == approx(115)
    assert REINSTALL not in excel.value(f"PF_EXPLAIN({INPUTS})")
    assert excel.value(f'PF_EXPLAIN({INPUTS}, "loans", Range("D1:E2"))').startswith(REINSTALL)


def test_its_buttons_work_and_say_to_reinstall(excel, monkeypatch):
    monkeypatch.setattr(entry, "find_book", lambda window, name: name)
    monkeypatch.setattr(macros, "run", lambda name, book, *_: macros.Reply("done", name + book))
    excel.run("PfButton_solve Nothing")
    assert excel.dialogs[-1][1] == f"solveBook1\n\n{REINSTALL}"
