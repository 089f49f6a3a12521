"""Gives conda-forge's CPython 3.11 for Windows the shape of python.org's embeddable one.

That is one flat folder, with the library compiled in a zip, a ._pth file, and no pip or venv.
Usage: embeddable.py ENVIRONMENT NEW.zip
"""

import io
import marshal
import sys
import zipfile
from importlib.util import MAGIC_NUMBER
from pathlib import Path

# As in python.org's zip, there is no C++ runtime, and Windows is left to supply the C one.
PROGRAMS = ("python*.exe", "python*.dll", "vcruntime140.dll", "vcruntime140_1.dll", "DLLs/*.pyd")
LINKED = ("ffi-*", "lib*", "sqlite3", "zlib")
LEFT_OUT = {
    "site-packages",
    "test",
    "venv",
    "ensurepip",
    "idlelib",
    "tkinter",
    "turtledemo",
    "lib2to3",
}

environment = Path(sys.argv[1])
library = io.BytesIO()
with zipfile.ZipFile(library, "w") as modules:
    for path in sorted((environment / "Lib").rglob("*.py")):
        name = path.relative_to(environment / "Lib")
        if name.parts[0] in LEFT_OUT:
            continue
        if sys.version_info[:2] == (3, 11):
            code = marshal.dumps(compile(path.read_bytes(), name, "exec"))
            modules.writestr(f"{name}c", MAGIC_NUMBER + bytes(12) + code)
        else:  # Another version's bytecode would not load.
            modules.writestr(str(name), path.read_bytes())

with zipfile.ZipFile(sys.argv[2], "w") as flat:
    for pattern in (*PROGRAMS, *(f"Library/bin/{name}.dll" for name in LINKED)):
        for path in sorted(environment.glob(pattern)):
            flat.writestr(path.name, path.read_bytes())
    flat.writestr("python311.zip", library.getvalue())
    flat.writestr("python311._pth", "python311.zip\r\n.\r\n\r\n#import site\r\n")
