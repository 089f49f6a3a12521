"""The computer that the add-in is installed on, and where each part of it goes."""

import contextlib
import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from pfmodel.excel.addin.build import ADDIN, SCRIPT, dll_name

WINDOWS, MAC = "win32", "darwin"
# Where VBA's GetSetting("pfmodel", "Python", ...) reads.
SETTINGS = r"Software\VB and VBA Program Settings\pfmodel"
RECORD = SETTINGS + r"\Python"
_MAC_START_UP = "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"


@dataclass
class Registry:
    """The user's own part of the Windows registry, through the module `winreg`."""

    api: Any

    def get(self, key: str, name: str, shared: bool = False) -> Any:
        """A value of the user's, or if `shared`, of the whole computer's."""
        root = self.api.HKEY_LOCAL_MACHINE if shared else self.api.HKEY_CURRENT_USER
        with contextlib.suppress(OSError), self.api.OpenKey(root, key) as at:
            return self.api.QueryValueEx(at, name)[0]
        return None

    def set(self, key: str, name: str, value: str) -> None:
        with self.api.CreateKey(self.api.HKEY_CURRENT_USER, key) as at:
            self.api.SetValueEx(at, name, 0, self.api.REG_SZ, value)

    def delete(self, key: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self.api.DeleteKey(self.api.HKEY_CURRENT_USER, key)


def _libraries() -> Path:
    """Where pip put xlwings' DLLs, which is beside Python unless it was told otherwise."""
    for file in metadata.files("xlwings") or ():
        if file.name == dll_name(64) and Path(str(file.locate())).is_file():
            return Path(str(file.locate())).resolve().parent
    return Path(sys.prefix)


def _short_name(path: Path) -> Path:
    """The path in Windows' 8.3 names, which are plain. Not every disk keeps them."""
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(32768)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), name, len(name)):
            return Path(name.value)
    return path


def _processes() -> list[str]:
    """The id and the command line of each running process."""
    listing = 'Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.CommandLine)" }'
    root = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"))
    shell = str(root / "System32/WindowsPowerShell/v1.0/powershell.exe")
    command = (
        [shell, "-NoProfile", "-Command", listing]
        if sys.platform == WINDOWS
        else ["/bin/ps", "-axww", "-o", "pid=,command="]
    )
    done = subprocess.run(command, capture_output=True, timeout=30, check=True)
    return done.stdout.decode("utf-8", "replace").splitlines()


@dataclass
class Machine:
    system: str
    # %APPDATA% on Windows, and ~/Library on a Mac.
    data: Path
    python: Path
    libraries: Path
    registry: Registry = field(default_factory=lambda: Registry(None))
    code_page: str = "mbcs"
    processes: Callable[[], list[str]] = _processes
    short_name: Callable[[Path], Path] = _short_name
    # The Python that a virtual environment was made from.
    base: Path = Path(sys.base_prefix)

    def can_start(self, python: Path) -> bool:
        """The DLL starts Python through the ANSI code page, and expands $(...) in the command."""
        path = str(python)
        passed = path.encode(self.code_page, "replace").decode(self.code_page)
        return passed == path and "$(" not in path

    @property
    def from_store(self) -> bool:
        return any(part.lower() == "windowsapps" for part in self.python.parts + self.base.parts)

    @property
    def addin(self) -> Path:
        folder = "Microsoft/Excel/XLSTART" if self.system == WINDOWS else _MAC_START_UP
        return self.data / folder / ADDIN

    @property
    def script(self) -> Path:
        return self.data / "Application Scripts/com.microsoft.Excel" / SCRIPT

    @property
    def interpreter(self) -> Path:
        """The Python to record: this one, and on Windows its twin that opens no console."""
        if self.system != WINDOWS:
            return self.python
        quiet = self.python.with_name("pythonw.exe")
        python = quiet if quiet.is_file() else self.python
        return python if self.can_start(python) else self.short_name(python.parent) / python.name

    def recorded(self) -> Path | None:
        if self.system == WINDOWS:
            path = self.registry.get(RECORD, "Interpreter")
            return Path(path) if path and isinstance(path, str) else None
        with contextlib.suppress(OSError, ValueError, TypeError):
            first_line = self.script.read_text("ascii").partition("\n")[0]
            return Path(json.loads(first_line.partition(":")[2]))
        return None


def this_machine() -> Machine:
    # Not resolved: a virtual environment's Python is a link that must be started by its own name.
    python = Path(sys.executable)
    if sys.platform == "win32":
        import winreg

        data = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        return Machine(WINDOWS, data, python, _libraries(), Registry(winreg))
    return Machine(sys.platform, Path.home() / "Library", python, _libraries())
