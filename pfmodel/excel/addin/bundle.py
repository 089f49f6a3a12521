"""One zip that installs the add-in on Windows, for someone with no Python."""

import io
import re
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from pfmodel.errors import FileError
from pfmodel.excel.addin import wheels

_WANTED = 'Give the "Windows embeddable package (64-bit)" of Python 3.11 or later, from python.org.'
_UNUSED = re.compile(
    r"(Lib/(site-packages|test|idlelib|ensurepip|tkinter)|Scripts|Doc|Tools|tcl|include|libs)/"
    r"|.*(/__pycache__/|\._pth$)",
    re.IGNORECASE,
)
_AMD64 = b"PE\0\0\x64\x86"
# The last three are what pywin32.pth would add. `site` stays off, and the user's packages with it.
_PATHS = (
    ".",
    "DLLs",
    "Lib",
    r"Lib\site-packages",
    r"Lib\site-packages\win32",
    r"Lib\site-packages\win32\lib",
    r"Lib\site-packages\pythonwin",
)
INSTALL = r"""@echo off
if not exist "%~dp0python\python.exe" goto zipped
"%~dp0python\python.exe" -B "%~dp0unpack.py" %*
set code=%errorlevel%
pause
exit /b %code%
:zipped
echo Unzip it first: right-click the zip, choose Extract All, and open Install in the new folder.
pause
exit /b 2
"""


def _interpreter(path: Path) -> tuple[str, dict[str, bytes]]:
    """The version of a zipped Python, and the files of it that are needed."""
    try:
        with zipfile.ZipFile(path) as packed:
            names = [each.filename for each in packed.infolist() if not each.is_dir()]
            programs = [name for name in names if PurePosixPath(name).name == "python.exe"]
            top = min(programs, key=len, default="").removesuffix("python.exe")
            files = {
                name.removeprefix(top): packed.read(name)
                for name in names
                if programs and name.startswith(top) and not _UNUSED.match(name.removeprefix(top))
            }
    except (zipfile.BadZipFile, zlib.error, RuntimeError):
        raise FileError(f"{path} is not a zip that can be read. {_WANTED}") from None
    minors = [int(found[1]) for name in files if (found := re.fullmatch(r"python3(\d+).dll", name))]
    if not minors or "pythonw.exe" not in files:
        raise FileError(f"{path} holds no Python for Windows. {_WANTED}")
    if minors[0] < 11:
        raise FileError(f"{path} holds Python 3.{minors[0]}, which is too old. {_WANTED}")
    if _AMD64 not in files["python.exe"][:1024]:
        raise FileError(f"{path} holds a Python for 32 bits or for ARM. {_WANTED}")
    stem = f"python3{minors[0]}"
    files[f"{stem}._pth"] = "\r\n".join([f"{stem}.zip", *_PATHS, ""]).encode()
    return f"3.{minors[0]}", files


def bundle(python: Path) -> bytes:
    version, files = _interpreter(python)
    data = io.BytesIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as packed,
    ):
        packed.writestr("Install.cmd", INSTALL.replace("\n", "\r\n"))
        packed.writestr("unpack.py", Path(__file__).with_name("unpack.py").read_bytes())
        for name, content in files.items():
            packed.writestr(f"python/{name}", content)
        for wheel in wheels.gather(version, Path(folder)):
            packed.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
    return data.getvalue()
