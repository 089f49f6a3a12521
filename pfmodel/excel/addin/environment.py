"""Mending the environment that xlwings' DLL passes to Python through the ANSI code page.

A user's folders arrive with other letters in place of any that the code page lacks, and pywin32
cannot be imported if TEMP is one of them.
"""

import contextlib
import os
import sys
from collections.abc import Callable
from pathlib import Path

# In this order, since Windows records TEMP in terms of USERPROFILE.
FOLDERS = ("USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP", "TMP")


def _recorded(name: str) -> str:
    """The variable's value as Windows keeps it for this user."""
    if sys.platform == "win32":
        import winreg

        for key in ("Volatile Environment", "Environment"):
            with contextlib.suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as at:
                return winreg.ExpandEnvironmentStrings(str(winreg.QueryValueEx(at, name)[0]))
    return ""


def _is_folder(path: str) -> bool:
    with contextlib.suppress(OSError):
        return bool(path) and Path(path).is_dir()
    return False


def mend(recorded: Callable[[str], str] = _recorded) -> None:
    for name in FOLDERS:
        if name not in os.environ or _is_folder(os.environ[name]):
            continue
        if _is_folder(folder := recorded(name)):
            os.environ[name] = folder
        else:
            del os.environ[name]  # Windows then chooses a folder of its own.
