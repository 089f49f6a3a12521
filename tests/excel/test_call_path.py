"""How a call travels: what is sent, and what happens when Python or a name is missing."""

import pytest
from pytest import approx

from pfmodel.excel import packed, selftest
from pfmodel.excel.addin import build
from pfmodel.functions.cells import Block, FixedRows
from pfmodel.functions.declared.project import ONE_YEAR
from pfmodel.functions.table import call
from tests.excel.test_wrappers import INPUTS, NA, VALUE
from tests.excel.vba_host import Excel, compiled

WIDE = 'Range("A1:J20")'
SERVER_UNAVAILABLE = 0x800706BA - 2**32


@pytest.fixture
def excel(monkeypatch, bridge):
    excel = Excel(monkeypatch, bridge)
    excel.fill(1, ONE_YEAR)
    # The interpreter's Value2 ends at the last cell in use, unlike Excel's.
    excel.fill(99, [[*[None] * 12, 1.0]])
    return excel


def test_only_filled_cells_are_sent_and_each_edit_is_seen(excel):
    assert excel.value(f"PF_PRICE({WIDE})") == approx(115)
    _, values, positions, *shape = excel.outside.sent[-1][2][0]
    assert (len(values), positions[7:9], shape) == (16, (7, 20), [20, 10])
    excel.fill(8, [["target_irr", 0.3]])
    assert excel.value(f"PF_PRICE({WIDE})") == approx(120)
    excel.fill(20, [["tax_rate", NA]])
    assert excel.value(f"PF_EXPLAIN({WIDE})") == "Sheet1!B20: tax_rate is #N/A."


def test_an_override_leaves_nothing_behind(excel):
    assert excel.value(f'PF_PRICE({WIDE}, "target_irr", 0.3)') == approx(120)
    assert excel.value(f"PF_PRICE({WIDE})") == approx(115)


def test_a_full_range_goes_whole_and_an_empty_one_keeps_its_shape(excel):
    flows = excel.fill(30, [[-100.0, 110.0, *[0.0] * 70]])
    assert excel.value(f"PF_FLOW_IRR({flows})") == approx(0.1)
    assert len(excel.outside.sent[-1][2][0]) == 2
    assert excel.value('PF_PRICE(Range("A40:J60"))') == VALUE
    assert packed.unpack(excel.outside.sent[-1][2])[0].shape == (21, 10)


def test_true_is_not_recalled_for_one():
    one, true = (packed.unpack([("", (each,), (0,), 8, 8), None])[0] for each in (1.0, True))
    assert (repr(one.rows[0][0]), repr(true.rows[0][0])) == ("1.0", "True")


def test_every_function_reads_fixed_rows_as_it_does_lists():
    for label, name, example in selftest.checks():
        blocks = selftest._blocks(example)
        fixed = [Block(FixedRows(block.rows)) for block in blocks]
        for _ in range(2):
            found, known = call(name, fixed).rows, call(name, blocks).rows
            assert list(map(list, found)) == list(map(list, known)), label


def test_a_1904_workbook_never_has_its_dates_misread(excel):
    excel.date1904 = True
    assert excel.value(f"PF_PRICE({INPUTS})") == approx(115)
    dated = f'({INPUTS}, "financial_close", 45000)'
    assert excel.value(f"PF_PRICE{dated}") == VALUE
    assert "1904 date system" in excel.value(f"PF_EXPLAIN{dated}")
    assert excel.value("PF_FLOW_IRR(Array(-100, 110), Array(44196, 44561))") == approx(0.1)


def test_the_wizard_runs_only_quick_functions(excel):
    excel.in_wizard = True
    assert excel.value(f'PF_WHY("PF_PRICE", {INPUTS})') == NA
    assert excel.outside.sent == []
    assert excel.value(f"PF_PRICE({INPUTS})") == approx(115)


@pytest.mark.parametrize("formula", [f"PF_EXPLAIN({INPUTS})", f'PF_WHY("PF_IRR", {INPUTS})'])
def test_the_sheet_says_why_python_cannot_start(excel, formula):
    excel.outside.starts = False
    for _ in range(2):
        assert excel.value(formula).endswith("pfmodel doctor. Python exited.")


@pytest.mark.parametrize("code", [462, SERVER_UNAVAILABLE])
def test_a_python_that_has_died_is_replaced_under_another_command(excel, code):
    excel.value(f"PF_PRICE({INPUTS})")
    excel.outside.deaths = [code]
    assert excel.value(f"PF_PRICE({INPUTS})") == approx(115)
    assert len(set(excel.outside.commands)) == 2
    excel.outside.deaths = [code] * 3
    assert excel.value(f"PF_PRICE({INPUTS})") == NA
    assert excel.outside.deaths == [code]


def test_no_directive_depends_on_how_true_is_spelt():
    assert "Windows" in compiled("#If Not Mac Then\nWindows\n#End If", 1)
    for text in build.modules().values():
        assert compiled(text, 1) == compiled(text, -1)


def test_self_test_makes_a_workbook_if_none_is_open(monkeypatch):
    excel = Excel(monkeypatch)
    excel.run("ActiveWorkbook.Close False: PfButton_selftest Nothing")
    assert excel.value("Workbooks.Count") == 1
