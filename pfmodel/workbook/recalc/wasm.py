"""Calls formulon's C interface, in the WebAssembly that its package ships.

Its own Python layer takes a tenth of a second to import and a fifth of a millisecond a call, and
one crash ends its work for the whole process. Here each workbook has an instance to itself.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import Any

import platformdirs
import wasmtime
from wasmtime import _bindings as ffi

from pfmodel.workbook.recalc.wasm_cache import load_module
from pfmodel.xlsx import limits

_SLOTS = {"i32": "I12x", "f64": "d8x"}  # wasmtime passes each number in sixteen bytes.
_RESULT = struct.Struct("<I")
_OUT_BYTES = 64
_TOKEN_CODES = 64


class EngineError(Exception):
    """The engine refused a request, or crashed."""


@cache
def _module() -> tuple[wasmtime.Engine, wasmtime.Module]:
    package = find_spec("formulon")
    if package is None or package.origin is None:
        raise EngineError("formulon is not installed")
    wasm = (Path(package.origin).parent / "_wasm" / "formulon_capi.wasm").read_bytes()
    engine = wasmtime.Engine()
    folder = platformdirs.user_cache_path("pfmodel", appauthor=False)
    return engine, load_module(engine, wasm, folder)


class Instance:
    """One running copy, for one thread at a time. `out` is where a function may put its answer."""

    def __init__(self) -> None:
        engine, module = _module()
        self._store = store = wasmtime.Store(engine)
        store.set_limits(memory_size=limits.MEMORY_BYTES)
        store.set_wasi(wasmtime.WasiConfig())  # No files, no network and no environment.
        linker = wasmtime.Linker(engine)
        linker.define_wasi()
        linker.define_unknown_imports_as_default_values(store, module)  # A notice of growth.
        try:
            self._instance = linker.instantiate(store, module)
        except wasmtime.WasmtimeError:
            raise EngineError(
                "it could not reserve its address space: lift any limit on virtual memory"
            ) from None
        self._memory = wasmtime.Memory._from_raw(self._export("memory").memory)
        self._core = self._memory.get_buffer_ptr(store)
        self._fills = cycle((0xFF, *range(_TOKEN_CODES)))
        self._view: Any = None
        self._functions: dict[str, Callable[..., int]] = {}
        self.call("_initialize")
        self.out = self._allocate(_OUT_BYTES)

    def close(self) -> None:
        self._functions.clear()
        self._view = None
        self._store.close()

    def wreck(self) -> None:
        """Make a call that is running on another thread trap. The instance is of no more use.

        Every pointer in its stack and allocator is sent out of bounds, which the sandbox catches.
        The parser may instead loop until it reads a certain token, so later calls offer each code.
        wasmtime's own interruption (epochs) would slow every recalculation by a fifth or more.
        """
        ctypes.memset(self._core, next(self._fills), len(self._core))

    def call(self, name: str, *arguments: float) -> int:
        function = self._functions.get(name) or self._bind(name)
        return function(*arguments)

    def do(self, name: str, *arguments: float) -> None:
        """Call a function that returns a status."""
        if code := self.call(name, *arguments):
            detail = self.text(self.call("fm_last_error_message"))
            status = self.text(self.call("fm_status_string", code))
            raise EngineError(f"{status}: {detail}")

    def answer(self, layout: str) -> tuple[Any, ...]:
        """What the last function left in `out`, by the `struct` format `layout`."""
        if self._view is None:
            # wasmtime reserves all four gigabytes at the start, so memory grows without moving.
            self._view = self._memory.get_buffer_ptr(self._store, _OUT_BYTES, self.out)
        return struct.unpack_from(layout, self._view)

    def put(self, data: bytes) -> int:
        """The address of a copy of `data`, which the caller frees."""
        address = self._allocate(len(data))
        self._memory.write(self._store, data, address)
        return address

    def put_text(self, text: str) -> int:
        return self.put(text.encode("utf-8", "replace") + b"\0")

    def read(self, address: int, size: int) -> bytes:
        return bytes(self._memory.read(self._store, address, address + size))

    def text(self, address: int) -> str:
        found = b""
        while address and b"\0" not in found and (more := self.read(address + len(found), 512)):
            found += more
        return found.partition(b"\0")[0].decode("utf-8", "replace")

    def _allocate(self, size: int) -> int:
        if address := self.call("malloc", size):
            return address
        raise MemoryError

    def _export(self, name: str) -> Any:
        item, raw = ffi.wasmtime_extern_t(), name.encode()
        instance = ctypes.byref(self._instance._instance)
        context = self._store._context()
        if not ffi.wasmtime_instance_export_get(context, instance, raw, len(raw), item):
            raise EngineError(f"this version of formulon has no {name}")
        return item.of

    def _bind(self, name: str) -> Callable[..., int]:
        """wasmtime's ordinary call looks up the function's type each time. This does so once."""
        function = wasmtime.Func._from_raw(self._export(name).func)
        kinds = function.type(self._store).params
        pack = struct.Struct("<" + "".join(_SLOTS[str(kind)] for kind in kinds)).pack_into
        count = max(len(kinds), 1)
        slots, trap = (ffi.wasmtime_val_raw_t * count)(), ctypes.POINTER(ffi.wasm_trap_t)()
        fixed = (self._store._context(), ctypes.byref(function._func), slots, count)

        def call(*arguments: float) -> int:
            pack(slots, 0, *arguments)
            if error := ffi.wasmtime_func_call_unchecked(*fixed, ctypes.byref(trap)):
                raise EngineError(_last_line(wasmtime.WasmtimeError._from_ptr(error)))
            if trap:
                del self._functions[name]  # The exception now owns `trap`.
                raise EngineError(_last_line(wasmtime.Trap._from_ptr(trap)))
            return _RESULT.unpack_from(slots)[0]

        self._functions[name] = call
        return call


def _last_line(error: Exception) -> str:
    """The cause, which follows the backtrace."""
    return str(error).strip("\0\n ").rpartition("\n")[2].strip()
