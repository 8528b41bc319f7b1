"""The only file that touches CuPy. Tests put an emulator in its place."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.errors import BackendError


class Device:
    def __init__(self, index: int | None = None) -> None:
        try:
            import cupy
        except ImportError as error:
            missing = "is not installed" if error.name == "cupy" else f"cannot be imported ({_brief(error)})"
            raise BackendError(f"CuPy {missing}; install this package's cuda12 or cuda13 extra") from None
        self._cupy = cupy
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

    def current(self) -> Any:
        """A context in which array operations run on this device."""
        return self._cupy.cuda.Device(self._device.id)

    def allocate(self, shape: tuple[int, ...], dtype: type) -> Any:
        with self.current():
            return self._cupy.empty(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        with self.current():
            return self._cupy.array(array, order="C")

    def download(self, array: Any) -> np.ndarray:
        with self.current():
            return self._cupy.asnumpy(array)

    def address(self, array: Any) -> int:
        return array.data.ptr

    def free_memory(self) -> int:
        with self.current():
            return self._device.mem_info[0] + self._cupy.get_default_memory_pool().free_bytes()

    def compile(self, source: str, function: str, options: tuple[str, ...]) -> Any:
        try:
            with self.current():
                return self._cupy.RawModule(code=source, options=options).get_function(function)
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
