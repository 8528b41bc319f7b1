"""The first stage: sets of depots are proposed, and race in longer and longer anneals of the whole plan."""

import numpy as np

from ...solving.run import Run
from .chains import Task
from .depot_sets import DepotSets, is_among
from .effort import Effort
from .fleets import assign_vehicles
from .regions import MOST_STOPS, whole_region
from .rounds import Entrant, Round, contenders, moved_plan, standings_of, with_new_rivals
from .routes import Routes, depots_of, padded
from .settings import LnsParameters, Tuning
from .stage import Work
from .state import LnsState

_ROUNDS = (
    Round(sets=32, steps=40, margin=0.10, hopefuls=3, favourites=4),
    Round(sets=14, steps=120, margin=0.04, hopefuls=2, favourites=2),
    Round(sets=6, steps=450, margin=0.02, hopefuls=1, favourites=1, heat=3),
    Round(sets=4, steps=1200, margin=0.015, favourites=1, heat=2),
    Round(sets=2, steps=5000, margin=0),
)
_OPEN_ROUND = 1  # repeated, with the leaders' neighbours joining, for as long as new leaders emerge
_INVITING_UNTIL = 0.4  # of the race
_INVITING_LEADERS = 2
# The search for sets to propose gets about a hundredth of the run.
_PROPOSING_SECONDS_FOR_A_STEP = 4e-8
_LEAST_PROPOSING_SECONDS = 0.05
_MOST_PROPOSING_SECONDS = 3
# The depots' penalty starts low, so that customers first go to their nearest depot. Filling the depots strictly
# would send whole clusters to the wrong one, and a short anneal does not undo that.
_DEPOT_STRICTNESS = 1 / 3


class Race:
    """A method that returns `Work` has begun a round. None means that the race is over."""

    def __init__(self, run: Run, parameters: LnsParameters, tuning: Tuning, depot_sets: DepotSets) -> None:
        self.run = run
        self.problem = run.engine.host
        self.parameters = parameters
        self.tuning = tuning
        self.depot_sets = depot_sets

    def propose(self, effort: Effort) -> np.ndarray:
        """Lists the sets for the first round, starting with the one that has the best estimate."""
        seconds = _LEAST_PROPOSING_SECONDS + _PROPOSING_SECONDS_FOR_A_STEP * effort.budget * self.run.engine.customers
        seconds = min(seconds, _MOST_PROPOSING_SECONDS)
        return self.depot_sets.promising(self._places(effort, 0), seconds, self.run)

    def first_round(self, state: LnsState, initial: np.ndarray | None) -> Work | None:
        """Enters the proposed sets, whose plans are built from nothing, and the initial plan if there is one."""
        engine = self.run.engine
        if engine.depots == 1 or self.depot_sets.free.all():
            return None  # there is nothing to choose
        if engine.customers > MOST_STOPS or self.run.progress > self.parameters.race_share:
            return None  # there is no room or no time
        entrants = [self._entrant(depots, padded([], engine.width)) for depots in state.tried]
        if initial is not None:
            entrants.append(self._entrant(depots_of(self.problem, initial), initial))
        return self._begin_round(state, 0, entrants)

    def next_round(self, state: LnsState) -> Work | None:
        """Judges the round that is over, and lets the sets close to its leader go on."""
        standings = standings_of(self.run, state.entrants, state.annealing.chains, self.tuning.fair_weight)
        close = contenders(self.problem, standings, _ROUNDS[state.round], state.tried)
        state.plan = standings[0].plan
        state.rivals = with_new_rivals(state.rivals, close, state.round)

        if state.round == _OPEN_ROUND:
            entrants = self._with_invited_neighbours(state, close)
            if entrants:
                return self._begin_round(state, _OPEN_ROUND, entrants)

        number = state.round + 1
        if number == len(_ROUNDS):
            return None
        places = self._places(state.effort, number)
        # A lone leader has won, unless its neighbours have yet to be invited.
        has_won = len(close) == 1 and number != _OPEN_ROUND
        if has_won or places == 1:
            return None
        return self._begin_round(state, number, close[:places])

    def _with_invited_neighbours(self, state: LnsState, close: list[Entrant]) -> list[Entrant]:
        """Returns the leaders and the untried neighbours of one that has not had its turn, or else nothing."""
        places = self._places(state.effort, _OPEN_ROUND)
        if places == 1 or self.run.progress >= _INVITING_UNTIL * self.parameters.race_share:
            return []
        staying = close[: max(1, places // 3)]
        leaders = [entrant for entrant in staying if entrant.feasible == staying[0].feasible]
        for leader in leaders[:_INVITING_LEADERS]:
            if is_among(leader.depots, state.explored_leaders):
                continue
            sets = self.depot_sets.untried_neighbours(leader.depots, state.tried, places - len(staying))
            state.explored_leaders = np.vstack([state.explored_leaders, leader.depots])
            state.tried = np.vstack([state.tried, sets])
            if len(sets):
                routes = Routes(self.problem, leader.plan)
                return staying + [self._entrant(depots, moved_plan(self.run, routes, depots)) for depots in sets]
        return []

    def _begin_round(self, state: LnsState, number: int, entrants: list[Entrant]) -> Work:
        state.round = number
        state.entrants = entrants
        regions = assign_vehicles(self.run, padded([], 0), [whole_region(self.problem)])
        tasks = [Task(0, entrant.depots, entrant.plan) for entrant in entrants]
        length = _ROUNDS[number].length(self.problem, entrants, state.effort.budget)
        return Work(regions, tasks, length, _ROUNDS[number].heat, _DEPOT_STRICTNESS)

    def _entrant(self, depots: np.ndarray, plan: np.ndarray) -> Entrant:
        return Entrant(depots, plan, focus=np.ones(self.problem.nodes, bool))

    def _places(self, effort: Effort, number: int) -> int:
        return _ROUNDS[number].places(effort.budget * self.parameters.race_share)
