"""The .xlam, made from the text in addin/, our two tables and the installed xlwings' version."""

import io
import json
import re
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.vba import VBAModuleKind

from pfmodel.excel.addin import entry, vba
from pfmodel.excel.macros import MACROS
from pfmodel.functions.table import FUNCTIONS

ADDIN = "pfmodel.xlam"
SCRIPT = "pfmodel.applescript"
RIBBON = "customUI/customUI.xml"
_RIBBON_TYPE = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
_PROPERTIES = (
    b'<cp:coreProperties xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:cp="http://schemas.'
    b'openxmlformats.org/package/2006/metadata/core-properties"><dc:title>pfmodel</dc:title>'
    b"</cp:coreProperties>"
)


def dll_name(bits: int) -> str:
    return f"xlwings{bits}-{metadata.version('xlwings')}.dll"


def _sources() -> Path:
    """addin/, which a wheel holds here and a checkout at its top."""
    here = Path(__file__).parent
    return here / "source" if (here / "source").is_dir() else here.parents[2] / "addin"


def _source(name: str, **more: str) -> str:
    values = more | {
        "current": entry.CURRENT,
        "dll32": dll_name(32),
        "dll64": dll_name(64),
        "entry": entry.MODULE,
        "flags": " ".join(entry.FLAGS),
        "script": SCRIPT,
    }
    text = (_sources() / name).read_text("ascii")
    return re.sub(r"\{\{(\w+)\}\}", lambda found: values[found[1]], text)


def modules() -> dict[str, str]:
    """The text of each VBA module, by its file's name."""
    written = sorted(path.name for path in _sources().iterdir() if path.suffix in (".bas", ".cls"))
    functions = list(FUNCTIONS.values())
    return {name: _source(name) for name in written} | {
        "PfFunctions.bas": vba.wrappers(functions),
        "PfHelp.bas": vba.descriptions(functions),
        "PfList.bas": vba.function_names(functions),
        "PfErrors.bas": vba.errors(),
        "PfRibbon.bas": vba.callbacks(MACROS),
    }


def applescript(interpreter: Path) -> bytes:
    path = str(interpreter)
    plain = path.isascii() and path.isprintable()
    # Code points are safe whichever encoding the Mac takes the script to be in.
    points = "(string id {" + ", ".join(str(ord(each)) for each in path) + "})"
    quoted = json.dumps(path)
    return _source(SCRIPT, record=quoted, interpreter=quoted if plain else points).encode("ascii")


def ribbon() -> bytes:
    root = etree.fromstring(_source("ribbon.xml"), etree.XMLParser(remove_comments=True))
    space = f"{{{root.nsmap[None]}}}"
    tab = next(root.iter(f"{space}tab"))
    for number, label in enumerate(dict.fromkeys(macro.group for macro in MACROS)):
        group = etree.SubElement(tab, f"{space}group", id=f"pfmodelGroup{number}", label=label)
        for macro in (each for each in MACROS if each.group == label):
            button = {
                "id": f"pfmodel_{macro.name}",
                "label": macro.label,
                "supertip": macro.tip,
                "imageMso": macro.image,
                "size": "large",
                "onAction": vba.callback(macro),
            }
            etree.SubElement(group, f"{space}button", button)
    return etree.tostring(root, encoding="utf-8")


def _with_code(path: Path) -> None:
    with ExcelFile.create_new(path) as file:
        project = file.vba_project()
        project.delete_module("Module1")
        for file_name, text in modules().items():
            name, suffix = file_name.split(".")
            code = text.replace("\n", "\r\n")
            if name in file.module_names():
                file.set_module(name, code)
            elif suffix == "cls":
                project.add_module(name, code, kind=VBAModuleKind.other)
            else:
                project.add_module(name, code)
        file.save()


def build() -> bytes:
    """The add-in, which is the same for Windows and Mac, and names no interpreter."""
    with tempfile.TemporaryDirectory() as folder:
        _with_code(Path(folder, ADDIN))
        with zipfile.ZipFile(Path(folder, ADDIN)) as plain:
            parts = {name: plain.read(name) for name in plain.namelist()}
    links = etree.fromstring(parts["_rels/.rels"])
    etree.SubElement(links, links[0].tag, Id="rIdRibbon", Type=_RIBBON_TYPE, Target=RIBBON)
    parts["_rels/.rels"] = etree.tostring(links, encoding="utf-8")
    parts["docProps/core.xml"] = _PROPERTIES
    parts[RIBBON] = ribbon()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        for name, data in parts.items():
            # ZipInfo's date is fixed, so that equal sources give equal files.
            package.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
