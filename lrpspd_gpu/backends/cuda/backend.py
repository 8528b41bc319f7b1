"""The CUDA backend: one warp for each row, with its scratch in shared memory where that fits."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import DeviceMemoryError
from ..base import Backend, announce_compilation
from ..structs.core import Array, Batch
from ..structs.fields import Shape
from .arguments import Pointer, lay_out, pack
from .source import compile_options, kernel_source, rows_in_a_warp, scratch_parameters

LANES = 32
WARPS_IN_A_BLOCK = 4
SHARED_BYTES = 48 * 1024  # what every architecture gives a block without opting in
_WORK_OF_A_LAUNCH = 10**7  # for each resident warp: about 0.1 s when they all share their multiprocessor
_MOST_SHARED_FOR_A_WARP = SHARED_BYTES // 2  # beyond this, too few warps would be resident


class DeviceBatch(NamedTuple):
    first: int
    last: int
    seed: int
    step: int
    scratch: Any
    scratch_bytes: int


class Grid(NamedTuple):
    """How a kernel runs on one shape of problem."""

    kernel: Any
    scratch: dict[int, Any]  # offsets, by place among the arguments
    scratch_bytes: int
    warps: int
    shared_bytes: int
    rows_in_a_block: int
    blocks: int  # that are resident at once


def block_shape(scratch_bytes: int) -> tuple[int, int]:
    """The warps in a block, and its shared bytes. None are shared if the scratch goes to global memory."""
    if scratch_bytes > _MOST_SHARED_FOR_A_WARP:
        return WARPS_IN_A_BLOCK, 0
    warps = min(WARPS_IN_A_BLOCK, SHARED_BYTES // max(scratch_bytes, 1))
    return warps, warps * scratch_bytes


class CudaBackend(Backend):
    name = "cuda"
    code_path = "CUDA kernels"
    reason = "the GPU passed its self-test"

    def __init__(self, device: Any) -> None:
        self.device = device
        self.description, self.xp = device.name, device.xp
        self.threads = device.multiprocessors * WARPS_IN_A_BLOCK  # a first guess at a useful batch; see `width`
        self.compile_seconds = 0.0
        self._kernels: dict[tuple[str, tuple[str, ...]], Any] = {}
        self._grids: dict[tuple[str, Shape], Grid] = {}

    def empty(self, shape: tuple[int, ...], dtype: type) -> Array:
        return self.device.allocate(shape, dtype)

    def upload(self, array: np.ndarray) -> Array:
        return self.device.upload(array)

    def download(self, array: Array) -> np.ndarray:
        return self.device.download(array)

    def free_memory(self) -> int:
        return self.device.free_memory()

    def owns(self, array: object) -> bool:
        return self.device.owns(array)

    def seconds(self, action: Callable[[], object]) -> float:
        return self.device.seconds(action)

    def width(self, name: str, shape: Shape) -> int:
        grid = self._grid(name, shape)
        return grid.blocks * grid.rows_in_a_block

    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = 2**20) -> None:
        """A long batch takes several launches. Rows do not depend on each other, so that changes no result."""
        if batch.last == batch.first:
            return
        grid, placed = self._grid(name, shape), list(args)
        for place, offsets in grid.scratch.items():
            placed.insert(place, offsets)
        # Warps stride over the rows, so the grid need only fill the device.
        blocks, scratch = self._scratch(grid, min(-(-(batch.last - batch.first) // grid.rows_in_a_block), grid.blocks))
        packed = [pack(arg, self.device.address) for arg in placed]
        size = blocks * grid.rows_in_a_block * max(1, _WORK_OF_A_LAUNCH // max(work, 1))
        for first in range(batch.first, batch.last, size):
            part = DeviceBatch(
                first, min(first + size, batch.last), batch.seed, batch.step, scratch, grid.scratch_bytes
            )
            arguments = [pack(part, self.device.address), *packed]
            self.device.launch(grid.kernel, blocks, grid.warps * LANES, grid.shared_bytes, arguments)

    def _scratch(self, grid: Grid, blocks: int) -> tuple[int, Any]:
        """Global memory for as many blocks as it has room for, unless the scratch is shared."""
        if grid.shared_bytes or not grid.scratch_bytes:
            return blocks, Pointer(0, np.int8)
        each = grid.warps * grid.scratch_bytes
        blocks = max(1, min(blocks, self.free_memory() // 4 // each))
        while blocks > 1:
            with suppress(DeviceMemoryError):
                return blocks, self.empty((blocks * each,), np.int8)
            blocks //= 2
        return 1, self.empty((each,), np.int8)

    def _grid(self, name: str, shape: Shape) -> Grid:
        if (name, shape) not in self._grids:
            file, function = name.rsplit(".", 1)
            wanted = dict(scratch_parameters(file, function))
            offsets, scratch_bytes = lay_out(tuple(wanted.values()), shape)
            warps, shared_bytes = block_shape(scratch_bytes)
            kernel = self._kernel(name, compile_options(shape, shared_bytes > 0))
            blocks = self.device.resident_blocks(kernel, warps * LANES, shared_bytes)
            rows = warps * rows_in_a_warp(file)
            grid = Grid(kernel, dict(zip(wanted, offsets)), scratch_bytes, warps, shared_bytes, rows, blocks)
            self._grids[name, shape] = grid
        return self._grids[name, shape]

    def _kernel(self, name: str, options: tuple[str, ...]) -> Any:
        if (name, options) not in self._kernels:
            began = time.perf_counter()
            file, function = name.rsplit(".", 1)
            self._kernels[name, options] = self.device.compile(kernel_source(file), function, options)
            self.compile_seconds += (took := time.perf_counter() - began)
            if took > 0.5:  # CuPy does not say whether its cache had the kernel
                announce_compilation("CUDA")
        return self._kernels[name, options]
