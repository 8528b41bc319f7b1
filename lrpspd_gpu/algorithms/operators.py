"""The public operators, from which users build searches of their own."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np

from ..backends.structs.core import ONE, Array
from ..backends.user_batch import Part, UserBatch
from ..evaluator import Evaluator, encoding_named
from ..io.files import located
from ..model.encodings import Encoding
from ..model.errors import InputError, shown
from ..model.numbers import number, whole
from ..solving.run import Run
from .lns.regions import nearest_stops
from .lns.row_search import RowSearch

_ENTRIES_IN_A_PART = 2**23  # the same on every backend, since each part draws its own random numbers
_NEAR = 10  # customers with which one may trade places or share a move


class Operators:
    """These operators work on batches of rows of one instance. Each call draws the next random numbers of `seed`.

    Rows have the shape (count, width), and are "routes" unless `encoding` is "chromosome", "assignment" or "string".
    For n customers, route rows come back 2n wide. No argument is changed. Rows may come from any library that the
    evaluator takes. New rows are arrays of `xp`, and others stay on its GPU if they were given there. The same calls
    give the same rows on every backend.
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
        """This is NumPy or CuPy, whichever holds the rows."""
        return self._run.engine.backend.xp

    def random_rows(self, count: int, encoding: str = "routes") -> Any:
        """Puts the customers in random order, at a random share of the depots. Split cuts them into routes."""
        engine = self._run.engine
        kind = encoding_named(encoding)

        def make(size: int) -> Array:
            assignments = engine.random_assignments(self._run.batch(size))
            if kind == Encoding.ASSIGNMENT:
                return assignments
            if kind == Encoding.STRING:
                routes = engine.recode(assignments, Encoding.ASSIGNMENT, Encoding.ROUTES)
                return engine.encoded(routes, kind)
            return engine.recode(assignments, Encoding.ASSIGNMENT, kind)

        return self._made(count, make)

    def construct(self, count: int, encoding: str = "routes") -> Any:
        """Builds good and varied plans by greedy insertion on promising depot sets, then shakes and repairs them."""
        kind = encoding_named(encoding)

        def make(size: int) -> Array:
            return self._run.engine.encoded(self._row_search.construct(size), kind)

        return self._made(count, make)

    def crossover(self, mothers: Any, fathers: Any, encoding: str = "routes") -> Any:
        """Breeds a child of each pair. It may break rules.

        Routes and strings get the father's routes around a random customer, and the rest from the mother.
        Chromosomes get the crossover of `hga`, and assignments that of `gails`.
        """
        engine = self._run.engine
        mother_batch, kind = self._batch(mothers, encoding, "mothers")
        father_batch, _ = self._batch(fathers, encoding, "fathers")
        if len(mother_batch.array) != len(father_batch.array):
            raise InputError(f"there are {len(mother_batch.array)} mothers but {len(father_batch.array)} fathers")

        def cross(span: slice) -> Array:
            mother_part = mother_batch.part(span)
            father_part = father_batch.part(span)
            # This also checks the parents, so it is done for every encoding.
            mother_routes = self._routes(mother_part, kind, "mothers")
            father_routes = self._routes(father_part, kind, "fathers")
            if kind in (Encoding.ROUTES, Encoding.STRING):
                children = engine.exchange_routes(self._run.batch(len(mother_routes)), mother_routes, father_routes)
                return engine.encoded(children, kind)
            return self._bred(mother_part.rows(), father_part.rows(), kind)

        return self._gathered(mother_batch, cross, father_batch)

    def mutate(self, rows: Any, rate: float = 0.05, encoding: str = "routes") -> Any:
        """With the chance `rate`, each customer trades places with a near one, and each row changes a depot."""
        chance = number(rate, "the rate")
        if chance > 1:
            raise InputError(f"the rate must be from 0 to 1, not {shown(rate)}")

        def change(routes: Array) -> Array:
            self._run.engine.mutate_routes(self._run.batch(len(routes)), routes, self._near, round(chance * ONE))
            return routes

        return self._changed(rows, encoding, change, only_if_better=False)

    def repair(self, rows: Any, encoding: str = "routes") -> Any:
        """Makes rows feasible where a short search can, with more depots if it must. Feasible ones keep their plans."""
        return self._changed(rows, encoding, lambda routes: self._row_search.repair(routes), only_if_better=False)

    def improve(self, rows: Any, steps: int = 1000, encoding: str = "routes") -> Any:
        """Takes that many steps of ruin and recreate on each row, among its own depots.

        No row comes back worse: it has become feasible, or has no higher cost and no higher excess.
        """
        steps = whole(steps, "steps", 0, 2**31 - 1)

        def change(routes: Array) -> Array:
            if steps == 0:
                return routes
            return self._row_search.improve(routes, steps)

        return self._changed(rows, encoding, change, only_if_better=True)

    def random_moves(self, rows: Any, count: int) -> Any:
        """Draws valid moves between near customers for `score_moves`. They have the shape (rows, count, 4)."""
        batch, _ = self._batch(rows, "routes")
        count = whole(count, "the number of moves", 0, 2**24)

        def draw(span: slice) -> Array:
            given = self.evaluator._checked(batch.part(span))
            return self._run.engine.random_moves(self._run.batch(len(given)), given, self._near, count)

        return self._gathered(batch, draw).reshape(len(batch.array), count, 4)

    def distance(self, rows: Any, others: Any, encoding: str = "routes") -> Any:
        """Returns the share of each pair's directed arcs that only one has, from 0 to 1. One row may stand for all."""
        first, kind = self._batch(rows, encoding)
        second, _ = self._batch(others, encoding, "others")
        first_name = ""
        second_name = "others"
        if len(first.array) == 1 and len(second.array) != 1:  # the kernel takes a single row only as the second
            first, second = second, first
            first_name, second_name = second_name, first_name
        if len(second.array) not in (1, len(first.array)):
            raise InputError(f"there are {len(first.array)} rows but {len(second.array)} others")

        def compare(span: slice) -> Array:
            second_span = slice(0, 1) if len(second.array) == 1 else span
            second_routes = self._routes(second.part(second_span), kind, second_name)
            first_routes = self._routes(first.part(span), kind, first_name)
            return self._run.engine.row_distances(first_routes, second_routes)

        return self._gathered(first, compare, second)[:, 0]

    def __repr__(self) -> str:
        return f"Operators({self.evaluator!r}, seed={self.seed})"

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy goes on with the same rows. Arrays travel by the host, since it may get another backend."""
        backend = self._run.engine.backend
        state = {
            "draws": self._run.draws,
            "initial": backend.download(self.initial) if backend.owns(self.initial) else self.initial,
            "drawn": self._row_search.drawn if "_row_search" in vars(self) else None,
        }
        return type(self), (self.evaluator, self.seed), state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._run.draws = state["draws"]
        initial = state.get("initial")
        self.initial = self._run.engine.backend.upload(initial) if isinstance(initial, np.ndarray) else initial
        if drawn := state.get("drawn"):
            self._row_search = RowSearch.restored(self._run, drawn)

    @cached_property
    def _row_search(self) -> RowSearch:
        return RowSearch(self._run)

    @cached_property
    def _near(self) -> Array:
        """This lists the nearest other customers of each one. A lone customer lists itself."""
        problem = self._run.engine.host
        depots = problem.depots
        nearest = depots + nearest_stops(problem.arcs[depots:, depots:])
        if len(nearest) > 1:
            nearest = nearest[:, 1 : _NEAR + 1]
        return self._run.engine.upload(nearest)

    def _batch(self, rows: Any, encoding: str, name: str = "rows") -> tuple[UserBatch, Encoding]:
        return self.evaluator._batch(rows, encoding, name)

    def _routes(self, part: Part, kind: Encoding, name: str = "") -> Array:
        """Checks a part of a batch, and returns a compact copy of it as route rows."""
        with located(name) if name else nullcontext():
            return self._run.engine.compacted(self.evaluator._checked(part, kind))

    def _parts(self, count: int) -> Iterator[slice]:
        """Cuts a batch into parts. An empty batch has one, which gives the result its width."""
        size = max(1, _ENTRIES_IN_A_PART // self._run.engine.width)
        for first in range(0, max(count, 1), size):
            yield slice(first, min(first + size, count))

    def _bred(self, mothers: Array, fathers: Array, kind: Encoding) -> Array:
        """Crosses assignments or chromosomes, whose kernels take one population and the pairs in it that mate."""
        engine = self._run.engine
        count, width = mothers.shape
        places = np.arange(count)
        parents = engine.new_rows(2 * count, width)
        engine.copy_rows(mothers, places, parents, places)
        engine.copy_rows(fathers, places, parents, count + places)
        mates = engine.upload(np.column_stack([places, count + places]))
        if kind == Encoding.ASSIGNMENT:
            return engine.breed_assignments(self._run.batch(count), parents, mates, 0, 0)
        children = engine.breed_chromosomes(self._run.batch(count), parents, mates, ONE, 0)
        engine.repair_chromosomes(self._run.batch(count), children)
        return children

    def _made(self, count: int, make: Callable[[int], Array]) -> Array:
        """Makes `count` new rows on the backend, a part at a time."""
        backend = self._run.engine.backend
        count = whole(count, "the number of rows", 0, 2**31 - 1)
        needed_bytes = count * 4 * self._run.engine.width
        if needed_bytes > backend.free_memory():
            raise InputError(f"{count:,} rows need {needed_bytes / 1e9:,.1f} GB, which is more than is free")
        with backend.current():
            return _joined(self._parts(count), count, lambda part: make(part.stop - part.start), backend.empty)

    def _gathered(self, batch: UserBatch, work: Callable[[slice], Array], *also_read: UserBatch) -> Array:
        """Works on each part of a batch, and gathers the results where the batch was given."""
        count = len(batch.array)
        with batch.backend.current():
            results = _joined(self._parts(count), count, lambda span: batch.receive(work(span)), batch.empty)
        for given in batch, *also_read:
            given.let_go()
        return results

    def _changed(self, rows: Any, encoding: str, change: Callable[[Array], Array], only_if_better: bool) -> Array:
        """Applies a change of route rows to rows of any encoding."""
        engine = self._run.engine
        batch, kind = self._batch(rows, encoding)

        def scores(encoded: Array) -> Array:
            if kind == Encoding.ROUTES:
                return engine.evaluate(encoded)
            return engine.evaluate(engine.recode(encoded, kind, Encoding.ROUTES))

        def work(span: slice) -> Array:
            routes = self._routes(batch.part(span), kind)
            changed = engine.encoded(change(routes), kind)
            if not only_if_better:
                return changed
            kept = engine.encoded(routes, kind)
            engine.keep_better(kept, scores(kept), changed, scores(changed))
            return kept

        return self._gathered(batch, work)


def _joined(parts: Iterator[slice], count: int, work: Callable[[slice], Array], empty: Callable[..., Array]) -> Array:
    """Puts the results of all parts into one array of `count` rows. That of a single part is not copied."""
    all_rows = None
    for part in parts:
        rows = work(part)
        if len(rows) == count:
            return rows
        if all_rows is None:
            all_rows = empty((count, rows.shape[1]), rows.dtype)
        all_rows[part] = rows
    return all_rows
