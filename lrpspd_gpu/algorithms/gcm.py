"""The greedy clustering method of Nadizadeh and Hosseini Nasab."""

from dataclasses import dataclass

import numpy as np

from ..backends.structs.core import ONE, Batch
from ..backends.structs.gcm import Colony
from ..model.instance import flat_coordinates
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from ..solving.search import Search
from .lean_starts import depot_orders

_DEFAULT_ITERATIONS = 20
_LARGEST_SEARCHED_CLUSTER = 100
_GRID = 2**24


@dataclass(frozen=True)
class GcmParameters(Parameters):
    population: int = parameter(256, 1, 2**62)
    cluster_limit: int | None = parameter(None, 1)
    ants: int = parameter(10, 1, 10_000)
    rounds: int = parameter(10, 1, 10_000)
    alpha: int = parameter(1, 0, 20)
    beta: int = parameter(5, 0, 20)
    rho: float = parameter(0.65, 0, 1)
    greed: float = parameter(0.9, 0, 1)
    vary_depots: bool = remedy()


class Gcm(Search):
    """An iteration is one batch of restarts."""

    parameter_type = GcmParameters
    host_state = ("best_limit",)
    parameters: GcmParameters

    def __init__(self, run: Run, parameters: GcmParameters) -> None:
        super().__init__(run, parameters)
        engine, p = self.engine, self.engine.host
        if run.time_limit is None and run.iterations is None:
            run.iterations = _DEFAULT_ITERATIONS
        self.require_memory("a population", parameters.population, 4 * engine.width, 64)
        fitting = (
            int((np.sort(amounts[p.depots :]).cumsum() <= p.capacity).sum()) for amounts in (p.delivery, p.pickup)
        )
        self.most = max(1, min(*fitting, parameters.cluster_limit or _LARGEST_SEARCHED_CLUSTER))
        rates = round(parameters.rho * ONE), round(parameters.greed * ONE)
        self.colony = Colony(
            parameters.ants, parameters.rounds, parameters.alpha, parameters.beta, *rates, self.most + 1
        )
        points = flat_coordinates(run.instance)
        if points is not None:
            points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1) * _GRID
        self.points = engine.upload([[0, 0]] if points is None else points)

    def start(self, initial: np.ndarray | None) -> None:
        """Restarts do not learn from plans, so an initial plan is only the one to beat."""
        self.best_limit = self.most
        self._restart(np.array([self.most]))

    def step(self) -> None:
        """The paper finds the cluster size by trial and error. Half the restarts stay near the best size."""
        count, random = self.parameters.population, self.run.random()
        near_best = np.clip(self.best_limit + random.integers(-1, 2, count), 1, self.most)
        limits = np.where(random.random(count) < 0.5, near_best, random.integers(1, self.most + 1, count))
        self._restart(np.full(count, self.most) if self.parameters.cluster_limit else limits)

    def _ranks(self, count: int) -> np.ndarray:
        """With `vary_depots`, three restarts in four get a random rank for each depot, and the others the paper's."""
        if not self.parameters.vary_depots:
            return np.full((count, self.engine.depots), -1)
        ranks = np.argsort(depot_orders(self.engine.host, self.run.random(), count), axis=1)
        return np.where(np.arange(count)[:, None] % 4, ranks, -1)

    def adopt(self, row: np.ndarray) -> None:
        pass

    def _restart(self, limits: np.ndarray) -> None:
        engine, run = self.engine, self.run
        rows, sizes = engine.new_rows(len(limits)), engine.upload(np.column_stack([limits, self._ranks(len(limits))]))

        def four_phases(part: Batch) -> None:
            engine.cluster(part, self.points, sizes, rows)
            engine.route_ants(part, self.colony, rows)

        before = run.best_rank
        scores = run.offer(rows[: run.in_slices(rows, four_phases)])
        if run.best_rank < before:
            self.best_limit = int(limits[(scores[:, 0] == run.best_rank[1]).argmax()])
