"""A stand-in for NVIDIA's driver and runtime, under the real CuPy. Import it before CuPy.

CuPy's modules call the driver through C function pointers that its two binding modules export, and this replaces
those. Device memory is host memory. NVRTC compiles every kernel, and the project's then run on the emulator.
CuPy's own kernels cannot, so NumPy fills in the results of the few array methods that the product uses.
There are two GPUs, which cannot read each other's memory.

Work is done at once, except on the streams that a test makes late. There it is put off until something waits for it,
which is the worst that a real GPU may do, so a missing wait gives a wrong answer.
"""

import ctypes
import itertools
import os
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from ctypes import c_float, c_int, c_size_t, c_ssize_t, c_uint, py_object
from dataclasses import dataclass, field

import numpy as np
from cupy_backends.cuda.api import driver, runtime

from lrpspd_gpu.backends.cuda.device import Device
from tests.emulator import EmulatedDevice


@dataclass
class Gpu:
    current_device: int = 0
    device_of_lent_memory: int = 0  # the driver gives this for any address that it is asked about
    free_bytes: int = 2**32
    largest_allocation: int = 2**32
    pinned_bytes: int = 0
    foreign_launches: int = 0
    streams: set = field(default_factory=set)
    launches_left: float = float("inf")
    fault: int = 0  # the error number once no launches are left
    lost: bool = False  # every later call fails too
    is_late: Callable[[int], bool] = lambda stream: False
    skips_waits: Callable[[int | str], bool] = lambda waiter: False  # a planted fault, of a stream or the "host"
    log: list = field(default_factory=list)  # copies and kernels when they are done, and each wait of the host
    arguments: list = field(default_factory=list)  # the bytes that each launch was given


gpu = Gpu()
_libc, _handles, _kept, _emulated, _events = ctypes.CDLL(None), itertools.count(1000), [], {}, {}
_libc.aligned_alloc.restype, _libc.aligned_alloc.argtypes, _libc.free.argtypes = c_ssize_t, [c_size_t] * 2, [c_ssize_t]
ctypes.pythonapi.PyCapsule_SetPointer.argtypes = [py_object, ctypes.c_void_p]
POINTER = c_ssize_t
_granted = {}  # the shared bytes that each kernel has asked for
_argument_sizes = {}  # for each kernel
_on_device, _pinned = [], []  # ranges of addresses
_queues = defaultdict(deque)  # the work that each stream has put off
_unreached = {}  # the stream of each event that is still in a queue
_working = threading.RLock()  # The emulator runs one kernel at a time.
_DEFAULT_STREAM = 0


def _replace(module, name, result, arguments, function):
    _kept.append(ctypes.CFUNCTYPE(result, *arguments)(function))
    ctypes.pythonapi.PyCapsule_SetPointer(module.__pyx_capi__[name], ctypes.cast(_kept[-1], ctypes.c_void_p))
    setattr(module, name, function)


def _nothing(*_):
    return None


def _handle(*_):
    return next(_handles)


