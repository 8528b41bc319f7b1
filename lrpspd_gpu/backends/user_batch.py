"""Users' arrays, on their way to the kernels."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from types import SimpleNamespace

import numpy as np

from ..model.errors import DeviceMemoryError
from .cuda.streaming import Delivery, free_pipeline
from .engine import Engine
from .structs.core import Array
from .structs.fields import type_name

_BYTES_IN_A_PART = 2**22  # On the CPU, what is made on the way then stays in the cache.
_BYTES_IN_A_DEVICE_PART = 2**29  # This bounds the host's copies too.
BYTES_IN_A_STREAMED_PART = 2**27  # The launches for a part then cost the host little beside its copies.
_LEAST_STREAMED_BYTES = 2**22  # A smaller batch has too little to overlap, and so pins no memory.
_STREAMED_PARTS_AT_ONCE = 3  # One arrives, one is worked on, and the results of one leave.
_PARTS_FOR_A_THREAD = 4  # With fewer than this, the CPU backend does not give whole parts to its threads.

_BYTES_OF_AN_ENTRY = 4
_BYTES_OF_A_NUMBER = 16  # Each number of a score exists as an integer, and in the user's units.
_BYTES_OF_A_FLAG = 1
_BYTES_OF_A_ROW_READ_IN_PLACE = 256  # Little more than its score is made.


class UserBatch:
    """A user's rows and perhaps their moves, of any integer type and stride, which go to the kernels in parts that fit.

    Each is a NumPy array or one of the backend's. Outputs are made where the rows are.
    """

    def __init__(self, engine: Engine, array: Array, moves: Array = None, decoded: bool = False) -> None:
        """Rows are `decoded` if they will be turned into route rows."""
        self.engine = engine
        self.backend = engine.backend
        self.array = array
        self.moves = moves
        self.resident = self.backend.owns(array)
        self.is_written_in_place = self.resident or self.backend.name == "cpu"
        self._sources = [array] if moves is None else [array, moves]
        self.evaluate_reads_its_type = type_name(array.dtype) in self.backend.row_types
        self._is_only_read = moves is None and not decoded and self.evaluate_reads_its_type

        score_bytes = _BYTES_OF_A_NUMBER * engine.score_size + _BYTES_OF_A_FLAG
        self._row_bytes = array.itemsize * array.shape[1] + score_bytes  # The work on a row takes this much memory.
        if not self._is_only_read:
            self._row_bytes += _BYTES_OF_AN_ENTRY * (array.shape[1] + engine.width * decoded)
        if moves is not None:
            self._row_bytes += (moves.itemsize + _BYTES_OF_AN_ENTRY) * math.prod(moves.shape[1:])
            self._row_bytes += score_bytes * math.prod(moves.shape[1:-1])

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        """Makes a new array where the user's is."""
        return self.backend.empty(shape, dtype) if self.resident else np.empty(shape, dtype)

    def receive(self, result: Array) -> Array:
        """Brings a kernel's result to where the user's array is."""
        return result if self.resident else self.backend.download(result)

    def part(self, span: slice) -> "Part":
        """Sends some rows to the backend, and waits until they are there."""
        return Part(self, span, *(self._sent(source[span]) for source in self._sources))

    def in_parts(self, work: Callable[["Part"], None]) -> None:
        """Calls `work` on parts that cover the rows, and delivers their results.

        On the CPU, several calls may run at once. On a GPU, rows may be worked on again after a lack of memory.
        """
        if self.backend.name == "cuda":
            self._in_device_parts(work)
            self.let_go()
        else:
            self._in_host_parts(work)

    def let_go(self) -> None:
        """Ends a call, after which another library may reuse the memory that it has lent."""
        for source in self._sources:
            if self.backend.owns(source):
                self.backend.device.let_go(source)

    def _in_host_parts(self, work: Callable[["Part"], None]) -> None:
        threads = self.backend.threads
        is_read_in_place = self._is_only_read and _is_plain(self.array)
        row_bytes = _BYTES_OF_A_ROW_READ_IN_PLACE if is_read_in_place else self._row_bytes
        size = max(threads, _BYTES_IN_A_PART // row_bytes)
        if len(self.array) < _PARTS_FOR_A_THREAD * threads * size:
            size *= threads  # There are too few parts to go round, so the threads share each one.
        spans = self._spans(size)
        self.backend.for_each(lambda number: self._work_directly(work, spans[number]), range(len(spans)))

    def _in_device_parts(self, work: Callable[["Part"], None]) -> None:
        """Free memory is no promise, so if a part does not fit, the batch starts again in parts of half the size."""
        is_large = len(self.array) * self._row_bytes >= _LEAST_STREAMED_BYTES
        is_streamed = is_large and not all(map(self.backend.owns, self._sources))
        with free_pipeline(self.backend.device) if is_streamed else nullcontext() as pipeline:
            usable_bytes = self.backend.free_memory() // 2
            if pipeline is None:
                part_bytes = min(usable_bytes, _BYTES_IN_A_DEVICE_PART)
            else:
                part_bytes = min(usable_bytes // _STREAMED_PARTS_AT_ONCE, BYTES_IN_A_STREAMED_PART)
            size = max(1, min(part_bytes // self._row_bytes, len(self.array)))
            while True:
                try:
                    with self.backend.current():
                        if pipeline is None:
                            for span in self._spans(size):
                                self._work_directly(work, span)
                        else:
                            pipeline.run(self._sources, self._spans(size), partial(self._work_on_arrived, work))
                    return
                except DeviceMemoryError:
                    if size == 1:
                        raise
                    size //= 2

    def _spans(self, size: int) -> list[slice]:
        count = len(self.array)
        return [slice(first, min(first + size, count)) for first in range(0, count, size)]

    def _work_directly(self, work: Callable[["Part"], None], span: slice) -> None:
        part = self.part(span)
        work(part)
        for result, output in part.deliveries:
            output[...] = self.backend.download(result)

    def _work_on_arrived(self, work: Callable[["Part"], None], span: slice, *arrays: Array) -> list[Delivery]:
        part = Part(self, span, *map(_plain, arrays))
        work(part)
        return part.deliveries

    def _sent(self, rows: Array) -> Array:
        rows = _plain(rows)
        return rows if self.backend.owns(rows) else self.backend.upload(_writable(rows))


class Part:
    """Some rows of a batch on the backend, in the user's own type, and the results that are to go back."""

    def __init__(self, batch: UserBatch, span: slice, rows: Array, moves: Array = None) -> None:
        self.batch = batch
        self.span = span
        self.deliveries: list[Delivery] = []
        self._rows = rows
        self._moves = moves

    def rows(self) -> Array:
        """Returns the rows as every kernel reads them."""
        return self.batch.engine.narrowed(self._rows)

    def rows_to_evaluate(self) -> Array:
        """Returns the rows for `evaluate`, which reads more types than the other kernels."""
        return self._rows if self.batch.evaluate_reads_its_type else self.rows()

    def moves(self) -> Array:
        """Returns a row for each row, with its moves one after another."""
        count, *others = self._moves.shape
        return self.batch.engine.narrowed(self._moves.reshape(count, math.prod(others)))

    def deliver(self, result: Array, output: Array) -> None:
        """Sees to it that `output` holds a kernel's result by the end of `in_parts`."""
        if self.batch.is_written_in_place:
            output[...] = result
        else:
            self.deliveries.append(Delivery(result, output))

    def place_for(self, output: Array) -> Array:
        """Returns an array for a kernel to fill, whose content ends up in `output`."""
        if self.batch.is_written_in_place:
            return output
        result = self.batch.backend.empty(output.shape, output.dtype)
        self.deliver(result, output)
        return result

    def places_for_columns(self, outputs: list[Array], columns: slice) -> tuple[list[Array], int]:
        """Returns matrices for a kernel to fill from an offset on. What it writes ends up in `columns` of `outputs`."""
        if self.batch.is_written_in_place:
            return outputs, columns.start
        return [self.place_for(output[:, columns]) for output in outputs], 0


def _is_plain(array: Array) -> bool:
    """Says whether the entries lie as a kernel expects them."""
    is_aligned = getattr(array.flags, "aligned", True)  # CuPy has no such flag.
    return array.flags.c_contiguous and array.dtype.isnative and is_aligned


def _plain(array: Array) -> Array:
    return array if _is_plain(array) else array.astype(array.dtype.newbyteorder("="), order="C")


def _writable(array: np.ndarray) -> np.ndarray:
    """No kernel writes a user's array, but Numba would compile each one again for an array that is read-only."""
    if array.flags.writeable:
        return array
    interface = array.__array_interface__ | {"data": (array.ctypes.data, False)}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=array))
