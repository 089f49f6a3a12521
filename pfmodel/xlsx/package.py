"""A workbook file as a zip of parts: opening it within the limits, and packing it again."""

import copy
import io
import posixpath
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from lxml import etree

from pfmodel.errors import FileError
from pfmodel.xlsx import limits
from pfmodel.xlsx.files import read_file

Element: TypeAlias = etree._Element

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_SAVE_AS = "Save it from Excel as .xlsx or .xlsm."


class Relationship(NamedTuple):
    kind: str
    part: str


class Package:
    """The parts of an .xlsx or .xlsm file. `label` is what messages call the file."""

    def __init__(self, data: bytes, label: str = "The workbook") -> None:
        self.label = label
        self._check_signature(data)
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._entries = archive.infolist()
                self._check_entries()
                self.parts = {entry.filename: archive.read(entry) for entry in self._entries}
        except FileError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
            raise self.refuse("is cut off or damaged. Copy or save it again.") from None
        self._spellings = {name.lower(): name for name in self.parts}
        if len(self._spellings) != len(self._entries):
            raise self.refuse("is damaged: it holds the same part twice.")
        self.main = next(iter(self.related("", "officeDocument")), "")
        if self.main.endswith(".bin") or "xl/workbook.bin" in self.parts:
            raise self.refuse(f"is a binary workbook (.xlsb). {_SAVE_AS}")
        if self.main not in self.parts or not self.xml(self.main).tag.endswith("}workbook"):
            raise self.refuse(f"is not an Excel workbook. {_SAVE_AS}")

    @classmethod
    def open(cls, path: Path, label: str | None = None) -> "Package":
        return cls(read_file(path, limits.UNPACKED_BYTES), label or str(path))

    def refuse(self, cause: str) -> FileError:
        return FileError(f"{self.label} {cause}")

    def xml(self, part: str, data: bytes | None = None) -> Element:
        """A new tree of `part`, or of `data` in its place, which the caller may change."""
        if data is None and part not in self.parts:
            raise self.refuse(f"is damaged: its part {part} is missing.")
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        try:
            root = etree.fromstring(self.parts[part] if data is None else data, parser)
        except etree.XMLSyntaxError as error:
            raise self.refuse(f"is damaged: {part} cannot be read ({error.msg}).") from None
        if root.getroottree().docinfo.internalDTD is not None:
            raise self.refuse(f"is damaged: {part} has a document type, which Excel forbids.")
        return root

    def relationships(self, part: str) -> dict[str, Relationship]:
        """The parts inside the file that `part` points to, by id. Outside links are left out."""
        if relationships_part(part) not in self.parts:
            return {}
        found = {}
        for link in self.xml(relationships_part(part)).iterchildren("{*}Relationship"):
            if link.get("TargetMode") != "External":
                path = posixpath.join("/", posixpath.dirname(part), unquote(link.get("Target", "")))
                path = posixpath.normpath(path).lstrip("/")
                kind = link.get("Type", "").rpartition("/")[2]
                found[link.get("Id", "")] = Relationship(
                    kind, self._spellings.get(path.lower(), path)
                )
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.relationships(part).values() if link.kind == kind]

    def pack(self, changes: Mapping[str, bytes], *, compress: bool = True) -> bytes:
        """The file with the parts in `changes` replaced or added, and all others as they were."""
        entries = {entry.filename: copy.copy(entry) for entry in self._entries}
        method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in {**self.parts, **changes}.items():
                archive.writestr(entries.get(name) or zipfile.ZipInfo(name), data, method)
        return buffer.getvalue()

    def _check_signature(self, data: bytes) -> None:
        if not data:
            raise self.refuse("is empty.")
        if data.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise self.refuse("is encrypted. Save a copy from Excel with no password.")
            raise self.refuse(f"is in the old Excel format (.xls). {_SAVE_AS}")
        if not data.startswith(b"PK"):
            raise self.refuse(f"is not an Excel workbook. {_SAVE_AS}")

    def _check_entries(self) -> None:
        if any(entry.flag_bits & 1 for entry in self._entries):
            raise self.refuse("is encrypted. Save a copy from Excel with no password.")
        if len(self._entries) > limits.PARTS:
            raise self.refuse(f"has more than the limit of {limits.PARTS:,} parts.")
        if sum(entry.file_size for entry in self._entries) > limits.UNPACKED_BYTES:
            megabytes = limits.UNPACKED_BYTES // 2**20
            raise self.refuse(f"unpacks to more than the limit of {megabytes:,} MB.")


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def namespace(element: Element) -> str:
    """The `{...}` before the tag of `element`, which differs between flavours of the format."""
    return element.tag[: element.tag.find("}") + 1]


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
