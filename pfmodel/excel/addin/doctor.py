"""Checks for the troubles that people commonly have with an add-in that calls Python."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from pfmodel.excel.addin import defender, entry, install, probe, vba
from pfmodel.excel.addin.build import ADDIN
from pfmodel.excel.addin.machine import MAC, RECORD, WINDOWS, Machine
from pfmodel.functions.table import FUNCTIONS

REINSTALL = "Close Excel, and reinstall the add-in: pfmodel addin install"
# What Excel's Python must be able to import, besides pfmodel, where there is no DLL to try.
BRIDGES = {MAC: "xlwings._xlmac"}
START_SECONDS = 120  # xlwings' DLL gives up after 60, and says why
SLOW_MILLISECONDS = 100
_PROBE = """
import importlib, os, sys, time
importlib.import_module(sys.argv[1])
import pfmodel.excel.udfs
from pfmodel.excel.selftest import timed_call
print(timed_call(), flush=True)
os._exit(0)  # On a Mac, xlwings would otherwise call into Excel as it exits.
"""


class Finding(NamedTuple):
    state: Literal["ok", "note", "FAIL"]
    subject: str
    text: str
    remedy: str = ""

    def __str__(self) -> str:
        line = f"{self.state:<6}{self.subject:<17}{self.text}"
        return f"{line}\n{'':<23}{self.remedy}" if self.remedy else line


def _addin(machine: Machine) -> Finding:
    for path, data in install.files(machine).items():
        if not path.is_file():
            return Finding("FAIL", "Add-in", f"{path} is missing.", REINSTALL)
        if not install.holds(path, data):
            text = f"{path} is left from another release of pfmodel or xlwings, or another Python."
            return Finding("FAIL", "Add-in", text, REINSTALL)
    return Finding("ok", "Add-in", f"{machine.addin} is up to date.")


def _interpreter(machine: Machine, recorded: Path | None) -> Finding:
    if machine.system == WINDOWS and machine.from_store:
        return Finding("FAIL", "Interpreter", install.STORE, install.STORE_REMEDY)
    if recorded is None:
        return Finding("FAIL", "Interpreter", "None is recorded.", REINSTALL)
    if not recorded.is_file():
        return Finding("FAIL", "Interpreter", f"{recorded} no longer exists.", REINSTALL)
    if recorded != machine.interpreter:
        text = f"Excel uses {recorded}, but this is {machine.interpreter}."
        return Finding("FAIL", "Interpreter", text, REINSTALL)
    return Finding("ok", "Interpreter", str(recorded))


def _libraries(machine: Machine) -> Path:
    return Path(machine.registry.get(RECORD, "Libraries") or "nowhere")


def _dll(machine: Machine) -> Finding:
    if not machine.registry.get(RECORD, "Libraries"):
        return Finding("FAIL", "DLL", "Its folder is not recorded.", REINSTALL)
    if missing := install.missing_dll(_libraries(machine)):
        return Finding("FAIL", "DLL", missing, REINSTALL)
    return Finding("ok", "DLL", "It is of the same version as xlwings.")


def _synced(python: Path) -> Finding:
    if any(part.lower().startswith(("onedrive", "cloudstorage")) for part in python.parts):
        text = f"{python} is in a synced folder, whose files may be locked or only online."
        return Finding("FAIL", "OneDrive", text, "Install pfmodel outside it. " + REINSTALL)
    return Finding("ok", "OneDrive", "Python is outside it. Workbooks may be inside.")


def _output(command: list[str]) -> bytes:
    # Files rather than pipes, which the DLL's own child could hold open.
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=out, stderr=errors, timeout=START_SECONDS
        )
        out.seek(0)
        errors.seek(0)
        if done.returncode:
            raise subprocess.CalledProcessError(done.returncode, command, stderr=errors.read())
        return out.read()


def _start(machine: Machine, python: Path) -> Iterator[Finding]:
    """Start Python as Excel does, and call a function in it."""
    command = [str(python), *entry.FLAGS, "-c", _PROBE, BRIDGES.get(machine.system, "xlwings")]
    way = "loads xlwings and the functions"
    if machine.system == WINDOWS:
        command = [str(machine.python), *entry.FLAGS, "-X", "utf8", "-m", probe.MODULE]
        command += [str(python), str(_libraries(machine))]
        way = "answers PF_PRICE through xlwings' DLL"
    try:
        milliseconds = float(_output(command).split()[-1]) * 1000
    except (OSError, ValueError, IndexError, subprocess.SubprocessError) as error:
        said = (getattr(error, "stderr", None) or b"").decode("utf-8", "replace").splitlines()
        cause = said[-1] if said else type(error).__name__
        bridge = {WINDOWS: " pywin32", MAC: " appscript psutil"}.get(machine.system, "")
        remedy = (
            f"Run: pip install --force-reinstall xlwings{bridge}. pfmodel must be installed "
            "with pip too, since Excel's Python ignores PYTHONPATH. "
            "With a bundle, run its Install again."
        )
        yield Finding("FAIL", "Start-up", f"Python stops as Excel would start it: {cause}", remedy)
        return
    yield Finding("ok", "Start-up", f"Python starts, and {way}.")
    text = f"A call takes {milliseconds:.1f} ms."
    remedy = "For many cases, give one formula a range of overrides rather than filling it down."
    slow = milliseconds > SLOW_MILLISECONDS
    yield Finding("note", "Speed", text, remedy) if slow else Finding("ok", "Speed", text)


def _trust(machine: Machine) -> Finding:
    for root in (r"Software\Policies", "Software"):
        key = root + r"\Microsoft\Office\16.0\Excel\Security"
        for place, name, text in (
            (key, "DisableAllAddins", "Excel is set to disable all add-ins."),
            (key, "RequireAddinSig", "Excel is set to load only signed add-ins."),
            (key + r"\Trusted Locations", "AllLocationsDisabled", "Excel trusts no folder."),
        ):
            if machine.registry.get(place, name) == 1:
                remedy = "See File > Options > Trust Center, or ask whoever manages this computer."
                return Finding("FAIL", "Trust Center", text, remedy)
    return Finding("ok", "Trust Center", "No setting was found that blocks the add-in.")


def _defender(machine: Machine) -> Finding:
    if rules := defender.blocking(machine.registry):
        text = " ".join(f"Rule {rule} blocks {defender.RULES[rule]}." for rule in rules)
        remedy = (
            "Ask whoever manages this computer for an exclusion. Until then, `pfmodel run` does "
            "the buttons' work on a saved workbook, and `pfmodel recalc` calculates it."
        )
        return Finding("FAIL", "Defender", text, remedy)
    return Finding("ok", "Defender", "No rule was found that stops Excel from starting Python.")


def _copies(machine: Machine) -> Finding:
    folders = (machine.addin.parent, machine.data / "Microsoft/AddIns")
    for folder in folders:
        for path in sorted(folder.glob(ADDIN.replace(".", "*."))):
            if path != machine.addin:
                text = f"{path} is a second copy, which may answer in place of the first."
                return Finding("FAIL", "Object required", text, "Close Excel, and delete it.")
    text = "The add-in needs no reference to xlwings' own, and has no second copy."
    return Finding("ok", "Object required", text)


def _leftovers(machine: Machine) -> Finding:
    try:
        running = machine.processes()
    except (OSError, subprocess.SubprocessError):
        return Finding("note", "Processes", "They could not be listed.")
    ours = [line.split()[0] for line in running if f"-m {entry.MODULE}" in line]
    excel = any("excel.exe" in line.lower() or "Microsoft Excel.app" in line for line in running)
    if ours and not excel:
        text = f"Excel is closed, but its Python still runs: process {', '.join(ours)}."
        return Finding("FAIL", "Processes", text, "End it in Task Manager or Activity Monitor.")
    return Finding("ok", "Processes", "No Python is left over from Excel.")


def _vba_limits() -> Finding:
    """The builder mends both, so they are counted and never fail."""
    arguments = [each for function in FUNCTIONS.values() for each in function.arguments]
    helps = [each.help for each in arguments] + [each.help for each in FUNCTIONS.values()]
    long = sum(len(text) > vba.HELP_LIMIT for text in helps)
    reserved = sum(vba.identifier(each.name) != each.name for each in arguments)
    text = f"Help cut to {vba.HELP_LIMIT} characters: {long}. Reserved words renamed: {reserved}."
    return Finding("ok", "VBA's limits", text)


def examine(machine: Machine) -> Iterator[Finding]:
    if machine.system not in (WINDOWS, MAC):
        yield Finding("note", "Excel", install.NO_EXCEL)
        yield from _start(machine, machine.python)
        return
    recorded = machine.recorded()
    python = recorded if recorded and recorded.is_file() else machine.interpreter
    yield _addin(machine)
    yield _interpreter(machine, recorded)
    if machine.system == WINDOWS:
        yield _dll(machine)
        yield _trust(machine)
        yield _defender(machine)
    yield _synced(python)
    yield _copies(machine)
    yield from _start(machine, python)
    yield _leftovers(machine)
    yield _vba_limits()
