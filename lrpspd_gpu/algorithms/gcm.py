"""The greedy clustering method of Nadizadeh and Hosseini Nasab."""

from dataclasses import dataclass

import numpy as np

from ..backends.structs.core import ONE, Batch, Problem
from ..backends.structs.gcm import Colony
from ..model.instance import Instance, flat_coordinates
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from ..solving.search import Search
from .lean_starts import depot_orders

_DEFAULT_ITERATIONS = 20
_LARGEST_SEARCHED_CLUSTER = 100
_GRID = 2**24  # coordinates become whole numbers up to this
_NEAR_BEST_SHARE = 0.5  # of the restarts, whose cluster size stays near the best so far
_PAPERS_RANKS_EVERY = 4  # restarts
_UNRANKED = -1  # tells the kernel to rank the depots as the paper does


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
        if run.time_limit is None and run.iterations is None:
            run.iterations = _DEFAULT_ITERATIONS
        self.require_memory("a population", parameters.population, 4 * self.engine.width, 64)
        limit = parameters.cluster_limit or _LARGEST_SEARCHED_CLUSTER
        self.largest_cluster = max(1, min(_most_customers_on_a_route(self.engine.host), limit))
        self.colony = Colony(
            ants=parameters.ants,
            rounds=parameters.rounds,
            alpha=parameters.alpha,
            beta=parameters.beta,
            evaporation=round(parameters.rho * ONE),
            greed=round(parameters.greed * ONE),
            stride=self.largest_cluster + 1,
        )
        self.points = self.engine.upload(_grid_points(run.instance))

    def start(self, initial: np.ndarray | None) -> None:
        """Restarts do not learn from plans, so an initial plan is only the one to beat."""
        self.best_limit = self.largest_cluster
        self._restart(np.array([self.largest_cluster]))

    def step(self) -> None:
        """The paper finds the cluster size by trial and error. Half the restarts stay near the best size."""
        count = self.parameters.population
        random = self.run.random()
        if self.parameters.cluster_limit:
            limits = np.full(count, self.largest_cluster)
        else:
            near_best = np.clip(self.best_limit + random.integers(-1, 2, count), 1, self.largest_cluster)
            stays_near = random.random(count) < _NEAR_BEST_SHARE
            anywhere = random.integers(1, self.largest_cluster + 1, count)
            limits = np.where(stays_near, near_best, anywhere)
        self._restart(limits)

    def adopt(self, row: np.ndarray) -> None:
        """The run keeps the row, and the restarts have no use for it."""

    def _restart(self, limits: np.ndarray) -> None:
        """Builds a plan for each limit on the size of a cluster, and notes the limit of a new best plan."""
        engine = self.engine
        run = self.run
        rows = engine.new_rows(len(limits))
        limits_and_ranks = engine.upload(np.column_stack([limits, self._depot_ranks(len(limits))]))

        def four_phases(part: Batch) -> None:
            engine.cluster(part, self.points, limits_and_ranks, rows)
            engine.route_ants(part, self.colony, rows)

        rank_before = run.best_rank
        built = run.in_slices(rows, four_phases)
        costs = run.offer(rows[:built])[:, 0]
        if run.best_rank < rank_before:
            _, best_cost = run.best_rank
            self.best_limit = int(limits[(costs == best_cost).argmax()])

    def _depot_ranks(self, count: int) -> np.ndarray:
        """With `vary_depots`, three restarts in four get a random rank for each depot, and the others the paper's."""
        if not self.parameters.vary_depots:
            return np.full((count, self.engine.depots), _UNRANKED)
        ranks = np.argsort(depot_orders(self.engine.host, self.run.random(), count), axis=1)
        ranks[::_PAPERS_RANKS_EVERY] = _UNRANKED
        return ranks


def _most_customers_on_a_route(problem: Problem) -> int:
    """Counts how many of the smallest deliveries fit into a vehicle, and of the smallest pickups. Returns the fewer."""
    counts = []
    for amounts in problem.delivery, problem.pickup:
        loads = np.sort(amounts[problem.depots :]).cumsum()
        counts.append(int((loads <= problem.capacity).sum()))
    return min(counts)


def _grid_points(instance: Instance) -> np.ndarray:
    """Scales the sites' coordinates to the grid. Without coordinates, a single point stands in for them."""
    points = flat_coordinates(instance)
    if points is None:
        return np.zeros((1, 2), int)
    extent = np.ptp(points, axis=0).max() or 1
    return (points - points.min(axis=0)) / extent * _GRID
