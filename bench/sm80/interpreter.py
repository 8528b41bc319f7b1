"""Builds the interpreter in native/, and runs a launch on it."""

import ctypes
import hashlib
import os
import shutil
import struct
import subprocess
from ctypes import POINTER, Structure, c_char_p, c_int, c_uint64, c_void_p
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lrpspd_gpu.model.errors import BackendError
from lrpspd_gpu.model.paths import cache_folder

from .decoding import Decoded
from .kernel import Kernel

LANES = 32
_SOURCES = Path(__file__).with_name("native")
_FLAGS = "-std=c++17", "-O2", "-shared", "-fPIC"
_COUNTERS = np.dtype([(name, np.int64) for name in ("executions", "lanes", "lines", "passes")])
_CONSTANT_BANKS = 4
_START_OF_THE_ARGUMENTS = 0x160  # in the first bank of constants
_STACK_BYTES = 4096
# No address of the host is as high as these.
_SHARED_WINDOW = 1 << 60
_LOCAL_WINDOW = 1 << 61


class Fault(Exception):
    """The code did what a GPU would not allow, or reached an instruction that the interpreter does not know."""


class Trace(NamedTuple):
    """What happened in a launch."""

    kernel: Kernel
    counters: np.ndarray  # It has a record for each instruction, as native/launch.h describes it.
    warp_instructions: np.ndarray  # Each warp executed this many.
    blocks: int
    shared_bytes: int  # Each block had this many.


class _Bytes(Structure):
    _fields_ = [("data", c_void_p), ("size", c_uint64)]


class _Launch(Structure):
    _fields_ = [
        ("code", POINTER(Decoded)),
        ("length", c_int),
        ("memory", _Bytes),
        ("constants", _Bytes * _CONSTANT_BANKS),
        ("shared_window", c_uint64),
        ("local_window", c_uint64),
        ("stack_bytes", c_int),
        ("blocks", c_int),
        ("threads", c_int),
        ("shared_bytes", c_int),
        ("counters", c_void_p),
        ("warp_instructions", c_void_p),
        ("latest", c_int),
    ]


def run(kernel: Kernel, memory: np.ndarray, blocks: int, threads: int, shared_bytes: int, arguments: bytes) -> Trace:
    """Executes a launch, which may touch no global memory but `memory`."""
    length = len(kernel.decoded)
    counters = np.zeros(length, _COUNTERS)
    warp_instructions = np.zeros(blocks * threads // LANES, np.int64)
    launch = _Launch(
        code=(Decoded * length)(*kernel.decoded),
        length=length,
        memory=_Bytes(memory.ctypes.data, memory.nbytes),
        shared_window=_SHARED_WINDOW,
        local_window=_LOCAL_WINDOW,
        stack_bytes=_STACK_BYTES,
        blocks=blocks,
        threads=threads,
        shared_bytes=shared_bytes,
        counters=counters.ctypes.data,
        warp_instructions=warp_instructions.ctypes.data,
    )
    banks = {0: _constants_of_the_driver(blocks, threads) + arguments, **kernel.constants}
    for number, contents in banks.items():
        launch.constants[number] = _Bytes(ctypes.cast(c_char_p(contents), c_void_p), len(contents))
    if reason := _library().run(ctypes.byref(launch)):
        raise Fault(f"{kernel.name}: {reason.decode()}, at `{kernel.instructions[launch.latest].text}`")
    return Trace(kernel, counters, warp_instructions, blocks, shared_bytes)


def _constants_of_the_driver(blocks: int, threads: int) -> bytes:
    """A kernel finds here the three sizes of a block and of the grid, the two windows, and the top of its stack."""
    known = struct.pack("<3I3IQQI", threads, 1, 1, blocks, 1, 1, _SHARED_WINDOW, _LOCAL_WINDOW, _STACK_BYTES)
    return known.ljust(_START_OF_THE_ARGUMENTS, b"\0")


@cache
def _library() -> ctypes.CDLL:
    """The build is kept in the package's cache, under a hash of all that it depends on."""
    compiler = os.environ.get("CXX", "g++")
    if not shutil.which(compiler):
        raise BackendError(f"the interpreter needs a C++ compiler, and {compiler} is not installed; CXX names another")
    command = [compiler, *_FLAGS]
    sources = [path.read_text() for path in sorted(_SOURCES.iterdir())]
    digest = hashlib.sha256(repr((command, sources)).encode()).hexdigest()[:20]
    path = cache_folder() / "sm80" / f"{digest}.so"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")  # Another process may be building it too.
        subprocess.run([*command, _SOURCES / "interpreter.cpp", "-o", unfinished], check=True)
        unfinished.replace(path)
    library = ctypes.CDLL(str(path))
    library.run.restype = c_char_p
    return library
