"""A file or a setting that is refused gets a message naming the cause, and nothing is written."""

import random
from pathlib import Path

import pytest

from pfmodel.errors import FileError
from pfmodel.workbook.recalc import recalculate, recalculate_bytes
from pfmodel.xlsx import limits
from pfmodel.xlsx.files import write_atomic
from tests.workbook.books import build, edit, pack, parts

GOOD = build(
    {"A1": [1, 2], "B1": "=A1*2", "C1:C2": "{=A1:A2}"},
    {"target_irr": "=S!$A$1", "flows": "=S!$A$1:$A$2", "half": "=0.5"},
)
COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
FILES = {
    "does not exist": None,
    "is empty": b"",
    "cut off": GOOD[: len(GOOD) // 2],
    "encrypted": COMPOUND + "EncryptedPackage".encode("utf-16-le"),
    r"old Excel format \(.xls\)": COMPOUND + "Workbook".encode("utf-16-le"),
    r"binary workbook \(.xlsb\)": pack({"xl/workbook.bin": b""}),
    "not an Excel workbook": b"name,value\n",
    "is not an Excel": pack({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}),
    "sheet1.xml cannot be read": edit(GOOD, "</sheetData>", ""),
    "document type": edit(GOOD, "<worksheet", "<!DOCTYPE worksheet []><worksheet"),
    "off the sheet": edit(GOOD, '<row r="2"', '<row r="2000000"'),
    "limit of 2,000,000 cells": edit(GOOD, 'ref="C1:C2"', 'ref="C1:Z999999"'),
    "S!A1 .* nested more than 100": build({"A1": "=" + "(" * 101 + "1" + ")" * 101}),
}


@pytest.mark.parametrize("message", FILES)
def test_file(message, tmp_path):
    source, target = tmp_path / "model.xlsx", tmp_path / "out.xlsx"
    if FILES[message] is not None:
        source.write_bytes(FILES[message])
    with pytest.raises(FileError, match=f"model.xlsx .*{message}"):
        recalculate(source, target)
    assert not target.exists()


def test_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with pytest.raises(FileError, match="unpacks to more than the limit of 1 MB"):
        recalculate_bytes(pack(parts(GOOD) | {"padding": bytes(2**20)}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"target_ir": 1}, "no such name. Did you mean target_irr"),
        ({"out_pric": 1}, "no such name. `pfmodel names FILE` lists"),
        ({"A1": 1}, "as in S!A1"),
        ({"T!A1": 1}, "no sheet T"),
        ({"S!B1": 1}, "S!B1 holds a formula"),
        ({"S!C2": 1}, "filled by the formula in S!C1"),
        ({"flows": 1}, "covers A1:A2"),
        ({"half": 1}, "does not stand for a cell"),
        ({"target_irr": 1, "S!A1": 2}, "already set"),
        ({"target_irr": float("nan")}, "cannot hold nan"),
        ({"target_irr": "2030-02-30"}, "not a date"),
    ],
)
def test_setting(settings, message):
    with pytest.raises(FileError, match=message):
        recalculate_bytes(GOOD, settings)


@pytest.mark.parametrize(
    ("target", "message"), [("no/out.xlsx", "does not exist"), ("", "a folder")]
)
def test_target(target, message, tmp_path):
    (tmp_path / "model.xlsx").write_bytes(GOOD)
    with pytest.raises(FileError, match=message):
        recalculate(tmp_path / "model.xlsx", tmp_path / target)


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError

    path = tmp_path / "model.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(FileError, match="open in Excel"):
        write_atomic(path, b"new")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == {path: b"old"}


def test_damage_is_refused_or_harmless_and_never_a_traceback():
    rng, contents, refused = random.Random(1), parts(GOOD), 0
    names = [name for name in contents if "sheet1" in name or "workbook" in name]
    for _ in range(200):
        name = rng.choice(names)
        damaged = bytearray(contents[name])
        damaged[rng.randrange(len(damaged))] = rng.choice(b'09AZaz"$!:(')
        try:
            recalculate_bytes(pack(contents | {name: bytes(damaged)}))
        except FileError:
            refused += 1
    assert 0 < refused < 200
