"""What each kernel needs of a GPU, from NVRTC's own report. This needs no driver."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import NamedTuple

from ..backends.base import usable_cores
from ..backends.cuda.blocks import Block, block_for
from ..backends.cuda.source import LANES, kernel_files, kernel_parameters, kernel_source
from ..backends.structs.fields import Shape
from ..backends.structs.parts import PARTS
from .machine_code import compiled


class Limits(NamedTuple):
    """These are the limits of one multiprocessor, from NVIDIA's table of compute capabilities."""

    warps: int
    blocks: int
    shared_bytes: int
    reserved_bytes: int  # for each block


ARCHITECTURES = {
    75: Limits(32, 16, 64 << 10, 0),
    80: Limits(64, 32, 164 << 10, 1024),
    86: Limits(48, 16, 100 << 10, 1024),
    90: Limits(64, 32, 228 << 10, 1024),
    120: Limits(48, 24, 100 << 10, 1024),
}
TYPICAL = Shape(depots=10, nodes=110, width=210)  # the widest rows that a search makes
WITH_ALL_PARTS = TYPICAL._replace(types=2, parts=tuple(PARTS))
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


def resource_report(targets: list[tuple[str, int]] | None = None, shape: Shape = TYPICAL) -> Iterator[Use]:
    """Compiles these files for these architectures, or all for all, and yields what each kernel uses."""
    targets = targets or list(product(kernel_files(), ARCHITECTURES))
    with ThreadPoolExecutor(usable_cores()) as pool:
        for uses in pool.map(lambda target: _uses(target[0], target[1], shape), targets):
            yield from uses


def _uses(file: str, architecture: int, shape: Shape) -> list[Use]:
    limits = ARCHITECTURES[architecture]
    room = limits.shared_bytes - limits.reserved_bytes
    blocks: dict[str, Block] = {name: block_for(file, name, shape, room) for name in kernel_parameters(file)}
    first_block = next(iter(blocks.values()))  # A kernel with tables for its block has a file to itself.
    uses = []
    for function, *numbers in _REPORT.findall(compiled(kernel_source(file), architecture, first_block.shape).log):
        stack, stores, loads, registers = map(int, numbers)
        block = blocks[function]
        share = _occupancy(limits, registers, block.warps, block.shared_bytes)
        uses.append(Use(function, architecture, registers, stores + loads, stack, block.shared_bytes, share))
    return uses


def _occupancy(limits: Limits, registers: int, warps: int, shared: int) -> float:
    """Registers are granted in eights, to warps in fours."""
    by_registers = _REGISTERS // (-(-registers // 8) * 8 * LANES) // 4 * 4 // warps
    by_memory = limits.shared_bytes // max(1, shared + limits.reserved_bytes)
    return min(limits.blocks, limits.warps // warps, by_registers, by_memory) * warps / limits.warps
