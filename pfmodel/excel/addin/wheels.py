"""The wheels of pfmodel and of all that it needs on Windows, gathered on any system."""

import base64
import hashlib
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

import pfmodel
from pfmodel.errors import FileError


def _needs(lines: list[str], version: str, extras: set[str]) -> set[str]:
    """The requirements that hold on Windows, without their markers."""
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
        "python_version": version,
        "python_full_version": f"{version}.0",
    }
    found = set()
    for need in map(Requirement, lines):
        marker, need.marker = need.marker, None
        if not marker or any(marker.evaluate(windows | {"extra": e}) for e in {"", *extras}):
            found.add(str(need))
    return found


def _plain(name: str) -> str:
    return name.lower().replace("-", "_").replace(".", "_")


def _requirements(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as packed:
        info = next(e for e in zipfile.Path(packed).iterdir() if e.name.endswith(".dist-info"))
        return metadata.PathDistribution(info).requires or []  # type: ignore[arg-type, unused-ignore]


def _download(needs: list[str], version: str, folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "-d", str(folder)]
    command += ["--platform=win_amd64", f"--python-version={version}", "--only-binary=:all:"]
    done = subprocess.run([*command, *needs], capture_output=True, text=True, errors="replace")
    if done.returncode:
        said = " ".join(done.stderr.strip().splitlines()[-2:])
        raise FileError(f"pip could not fetch the wheels for Python {version} on Windows: {said}")


def _own(folder: Path) -> None:
    """The running pfmodel as a wheel, whether it is installed or a checkout."""
    package = Path(pfmodel.__file__).parent
    trees = {"pfmodel": package}
    if not (package / "excel/addin/source").is_dir():
        trees["pfmodel/excel/addin/source"] = package.parent / "addin"
    files = {
        f"{place}/{path.relative_to(tree).as_posix()}": path.read_bytes()
        for place, tree in trees.items()
        for path in sorted(tree.rglob("*"))
        if path.is_file() and path.parent.name != "__pycache__"
    }
    name = f"pfmodel-{pfmodel.__version__}"
    info = f"{name}.dist-info"
    files[f"{info}/METADATA"] = (
        metadata.distribution("pfmodel").read_text("METADATA") or ""
    ).encode()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = ""
    with zipfile.ZipFile(folder / f"{name}-py3-none-any.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, data in files.items():
            wheel.writestr(path, data)
            digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
            record += f"{path},sha256={digest},{len(data)}\n"
        wheel.writestr(f"{info}/RECORD", f"{record}{info}/RECORD,,\n")


def gather(version: str, folder: Path) -> list[Path]:
    """pip reads markers as the system that it runs on, so the needs are followed here."""
    _own(folder)
    needs = _needs(metadata.requires("pfmodel") or [], version, set())
    met: set[str] = set()
    while fresh := needs - met:
        names = {_plain(Requirement(each).name) for each in fresh}
        # A new bound on a wheel that is here already may call for another version of it.
        for wheel in folder.glob("*.whl"):
            if _plain(wheel.name.partition("-")[0]) in names:
                wheel.unlink()
        asked = [each for each in map(Requirement, sorted(needs)) if _plain(each.name) in names]
        _download(list(map(str, asked)), version, folder)
        met |= fresh
        here = {_plain(wheel.name.partition("-")[0]): wheel for wheel in folder.glob("*.whl")}
        for need in asked:
            needs |= _needs(_requirements(here[_plain(need.name)]), version, need.extras)
    return sorted(folder.glob("*.whl"))
