"""Streams a large host batch through two pinned buffers, so that the host, the bus and the kernels work at once.

The host fills or empties one buffer while the bus has the other. Copies have a stream of their own, and kernels stay
on the caller's. While the kernels of one part run, the results of the part before go down and the next part goes up.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import BackendError
from ..structs.core import Array

BUFFER_BYTES = 2**22  # Both buffers stay in the processor's cache, and the calls for a copy cost little beside it.


class Delivery(NamedTuple):
    """A contiguous result on the backend, and the view of the user's output that is to hold it."""

    result: Array
    output: Array


Work = Callable[..., list[Delivery]]  # It takes a span of rows, and those rows of each source on the device.


class _Buffer:
    """Pinned memory, with the copy that may still be using it."""

    def __init__(self, memory: np.ndarray) -> None:
        self.memory = memory
        self.copied: Any = None  # This event follows the last copy.
        # That copy's result, if it was a download. Holding it keeps its memory from the kernels of later parts.
        self.awaited: Delivery | None = None

    def shaped_like(self, array: np.ndarray) -> np.ndarray:
        return np.ndarray(array.shape, _native(array.dtype), self.memory)

    def settle(self) -> None:
        """Waits for the last copy, and passes on what it has brought."""
        if self.copied is not None:
            self.copied.synchronize()
        if self.awaited is not None:
            output = self.awaited.output
            output[...] = self.shaped_like(output)
        self.forget()

    def forget(self) -> None:
        self.copied = None
        self.awaited = None


class Pipeline:
    """The two buffers of one GPU and their stream. It serves one call at a time."""

    def __init__(self, device: Any) -> None:
        self._device = device
        self._buffers = [_Buffer(device.pin(BUFFER_BYTES)) for _ in range(2)]
        self._turns = cycle(self._buffers)
        self._copies = device.new_stream()

    def run(self, sources: Sequence[Array], spans: Sequence[slice], work: Work) -> None:
        """Does the work on each span of the sources' rows, and delivers its results. No span exceeds the first.

        A source may be on the device already. One on the host may have any strides and byte order.
        """
        with self._device.current():
            # Parts take turns on two sets of device arrays, so that one can arrive while kernels read the other.
            landings = [[self._landing(source[span]) for source in sources] for span in spans[:2]]
            try:
                self._overlap(sources, spans, landings, work)
            finally:
                for buffer in self._buffers:
                    buffer.forget()
                self._copies.synchronize()  # After an error, no copy may outlive the memory that it writes.

    def _overlap(
        self, sources: Sequence[Array], spans: Sequence[slice], landings: list[list[Array]], work: Work
    ) -> None:
        kernels = self._device.stream()
        # The caller's earlier kernels may still use the memory that the landings were given.
        self._copies.wait_event(kernels.record())
        before = None
        for span, places in zip(spans, cycle(landings)):
            arrays = [self._upload(source[span], landing) for source, landing in zip(sources, places)]
            kernels.wait_event(self._copies.record())
            deliveries = work(span, *arrays)
            computed = kernels.record()
            # Results go down a part late, or this part's kernels would hold up the next part on the copies' stream.
            if before is not None:
                self._download(*before)
            before = deliveries, computed
        if before is not None:
            self._download(*before)
        for _ in self._buffers:
            next(self._turns).settle()

    def _landing(self, rows: Array) -> Array:
        return None if self._device.owns(rows) else self._device.allocate(rows.shape, _native(rows.dtype))

    def _upload(self, rows: Array, landing: Array) -> Array:
        if landing is None:
            return rows
        address = self._device.address(landing)
        for piece in _pieces(rows):
            buffer = self._free_buffer()
            buffer.shaped_like(piece)[...] = piece
            self._device.copy(address, buffer.memory.ctypes.data, piece.nbytes, self._copies)
            buffer.copied = self._copies.record()
            address += piece.nbytes
        return landing[: len(rows)]

    def _download(self, deliveries: list[Delivery], computed: Any) -> None:
        # This also keeps the next upload from the landings that those kernels read.
        self._copies.wait_event(computed)
        for result, output in deliveries:
            address = self._device.address(result)
            for piece in _pieces(output):
                buffer = self._free_buffer()
                self._device.copy(buffer.memory.ctypes.data, address, piece.nbytes, self._copies)
                buffer.copied = self._copies.record()
                buffer.awaited = Delivery(result, piece)
                address += piece.nbytes

    def _free_buffer(self) -> _Buffer:
        buffer = next(self._turns)
        buffer.settle()
        return buffer


# All evaluators on a GPU share its pipeline, which bounds the pinned memory. The key is the GPU's name, with its index.
_pipelines: dict[str, Pipeline] = {}
_locks: dict[str, threading.Lock] = {}


@contextmanager
def free_pipeline(device: Any) -> Iterator[Pipeline | None]:
    """Lends the GPU's pipeline. There is none while another thread has it, or if no memory can be pinned."""
    lock = _locks.setdefault(device.name, threading.Lock())
    if not lock.acquire(blocking=False):
        yield None
        return
    try:
        if device.name not in _pipelines:
            with suppress(BackendError):
                _pipelines[device.name] = Pipeline(device)
        yield _pipelines.get(device.name)
    finally:
        lock.release()


def _pieces(array: np.ndarray) -> Iterator[np.ndarray]:
    """Cuts an array into views that fit in a buffer, in the order of its contiguous copy."""
    if array.size == 0:
        return
    rows_in_a_piece = BUFFER_BYTES // (array.nbytes // len(array))
    if rows_in_a_piece == 0:
        for row in array:
            yield from _pieces(row)
    else:
        for first in range(0, len(array), rows_in_a_piece):
            yield array[first : first + rows_in_a_piece]


def _native(dtype: np.dtype) -> np.dtype:
    return dtype.newbyteorder("=")
