"""The CUDA backend: one warp for each row, with its scratch in shared memory where that fits."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..base import Backend, announce_compilation
from ..fields import Shape
from ..structs import Array, Batch
from .arguments import Pointer, lay_out, pack
from .source import compile_options, kernel_source, scratch_parameters

LANES = 32
WARPS_IN_A_BLOCK = 4
SHARED_BYTES = 48 * 1024  # what every architecture gives a block without opting in
_BLOCKS_ON_A_MULTIPROCESSOR = 16
_MOST_SHARED_FOR_A_WARP = SHARED_BYTES // 2  # beyond this, too few warps would be resident


class DeviceBatch(NamedTuple):
    first: int
    last: int
    seed: int
    step: int
    scratch: Any
    scratch_bytes: int


def block_shape(scratch_bytes: int) -> tuple[int, int]:
    """The warps in a block, and its shared bytes. None are shared if the scratch goes to global memory."""
    if scratch_bytes > _MOST_SHARED_FOR_A_WARP:
        return WARPS_IN_A_BLOCK, 0
    warps = min(WARPS_IN_A_BLOCK, SHARED_BYTES // max(scratch_bytes, 1))
    return warps, warps * scratch_bytes


class CudaBackend(Backend):
    name = "cuda"
    code_path = "CUDA kernels"
    reason = "the GPU passed its self-test"

    def __init__(self, device: Any) -> None:
        self.device = device
        self.description = device.name
        self.threads = device.multiprocessors * _BLOCKS_ON_A_MULTIPROCESSOR
        self.compile_seconds = 0.0
        self._kernels: dict[tuple[str, tuple[str, ...]], Any] = {}

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        return self.device.allocate(shape, dtype)

    def upload(self, array: np.ndarray) -> Array:
        return self.device.upload(array)

    def download(self, array: Array) -> np.ndarray:
        return self.device.download(array)

    def free_memory(self) -> int:
        return self.device.free_memory()

    def owns(self, array: object) -> bool:
        return self.device.owns(array)

    def seconds(self, action: Callable[[], object]) -> float:
        return self.device.seconds(action)

    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = 0) -> None:
        if batch.last == batch.first:
            return
        kernel, wanted = self._kernel(name, compile_options(shape)), dict(scratch_parameters(*name.rsplit(".", 1)))
        offsets, scratch_bytes = lay_out(tuple(wanted.values()), shape)
        placed = list(args)
        for place, struct in zip(wanted, offsets):
            placed.insert(place, struct)
        warps, shared_bytes = block_shape(scratch_bytes)
        # Warps stride over the rows, so the grid need only fill the device.
        blocks = min(-(-(batch.last - batch.first) // warps), self.threads)
        scratch: Any = Pointer(0, np.int8)
        if scratch_bytes and not shared_bytes:
            blocks = max(1, min(blocks, self.free_memory() // 4 // (warps * scratch_bytes)))
            scratch = self.empty((blocks * warps * scratch_bytes,), np.int8)
        packed = [pack(arg, self.device.address) for arg in (DeviceBatch(*batch, scratch, scratch_bytes), *placed)]
        self.device.launch(kernel, blocks, warps * LANES, shared_bytes, packed)

    def _kernel(self, name: str, options: tuple[str, ...]) -> Any:
        if (name, options) not in self._kernels:
            began = time.perf_counter()
            file, function = name.rsplit(".", 1)
            self._kernels[name, options] = self.device.compile(kernel_source(file), function, options)
            self.compile_seconds += (took := time.perf_counter() - began)
            if took > 0.5:  # CuPy does not say whether its cache had the kernel
                announce_compilation("CUDA")
        return self._kernels[name, options]
