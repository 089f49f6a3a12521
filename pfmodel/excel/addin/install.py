"""Putting the add-in where Excel finds it, for this user only, and taking it away."""

from pathlib import Path

from pfmodel.errors import FileError
from pfmodel.excel.addin.build import applescript, build, dll_name
from pfmodel.excel.addin.machine import MAC, RECORD, SETTINGS, WINDOWS, Machine
from pfmodel.xlsx.files import write_atomic

NO_EXCEL = (
    "The add-in needs Excel for Windows or Mac. Here, `pfmodel recalc` calculates workbooks, and "
    "`pfmodel addin build` writes the add-in's file."
)
STORE = "This Python is from the Microsoft Store, so Excel cannot see what it installs."
STORE_REMEDY = "Install pfmodel in a Python from python.org, or from a pfmodel bundle."


def files(machine: Machine) -> dict[Path, bytes]:
    script = {machine.script: applescript(machine.interpreter)} if machine.system == MAC else {}
    return {machine.addin: build(), **script}


def holds(path: Path, data: bytes) -> bool:
    try:
        return path.read_bytes() == data
    except OSError:
        return False


def missing_dll(folder: Path) -> str | None:
    """Excel may be of 32 or 64 bits whichever Python is, so both are needed."""
    for name in map(dll_name, (64, 32)):
        if not (folder / name).is_file():
            return f"xlwings' {name} is not in {folder}."
    return None


def _check_windows(machine: Machine) -> None:
    if machine.from_store:
        raise FileError(f"{STORE} {STORE_REMEDY}")
    if missing := missing_dll(machine.libraries):
        raise FileError(f"{missing} Run: pip install --force-reinstall --no-deps xlwings")
    if not machine.can_start(machine.interpreter):
        raise FileError(
            f"Excel cannot start {machine.interpreter}, because of a character in its path. "
            r"Install pfmodel in a folder with a plain name, such as C:\pfmodel. "
            r"With a bundle, run: Install C:\pfmodel"
        )


def install(machine: Machine) -> None:
    if machine.system not in (WINDOWS, MAC):
        raise FileError(NO_EXCEL)
    if machine.system == WINDOWS:
        _check_windows(machine)
    try:
        for path, data in files(machine).items():
            # Excel locks the file while it runs, so leave one that is already right.
            if not holds(path, data):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomic(path, data)
        if machine.system == WINDOWS:
            machine.registry.set(RECORD, "Libraries", str(machine.libraries))
            machine.registry.set(RECORD, "Interpreter", str(machine.interpreter))
    except OSError as error:
        raise FileError(f"The add-in cannot be installed: {error}") from None


def remove(machine: Machine) -> bool:
    """Remove what `install` made, and say whether there was any."""
    if machine.system not in (WINDOWS, MAC):
        raise FileError(NO_EXCEL)
    found = machine.addin.exists() or machine.recorded() is not None
    try:
        machine.addin.unlink(missing_ok=True)
        if machine.system == MAC:
            machine.script.unlink(missing_ok=True)
        else:
            machine.registry.delete(RECORD)
            machine.registry.delete(SETTINGS)
    except OSError as error:
        raise FileError(f"The add-in cannot be removed: {error}. Close Excel first.") from None
    return found
