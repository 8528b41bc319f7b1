"""An instance on a backend: its arrays, and how kernels are launched on it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..base import Backend
from ..fixed_point import FixedPoint
from ..structs.core import Array, Batch
from ..structs.fields import Shape
from ..structs.rules import MARKS


def every(rows: Array, seed: int = 0, step: int = 0) -> Batch:
    return Batch(0, rows.shape[0], seed, step)


class Launcher:
    """Arrays are the backend's, and int32 unless they hold costs or loads."""

    depth = 5_000_000  # the operations on one row that a launch may take, so that none holds up a display or a signal

    def __init__(self, fixed: FixedPoint, backend: Backend) -> None:
        self.fixed = fixed
        self.backend = backend
        self.host, ruled = fixed.problem, fixed.ruled
        self.depots, self.nodes = self.host.depots, self.host.nodes
        self.customers = self.nodes - self.depots
        self.width = 2 * self.customers  # of a route row with a route for each customer
        self.shape = Shape(
            self.depots,
            self.nodes,
            self.width,
            self.host.arcs.dtype.name,
            self.host.depot_capacity.dtype.name,
            ruled.rules.types if ruled else 1,
        )
        self._open_width = self.width + self.depots  # with an empty route for each depot
        self.problem = self.upload_fields(self.host)
        self.rules = ruled and self.upload_fields(ruled.rules)
        self.marks = MARKS if ruled else 3  # numbers in a score
        self.should_stop: Callable[[], bool] = lambda: False  # asked between the launches of a long kernel
        further = (ruled.time_scale or 1, ruled.length_scale or 1) if ruled else ()
        self._scales = backend.upload(np.array([[fixed.cost_scale, fixed.load_scale, *further]]))

    def upload_fields(self, fields: Any) -> Any:
        """Uploads the arrays of a named tuple, flattened."""
        upload = self.backend.upload
        return type(fields)(*(upload(f.ravel()) if isinstance(f, np.ndarray) else f for f in fields))

    def upload(self, rows: Any) -> Array:
        return self.backend.upload(np.array(rows, np.int32, order="C"))

    def new_rows(self, count: int, width: int | None = None) -> Array:
        return self.backend.empty((count, self.width if width is None else width), np.int32)

    def copy_rows(self, origins: Array, origin_rows: Any, targets: Array, target_rows: Any) -> None:
        """No row may be both read and written."""
        pairs = self.upload(np.column_stack(np.broadcast_arrays(origin_rows, target_rows)))
        self.backend.launch(
            "operators.copies.copy_rows", every(pairs), self.shape, origins, targets, pairs, work=targets.shape[1]
        )

    def take(self, rows: Array, chosen: Any) -> Array:
        taken = self.new_rows(len(chosen), rows.shape[1])
        self.copy_rows(rows, chosen, taken, np.arange(len(chosen)))
        return taken

    def fetch(self, rows: Array, index: int) -> np.ndarray:
        """One row, on the host."""
        return self.backend.download(rows[index : index + 1])[0].copy()

    def _stages(self, steps: int, work: int, may_stop: bool = True) -> Iterator[tuple[int, int]]:
        """Cuts steps of `work` each into ranges for one launch. The kernels' results do not depend on the cuts."""
        size = max(1, self.depth // work)
        for first in range(0, max(steps, 1), size):
            if first and may_stop and self.should_stop():
                return
            yield first, min(first + size, steps)

    def _launch(self, name: str, batch: Batch, *args: Any, work: int = 2**20, **sizes: Any) -> None:
        self.backend.launch(name, batch, self.shape._replace(**sizes), self.problem, *args, work=work)
