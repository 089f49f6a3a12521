"""One call made as the add-in's VBA makes it: through xlwings' DLL, to the recorded Python.

`doctor` runs this in a process of its own, whose end also ends the Python that the DLL starts.
"""

import ctypes
import math
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from pfmodel.excel.addin import entry
from pfmodel.excel.addin.build import dll_name
from pfmodel.functions.declared.project import ONE_YEAR
from pfmodel.functions.table import FUNCTIONS

MODULE = "pfmodel.excel.addin.probe"
EXAMPLE = FUNCTIONS["PF_PRICE"].example
# As addin/PfCells.bas sends it: the name, the date system, and the arguments with a spare blank.
CALL = ("PF_PRICE", False, (("", tuple(map(tuple, ONE_YEAR))), None))
_SAFE_SEARCH, _START_IF_NEEDED, _VT_BSTR = 0x1000, 1, 8


class _Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("rest", ctypes.c_void_p),
    )


def _connect(python: str, libraries: Path) -> Any:
    com, windows = import_module("pythoncom"), import_module("ctypes")
    path = libraries / dll_name(8 * ctypes.sizeof(ctypes.c_void_p))
    dll = windows.WinDLL(str(path), winmode=_SAFE_SEARCH)
    command = f'"{python}" {" ".join(entry.FLAGS)} -m {entry.MODULE} serve $(CLSID)'
    server = _Variant()
    if dll.XLPyDLLActivateAuto(
        ctypes.byref(server), command.encode("mbcs", "replace"), _START_IF_NEEDED
    ):
        said = ctypes.wstring_at(server.pointer) if server.kind == _VT_BSTR else "No cause given."
        raise SystemExit(" ".join(said.split()))
    dispatch = com.ObjectFromAddress(server.pointer, com.IID_IDispatch)
    return import_module("win32com.client.dynamic").DumbDispatch(dispatch)


def main(python: str, libraries: str) -> None:
    """Print the seconds that a call takes once Python has started."""
    server = _connect(python, Path(libraries))
    server._FlagAsMethod("CallUDF")
    for _ in range(2):
        start = time.perf_counter()
        found = server.CallUDF("pfmodel.excel.udfs", "compute", CALL)
    seconds = time.perf_counter() - start
    known: Any = EXAMPLE.expected
    if not (isinstance(found, float) and math.isclose(found, known, rel_tol=1e-6)):
        raise SystemExit(f"PF_PRICE gave {found!a}, not {known}.")
    print(seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
