"""The add-in's wrappers, run in a VBA interpreter against the real functions."""

import datetime as dt

import pytest
from pyopenvba.interpreter._values import VBAErrorValue
from pytest import approx

from pfmodel.excel import selftest
from pfmodel.excel.addin import build, vba
from pfmodel.excel.marshal import ERROR_NUMBERS
from pfmodel.functions.cells import CellError
from pfmodel.functions.declared.project import ONE_YEAR
from pfmodel.functions.table import FUNCTIONS
from tests.excel.vba_host import Excel, plain

VALUE, NA = VBAErrorValue(2015), VBAErrorValue(2042)
INPUTS = 'Range("A1:B8")'


@pytest.fixture
def excel(monkeypatch, bridge):
    excel = Excel(monkeypatch, bridge)
    excel.fill(1, ONE_YEAR)
    return excel


def in_vba(cell):
    return VBAErrorValue(ERROR_NUMBERS[cell]) if isinstance(cell, CellError) else cell


def test_every_function_gives_its_known_answer(excel):
    assert_known_answers(excel, FUNCTIONS)


def assert_known_answers(excel, names):
    top = 20
    for label, name, example in (each for each in selftest.checks() if each[1] in names):
        ranges = []
        for block in selftest._blocks(example):
            ranges.append(excel.fill(top, [[in_vba(cell) for cell in row] for row in block.rows]))
            top += len(block.rows)
        found = excel.value(f"{name}({', '.join(ranges)})")
        found = found if isinstance(found, tuple) else (found,)
        rows = found if isinstance(found[0], tuple) else (found,)
        expected = in_vba(example.expected)
        expected = approx(expected, rel=1e-9) if isinstance(expected, float) else expected
        assert rows[example.at[0]][example.at[1]] == expected, label


def test_arrays_keep_their_direction_and_their_errors(excel):
    row = excel.value(f'PF_PRICE({INPUTS}, "target_irr", Array(0.1, 9, 0.3))')
    assert row == (approx(110), VALUE, approx(120))
    column = excel.fill(12, [[0.1], [9.0]])
    assert excel.value(f'PF_PRICE({INPUTS}, "target_irr", {column})') == ((approx(110),), (VALUE,))


def test_missing_arguments_are_blanks_that_keep_their_place(excel):
    assert excel.value("PF_FLOW_IRR(Array(-100, 110))") == approx(0.1)
    assert excel.value('PF_TAX(Array(-40, 100), 0.3, , "losses_used")') == approx((0, 40))
    blanked = f'PF_GEARING({INPUTS}, "gearing", , "target_dscr", 2, "ppa_price", 132)'
    assert excel.value(blanked) == approx(0.6)


def test_dates_and_currency_go_as_value2(excel):
    excel.run('Range("D1").Value = DateSerial(2025, 1, 1): Range("E1").Value = CDate(46023)')
    assert excel.value('PF_FLOW_IRR(Array(-100, 110), Range("D1:E1"))') == approx(0.1)
    assert excel.outside.sent[-1][2][1][1] == ((45658.0, 46023.0),)


def test_whole_columns_and_rows_end_with_the_sheet(excel):
    assert excel.value('PF_PRICE(Range("A:B"))') == approx(115)
    assert excel.value('PF_PRICE(Range("1:8"))') == approx(115)
    assert [sent[2][0][1] for sent in excel.outside.sent] == [tuple(map(tuple, ONE_YEAR))] * 2


def test_several_areas_are_refused_not_cut_to_the_first(excel):
    assert excel.value('PF_PRICE(Range("A1:B8,A10:B11"))') == VALUE
    assert excel.outside.sent == []


def test_an_explanation_names_the_cell(excel):
    excel.run('ActiveSheet.Name = "Wind farm"')
    bad = excel.fill(30, [[NA]])
    said = excel.value(f'PF_EXPLAIN({INPUTS}, "gearing", {bad})')
    assert said == "'Wind farm'!A30: gearing is #N/A."


@pytest.mark.parametrize("trouble", ["record", "loads", "starts"])
def test_without_python_a_call_is_an_error_value_and_no_dialog(excel, trouble):
    setattr(excel.outside, trouble, {} if trouble == "record" else False)
    assert [excel.value(f"PF_PRICE({INPUTS})") for _ in range(3)] == [NA] * 3
    assert excel.dialogs == []
    assert len(excel.outside.commands) == (trouble == "starts")


def test_python_is_tried_again_later(excel):
    excel.outside.starts = False
    assert excel.value(f"PF_PRICE({INPUTS})") == NA
    excel.outside.starts = True
    excel.app.freeze_clock(dt.datetime.now() + dt.timedelta(minutes=1))
    assert excel.value(f"PF_PRICE({INPUTS})") == approx(115)


@pytest.mark.parametrize("mac", [1, -1])
def test_on_a_mac_a_call_is_an_error_value(monkeypatch, mac):
    assert Excel(monkeypatch, mac=mac).value("PF_FLOW_IRR(Array(-100, 110))") == NA


def test_every_workbook_gets_the_one_recorded_python(excel):
    excel.value(f"PF_PRICE({INPUTS})")
    excel.run('Workbooks.Add: ActiveSheet.Name = "xlwings.conf"')
    excel.fill(1, [["Interpreter_Win", r"C:\other\python.exe"]])
    assert excel.value("PF_FLOW_IRR(Array(-100, 110))") == approx(0.1)
    command = r'"C:\my env\pythonw.exe" -E -P -m pfmodel.excel.addin.entry serve $(CLSID)'
    assert excel.outside.commands == [f"{command} 0"]
    assert excel.outside.loaded == ["C:\\my env\\" + build.dll_name(64)]


def test_the_function_wizard_gets_help_within_its_limits(monkeypatch):
    told = {}

    def options(Macro, Category, Description, ArgumentDescriptions):
        told[Macro] = (Description, *plain(ArgumentDescriptions))

    Excel(monkeypatch, MacroOptions=options).run("PfDescribeFunctions")
    assert list(told) == list(FUNCTIONS)
    for name, function in FUNCTIONS.items():
        assert told[name][0][:200] == function.help[:200]
        assert told[name][1][:200] == function.arguments[0].help[:200]
        assert max(map(len, told[name])) <= 255


def test_any_text_survives_as_a_literal(excel):
    text = 'a "b" ÷ 2\n风' + "x" * 900
    assert vba.literal(text).isascii()
    assert excel.value(vba.literal(text)) == text
