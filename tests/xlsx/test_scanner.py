import random

import pytest
from openpyxl.formula.translate import Translator

from pfmodel.xlsx.references import Area, parse_area
from pfmodel.xlsx.scanner import Call, Kind, ScanError, render, scan, walk

FORMULAS = [
    "SUM(A1:B2,$C3,D$4,$E$5)*LOG10(F6)",
    '\'Bob\'\'s (A1) data\'!A1&"B2 ""C3"""&Jan:Dec!C:C',
    "SUM(3:4)+1.5E+10+tax_1A+{1,2;3,4}",
    "IF(A1,,#N/A)+Sheet1!A1:B2",
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_filling_moves_references_as_openpyxl_does(formula):
    expected = Translator(f"={formula}", "A1").translate_formula("D3")
    assert f"={render(scan(formula, 2, 3))}" == expected


@pytest.mark.parametrize(
    ("text", "kind", "prefix"),
    [
        ("P90", Kind.REFERENCE, ""),
        ("ZZZ1", Kind.NAME, ""),
        ("A1_rate", Kind.NAME, ""),
        ("coût.total", Kind.NAME, ""),
        ("[1]Sheet1!$A$1", Kind.REFERENCE, "[1]Sheet1!"),
        ("'a!b'!rate", Kind.NAME, "'a!b'!"),
        ("T[[#This Row],[a '[b'], (c)]]", Kind.TABLE, ""),
        ('{"}",1}', Kind.OTHER, ""),
        ("Sheet1!#REF!", Kind.OTHER, "Sheet1!"),
    ],
)
def test_one_piece(text, kind, prefix):
    assert scan(text) == [(kind, prefix, text.removeprefix(prefix))]


def test_only_real_calls_are_calls():
    nodes = walk(scan("\"PF_A(1)\"&'PF_B(1)'!A1&T[PF_C(1)]&[1]!_xludf.pf_d(1,(2,3))"))
    calls = [(node.name, len(node.arguments)) for node in nodes if isinstance(node, Call)]
    assert calls == [("PF_D", 2), ("", 2)]


def test_any_text_is_refused_or_comes_back_unchanged():
    rng, accepted = random.Random(3), 0
    pieces = [*"()[]{},;:!'\"$#@ +.\n", "A1", "SUM(", "x", "1", "E", "é", "#REF!"]
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 9)))
        try:
            nodes = scan(text)
        except ScanError:
            continue
        assert render(nodes) == text
        accepted += 1
    assert accepted > 2000


@pytest.mark.parametrize(
    ("address", "bounds"),
    [("$C$9:b2", (1, 1, 8, 2)), ("AA:AB", (0, 26, 1_048_575, 27)), ("2:2", (1, 0, 1, 16_383))],
)
def test_area(address, bounds):
    assert parse_area("S", address) == Area("S", *bounds)


@pytest.mark.parametrize("address", ["", "A", "1", "A0", "XFE1", "A1:B", "A1:", "A1048577"])
def test_not_an_area(address):
    assert parse_area("S", address) is None


def test_filling_there_and_back_gives_the_same_formula():
    rng = random.Random(4)
    operands = ["C5", "$D7", "E$9:$F$11", "'a B2'!G3", "H:H", "4:6", '"A1"', "T[A1]", "tax", "1E5"]

    def formula(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice(operands)
        form = rng.choice(["{}+{}", "({} & {})", "LOG10({})*{}", "IF({},,{})"])
        return form.format(formula(depth - 1), formula(depth - 1))

    for _ in range(500):
        text, rows, columns = formula(4), rng.randint(-2, 999), rng.randint(-2, 99)
        assert render(scan(render(scan(text, rows, columns)), -rows, -columns)) == text
