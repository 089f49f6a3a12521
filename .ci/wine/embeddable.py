"""Gives a whole zipped CPython 3.11 the shape of python.org's embeddable one.

That is one flat folder, with the library compiled in a zip, a ._pth file, and no pip or venv.
Usage: embeddable.py WHOLE.zip NEW.zip
"""

import io
import marshal
import re
import sys
import zipfile
from importlib.util import MAGIC_NUMBER

LEFT_OUT = r"site-packages|test|venv|ensurepip|idlelib|tkinter|turtledemo|lib2to3"

library = io.BytesIO()
with zipfile.ZipFile(sys.argv[1]) as whole, zipfile.ZipFile(sys.argv[2], "w") as flat:
    with zipfile.ZipFile(library, "w") as modules:
        for name in whole.namelist():
            if found := re.fullmatch(r"[^/]+/(?:DLLs/)?([^/]+\.(?:exe|dll|pyd))", name):
                if not re.match(r"msvcp|concrt|vc(amp|omp|corlib)", found[1]):  # C++'s runtime
                    flat.writestr(found[1], whole.read(name))
            elif found := re.fullmatch(rf"[^/]+/Lib/(?!(?:{LEFT_OUT})/)(.+\.py)", name):
                source = whole.read(name)
                if sys.version_info[:2] == (3, 11):
                    code = marshal.dumps(compile(source, found[1], "exec"))
                    modules.writestr(found[1] + "c", MAGIC_NUMBER + bytes(12) + code)
                else:  # Another version's bytecode would not load.
                    modules.writestr(found[1], source)
    flat.writestr("python311.zip", library.getvalue())
    flat.writestr("python311._pth", "python311.zip\r\n.\r\n\r\n#import site\r\n")
