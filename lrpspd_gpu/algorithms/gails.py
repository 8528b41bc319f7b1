"""The genetic algorithm with iterated local search of Derbel, Jarboui, Hanafi and Chabchoub (2012)."""

import math
from dataclasses import dataclass

import numpy as np

from ..backends.samples import random_rows
from ..backends.structs.core import ONE, Array
from ..backends.structs.gails import NEIGHBOURHOOD, SETTLED, TRADE_ROUTES
from ..model.encodings import Encoding
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from ..solving.search import benchmark_units
from .genetic import GeneticSearch, worst

_MOVES_FOR_EACH_LAUNCH = 500_000
_BRIEF_PATIENCE = 2
_DISCOUNTS = 1024, 256, 64, 16, 1  # of the penalty, in the descents of one local search
_MOST_MUTATIONS = 5  # in a perturbation


@dataclass(frozen=True)
class GailsParameters(Parameters):
    population: int = parameter(40, 1, 2**62)
    offspring: int = parameter(1, 1, 2**62)
    assignment_mutation_rate: float = parameter(0.7, 0, 1)
    permutation_mutation_rate: float = parameter(0.9, 0, 1)
    delta: float = parameter(0.1, 0, 1e6)
    penalty: float = parameter(1000.0, 0, 1e100)
    patience: int = parameter(100, 1)
    ils_patience: int = parameter(100, 0)
    ils_only: bool = False
    split: bool | None = None
    rescale: bool = True
    search_every_child: bool = remedy()
    restart: bool = remedy()


