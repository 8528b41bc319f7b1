"""The stages of `lns`: propose depot sets, race them, and then take turns to anneal by regions and try other depots.

Every anneal ends cold, so the run has a good plan whenever it is stopped.
"""

import math
from typing import Any

import numpy as np

from ...backends.structs.core import NEVER
from ...solving.run import Run
from ...solving.search import Search, default_seconds
from .alternatives import Comparison
from .anneals import RegionalAnneals
from .construction import first_plan
from .depot_sets import DepotSets
from .effort import REPEATABLE_POPULATION, Effort
from .migration import migrated
from .race import Race
from .regions import MOST_STOPS
from .routes import padded
from .settings import LnsParameters, tuning_for
from .stage import Annealing, Stage, Work
from .state import LnsState
from .trials import Trials

_SETTLING_FROM = 0.6  # the share of an anneal from which chains find new best plans
_BYTES_FOR_A_STOP = 16  # in a chain's present and best rows
_BYTES_FOR_A_CHAIN = 200  # besides those, on the device and on the host


class Lns(Search):
    """The chains always anneal something. The stage says what: the race's sets, the plan's regions, or a trial's."""

    parameter_type = LnsParameters
    compares = True
    parameters: LnsParameters

    def __init__(self, run: Run, parameters: LnsParameters) -> None:
        if run.time_limit is None and run.iterations is None:
            run.time_limit = default_seconds(run)
        super().__init__(run, parameters)
        self.tuning = tuning_for(self.engine.fixed, parameters)
        effort = Effort.of(run, parameters)
        chain_bytes = _BYTES_FOR_A_STOP * min(self.engine.customers, MOST_STOPS) + _BYTES_FOR_A_CHAIN
        self.require_memory("a population", effort.population, chain_bytes, _BYTES_FOR_A_CHAIN)

        self.depot_sets = DepotSets(self.engine.fixed)
        self.race = Race(run, parameters, self.tuning, self.depot_sets)
        self.anneals = RegionalAnneals(run, parameters, self.tuning, self.depot_sets, effort)
        self.trials = Trials(run, parameters, self.tuning, self.depot_sets)
        self.search_state = LnsState.before_the_start(self.engine.depots, effort)

    def start(self, initial: np.ndarray | None) -> None:
        state = self.search_state
        state.tried = self.race.propose(state.effort)
        state.plan = self._first_plan(state.tried, initial)
        # On few roads a first feasible plan is hard to find, and easiest with every depot.
        state.is_race_waiting = self.tuning.has_few_roads and not self.run.feasible
        self._enter(Stage.RACE, None if state.is_race_waiting else self.race.first_round(state, initial))

    def step(self) -> None:
        state = self.search_state
        if state.annealing.is_over(self.run.progress):
            self._move_on()
        state.annealing.advance(self.run, state.effort)
        is_settling = state.annealing.share_done(self.run.progress + state.effort.stride) > _SETTLING_FROM
        if is_settling or not self.run.feasible:
            self._offer_findings()

    def _move_on(self) -> None:
        """Takes in what the chains have found, and gives them their next work."""
        state = self.search_state
        match state.stage:
            case Stage.RACE:
                self._enter(Stage.RACE, self.race.next_round(state))
            case Stage.ANNEAL:
                self.anneals.finish(state)
                if state.is_race_waiting and self.run.feasible:
                    state.is_race_waiting = False
                    self._enter(Stage.RACE, self.race.first_round(state, self.run.best_row))
                else:
                    self._enter(Stage.TRIAL, self.trials.first_round(state))
            case Stage.TRIAL:
                self._enter(Stage.TRIAL, self.trials.next_round(state))

    def _enter(self, stage: Stage, work: Work | None) -> None:
        """Sets the chains to work. A race or trial that has no work left gives way to an anneal by regions."""
        state = self.search_state
        if work is None:
            stage = Stage.ANNEAL
            work = self.anneals.begin(state)
        state.stage = stage
        state.annealing = Annealing.begin(self.run, self.parameters, self.tuning, state.effort, work)
        state.offered_cost = math.inf

    def _first_plan(self, proposed: np.ndarray, initial: np.ndarray | None) -> np.ndarray:
        """Builds a plan and offers it to the run. Returns it, or the initial plan if that is still the best."""
        plan = first_plan(self.run, self.tuning, proposed[0], self.depot_sets.roomiest(proposed, turn=0))
        self.run.offer(self.engine.upload([plan]))
        assert self.run.best_row is not None
        if initial is not None and np.array_equal(initial, self.run.best_row):
            return initial
        return plan

    def _offer_findings(self) -> None:
        """Offers the run what the chains have found since the last time."""
        state = self.search_state
        chains = state.annealing.chains
        costs = chains.best_costs()
        if state.stage is Stage.ANNEAL:
            cost = float(sum(costs.tolist()))  # in Python's integers, since several NEVER would overflow
            if cost < state.offered_cost:
                self.anneals.offer_joined_plan(state)
        else:
            cost = float(costs.min())
            # A trial's chains hold only parts of plans, which are joined and offered when the round is over.
            if cost < state.offered_cost and state.stage is Stage.RACE:
                leading_plan = padded(chains.outcomes([costs.argmin()]), self.engine.width)
                self.run.offer(self.engine.upload([leading_plan]))
        state.offered_cost = cost

    def alternatives(self, count: int, seconds: float) -> list[np.ndarray]:
        assert self.run.best_row is not None
        return Comparison(self.run, self.parameters, seconds).best_plans(self.run.best_row, count)

    def adopt(self, row: np.ndarray) -> None:
        """The next anneal starts from the run's best plan. If the chains have no feasible one, it starts now."""
        state = self.search_state
        if self.run.feasible and (state.annealing.chains.best_costs() == NEVER).all():
            self._enter(Stage.ANNEAL, self.anneals.begin(state))

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        default = REPEATABLE_POPULATION if repeatable else math.inf
        return parameters.population or default, "--population"

    def state(self) -> dict[str, Any]:
        return self.search_state.stored()

    def load_state(self, state: dict[str, Any]) -> bool:
        stored = migrated(state)
        if stored is None:
            return False
        self.search_state = LnsState.restored(self.run, self.tuning, stored)
        return True
