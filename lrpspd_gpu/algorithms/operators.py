"""The public operators, from which users build searches of their own."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np

from ..backends.structs.core import ONE, Array
from ..backends.user_batch import UserBatch
from ..evaluator import Evaluator, encoding_named
from ..io.files import located
from ..model.encodings import Encoding
from ..model.errors import InputError, shown
from ..model.numbers import number, whole
from ..solving.run import Run
from .lns.regions import nearest_stops
from .lns.row_search import RowSearch

_ENTRIES_IN_A_PART = 2**23  # the same on every backend, since each part draws its own random numbers
_NEAR = 10


class Operators:
    """Batch operators on the rows of one instance. Each call draws the next random numbers of `seed`.

    Rows have the shape (count, width), and are "routes" unless `encoding` is "chromosome", "assignment" or "string".
    For n customers, route rows come back 2n wide. No argument is changed. New rows are arrays of `xp`, and others
    stay where they were given. The same calls give the same rows on every backend.
    """

    def __init__(self, evaluator: Evaluator, seed: int = 0) -> None:
        if not isinstance(evaluator, Evaluator):
            raise InputError(f"Operators takes an Evaluator, not {shown(evaluator)}")
        self.evaluator = evaluator
        self.seed = whole(seed, "the seed", 0, 2**63 - 1)
        self.initial: Any = None  # in a run with an initial plan, that as one route row
        self._run = Run(evaluator.instance, evaluator._engine, self.seed, None, None)

    @property
    def xp(self) -> Any:
        """NumPy or CuPy, whichever holds the rows."""
        return self._run.engine.backend.xp

    def random_rows(self, count: int, encoding: str = "routes") -> Any:
        """Customers in random order, at a random share of the depots. Split cuts them into routes."""
        engine, kind = self._run.engine, encoding_named(encoding)

        def make(size: int) -> Array:
            vectors = engine.random_assignments(self._run.batch(size))
            if kind == Encoding.STRING:
                return engine.encoded(engine.recode(vectors, Encoding.ASSIGNMENT, Encoding.ROUTES), kind)
            return vectors if kind == Encoding.ASSIGNMENT else engine.recode(vectors, Encoding.ASSIGNMENT, kind)

        return self._made(count, make)

    def construct(self, count: int, encoding: str = "routes") -> Any:
        """Good and varied plans: greedy insertion on promising sets of depots, briefly shaken, and repaired."""
        engine, kind = self._run.engine, encoding_named(encoding)
        return self._made(count, lambda size: engine.encoded(self._row_search.construct(size), kind))

    def crossover(self, mothers: Any, fathers: Any, encoding: str = "routes") -> Any:
        """A child of each pair. It may break rules.

        Routes and strings get the father's routes around a random customer, and the rest from the mother.
        Chromosomes get the crossover of `hga`, and assignments that of `gails`.
        """
        (first, kind), (second, _) = (
            self._batch(mothers, encoding, "mothers"),
            self._batch(fathers, encoding, "fathers"),
        )
        if len(first.array) != len(second.array):
            raise InputError(f"there are {len(first.array)} mothers but {len(second.array)} fathers")
        engine = self._run.engine

        def cross(part: slice) -> Array:
            parents = self._routes(first, part, kind, "mothers"), self._routes(second, part, kind, "fathers")
            batch = self._run.batch(count := len(parents[0]))
            if kind in (Encoding.ROUTES, Encoding.STRING):
                return engine.encoded(engine.exchange_routes(batch, *parents), kind)
            both, mates = engine.new_rows(2 * count, first.array.shape[1]), np.arange(2 * count).reshape(2, -1)
            for side, places in zip((first, second), mates):
                engine.copy_rows(side.send(part), mates[0], both, places)
            if kind == Encoding.ASSIGNMENT:
                return engine.breed_assignments(batch, both, engine.upload(mates.T), 0, 0)
            children = engine.breed_chromosomes(batch, both, engine.upload(mates.T), ONE, 0)
            engine.repair_chromosomes(self._run.batch(count), children)
            return children

        return self._gathered(first, cross)

    def mutate(self, rows: Any, rate: float = 0.05, encoding: str = "routes") -> Any:
        """With the chance `rate`, each customer trades places with a near one, and each row changes a depot."""
        if (chance := number(rate, "the rate")) > 1:
            raise InputError(f"the rate must be from 0 to 1, not {shown(rate)}")

        def change(routes: Array) -> Array:
            self._run.engine.mutate_routes(self._run.batch(len(routes)), routes, self._near, round(chance * ONE))
            return routes

        return self._changed(rows, encoding, change, only_if_better=False)

    def repair(self, rows: Any, encoding: str = "routes") -> Any:
        """Makes rows feasible where a short search can, with more depots if it must. Feasible ones keep their plans."""
        return self._changed(rows, encoding, lambda routes: self._row_search.repair(routes), only_if_better=False)

    def improve(self, rows: Any, steps: int = 1000, encoding: str = "routes") -> Any:
        """That many steps of ruin and recreate on each row, among its own depots.

        No row comes back worse: it has become feasible, or has no higher cost and no higher excess.
        """
        steps = whole(steps, "steps", 0, 2**31 - 1)
        return self._changed(
            rows, encoding, lambda r: self._row_search.improve(r, steps) if steps else r, only_if_better=True
        )

    def random_moves(self, rows: Any, count: int) -> Any:
        """Valid moves of each route row between near customers, of the shape (rows, count, 4), for `score_moves`."""
        (batch, _), count, engine = (
            self._batch(rows, "routes"),
            whole(count, "the number of moves", 0, 2**24),
            self._run.engine,
        )

        def draw(part: slice) -> Array:
            given = self.evaluator._checked(batch, part)
            return engine.random_moves(self._run.batch(len(given)), given, self._near, count)

        return self._gathered(batch, draw).reshape(len(batch.array), count, 4)

    def distance(self, rows: Any, others: Any, encoding: str = "routes") -> Any:
        """For each pair, the share of its directed arcs that only one has, from 0 to 1. One row may stand for all."""
        (first, kind), (second, _) = self._batch(rows, encoding), self._batch(others, encoding, "others")
        names = ["", "others"]
        if len(first.array) == 1 != len(second.array):
            first, second, names = second, first, names[::-1]
        if len(second.array) not in (1, len(first.array)):
            raise InputError(f"there are {len(first.array)} rows but {len(second.array)} others")

        def compare(part: slice) -> Array:
            theirs = self._routes(second, slice(0, 1) if len(second.array) == 1 else part, kind, names[1])
            return self._run.engine.row_distances(self._routes(first, part, kind, names[0]), theirs)

        return self._gathered(first, compare)[:, 0]

    def __repr__(self) -> str:
        return f"Operators({self.evaluator!r}, seed={self.seed})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.evaluator, self.seed), {"draws": self._run.draws}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._run.draws = state["draws"]

    @cached_property
    def _row_search(self) -> RowSearch:
        return RowSearch(self._run)

    @cached_property
    def _near(self) -> Array:
        p = self._run.engine.host
        nearest = p.depots + nearest_stops(p.arcs[p.depots :, p.depots :])
        return self._run.engine.upload(nearest[:, 1 : _NEAR + 1] if len(nearest) > 1 else nearest)

    def _batch(self, rows: Any, encoding: str, name: str = "rows") -> tuple[UserBatch, Encoding]:
        return self.evaluator._batch(rows, encoding, name)

    def _routes(self, batch: UserBatch, part: slice, kind: Encoding, name: str = "") -> Array:
        """A checked and compact copy."""
        with located(name) if name else nullcontext():
            return self._run.engine.compacted(self.evaluator._checked(batch, part, kind))

    def _parts(self, count: int) -> Iterator[slice]:
        size = max(1, _ENTRIES_IN_A_PART // self._run.engine.width)
        return (slice(first, min(first + size, count)) for first in range(0, max(count, 1), size))

    def _made(self, count: int, make: Callable[[int], Array]) -> Array:
        count, engine = whole(count, "the number of rows", 0, 2**31 - 1), self._run.engine
        if count * 4 * engine.width > engine.backend.free_memory():
            raise InputError(
                f"{count:,} rows need {count * 4 * engine.width / 1e9:,.1f} GB, which is more than is free"
            )
        return _joined(self._parts(count), count, lambda part: make(part.stop - part.start), engine.backend.empty)

    def _gathered(self, batch: UserBatch, work: Callable[[slice], Array]) -> Array:
        return _joined(
            self._parts(len(batch.array)), len(batch.array), lambda part: batch.receive(work(part)), batch.empty
        )

    def _changed(self, rows: Any, encoding: str, change: Callable[[Array], Array], only_if_better: bool) -> Array:
        (batch, kind), engine = self._batch(rows, encoding), self._run.engine

        def scores(encoded: Array) -> Array:
            return engine.evaluate(
                encoded if kind == Encoding.ROUTES else engine.recode(encoded, kind, Encoding.ROUTES)
            )

        def work(part: slice) -> Array:
            routes = self._routes(batch, part, kind)
            found = engine.encoded(change(routes), kind)
            if only_if_better:
                kept = engine.encoded(routes, kind)
                engine.keep_better(kept, scores(kept), found, scores(found))
                return kept
            return found

        return self._gathered(batch, work)


def _joined(parts: Iterator[slice], count: int, work: Callable[[slice], Array], empty: Callable[..., Array]) -> Array:
    whole_array = None
    for part in parts:
        found = work(part)
        if len(found) == count:
            return found
        whole_array = empty((count, found.shape[1]), found.dtype) if whole_array is None else whole_array
        whole_array[part] = found
    return whole_array