class Gails(GeneticSearch):
    parameter_type = GailsParameters
    encoding = Encoding.ASSIGNMENT
    host_state = ("fitness", "stale", "weight")
    parameters: GailsParameters

    def __init__(self, run: Run, parameters: GailsParameters) -> None:
        super().__init__(run, parameters)
        self.size = parameters.offspring if parameters.ils_only else parameters.population
        self.require_memory("a population", self.size, 4 * self.engine.width, 48)
        self.require_memory("a generation", parameters.offspring, 24 * self.engine.width, 100)
        if run.time_limit is None and run.iterations is None:
            run.time_limit = self.engine.customers * parameters.population
        needs_routes = self.engine.has_rules or run.instance.vehicles[0].capacity is not None
        split = needs_routes if parameters.split is None else parameters.split
        self.decoded = Encoding.ROUTES if split else Encoding.TOURS

    def start(self, initial: np.ndarray | None) -> None:
        engine = self.engine
        run = self.run
        cost_unit, load_unit = benchmark_units(run) if self.parameters.rescale else (1, 1)
        self.weight = engine.fixed.weight(self.parameters.penalty * cost_unit / load_unit)
        self.stale = 0
        self.allocate(self.size, engine.width)
        for built in range(0, self.size, self.chunk_limit()):
            if built and run.must_stop:
                run.cut_short = True
                self.shrink(built)
                break
            count = min(self.chunk_limit(), self.size - built)
            members = engine.upload(random_rows(run.random(), self.encoding, count, engine.depots, engine.nodes, 0))
            engine.copy_rows(members, np.arange(count), self.population, built + np.arange(count))
            self.fitness[built : built + count] = self.rate(self._decode(members))
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        record = self.fitness.min()
        if self.parameters.ils_only:
            self._iterate_alone()
        else:
            self._breed()
        self.stale = 0 if self.fitness.min() < record else self.stale + 1
        may_raise = not self.run.feasible and self.weight < self.engine.fixed.max_weight
        patience = self.parameters.patience
        if may_raise and self.engine.has_rules:  # the paper's penalty knows nothing of what a vehicle or a depot costs
            patience = min(patience, _BRIEF_PATIENCE)
        if self.stale >= patience:
            if may_raise:
                self._raise_penalty()
            else:
                self.finish(self.parameters.restart)

    def _breed(self) -> None:
        """Runs lines 7 to 14 of the paper's algorithm 1, for a whole generation of children."""
        engine = self.engine
        run = self.run
        parameters = self.parameters
        mates = engine.upload(self._select_by_rank(parameters.offspring))
        rates = (round(parameters.assignment_mutation_rate * ONE), round(parameters.permutation_mutation_rate * ONE))
        rows = self._decode(engine.breed_assignments(run.batch(parameters.offspring), self.population, mates, *rates))
        fitness = self.rate(rows)
        promising = fitness < (1 + parameters.delta) * self.fitness.min()
        chosen = np.flatnonzero(promising | parameters.search_every_child)
        patience = np.where(promising, parameters.ils_patience, min(parameters.ils_patience, _BRIEF_PATIENCE))
        self._iterated_local_search(rows, fitness, chosen, patience[chosen])
        count = min(len(fitness), len(self.fitness))
        children = np.argsort(fitness, kind="stable")[:count]
        places = worst(self.fitness, count)
        places = places[np.argsort(-self.fitness[places], kind="stable")]
        better = fitness[children] < self.fitness[places]
        self.store(rows, fitness, children[better], places[better])

    def _select_by_rank(self, count: int) -> np.ndarray:
        """The k-th worst member is drawn with probability 2k / (M (M + 1))."""
        ranks = np.arange(1, len(self.fitness) + 1)
        return self.run.random().choice(np.argsort(-self.fitness, kind="stable"), (count, 2), p=ranks / ranks.sum())

    def _iterated_local_search(
        self, rows: Array, fitness: np.ndarray, chosen: np.ndarray, patience: np.ndarray
    ) -> None:
        """Runs algorithm 2 on the `chosen` rows side by side, in place."""
        self._try_local_search(rows, fitness, chosen, perturb=False)
        failures = np.zeros(len(chosen), int)
        while (active := failures < patience).any():
            if self.run.must_stop:
                self.run.cut_short = True
                return
            improved = self._try_local_search(rows, fitness, chosen[active], perturb=True)
            failures[active] = np.where(improved, 0, failures[active] + 1)

    def _iterate_alone(self) -> None:
        """Makes one turn of algorithm 2's loop for every member."""
        rows = self._decode(self.population)
        everyone = np.arange(len(self.fitness))
        fitness = self.fitness.copy()
        improved = self._try_local_search(rows, fitness, everyone, perturb=self.run.iteration > 0)
        self.store(rows, fitness, everyone[improved], everyone[improved])

    def _try_local_search(self, rows: Array, fitness: np.ndarray, chosen: np.ndarray, perturb: bool) -> np.ndarray:
        """Searches from copies of the `chosen` rows, keeps those that end better, and says which did."""
        if not len(chosen):
            return np.zeros(0, bool)
        engine = self.engine
        trials = engine.take(rows, chosen)
        if perturb:
            trials = self._decode(self._perturbed(engine.recode(trials, Encoding.ROUTES, Encoding.ASSIGNMENT)))
        for weight in self._rising_weights():
            self._descend(trials, weight)
        trials, found = self._split_anew(trials)
        improved = found < fitness[chosen]
        if improved.any():
            engine.copy_rows(trials, np.flatnonzero(improved), rows, chosen[improved])
            fitness[chosen[improved]] = found[improved]
        return improved

    def _perturbed(self, vectors: Array) -> Array:
        """Moves a depot's customers. Under further rules that seldom leads anywhere new, so mutations join in."""
        engine = self.engine
        count = vectors.shape[0]
        mutations = int(self.run.random().integers(_MOST_MUTATIONS + 1)) if engine.has_rules else 0
        if mutations % 2 == 0:
            engine.perturb_assignments(self.run.batch(count), vectors)
        for _ in range(mutations):
            with_itself = engine.upload(np.arange(count).repeat(2).reshape(count, 2))
            vectors = engine.breed_assignments(self.run.batch(count), vectors, with_itself, ONE // 2, ONE)
        return vectors

    def _split_anew(self, rows: Array) -> tuple[Array, np.ndarray]:
        """Returns the rows as their vectors decode, and their fitness. That can only help, unless there is a fleet.

        Split sees neither the counts of vehicles nor their names, so then a row stays if it is better as it is.
        """
        split = self.engine.recode(rows, Encoding.ROUTES, self.decoded)
        fitness = self.rate(split)
        if self.engine.host.fleet:
            before = self.rate(rows)
            staying = np.flatnonzero(before < fitness)
            self.engine.copy_rows(rows, staying, split, staying)
            fitness = np.minimum(before, fitness)
        return split, fitness

    def _rising_weights(self) -> list[int]:
        """Under the full penalty, the first move that mends a rule is made at any cost. Lower ones find a cheap one."""
        if not self.engine.has_rules:
            return [self.weight]
        lowest = int(self.run.random().integers(len(_DISCOUNTS)))
        return [math.ceil(self.weight / discount) for discount in _DISCOUNTS[lowest:]]

    def _descend(self, rows: Array, weight: int) -> None:
        engine = self.engine
        run = self.run
        first_cursors = np.zeros((rows.shape[0], SETTLED + 1))
        if engine.has_rules:  # a route that only has the wrong vehicle should get another before it is taken apart
            first_cursors[:, NEIGHBOURHOOD] = TRADE_ROUTES
        cursors = engine.upload(first_cursors)
        budget = _MOVES_FOR_EACH_LAUNCH // engine.nodes + 1
        while True:
            run.in_slices(rows, engine.descend, rows, cursors, engine.fixed.prices(weight), budget)
            if engine.backend.download(cursors)[:, SETTLED].min() == engine.neighbourhoods:
                return
            if run.must_stop:
                run.cut_short = True
                return

    def _raise_penalty(self) -> None:
        """The search has settled on overloaded plans, so the penalty is too low for these data."""
        self.weight = min(100 * self.weight, self.engine.fixed.max_weight)
        self.stale = 0
        self.fitness = self.rate(self._decode(self.population))

    def _decode(self, vectors: Array) -> Array:
        return self.engine.recode(vectors, Encoding.ASSIGNMENT, self.decoded)
