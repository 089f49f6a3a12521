"""Opening a workbook, in an Excel that knows our bare names and in one that does not."""

import pytest
from pyopenvba.interpreter._objects import MemberSpec

from tests.excel.vba_host import Excel

FORMULA = "=IFERROR(PF_FLOW_IRR(B1:B2),0)"


class Opening:
    """The interpreter's sheets cannot call VBA, so calculating and entering are stand-ins."""

    def __init__(self, monkeypatch, knows_names, formula=FORMULA):
        self.timers, self.entered = [], []
        self.excel = excel = Excel(monkeypatch, OnTime=lambda when, name: self.timers.append(name))
        excel.run('Range("A1").Formula = "=LEN(""PF_"")": Range("A2").Value = "PF_PRICE(A1)"')
        excel.run('Range("A3").Formula = "=LEN(""PF_ stands for the formula"")"')
        excel.app.add_module("Sub Reached()\npfCallCount = pfCallCount + 1\nEnd Sub", name="Calls")
        members = type(excel.app.application.vba_get("Range", ["A1"]))._vba_members

        def read(cell):
            own = cell.vba_get("Formula", [])
            return formula if "stands for" in own else own

        def enter(cell, text):
            self.entered.append((text, excel.value("ActiveSheet.ProtectContents")))

        def calculate(cell):
            return excel.run("Reached") if knows_names else None

        monkeypatch.setitem(members, "formula2", MemberSpec("Formula2", "property", read, enter))
        monkeypatch.setitem(members, "calculate", MemberSpec("Calculate", "method", calculate))

    def open(self):
        self.excel.run("PfOpened ActiveWorkbook")
        assert self.excel.outside.commands == []
        while self.timers:
            self.excel.run(self.timers.pop().partition("!")[2])


@pytest.mark.parametrize("knows_names", [True, False])
def test_python_starts_and_only_unknown_names_are_entered_again(monkeypatch, knows_names):
    opening = Opening(monkeypatch, knows_names)
    opening.open()
    assert len(opening.excel.outside.commands) == 1
    assert opening.entered == [(FORMULA, False)] * (not knows_names)
    assert opening.excel.value("Application.Calculation") == -4105


@pytest.mark.parametrize("formula", ["=PF_OTHER(1)", r"='C:\x\pfmodel.xlam'!PF_PRICE(A1)"])
def test_a_workbook_without_our_bare_names_starts_nothing(monkeypatch, formula):
    opening = Opening(monkeypatch, False, formula)
    opening.open()
    assert (opening.excel.outside.commands, opening.entered) == ([], [])


def test_stored_results_are_left_if_python_cannot_start(monkeypatch):
    opening = Opening(monkeypatch, False)
    opening.excel.outside.starts = False
    opening.open()
    assert (opening.entered, opening.excel.dialogs) == ([], [])


def test_protection_is_put_back_with_its_options(monkeypatch):
    opening = Opening(monkeypatch, False, "=_xludf.PF_PRICE(B1:C9)")
    opening.excel.run("ActiveSheet.Protect AllowSorting:=True")
    opening.open()
    assert opening.entered == [("=PF_PRICE(B1:C9)", False)]
    kept = ("ProtectContents", "Protection.AllowSorting", "Protection.AllowFiltering")
    assert [opening.excel.value(f"ActiveSheet.{each}") for each in kept] == [True, True, False]


def test_mend_links_enters_them_again(monkeypatch):
    opening = Opening(monkeypatch, False)
    monkeypatch.setattr("pfmodel.excel.addin.entry.answer", lambda request: "done,")
    opening.excel.run("PfButton_mend_links Nothing")
    assert opening.entered == [(FORMULA, False)]
    assert opening.excel.dialogs[-1][1].endswith("functions: 1.")
