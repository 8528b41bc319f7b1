"""The public batch API."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .backends.choice import open_backend
from .backends.engine import Engine
from .backends.fixed_point import priced_layers, to_fixed_point
from .backends.structs.core import MALFORMED, Array
from .backends.user_arrays import integer_array
from .backends.user_batch import Part, UserBatch
from .model.encodings import Encoding, explain_fault, explain_move_fault
from .model.errors import InputError, shown
from .model.instance import Instance
from .model.scores import Scores

_ENCODINGS = {kind.name.lower(): kind for kind in Encoding if kind != Encoding.TOURS}


class Evaluator:
    """Scores whole batches of plans for one instance.

    It takes arrays of any library with DLPack or the CUDA Array Interface. Rows on its own GPU give CuPy arrays, and
    all others NumPy arrays.

    Depots are 0..m-1 and customers m..m+n-1. docs/evaluator.md describes the encodings and the moves.
    """

    def __init__(
        self, instance: Instance, backend: str = "auto", threads: int | None = None, *, device: int | None = None
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"Evaluator takes an Instance, such as `read` returns, not {shown(instance)}")
        chosen = open_backend(backend, threads, device)
        self._choice = backend, threads, device
        self._use(instance, Engine(to_fixed_point(instance), chosen))

    @classmethod
    def _beside(cls, engine: Engine) -> "Evaluator":
        """On a search's backend, and on its arrays if they hold the instance's own numbers."""
        self, fixed = cls.__new__(cls), engine.fixed
        self._choice = engine.backend.name, None, getattr(engine.backend.device, "index", None)
        is_true = fixed.exact_loads and not fixed.repriced and not fixed.has_detours
        self._use(
            fixed.costs.instance, engine if is_true else Engine(to_fixed_point(fixed.costs.instance), engine.backend)
        )
        return self

    def _use(self, instance: Instance, engine: Engine) -> None:
        self.instance, self._engine, fixed, chosen = instance, engine, engine.fixed, engine.backend
        outlying = fixed.repriced or fixed.blurred
        if outlying and fixed.problem.fleet and len(fixed.problem.fleet.options) > instance.num_depots:
            raise InputError(
                f"{shown(instance.name)}: its costs lie too far apart to choose between vehicles exactly; "
                "forbid an arc with None, and leave out a depot, in place of giving them a huge cost"
            )
        self._pricing = [Engine(layer, chosen) for layer in priced_layers(instance)] if outlying else [self._engine]

    def __repr__(self) -> str:
        sizes = f"{self.instance.num_customers} customers, {self.instance.num_depots} depots"
        return f"Evaluator({self.instance.name!r}, {sizes}, on {self._engine.backend.description})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the instance travels. The other process opens its own backend."""
        backend, threads, device = self._choice
        return partial(type(self), device=device), (self.instance, backend, threads)

    @property
    def backend(self) -> str:
        """The backend in use: "cuda" or "cpu"."""
        return self._engine.backend.name

    def evaluate(self, rows: Any, encoding: str = "routes", *, split: bool = True) -> Scores:
        """Scores rows of "routes", or of the "chromosome", "string" or "assignment" encoding.

        With `split=False`, each depot of a chromosome or an assignment drives a single route. `rows` is an integer
        array of the shape (count, width), and each score has the shape (count,).
        """
        batch, kind = self._batch(rows, encoding)

        def score(engine: Engine, part: Part) -> Array:
            if kind == Encoding.ROUTES:
                return engine.evaluate(part.rows_to_evaluate())
            return engine.evaluate(self._route_rows(part, kind, split))

        return self._scores(batch, (), score, partial(self._row_fault, batch, kind))

    def decode(self, rows: Any, encoding: str, *, split: bool = True) -> Any:
        """The route rows that `evaluate` scores, padded with -1: 2n wide for n customers, unless they were routes."""
        batch, kind = self._batch(rows, encoding)
        width = batch.array.shape[1] if kind == Encoding.ROUTES else self._engine.width
        output = batch.empty((len(batch.array), width), np.int32)
        batch.in_parts(lambda part: part.deliver(self._checked(part, kind, split), output[part.span]))
        return output

    def encode(self, rows: Any, encoding: str) -> Any:
        """Route rows in another encoding. For m depots and n customers, its width is m + n as a "chromosome", 2n as an
        "assignment" or as "routes", and m + 2n as a "string".

        Only routes name vehicles. A chromosome or an assignment also forgets where routes end, which Split finds anew.
        """
        engine = self._engine
        batch, _ = self._batch(rows, "routes")
        kind = encoding_named(encoding)
        output = batch.empty((len(batch.array), engine.width_of(kind)), np.int32)

        def write(part: Part) -> None:
            part.deliver(engine.encoded(engine.compacted(self._checked(part)), kind), output[part.span])

        batch.in_parts(write)
        return output

    def score_moves(self, rows: Any, moves: Any) -> Scores:
        """Scores each route row after each of its moves.

        `moves` has the shape (rows, candidates, 4): the `Move` kind, two positions in the row, and a
        depot, which only Merge reads. The scores have the shape (rows, candidates).
        """
        batch = self._with_moves(rows, moves, 3)

        def score(engine: Engine, part: Part) -> Array:
            return engine.score_moves(self._checked(part), part.moves())

        return self._scores(batch, (batch.moves.shape[1],), score, partial(self._move_fault, batch))

    def apply_moves(self, rows: Any, moves: Any) -> Any:
        """Each route row after its own move. `moves` has the shape (rows, 4)."""
        batch = self._with_moves(rows, moves, 2)
        output = batch.empty(batch.array.shape, np.int32)

        def apply(part: Part) -> None:
            self._engine.apply_moves(self._checked(part), part.moves(), part.place_for(output[part.span]))

        batch.in_parts(apply)
        with batch.backend.current():
            if (index := _first_malformed(output[:, :1])) is not None:
                raise self._move_fault(batch, index)
        return output

    def _batch(self, rows: Any, encoding: str, name: str = "rows") -> tuple[UserBatch, Encoding]:
        engine = self._engine
        kind = encoding_named(encoding)
        batch = UserBatch(engine, integer_array(engine.backend, rows, name, 2), decoded=kind != Encoding.ROUTES)
        width = engine.width_of(kind)
        if kind in (Encoding.CHROMOSOME, Encoding.ASSIGNMENT) and batch.array.shape[1] != width:
            raise InputError(f"{encoding} rows of this instance have {width} entries, not {batch.array.shape[1]}")
        return batch, kind

    def _with_moves(self, rows: Any, moves: Any, dimensions: int) -> UserBatch:
        rows = integer_array(self._engine.backend, rows, "rows", 2)
        moves = integer_array(self._engine.backend, moves, "moves", dimensions)
        if len(moves) != len(rows) or moves.shape[-1] != 4:
            wanted = f"({len(rows)}, candidates, 4)" if dimensions == 3 else f"({len(rows)}, 4)"
            raise InputError(f"moves must have the shape {wanted}, not {moves.shape}")
        return UserBatch(self._engine, rows, moves)

    def _route_rows(self, part: Part, kind: Encoding, split: bool) -> Array:
        if kind == Encoding.ROUTES:
            return part.rows()
        return self._engine.recode(part.rows(), kind, Encoding.ROUTES if split else Encoding.TOURS)

    def _checked(self, part: Part, kind: Encoding = Encoding.ROUTES, split: bool = True) -> Array:
        """Returns a part's route rows. It waits for their check, since later kernels index with their entries."""
        rows = self._route_rows(part, kind, split)
        if (index := _first_malformed(self._engine.evaluate(rows)[0])) is not None:
            raise self._row_fault(part.batch, kind, part.span.start + index)
        return rows

    def _row_fault(self, batch: UserBatch, kind: Encoding, row: int) -> InputError:
        engine = self._engine
        types = len(self.instance.vehicles)
        named_types = types if types > 1 else 0
        fault = explain_fault(kind, batch.array[row].tolist(), engine.depots, engine.customers, named_types)
        return InputError(f"row {row} is malformed: {fault}")

    def _move_fault(self, batch: UserBatch, index: int) -> InputError:
        candidates = batch.moves if batch.moves.ndim == 3 else batch.moves[:, np.newaxis]
        row, move = divmod(index, candidates.shape[1])
        fault = explain_move_fault(candidates[row, move].tolist(), batch.array[row].tolist(), self._engine.depots)
        return InputError(f"move {move} of row {row} is malformed: {fault}")

    def _scores(
        self,
        batch: UserBatch,
        shape: tuple[int, ...],
        work: Callable[[Engine, Part], Array],
        fault: Callable[[int], InputError],
    ) -> Scores:
        """Converts each part to the user's units while it is still in the cache."""
        first_layer, *other_layers = self._pricing
        names = first_layer.amount_names
        each = math.prod(shape)
        # One allocation, which the allocator reuses from call to call. Fresh pages cost as much as scoring a move.
        amounts = batch.empty((len(names), len(batch.array) * each), float)
        feasible = batch.empty((1, amounts.shape[1]), bool)
        faults = first_layer.upload([[0]])  # All parts share the flag, so that the host waits for none of them.

        def score(part: Part) -> None:
            columns = slice(part.span.start * each, part.span.stop * each)
            (part_amounts, part_feasible), offset = part.places_for_columns([amounts, feasible], columns)
            first_layer.to_units(work(first_layer, part), part_amounts, part_feasible, offset, faults)
            for layer in other_layers:
                costs = part_amounts[0, offset : offset + columns.stop - columns.start]
                costs_so_far = costs.copy()
                layer.to_units(work(layer, part), part_amounts, part_feasible, offset, faults)
                costs += costs_so_far

        batch.in_parts(score)
        if batch.backend.download(faults)[0, 0]:
            with batch.backend.current():
                raise fault(int(amounts[0].argmin()))
        cost, load_excess, depot_excess, *further = amounts.reshape(len(names), len(batch.array), *shape)
        return Scores(cost, load_excess, depot_excess, feasible.reshape(cost.shape), dict(zip(names[3:], further)))


def encoding_named(name: str) -> Encoding:
    if not isinstance(name, str) or name not in _ENCODINGS:
        raise InputError(f"the encoding is one of {', '.join(_ENCODINGS)}, not {shown(name)}")
    return _ENCODINGS[name]


def _first_malformed(values: Array) -> int | None:
    return int(values.argmin()) if values.size and int(values.min()) == MALFORMED else None
