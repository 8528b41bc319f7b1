"""The only file that touches CuPy. Tests put an emulator in its place."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...model.errors import BackendError, DeviceMemoryError

_OUT_OF_MEMORY = 2  # the same number in the runtime's errors and in the driver's


class Device:
    def __init__(self, index: int | None = None) -> None:
        try:
            import cupy
        except ImportError as error:
            missing = "is not installed" if error.name == "cupy" else f"cannot be imported ({_brief(error)})"
            raise BackendError(f"CuPy {missing}; install this package's cuda12 or cuda13 extra") from None
        self._cupy = self.xp = cupy
        try:
            # CuPy imports without a driver, and fails only here.
            count = cupy.cuda.runtime.getDeviceCount()
            self._device = cupy.cuda.Device(index)
            properties = cupy.cuda.runtime.getDeviceProperties(self._device.id) if self._device.id < count else None
        except Exception as error:
            raise BackendError(f"CuPy finds no usable NVIDIA driver or GPU ({_brief(error)})") from None
        if properties is None:
            raise BackendError(f"there is no CUDA device {self._device.id}; this machine has {count}")
        if properties["major"] < 7:
            raise BackendError("the GPU is too old: the kernels need compute capability 7.0")
        self.name = f"{properties['name'].decode()} (device {self._device.id})"
        self.multiprocessors: int = properties["multiProcessorCount"]

    def owns(self, array: object) -> bool:
        return isinstance(array, self._cupy.ndarray) and array.device.id == self._device.id

    @contextmanager
    def current(self) -> Iterator[None]:
        """Array operations run on this device, and each of CuPy's errors becomes a BackendError."""
        cuda = self._cupy.cuda
        try:
            with cuda.Device(self._device.id):
                yield
        except (cuda.memory.OutOfMemoryError, cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            if getattr(error, "status", _OUT_OF_MEMORY) == _OUT_OF_MEMORY:
                raise DeviceMemoryError(f"{self.name} is out of memory ({_brief(error)})") from None
            raise BackendError(f"{self.name} failed ({_brief(error)}); --backend cpu does without it") from None

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Any:
        with self.current():
            return self._cupy.empty(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        """`cupy.array` would stage the whole array in pinned memory, and its pool would keep that."""
        source, copy = np.ascontiguousarray(array), self.allocate(array.shape, array.dtype)
        with self.current():
            stream = self._cupy.cuda.get_current_stream()
            copy.data.copy_from_host_async(source.ctypes.data, source.nbytes, stream)
            stream.synchronize()  # so that any other stream may read it
        return copy

    def download(self, array: Any) -> np.ndarray:
        with self.current():
            return self._cupy.asnumpy(array)

    def address(self, array: Any) -> int:
        return array.data.ptr

    def free_memory(self) -> int:
        """Within the pool's limit. What the pool holds idle may be in fragments, so only half of that counts."""
        with self.current():
            pool = self._cupy.get_default_memory_pool()
            allowed = max(0, pool.get_limit() - pool.total_bytes()) if pool.get_limit() else math.inf
            return min(self._device.mem_info[0], allowed) + pool.free_bytes() // 2

    def resident_blocks(self, kernel: Any, threads: int, shared_bytes: int) -> int:
        """How many blocks of a kernel the whole device runs at once."""
        with self.current():
            occupancy = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
            return max(1, occupancy(kernel.kernel.ptr, threads, shared_bytes)) * self.multiprocessors

    def compile(self, source: str, function: str, options: tuple[str, ...]) -> Any:
        try:
            with self.current():
                return self._cupy.RawModule(code=source, options=options).get_function(function)
        except BackendError:
            raise
        except Exception as error:
            raise BackendError(f"the CUDA kernel {function} did not compile ({_brief(error)})") from None

    def launch(self, kernel: Any, blocks: int, threads: int, shared_bytes: int, args: list[np.ndarray]) -> None:
        """CuPy passes a NumPy array of one element by value, which is how the structs travel."""
        with self.current():
            kernel((blocks,), (threads,), tuple(args), shared_mem=shared_bytes)

    def seconds(self, action: Callable[[], object]) -> float:
        with self.current():
            began, ended = self._cupy.cuda.Event(), self._cupy.cuda.Event()
            began.record()
            action()
            ended.record()
            ended.synchronize()
            return self._cupy.cuda.get_elapsed_time(began, ended) / 1000


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:300]
