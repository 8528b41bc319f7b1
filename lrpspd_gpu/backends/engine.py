"""The one interface that algorithms call: an instance on a backend, with a method for each kernel."""

from functools import cached_property
from typing import Any

import numpy as np

from ..model.encodings import Encoding
from . import structs as s
from .base import Backend
from .fixed_point import FixedPoint
from .structs import Array, Batch, Space, ints, longs


def every(rows: Array, seed: int = 0, step: int = 0) -> Batch:
    return Batch(0, rows.shape[0], seed, step)


class Engine:
    """Arrays are the backend's, and int32 unless they hold costs or loads."""

    def __init__(self, fixed: FixedPoint, backend: Backend) -> None:
        self.fixed = fixed
        self.backend = backend
        self.host = fixed.problem
        self.depots, self.nodes = self.host.depots, self.host.nodes
        self.customers = self.nodes - self.depots
        self.width = 2 * self.customers  # of a route row with a route for each customer
        self.problem = self.upload_fields(self.host)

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
        self.backend.launch("evaluate.copy_rows", every(pairs), origins, targets, pairs, work=targets.shape[1])

    def take(self, rows: Array, chosen: Any) -> Array:
        taken = self.new_rows(len(chosen), rows.shape[1])
        self.copy_rows(rows, chosen, taken, np.arange(len(chosen)))
        return taken

    def fetch(self, rows: Array, index: int) -> np.ndarray:
        """One row, on the host."""
        return self.backend.download(rows[index : index + 1])[0].copy()

    def evaluate(self, rows: Array) -> Array:
        """The cost, load excess and depot excess of each route row."""
        scores = self.backend.empty((rows.shape[0], 3), np.int64)
        m, width = self.depots, rows.shape[1]
        # The CPU keeps four numbers for each route; CUDA only its start.
        seen, ends = (Space(np.int8, self.nodes), longs(4 * width + 4))
        if self.backend.name == "cuda":
            seen, ends = ints(self.nodes // 32 + 1), ints(width + 1)
        tally = s.Tally(seen, ends, longs(m), longs(m), ints(m))
        self._launch("evaluate.evaluate", every(rows), tally, rows, scores, work=5 * width)
        return scores

    def scores(self, rows: Array) -> np.ndarray:
        return self.backend.download(self.evaluate(rows))

    def recode(self, rows: Array, given: Encoding, wanted: Encoding) -> Array:
        """Rewrites rows in another encoding. A malformed row comes out as all -1."""
        result = self.new_rows(rows.shape[0], self.nodes if wanted == Encoding.CHROMOSOME else self.width)
        if given == Encoding.STRING:
            self._launch("strings.decode_strings", every(rows), self._tours, rows, result, work=10 * self.nodes)
        else:
            codes = int(given), int(wanted)
            self._launch("split.recode", every(rows), self._tours, rows, result, *codes, work=30 * self.nodes)
        return result

    def score_moves(self, rows: Array, moves: Array) -> Array:
        """`moves` has four numbers for each move of a row, and the result three. The rows are well formed."""
        count, width = moves.shape[1] // 4, rows.shape[1]
        scores = self.backend.empty((rows.shape[0], 3 * count), np.int64)
        work = 20 * width + 50 * count
        self._launch("moves.score_moves", every(rows), self._plan(width), rows, moves, scores, work=work)
        return scores

    def apply_moves(self, rows: Array, moves: Array) -> Array:
        """Each row after its one valid move."""
        result, width = self.new_rows(*rows.shape), rows.shape[1]
        self._launch("moves.apply_moves", every(rows), self._plan(width), rows, moves, result, work=20 * width)
        return result

    def anneal(self, batch: Batch, rows: Array, temperatures: Array, candidates: int) -> None:
        self._launch("anneal.anneal", batch, self._search_plan, rows, temperatures, candidates)

    def descend(self, batch: Batch, rows: Array, finished: Array, weight: int, budget: int) -> None:
        self._launch("descend.descend", batch, self._search_plan, rows, finished, weight, budget)

    def merge_savings(self, batch: Batch, savings: s.Savings, rows: Array) -> None:
        merges = s.Merges(longs(self.width), ints(self.width), ints(self.width))
        self._launch("savings.merge_savings", batch, savings, self._search_plan, merges, rows)

    def breed_chromosomes(self, batch: Batch, parents: Array, mates: Array, crossover: int, mutation: int) -> Array:
        children = self.new_rows(mates.shape[0], self.nodes)
        args = self._tours, parents, mates, children, crossover, mutation
        self._launch("breed.breed_chromosomes", batch, *args, work=10 * self.nodes)
        return children

    def repair_chromosomes(self, batch: Batch, chromosomes: Array) -> None:
        self._launch("repair.repair_chromosomes", batch, self._tours, chromosomes, work=20 * self.nodes)

    def breed_assignments(self, batch: Batch, parents: Array, mates: Array, reassign: int, reorder: int) -> Array:
        children = self.new_rows(mates.shape[0])
        args = self._tours, parents, mates, children, reassign, reorder
        self._launch("breed.breed_assignments", batch, *args, work=10 * self.nodes)
        return children

    def perturb_assignments(self, batch: Batch, assignments: Array) -> None:
        self._launch("breed.perturb_assignments", batch, self._tours, assignments, work=5 * self.nodes)

    def anneal_strings(self, batch: Batch, steps: s.StringSteps, strings: Array, bests: Array, records: Array) -> None:
        width = strings.shape[1]
        trail = s.Trail(ints(width), ints(width), ints(self.nodes), ints(self.depots), longs(9 * width + 9))
        self._launch("strings.anneal_strings", batch, steps, trail, strings, bests, records)

    def cluster(self, batch: Batch, points: Array, limits: Array, rows: Array) -> None:
        n = self.customers
        clusters = s.Clusters(ints(n), ints(self.nodes), ints(n + 1), ints(n), *[longs(n)] * 4, longs(self.depots))
        self._launch("cluster.cluster", batch, clusters, points, limits, rows)

    def route_ants(self, batch: Batch, colony: s.Colony, rows: Array) -> None:
        line = ints(self.width + 1)
        trails = s.Trails(line, line, line, line, ints(self.width * colony.stride), longs(self.width))
        self._launch("ants.route_ants", batch, colony, trails, rows)

    def ruin_recreate(self, batch: Batch, settings: s.Ruin, chains: tuple[Array, ...], steps: int, temperature: int) -> None:
        """`chains` is their rows, best rows, allowed depots and states."""
        self._launch("ruin_recreate.ruin_recreate", batch, settings, self._chain, *chains, steps, temperature)

    def _launch(self, name: str, batch: Batch, *args: Any, work: int = 2**20) -> None:
        self.backend.launch(name, batch, self.problem, *args, work=work)

    @cached_property
    def _tours(self) -> s.Tours:
        n, m = self.customers + 1, self.depots
        return s.Tours(*[ints(n)] * 4, ints(self.nodes), ints(m), longs(n), longs(n), longs(m), longs(m))

    def _plan(self, width: int) -> s.Plan:
        m = self.depots
        return s.Plan._make([*[ints(width)] * 6, ints(self.nodes), ints(m), *[longs(width)] * 7, longs(m), longs(m)])

    @cached_property
    def _search_plan(self) -> s.Plan:
        return self._plan(self.width + self.depots)

    @cached_property
    def _chain(self) -> s.Chain:
        n, m, slots = self.customers, self.depots, self.nodes + self.customers
        indices = [*[ints(slots)] * 6, ints(n), ints(4 * n), ints(m), ints(m)]
        return s.Chain._make([*indices, *[longs(slots)] * 6, longs(n), longs(m), longs(m), longs(m), longs(10)])
