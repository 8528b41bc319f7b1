"""A stand-in for NVIDIA's driver and runtime, under the real CuPy. Import it before CuPy.

CuPy's modules call the driver through C function pointers that its two binding modules export, and this replaces
those. Device memory is host memory. NVRTC compiles every kernel, and the project's then run on the emulator.
CuPy's own kernels cannot, so NumPy fills in the results of the few array methods that the product uses.
"""

import ctypes
import itertools
import time
from ctypes import c_float, c_int, c_size_t, c_ssize_t, c_uint, py_object
from dataclasses import dataclass, field

import numpy as np
from cupy_backends.cuda.api import driver, runtime

from lrpspd_gpu.backends.cuda.device import Device
from tests.emulator import EmulatedDevice


@dataclass
class Gpu:
    free_bytes: int = 2**32
    largest_allocation: int = 2**32
    pinned_bytes: int = 0
    foreign_launches: int = 0
    streams: set = field(default_factory=set)
    launches_left: float = float("inf")
    fault: int = 0  # the error number once no launches are left
    lost: bool = False  # every later call fails too


gpu = Gpu()
_libc, _handles, _kept, _emulated, _events = ctypes.CDLL(None), itertools.count(1000), [], {}, {}
_libc.aligned_alloc.restype, _libc.aligned_alloc.argtypes, _libc.free.argtypes = c_ssize_t, [c_size_t] * 2, [c_ssize_t]
ctypes.pythonapi.PyCapsule_SetPointer.argtypes = [py_object, ctypes.c_void_p]
POINTER = c_ssize_t
_granted = {}  # the shared bytes that each kernel has asked for


def _replace(module, name, result, arguments, function):
    _kept.append(ctypes.CFUNCTYPE(result, *arguments)(function))
    ctypes.pythonapi.PyCapsule_SetPointer(module.__pyx_capi__[name], ctypes.cast(_kept[-1], ctypes.c_void_p))
    setattr(module, name, function)


def _nothing(*_):
    return None


def _handle(*_):
    return next(_handles)


def _allocate(size):
    return _libc.aligned_alloc(512, -(-size // 512) * 512)


def _pin(size, _flags):
    gpu.pinned_bytes += size
    return _allocate(size)


def _copy(target, source, size, *_):
    ctypes.memmove(target, source, size)


def _launch(function, blocks, _y, _z, threads, _ty, _tz, shared_bytes, stream, arguments, _extra):
    if function in _emulated:
        gpu.streams.add(stream)
        assert not _emulated[function](ctypes.c_void_p(arguments), blocks, threads, shared_bytes, 0)
    else:
        gpu.foreign_launches += 1


_PROPERTIES = {
    "major": 8,
    "minor": 0,
    "name": b"stand-in",
    "multiProcessorCount": 2,
    "sharedMemPerBlockOptin": 99 << 10,
}
for _call in (
    ("getDevice", c_int, [], lambda: 0),
    ("getDeviceCount", c_int, [], lambda: 1),
    ("setDevice", py_object, [c_int], _nothing),
    ("_ensure_context", py_object, [], _nothing),
    ("deviceGetAttribute", c_int, [c_int, c_int], lambda name, _: 8 * (name == 75)),  # compute capability 8.0
    ("getDeviceProperties", py_object, [c_int], lambda _: _PROPERTIES),
    ("driverGetVersion", c_int, [], lambda: 13090),
    ("memGetInfo", py_object, [], lambda: (gpu.free_bytes, 2**32)),
    ("malloc", POINTER, [c_size_t], _allocate),
    ("free", py_object, [POINTER], _nothing),
    ("hostAlloc", POINTER, [c_size_t, c_uint], _pin),
    ("freeHost", py_object, [POINTER], _nothing),
    ("memcpy", py_object, [POINTER, POINTER, c_size_t, c_int], _copy),
    ("memcpyAsync", py_object, [POINTER, POINTER, c_size_t, c_int, POINTER], _copy),
    ("pointerGetMemoryType", c_int, [POINTER], lambda _: 0),
    ("deviceSynchronize", py_object, [], _nothing),
    ("streamCreateWithFlags", POINTER, [c_uint], _handle),
    ("streamCreateWithPriority", POINTER, [c_uint, c_int], _handle),
    ("streamIsCapturing", c_int, [POINTER], lambda _: 0),
    ("streamSynchronize", py_object, [POINTER], _nothing),
    ("streamDestroy", py_object, [POINTER], _nothing),
    ("eventCreateWithFlags", POINTER, [c_uint], _handle),
    ("eventRecord", py_object, [POINTER, POINTER], lambda event, _: _events.update({event: time.perf_counter()})),
    ("eventElapsedTime", c_float, [POINTER, POINTER], lambda began, ended: 1000 * (_events[ended] - _events[began])),
    ("eventQuery", py_object, [POINTER], lambda _: 0),
    ("eventSynchronize", py_object, [POINTER], _nothing),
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
        self.real(*args, **keywords)


def _driver_error(number):
    """Its constructor would ask the driver for the text."""
    error = driver.CUDADriverError.__new__(driver.CUDADriverError, f"CUDA_ERROR_{number}")
    error.status = number
    return error


def _compile_for_both(device, source, function, options):
    real = _compile(device, source, function, options)
    _emulated[real.kernel.ptr] = EmulatedDevice().compile(source, function, options)[1]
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
