"""Finds the best plans with different sets of depots, by annealing many sets side by side.

Each chain must keep every depot of its set in use, or a larger set would just turn into the best one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...backends.engine import Engine
from ...backends.fixed_point import with_fleet
from ...solving.run import Run
from ...solving.search import penalised
from .chains import Task
from .depot_sets import DepotSets, is_among
from .effort import Effort
from .fleets import assign_vehicles
from .focus import around_changes, focus_region
from .regions import MOST_STOPS, Region, joined
from .rounds import moved_plan
from .routes import Routes, depots_of
from .settings import LnsParameters, tuning_for
from .stage import Annealing, Work


class _Round(NamedTuple):
    share: float  # of the comparison
    staying: float  # sets from before, for each that is wanted
    invited: float  # new sets next to the leaders, likewise
    heat: float


class _Candidate(NamedTuple):
    depots: np.ndarray  # a mask
    plan: np.ndarray
    merit: int = 0  # the plan's cost, with a penalty if it is not feasible
    feasible: bool = False

    @property
    def rank(self) -> tuple[bool, int]:
        """Sorts feasible plans first, and then the cheapest."""
        return not self.feasible, self.merit


_ROUNDS = (
    _Round(share=0.2, staying=1, invited=8, heat=0.7),
    _Round(share=0.15, staying=3, invited=4, heat=0.7),
    _Round(share=0.15, staying=2.5, invited=2, heat=0.7),
    _Round(share=0.2, staying=2, invited=0, heat=1.5),
    _Round(share=0.3, staying=1.3, invited=0, heat=1),
)
_FEWEST_WANTED = 3  # below it the rounds would be too narrow
_PROPOSED = 3  # sets by their estimate, for each that is wanted
_PROPOSING_SECONDS = 0.2
_LEAST_ITERATIONS = 100


class Comparison:
    """A run of its own, which follows the `outer` one."""

    def __init__(self, outer: Run, parameters: LnsParameters, seconds: float) -> None:
        self.outer = outer
        self.run = _following_run(outer, seconds)
        self.problem = self.run.engine.host
        self.parameters = parameters
        self.tuning = tuning_for(self.run.engine.fixed, parameters)
        self.effort = Effort.of(self.run, parameters)
        self.depot_sets = DepotSets(self.run.engine.fixed)
        self.kept = ~self.depot_sets.limits.counted  # the depots that are forced open, and so are in every set
        self.best_by_set: dict[bytes, _Candidate] = {}
        self.tried = np.zeros((0, self.problem.depots), bool)

    def best_plans(self, plan: np.ndarray, count: int) -> list[np.ndarray]:
        """Starts from a feasible plan, and returns up to `count` feasible ones, the cheapest first."""
        self._record([plan])
        self.tried = np.array([self._depots_of(plan)])
        wanted = max(count, _FEWEST_WANTED)
        proposed = self.depot_sets.promising(_PROPOSED * wanted, _PROPOSING_SECONDS, self.run) | self.kept
        for rules in _ROUNDS:
            standings = self._standings()
            entrants = standings[: math.ceil(rules.staying * wanted)]
            if rules.invited:
                leaders = [candidate for candidate in standings if candidate.feasible][:wanted]
                for leader in leaders:
                    entrants += self._invite(leader, math.ceil(rules.invited * wanted / len(leaders)), proposed)
            self._anneal(entrants, rules)
            if self.outer.interrupted:
                break
        return [candidate.plan for candidate in self._standings() if candidate.feasible][:count]

    def _standings(self) -> list[_Candidate]:
        return sorted(self.best_by_set.values(), key=lambda candidate: candidate.rank)

    def _invite(self, leader: _Candidate, count: int, proposed: np.ndarray) -> list[_Candidate]:
        """Moves a leader's plan to `count` of its neighbours and to the proposed sets, unless they have been tried."""
        routes = Routes(self.problem, leader.plan)
        neighbours = self.depot_sets.untried_neighbours(leader.depots, self.tried, count, self.kept)
        invited = []
        for depots in np.vstack([neighbours, proposed]):
            if not is_among(depots, self.tried):
                self.tried = np.vstack([self.tried, depots])
                invited.append(_Candidate(depots, moved_plan(self.run, routes, depots)))
        return invited

    def _anneal(self, entrants: list[_Candidate], rules: _Round) -> None:
        """Anneals each entrant where it differs from the first, and the first where it differs from the second."""
        run = self.run
        leader = entrants[0]
        runner_up = entrants[1] if len(entrants) > 1 else leader
        regions: list[Region] = []
        tasks = []
        for entrant in entrants:
            region = self._region(entrant, runner_up if entrant is leader else leader)
            if len(region.starts) <= MOST_STOPS:
                tasks.append(Task(len(regions), entrant.depots, entrant.plan))
                regions.append(region)
        if not tasks:
            return

        work = Work(regions, tasks, rules.share, rules.heat)
        annealing = Annealing.begin(run, self.parameters, self.tuning, self.effort, work)
        while not (annealing.is_over(run.progress) or run.must_stop or self.outer.interrupted):
            annealing.advance(run, self.effort)
            run.iteration += 1
        outcomes = annealing.chains.outcomes()
        self._record([joined(self.problem, task.plan, [outcome]) for task, outcome in zip(tasks, outcomes)])

    def _region(self, entrant: _Candidate, other: _Candidate) -> Region:
        """Returns the region in which the entrant differs from another. It must keep all of its depots in use."""
        routes = Routes(self.problem, entrant.plan)
        customers = routes.customers
        if (other.depots != entrant.depots).any():
            customers = around_changes(routes, other.depots, entrant.depots, self.parameters.region_size)
        (region,) = assign_vehicles(self.run, entrant.plan, [focus_region(routes, entrant.depots, customers)])
        counted = region.counted & entrant.depots[region.depots]
        return region._replace(counted=counted, needed=int(counted.sum()))

    def _record(self, plans: list[np.ndarray]) -> None:
        """Keeps each plan that is the best so far on its depots."""
        scores = self.run.engine.scores(self.run.engine.upload(plans))
        merits = penalised(self.run, scores, self.tuning.fair_weight).tolist()
        for plan, score, merit in zip(plans, scores, merits):
            candidate = _Candidate(self._depots_of(plan), plan, merit, feasible=not score[1:].any())
            key = candidate.depots.tobytes()
            if key not in self.best_by_set or candidate.rank < self.best_by_set[key].rank:
                self.best_by_set[key] = candidate

    def _depots_of(self, plan: np.ndarray) -> np.ndarray:
        return depots_of(self.problem, plan) | self.kept


def _following_run(outer: Run, seconds: float) -> Run:
    """Makes a run with random numbers and limits of its own, which the same signals stop."""
    engine = outer.engine
    if not engine.host.fleet:  # the part that can keep depots in use
        engine = Engine(with_fleet(engine.fixed), engine.backend)
    seed = outer.seed ^ 1
    if outer.iterations is None:
        run = Run(outer.instance, engine, seed, time_limit=seconds, iterations=None)
    else:
        run = Run(outer.instance, engine, seed, time_limit=None, iterations=max(outer.iterations, _LEAST_ITERATIONS))
    run.stop = outer.stop
    run.heartbeat = outer.heartbeat
    return run
