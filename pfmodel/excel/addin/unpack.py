"""What a bundle's Install runs. It can import only the standard library.

Each install goes in a new folder, which Excel is pointed at only once it works. So an install that
fails, or is stopped, leaves the last one as it was.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

_OURS = re.compile(r"python-[0-9a-f]{8}")
# Thousands of files that are never imported, with the longest paths.
_UNUSED = re.compile(r"(pandas|scipy)/(.*/)?tests/")
_TRIAL = (
    "from pfmodel.excel.addin import entry\n"
    "with entry.lean_imports(): entry.load_xlwings(); import xlwings.com_server\n"
    "from pfmodel.excel.selftest import timed_call; timed_call()"
)
_SCRIPTS = {
    "pfmodel.cmd": r'"%~dp0{python}\python.exe" -m pfmodel %*',
    "Terminal.cmd": 'set "PATH=%~dp0;%PATH%"\ncd /d "%USERPROFILE%"\ncmd /k pfmodel --help',
    "Uninstall.cmd": r"""cd /d "%~dp0.."
"%~dp0{python}\python.exe" -m pfmodel addin remove
if errorlevel 1 goto failed
{removals}
if exist "%~dp0{python}" echo Some files are in use. Close Excel, and delete "%~dp0".
pause
del "%~dp0pfmodel.cmd" "%~dp0Terminal.cmd" "%~dp0Uninstall.cmd" & rmdir "%~dp0" 2>nul & exit 0
:failed
pause
exit /b 1""",
}


class Failure(Exception):
    pass


def _unpack(wheel: Path, python: Path) -> None:
    packages = python / "Lib/site-packages"
    with zipfile.ZipFile(wheel) as packed:
        for member in packed.infolist():
            if member.is_dir() or _UNUSED.match(member.filename):
                continue
            place = packages
            if moved := re.fullmatch(r"[^/]+\.data/(\w+)/(.+)", member.filename):
                if moved[1] not in ("data", "purelib", "platlib"):
                    continue
                place, member.filename = python if moved[1] == "data" else packages, moved[2]
            packed.extract(member, place)
    # Beside Python, Windows finds pywin32's DLLs with no help.
    if wheel.name.startswith("pywin32-"):
        for dll in packages.glob("pywin32_system32/*.dll"):
            shutil.copy(dll, python)


def _run(python: Path, *arguments: str) -> None:
    if subprocess.run([str(python / "python.exe"), *arguments], cwd=python.parent).returncode:
        raise Failure("see the message above.")


def _in_use(python: Path) -> bool:
    """Windows lets nobody write to a program or a DLL that is loaded."""
    try:
        for path in (*python.glob("*.exe"), *python.glob("*.dll")):
            path.open("r+b").close()
    except OSError:
        return True
    return False


@contextlib.contextmanager
def _alone(home: Path) -> Iterator[None]:
    """Two installs would clear each other away. Windows deletes the lock even after a crash."""
    lock = home / "installing"
    try:
        handle = os.open(lock, os.O_CREAT | os.O_EXCL | os.O_RDWR | getattr(os, "O_TEMPORARY", 0))
    except FileExistsError:
        raise Failure(f"another Install is running. If it is not, delete {lock}.") from None
    try:
        yield
    finally:
        os.close(handle)
        with contextlib.suppress(OSError):
            lock.unlink()


def _settle(python: Path) -> None:
    """Point the scripts at `python`, and clear away earlier installs that are not running."""
    ours = [each for each in python.parent.iterdir() if _OURS.fullmatch(each.name)]
    removals = "\n".join(f'rmdir /s /q "%~dp0{each.name}" 2>nul' for each in ours)
    for name, text in _SCRIPTS.items():
        script = "@echo off\n" + text.format(python=python.name, removals=removals) + "\n"
        (python.parent / name).write_text(script, "ascii", newline="\r\n")
    for each in ours:
        if each != python and not _in_use(each):
            shutil.rmtree(each, ignore_errors=True)


def install(bundle: Path, home: Path) -> None:
    home.mkdir(parents=True, exist_ok=True)
    python = home / f"python-{os.urandom(4).hex()}"
    with _alone(home):
        try:
            shutil.copytree(bundle / "python", python, copy_function=shutil.copyfile)
            for wheel in sorted(bundle.glob("wheels/*.whl")):
                _unpack(wheel, python)
            _run(python, "-c", _TRIAL)
            _run(python, "-m", "pfmodel", "addin", "install")
        except (OSError, Failure, zipfile.BadZipFile, zlib.error) as error:
            shutil.rmtree(python, ignore_errors=True)
            raise Failure(f"{error}\nAny earlier install is as it was.") from None
        _settle(python)


def main(arguments: list[str]) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    home = Path(arguments[0] if arguments else Path(os.environ["LOCALAPPDATA"], "Programs/pfmodel"))
    print(f"Installing pfmodel in {home}. This takes a minute or two.", flush=True)
    try:
        install(Path(__file__).parent, home.absolute())
    except (OSError, Failure) as error:
        raise SystemExit(f"The install did not finish: {error}") from None
    print(f"In {home}, Terminal opens pfmodel's command line, and Uninstall removes it.")


if __name__ == "__main__":
    main(sys.argv[1:])
