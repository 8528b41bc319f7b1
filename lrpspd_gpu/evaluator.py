"""The public batch API."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .backends.choice import open_backend
from .backends.cpu.scoring.structs import Amounts
from .backends.engine import Engine
from .backends.fixed_point import to_fixed_point
from .backends.structs import MALFORMED, Array
from .backends.user_batch import UserBatch, integer_array
from .model.encodings import Encoding, explain_fault, explain_move_fault
from .model.errors import InputError, shown
from .model.instance import Instance

_ENCODINGS = {kind.name.lower(): kind for kind in Encoding if kind != Encoding.TOURS}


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

    def _batch(self, rows: Any, encoding: str) -> tuple[UserBatch, Encoding]:
        if encoding not in _ENCODINGS:
            raise InputError(f"the encoding is one of {', '.join(_ENCODINGS)}, not {shown(encoding)}")
        engine, kind = self._engine, _ENCODINGS[encoding]
        batch = UserBatch(engine, integer_array(rows, "rows", 2), decoded=kind != Encoding.ROUTES)
        width = {Encoding.CHROMOSOME: engine.nodes, Encoding.ASSIGNMENT: 2 * engine.customers}.get(kind)
        if width and batch.array.shape[1] != width:
            raise InputError(f"{encoding} rows of this instance have {width} entries, not {batch.array.shape[1]}")
        return batch, kind

    def _with_moves(self, rows: Any, moves: Any, dimensions: int) -> tuple[UserBatch, UserBatch]:
        rows, moves = integer_array(rows, "rows", 2), integer_array(moves, "moves", dimensions)
        if len(moves) != len(rows) or moves.shape[-1] != 4:
            wanted = f"({len(rows)}, {'candidates, ' * (dimensions == 3)}4)"
            raise InputError(f"moves must have the shape {wanted}, not {moves.shape}")
        flat = moves.reshape(len(moves), 4 * (moves.shape[1] if dimensions == 3 else 1))
        return UserBatch(self._engine, rows, extra_bytes=16 * flat.shape[1]), UserBatch(self._engine, flat)

    def _checked(self, batch: UserBatch, part: slice, kind: Encoding, split: bool = True) -> tuple[Array, Array]:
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

    def _checked_moves(self, batch: UserBatch, listed: UserBatch, part: slice) -> tuple[Array, Array, Array]:
        rows, moves = self._checked(batch, part, Encoding.ROUTES)[0], listed.send(part)
        scores = self._engine.score_moves(rows, moves)
        if (index := _first_malformed(scores)) is not None:
            row, move = divmod(index + part.start * (moves.shape[1] // 4), moves.shape[1] // 4)
            given = listed.array[row, 4 * move : 4 * move + 4].tolist()
            fault = explain_move_fault(given, batch.array[row].tolist(), self._engine.depots)
            raise InputError(f"move {move} of row {row} is malformed: {fault}")
        return rows, moves, scores

    def _scores(self, batch: UserBatch, shape: tuple[int, ...], work: Callable[[slice], Array]) -> Scores:
        """Converts each part to the user's units while it is still in the cache."""
        shape = len(batch.array), *shape
        # One allocation, which the allocator reuses from call to call. Fresh pages cost as much as scoring a move.
        outputs = *batch.empty((3, *shape), float), batch.empty(shape, bool)

        def score(part: slice) -> None:
            scores = work(part)
            with batch.writing([output[part].reshape(-1) for output in outputs]) as amounts:
                self._engine.to_units(scores, Amounts(*amounts))

        batch.in_parts(score)
        return Scores(*outputs)

    def _rows(self, batch: UserBatch, width: int, work: Callable[[slice], Array]) -> Any:
        output = batch.empty((len(batch.array), width), np.int32)
        batch.in_parts(lambda part: output.__setitem__(part, batch.receive(work(part))))
        return output


def _first_malformed(scores: Array) -> int | None:
    return int(scores.argmin()) // 3 if scores.size and int(scores.min()) == MALFORMED else None
