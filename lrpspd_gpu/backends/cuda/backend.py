"""The CUDA backend: one warp for each row, with its scratch in shared memory where that fits."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import DeviceMemoryError
from ..base import DEFAULT_WORK, Backend, announce_compilation
from ..structs.core import Array, Batch
from ..structs.fields import Shape
from .arguments import Pointer, pack
from .blocks import Block, block_for
from .source import LANES, WARPS_IN_A_BLOCK, compile_options, kernel_source, rows_in_a_warp

_FEW_ROWS_FOR_A_MULTIPROCESSOR = 56  # By the estimate, a thread for each of so few takes as long as a warp for each.
_WORK_OF_A_LAUNCH = 10**7  # This is for each resident warp, and takes about 0.1 s on a full multiprocessor.
_FREE_BYTES_FOR_A_SCRATCH_BYTE = 4  # Global scratch leaves most of the free memory to the rows.
_LONGEST_LOAD_FROM_THE_CACHE = 0.5  # CuPy does not say whether its cache had a kernel, so the seconds must tell.


class DeviceBatch(NamedTuple):
    """A `Batch` with its warps' scratch, as kernels/core/types.cuh declares it."""

    first: int
    last: int
    seed: int
    step: int
    scratch: Any
    scratch_bytes: int


class Grid(NamedTuple):
    """How a kernel runs on one shape of problem."""

    kernel: Any
    block: Block
    rows_in_a_warp: int
    blocks: int  # The device runs this many at once.


class CudaBackend(Backend):
    name = "cuda"
    row_types = "int8", "uint8", "int16", "uint16", "int32"
    code_path = "CUDA kernels"
    reason = "the GPU passed its self-test"

    def __init__(self, device: Any) -> None:
        self.device = device
        self.description = device.name
        self.xp = device.xp
        self.threads = device.multiprocessors * WARPS_IN_A_BLOCK  # This guesses at a useful batch; `width` knows.
        self.few_rows = device.multiprocessors * _FEW_ROWS_FOR_A_MULTIPROCESSOR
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
        return grid.blocks * grid.block.warps * grid.rows_in_a_warp

    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = DEFAULT_WORK) -> None:
        """A long batch takes several launches. Rows do not depend on each other, so that changes no result."""
        rows = batch.last - batch.first
        if rows == 0:
            return
        grid = self._grid(name, shape)
        with_scratch = list(args)
        for place, offsets in grid.block.scratch.items():
            with_scratch.insert(place, offsets)
        # Warps stride over the rows, so the grid need only fill the device. Large blocks shrink until each gets rows.
        useful_warps = math.ceil(rows / grid.rows_in_a_warp)
        warps = min(grid.block.warps, max(WARPS_IN_A_BLOCK, math.ceil(useful_warps / grid.blocks)))
        blocks, scratch = self._scratch(grid.block, min(math.ceil(useful_warps / warps), grid.blocks))
        packed = [pack(argument, shape, self.device.address) for argument in with_scratch]

        strides = max(1, _WORK_OF_A_LAUNCH // max(work, 1))
        rows_in_a_launch = blocks * warps * grid.rows_in_a_warp * strides
        for first in range(batch.first, batch.last, rows_in_a_launch):
            last = min(first + rows_in_a_launch, batch.last)
            part = DeviceBatch(first, last, batch.seed, batch.step, scratch, grid.block.warp_bytes)
            arguments = [pack(part, shape, self.device.address), *packed]
            self.device.launch(grid.kernel, blocks, warps * LANES, grid.block.shared_bytes, arguments)

    def _scratch(self, block: Block, blocks: int) -> tuple[int, Any]:
        """Returns how many of the blocks there is room for, and their scratch in global memory if they need any."""
        if block.shared_bytes or not block.warp_bytes:
            return blocks, Pointer(0, np.int8)
        block_bytes = block.warps * block.warp_bytes
        affordable = self.free_memory() // _FREE_BYTES_FOR_A_SCRATCH_BYTE // block_bytes
        blocks = min(blocks, affordable)
        # Free memory is no promise, so the blocks are halved until they fit. Only the last attempt may fail.
        while blocks > 1:
            with suppress(DeviceMemoryError):
                return blocks, self.empty((blocks * block_bytes,), np.int8)
            blocks //= 2
        return 1, self.empty((block_bytes,), np.int8)

    def _grid(self, name: str, shape: Shape) -> Grid:
        if (name, shape) not in self._grids:
            self._grids[name, shape] = self._new_grid(name, shape)
        return self._grids[name, shape]

    def _new_grid(self, name: str, shape: Shape) -> Grid:
        file, function = name.rsplit(".", 1)
        block = block_for(file, function, shape, self.device.most_shared_bytes)
        kernel = self._kernel(name, compile_options(block.shape, shared=block.shared_bytes > 0))
        blocks = self.device.resident_blocks(kernel, block.warps * LANES, block.shared_bytes)
        return Grid(kernel, block, rows_in_a_warp(file, shape.has_few_rows), blocks)

    def _kernel(self, name: str, options: tuple[str, ...]) -> Any:
        if (name, options) not in self._kernels:
            began = time.perf_counter()
            file, function = name.rsplit(".", 1)
            self._kernels[name, options] = self.device.compile(kernel_source(file), function, options)
            seconds = time.perf_counter() - began
            self.compile_seconds += seconds
            if seconds > _LONGEST_LOAD_FROM_THE_CACHE:
                announce_compilation("CUDA")
        return self._kernels[name, options]
