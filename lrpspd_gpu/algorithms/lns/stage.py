"""A stage is one anneal of all chains, between two shares of the run."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...solving.run import Run
from .chains import Chains, Task
from .regions import Region
from .settings import LnsParameters, Tuning

_STEPS_PER_SECOND = {"cpu": 250_000, "cuda": 25_000}  # of one chain; only sizes the stages
_FULL_HEAT_STEPS = 200  # for each stop; a shorter anneal could not undo so hot a start
_MOST_HEAT = 1000  # beyond it a threshold could overflow
# The share of a stage from which no excess is tolerated. Further rules take longer to mend than loads.
_STRICT_FROM, _RULED_STRICT_FROM = 0.85, 0.6
_LAUNCHES, _SHORTEST_LAUNCH, _LONGEST_LAUNCH = 16, 0.008, 0.2  # for a stage under a time limit; in seconds


class Work(NamedTuple):
    """What a stage is to do."""

    regions: list[Region]
    tasks: list[Task]
    length: float  # as a share of the run
    heat: float = 1  # as a share of the usual
    depot_strictness: float = 1  # of the first penalty on depots


@dataclass
class Effort:
    """How much search the run has."""

    population: int
    budget: float  # steps for each customer, over all chains
    steps: int  # of each of `population` chains in an iteration
    stride: float  # the share of the run that an iteration takes

    @classmethod
    def of(cls, run: Run, parameters: LnsParameters) -> "Effort":
        engine = run.engine
        if run.iterations is not None:  # the result may not depend on the hardware, so neither may these
            population, iterations = parameters.population or 2, max(1, run.iterations)
            total: float = iterations * parameters.steps * population
            return cls(population, max(1.0, total / engine.customers), parameters.steps, 1 / iterations)
        resident = engine.resident_chains(min(engine.depots, 10), min(engine.customers, parameters.region_size))
        population = parameters.population or resident
        total = (run.time_limit or 0) * _STEPS_PER_SECOND[engine.backend.name] * min(population, resident)
        return cls(population, max(1.0, total / engine.customers), 200, 0.0)


def first_temperature(parameters: LnsParameters, depth: float) -> float:
    """Of an anneal with `depth` steps for each stop."""
    return parameters.hot * min(1, math.sqrt(depth / _FULL_HEAT_STEPS))


@dataclass
class Stage:
    chains: Chains
    start: float
    end: float
    hot: float
    cold: float

    @classmethod
    def begin(cls, run: Run, parameters: LnsParameters, tuning: Tuning, effort: Effort, work: Work) -> "Stage":
        depot_weight = int(tuning.fair_weight * work.depot_strictness) + 1
        chains = Chains.line_up(run, tuning, work.regions, work.tasks, effort.population, depot_weight)
        stops = len(chains) * sum(len(region.starts) for region in work.regions) / len(work.regions)
        depth = max(work.length, effort.stride) * effort.budget * run.engine.customers / stops
        hot = min(work.heat * first_temperature(parameters, depth) * tuning.sparsity, _MOST_HEAT)
        cold = min(parameters.cold * tuning.sparsity, _MOST_HEAT)
        return cls(chains, run.progress, min(1.0, run.progress + work.length), max(hot, cold), cold)

    def done(self, progress: float) -> float:
        return min(1, (progress - self.start) / (self.end - self.start)) if self.end > self.start else 1

    def advance(self, run: Run, effort: Effort) -> None:
        """One iteration: the chains cool a little, and the worst are replaced."""
        began, done = run.seconds, [self.done(run.progress), self.done(run.progress + effort.stride)]
        hot, cold = (self.hot * (self.cold / self.hot) ** share for share in done)
        steps = max(1, effort.steps * effort.population // len(self.chains))
        strict_from = _RULED_STRICT_FROM if run.engine.rules else _STRICT_FROM
        self.chains.advance(steps, hot, cold, leniency=max(0, 1 - done[1] / strict_from))
        self.chains.resample()
        if run.iterations is None and run.time_limit:
            took = max(run.seconds - began, 1e-6)
            wanted = min(max(run.time_limit * (self.end - self.start) / _LAUNCHES, _SHORTEST_LAUNCH), _LONGEST_LAUNCH)
            change = min(2, wanted / took)
            effort.steps, effort.stride = max(1, round(effort.steps * change)), took * change / run.time_limit
