"""Users' arrays, on their way to the kernels."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..model.errors import DeviceMemoryError, InputError
from .engine import Engine
from .structs.core import Array

_BYTES_IN_A_PART = 2**22  # on the CPU, so that what is made on the way stays in the cache
_BYTES_IN_A_DEVICE_PART = 2**29  # bounds the host's copies too


class UserBatch:
    """A user's matrix of any integer type and stride, which goes to the kernels in parts that fit."""

    def __init__(self, engine: Engine, array: Any, decoded: bool = False, extra_bytes: int = 0) -> None:
        self.backend, self.array, self.extra_bytes = engine.backend, array, extra_bytes
        self.resident = self.backend.owns(array)
        if hasattr(array, "__cuda_array_interface__") and not self.resident:
            raise InputError(f"the array is on a GPU that this evaluator ({self.backend.description}) does not use")
        ready = self._is_ready(array, allow_wide=False)
        self.row_bytes = (
            (4 if ready else 16) * array.shape[1] + 4 * engine.width * decoded + extra_bytes + 16 * engine.marks + 1
        )
        self.copied = decoded or extra_bytes or not self._is_ready(array, allow_wide=True)

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        """A new array where the user's is."""
        return self.backend.empty(shape, dtype) if self.resident else np.empty(shape, dtype)

    def receive(self, result: Array) -> Array:
        """Brings a kernel's result to where the user's array is."""
        return result if self.resident else self.backend.download(result)

    @contextmanager
    def writing(self, outputs: list[Array]) -> Iterator[list[Array]]:
        """Arrays for a kernel to fill, whose content ends up in `outputs`."""
        if self.resident or self.backend.name == "cpu":
            yield outputs
            return
        results = [self.backend.empty(output.shape, output.dtype) for output in outputs]
        yield results
        for output, result in zip(outputs, results):
            output[:] = self.receive(result)

    def in_parts(self, work: Callable[[slice], None]) -> None:
        if self.backend.name == "cuda":
            self._in_device_parts(work)
            return
        size = max(self.backend.threads, _BYTES_IN_A_PART // (self.row_bytes if self.copied else 256))
        if len(self.array) < 4 * self.backend.threads * size:
            size *= self.backend.threads  # too few parts to go round, so the threads share each one
        self.backend.for_each(lambda first: work(slice(first, first + size)), range(0, len(self.array), size))

    def _in_device_parts(self, work: Callable[[slice], None]) -> None:
        """Free memory is no promise, so a part that does not fit is halved."""
        first, size = 0, max(1, min(self.backend.free_memory() // 2, _BYTES_IN_A_DEVICE_PART) // self.row_bytes)
        while first < len(self.array):
            try:
                with self.backend.device.current():  # type: ignore[attr-defined]
                    work(slice(first, first + size))
                first += size
            except DeviceMemoryError:
                if not (size := min(size, len(self.array) - first) // 2):
                    raise

    def send(self, part: slice, allow_wide: bool = False) -> Array:
        rows = self.array[part]
        if not self._is_ready(rows, allow_wide):
            if not np.can_cast(rows.dtype, np.int32):
                # Clipping keeps a huge index out of range, where wrapping could bring it back in.
                rows = rows.clip(-2 if rows.dtype.kind == "i" else 0, 2**31 - 1)
            rows = rows.astype(np.int32, order="C")
        return rows if self.resident else self.backend.upload(rows)

    def _is_ready(self, rows: Any, allow_wide: bool) -> bool:
        wide = allow_wide and self.backend.name == "cpu" and rows.dtype == np.int64
        return (rows.dtype == np.int32 or wide) and rows.flags.c_contiguous and getattr(rows.flags, "aligned", True)


def integer_array(values: Any, name: str, dimensions: int) -> Any:
    """An integer array with `dimensions` axes. A single row may leave out the first."""
    try:
        array = values if hasattr(values, "__cuda_array_interface__") else np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must all have the same length; pad route rows with -1") from None
    if getattr(array.dtype, "kind", "") not in ("i", "u"):
        raise InputError(f"{name} must be a NumPy or CuPy array of integers, not of {array.dtype}")
    if array.ndim not in (dimensions - 1, dimensions):
        raise InputError(f"{name} must have {dimensions} dimensions, not {array.ndim}")
    return array if array.ndim == dimensions else array[None]
