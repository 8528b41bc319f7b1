"""The multi-start simulated annealing of Yu and Lin (2014)."""

import math
from dataclasses import dataclass

import numpy as np

from ..backends.samples import random_rows
from ..backends.structs.core import NEVER
from ..backends.structs.msa import StringSteps
from ..model.encodings import Encoding
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from ..solving.search import Search, benchmark_units
from .lean_starts import lean_rows

_ENTRIES_FOR_EACH_LAUNCH = 2_000_000  # steps times string length


@dataclass(frozen=True)
class MsaParameters(Parameters):
    population: int = parameter(3, 1, 2**62)
    initial_temperature: float = parameter(5.0, 0, 1e100)
    cooling_rate: float = parameter(0.96, 0.01, 0.9999)
    penalty: float = parameter(200.0, 0, 1e100)
    eta: int = parameter(5000, 1)
    steps: int | None = parameter(None, 1)
    patience: int = parameter(20, 1)
    rescale: bool = True
    lean_start: bool = remedy()
    restart: bool = remedy()


class Msa(Search):
    """An iteration is one temperature."""

    parameter_type = MsaParameters
    host_state = ("best_cost", "stale", "weight", "temperature")
    device_state = ("strings", "bests", "records")
    parameters: MsaParameters

    def __init__(self, run: Run, parameters: MsaParameters) -> None:
        super().__init__(run, parameters)
        engine, p = self.engine, self.engine.host
        if run.time_limit is None and run.iterations is None:
            run.time_limit = 2.0 * (engine.nodes - 1)
        self.steps = parameters.steps or max(1, (engine.nodes - 1) * parameters.eta // parameters.population)
        self.dummies = -(-int(max(p.delivery.sum(), p.pickup.sum())) // max(p.capacity, 1))
        self.require_memory(
            "a population",
            parameters.population,
            8 * engine.nodes + 8 * self.dummies + 4 * engine.width,
            4 * engine.width,
        )

    def start(self, initial: np.ndarray | None) -> None:
        engine, parameters = self.engine, self.parameters
        cost_unit, load_unit = benchmark_units(self.run) if parameters.rescale else (1, 1)
        self.temperature = min(parameters.initial_temperature * cost_unit * engine.fixed.cost_scale, 2.0**56)
        self.weight = engine.fixed.weight(parameters.penalty * cost_unit / load_unit)
        self.best_cost, self.stale = NEVER, 0
        dummies = max(self.dummies, 0 if initial is None else len(self._string_of(initial)) - engine.nodes)
        strings = random_rows(
            self.run.random(), Encoding.STRING, parameters.population, engine.depots, engine.nodes, dummies
        )
        if parameters.lean_start:
            lean = engine.backend.download(lean_rows(self.run, len(strings)))
            strings[: len(lean)] = [self._fitted(row, strings.shape[1]) for row in lean]
        self.strings, self.bests = engine.upload(strings), engine.upload(strings)
        self.records = engine.backend.upload(np.full((len(strings), 1), NEVER))
        self.run.offer(engine.recode(self.strings, Encoding.STRING, Encoding.ROUTES))
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        """Steps 3 to 6 of the paper's figure 1."""
        self._launch(self.steps, sweep=False)
        self.temperature *= self.parameters.cooling_rate
        self.stale += 1
        self._launch(2 * self.strings.shape[1] ** 2, sweep=True)
        if self.best_cost == NEVER:
            # The paper's penalty is too low for these data, or it would have had a feasible plan by now.
            self.weight = min(2 * self.weight, self.engine.fixed.max_weight)
            self.run.offer(self.engine.recode(self.strings, Encoding.STRING, Encoding.ROUTES))
        if self.stale >= self.parameters.patience * (3 if self.best_cost == NEVER else 1):
            self.finish(self.parameters.restart)

    def adopt(self, row: np.ndarray) -> None:
        """The plan becomes the first chain. If it is the best, the other chains then follow it."""
        self.engine.copy_rows(self.engine.upload([self._fitted(row, self.strings.shape[1])]), [0], self.strings, [0])

    def _fitted(self, row: np.ndarray, width: int) -> np.ndarray:
        string = self._string_of(row)
        surplus_dummies = np.flatnonzero(string < 0)[width - self.engine.nodes :]
        string = np.delete(string, surplus_dummies)
        return np.pad(string, (0, width - len(string)), constant_values=-1)

    def _launch(self, count: int, sweep: bool) -> None:
        engine, run = self.engine, self.run
        size = math.ceil(_ENTRIES_FOR_EACH_LAUNCH / self.strings.shape[1])
        for first in range(0, count, size):
            if run.must_stop:
                run.cut_short = True
                return
            steps = StringSteps(first, min(first + size, count), int(self.temperature), self.weight, int(sweep))
            run.in_slices(self.strings, engine.anneal_strings, steps, self.strings, self.bests, self.records)
            self._follow_a_new_best()

    def _follow_a_new_best(self) -> None:
        engine = self.engine
        costs = engine.backend.download(self.records)[:, 0]
        if costs.min() < self.best_cost:
            self.best_cost, self.stale = int(costs.min()), 0
            best = engine.take(self.bests, [costs.argmin()])
            engine.copy_rows(best, 0, self.strings, np.arange(len(costs)))
            self.run.offer(engine.recode(best, Encoding.STRING, Encoding.ROUTES))

    def _string_of(self, row: np.ndarray) -> np.ndarray:
        blocks = [[depot] for depot in range(self.engine.depots)]
        for node in row[row >= 0]:
            if node < self.engine.depots:
                block = blocks[node]
                block += [-1] * (len(block) > 1)
            else:
                block.append(node)
        return np.concatenate(blocks)
