"""The stage between anneals that tries the best plan on other sets of depots, annealing only around each change."""

import numpy as np

from ...solving.run import Run
from .chains import Task
from .depot_sets import DepotSets, is_among
from .fleets import assign_vehicles, without_one_vehicle
from .focus import around_changes, focus_region
from .regions import MOST_STOPS, Region
from .rounds import Entrant, Round, contenders, moved_plan, standings_of, with_new_rivals
from .routes import Routes, mask_of
from .schedule import SHORT_FIRST_ANNEALS
from .settings import LnsParameters, Tuning
from .stage import Work
from .state import LnsState

# The plan is good already, so these rounds are cooler than the race's.
_ROUNDS = (
    Round(sets=20, steps=60, margin=0.03, hopefuls=3, heat=0.5),
    Round(sets=7, steps=250, margin=0.015, hopefuls=2, heat=0.5),
    Round(sets=3, steps=1000, margin=0.006, hopefuls=1, heat=0.6),
    Round(sets=2, steps=2500, margin=0, heat=2),
)
# Where most arcs are forbidden, a short anneal finds a set's plan only by luck. So the likeliest sets take turns.
_ROUNDS_ON_FEW_ROADS = (Round(sets=4, steps=250, margin=0, heat=1.5),)
_SETS_ON_FEW_ROADS = 8
_LONG_ROUNDS_FROM = 2  # by then a set has had the time to save a vehicle
_MOST_RIVALS = 5
_PLACES_FACTOR = 3  # times as many as the race could afford, since only parts of plans are annealed
_SHARE = 0.4  # the most that trials take of the run so far
_PATIENT_SHARE = 0.6
_BEGIN_UNTIL = 0.7  # of the run. The plan's last anneals matter more
_END_BY = 0.85


