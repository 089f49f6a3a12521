"""Every kind of file that we write follows the format, as far as that shows without Excel."""

import re

import pytest
from openxml_audit import OpenXmlValidator

from pfmodel.excel import selftest
from pfmodel.excel.addin.build import build as add_in
from tests.templates.kinds import KINDS, written
from tests.workbook import books

_OTHERS = {"self-test.xlsx": selftest.workbook, "pfmodel.xlam": add_in}


def findings(path, data):
    path.write_bytes(data)
    return [str(each) for each in OpenXmlValidator().validate(path).errors]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_passes_openxml_audit(kind, tmp_path):
    assert findings(tmp_path / "book.xlsx", written(kind)) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", _OTHERS)
def test_the_add_in_and_its_self_test_pass_openxml_audit(name, tmp_path):
    assert findings(tmp_path / name, _OTHERS[name]()) == []


@pytest.mark.slow
def test_openxml_audit_finds_a_fault(tmp_path):
    broken = books.edit(books.build({"A1": 1}), "<sheetData>", "<nonsense/><sheetData>")
    assert findings(tmp_path / "book.xlsx", broken)


@pytest.mark.parametrize("kind", KINDS)
def test_no_conditional_format_or_validation_refers_to_another_sheet(kind):
    xml = b"".join(v for k, v in books.parts(written(kind)).items() if "worksheets/" in k)
    rules = re.findall(rb"<formula[12]?>([^<]*)", xml)
    assert rules or kind.startswith("own")
    assert [rule for rule in rules if b"!" in re.sub(rb'"[^"]*"', b"", rule)] == []
