"""An instance on a backend: its arrays, and how kernels are launched on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from ..base import Backend
from ..fixed_point import FixedPoint
from ..structs.core import Array, Batch
from ..structs.fields import Shape

_launched_on_cuda: ContextVar[set[str] | None] = ContextVar("launched_on_cuda", default=None)


@contextmanager
def noting_launches(names: set[str]) -> Iterator[None]:
    """Inside, each kernel that runs on a GPU adds its name, "folder.file.function"."""
    token = _launched_on_cuda.set(names)
    try:
        yield
    finally:
        _launched_on_cuda.reset(token)


def every(rows: Array, seed: int = 0, step: int = 0) -> Batch:
    return Batch(0, rows.shape[0], seed, step)


class Launcher:
    """Arrays are the backend's, and int32 unless they hold costs or loads."""

    depth = 5_000_000  # the operations on one row that a launch may take, so that none holds up a display or a signal

    def __init__(self, fixed: FixedPoint, backend: Backend) -> None:
        self.fixed = fixed
        self.backend = backend
        self.host = fixed.problem
        self.problem = self.upload_fields(self.host)
        self.depots = self.host.depots
        self.nodes = self.host.nodes
        self.customers = self.nodes - self.depots
        self.width = 2 * self.customers  # of a route row with a route for each customer
        self.has_rules = bool(fixed.parts)
        self.score_size = 3 + len(fixed.further)  # the cost, two excesses of load, and those of the parts
        self.shape = Shape(
            depots=self.depots,
            nodes=self.nodes,
            width=self.width,
            arc_type=self.host.arcs.dtype.name,
            load_type=self.host.depot_capacity.dtype.name,
            types=self.host.fleet.types if self.host.fleet else 1,
            parts=fixed.parts,
        )
        self.should_stop: Callable[[], bool] = lambda: False  # asked between the launches of a long kernel
        self._effort = 1 + len(fixed.parts)  # roughly, how many times the work of plain routes the parts take

    def upload_fields(self, fields: Any) -> Any:
        """Uploads the arrays of a struct, flattened."""
        if isinstance(fields, np.ndarray):
            return self.backend.upload(fields.ravel())
        if isinstance(fields, tuple) and fields:
            return type(fields)(*map(self.upload_fields, fields))
        return fields

    def upload(self, rows: Any) -> Array:
        return self.backend.upload(np.array(rows, np.int32, order="C"))

    def new_rows(self, count: int, width: int | None = None) -> Array:
        return self.backend.empty((count, self.width if width is None else width), np.int32)

    def copy_rows(self, origins: Array, origin_rows: Any, targets: Array, target_rows: Any) -> None:
        """No row may be both read and written."""
        pairs = self.upload(np.column_stack(np.broadcast_arrays(origin_rows, target_rows)))
        args = origins, targets, pairs
        self._launch_bare("operators.copies.copy_rows", every(pairs), self.shape, *args, work=targets.shape[1])

    def take(self, rows: Array, chosen: Any) -> Array:
        taken = self.new_rows(len(chosen), rows.shape[1])
        self.copy_rows(rows, chosen, taken, np.arange(len(chosen)))
        return taken

    def fetch(self, rows: Array, index: int) -> np.ndarray:
        """Returns one row on the host."""
        return self.backend.download(rows[index : index + 1])[0].copy()

    def _stages(self, steps: int, work: int, may_stop: bool = True) -> Iterator[tuple[int, int]]:
        """Cuts steps of `work` each into ranges for one launch. The kernels' results do not depend on the cuts."""
        size = max(1, self.depth // work)
        for first in range(0, max(steps, 1), size):
            if first and may_stop and self.should_stop():
                return
            yield first, min(first + size, steps)

    def _launch(self, name: str, batch: Batch, *args: Any, work: int = 2**20, **sizes: Any) -> None:
        self._launch_bare(name, batch, self.shape._replace(**sizes), self.problem, *args, work=work)

    def _launch_bare(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int) -> None:
        """Launches a kernel without giving it the problem. Every launch passes through here."""
        self.backend.launch(name, batch, shape, *args, work=work)
        launched = _launched_on_cuda.get()
        if launched is not None and self.backend.name == "cuda" and batch.last > batch.first:
            launched.add(name)
