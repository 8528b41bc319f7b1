"""The multi-start simulated annealing of Yu and Lin (2014)."""

import math
from dataclasses import dataclass

import numpy as np

from ..backends.structs.core import NEVER, Array
from ..backends.structs.msa import StringSteps
from ..solving.parameters import Parameters, parameter, remedy
from ..solving.run import Run
from ..solving.search import Search, benchmark_units
from .lean_starts import lean_rows
from .strings import dummies_for, most_dummies, random_strings, string_of

_ENTRIES_FOR_EACH_LAUNCH = 2_000_000  # steps times string length
_HOTTEST = 2.0**56  # beyond it a threshold could overflow
_MOST_HALVINGS = 7  # from the top of a reheat down to the present temperature
_STAGES_OF_A_REHEAT = 8
_PATIENCE_WITHOUT_A_PLAN = 3  # times the usual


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
        engine = self.engine
        if run.time_limit is None and run.iterations is None:
            run.time_limit = 2.0 * (engine.nodes - 1)
        self.steps = parameters.steps or max(1, (engine.nodes - 1) * parameters.eta // parameters.population)
        string_bytes = 4 * (engine.nodes + most_dummies(engine))
        row_bytes = 4 * engine.width
        self.require_memory("a population", parameters.population, 2 * string_bytes + row_bytes, row_bytes)

    def start(self, initial: np.ndarray | None) -> None:
        engine = self.engine
        parameters = self.parameters
        cost_unit, load_unit = benchmark_units(self.run) if parameters.rescale else (1, 1)
        self.temperature = min(parameters.initial_temperature * cost_unit * engine.fixed.cost_scale, _HOTTEST)
        self.weight = engine.fixed.weight(parameters.penalty * cost_unit / load_unit)
        self.best_cost = NEVER
        self.stale = 0
        dummies = dummies_for(self.run, initial)
        strings = random_strings(self.run, parameters.population, dummies)
        if parameters.lean_start:
            lean = engine.backend.download(lean_rows(self.run, len(strings)))
            strings[: len(lean)] = [string_of(self.run, row, dummies) for row in lean]
        self.strings = engine.upload(strings)
        self.bests = engine.upload(strings)
        self.records = engine.backend.upload(np.full((len(strings), 1), NEVER))
        self._offer(self.strings)
        if initial is not None:
            self.adopt(initial)

    def step(self) -> None:
        """Runs steps 3 to 6 of the paper's figure 1."""
        if self.engine.has_rules and self.stale:
            self._reheat()
        self._launch(self.steps, sweep=False)
        self.temperature *= self.parameters.cooling_rate
        self.stale += 1
        self._launch(2 * self.strings.shape[1] ** 2, sweep=True)
        patience = self.parameters.patience
        if self.best_cost == NEVER:
            # The paper's penalty is too low for these data, or it would have had a feasible plan by now.
            self.weight = min(2 * self.weight, self.engine.fixed.max_weight)
            self._offer(self.strings)
            patience *= _PATIENCE_WITHOUT_A_PLAN
        if self.stale >= patience:
            self.finish(self.parameters.restart)

    def adopt(self, row: np.ndarray) -> None:
        """The plan becomes the first chain. If it is the best, the other chains then follow it."""
        present = self.engine.fetch(self.strings, 0)
        string = string_of(self.run, row, present[present < 0])
        self.engine.copy_rows(self.engine.upload([string]), [0], self.strings, [0])

    def _reheat(self) -> None:
        """Further rules wall a plan in. So the chains are heated, with their penalties lowered as much, and cooled."""
        halvings = 1 + self.stale % _MOST_HALVINGS
        for heat in np.geomspace(2**halvings, 1, _STAGES_OF_A_REHEAT, endpoint=False).tolist():
            self._launch(math.ceil(self.steps / _STAGES_OF_A_REHEAT), sweep=False, heat=heat)

    def _launch(self, count: int, sweep: bool, heat: float = 1) -> None:
        engine = self.engine
        run = self.run
        temperature = int(min(self.temperature * heat, _HOTTEST))
        prices = engine.fixed.prices(self.weight if heat == 1 else math.ceil(self.weight / heat))
        size = math.ceil(_ENTRIES_FOR_EACH_LAUNCH / self.strings.shape[1])
        for first in range(0, count, size):
            if run.must_stop:
                run.cut_short = True
                return
            steps = StringSteps(first, min(first + size, count), temperature, int(sweep))
            run.in_slices(self.strings, engine.anneal_strings, steps, prices, self.strings, self.bests, self.records)
            self._follow_a_new_best()

    def _follow_a_new_best(self) -> None:
        engine = self.engine
        costs = engine.backend.download(self.records)[:, 0]
        if costs.min() < self.best_cost:
            self.best_cost = int(costs.min())
            self.stale = 0
            best = engine.take(self.bests, [costs.argmin()])
            engine.copy_rows(best, 0, self.strings, np.arange(len(costs)))
            self._offer(best)

    def _offer(self, strings: Array) -> None:
        self.run.offer(self.engine.decode_strings(strings, named_types=self.engine.shape.types))
