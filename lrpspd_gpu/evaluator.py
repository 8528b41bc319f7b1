"""The public batch API."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from .backends.choice import open_backend
from .backends.engine import Engine
from .backends.fixed_point import to_fixed_point
from .backends.structs import MALFORMED, Array
from .model.encodings import Encoding, explain_fault, explain_move_fault
from .model.errors import InputError, shown
from .model.instance import Instance

_ENCODINGS = {kind.name.lower(): kind for kind in Encoding if kind != Encoding.TOURS}
_BYTES_FOR_A_THREAD = 2**21  # in one part of a batch, so that what is made on the way stays in the cache


@dataclass(frozen=True, eq=False)
class Scores:
    """Arrays with an entry for each row or move, in the user's units."""

    cost: Any
    load_excess: Any
    depot_excess: Any
    feasible: Any


class Evaluator:
    """Scores whole batches of plans for one instance. NumPy in gives NumPy out, and CuPy in gives CuPy out.

    Depots are 0..m-1 and customers m..m+n-1. docs/evaluator.md describes the encodings and the moves.
    """

    def __init__(
        self, instance: Instance, backend: str = "auto", threads: int | None = None, *, device: int | None = None
    ) -> None:
        chosen = open_backend(backend, threads, device)
        self.instance = instance
        self._engine = Engine(to_fixed_point(instance), chosen)

    @property
    def backend(self) -> str:
        """The backend in use: "cuda" or "cpu"."""
        return self._engine.backend.name

    def evaluate(self, rows: Any, encoding: str = "routes", *, split: bool = True) -> Scores:
        """Scores rows of "routes", or of the "chromosome", "string" or "assignment" encoding.

        With `split=False`, each depot of a chromosome or an assignment drives a single route.
        """
        batch, kind = self._batch(rows, encoding)
        return self._scores(batch, (), lambda part: self._checked(batch, part, kind, split)[1])

    def decode(self, rows: Any, encoding: str, *, split: bool = True) -> Any:
        """The route rows that `evaluate` scores, padded with -1."""
        batch, kind = self._batch(rows, encoding)
        width = batch.array.shape[1] if kind == Encoding.ROUTES else self._engine.width
        return self._rows(batch, width, lambda part: self._checked(batch, part, kind, split)[0])

    def score_moves(self, rows: Any, moves: Any) -> Scores:
        """Scores each route row after each of its moves.

        `moves` has the shape (rows, candidates, 4): the `Move` kind, two positions in the row, and a
        depot, which only Merge reads. The scores have the shape (rows, candidates).
        """
        batch, listed = self._with_moves(rows, moves, 3)
        return self._scores(
            batch, (listed.array.shape[1] // 4,), lambda part: self._checked_moves(batch, listed, part)[2]
        )

    def apply_moves(self, rows: Any, moves: Any) -> Any:
        """Each route row after its own move. `moves` has the shape (rows, 4)."""
        batch, listed = self._with_moves(rows, moves, 2)
        return self._rows(
            batch,
            batch.array.shape[1],
            lambda part: self._engine.apply_moves(*self._checked_moves(batch, listed, part)[:2]),
        )

    def _batch(self, rows: Any, encoding: str) -> tuple["_Batch", Encoding]:
        if encoding not in _ENCODINGS:
            raise InputError(f"the encoding is one of {', '.join(_ENCODINGS)}, not {shown(encoding)}")
        engine, kind = self._engine, _ENCODINGS[encoding]
        batch = _Batch(engine, _integers(rows, "rows", 2), decoded=kind != Encoding.ROUTES)
        width = {Encoding.CHROMOSOME: engine.nodes, Encoding.ASSIGNMENT: 2 * engine.customers}.get(kind)
        if width and batch.array.shape[1] != width:
            raise InputError(f"{encoding} rows of this instance have {width} entries, not {batch.array.shape[1]}")
        return batch, kind

    def _with_moves(self, rows: Any, moves: Any, dimensions: int) -> tuple["_Batch", "_Batch"]:
        rows, moves = _integers(rows, "rows", 2), _integers(moves, "moves", dimensions)
        if len(moves) != len(rows) or moves.shape[-1] != 4:
            wanted = f"({len(rows)}, {'candidates, ' * (dimensions == 3)}4)"
            raise InputError(f"moves must have the shape {wanted}, not {moves.shape}")
        flat = moves.reshape(len(moves), 4 * (moves.shape[1] if dimensions == 3 else 1))
        return _Batch(self._engine, rows, extra_bytes=10 * flat.shape[1]), _Batch(self._engine, flat)

    def _checked(self, batch: "_Batch", part: slice, kind: Encoding, split: bool = True) -> tuple[Array, Array]:
        """The route rows of a part of the batch, and their scores."""
        engine = self._engine
        rows = batch.send(part, allow_wide=kind == Encoding.ROUTES and not batch.extra_bytes)
        if kind != Encoding.ROUTES:
            rows = engine.recode(rows, kind, Encoding.ROUTES if split else Encoding.TOURS)
        scores = engine.evaluate(rows)
        if (index := _first_malformed(scores)) is not None:
            fault = explain_fault(kind, batch.array[part.start + index].tolist(), engine.depots, engine.customers)
            raise InputError(f"row {part.start + index} is malformed: {fault}")
        return rows, scores

    def _checked_moves(self, batch: "_Batch", listed: "_Batch", part: slice) -> tuple[Array, Array, Array]:
        rows, moves = self._checked(batch, part, Encoding.ROUTES)[0], listed.send(part)
        scores = self._engine.score_moves(rows, moves)
        if (index := _first_malformed(scores)) is not None:
            row, move = divmod(index + part.start * (moves.shape[1] // 4), moves.shape[1] // 4)
            given = listed.array[row, 4 * move : 4 * move + 4].tolist()
            fault = explain_move_fault(given, batch.array[row].tolist(), self._engine.depots)
            raise InputError(f"move {move} of row {row} is malformed: {fault}")
        return rows, moves, scores

    def _scores(self, batch: "_Batch", shape: tuple[int, ...], work: Callable[[slice], Array]) -> Scores:
        """Converts each part to the user's units while it is still in the cache."""
        fixed, xp = self._engine.fixed, batch.xp
        with batch.on_device():
            outputs = [xp.empty((len(batch.array), *shape), kind) for kind in (float, float, float, bool)]
            for part, scores in batch.results(work):
                cost, load, depot = (scores[:, first::3].reshape(outputs[0][part].shape) for first in range(3))
                for column, scale, output in zip(
                    (cost, load, depot), (fixed.cost_scale, fixed.load_scale, fixed.load_scale), outputs
                ):
                    xp.divide(column, scale, out=output[part])
                xp.equal(load | depot, 0, out=outputs[3][part])
        return Scores(*outputs)

    def _rows(self, batch: "_Batch", width: int, work: Callable[[slice], Array]) -> Any:
        with batch.on_device():
            output = batch.xp.empty((len(batch.array), width), np.int32)
            for part, rows in batch.results(work):
                output[part] = rows
        return output


class _Batch:
    """A user's matrix of any integer type and stride, which goes to the kernels in parts that fit."""

    def __init__(self, engine: Engine, array: Any, decoded: bool = False, extra_bytes: int = 0) -> None:
        self.backend, self.array, self.extra_bytes = engine.backend, array, extra_bytes
        self.resident = self.backend.owns(array)
        if hasattr(array, "__cuda_array_interface__") and not self.resident:
            raise InputError(f"the array is on a GPU that this evaluator ({self.backend.description}) does not use")
        self.xp = self.backend.device.xp if self.resident else np  # type: ignore[attr-defined]
        self.row_bytes = 16 * array.shape[1] + 4 * engine.width * decoded + extra_bytes + 24
        self.copied = decoded or extra_bytes or not self._is_ready(array, allow_wide=True)

    def on_device(self) -> Any:
        return self.backend.device.current() if self.resident else nullcontext()  # type: ignore[attr-defined]

    def results(self, work: Callable[[slice], Array]) -> Iterator[tuple[slice, Array]]:
        """Each part and the result of `work` on it, where the user's array is."""
        if self.backend.name == "cuda":
            size = max(1, self.backend.free_memory() // 2 // self.row_bytes)
        else:
            size = self.backend.threads * max(1, _BYTES_FOR_A_THREAD // (self.row_bytes if self.copied else 100))
        for first in range(0, len(self.array), size):
            part = slice(first, first + size)
            yield part, work(part) if self.resident else self.backend.download(work(part))

    def send(self, part: slice, allow_wide: bool = False) -> Array:
        rows = self.array[part]
        if not self._is_ready(rows, allow_wide):
            if not np.can_cast(rows.dtype, np.int32):
                # Clipping keeps a huge index out of range, where wrapping could bring it back in.
                rows = rows.clip(-2 if rows.dtype.kind == "i" else 0, 2**31 - 1)
            rows = rows.astype(np.int32, order="C")
        return rows if self.resident else self.backend.upload(rows)

    def _is_ready(self, rows: Any, allow_wide: bool) -> bool:
        wide = allow_wide and self.backend.name == "cpu" and rows.dtype == np.int64
        return (rows.dtype == np.int32 or wide) and rows.flags.c_contiguous and getattr(rows.flags, "aligned", True)


def _integers(values: Any, name: str, dimensions: int) -> Any:
    """An integer array with `dimensions` axes. A single row may leave out the first."""
    try:
        array = values if hasattr(values, "__cuda_array_interface__") else np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must all have the same length; pad route rows with -1") from None
    if getattr(array.dtype, "kind", "") not in ("i", "u"):
        raise InputError(f"{name} must be a NumPy or CuPy array of integers, not of {array.dtype}")
    if array.ndim not in (dimensions - 1, dimensions):
        raise InputError(f"{name} must have {dimensions} dimensions, not {array.ndim}")
    return array if array.ndim == dimensions else array[None]


def _first_malformed(scores: Array) -> int | None:
    costs = scores.reshape(-1)[::3]
    return int(costs.argmin()) if len(costs) and int(costs.min()) == MALFORMED else None
