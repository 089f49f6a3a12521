"""The bundle and its installer, with stand-ins for pip and Python. .ci/wine runs the real ones."""

import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from packaging.requirements import Requirement

from pfmodel.cli import main
from pfmodel.excel.addin import unpack, wheels

PYTHON = {"python.exe": b"MZ PE\0\0\x64\x86", "pythonw.exe": "", "python311.dll": ""}
NEEDS = {
    "xlwings": [
        "pywin32; platform_system == 'Windows'",
        "appscript; platform_system == 'Darwin'",
        "black; extra == 'all'",
    ]
}


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return str(path)


def download(needs, version, folder):
    for name in (Requirement(each).name for each in needs):
        info = "".join(f"Requires-Dist: {each}\n" for each in NEEDS.get(name, []))
        files = {f"{name}-1.dist-info/METADATA": info, f"{name}-1.data/data/{name}.dll": ""}
        zipped(folder / f"{name}-1-py3-none-any.whl", files)


def bundled(monkeypatch, folder, files):
    monkeypatch.setattr(wheels, "_download", download)
    monkeypatch.chdir(folder)
    return CliRunner().invoke(main, ["addin", "bundle", zipped(folder / "python.zip", files)])


@pytest.mark.parametrize("top", ["", "cp311/"])
def test_a_bundle_holds_what_windows_needs(monkeypatch, tmp_path, top):
    files = PYTHON | {"python311._pth": "old", "Lib/site-packages/pip/a.py": ""}
    result = bundled(monkeypatch, tmp_path, {top + name: data for name, data in files.items()})
    assert result.exit_code == 0, result.output
    with zipfile.ZipFile("pfmodel-windows.zip") as packed:
        names = {name.partition("-")[0] for name in packed.namelist()}
        assert b"site-packages" in packed.read("python/python311._pth")
    assert names >= {"Install.cmd", "python/python.exe", "wheels/pywin32", "wheels/pfmodel"}
    assert not names & {"wheels/appscript", "wheels/black", "wheels/pytest", "python/Lib/site"}


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"notes.txt": ""}, "no Python"),
        (PYTHON | {"python.exe": b"MZ PE\0\0\x4c\x01"}, "32 bits"),
        ({name.replace("311", "39"): data for name, data in PYTHON.items()}, "too old"),
    ],
)
def test_the_wrong_python_is_refused(monkeypatch, tmp_path, files, said):
    result = bundled(monkeypatch, tmp_path, files)
    assert (result.exit_code, said in result.output) == (2, True)
    assert not Path("pfmodel-windows.zip").exists()


@pytest.fixture
def installed(monkeypatch, tmp_path):
    bundled(monkeypatch, tmp_path, PYTHON)
    with zipfile.ZipFile("pfmodel-windows.zip") as packed:
        packed.extractall("bundle")
    monkeypatch.setattr(unpack, "_run", lambda *_: None)
    unpack.install(Path("bundle"), Path("home"))
    [python] = Path("home").glob("python-*")
    return python


@pytest.mark.parametrize("running", [False, True])
def test_an_upgrade_clears_away_only_a_python_at_rest(monkeypatch, installed, running):
    Path("home/python-notes").mkdir()
    monkeypatch.setattr(unpack, "_in_use", lambda _: running)
    unpack.install(Path("bundle"), Path("home"))
    [new] = {dll.parent for dll in Path("home").glob("*/xlwings.dll")} - {installed}
    assert (new / "Lib/site-packages/pfmodel/excel/addin/source/ribbon.xml").is_file()
    assert new.name in Path("home/pfmodel.cmd").read_text()
    assert (installed.exists(), Path("home/python-notes").exists()) == (running, True)


def test_an_upgrade_that_fails_changes_nothing(monkeypatch, installed):
    def locked(python, *arguments):
        if "install" in arguments:
            raise unpack.Failure("Excel has the add-in open.")

    before = sorted(Path("home").rglob("*"))
    monkeypatch.setattr(unpack, "_run", locked)
    with pytest.raises(unpack.Failure, match="as it was"):
        unpack.install(Path("bundle"), Path("home"))
    assert sorted(Path("home").rglob("*")) == before


def test_two_installs_do_not_run_at_once(installed):
    with unpack._alone(Path("home")), pytest.raises(unpack.Failure, match="another Install"):
        unpack.install(Path("bundle"), Path("home"))
