"""Whatever goes wrong, a command names the cause, shows no traceback and loses nothing."""

import _thread
import io
import os
import subprocess
import sys
import threading
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from pfmodel.cli import main
from pfmodel.workbook.recalc.engine import Engine
from pfmodel.xlsx import limits
from tests.workbook.books import build, edit, iterative, pack, parts

GOOD = build({"A1": 1, "B1": "=A1*2"})
COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
BINARY = {"[Content_Types].xml": b"", "xl/workbook.bin": b""}
COMMANDS = {
    "recalc": ["recalc", "in.xlsx", "-o", "out.xlsx"],
    "run": ["run", "in.xlsx", "-o", "out.xlsx"],
    "audit": ["audit", "in.xlsx", "-o", "out.xlsx"],
    "diff": ["diff", "in.xlsx", "in.xlsx", "-o", "out.txt"],
    "market": ["market", "in.xlsx"],
}
RECURSIVE = "=_xlfn.LAMBDA(_xlpm.n,IF(_xlpm.n=0,0,{}))"
ENDLESS = build(
    {"A1": "=two(60)"},
    {"two": RECURSIVE.format("two(_xlpm.n-1)+two(_xlpm.n-1)"), "out_two": "=S!$A$1"},
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refused(data, cause, command="recalc", status=2):
    Path("in.xlsx").write_bytes(data)
    before = {file: file.read_bytes() for file in Path().iterdir()}
    threads = threading.active_count()
    result = CliRunner().invoke(main, COMMANDS[command], catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (status, "")
    assert cause in result.stderr
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
    assert threading.active_count() <= threads, "the engine is still running"


@pytest.mark.parametrize("command", COMMANDS)
def test_files_that_cannot_be_read(command):
    refused(GOOD[: len(GOOD) // 2], "cut off", command)
    refused(COMPOUND + "EncryptedPackage".encode("utf-16-le"), "encrypted", command)
    refused(COMPOUND, ".xls", command)
    refused(pack(BINARY), ".xlsb", command)


@pytest.mark.parametrize("command", COMMANDS)
def test_an_input_that_windows_will_not_share(command, monkeypatch):
    def held(path, *arguments, opened=Path.open, **options):
        if path.name == "in.xlsx":
            raise PermissionError(13, "Permission denied", str(path))
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", held)
    result = CliRunner().invoke(main, COMMANDS[command], catch_exceptions=False)
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert "open in Excel" in result.stderr


@pytest.mark.parametrize("owner", ["~$out.xlsx", ".~lock.out.xlsx#"])
@pytest.mark.parametrize("command", ["recalc", "run", "audit"])
def test_an_output_that_is_open(command, owner):
    Path("out.xlsx").write_bytes(b"old")
    Path(owner).touch()
    refused(GOOD, "out.xlsx is open in Excel", command)


@pytest.mark.parametrize("command", ["recalc", "run", "audit", "diff"])
def test_a_newer_format(command):
    refused(build({"A1": 1}, {"pfmodel_format": "=99"}), "Upgrade pfmodel", command)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("~=IFERROR(SUM(_xlfn.SEQUENCE(Z1,2)),0)", "S!AA1 that works on 2,000,000 values"),
        ("~=COUNT(_xlfn.RANDARRAY(Z1,1000))", "1,000,000,000 values"),
        ("=SUMPRODUCT(ROW(A1:A100000)*COLUMN(A2:ZZ2))", "70,200,000 values"),
        ("=COUNTA(block)", "25,000,000 values"),
        ("=IFERROR(down(100000),0)", "LAMBDA calls itself too many times"),
    ],
)
def test_formulas_beyond_the_engine(formula, cause):
    names = {"block": "=S!$A$1:$Y$1000000", "down": RECURSIVE.format("1+down(_xlpm.n-1)")}
    refused(build({"Z1": 1e6, "AA1": formula}, names), cause)


def test_spills_count_as_cells(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 1000)
    refused(build({"A1": "~=_xlfn.SEQUENCE(1001)"}), "spills into more than the limit of 1,000")


@pytest.mark.parametrize("command", ["recalc", "audit"])
def test_the_time_limit(command, monkeypatch):
    monkeypatch.setenv("PFMODEL_TIME_LIMIT", "0.2")
    # An audit computes only what a result or a call reads.
    result = {"out_sum": "=S!$A$1"}
    circle = iterative(build({"A1": "=A1+SUM(_xlfn.SEQUENCE(100000))"}, result))
    circle = edit(circle, "iterate=", 'iterateCount="2000000000" iterate=', "xl/workbook.xml")
    for data in (ENDLESS, circle):
        refused(data, "limit of 0.2 seconds", command)
    monkeypatch.setenv("PFMODEL_TIME_LIMIT", "soon")
    refused(GOOD, 'PFMODEL_TIME_LIMIT is "soon"', command)


def test_the_memory_limit(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 48 * 2**20)
    for formula in ('LEN(REPT("x",30000)&_xlfn.SEQUENCE(9000))', "B1:J1000000+1"):
        refused(build({"A1": f"~=IFERROR(SUM({formula}),0)"}), "the limit of 48 MB")


def test_ctrl_c_stops_the_engine(monkeypatch):
    def calculate(engine, original=Engine.calculate):
        threading.Timer(0.05, _thread.interrupt_main).start()
        original(engine)

    monkeypatch.setattr(Engine, "calculate", calculate)
    refused(ENDLESS, "Interrupted", status=130)


@pytest.mark.parametrize(
    ("error", "cause", "status"),
    [(KeyboardInterrupt, "Interrupted", 130), (MemoryError, "not enough memory", 2)],
)
def test_a_write_that_breaks_off(error, cause, status, monkeypatch):
    def fail(_):
        raise error

    Path("out.xlsx").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    refused(GOOD, cause, status=status)


def test_a_closed_pipe():
    hours = "".join(f"2030-01-01 {hour:02}:00,{hour}\n" for hour in range(24))
    Path("in.csv").write_text(f"interval_start,price\n{hours}", "utf-8")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "pfmodel", "market", "in.csv", "--csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert done.returncode == 141, done.stderr
    assert b"Error" not in done.stderr


@pytest.mark.parametrize("text", ["=1+1", "@SUM(A1)", "+A1", "#N/A", "<r>x</r>", "a\x01_x0041_"])
def test_text_stays_text(text):
    Path("in.xlsx").write_bytes(build({"A1": "plain", "B1": "=A1", "C1": "=PF_WHY(A1)"}))
    arguments = [*COMMANDS["recalc"], "--values-only", "--set", f"S!A1={text}"]
    CliRunner().invoke(main, arguments, catch_exceptions=False)
    data = Path("out.xlsx").read_bytes()
    assert parts(data)["xl/worksheets/sheet1.xml"].count(b"<f>") == 1
    sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True)["S"]
    for cell in (sheet["A1"], sheet["B1"]):
        assert (cell.data_type, openpyxl.utils.escape.unescape(cell.value)) == ("s", text)
    report = CliRunner().invoke(main, ["diff", "in.xlsx", "out.xlsx", "--format", "junit"])
    assert ElementTree.fromstring(report.stdout_bytes).findall(".//failure")
