"""A stand-in for backends/cuda/device.py that compiles the same .cu files with a C++ compiler."""

import ctypes
import hashlib
import os
import re
import subprocess
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from lrpspd_gpu.model.errors import DeviceMemoryError
from lrpspd_gpu.model.paths import cache_folder

from .signatures import check_arguments

COMPILER = os.environ.get("CXX", "g++")
SANITIZE = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O0")
WATCH = ("-fsanitize=thread", "--param=tsan-instrument-func-entry-exit=0")
_RUNTIME, _RACES = (
    Path(__file__)
    .with_name(name)
    .read_text()
    .replace('#include "races.h"', Path(__file__).with_name("races.h").read_text())
    for name in ("cuda_runtime.h", "races.cpp")
)
_ENTRY = """
extern "C" __attribute__((visibility("default")))
int launch_{0}(void** args, unsigned blocks, unsigned threads, unsigned shared, int reverse) {{
    if (threads > MOST_THREADS) abort();  // the block is outside the kernel's launch bounds
    return emulator::launch({0}, args, blocks, threads, shared, reverse);
}}"""


class DeviceArray(np.ndarray):
    """Marks memory as the device's. A kernel refuses any other."""

    __cuda_array_interface__ = None


class PromptStream:
    """Stands for a stream and for its events. All work is done at once; driver.py has streams that are late."""

    def record(self):
        return self

    def wait_event(self, event):
        pass

    def synchronize(self):
        pass


class EmulatedDevice:
    name = "emulator"
    multiprocessors = 1
    most_shared_bytes = 163 * 1024
    xp = np

    def __init__(self, index=None, reverse=False, sanitize=(), memory=2**30, edit=lambda source: source):
        self.reverse, self.sanitize, self.memory, self.edit = reverse, sanitize, memory, edit
        self.launched, self.transferred, self.shared_bytes = [], 0, []

    def owns(self, array):
        return isinstance(array, DeviceArray)

    def current(self):
        return nullcontext()

    def allocate(self, shape, dtype):
        array = np.empty(shape, dtype)
        if array.nbytes > self.memory:
            raise DeviceMemoryError("the emulator is out of memory")
        array.reshape(-1).view(np.uint8)[:] = 0xA5
        return array.view(DeviceArray)

    def upload(self, array):
        assert not self.owns(array)
        self.transferred += array.nbytes
        copy = self.allocate(array.shape, array.dtype)
        copy[...] = array
        return copy

    def download(self, array):
        assert self.owns(array)
        self.transferred += array.nbytes
        return np.array(array)

    def borrow(self, array):
        assert self.owns(array)
        return array

    def let_go(self, array):
        assert self.owns(array)

    def pin(self, size):
        return np.full(size, 0xA5, np.uint8)

    def stream(self):
        return PromptStream()

    new_stream = stream

    def copy(self, target, source, size, stream):
        self.transferred += size
        ctypes.memmove(target, source, size)

    def address(self, array):
        assert self.owns(array), "a host array was passed to a kernel"
        return array.ctypes.data

    def free_memory(self):
        return self.memory

    def resident_blocks(self, kernel, threads, shared_bytes):
        return 3

    def seconds(self, action):
        began = time.perf_counter()
        action()
        return time.perf_counter() - began

    def compile(self, source, function, options):
        source = self.edit(source)
        entries = "".join(_ENTRY.format(name) for name in re.findall(r"^KERNEL (\w+)\(", source, re.MULTILINE))
        flags = [*options, "-O1", "-fPIC", "-fvisibility=hidden", "-fno-strict-aliasing", "-fcf-protection=none"]
        library = _build(_RUNTIME + "#line 1\n" + source + entries, flags + list(self.sanitize))
        return function, getattr(ctypes.CDLL(str(library)), f"launch_{function}"), source, options

    def launch(self, kernel, blocks, threads, shared_bytes, args):
        function, entry, source, options = kernel
        assert 1 <= blocks < 2**31, "the grid is outside CUDA's limits"
        assert threads % 32 == 0 and threads >= 32, "the block is not made of warps"
        assert shared_bytes <= self.most_shared_bytes, "more shared memory than CUDA grants"
        assert sum(arg.nbytes for arg in args) <= 4096, "more parameters than CUDA takes"
        check_arguments(source, function, options, tuple(arg.dtype.names for arg in args))
        self.launched.append(function)
        self.shared_bytes.append(shared_bytes)
        pointers = (ctypes.c_void_p * len(args))(*(arg.ctypes.data for arg in args))
        stuck = entry(pointers, blocks, threads, shared_bytes, int(self.reverse))
        assert stuck >= 0, f"{function}: lanes race at the end of\n" + "\n".join(source.splitlines()[:-stuck][-8:])
        assert not stuck, f"{function}: not all threads reached `{source.splitlines()[stuck - 1].strip()}`"


def _build(text, flags):
    objects = [_object(text, flags)]
    if WATCH[0] in flags:
        objects.append(_object(_RACES, ["-O2", "-fPIC", "-fvisibility=hidden"]))
    # The sanitizer's flags stay out of a watched link, so that its hooks are ours and not its library's.
    return _cached(".so", "-shared", *(flag for flag in flags if flag in SANITIZE), *objects)


def _object(text, flags):
    return _cached(".o", *flags, "-c", "-x", "c++", "-", input=text)


def _cached(suffix, *arguments, input=None):
    digest = hashlib.sha256(repr((arguments, input, COMPILER)).encode()).hexdigest()[:20]
    path = cache_folder() / "emulator" / f"{digest}{suffix}"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        _compiler(*arguments, "-o", partial, input=input)
        partial.replace(path)
    return path


def _compiler(*arguments, input=None):
    clean = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    done = subprocess.run([COMPILER, *arguments], input=input, text=True, capture_output=True, env=clean)
    assert done.returncode == 0, done.stderr[:3000]
