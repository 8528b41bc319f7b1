"""Users' arrays, on their way to the kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..model.errors import DeviceMemoryError, InputError
from .engine import Engine
from .structs.core import Array

_BYTES_IN_A_PART = 2**22  # On the CPU, what is made on the way then stays in the cache.
_BYTES_IN_A_DEVICE_PART = 2**29  # This bounds the host's copies too.
_PARTS_FOR_A_THREAD = 4  # With fewer than this, the CPU backend does not give whole parts to its threads.

_BYTES_OF_AN_ENTRY = 4
_BYTES_OF_A_CONVERTED_ENTRY = 16  # This allows for the copies that clipping and casting make.
_BYTES_OF_A_NUMBER = 16  # Each number of a score exists as an integer, and in the user's units.
_BYTES_OF_A_FLAG = 1
_BYTES_OF_A_ROW_READ_IN_PLACE = 256  # Little more than its score is made.

# Users' entries are clipped to this range. Its ends are not valid in any row.
_LOWEST_ENTRY = -2
_HIGHEST_ENTRY = 2**31 - 1


class UserBatch:
    """A user's matrix of any integer type and stride, which goes to the kernels in parts that fit."""

    def __init__(self, engine: Engine, array: Any, decoded: bool = False, extra_bytes: int = 0) -> None:
        """Rows are `decoded` if they will be turned into route rows. The work on each takes `extra_bytes` more."""
        self.backend = engine.backend
        self.array = array
        self.resident = self.backend.owns(array)
        if hasattr(array, "__cuda_array_interface__") and not self.resident:
            raise InputError(f"the array is on a GPU that this evaluator ({self.backend.description}) does not use")

        entry_bytes = _BYTES_OF_AN_ENTRY if self._is_ready(array, allow_wide=False) else _BYTES_OF_A_CONVERTED_ENTRY
        score_bytes = _BYTES_OF_A_NUMBER * engine.score_size + _BYTES_OF_A_FLAG
        self.row_bytes = entry_bytes * array.shape[1] + score_bytes + extra_bytes
        if decoded:
            self.row_bytes += _BYTES_OF_AN_ENTRY * engine.width
        self.copied = decoded or extra_bytes > 0 or not self._is_ready(array, allow_wide=True)

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        """Makes a new array where the user's is."""
        return self.backend.empty(shape, dtype) if self.resident else np.empty(shape, dtype)

    def receive(self, result: Array) -> Array:
        """Brings a kernel's result to where the user's array is."""
        return result if self.resident else self.backend.download(result)

    @contextmanager
    def writing(self, outputs: list[Array]) -> Iterator[list[Array]]:
        """Yields arrays for a kernel to fill, whose content ends up in `outputs`."""
        if self.resident or self.backend.name == "cpu":
            yield outputs
            return
        results = [self.backend.empty(output.shape, output.dtype) for output in outputs]
        yield results
        for output, result in zip(outputs, results):
            output[:] = self.receive(result)

    @contextmanager
    def writing_columns(self, outputs: list[Array], columns: slice) -> Iterator[tuple[list[Array], int]]:
        """Yields matrices for a kernel to fill from an offset on. What it writes ends up in `columns` of `outputs`."""
        if self.resident or self.backend.name == "cpu":
            yield outputs, columns.start
            return
        with self.writing([output[:, columns] for output in outputs]) as results:
            yield results, 0

    def in_parts(self, work: Callable[[slice], None]) -> None:
        """Calls `work` on slices that cover the rows. On the CPU, several calls may run at once."""
        if self.backend.name == "cuda":
            self._in_device_parts(work)
        else:
            self._in_host_parts(work)

    def _in_host_parts(self, work: Callable[[slice], None]) -> None:
        threads = self.backend.threads
        row_bytes = self.row_bytes if self.copied else _BYTES_OF_A_ROW_READ_IN_PLACE
        size = max(threads, _BYTES_IN_A_PART // row_bytes)
        if len(self.array) < _PARTS_FOR_A_THREAD * threads * size:
            size *= threads  # There are too few parts to go round, so the threads share each one.
        self.backend.for_each(lambda first: work(slice(first, first + size)), range(0, len(self.array), size))

    def _in_device_parts(self, work: Callable[[slice], None]) -> None:
        """Free memory is no promise, so a part that does not fit is halved."""
        part_bytes = min(self.backend.free_memory() // 2, _BYTES_IN_A_DEVICE_PART)
        size = max(1, part_bytes // self.row_bytes)
        first = 0
        while first < len(self.array):
            try:
                with self.backend.current():
                    work(slice(first, first + size))
                first += size
            except DeviceMemoryError:
                tried = min(size, len(self.array) - first)
                if tried == 1:
                    raise
                size = tried // 2

    def send(self, part: slice, allow_wide: bool = False) -> Array:
        """Returns those rows as a kernel takes them. With `allow_wide`, the CPU may get entries of 64 bits."""
        rows = self.array[part]
        if not self._is_ready(rows, allow_wide):
            if not np.can_cast(rows.dtype, np.int32):
                # Clipping keeps a huge index out of range, where wrapping could bring it back in.
                is_signed = rows.dtype.kind == "i"
                rows = rows.clip(_LOWEST_ENTRY if is_signed else 0, _HIGHEST_ENTRY)
            rows = rows.astype(np.int32, order="C")
        return rows if self.resident else self.backend.upload(rows)

    def _is_ready(self, rows: Any, allow_wide: bool) -> bool:
        """Says whether a kernel can read the rows as they are."""
        may_be_wide = allow_wide and self.backend.name == "cpu"
        type_fits = rows.dtype == np.int32 or (may_be_wide and rows.dtype == np.int64)
        is_aligned = getattr(rows.flags, "aligned", True)  # CuPy has no such flag.
        return type_fits and rows.flags.c_contiguous and is_aligned


def integer_array(values: Any, name: str, dimensions: int) -> Any:
    """Returns an integer array with `dimensions` axes. A single row may leave out the first."""
    try:
        array = values if hasattr(values, "__cuda_array_interface__") else np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must all have the same length; pad route rows with -1") from None
    if getattr(array.dtype, "kind", "") not in ("i", "u"):
        raise InputError(f"{name} must be a NumPy or CuPy array of integers, not of {array.dtype}")
    if array.ndim not in (dimensions - 1, dimensions):
        raise InputError(f"{name} must have {dimensions} dimensions, not {array.ndim}")
    return array if array.ndim == dimensions else array[np.newaxis]
