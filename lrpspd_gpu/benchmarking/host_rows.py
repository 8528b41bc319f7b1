"""The whole path of a user's NumPy rows through `Evaluator.evaluate`, in each integer type."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..backends import user_batch
from ..backends.cuda.streaming import free_pipeline
from ..backends.samples import random_rows
from ..evaluator import Evaluator
from ..model.encodings import Encoding
from ..model.errors import BackendError
from ..model.generators import generate
from ..model.scores import Scores

ROW_TYPES = "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"
_CUSTOMERS = 100
_DEPOTS = 10
_ROUTES = 20
_DISTINCT_ROWS = 10_007  # A prime, so that no part of a batch repeats the one before.
_FEW_ROWS = 5
_STREAMED_PARTS = 3  # At least this many make up a batch, so that each device array is used again.
_REPEATS = 3


def host_rows_agree_with_cpu(device: int | None) -> bool:
    """Compares a streamed batch of each type, and one so small that a GPU gives each row a warp."""
    on_gpu, on_cpu = _evaluators(device)
    for rows in _batches():
        expected = on_cpu.evaluate(rows[:_DISTINCT_ROWS].astype(np.int32))
        for batch in rows, rows[:_FEW_ROWS]:
            if not _is_repetition(on_gpu.evaluate(batch), expected, len(batch)):
                return False
    with free_pipeline(on_gpu._engine.backend.device) as pipeline:
        if pipeline is None:
            raise BackendError("no host memory can be pinned, so large batches take plain copies and are not streamed")
    return True


def measure_host_rows(device: int | None) -> list[dict[str, Any]]:
    """Times each backend by the wall clock, from the user's array to the scores on the host."""
    evaluators = _evaluators(device)
    return [_timed(evaluator, rows) for rows in _batches() for evaluator in evaluators]


def _is_repetition(found: Scores, expected: Scores, count: int) -> bool:
    """Says whether the scores are the expected ones, over and over until there are `count`."""
    names = "cost", "load_excess", "depot_excess", "feasible"
    return all(np.array_equal(getattr(found, name), np.resize(getattr(expected, name), count)) for name in names)


def _evaluators(device: int | None) -> tuple[Evaluator, Evaluator]:
    instance = generate(_CUSTOMERS, _DEPOTS, seed=1)
    return Evaluator(instance, "cuda", device=device), Evaluator(instance, "cpu")


def _batches() -> Iterator[np.ndarray]:
    rows = random_rows(
        np.random.default_rng(0), Encoding.ROUTES, _DISTINCT_ROWS, _DEPOTS, _DEPOTS + _CUSTOMERS, _ROUTES
    )
    for name in ROW_TYPES:
        typed = rows.astype(name)
        count = _STREAMED_PARTS * user_batch.BYTES_IN_A_STREAMED_PART // typed[0].nbytes
        yield np.resize(typed, (count, rows.shape[1]))


def _timed(evaluator: Evaluator, rows: np.ndarray) -> dict[str, Any]:
    evaluator.evaluate(rows)  # This compiles the kernels, and pins the buffers.
    seconds = []
    for _ in range(_REPEATS):
        began = time.perf_counter()
        evaluator.evaluate(rows)
        seconds.append(time.perf_counter() - began)
    return {
        "backend": evaluator.backend,
        "row_type": rows.dtype.name,
        "customers": _CUSTOMERS,
        "batch": len(rows),
        "unit": "rows",
        "per_second": len(rows) / float(np.median(seconds)),
        "seconds": seconds,
    }
