"""The stages of `lns`, and what they are all made of: anneals of all chains, each between two shares of the run."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ...solving.run import Run
from .chains import Chains, Task
from .effort import Effort
from .regions import Region
from .settings import LnsParameters, Tuning

_FULL_HEAT_STEPS = 200  # for each stop; a shorter anneal could not undo so hot a start
_MOST_HEAT = 1000  # beyond it a threshold could overflow
_STRICT_FROM = 0.85  # the share of an anneal from which no excess is tolerated
_RULED_STRICT_FROM = 0.6  # further rules take longer to mend than loads


class Stage(Enum):
    RACE = "race"
    ANNEAL = "anneal"
    TRIAL = "trial"


class Work(NamedTuple):
    """What a stage wants the chains to anneal next."""

    regions: list[Region]
    tasks: list[Task]
    length: float  # as a share of the run
    heat: float = 1  # as a share of the usual
    depot_strictness: float = 1  # the first penalty on depots, as a share of the usual


def first_temperature(parameters: LnsParameters, depth: float) -> float:
    """Returns how hot an anneal starts that has `depth` steps for each stop."""
    return parameters.hot * min(1, math.sqrt(depth / _FULL_HEAT_STEPS))


@dataclass
class Annealing:
    """The chains at their work. They cool from `hot` to `cold` while the run's progress goes from `start` to `end`."""

    chains: Chains
    start: float
    end: float
    hot: float
    cold: float

    @classmethod
    def begin(cls, run: Run, parameters: LnsParameters, tuning: Tuning, effort: Effort, work: Work) -> "Annealing":
        depot_weight = int(tuning.fair_weight * work.depot_strictness) + 1
        chains = Chains.line_up(run, tuning, work.regions, work.tasks, effort.population, depot_weight)
        steps = max(work.length, effort.stride) * effort.budget * run.engine.customers
        stops = len(chains) * sum(len(region.starts) for region in work.regions) / len(work.regions)
        hot = min(work.heat * first_temperature(parameters, steps / stops) * tuning.sparsity, _MOST_HEAT)
        cold = min(parameters.cold * tuning.sparsity, _MOST_HEAT)
        start = run.progress
        return cls(chains, start, min(1.0, start + work.length), max(hot, cold), cold)

    def share_done(self, progress: float) -> float:
        if self.end <= self.start:
            return 1
        return min(1, (progress - self.start) / (self.end - self.start))

    def is_over(self, progress: float) -> bool:
        return self.share_done(progress) == 1

    def advance(self, run: Run, effort: Effort) -> None:
        """Runs one iteration: the chains cool a little, and the worst are replaced."""
        began = run.seconds
        done_before = self.share_done(run.progress)
        done_after = self.share_done(run.progress + effort.stride)
        steps = max(1, effort.steps * effort.population // len(self.chains))
        strict_from = _RULED_STRICT_FROM if run.engine.has_rules else _STRICT_FROM
        leniency = max(0, 1 - done_after / strict_from)
        self.chains.advance(steps, self._temperature(done_before), self._temperature(done_after), leniency)
        self.chains.resample()
        if run.iterations is None and run.time_limit:
            effort.pace(run.seconds - began, run.time_limit * (self.end - self.start), run.time_limit)

    def _temperature(self, share_done: float) -> float:
        return self.hot * (self.cold / self.hot) ** share_done
