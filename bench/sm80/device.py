"""One multiprocessor of an A100, in place of backends/cuda/device.py. The product's own backend sizes its launches."""

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from lrpspd_gpu.benchmarking.resources import ARCHITECTURES
from lrpspd_gpu.model.errors import DeviceMemoryError

from .interpreter import LANES, Trace, run
from .kernel import Kernel, compile_kernel

LIMITS = ARCHITECTURES[80]
SCHEDULERS = 4
_REGISTERS_OF_A_SCHEDULER = 16384
_REGISTER_GRANULE = 8  # A thread gets its registers in multiples of this.
_SHARED_GRANULE = 128
_ARRAY_GRANULE = 512  # CuPy's pool has the same.
_MEMORY_BYTES = 2**29  # The host only provides the pages that are touched.
_UNWRITTEN = 0xA5


class DeviceArray(np.ndarray):
    """Marks memory as the device's."""

    __cuda_array_interface__ = None


class Device:
    """It keeps a trace of each launch, and never frees memory."""

    name = "interpreter of sm_80"
    multiprocessors = 1
    most_shared_bytes = LIMITS.shared_bytes - LIMITS.reserved_bytes
    xp = np

    def __init__(self) -> None:
        self.traces: list[Trace] = []
        unaligned = np.empty(_MEMORY_BYTES, np.uint8)
        self._memory = unaligned[-unaligned.ctypes.data % _ARRAY_GRANULE :]
        self._used = 0

    def owns(self, array: object) -> bool:
        return isinstance(array, DeviceArray)

    def current(self) -> AbstractContextManager[None]:
        return nullcontext()

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> DeviceArray:
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if size > self.free_memory():
            raise DeviceMemoryError(f"the {self.name} is out of memory")
        space = self._memory[self._used : self._used + size]
        space[:] = _UNWRITTEN
        self._used += _rounded_up(size, _ARRAY_GRANULE)
        return space.view(dtype).reshape(shape).view(DeviceArray)

    def upload(self, array: np.ndarray) -> DeviceArray:
        copy = self.allocate(array.shape, array.dtype)
        copy[...] = array
        return copy

    def download(self, array: DeviceArray) -> np.ndarray:
        return np.array(array)

    def address(self, array: DeviceArray) -> int:
        return array.ctypes.data

    def free_memory(self) -> int:
        return len(self._memory) - self._used

    def compile(self, source: str, function: str, options: tuple[str, ...]) -> Kernel:
        return compile_kernel(source, function, options)

    def resident_blocks(self, kernel: Kernel, threads: int, shared_bytes: int) -> int:
        registers_of_a_warp = LANES * _rounded_up(kernel.registers, _REGISTER_GRANULE)
        warps = min(LIMITS.warps, SCHEDULERS * (_REGISTERS_OF_A_SCHEDULER // registers_of_a_warp))
        by_memory = LIMITS.shared_bytes // _rounded_up(shared_bytes + LIMITS.reserved_bytes, _SHARED_GRANULE)
        return min(LIMITS.blocks, warps * LANES // threads, by_memory)

    def launch(self, kernel: Kernel, blocks: int, threads: int, shared_bytes: int, args: list[np.ndarray]) -> None:
        arguments = b"".join(argument.tobytes() for argument in args)
        self.traces.append(run(kernel, self._memory[: self._used], blocks, threads, shared_bytes, arguments))


def _rounded_up(size: int, granule: int) -> int:
    return math.ceil(size / granule) * granule
