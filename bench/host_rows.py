"""What the host spends on feeding a GPU with a row, as times one `memcpy` of that row. It needs no GPU.

`Evaluator.evaluate` runs on the CUDA backend, over a device whose kernels and bus do nothing. What is left is the copy
of the rows into the pinned buffers, the copy of the scores out of them, and the Python that packs each launch.
CuPy's own calls, of some microseconds each, are not counted.
"""

import ctypes
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from _tiny import parser_with_tiny, sized

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cuda import streaming
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.backends.selftest import skipping_selftest
from lrpspd_gpu.benchmarking.host_rows import ROW_TYPES
from lrpspd_gpu.model.encodings import Encoding

DISTINCT_ROWS = 1000


class DeviceArray(np.ndarray):
    """This stands for device memory, which nothing here touches."""


class IdleDevice:
    """It has an A100's sizes, and also serves as its own streams and events."""

    name = "an idle device"
    multiprocessors = 108
    most_shared_bytes = 163 * 1024
    xp = np
    current = nullcontext

    def __init__(self, _index: int | None) -> None:
        self.memory = np.empty(2**30, np.uint8)

    def allocate(self, shape: tuple[int, ...], dtype: Any) -> DeviceArray:
        return DeviceArray(shape, dtype, self.memory)

    def upload(self, array: np.ndarray) -> DeviceArray:
        return array.copy().view(DeviceArray)

    def download(self, array: DeviceArray) -> np.ndarray:
        return np.asarray(array)

    def owns(self, array: object) -> bool:
        return isinstance(array, DeviceArray)

    def address(self, array: DeviceArray) -> int:
        return 0

    def pin(self, size: int) -> np.ndarray:
        return np.ones(size, np.uint8)

    def free_memory(self) -> int:
        return 40 * 2**30

    def resident_blocks(self, *_: Any) -> int:
        return 4 * self.multiprocessors

    def _itself(self, *_: Any) -> "IdleDevice":
        return self

    compile = launch = copy = stream = new_stream = record = wait_event = synchronize = _itself


def batches(rows: np.ndarray, count: int) -> Iterator[tuple[str, np.ndarray]]:
    """Yields the rows in each type that holds them, and then in layouts that the host must rearrange."""
    width = rows.shape[1]
    for name in ROW_TYPES:
        if rows.max() <= np.iinfo(name).max:
            yield name, np.resize(rows.astype(name), (count, width))
    yield "int32, every other row", np.resize(rows, (2 * count, width))[::2]
    yield "int32, bytes swapped", np.resize(rows, (count, width)).astype(rows.dtype.newbyteorder())
    yield "int32, Fortran order", np.asfortranarray(np.resize(rows, (count, width)))


def copy_in_pieces(target: np.ndarray, source: np.ndarray) -> None:
    """Copies all the source's bytes, and starts again at the target's beginning whenever that is full."""
    for first in range(0, source.nbytes, target.nbytes):
        ctypes.memmove(target.ctypes.data, source.ctypes.data + first, min(target.nbytes, source.nbytes - first))


def seconds(action: Callable[[], object]) -> float:
    began = time.thread_time()
    action()
    return max(time.thread_time() - began, 1e-9)


def compare(evaluator: lrp.Evaluator, name: str, rows: np.ndarray, rounds: int) -> None:
    plain = np.ascontiguousarray(rows)
    actions = (
        partial(evaluator.evaluate, rows),
        partial(copy_in_pieces, np.ones(plain.nbytes, np.uint8), plain),
        partial(copy_in_pieces, np.ones(2 * streaming.BUFFER_BYTES, np.uint8), plain),
    )
    # The three take turns, so that a busy machine slows them alike. The first round only warms up.
    ours, whole, cached = np.array([[seconds(action) for action in actions] for _ in range(rounds + 1)])[1:].T
    nanoseconds = 1e9 * np.median(ours) / len(rows)
    ratios = f"{np.median(ours / whole):10.2f} {np.median(ours / cached):22.2f}"
    print(f"{name:24} {rows[0].nbytes:6} {nanoseconds:9.1f} {ratios}", flush=True)


def main() -> None:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("--customers", type=int, default=100)
    parser.add_argument("--rows", type=int, default=sized(1_000_000, 30_000))
    parser.add_argument("--rounds", type=int, default=sized(11, 1))
    options = parser.parse_args()
    instance = lrp.generate(options.customers, max(2, options.customers // 10))
    with mock.patch("lrpspd_gpu.backends.cuda.device.Device", IdleDevice), skipping_selftest(True):
        evaluator = lrp.Evaluator(instance, "cuda")
    sizes = instance.num_depots, len(instance.sites), max(2, options.customers // 5)
    rows = random_rows(np.random.default_rng(0), Encoding.ROUTES, DISTINCT_ROWS, *sizes)
    print(f"{'rows':24} {'bytes':>6} {'ns a row':>9} {'x memcpy':>10} {'x memcpy to the cache':>22}")
    for name, batch in batches(rows, options.rows):
        compare(evaluator, name, batch, options.rounds)


if __name__ == "__main__":
    main()
