"""Reading and writing whole files, with failures put in the user's terms."""

import contextlib
import os
import shutil
from pathlib import Path

from pfmodel.errors import FileError


def read_file(path: Path, limit: int) -> bytes:
    """The contents of `path`, which may be at most `limit` bytes long."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise FileError(f"{path} is a folder, not a file.")
    try:
        with path.open("rb") as file:
            # Asking for the limit would set that much memory aside, however small the file.
            data = file.read((min(os.fstat(file.fileno()).st_size, limit) or limit) + 1)
    except FileNotFoundError:
        raise FileError(f"{path} does not exist.") from None
    except OSError as error:
        raise FileError(f"{path} cannot be read: {_cause(error)}") from None
    if len(data) > limit:
        raise FileError(f"{path} is larger than the limit of {limit // 2**20:,} MB.")
    return data


def check_writable(path: Path) -> None:
    """Refuse a path that plainly cannot be written, before any work is spent on its contents."""
    if os.path.isdir(path):  # noqa: PTH112
        raise FileError(f"{path} is a folder. Give the name of a file.")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise FileError(f"{path} cannot be written: the folder {path.parent} does not exist.")
    if os.access(path, os.F_OK) and not (path.is_file() and os.access(path, os.W_OK)):
        raise FileError(f"{path} cannot be written: it is read-only, or not an ordinary file.")
    if owner := _owner_file(path):
        raise FileError(
            f"{path} is open in Excel or LibreOffice, whose next save would undo the change. "
            f"Close it and try again. If it is not open, delete the hidden file {owner}."
        )


def _owner_file(path: Path) -> Path | None:
    """The file that a spreadsheet program keeps beside a workbook while it has it open."""
    if not os.access(path, os.F_OK):
        return None
    final = path.resolve()
    owners = (final.with_name(name) for name in (f"~${final.name}", f".~lock.{final.name}#"))
    return next((owner for owner in owners if os.access(owner, os.F_OK)), None)


def write_atomic(path: Path, data: bytes) -> None:
    """Replace `path` with `data` in one step, so that an interruption leaves the old file whole."""
    check_writable(path)
    final = path.resolve()  # A symbolic link stays a link.
    draft = final.with_name(f".pfmodel-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as error:
        raise FileError(f"{path} cannot be written: {_cause(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "permission was denied. If it is open in Excel, close it and try again."
    return f"{error.strerror or error}."
