"""Runs the Numba kernels on plain threads.

Numba's own thread pools do not all survive `fork` or concurrent callers, so the kernels release the GIL
and the rows are shared out here.
"""

import gc
import importlib
import inspect
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core import codegen, event

from ..base import Backend, announce_compilation, host_memory
from ..structs.core import Array, Batch
from ..structs.fields import MOST_VALUE_BYTES, Shape, is_scratch, spaces
from ..structs.parts import ABSENT
from .core.vectors import LANES
from .pool import pool_for

_PIECES_PER_THREAD = 8  # so that a slow core does not hold up the others
_LEAST_WORK_OF_A_PIECE = 500_000  # each piece hands over the GIL, which can take a tenth of a millisecond
_CACHE_LINE = 64


@cache
def instruction_set() -> str:
    """Names the widest vectors that Numba compiles for. The same source serves them all."""
    features = numba.config.CPU_FEATURES
    features = (codegen.get_host_cpu_features() if features is None else features).split(",")
    known = {"+avx512f": "AVX-512", "+avx2": "AVX2", "+neon": "NEON"}
    return next((name for feature, name in known.items() if feature in features), "baseline vectors")


def _variant(name: str, shape: Shape, args: tuple[Any, ...]) -> tuple[Any, ...]:
    """Returns all that makes Numba compile another version of a kernel."""
    return name, shape.arc_type, shape.load_type, shape.parts, *(getattr(arg, "dtype", None) for arg in args)


@cache
def _scratch_parameters(function: Any) -> list[tuple[int, Any]]:
    """Returns each scratch struct of a kernel, with its place among the arguments after the batch."""
    kinds = [parameter.annotation for parameter in inspect.signature(function.py_func).parameters.values()]
    return [(place, kind) for place, kind in enumerate(kinds[1:]) if is_scratch(kind)]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Numba makes millions of objects that stay in use, and looking for garbage in them is a sixth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _aligned(dtype: np.dtype, length: int) -> np.ndarray:
    """Returns zeros, which `evaluate` relies on. The padding also keeps two threads off one cache line."""
    padded = np.zeros(length + 2 * _CACHE_LINE, dtype)
    return padded[-padded.ctypes.data % _CACHE_LINE // padded.itemsize :]


class _Announcer(event.Listener):
    def on_start(self, _event: Any) -> None:
        announce_compilation("CPU")

    def on_end(self, _event: Any) -> None:
        pass


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.sharing = False  # the thread works on its share of a launch, and so starts no further threads
        self.scratch: dict[Any, tuple[Shape, Any]] = {}  # by struct


class CpuBackend(Backend):
    name = "cpu"
    row_types = "int8", "uint8", "int16", "uint16", "int32", "int64"

    def __init__(self, threads: int, reason: str = "it was asked for") -> None:
        self.threads = threads
        self.reason = reason
        self.description = f"{threads} CPU thread{'s' * (threads > 1)}"
        self.code_path = f"running totals, compiled for {instruction_set()}"
        self.compile_seconds = 0.0
        self._ready: dict[tuple[Any, ...], Any] = {}
        self._local = _ThreadState()

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        return np.empty(shape, dtype)

    def upload(self, array: np.ndarray) -> Array:
        return np.ascontiguousarray(array)

    def download(self, array: Array) -> np.ndarray:
        return array

    def free_memory(self) -> int:
        return host_memory()

    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = 2**20) -> None:
        variant = _variant(name, shape, args)
        if variant not in self._ready:
            self._ready[variant] = self._load(name, shape, args)
        function = self._ready[variant]
        count = batch.last - batch.first
        pieces = min(self.threads * _PIECES_PER_THREAD, count, count * work // _LEAST_WORK_OF_A_PIECE)
        threads = min(self.threads, pieces)
        if threads <= 1 or self._local.sharing:
            function(batch, *self._with_scratch(function, shape, args))
            return
        size = -(-count // (pieces - pieces % threads))
        if size > LANES:
            size += -size % LANES

        def run_piece(first: int) -> None:
            function(
                Batch(first, min(first + size, batch.last), batch.seed, batch.step),
                *self._with_scratch(function, shape, args),
            )

        self._share_out(run_piece, range(batch.first, batch.last, size), threads)

    def for_each(self, action: Callable[[int], None], items: range) -> None:
        """With enough items each thread takes whole ones, so the Python between their launches overlaps too."""
        if self.threads == 1 or len(items) < 4 * self.threads:
            super().for_each(action, items)
        else:
            self._share_out(action, items, self.threads)

    def _share_out(self, action: Callable[[int], None], items: range, threads: int) -> None:
        """If items fail, raises the error of the first of them, as a loop would."""
        waiting = iter(items)
        errors: dict[int, Exception] = {}

        def drain() -> None:
            self._local.sharing = True
            try:
                for item in waiting:
                    action(item)
                    if errors:
                        break
            except Exception as error:
                errors[item] = error
            finally:
                self._local.sharing = False

        others = pool_for(self.threads).run_copies(drain, threads - 1)
        try:
            drain()
        finally:
            wait(others)
        if errors:
            raise errors[min(errors)]

    def _load(self, name: str, shape: Shape, args: tuple[Any, ...]) -> Any:
        """Compiles a kernel, or loads it from the cache, by running it on no rows."""
        began = time.perf_counter()
        module, function_name = name.rsplit(".", 1)
        function = getattr(importlib.import_module(f"{__package__}.{module}"), function_name)
        with event.install_listener("numba:compile", _Announcer()), _collector_paused():
            function(Batch(0, 0, 0, 0), *self._with_scratch(function, shape, args))
        self.compile_seconds += time.perf_counter() - began
        return function

    def _with_scratch(self, function: Any, shape: Shape, args: tuple[Any, ...]) -> list[Any]:
        complete = list(args)
        for place, struct in _scratch_parameters(function):
            complete.insert(place, self._scratch(struct, shape))
        return complete

    def _scratch(self, struct: Any, shape: Shape) -> Any:
        kept = self._local.scratch
        if struct not in kept or kept[struct][0] != shape:
            wanted = spaces(struct, shape._replace(width=max(shape.width, 1)), lambda _: MOST_VALUE_BYTES)
            kept[struct] = shape, struct(*(_aligned(dtype, length) if length else ABSENT for dtype, length in wanted))
        return kept[struct][1]
