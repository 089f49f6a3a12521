"""Opening files, archives, workbooks, DataFrames and rows of cells as tables."""

import codecs
import csv
import gzip
import io
import os
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pandas as pd

from pfmodel.errors import FileError, InputError, PfmodelError
from pfmodel.market import limits
from pfmodel.market.options import Options
from pfmodel.market.reader.delimited import NoTableError, text_tables
from pfmodel.market.reader.table import Table

_SAVE_AS = "Save it as .xlsx or CSV, with no password."
_MEMBERS = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xlsm")
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


@dataclass(frozen=True)
class Rows:
    """Cells of a sheet, with what messages call them."""

    rows: Iterable[Sequence[Any]]
    label: str = "The table"
    first_row: int = 1


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) and not any(isinstance(c, list | tuple) for c in item)


def each_source(sources: Any) -> list[Any]:
    if isinstance(sources, str | os.PathLike | pd.DataFrame | Rows):
        return [sources]
    found = list(sources) if isinstance(sources, Iterable) else []
    if not found:
        raise InputError("There is nothing to read. Give files, DataFrames or rows of cells.")
    return [found] if all(map(_is_row, found)) else found


@contextmanager
def _unpacking(label: str) -> Iterator[None]:
    try:
        yield
    except PfmodelError:
        raise
    except Exception:  # The libraries have no common class for a damaged file.
        raise FileError(f"{label} is cut off, damaged or encrypted. Copy it again.") from None


def _utf8(data: bytes, label: str) -> bytes:
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding:
        with _unpacking(label):
            data = data.decode(encoding).encode()
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:  # Code pages agree on digits, so no number rests on this guess.
            data = data.decode("cp1252", errors="replace").encode()
    if b"\0" in data:
        raise FileError(f"{label} is not text, a zip or a workbook, or is damaged. {_SAVE_AS}")
    if b"\xef" in data:  # Joined downloads have a mark at the start of each.
        data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _written(cell: Any) -> Any:
    # An exponent keeps a true number such as 1.234 from being taken for thousands.
    if isinstance(cell, float):
        text = repr(float(cell)).removesuffix(".0")
        return text + "e0" * (text[-4:-3] == ".") * ("e" not in text)
    return " ".join(cell.split()) if isinstance(cell, str) else cell


