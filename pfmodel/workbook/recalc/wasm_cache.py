"""Keeps a compiled copy of formulon's WebAssembly, which takes seconds to make."""

import contextlib
import platform
import zlib
from pathlib import Path

import wasmtime

from pfmodel.errors import FileError
from pfmodel.xlsx.files import write_atomic


def load_module(engine: wasmtime.Engine, wasm: bytes, folder: Path) -> wasmtime.Module:
    """`wasm` compiled, from `folder` if a sound copy is there. No fault of the cache is fatal."""
    # Code that checks epochs has its own name, or two releases would keep replacing one file.
    path = folder / f"formulon-{_checksum(wasm).hex()}-{len(wasm)}-{platform.machine()}-epochs.bin"
    # wasmtime refuses code made by another version or for another processor, but not damaged code.
    with contextlib.suppress(OSError, wasmtime.WasmtimeError):
        data = path.read_bytes()
        checksum, code = data[:4], data[4:]
        if checksum == _checksum(code):
            return wasmtime.Module.deserialize(engine, code)
    module = wasmtime.Module(engine, wasm)
    with contextlib.suppress(OSError, FileError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        code = bytes(module.serialize())
        write_atomic(path, _checksum(code) + code)
    return module


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)
