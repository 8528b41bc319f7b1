"""The only file that touches CuPy. Tests put an emulator in its place."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...model.errors import BackendError, DeviceMemoryError

_OUT_OF_MEMORY = 2  # It has the same number in the runtime's errors and in the driver's.
_LEAST_COMPUTE_CAPABILITY = 7  # The kernels use `__match_any_sync`, which older GPUs lack.
USUAL_SHARED_BYTES = 48 * 1024  # Every architecture gives a block this much without being asked.
_LONGEST_QUOTE = 300  # A message quotes this many characters of CuPy's own.


class Device:
    """One GPU: its memory, its compiler and its launches. Without an index it is CuPy's current one."""

    def __init__(self, index: int | None = None) -> None:
        try:
            import cupy
        except ImportError as error:
            missing = "is not installed" if error.name == "cupy" else f"cannot be imported ({brief(error)})"
            raise BackendError(f"CuPy {missing}; install this package's cuda12 or cuda13 extra") from None
        self._cupy = cupy
        self.xp = cupy
        try:
            # CuPy imports without a driver, and fails only here.
            count = cupy.cuda.runtime.getDeviceCount()
            self._device = cupy.cuda.Device(index)
            exists = self._device.id < count
            properties = cupy.cuda.runtime.getDeviceProperties(self._device.id) if exists else {}
        except Exception as error:
            raise BackendError(f"CuPy finds no usable NVIDIA driver or GPU ({brief(error)})") from None
        if not exists:
            raise BackendError(f"there is no CUDA device {self._device.id}; this machine has {count}")
        if properties["major"] < _LEAST_COMPUTE_CAPABILITY:
            raise BackendError(f"the GPU is too old: the kernels need compute capability {_LEAST_COMPUTE_CAPABILITY}.0")
        self.index: int = self._device.id
        self.name = f"{properties['name'].decode()} (device {self._device.id})"
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.most_shared_bytes: int = properties["sharedMemPerBlockOptin"]  # for a block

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
            status = getattr(error, "status", _OUT_OF_MEMORY)  # Only the memory pool's own error has no status.
            if status == _OUT_OF_MEMORY:
                raise DeviceMemoryError(f"{self.name} is out of memory ({brief(error)})") from None
            raise BackendError(f"{self.name} failed ({brief(error)}); --backend cpu does without it") from None

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> Any:
        with self.current():
            return self._cupy.empty(shape, dtype)

    def upload(self, array: np.ndarray) -> Any:
        """`cupy.array` would stage the whole array in pinned memory, and its pool would keep that."""
        source = np.ascontiguousarray(array)
        copy = self.allocate(array.shape, array.dtype)
        with self.current():
            stream = self._cupy.cuda.get_current_stream()
            copy.data.copy_from_host_async(source.ctypes.data, source.nbytes, stream)
            stream.synchronize()  # After this, any other stream may read the copy.
        return copy

    def download(self, array: Any) -> np.ndarray:
        with self.current():
            return self._cupy.asnumpy(array)

    def borrow(self, values: Any) -> Any:
        """Views a user's array on any GPU. That GPU's current stream may read it, after its producer's work.

        DLPack comes first, since PyTorch names no stream in its CUDA Array Interface. CuPy hands the current stream to
        a DLPack producer, which makes it wait, and itself waits for the stream that an interface names.
        """
        with self.current():
            if isinstance(values, self._cupy.ndarray):
                array = values
            elif hasattr(values, "__dlpack__") and hasattr(values, "__dlpack_device__"):
                array = self._cupy.from_dlpack(values)
            else:
                array = self._from_interface(values)
        if any(offset % array.itemsize for offset in (array.data.ptr, *array.strides)):
            raise ValueError("its entries are not aligned, so a GPU cannot read them")
        return array

    def _from_interface(self, values: Any) -> Any:
        """The array's own GPU is made current, or CuPy would copy it and wait for the wrong GPU's default stream."""
        cuda = self._cupy.cuda
        address, _is_read_only = values.__cuda_array_interface__["data"]
        index = cuda.runtime.pointerGetAttributes(address).device if address else self.index  # An empty one has none.
        with cuda.Device(index):
            return self._cupy.asarray(values)

    def let_go(self, array: Any) -> None:
        """Waits for the kernels if the memory is not the pool's, since its owner may reuse it on another stream."""
        if not isinstance(array.data.mem, self._cupy.cuda.memory.PooledMemory):
            with self.current():
                self.stream().synchronize()

    def pin(self, size: int) -> np.ndarray:
        """Returns bytes of host memory that the bus can reach. They bypass CuPy's pool, which would never free them."""
        with self.current():
            memory = self._cupy.cuda.PinnedMemory(size)
        return np.frombuffer(self._cupy.cuda.PinnedMemoryPointer(memory, 0), np.uint8, size)

    def stream(self) -> Any:
        """Returns the caller's stream, to which launches go."""
        with self.current():
            return self._cupy.cuda.get_current_stream()

    def new_stream(self) -> Any:
        """Returns a stream that does not take turns with the default one."""
        with self.current():
            return self._cupy.cuda.Stream(non_blocking=True)

    def copy(self, target: int, source: int, size: int, stream: Any) -> None:
        """Queues a copy of bytes between two addresses, in pinned memory or on the device, which must be current."""
        runtime = self._cupy.cuda.runtime
        runtime.memcpyAsync(target, source, size, runtime.memcpyDefault, stream.ptr)

    def address(self, array: Any) -> int:
        return array.data.ptr

    def free_memory(self) -> int:
        """Keeps within the pool's limit. What the pool holds idle may be in fragments, so only half of it counts."""
        with self.current():
            pool = self._cupy.get_default_memory_pool()
            free, _total = self._device.mem_info
            limit = pool.get_limit()  # It is 0 if there is none.
            if limit:
                free = min(free, max(0, limit - pool.total_bytes()))
            return free + pool.free_bytes() // 2

    def resident_blocks(self, kernel: Any, threads: int, shared_bytes: int) -> int:
        """Returns how many blocks of a kernel the whole device runs at once, and lets each have that much memory."""
        with self.current():
            if shared_bytes > USUAL_SHARED_BYTES:
                kernel.max_dynamic_shared_size_bytes = self.most_shared_bytes
            occupancy = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
            on_a_multiprocessor = max(1, occupancy(kernel.kernel.ptr, threads, shared_bytes))
            return on_a_multiprocessor * self.multiprocessors

    def compile(self, source: str, function: str, options: tuple[str, ...]) -> Any:
        try:
            with self.current():
                return self._cupy.RawModule(code=source, options=options).get_function(function)
        except BackendError:
            raise
        except Exception as error:
            raise BackendError(f"the CUDA kernel {function} did not compile ({brief(error)})") from None

    def launch(self, kernel: Any, blocks: int, threads: int, shared_bytes: int, args: list[np.ndarray]) -> None:
        """CuPy passes a NumPy array of one element by value, which is how the structs travel."""
        with self.current():
            kernel((blocks,), (threads,), tuple(args), shared_mem=shared_bytes)

    def seconds(self, action: Callable[[], object]) -> float:
        with self.current():
            began = self._cupy.cuda.Event()
            ended = self._cupy.cuda.Event()
            began.record()
            action()
            ended.record()
            ended.synchronize()
            milliseconds = self._cupy.cuda.get_elapsed_time(began, ended)
            return milliseconds / 1000


def brief(error: Exception) -> str:
    """Returns the start of an error's message, on one line."""
    return " ".join(str(error).split())[:_LONGEST_QUOTE]
