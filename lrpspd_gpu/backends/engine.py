"""The one interface that algorithms call: an instance on a backend, with a method for each kernel."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..model.encodings import Encoding
from .base import Backend
from .cpu.gcm.structs import Colony
from .cpu.hga.structs import Savings
from .cpu.lns.structs import Cooling, Ruin, Widening
from .cpu.msa.structs import StringSteps
from .cpu.rules.structs import MARKS, RuledAmounts
from .cpu.scoring.structs import Amounts
from .fields import Shape
from .fixed_point import FixedPoint
from .structs import Array, Batch, Stage

DEPTH = 5_000_000  # the operations on one row that a launch may take, so that none holds up a display or a signal
_PHEROMONE_ENTRIES = 2**25


def every(rows: Array, seed: int = 0, step: int = 0) -> Batch:
    return Batch(0, rows.shape[0], seed, step)


class Engine:
    """Arrays are the backend's, and int32 unless they hold costs or loads."""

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
        self._ruin_recreate = "lns.ruled.ruin_recreate_ruled" if ruled else "lns.ruin_recreate.ruin_recreate"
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

    def evaluate(self, rows: Array) -> Array:
        """The cost, load excess and depot excess of each route row, and with further rules an excess for each."""
        scores, width = self.backend.empty((rows.shape[0], self.marks), np.int64), rows.shape[1]
        if self.rules:
            self._launch(
                "rules.evaluate.evaluate_ruled", every(rows), self.rules, rows, scores, work=15 * width, width=width
            )
        else:
            self._launch("scoring.evaluate.evaluate", every(rows), rows, scores, work=5 * width, width=width)
        return scores

    def scores(self, rows: Array) -> np.ndarray:
        return self.backend.download(self.evaluate(rows))

    def to_units(self, scores: Array, amounts: Amounts | RuledAmounts) -> bool:
        """Returns whether no score is MALFORMED, which saves a second pass over them."""
        faults = self.upload([[0]])
        name = "rules.units.marks_to_units" if self.rules else "scoring.units.to_units"
        self.backend.launch(name, every(amounts.cost), self.shape, amounts, self._scales, scores, faults, work=2)
        return not self.backend.download(faults)[0, 0]

    def width_of(self, encoding: Encoding) -> int:
        """Of the rows that the kernels write. Route rows and strings that they read may have any width."""
        return {Encoding.CHROMOSOME: self.nodes, Encoding.STRING: self.nodes + self.customers}.get(encoding, self.width)

    def encoded(self, routes: Array, encoding: Encoding) -> Array:
        """Route rows stay as they are, where `recode` would split them anew."""
        return routes if encoding == Encoding.ROUTES else self.recode(routes, Encoding.ROUTES, encoding)

    def recode(self, rows: Array, given: Encoding, wanted: Encoding) -> Array:
        """Rewrites rows in another encoding. A malformed row comes out malformed."""
        if self.rules and wanted == Encoding.ROUTES and given != Encoding.STRING:
            tours = self.recode(rows, given, Encoding.TOURS)
            self._launch("rules.split.split_ruled", every(tours), self.rules, tours, work=1000 * self.nodes)
            return tours
        result = self.new_rows(rows.shape[0], self.width_of(wanted))
        if wanted == Encoding.STRING:
            routes = self.compacted(rows)
            self._launch("operators.rows.encode_strings", every(rows), routes, result, work=self.depots * self.width)
        elif given == Encoding.STRING:
            self._launch("scoring.strings.decode_strings", every(rows), rows, result, work=10 * self.nodes)
        elif (given, wanted) == (Encoding.CHROMOSOME, Encoding.ROUTES):
            self._launch("scoring.split.split_chromosomes", every(rows), rows, result, work=30 * self.nodes)
        else:
            codes = int(given), int(wanted)
            self._launch("scoring.split.recode", every(rows), rows, result, *codes, work=30 * self.nodes)
        return result

    def compacted(self, rows: Array) -> Array:
        """Well-formed route rows at the usual width, without empty routes."""
        result = self.new_rows(rows.shape[0])
        self._launch("operators.rows.compact_rows", every(rows), rows, result, work=2 * self.width)
        return result

    def keep_better(self, rows: Array, scores: Array, rivals: Array, rival_scores: Array) -> None:
        args = rows, scores, rivals, rival_scores
        self.backend.launch("operators.rows.keep_better", every(rows), self.shape, *args, work=self.width)

    def row_distances(self, rows: Array, others: Array) -> Array:
        shares = self.backend.empty((rows.shape[0], 1), np.float64)
        self._launch("operators.rows.row_distances", every(rows), rows, others, shares, work=5 * self.width)
        return shares

    def random_assignments(self, batch: Batch) -> Array:
        rows = self.new_rows(batch.last)
        self._launch("operators.variation.random_assignments", batch, rows, work=10 * self.nodes)
        return rows

    def exchange_routes(self, batch: Batch, mothers: Array, fathers: Array) -> Array:
        children = self.new_rows(mothers.shape[0])
        self._launch("operators.variation.exchange_routes", batch, mothers, fathers, children, work=10 * self.nodes)
        return children

    def mutate_routes(self, batch: Batch, rows: Array, near: Array, rate: int) -> None:
        self._launch("operators.variation.mutate_routes", batch, rows, near, rate, work=10 * self.nodes)

    def random_moves(self, batch: Batch, rows: Array, near: Array, count: int) -> Array:
        moves = self.new_rows(rows.shape[0], 4 * count)
        self._launch("operators.variation.random_moves", batch, rows, near, moves, work=self.width + 30 * count)
        return moves

    def enter_chains(self, rows: Array, widening: Widening, local: Array, first_state: Array) -> tuple[Array, ...]:
        """The arrays that `ruin_recreate` takes. A chain has no best row until it has a best cost."""
        count, states = rows.shape[0], self.backend.empty((rows.shape[0], first_state.shape[1]), np.int64)
        chains, allowed = self.new_rows(count), self.new_rows(count, self.depots)
        args = widening, rows, local, first_state, chains, allowed, states
        self._launch("lns.transfer.enter_chains", every(rows), *args, work=5 * self.width)
        return chains, self.new_rows(count), allowed, states

    def leave_chains(self, chains: tuple[Array, ...], nodes: Array) -> Array:
        rows, args = self.new_rows(chains[0].shape[0]), (chains[0], chains[1], chains[3], nodes)
        self.backend.launch("lns.transfer.leave_chains", every(rows), self.shape, *args, rows, work=2 * self.width)
        return rows

    def score_moves(self, rows: Array, moves: Array) -> Array:
        """`moves` has four numbers for each move of a row, and the result a score. The rows are well formed."""
        count, width = moves.shape[1] // 4, rows.shape[1]
        scores, work = self.backend.empty((rows.shape[0], self.marks * count), np.int64), 20 * width + 50 * count
        if self.rules:
            args = self.rules, rows, moves, scores
            self._launch("rules.candidates.score_ruled_moves", every(rows), *args, work=8 * work, width=width)
        else:
            self._launch("scoring.candidates.score_moves", every(rows), rows, moves, scores, work=work, width=width)
        return scores

    def apply_moves(self, rows: Array, moves: Array, results: Array = None) -> Array:
        """Each well-formed row after its one move. One whose move is malformed starts with MALFORMED."""
        results = self.new_rows(*rows.shape) if results is None else results
        self._launch("scoring.candidates.apply_moves", every(rows), rows, moves, results, work=2 * rows.shape[1])
        return results

    def anneal(self, batch: Batch, rows: Array, temperatures: Array, candidates: int) -> None:
        """Replaces each row by the best plan met."""
        part = rows[batch.first : batch.last]
        present, work = self.take(part, np.arange(len(part))), candidates * (30 + 5 * self.depots) + 5 * self.nodes
        for first, last in self._stages(temperatures.shape[1], work):
            args = Stage(first, last, batch.first), rows, present, temperatures, candidates
            self._launch("hga.anneal.anneal", batch, *args, work=work * (last - first), width=self._open_width)

    def descend(self, batch: Batch, rows: Array, cursors: Array, weight: int, budget: int) -> None:
        self._launch("gails.descend.descend", batch, rows, cursors, weight, budget, work=DEPTH, width=self._open_width)

    def merge_savings(self, batch: Batch, savings: Savings, rows: Array) -> None:
        finished, work = self.upload(np.zeros((batch.last - batch.first, 1))), self.nodes**2 // 25 + 50 * self.nodes
        for first, last in self._stages(self.customers + 1, work):
            args = Stage(first, last, batch.first), savings, rows, finished
            self._launch("hga.savings.merge_savings", batch, *args, work=work * (last - first), width=self._open_width)
            if last <= self.customers and self.backend.download(finished).all():
                break

    def breed_chromosomes(self, batch: Batch, parents: Array, mates: Array, crossover: int, mutation: int) -> Array:
        children = self.new_rows(mates.shape[0], self.nodes)
        args = parents, mates, children, crossover, mutation
        self._launch("operators.breed.breed_chromosomes", batch, *args, work=10 * self.nodes)
        return children

    def repair_chromosomes(self, batch: Batch, chromosomes: Array) -> None:
        self._launch("hga.repair.repair_chromosomes", batch, chromosomes, work=20 * self.nodes)

    def breed_assignments(self, batch: Batch, parents: Array, mates: Array, reassign: int, reorder: int) -> Array:
        children = self.new_rows(mates.shape[0])
        args = parents, mates, children, reassign, reorder
        self._launch("operators.breed.breed_assignments", batch, *args, work=10 * self.nodes)
        return children

    def perturb_assignments(self, batch: Batch, assignments: Array) -> None:
        self._launch("operators.breed.perturb_assignments", batch, assignments, work=5 * self.nodes)

    def anneal_strings(self, batch: Batch, steps: StringSteps, strings: Array, bests: Array, records: Array) -> None:
        width = strings.shape[1]
        for first, last in self._stages(steps.last - steps.first, 10 * width):
            args = steps._replace(first=steps.first + first, last=steps.first + last), strings, bests, records
            self._launch("msa.strings.anneal_strings", batch, *args, work=10 * width * (last - first), width=width)

    def cluster(self, batch: Batch, points: Array, limits: Array, rows: Array) -> None:
        """It has no plan before its end, so it does not stop early."""
        cursors = self.upload(np.zeros((batch.last - batch.first, 2)))
        stage = Stage(0, max(1, DEPTH // self.nodes), batch.first)
        while True:
            self._launch("gcm.cluster.cluster", batch, stage, points, limits, rows, cursors, work=self.nodes**2)
            if self.backend.download(cursors)[:, 1].min() == self.depots:
                return

    def route_ants(self, batch: Batch, colony: Colony, rows: Array) -> None:
        work = 30 * self.nodes * colony.stride // min(32, 1 + self.nodes // colony.stride)
        rows_at_once = max(1, _PHEROMONE_ENTRIES // (self.width * colony.stride))
        for origin in range(batch.first, batch.last, rows_at_once):
            part = batch._replace(first=origin, last=min(origin + rows_at_once, batch.last))
            count = part.last - origin
            given = self.take(rows, np.arange(origin, part.last))
            memory = self.new_rows(count, self.width * (colony.stride + 1)), self.backend.empty(given.shape, np.int64)
            for first, last in self._stages(colony.rounds * colony.ants, work):
                args = Stage(first, last, origin), colony, given, *memory, rows
                self._launch("gcm.ants.route_ants", part, *args, work=work * (last - first))

    def ruin_recreate(
        self,
        batch: Batch,
        settings: Ruin,
        cooling: Cooling,
        tables: tuple[Any, ...],
        chains: tuple[Array, ...],
        build: bool,
    ) -> None:
        """`chains` is their rows, best rows, allowed depots and states. With `build` it only completes the rows.

        `tables` is the `Regions` and, with further rules, the `Rules` and the `RegionRules`.
        """
        regions = tables[0]
        stops = regions.nodes - regions.depots
        origin, work = -stops * build, (300 if self.rules else 100) * settings.mean_removed + regions.nodes
        for first, last in self._stages(stops if build else cooling.steps, work, may_stop=not build):
            args = Stage(origin + first, origin + last, 0), settings, cooling, *tables, *chains
            sizes = self._region_sizes(regions.depots, regions.nodes)
            self._launch(self._ruin_recreate, batch, *args, work=work * (last - first), **sizes)

    def resident_chains(self, depots: int, stops: int) -> int:
        return self.backend.width(
            self._ruin_recreate, self.shape._replace(**self._region_sizes(depots, depots + stops))
        )

    def _region_sizes(self, depots: int, nodes: int) -> dict[str, Any]:
        return {"depots": depots, "nodes": nodes, "width": 2 * (nodes - depots)}

    def _stages(self, steps: int, work: int, may_stop: bool = True) -> Iterator[tuple[int, int]]:
        """Cuts steps of `work` each into ranges for one launch. The kernels' results do not depend on the cuts."""
        size = max(1, DEPTH // work)
        for first in range(0, max(steps, 1), size):
            if first and may_stop and self.should_stop():
                return
            yield first, min(first + size, steps)

    def _launch(self, name: str, batch: Batch, *args: Any, work: int = 2**20, **sizes: Any) -> None:
        self.backend.launch(name, batch, self.shape._replace(**sizes), self.problem, *args, work=work)
