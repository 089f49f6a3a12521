"""One of every kind of workbook that we write."""

from functools import cache, partial

import pytest

from pfmodel.audit import audit
from pfmodel.templates import TEMPLATES, build
from pfmodel.templates.kit.typical import TYPICAL
from pfmodel.workbook.recalc import recalculate_bytes
from pfmodel.workbook.stored_calls import store
from pfmodel.workbook.values_only import values_only
from pfmodel.xlsx.book import Book
from pfmodel.xlsx.package import Package
from tests.templates.shipped import ROOT, SHORT_LIFE, template
from tests.workbook import books


def _own():
    rows = {f"A{n}": name for n, name in enumerate(TYPICAL, 1)}
    rows |= {f"B{n}": value for n, value in enumerate(TYPICAL.values(), 1)}
    return books.build(rows | {"D1": f"~=PF_SUMMARY(A1:B{len(TYPICAL)})"})


_MAKERS = {
    **{name: template(name).read_bytes for name in TEMPLATES},
    **{path.stem: path.read_bytes for path in sorted(ROOT.glob("workbooks/*.xlsx"))},
    "stored calls": partial(build, "shocks", no_udf=True),
    "values only": lambda: values_only(*recalculate_bytes(written("shocks"))),
    "audit": lambda: audit(TYPICAL | SHORT_LIFE)[0],
    "own, recalculated": lambda: recalculate_bytes(_own())[0],
    "own, stored": lambda: store(Book(Package(_own()))).data,
    "own, values only": lambda: values_only(*recalculate_bytes(_own())),
}
_SLOW = ("stored calls", "example-")
KINDS = [pytest.param(k, marks=[pytest.mark.slow] * k.startswith(_SLOW)) for k in _MAKERS]


@cache
def written(kind):
    return _MAKERS[kind]()
