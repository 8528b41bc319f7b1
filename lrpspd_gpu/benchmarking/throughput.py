"""Measures each kernel over batch and instance sizes."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..backends.base import Backend, host_memory
from ..backends.engine import Engine
from ..backends.fixed_point import to_fixed_point
from ..model.generators import generate
from .workloads import WORKLOADS, Workload, verify

FORMAT, VERSION = "lrpspd-bench", 1
_MOST_BYTES = 2**31
_LAUNCH_SECONDS = 1e-4


def measure(
    backend: Backend,
    kernels: Sequence[str],
    sizes: Sequence[int],
    batches: Sequence[int],
    repeats: int,
    most_seconds: float,
) -> Iterator[dict[str, Any]]:
    """A batch is left out if one launch would take over `most_seconds`, or if it would not fit in memory."""
    for customers in sizes:
        instance = generate(customers, max(5, min(customers // 10, 30)), seed=1)
        engine = Engine(to_fixed_point(instance), backend)
        for kernel in kernels:
            build, unit = WORKLOADS[kernel]
            seconds_for_a_row = bytes_for_a_row = 0.0
            for batch in sorted(batches):
                memory = min(_MOST_BYTES, host_memory() // 4, backend.free_memory() // 4)
                if batch * seconds_for_a_row > most_seconds or batch * bytes_for_a_row > memory:
                    break
                workload = build(engine, batch)
                verify(workload, engine, instance)  # this is also the warm-up
                entry: dict[str, Any] = {
                    "kernel": kernel,
                    "backend": backend.name,
                    "customers": customers,
                    "batch": batch,
                    "unit": unit,
                }
                entry |= _timed(workload, backend, batch, repeats)
                # A batch too small to fill the hardware overstates what a row costs.
                seconds_for_a_row = max(0, entry["median_seconds"] - _LAUNCH_SECONDS) / max(batch, backend.threads)
                bytes_for_a_row = sum(array.nbytes for array in workload.inputs) / batch
                yield entry


def _timed(workload: Workload, backend: Backend, batch: int, repeats: int) -> dict[str, Any]:
    def times(action: Callable[[], object]) -> np.ndarray:
        return np.array([backend.seconds(action) for _ in range(repeats)])

    resident = [backend.upload(array) for array in workload.inputs]
    seconds = times(lambda: workload.run(*resident))
    low, median, high = np.percentile(seconds, (25, 50, 75)).tolist()
    work = batch * workload.units
    found = {
        "per_second": work / median,
        "median_seconds": median,
        "spread": (high - low) / median,
        "seconds": seconds.tolist(),
    }
    if backend.name == "cuda":
        both_ways = times(lambda: backend.download(workload.run(*map(backend.upload, workload.inputs))))
        found["per_second_with_transfers"] = work / float(np.median(both_ways))
    return found
