"""xlwings' own Windows call path, run anywhere by standing in for pywin32.

It patches `ctypes` and xlwings, so it lives in a process of its own.
"""

import ctypes
import datetime
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from unittest.mock import MagicMock

from pfmodel.excel.addin.entry import lean_imports
from pfmodel.excel.library import load_xlwings

WINDOWS_MODULES = [
    "pythoncom",
    "pywintypes",
    "win32api",
    "win32com",
    "win32com.client",
    "win32com.server",
    "win32com.server.dispatcher",
    "win32com.server.policy",
    "win32com.server.util",
    "win32con",
    "win32event",
    "win32gui",
    "win32process",
    "win32timezone",
    "xlwings._win32patch",
]
MISSING = -2147352572


def com_error(number):
    """How COM hands over Excel's error `number`."""
    return -2146828288 + number


@cache
@lean_imports()
def _server():
    import xlwings

    if sys.platform != "win32":
        for name in WINDOWS_MODULES:
            sys.modules[name] = MagicMock(name=name, __file__=name)
        sys.modules["pywintypes"].TimeType = datetime.datetime
        sys.modules["win32com"].server.util.unwrap.side_effect = ValueError
        ctypes.windll = ctypes.oledll = ctypes.PyDLL = MagicMock()
        from xlwings import _xlwindows, udfs

        xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
        xlwings.engines.active = xlwings.engines["excel"]
        xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    load_xlwings()
    from xlwings import com_server

    return com_server.XLPython()


def _call(module, name, arguments):
    return _server().CallUDF(module, name, arguments)


def _loaded():
    return {name.partition(".")[0] for name in sys.modules}


def _registered():
    _server()
    from pfmodel.excel import udfs

    return {name: f.__xlfunc__ for name, f in vars(udfs).items() if hasattr(f, "__xlfunc__")}


class Bridge:
    def __init__(self, process):
        self.process = process

    def call(self, name, *arguments, module="pfmodel.excel.udfs"):
        return self.process.submit(_call, module, name, arguments).result()

    def loaded(self):
        return self.process.submit(_loaded).result()

    def registered(self):
        return self.process.submit(_registered).result()


@contextmanager
def started():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        yield Bridge(process)
