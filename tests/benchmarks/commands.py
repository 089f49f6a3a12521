"""Whole commands of pfmodel and of LibreOffice, as jobs to race."""

import os
import shutil
import subprocess
import sys
from functools import partial

# Left to itself, LibreOffice keeps the values that Excel stored.
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""
_run = partial(subprocess.run, check=True, capture_output=True)


def pfmodel(folder, *arguments):
    # An installed package has its bytecode; a checkout may have been told to write none.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    return partial(_run, [sys.executable, "-m", "pfmodel", *arguments], env=os.environ | bytecode)


def libreoffice(folder, path):
    """It opens the workbook, recalculates it, and saves it under `peer`."""
    (folder / "profile/user").mkdir(parents=True, exist_ok=True)
    (folder / "profile/user/registrymodifications.xcu").write_text(ALWAYS_RECALCULATE, "utf-8")
    program = shutil.which("soffice") or shutil.which("libreoffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "peer", path]
    return partial(_run, [program, profile, *convert])
