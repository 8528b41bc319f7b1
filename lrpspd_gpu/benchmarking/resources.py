"""What each kernel needs of a GPU, from NVRTC's own report. This needs no driver."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any, NamedTuple

from ..backends.base import usable_cores
from ..backends.cuda.arguments import lay_out
from ..backends.cuda.backend import LANES, block_shape
from ..backends.cuda.source import compile_options, kernel_files, kernel_source, scratch_parameters
from ..backends.fields import Shape
from ..model.errors import BackendError


class Limits(NamedTuple):
    """Of one multiprocessor, from NVIDIA's table of compute capabilities."""

    warps: int
    blocks: int
    shared_bytes: int
    reserved_bytes: int  # for each block


ARCHITECTURES = {
    75: Limits(32, 16, 64 << 10, 0),
    80: Limits(64, 32, 164 << 10, 1024),
    90: Limits(64, 32, 228 << 10, 1024),
    120: Limits(48, 24, 100 << 10, 1024),
}
TYPICAL = Shape(depots=10, nodes=110, width=120, longest=7)
_REGISTERS = 65536
_REPORT = re.compile(
    r"Function properties for (\w+)\n\D*(\d+) bytes stack frame, "
    r"(\d+) bytes spill stores, (\d+) bytes spill loads\n\D*(\d+) registers"
)


class Use(NamedTuple):
    kernel: str
    architecture: int
    registers: int
    spills: int
    stack: int
    shared: int  # bytes for a block, at 100 customers and 10 depots
    occupancy: float


def resource_report() -> Iterator[Use]:
    targets = list(product(kernel_files(), ARCHITECTURES))
    with ThreadPoolExecutor(usable_cores()) as pool:
        logs = pool.map(lambda target: compile_log(kernel_source(target[0]), target[1]), targets)
        for (file, architecture), log in zip(targets, logs):
            for function, *numbers in _REPORT.findall(log):
                stack, stores, loads, registers = map(int, numbers)
                structs = tuple(struct for _, struct in scratch_parameters(file, function))
                warps, shared = block_shape(lay_out(structs, TYPICAL)[1])
                share = _occupancy(ARCHITECTURES[architecture], registers, warps, shared)
                yield Use(function, architecture, registers, stores + loads, stack, shared, share)


def _occupancy(limits: Limits, registers: int, warps: int, shared: int) -> float:
    """Registers are granted in eights, to warps in fours."""
    by_registers = _REGISTERS // (-(-registers // 8) * 8 * LANES) // 4 * 4 // warps
    by_memory = limits.shared_bytes // max(1, shared + limits.reserved_bytes)
    return min(limits.blocks, limits.warps // warps, by_registers, by_memory) * warps / limits.warps


def compile_log(source: str, architecture: int, shape: Shape = TYPICAL) -> str:
    try:
        from cuda.bindings import nvrtc

        program: Any = nvrtc.nvrtcCreateProgram(source.encode(), b"kernel.cu", 0, [], [])[1]
    except (ImportError, RuntimeError):
        raise BackendError("NVRTC is not installed; install this package's nvrtc extra") from None
    options = [*compile_options(shape), f"--gpu-architecture=sm_{architecture}", "--ptxas-options=-v", "--no-cache"]
    (failed,) = nvrtc.nvrtcCompileProgram(program, len(options), [option.encode() for option in options])
    log = b" " * nvrtc.nvrtcGetProgramLogSize(program)[1]
    nvrtc.nvrtcGetProgramLog(program, log)
    nvrtc.nvrtcDestroyProgram(program)
    if failed:
        raise BackendError(f"a kernel does not compile for sm_{architecture}:\n{log.decode()}")
    return log.decode()