class Opener:
    """Opens the sources of one trace, within the limits for all of them together.

    `find` gives the tables in a piece of text.
    """

    def __init__(
        self, options: Options, find: Callable[..., Iterator[Table]] = text_tables
    ) -> None:
        self.options, self.size, self.files, self._find = options, 0, 0, find

    def tables(self, source: Any) -> Iterator[Table]:
        if isinstance(source, pd.DataFrame):
            plain = source.index.name is None and source.index.dtype.kind in "iu"
            cells = source.reset_index(drop=plain, allow_duplicates=True)
            headings = list(map(str, cells.columns))
            cells.columns, cells.index = range(len(headings)), range(1, len(cells) + 1)
            yield Table("The DataFrame", headings, cells, "row")
        elif isinstance(source, str | os.PathLike):
            path = Path(source)
            try:
                with path.open("rb") as file:
                    data = self._read(file, path.name)
            except FileNotFoundError:
                raise FileError(f"{path} does not exist.") from None
            except OSError as error:
                cause = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112
                advice = " If it is open in Excel, close it." * isinstance(error, PermissionError)
                raise FileError(f"{path} cannot be read: {cause}.{advice}") from None
            yield from self._unpack(data, path.name, 0)
        elif isinstance(source, Rows | list | tuple):
            yield from self._rows(source if isinstance(source, Rows) else Rows(source))
        else:
            raise InputError("Each source must be a path, a DataFrame or rows of cells.")

    def _count(self, size: int, label: str) -> None:
        self.size, self.files = self.size + size, self.files + 1
        if size > limits.FILE_BYTES:
            most = limits.FILE_BYTES // 2**20
            raise FileError(f"{label} is larger, unpacked, than the limit of {most:,} MB.")
        if self.size > limits.TOTAL_BYTES or self.files > limits.FILES:
            most = limits.TOTAL_BYTES // 2**20
            raise FileError(f"The files pass the limit of {most:,} MB or {limits.FILES:,} files.")

    def _read(self, file: IO[bytes] | gzip.GzipFile, label: str) -> bytes:
        kept = io.BytesIO()
        while kept.tell() <= limits.FILE_BYTES and (chunk := file.read(2**20)):
            kept.write(chunk)
        self._count(kept.tell(), label)
        return kept.getvalue()

    def _unpack(self, data: bytes, label: str, depth: int) -> Iterator[Table]:
        if depth > limits.NESTING:
            raise FileError(f"{label} is inside more than {limits.NESTING} archives.")
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise FileError(f"{label} is an old .xls workbook, or is encrypted. {_SAVE_AS}")
        if data.startswith(b"\x1f\x8b"):
            with _unpacking(label):
                data = self._read(gzip.GzipFile(fileobj=io.BytesIO(data)), label)
            yield from self._unpack(data, label, depth + 1)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._archive(data, label, depth)
        else:
            yield from self._find(_utf8(data, label), label, self.options)

    def _archive(self, data: bytes, label: str, depth: int) -> Iterator[Table]:
        with _unpacking(label):
            archive = zipfile.ZipFile(io.BytesIO(data))
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            if "xl/workbook.xml" not in names:
                raise FileError(f"{label} is a document of another kind, such as .xlsb. {_SAVE_AS}")
            self._count(sum(each.file_size for each in archive.infolist()), label)
            yield from self._workbook(data, label)
            return
        members = [
            each
            for each in archive.infolist()
            if each.filename.lower().endswith(_MEMBERS) and "__MACOSX/" not in each.filename
        ]
        if not members:
            raise FileError(f"{label} holds no CSV file or workbook.")
        yield from _any_of(self._member(archive, each, label, depth) for each in members)

    def _member(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, label: str, depth: int
    ) -> Iterator[Table]:
        label = f"{member.filename} in {label}"
        if member.file_size > limits.FILE_BYTES:
            self._count(member.file_size, label)
        with _unpacking(label), archive.open(member) as file:
            data = self._read(file, label)
        yield from self._unpack(data, label, depth + 1)

    def _workbook(self, data: bytes, label: str) -> Iterator[Table]:
        import openpyxl

        sheets, cells = [], 0
        with _unpacking(label), warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some writers state too small a size.
                rows = []
                for row in sheet.iter_rows(values_only=True):
                    rows.append(row)
                    if (cells := cells + len(row) + 1) > limits.CELLS:
                        raise FileError(f"{label} passes the limit of {limits.CELLS:,} cells.")
                sheets.append(Rows(rows, f"{label}, sheet {sheet.title}"))
        yield from _any_of(map(self._rows, sheets))

    def _rows(self, source: Rows) -> Iterator[Table]:
        rows, text = list(source.rows), io.StringIO()
        if not all(map(_is_row, rows)):
            raise InputError(f"{source.label} must be rows, each a list of cells.")
        width = max(map(len, rows), default=0)
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows([*map(_written, row), *[None] * (width - len(row))] for row in rows)
        data = text.getvalue().encode(errors="replace")
        yield from self._find(data, source.label, self.options, source.first_row, "row")


def _any_of(parts: Iterable[Iterator[Table]]) -> Iterator[Table]:
    """The tables of several sheets or members. One that has none is passed over, with a note."""
    passed, last = [], None
    for part in parts:
        try:
            for table in part:
                if last is not None:
                    yield last
                last = table
        except NoTableError as error:
            passed.append(error)
    if last is None:
        raise passed[0] if passed else NoTableError("The workbook has no sheet of cells.")
    last.notes += [f"Passed over: {error}" for error in passed]
    yield last