def _allocate(size, ranges):
    address = _libc.aligned_alloc(512, -(-size // 512) * 512)
    ranges.append(range(address, address + size))
    return address


def _pin(size, _flags):
    gpu.pinned_bytes += size
    return _allocate(size, _pinned)


def _lies_in(ranges, address):
    return any(address in addresses for addresses in ranges)


def _queue(stream):
    return _queues[_DEFAULT_STREAM if stream == runtime.streamLegacy else stream]


def _submit(stream, work):
    _queue(stream).append(work)
    if not gpu.is_late(stream):
        _finish(stream)


def _finish(stream):
    with _working:
        while _queue(stream):
            _queue(stream).popleft()()


def finish_all_streams():
    for stream in list(_queues):
        _finish(stream)


def _reach(event):
    with _working:
        while event in _unreached:
            _queue(_unreached[event]).popleft()()


def _record(event, stream):
    def happen():
        _unreached.pop(event, None)
        _events[event] = time.perf_counter()

    _unreached[event] = stream
    _submit(stream, happen)


def _stream_waits(stream, event, *_):
    if not gpu.skips_waits(stream):
        _submit(stream, lambda: _reach(event))


def _host_waits_for_event(event):
    if not gpu.skips_waits("host"):
        _reach(event)


def _host_waits_for_stream(stream):
    gpu.log.append("wait for a stream")
    _finish(stream)


def _copy(target, source, size, _kind, stream=_DEFAULT_STREAM):
    """A copy is only asynchronous if the host's side is pinned."""

    def move():
        gpu.log.append("up" if _lies_in(_on_device, target) else "down")
        ctypes.memmove(target, source, size)

    _submit(stream, move)
    if not all(_lies_in(_on_device + _pinned, address) for address in (target, source)):
        _host_waits_for_stream(stream)


def _blocking_copy(target, source, size, kind):
    _copy(target, source, size, kind)
    _finish(_DEFAULT_STREAM)


def _launch(function, blocks, _y, _z, threads, _ty, _tz, shared_bytes, stream, arguments, _extra):
    if function not in _emulated:
        gpu.foreign_launches += 1
        _finish(stream)  # NumPy is about to read what this kernel would.
        return
    name, entry = _emulated[function]
    sizes = _argument_sizes[function]
    values = [ctypes.string_at(*place) for place in zip((POINTER * len(sizes)).from_address(arguments), sizes)]
    gpu.streams.add(stream)
    gpu.arguments.append(b"".join(values))

    def run():
        gpu.log.append(name)
        assert not entry((ctypes.c_char_p * len(values))(*values), blocks, threads, shared_bytes, 0)

    _submit(stream, run)


def _attributes(address):
    return runtime.PointerAttributes(gpu.device_of_lent_memory, address, 0, runtime.memoryTypeDevice)


_PROPERTIES = {
    "major": 8,
    "minor": 0,
    "name": b"stand-in",
    "multiProcessorCount": 2,
    "sharedMemPerBlockOptin": 99 << 10,
}
for _call in (
    ("getDevice", c_int, [], lambda: gpu.current_device),
    ("getDeviceCount", c_int, [], lambda: 2),
    ("setDevice", py_object, [c_int], lambda index: setattr(gpu, "current_device", index)),
    ("deviceCanAccessPeer", c_int, [c_int, c_int], lambda *_: 0),
    ("_ensure_context", py_object, [], _nothing),
    ("deviceGetAttribute", c_int, [c_int, c_int], lambda name, _: 8 * (name == 75)),  # compute capability 8.0
    ("getDeviceProperties", py_object, [c_int], lambda _: _PROPERTIES),
    ("driverGetVersion", c_int, [], lambda: 13090),
    ("memGetInfo", py_object, [], lambda: (gpu.free_bytes, 2**32)),
    ("malloc", POINTER, [c_size_t], lambda size: _allocate(size, _on_device)),
    ("free", py_object, [POINTER], _nothing),
    ("hostAlloc", POINTER, [c_size_t, c_uint], _pin),
    ("freeHost", py_object, [POINTER], _nothing),
    ("memcpy", py_object, [POINTER, POINTER, c_size_t, c_int], _blocking_copy),
    ("memcpyAsync", py_object, [POINTER, POINTER, c_size_t, c_int, POINTER], _copy),
    ("pointerGetMemoryType", c_int, [POINTER], lambda _: 0),
    ("pointerGetAttributes", py_object, [POINTER], _attributes),
    ("deviceSynchronize", py_object, [], finish_all_streams),
    ("streamCreateWithFlags", POINTER, [c_uint], _handle),
    ("streamCreateWithPriority", POINTER, [c_uint, c_int], _handle),
    ("streamIsCapturing", c_int, [POINTER], lambda _: 0),
    ("streamSynchronize", py_object, [POINTER], _host_waits_for_stream),
    ("streamWaitEvent", py_object, [POINTER, POINTER], _stream_waits),
    ("streamDestroy", py_object, [POINTER], _nothing),
    ("eventCreateWithFlags", POINTER, [c_uint], _handle),
    ("eventRecord", py_object, [POINTER, POINTER], _record),
    ("eventElapsedTime", c_float, [POINTER, POINTER], lambda began, ended: 1000 * (_events[ended] - _events[began])),
    ("eventQuery", py_object, [POINTER], lambda _: 0),
    ("eventSynchronize", py_object, [POINTER], _host_waits_for_event),
    ("eventDestroy", py_object, [POINTER], _nothing),
):
    _replace(runtime, *_call)
for _call in (
    ("moduleLoadData", POINTER, [py_object], _handle),
    ("moduleGetFunction", POINTER, [POINTER, py_object], _handle),
    ("funcSetAttribute", py_object, [POINTER, c_int, c_int], lambda kernel, _, size: _granted.update({kernel: size})),
    ("moduleUnload", py_object, [POINTER], _nothing),
    ("occupancyMaxActiveBlocksPerMultiprocessor", c_int, [POINTER, c_int, c_size_t], lambda *_: 2),
    ("launchKernel", py_object, [POINTER, *[c_uint] * 7, POINTER, POINTER, POINTER], _launch),
):
    _replace(driver, *_call)

os.environ["CUPY_ACCELERATORS"] = ""  # CUB has its own runtime, so its reductions would go unseen and unfilled.
import cupy  # noqa: E402

_compile = Device.compile


class _Kernel:
    """An exception cannot leave a ctypes callback, so a launch fails here, with the error that CuPy would raise."""

    def __init__(self, real):
        vars(self).update(real=real, kernel=real.kernel)

    def __setattr__(self, name, value):
        setattr(self.real, name, value)

    def __call__(self, *args, **keywords):
        gpu.launches_left -= 1
        if gpu.launches_left < 0:
            raise _driver_error(gpu.fault)
        assert keywords["shared_mem"] <= _granted.get(self.kernel.ptr, 48 << 10), "the kernel did not ask for that much"
        _argument_sizes[self.kernel.ptr] = [argument.nbytes for argument in args[2]]
        self.real(*args, **keywords)


def _driver_error(number):
    """Its constructor would ask the driver for the text."""
    error = driver.CUDADriverError.__new__(driver.CUDADriverError, f"CUDA_ERROR_{number}")
    error.status = number
    return error


def _compile_for_both(device, source, function, options):
    real = _compile(device, source, function, options)
    _emulated[real.kernel.ptr] = EmulatedDevice().compile(source, function, options)[:2]
    return _Kernel(real)


def _pool_allocation(size):
    if gpu.lost and gpu.launches_left <= 0:
        raise runtime.CUDARuntimeError(gpu.fault)
    if size > gpu.largest_allocation:
        raise cupy.cuda.memory.OutOfMemoryError(size, 0)
    return cupy.get_default_memory_pool().malloc(size)


def on_host(array):
    """A NumPy view of a CuPy array's memory."""
    if not array.size:
        return np.empty(array.shape, array.dtype)
    first = np.frombuffer((ctypes.c_char * array.itemsize).from_address(array.data.ptr), array.dtype)
    return np.lib.stride_tricks.as_strided(first, array.shape, array.strides)


def _filled_in_by_numpy(name):
    real = getattr(cupy.ndarray, name)

    def method(array, *args, **keywords):
        before, result = gpu.foreign_launches, real(array, *args, **keywords)
        if gpu.foreign_launches > before:
            on_host(result)[...] = getattr(on_host(array), name)(*args, **keywords)
        return result

    return method


Device.compile = _compile_for_both
cupy.cuda.set_allocator(_pool_allocation)
for _name in "min", "argmin", "clip", "astype", "reshape":
    setattr(cupy.ndarray, _name, _filled_in_by_numpy(_name))
