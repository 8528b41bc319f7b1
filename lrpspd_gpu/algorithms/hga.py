"""The hybrid genetic algorithm of Karaoglan and Altiparmak (2011)."""

import math
from dataclasses import dataclass

import numpy as np

from ..backends.samples import shuffled_customers
from ..backends.structs.core import ONE, Array
from ..model.encodings import Encoding
from ..model.errors import InputError
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from .clarke_wright import starting_savings
from .genetic import MEMBERS_FOR_A_CHILD, GeneticSearch, worst
from .lean_starts import lean_rows

_SAVINGS_SHARE_OF_TIME = 0.3
_SET_UP_SHARE_OF_TIME = 0.45
_LEAN_MEMBERS = 10


@dataclass(frozen=True)
class HgaParameters(Parameters):
    population: int | None = parameter(None, 2, 2**62)
    offspring: int | None = parameter(None, 1, 2**62)
    crossover_rate: float = parameter(1.0, 0, 1)
    mutation_rate: float = parameter(0.05, 0, 1)
    initial_temperature: float = parameter(665.0, 0.002, 2000)
    final_temperature: float = parameter(0.15, 0.002, 2000)
    cooling_rate: float = parameter(0.95, 0.01, 0.9999)
    candidates: int | None = parameter(None, 1, 10**6)
    lean_start: bool = remedy()


class Hga(GeneticSearch):
    parameter_type = HgaParameters
    encoding = Encoding.CHROMOSOME
    host_state = ("fitness",)
    parameters: HgaParameters

    def __init__(self, run: Run, parameters: HgaParameters) -> None:
        super().__init__(run, parameters)
        engine = self.engine
        self.size = parameters.population or engine.nodes
        self.offspring = parameters.offspring or max(1, self.size // MEMBERS_FOR_A_CHILD)
        self.require_memory("a population", self.size, 4 * engine.nodes, 32)
        self.require_memory("a generation", self.offspring, 8 * engine.nodes + 4 * engine.width, 100)
        if run.iterations is None and run.time_limit is None:
            run.iterations = engine.customers * engine.depots
        if parameters.final_temperature > parameters.initial_temperature:
            raise InputError("the hga parameter final_temperature is above initial_temperature")
        steps = math.log(parameters.final_temperature / parameters.initial_temperature, parameters.cooling_rate)
        percent = parameters.initial_temperature * parameters.cooling_rate ** np.arange(int(steps) + 1)
        self.temperatures = engine.upload([np.rint(percent / 100 * ONE)])
        self.weight = engine.fixed.max_weight

    def start(self, initial: np.ndarray | None) -> None:
        """Half the population comes from Clarke and Wright, and half is random."""
        engine = self.engine
        run = self.run
        self.allocate(self.size, engine.nodes)
        savings = engine.upload_fields(starting_savings(engine.host))
        half = (self.size + 1) // 2
        built = 0
        while built < self.size and not (built > 1 and self._out_of_time(_SET_UP_SHARE_OF_TIME)):
            count = min(self.chunk_limit(), max(8, built))
            if built < half and not (built and self._out_of_time(_SAVINGS_SHARE_OF_TIME)):
                rows = engine.new_rows(min(count, half - built))
                rows = rows[: run.in_slices(rows, engine.merge_savings, savings, rows)]
            else:
                rows = self._decode(self._random_chromosomes(min(count, self.size - built)))
            self.store(rows, self.rate(rows), np.arange(rows.shape[0]), built + np.arange(rows.shape[0]))
            built += rows.shape[0]
            run.heartbeat()
        self.shrink(built)
        if self.parameters.lean_start and built > 1:
            self._take_in_lean_members(min(built // 2, _LEAN_MEMBERS))
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        """Runs the loop of the paper's figure 4, for a whole generation of children."""
        engine = self.engine
        run = self.run
        parameters = self.parameters
        rivals = run.random().integers(len(self.fitness), size=(2, self.offspring, 2))
        mates = np.where(self.fitness[rivals[0]] <= self.fitness[rivals[1]], *rivals)
        rates = round(parameters.crossover_rate * ONE), round(parameters.mutation_rate * ONE)
        children = engine.breed_chromosomes(run.batch(self.offspring), self.population, engine.upload(mates), *rates)
        rows = self._decode(children)
        annealed = self._anneal(rows)
        fitness = self.rate(rows)
        # The best member always survives, so a generation as large as the population is cut to its best.
        count = max(1, min(annealed, len(self.fitness) - 1))
        self.store(rows, fitness, worst(-fitness[:annealed], count), worst(self.fitness, count))

    def _take_in_lean_members(self, count: int) -> None:
        """They are annealed as children are, since until then they may overfill a depot."""
        rows = lean_rows(self.run, count)
        annealed = self._anneal(rows)
        self.store(rows, self.rate(rows), np.arange(annealed), worst(self.fitness, annealed))

    def _anneal(self, rows: Array) -> int:
        candidates = self.parameters.candidates or self.engine.customers
        return self.run.in_slices(rows, self.engine.anneal, rows, self.temperatures, candidates)

    def _decode(self, chromosomes: Array) -> Array:
        self.engine.repair_chromosomes(self.run.batch(chromosomes.shape[0]), chromosomes)
        return self.engine.recode(chromosomes, Encoding.CHROMOSOME, Encoding.ROUTES)

    def _random_chromosomes(self, count: int) -> Array:
        engine = self.engine
        random = self.run.random()
        starts = random.integers(1, engine.customers + 1, (count, engine.depots), np.int32)
        genes = np.where(random.random(starts.shape) < 0.5, starts, 0)
        return engine.upload(np.hstack([genes, shuffled_customers(random, count, engine.depots, engine.nodes)]))

    def _out_of_time(self, share: float) -> bool:
        run = self.run
        late = run.interrupted or (run.time_limit is not None and run.seconds > share * run.time_limit)
        run.cut_short |= run.interrupted
        return late
