"""A time limit and Ctrl+C each end a runaway formula at once, and leave nothing running."""

import multiprocessing
import signal
import threading
import time
from contextlib import closing
from datetime import datetime

import pytest

from pfmodel.errors import FileError
from pfmodel.functions.cells import Place
from pfmodel.workbook.recalc.engine import Engine
from pfmodel.workbook.recalc.wasm import Instance
from tests.workbook.books import build, run

# Hours of work in little memory.
RUNAWAY = build({"A1": "=SUMPRODUCT(COUNTIF(B1:B20000,_xlfn.SEQUENCE(999999)))", "B1": [1] * 20000})


@pytest.fixture
def starts(monkeypatch):
    """When the engine began to calculate, so that start-up is not timed."""
    times, call = [], Instance.call

    def noting(self, name, *arguments):
        if name == "fm_workbook_recalc":
            times.append(time.monotonic())
        return call(self, name, *arguments)

    monkeypatch.setattr(Instance, "call", noting)
    threads, children = set(threading.enumerate()), set(multiprocessing.active_children())
    yield times
    assert set(threading.enumerate()) <= threads
    assert set(multiprocessing.active_children()) <= children
    assert run(build({"A1": "=1+1"}))[0] == {"A1": 2}


def test_the_time_limit(starts, monkeypatch):
    monkeypatch.setenv("PFMODEL_TIME_LIMIT", "1.5")
    with pytest.raises(FileError, match=r"limit of 1\.5 seconds"):
        run(RUNAWAY)
    assert time.monotonic() - (starts[0] + 1.5) < 1


def test_ctrl_c(starts):
    pressed, over = [], threading.Event()

    def press():
        while not over.wait(0.02):
            if starts and time.monotonic() > starts[0] + 0.2:
                pressed.append(time.monotonic())
                signal.raise_signal(signal.SIGINT)
                return

    finger = threading.Thread(target=press)
    finger.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run(RUNAWAY)
        assert time.monotonic() - pressed[0] < 1
    finally:
        over.set()
        finger.join()


def test_stopping_one_workbook_spares_another(monkeypatch):
    with closing(Engine(build({"A1": "=1+1"}), datetime.now())) as other:
        monkeypatch.setenv("PFMODEL_TIME_LIMIT", "0.2")
        with pytest.raises(FileError, match="limit of"):
            run(RUNAWAY)
        assert other.value(Place("S", 0, 0)) == 2