class Trials:
    """A method that returns `Work` has begun a round. None means that the trial is over, or that none is due.

    Once anneals no longer improve the plan, trials are patient: they get more time, and a set may trail by a vehicle.
    """

    def __init__(self, run: Run, parameters: LnsParameters, tuning: Tuning, depot_sets: DepotSets) -> None:
        self.run = run
        self.problem = run.engine.host
        self.parameters = parameters
        self.tuning = tuning
        self.depot_sets = depot_sets
        self.rounds = _ROUNDS_ON_FEW_ROADS if tuning.has_few_roads else _ROUNDS

    def first_round(self, state: LnsState) -> Work | None:
        """Moves the best plan to the sets that came close before, and to untried ones next to its own."""
        if state.anneals < SHORT_FIRST_ANNEALS or not self.run.feasible or self.run.best_row is None:
            return None
        routes = Routes(self.problem, self.run.best_row)
        depots = routes.used_depots()
        state.is_patient = state.fruitless_anneals > 0
        if (depots != state.incumbent).any() or self._starts_over(state):  # then every set has a new chance
            state.incumbent = depots
            state.tried = np.array([depots])
            state.is_settled = False
        if not self._is_due(state):
            return None

        entrants = []
        for other in self._draw_sets(state):
            concerned = around_changes(routes, depots, other, self.parameters.region_size)
            focus = mask_of(concerned, self.problem.nodes)
            entrants.append(Entrant(other, moved_plan(self.run, routes, other), focus))
        return self._begin_round(state, 0, entrants)

    def next_round(self, state: LnsState) -> Work | None:
        """Judges the round that is over, and lets the sets that may yet beat the best plan go on."""
        standings = standings_of(self.run, state.entrants, state.annealing.chains, self.tuning.fair_weight)
        challengers = self._challengers(state, standings)
        state.plan = standings[0].plan
        state.rivals = with_new_rivals(state.rivals, challengers, state.round)
        state.is_settled = state.round == 0 and not challengers and not self.tuning.has_few_roads

        number = state.round + 1
        if number == len(self.rounds):
            return None
        return self._begin_round(state, number, challengers[: self.rounds[number].sets])

    def _starts_over(self, state: LnsState) -> bool:
        """On few roads, the likeliest sets get another turn once they have all had one."""
        if not self.tuning.has_few_roads:
            return False
        if len(state.tried) > _SETS_ON_FEW_ROADS:
            return True
        return all(is_among(depots, state.tried) for depots in self.depot_sets.neighbours(state.incumbent))

    def _is_due(self, state: LnsState) -> bool:
        if state.is_settled or self.depot_sets.free.all():
            return False
        progress = self.run.progress
        allowed_share = _PATIENT_SHARE if state.is_patient else _SHARE
        return progress <= _BEGIN_UNTIL and state.trial_share <= allowed_share * progress

    def _draw_sets(self, state: LnsState) -> np.ndarray:
        """Takes the rivals, fills the other places with neighbours of the incumbent, and notes them all as tried."""
        differs = (state.rivals != state.incumbent).any(axis=1)
        rivals = state.rivals[differs][:_MOST_RIVALS]
        known = np.vstack([state.tried, rivals])
        places = self.rounds[0].places(_PLACES_FACTOR * state.effort.budget * self.parameters.race_share)
        neighbours = self.depot_sets.untried_neighbours(state.incumbent, known, max(0, places - len(rivals)))
        sets = np.vstack([rivals, neighbours])
        state.tried = np.vstack([known, sets])
        state.rivals = np.zeros((0, self.problem.depots), bool)
        return sets

    def _challengers(self, state: LnsState, standings: list[Entrant]) -> list[Entrant]:
        """Picks the other sets that are close to the best plan, by a margin in proportion to their part of it."""
        others = [entrant for entrant in standings if (entrant.depots != state.incumbent).any()]
        if not others:
            return []
        rules = self.rounds[state.round]
        _, best_cost = self.run.best_rank
        margin = rules.margin * (best_cost - self.problem.opening[state.incumbent].sum())
        may_trail_by_a_vehicle = state.is_patient or state.round < _LONG_ROUNDS_FROM
        allowance = self.problem.vehicle_cost if may_trail_by_a_vehicle else 0
        close = contenders(self.problem, others, rules, state.tried)
        return [entrant for entrant in close if entrant.merit <= best_cost + margin * entrant.focus.mean() + allowance]

    def _begin_round(self, state: LnsState, number: int, candidates: list[Entrant]) -> Work | None:
        is_patient_and_long = state.is_patient and number >= _LONG_ROUNDS_FROM
        entrants, regions = self._with_regions(candidates, also_with_a_vehicle_less=is_patient_and_long)
        length = self.rounds[number].length(self.problem, entrants, state.effort.budget)
        state.round = number
        state.entrants = entrants
        state.trial_share += max(length, state.effort.stride)
        if not entrants or self.run.progress + length > _END_BY:
            return None
        tasks = [Task(index, entrant.depots, entrant.plan) for index, entrant in enumerate(entrants)]
        return Work(regions, tasks, length, self.rounds[number].heat)

    def _with_regions(
        self, candidates: list[Entrant], also_with_a_vehicle_less: bool
    ) -> tuple[list[Entrant], list[Region]]:
        """Returns the candidates whose focus fits into a chain, and a region for each. One may enter twice."""
        entrants = []
        regions = []
        for entrant in candidates:
            region = focus_region(Routes(self.problem, entrant.plan), entrant.depots, np.flatnonzero(entrant.focus))
            if len(region.starts) <= MOST_STOPS:
                entrants.append(entrant)
                regions += assign_vehicles(self.run, entrant.plan, [region])
        if also_with_a_vehicle_less:
            for index in range(len(entrants)):
                tighter = without_one_vehicle(self.run, entrants[index].plan, regions[index])
                if tighter is not None:
                    entrants.append(entrants[index])
                    regions.append(tighter)
        return entrants, regions
